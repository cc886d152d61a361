"""The one way in."""

import math
from typing import get_args

from crewsched.errors import InputError, suggest
from crewsched.evolution.parameters import AceParameters
from crewsched.result import Result, Solver
from crewsched.rules import Rules
from crewsched.schedule import Schedule
from crewsched.timetable import Timetable


def solve(
    timetable: Timetable,
    rules: Rules | None = None,
    *,
    solver: Solver = "hybrid",
    seed: int = 0,
    time_limit: float | None = None,
    effort: float = 1.0,
    ace: AceParameters | None = None,
    previous: Schedule | None = None,
) -> Result:
    """Schedule a timetable under `rules` (by default the preset `standard`), and check the result.

    The same arguments give the same schedule, unless `time_limit` (seconds) cuts the search short.
    `effort` scales the hybrid solver's budget of work, and `ace` holds the other's parameters.
    Given a `previous` schedule, the hybrid solver keeps its duties wherever that costs no duty.
    """
    if solver not in get_args(Solver):
        raise InputError(f"There is no solver {solver!r}. {suggest(solver, get_args(Solver))}")
    if seed < 0:
        raise InputError(f"seed is {seed}, but it should be 0 or more.")
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"time_limit is {time_limit}, but it should be above 0 seconds.")
    if not 0 < effort < math.inf:
        raise InputError(f"effort is {effort}, but it should be above 0.")
    # Imported here so that reading, checking and reporting never wait for numba to load.
    from crewsched.solvers import Request, run

    request = Request(solver, seed, time_limit, effort, ace or AceParameters(), previous)
    return run(timetable, rules or Rules(), request)
