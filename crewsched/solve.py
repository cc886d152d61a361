"""The one way in."""

import math
from collections.abc import Callable
from typing import get_args

from crewsched.duties.evolution.parameters import AceParameters
from crewsched.errors import InputError, suggest
from crewsched.keeping import Kept
from crewsched.model.result import Result, Solver, Standing
from crewsched.model.schedule import Schedule
from crewsched.model.timetable import Timetable
from crewsched.rules import Rules
from crewsched.vehicles.blocks import BlockMode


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
    blocks: BlockMode = "free",
    watch: Callable[[Standing], None] | None = None,
    keep: Kept | None = None,
) -> Result:
    """Schedule a timetable under `rules` (by default the preset `standard`), and check the result.

    The same arguments give the same schedule, unless `time_limit` (seconds) cuts the search short.
    `effort` scales the hybrid solver's budget of work, and `ace` holds the other's parameters.
    Given a `previous` schedule, the hybrid solver keeps its duties wherever that costs no duty.
    With `blocks` set to "build" or "feed", duties are cut from built blocks or from the trips' own.
    With "joint", blocks and duties are chosen together.
    `watch` is called each time that the hybrid solver betters its schedule or a bound.
    The duties in `keep` are published as given, under their ids, and the rest is solved round them.
    """
    if solver not in get_args(Solver):
        raise InputError(f"There is no solver {solver!r}. {suggest(solver, get_args(Solver))}")
    if blocks not in get_args(BlockMode):
        raise InputError(f"blocks is {blocks!r}. {suggest(blocks, get_args(BlockMode))}")
    if seed < 0:
        raise InputError(f"seed is {seed}, but it should be 0 or more.")
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"time_limit is {time_limit}, but it should be above 0 seconds.")
    if not 0 < effort < math.inf:
        raise InputError(f"effort is {effort}, but it should be above 0.")
    # Imported here so that reading, checking and reporting never wait for numba to load.
    from crewsched.duties.search import Request
    from crewsched.run import run

    rules = rules or Rules()
    refuse_unplannable(rules, blocks, solver)
    ace = ace or AceParameters()
    request = Request(solver, seed, time_limit, effort, ace, previous, blocks, watch)
    return run(timetable, rules, request, keep or {})


def refuse_unplannable(rules: Rules, blocks: BlockMode, solver: Solver) -> None:
    if rules.vehicle_type and blocks == "free":
        raise InputError("The rules have vehicle types, which need blocks. Add --blocks build.")
    if blocks == "joint" and solver == "ace":
        raise InputError("--blocks joint needs the hybrid solver. Leave out --solver ace.")
