"""The one way in, and the order of the stages: moves, blocks, duties, and the check of all."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, get_args

from crewsched.checking.allotting import vehicle_schedule_of
from crewsched.deadline import Deadline
from crewsched.duties.evolution.parameters import AceParameters
from crewsched.duties.request import Request, Start, work_of
from crewsched.errors import InputError, suggest
from crewsched.keeping import Blocked, Keep, Kept, blocks_round, refusal
from crewsched.model.result import Result, Solver, Standing
from crewsched.model.schedule import Block, BlockMode, Schedule, Shift
from crewsched.model.timetable import Timetable
from crewsched.network.travel_times import TravelTimes
from crewsched.rules import Rules
from crewsched.vehicles.blocks import BlockRequest

BLOCKS_TIME_SHARE = 0.4
"""Of a time limit, for the blocks, and beside them for the bound on buses. The first blocks of
`joint` have half as much."""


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
    keep_blocks: Sequence[Block] = (),
    keep_shifts: Sequence[Shift] = (),
) -> Result:
    """Schedule a timetable under `rules` (by default the preset `standard`), and check the result.

    The same arguments give the same schedule, unless `time_limit` (seconds) cuts the search short.
    `effort` scales the hybrid solver's budget of work, and `ace` holds the other's parameters.
    Given a `previous` schedule, the hybrid solver starts from it, and changes little but the duties
    whose trips have changed.
    With `blocks` set to "build" or "feed", duties are cut from built blocks or from the trips' own.
    With "joint", blocks and duties are chosen together.
    `watch` is called each time that the hybrid solver betters its schedule or a bound.
    The duties in `keep` are published as given, under their ids, and the rest is solved round them.
    `keep_blocks` are the blocks that they were cut from, which stay too if they still suit them.
    Where the rules let trips move, the kept ones stay where `keep_shifts` puts them.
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
    rules = rules or Rules()
    refuse_unplannable(rules, blocks, solver)
    request = Request(solver, seed, effort, ace or AceParameters(), previous, blocks, watch)
    return _moving(
        timetable, rules, request, time_limit, Keep(keep or {}, keep_blocks, keep_shifts)
    )


def finish(
    unfinished: Schedule,
    timetable: Timetable,
    rules: Rules,
    *,
    time_limit: float | None,
    keep: Kept,
    keep_blocks: Sequence[Block],
    keep_shifts: Sequence[Shift] = (),
    **options: Any,
) -> Result:
    """Go on from the schedule of a `solve` with the same arguments that was stopped."""
    request = Request(**options, unfinished=unfinished)
    return _moving(timetable, rules, request, time_limit, Keep(keep, keep_blocks, keep_shifts))


def recut(schedule: Schedule, timetable: Timetable, rules: Rules, time_limit: float) -> Result:
    """New duties for a schedule's own blocks. The search begins from the duties that it has."""
    request = Request(blocks="build" if schedule.blocks else "free")
    planned = timetable.retimed(schedule.shifts)
    start = Start(schedule.blocks, work_of(schedule.duties))
    return _in_stages(planned, rules, request, time_limit, Keep({}), start)


def refuse_unplannable(rules: Rules, blocks: BlockMode, solver: Solver) -> None:
    if rules.vehicle_type and blocks == "free":
        raise InputError("The rules have vehicle types, which need blocks. Add --blocks build.")
    if rules.retime.max_minutes and blocks not in ("build", "joint"):
        raise InputError(
            "retime.max_minutes moves trips for new blocks. Add --blocks build or joint."
        )
    if blocks == "joint" and solver == "ace":
        raise InputError("--blocks joint needs the hybrid solver. Leave out --solver ace.")


def _moving(
    timetable: Timetable, rules: Rules, request: Request, time_limit: float | None, keep: Keep
) -> Result:
    if not (keep.shifts or (rules.retime.max_minutes and timetable.trips)):
        return _in_stages(timetable, rules, request, time_limit, keep)
    from crewsched.retiming.stages import solve_with_moves
    from crewsched.warm_up import warm_up_for

    def plan(moved: Timetable, request: Request, seconds: float, start: Start | None) -> Result:
        limit = time_limit and max(seconds, 1e-3)
        return _in_stages(moved, rules, request, limit, keep._replace(shifts=()), start)

    warm_up_for(rules, request.blocks, has_time_limit=time_limit is not None)
    with Deadline(time_limit) as deadline:
        return solve_with_moves(timetable, rules, request, keep, plan, deadline)


def _in_stages(
    timetable: Timetable,
    rules: Rules,
    request: Request,
    time_limit: float | None,
    keep: Keep,
    start: Start | None = None,
) -> Result:
    # Imported here so that reading, checking and reporting never wait for numba to load.
    from crewsched.compiled.threads import beside
    from crewsched.decoding import decode
    from crewsched.duties.search import bound_duties, search_duties
    from crewsched.joint.stages import bound_jointly, search_jointly
    from crewsched.vehicles.bounds import fewest_buses
    from crewsched.warm_up import warm_up_for

    mode = request.blocks
    given = start or (request.unfinished if mode != "joint" else None)
    warm_up_for(rules, mode, has_time_limit=time_limit is not None and not given)
    with Deadline(time_limit) as deadline:
        times, early = TravelTimes(timetable, rules), deadline.share(BLOCKS_TIME_SHARE)
        bus_bound = cache(beside(lambda: fewest_buses(timetable.trips, times, mode, early)))

        with deadline.share(BLOCKS_TIME_SHARE / (2 if mode == "joint" else 1)) as turn:
            wanted = BlockRequest(mode, request.previous, request.effort)
            blocks, breaches, are_inherited = (
                Blocked(given.blocks, [])
                if given
                else blocks_round(keep, timetable, rules, wanted, turn)
            )
        if breaches:
            raise refusal(breaches)
        vehicles = vehicle_schedule_of(timetable, rules, blocks)
        kept = {name: vehicles.tasks_in(work) for name, work in keep.duties.items() if work}
        request = request._replace(keep={name: [t[:2] for t in kept[name]] for name in kept})

        if start and start.is_final and mode == "joint":
            findings = bound_jointly(vehicles, request, deadline, bus_bound, start.work)
        elif start and start.is_final:
            findings = bound_duties(vehicles, request, deadline, start.work).findings(request)
        elif mode == "joint" and blocks:
            findings = search_jointly(vehicles, request, deadline, bus_bound, are_inherited)
        else:
            work = start.work if start else ()
            findings = search_duties(vehicles, request, deadline, work).findings(request)
        if turn.has_hurried and mode in ("build", "feed") and not given:
            findings = findings._replace(stop_reason="time_limit")  # other blocks may be better
        return decode(findings, request, bus_bound(), deadline)
