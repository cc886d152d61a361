"""Compile or load every kernel before a clock starts."""

from collections.abc import Callable
from functools import cache

import numpy as np
from filelock import FileLock, Timeout

from crewsched.compiled.cache import cache_folder
from crewsched.deadline import Deadline
from crewsched.duties.building import build_problem
from crewsched.duties.columns.listing import every_duty_under
from crewsched.duties.columns.master import Master
from crewsched.duties.columns.sweeping import prices_of
from crewsched.duties.evolution.generations import evolve
from crewsched.duties.evolution.parameters import AceParameters
from crewsched.duties.local.annealing import anneal
from crewsched.duties.local.tidying import tidy
from crewsched.duties.problem import Duties
from crewsched.duties.tuning import COVER
from crewsched.model.timetable import Timetable, Trip
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules


@cache
def warm_up() -> None:
    """Workers that start together share the compiling: each takes a part that no other has."""
    trips = [Trip("out", 0, 600, "A", "B"), Trip("back", 600, 1200, "B", "A")]
    problem = build_problem(VehicleSchedule(Timetable(trips), Rules()))
    duties: Duties = [(0,), (1,)]
    rng, deadline = np.random.default_rng(0), Deadline()

    def columns() -> None:
        master = Master(problem, prices_of(np.zeros(2)), duties, deadline)
        master.run(1)
        every_duty_under(problem, master.network, master.state.prices, 0.0, 1, deadline.alarm)

    parts: dict[str, Callable[[], object]] = {
        "columns": columns,
        "evolution": lambda: evolve(problem, AceParameters(max_generations=1), rng, deadline),
        "annealing": lambda: anneal(problem, duties, COVER, 1, rng, deadline),
        "tidying": lambda: tidy(problem, dict.fromkeys(duties, 0), rng, deadline),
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
