"""Compile or load every kernel before a clock starts."""

from collections.abc import Callable
from functools import cache

import numpy as np
from filelock import FileLock, Timeout

from crewsched.columns.master import Master
from crewsched.columns.pricing import every_duty_under
from crewsched.evolution.generations import evolve
from crewsched.evolution.parameters import AceParameters
from crewsched.rules import Rules
from crewsched.search.annealing import COVER, anneal
from crewsched.search.building import build_problem
from crewsched.search.cache import cache_folder
from crewsched.search.deadline import Deadline
from crewsched.search.problem import Duties
from crewsched.search.tidying import tidy
from crewsched.timetable import Timetable, Trip


@cache
def warm_up() -> None:
    """Workers that start together share the compiling: each takes a part that no other has."""
    trips = [Trip("out", 0, 600, "A", "B"), Trip("back", 600, 1200, "B", "A")]
    problem = build_problem(Timetable(trips), Rules())
    duties: Duties = [(0,), (1,)]
    rng, deadline = np.random.default_rng(0), Deadline()

    def columns() -> None:
        master = Master(problem, np.zeros(2), duties, deadline)
        master.run(1)
        every_duty_under(problem, master.network, np.zeros(2), 0.0, 0.0, 1, deadline.alarm)

    parts: dict[str, Callable[[], object]] = {
        "columns": columns,
        "evolution": lambda: evolve(problem, AceParameters(max_generations=1), rng, deadline),
        "annealing": lambda: anneal(problem, duties, COVER, 1, rng, deadline),
        "tidying": lambda: tidy(problem, duties, 1, rng, deadline),
    }
    for patience_s in (0, 120):
        for name, part in list(parts.items()):
            try:
                with FileLock(cache_folder() / f"{name}.lock", timeout=patience_s):
                    part()
                del parts[name]
            except (Timeout, OSError):
                continue
    for part in parts.values():
        part()
