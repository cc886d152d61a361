"""From a timetable to the search's arrays, through either solver, and back to a result."""

from collections import defaultdict
from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

import numpy as np

from crewsched.checking.reasons import why_no_schedule
from crewsched.compiled.threads import beside, in_parallel, usable_cores
from crewsched.duties.building import Run, build_problem, runs_of
from crewsched.duties.columns.placeable import placeable
from crewsched.duties.deadline import GRACE_S, Deadline
from crewsched.duties.evolution.generations import evolve
from crewsched.duties.evolution.parameters import AceParameters
from crewsched.duties.hybrid.stability import keep_duties, match_duties
from crewsched.duties.hybrid.stages import begin, bound_only, improve
from crewsched.duties.hybrid.state import Search
from crewsched.duties.local.annealing import anneal
from crewsched.duties.local.tidying import tidy
from crewsched.duties.plan import make_plan
from crewsched.duties.problem import Duties
from crewsched.duties.spelling import checked_alternatives
from crewsched.duties.tuning import COVER, LINES_TIME_SHARE
from crewsched.duties.warm_up import warm_up
from crewsched.errors import InputError
from crewsched.model.result import Progress, Result, Solver, Standing, StopReason
from crewsched.model.schedule import Block, Schedule
from crewsched.model.timetable import Timetable
from crewsched.rules import Rules
from crewsched.vehicles.buses import fewest_buses
from crewsched.vehicles.workings import Workings


class Request(NamedTuple):
    solver: Solver
    seed: int
    time_limit: float | None
    effort: float
    ace: AceParameters
    previous: Schedule | None
    blocks: tuple[Block, ...]
    watch: Callable[[Standing], None] | None = None


def run(timetable: Timetable, rules: Rules, request: Request) -> Result:
    warm_up()
    workings = Workings(timetable, rules, request.blocks)
    buses_for_all = beside(lambda: fewest_buses(timetable.trips, workings))
    with Deadline(request.time_limit) as deadline:
        runs, search, stop_reason = _search(workings, request, deadline)
        solve_s = deadline.elapsed_s
    if not search.keeps_quotas:
        raise InputError(why_no_schedule(rules, proven=not runs or search.cover_proven))
    rivals = [
        (plan, iteration)
        for plan, iteration in search.found
        if plan.rank[:2] == search.best.rank[:2]
        or (request.solver == "ace" and plan.unassigned <= search.problem.legs)
    ]
    hurried = stop_reason == "time_limit" and request.solver != "ace"
    alternatives = list(checked_alternatives(rivals[: 1 if hurried else None], runs, workings))
    best, left = alternatives[0], {own.trip_id for own in alternatives[0].schedule.unassigned}
    covered = [trip for trip in timetable.trips if trip.id not in left]
    buses = fewest_buses(covered, workings) if left else buses_for_all()
    return Result(
        schedule=best.schedule,
        kpis=best.kpis,
        duties_lower_bound=search.fewest_duties,
        cost_lower_bound=best.kpis.cost if search.cost_proven else round(search.cost_bound, 6),
        stop_reason=stop_reason,
        alternatives=tuple(alternatives),
        history=tuple(search.history),
        solver=request.solver,
        seed=request.seed,
        solve_s=solve_s,
        vehicles_lower_bound=min(buses, best.kpis.vehicles),
    )


def _search(
    workings: Workings, request: Request, deadline: Deadline
) -> tuple[list[Run], Search, StopReason]:
    """Returns the runs that a duty might hold, which are those that the search numbers."""
    every = runs_of(workings)
    whole = build_problem(workings, every)
    possible = np.flatnonzero(placeable(whole, deadline))
    runs = [every[index] for index in possible]
    search = Search(whole.only(possible), np.random.default_rng(request.seed), deadline)
    search.watch = request.watch
    if not runs:
        search.offer([], "start")
        return runs, search, "optimal"
    if request.solver == "ace":
        return runs, search, _evolve(search, request.ace)

    if len({trip.line for trip in workings.timetable.trips}) > 1 and not request.blocks:
        with deadline.share(LINES_TIME_SHARE) as turn:
            search.offer(_line_by_line(runs, workings, request, turn), "lines")
    else:
        begin(search)
    improve(search, request.effort)
    if not search.keeps_quotas:
        return runs, search, "effort"
    kept = keep_duties(search, match_duties(request.previous, runs)) if request.previous else []
    best = search.best
    others = {d: group for d, group in zip(best.duties, best.groups, strict=True) if d not in kept}
    tidied = tidy(search.problem, others, search.rng, deadline)
    search.settle_on([*kept, *tidied], "tidying")
    if search.optimal:
        return runs, search, "optimal"
    if deadline.passed or deadline.has_hurried:
        return runs, search, "time_limit"
    fewest = search.problem.duties_first and search.cover_proven and search.count_proven
    return runs, search, "fewest_duties" if fewest else "effort"


def _line_by_line(
    runs: list[Run], workings: Workings, request: Request, deadline: Deadline
) -> Duties:
    """The duties that each line of a pool gets alone, so that pooling can only gain."""
    timetable, lines = workings.timetable, defaultdict(list)
    for trip in timetable.trips:
        lines[trip.line].append(trip)
    position = {run[0][:2]: index for index, run in enumerate(runs)}
    alone, largest_first = (
        request._replace(previous=None, watch=None),
        sorted(lines.values(), key=len)[::-1],
    )

    def solve_line(number: int) -> Duties:
        own, trips_left = largest_first[number], sum(map(len, largest_first[number:]))
        with deadline.share(min(1.0, usable_cores() * len(own) / trips_left)) as turn:
            numbered, search, _ = _search(workings.only(own), alone, turn)
        return [tuple(position[numbered[i][0][:2]] for i in duty) for duty in search.best.duties]

    return list(chain.from_iterable(in_parallel(solve_line, range(len(lines)))))


def _evolve(search: Search, parameters: AceParameters) -> StopReason:
    """The thesis's algorithm alone. If nothing is feasible, its fittest schedule is mended."""
    problem, deadline = search.problem, search.deadline
    evolved = evolve(problem, parameters, search.rng, deadline)
    stop_reason: StopReason = "time_limit" if deadline.passed else "generations"
    if len(evolved.feasible) == parameters.n_feasible:
        stop_reason = "feasible"
    plans = [(make_plan(problem, duties), generation) for generation, duties in evolved.feasible]
    if not plans:
        with deadline.extended(GRACE_S) as grace:
            mended = anneal(problem, evolved.fittest, COVER, 5000 * problem.size, search.rng, grace)
        plans = [(mended, len(evolved.history))]
    search.found = sorted(plans, key=lambda found: found[0].rank)
    search.history = [
        Progress("evolution", generation, current, goal, round(duties))
        for generation, (current, goal, duties) in enumerate(evolved.history.tolist(), 1)
    ]
    bound_only(search)
    return stop_reason
