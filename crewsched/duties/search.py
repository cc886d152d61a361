"""The duties for one set of blocks, or for none, by either solver."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from crewsched.compiled.threads import in_parallel, usable_cores
from crewsched.deadline import GRACE_S, Deadline
from crewsched.duties.building import MergedTasks, build_problem, merge_tasks
from crewsched.duties.columns.placeable import placeable
from crewsched.duties.evolution.generations import evolve
from crewsched.duties.evolution.parameters import AceParameters
from crewsched.duties.hybrid.kept import Remainder
from crewsched.duties.hybrid.mending import keep_most, legal_worths, mend
from crewsched.duties.hybrid.stability import Worth, earlier_duties
from crewsched.duties.hybrid.stages import begin, bound_only, bound_roughly, improve, resume
from crewsched.duties.hybrid.state import Search
from crewsched.duties.local.annealing import anneal
from crewsched.duties.local.tidying import tidy
from crewsched.duties.plan import Plan, make_plan
from crewsched.duties.problem import Duties, Problem
from crewsched.duties.request import Request, Work, work_of
from crewsched.duties.tuning import COVER, WHOLE
from crewsched.model.result import Progress, StopReason
from crewsched.network.vehicle_schedule import VehicleSchedule


class Searched(NamedTuple):
    vehicles: VehicleSchedule
    merged: list[MergedTasks]
    """Those that a duty might hold, in the order of the search's numbers."""
    search: Search
    stop_reason: StopReason
    kept: int = 0
    """Of the duties to keep. The blocks or the quotas may not allow them all."""

    @property
    def work(self) -> Work:
        duties = self.search.best.duties
        return [[task[:2] for row in duty for task in self.merged[row]] for duty in duties]

    @property
    def unassigned(self) -> int:
        """Tasks, whatever the cause. It is more than there are if the quotas are not kept."""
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
    """`whole` takes the place of the vehicle schedule's own problem, and merges no tasks."""
    merged, search = set_up(vehicles, request, deadline, whole)
    if not request.keep:
        return Searched(vehicles, merged, search, _search(search, merged, vehicles, request, start))
    rest = Remainder(search, as_rows(list(request.keep.values()), merged))
    stop_reason = _search(
        rest.search, [merged[row] for row in rest.tasks], vehicles, request, start
    )
    rest.put_back()
    return Searched(vehicles, merged, search, stop_reason, len(rest.kept.duties))


def _search(
    search: Search,
    merged: list[MergedTasks],
    vehicles: VehicleSchedule,
    request: Request,
    start: Work,
) -> StopReason:
    if not merged:
        search.offer([], "start")
        return "optimal"
    if request.solver == "ace":
        return _evolve(search, request.ace)
    is_pool = len({trip.line for trip in vehicles.timetable.trips}) > 1
    earlier = earlier_duties(request.previous, merged) if request.previous else []
    unfinished = as_rows(work_of(request.unfinished.duties), merged) if request.unfinished else []
    if (worth := legal_worths(search.problem, earlier) if earlier else {}) and not start:
        mend(search, worth, len(earlier), request.effort, unfinished)
        return _finish(search, worth)
    if start:
        resume(search, as_rows(start, merged))
    else:
        begin(search, unfinished)
    improve(search, request.effort)
    is_apart = is_pool and request.blocks == "free" and not (request.keep or start)
    if is_apart and not search.optimal and not search.deadline.passed:
        search.offer(_line_by_line(merged, vehicles, request, search.deadline), "lines")
    if worth and search.keeps_quotas:
        keep_most(search, worth)
    return _finish(search, worth)


def take_duties(
    vehicles: VehicleSchedule, request: Request, deadline: Deadline, work: Work
) -> Searched:
    """For work that has the duties to keep, and is to stay as it is. Only where duties come first
    is it cut again, as its slack may have had no thought."""
    if vehicles.rules.objective == "duties" and request.solver == "hybrid":
        return search_duties(vehicles, request, deadline, work)
    merged, search = set_up(vehicles, request, deadline)
    search.offer(as_rows(work, merged), "start")
    return Searched(vehicles, merged, search, "effort", len(request.keep))


def bound_duties(
    vehicles: VehicleSchedule, request: Request, deadline: Deadline, work: Work
) -> Searched:
    """The same, with its bounds."""
    searched = take_duties(vehicles, request, deadline, work)
    if searched.merged and not searched.search.fewest_duties:
        bound_roughly(searched.search, WHOLE.with_more_time())
    return searched


def set_up(
    vehicles: VehicleSchedule, request: Request, deadline: Deadline, whole: Problem | None = None
) -> tuple[list[MergedTasks], Search]:
    every = [[task] for task in vehicles.tasks] if whole else merge_tasks(vehicles)
    whole = whole or build_problem(vehicles, every)
    wanted = placeable(whole, deadline)
    if request.blocks != "free":
        wanted &= np.array([tasks[0].id in vehicles.block_of for tasks in every], np.bool_)
    possible = np.flatnonzero(wanted)
    search = Search(whole.only(possible), np.random.default_rng(request.seed), deadline)
    search.watch = request.watch
    return [every[index] for index in possible], search


def as_rows(work: Work, merged: Sequence[MergedTasks]) -> Duties:
    """Those of the duties that part no merged tasks, by the search's numbers."""
    row_of = {task[:2]: row for row, tasks in enumerate(merged) for task in tasks}
    known = (keys for keys in work if all(key in row_of for key in keys))
    duties = ((tuple(sorted({row_of[key] for key in keys})), len(keys)) for keys in known)
    return [rows for rows, size in duties if sum(len(merged[row]) for row in rows) == size]


def _finish(search: Search, worth: Worth) -> StopReason:
    deadline = search.deadline
    if not search.keeps_quotas:
        return "effort"
    best = search.best
    kept = [duty for duty in best.duties if duty in worth]
    others = {d: group for d, group in zip(best.duties, best.groups, strict=True) if d not in kept}
    tidied = tidy(search.problem, others, search.rng, deadline)
    tidied = [*kept, *tidied]
    if not len(search.problem.cars.free) or make_plan(search.problem, tidied).rank <= best.rank:
        search.settle_on(tidied, "tidying")
    if search.optimal:
        return "optimal"
    if deadline.passed or deadline.has_hurried:
        return "time_limit"
    fewest = search.problem.duties_first and search.cover_proven and search.count_proven
    return "fewest_duties" if fewest else "effort"


def _line_by_line(
    merged: list[MergedTasks], vehicles: VehicleSchedule, request: Request, deadline: Deadline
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
        trips, trips_left = largest_first[number], sum(map(len, largest_first[number:]))
        with deadline.share(min(1.0, usable_cores() * len(trips) / trips_left)) as turn:
            return search_duties(vehicles.only(trips), alone, turn).work

    return as_rows(list(chain.from_iterable(in_parallel(solve_line, range(len(lines))))), merged)


def _evolve(search: Search, parameters: AceParameters) -> StopReason:
    """The thesis's algorithm alone. If nothing is feasible, its fittest schedule is mended."""
    problem, deadline = search.problem, search.deadline
    evolved = evolve(problem, parameters, search.rng, deadline)
    stop_reason: StopReason = "time_limit" if deadline.passed else "generations"
    if len(evolved.feasible) == parameters.n_feasible:
        stop_reason = "feasible"
    plans = [(make_plan(problem, duties), generation) for generation, duties in evolved.feasible]
    if all(plan.unassigned for plan, _ in plans):  # the thesis's operators know no relief cars
        start = evolved.feasible[0][1] if plans else evolved.fittest
        with deadline.extended(GRACE_S) as grace:
            mended = anneal(problem, start, COVER, 5000 * problem.size, search.rng, grace)
        plans = [(mended, len(evolved.history))]
    search.found = sorted(plans, key=lambda found: found[0].rank)
    search.history = [
        Progress("evolution", generation, current, goal, round(duties))
        for generation, (current, goal, duties) in enumerate(evolved.history.tolist(), 1)
    ]
    bound_only(search)
    return stop_reason
