"""The duties for one set of blocks, or for none, by either solver."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from crewsched.compiled.threads import in_parallel, usable_cores
from crewsched.deadline import GRACE_S, Deadline
from crewsched.duties.building import MergedTasks, build_problem, merge_tasks
from crewsched.duties.columns.placeable import placeable
from crewsched.duties.evolution.generations import evolve
from crewsched.duties.evolution.parameters import AceParameters
from crewsched.duties.hybrid.kept import Remainder
from crewsched.duties.hybrid.stability import keep_duties, match_duties
from crewsched.duties.hybrid.stages import begin, bound_only, bound_roughly, improve, resume
from crewsched.duties.hybrid.state import Search
from crewsched.duties.local.annealing import anneal
from crewsched.duties.local.tidying import tidy
from crewsched.duties.plan import Plan, make_plan
from crewsched.duties.problem import Duties, Problem
from crewsched.duties.tuning import COVER, LINES_TIME_SHARE
from crewsched.model.result import Progress, Solver, Standing, StopReason
from crewsched.model.schedule import Schedule
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.vehicles.blocks import BlockMode


class Request(NamedTuple):
    solver: Solver
    seed: int
    time_limit: float | None
    effort: float
    ace: AceParameters
    previous: Schedule | None
    blocks: BlockMode
    watch: Callable[[Standing], None] | None = None
    keep: Mapping[str, Sequence[tuple[str, int]]] = MappingProxyType({})


Work = Sequence[Sequence[tuple[str, int]]]
"""Duties by the ids and starts of their legs, which are the same under any blocks."""


class Searched(NamedTuple):
    vehicles: VehicleSchedule
    runs: list[MergedTasks]
    """Those that a duty might hold, which are the tasks that the search numbers."""
    search: Search
    stop_reason: StopReason
    kept: int = 0
    """Of the duties to keep. The blocks or the quotas may not allow them all."""

    @property
    def work(self) -> Work:
        duties = self.search.best.duties
        return [[task[:2] for row in duty for task in self.runs[row]] for duty in duties]

    @property
    def unassigned(self) -> int:
        """Legs, whatever the cause. It is more than there are if the quotas are not kept."""
        tasks = len(self.vehicles.tasks)
        return tasks - sum(map(len, self.work)) if self.search.keeps_quotas else tasks + 1

    def findings(self, request: Request) -> "Findings":
        search, is_ace = self.search, request.solver == "ace"
        rivals = [
            (self, plan, iteration)
            for plan, iteration in search.found
            if plan.rank[:2] == search.best.rank[:2]
            or (is_ace and plan.unassigned <= search.problem.total_weight)
        ]
        is_hurried = self.stop_reason == "time_limit" and not is_ace
        bounds = search.fewest_duties, search.cost_bound, search.cost_proven
        return Findings(
            rivals[: 1 if is_hurried else None], *bounds, self.stop_reason, search.history
        )


class Findings(NamedTuple):
    rivals: list[tuple[Searched, Plan, int]]
    """Best first, each with its iteration."""
    fewest_duties: int
    cost_bound: float
    cost_proven: bool
    stop_reason: StopReason
    history: list[Progress]


def search_duties(
    vehicles: VehicleSchedule,
    request: Request,
    deadline: Deadline,
    start: Work = (),
    whole: Problem | None = None,
) -> Searched:
    """`whole` takes the place of the workings' own problem, and has a task for each leg."""
    runs, search = _set_up(vehicles, request, deadline, whole)
    if not request.keep:
        return Searched(vehicles, runs, search, _search(search, runs, vehicles, request, start))
    rest = Remainder(search, as_tasks(list(request.keep.values()), runs))
    stop_reason = _search(
        rest.search, [runs[task] for task in rest.tasks], vehicles, request, start
    )
    rest.put_back()
    return Searched(vehicles, runs, search, stop_reason, len(rest.kept.duties))


def _search(
    search: Search,
    runs: list[MergedTasks],
    vehicles: VehicleSchedule,
    request: Request,
    start: Work,
) -> StopReason:
    if not runs:
        search.offer([], "start")
        return "optimal"
    if request.solver == "ace":
        return _evolve(search, request.ace)
    is_pool = len({trip.line for trip in vehicles.timetable.trips}) > 1
    if start:
        resume(search, as_tasks(start, runs))
    elif is_pool and request.blocks == "free" and not request.keep:
        with search.deadline.share(LINES_TIME_SHARE) as turn:
            search.offer(_line_by_line(runs, vehicles, request, turn), "lines")
    else:
        begin(search)
    return _finish(search, runs, request)


def bound_duties(
    vehicles: VehicleSchedule, request: Request, deadline: Deadline, start: Work, whole: Problem
) -> Searched:
    """Bounds alone, and rough ones."""
    runs, search = _set_up(vehicles, request, deadline, whole)
    search.offer(as_tasks(start, runs), "start")
    if runs:
        bound_roughly(search)
    return Searched(vehicles, runs, search, "effort")


def _set_up(
    vehicles: VehicleSchedule, request: Request, deadline: Deadline, whole: Problem | None
) -> tuple[list[MergedTasks], Search]:
    every = [[task] for task in vehicles.tasks] if whole else merge_tasks(vehicles)
    whole = whole or build_problem(vehicles, every)
    wanted = placeable(whole, deadline)
    if request.blocks != "free":
        wanted &= np.array([run[0].id in vehicles.block_of for run in every], np.bool_)
    possible = np.flatnonzero(wanted)
    search = Search(whole.only(possible), np.random.default_rng(request.seed), deadline)
    search.watch = request.watch
    return [every[index] for index in possible], search


def as_tasks(work: Work, runs: Sequence[MergedTasks]) -> Duties:
    """Those of the duties that are made of whole runs."""
    task_of = {task[:2]: row for row, run in enumerate(runs) for task in run}
    known = (own for own in work if all(task in task_of for task in own))
    duties = ((tuple(sorted({task_of[task] for task in own})), len(own)) for own in known)
    return [duty for duty, tasks in duties if sum(len(runs[task]) for task in duty) == tasks]


def _finish(search: Search, runs: list[MergedTasks], request: Request) -> StopReason:
    deadline = search.deadline
    improve(search, request.effort)
    if not search.keeps_quotas:
        return "effort"
    kept = keep_duties(search, match_duties(request.previous, runs)) if request.previous else []
    best = search.best
    others = {d: group for d, group in zip(best.duties, best.groups, strict=True) if d not in kept}
    tidied = tidy(search.problem, others, search.rng, deadline)
    search.settle_on([*kept, *tidied], "tidying")
    if search.optimal:
        return "optimal"
    if deadline.passed or deadline.has_hurried:
        return "time_limit"
    fewest = search.problem.duties_first and search.cover_proven and search.count_proven
    return "fewest_duties" if fewest else "effort"


def _line_by_line(
    runs: list[MergedTasks], vehicles: VehicleSchedule, request: Request, deadline: Deadline
) -> Duties:
    """The duties that each line of a pool gets alone, so that pooling can only gain."""
    timetable, lines = vehicles.timetable, defaultdict(list)
    for trip in timetable.trips:
        lines[trip.line].append(trip)
    alone, largest_first = (
        request._replace(previous=None, watch=None),
        sorted(lines.values(), key=len)[::-1],
    )

    def solve_line(number: int) -> Work:
        own, trips_left = largest_first[number], sum(map(len, largest_first[number:]))
        with deadline.share(min(1.0, usable_cores() * len(own) / trips_left)) as turn:
            return search_duties(vehicles.only(own), alone, turn).work

    return as_tasks(list(chain.from_iterable(in_parallel(solve_line, range(len(lines))))), runs)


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
