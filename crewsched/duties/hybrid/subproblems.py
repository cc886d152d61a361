"""Re-solving a few duties at a time, which also reaches problems too large to relax whole."""

from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Floats, Ints
from crewsched.compiled.threads import in_parallel
from crewsched.duties.hybrid.state import Guide, Search
from crewsched.duties.plan import Plan, beside, cheapest, make_plan, pack, uncovered
from crewsched.duties.problem import Duties
from crewsched.duties.tuning import ENDING_TASKS, GUIDED_SHARE, USUAL_TASKS_PER_DUTY

Solve = Callable[[Search], None]


class _Subproblem(NamedTuple):
    tasks: Ints
    freed: Duties
    start: Plan
    search: Search

    @property
    def has_gained(self) -> bool:
        return len(self.search.history) > 1

    @property
    def change(self) -> tuple[float, ...]:
        """In the rank."""
        return tuple(np.subtract(self.search.best.rank, self.start.rank))

    def fits_into(self, plan: Plan) -> bool:
        """Whether the plan's other duties hold none of its tasks."""
        others = set(plan.duties).difference(self.freed)
        is_apart = set(self.tasks.tolist()).isdisjoint(chain.from_iterable(others))
        return is_apart and len(others) + len(self.freed) == len(plan.duties)

    def put_into(self, plan: Plan) -> Duties:
        new = (tuple(self.tasks[list(duty)].tolist()) for duty in self.search.best.duties)
        return [*set(plan.duties).difference(self.freed), *new]


def improve_subproblems(search: Search, size: int, count: int, solve: Solve) -> None:
    """Free about `size` tasks in duties that could trade with each other, and solve those anew.
    `count` such subproblems are solved at once. They share duties only once few are left, and of
    those that do, the one that gains most is taken."""
    best, problem, subproblems = search.best, search.problem, list[_Subproblem]()
    available, left_over = np.zeros(len(best.duties), np.bool_), list[int]()
    lengths = np.array(list(map(len, best.duties)), np.int64)
    while len(subproblems) < count and best.duties:
        if lengths[available].sum() < 1.5 * size:
            available[:], left_over = True, uncovered(problem, best.duties)
        chosen = _choose(search, size, available)
        available[chosen] = False
        some_left = search.rng.permutation(left_over)[: size // 4].tolist()
        subproblems.append(_subproblem(search, best, chosen, some_left))
        left_over = np.setdiff1d(left_over, subproblems[-1].tasks).tolist()
    in_parallel(solve, [subproblem.search for subproblem in subproblems])
    gained = (subproblem for subproblem in subproblems if subproblem.has_gained)
    for subproblem in sorted(gained, key=lambda subproblem: subproblem.change):
        if subproblem.fits_into(search.best):
            search.offer(subproblem.put_into(search.best), "parts")


def enlargement(plan: Plan) -> float:
    """Of every subproblem, where duties hold so many tasks that too few of them would be freed."""
    tasks_per_duty = sum(map(len, plan.duties)) / max(1, len(plan.duties))
    return max(1.0, tasks_per_duty / USUAL_TASKS_PER_DUTY)


def redo_ending(search: Search, dived: Duties, solve: Solve) -> None:
    """Solve a dive's last duties anew, several times. Nearly all of its gap arises there."""
    plan = make_plan(search.problem, dived)
    position = {duty: index for index, duty in enumerate(plan.duties)}
    last_first = [position[duty] for duty in reversed(dived) if duty in position]
    left_over = uncovered(search.problem, plan.duties)
    freed = len(left_over) + np.cumsum([len(plan.duties[index]) for index in last_first])
    subproblems = [
        _subproblem(search, plan, last_first[: freed.searchsorted(size) + 1], left_over)
        for size in enlargement(plan) * np.array(ENDING_TASKS)
        if 2 * len(left_over) < size < search.problem.size / 2
    ]
    in_parallel(solve, [subproblem.search for subproblem in subproblems])
    for subproblem in subproblems:
        search.offer(subproblem.put_into(plan), "parts")


def _subproblem(search: Search, plan: Plan, chosen: list[int], left_over: list[int]) -> _Subproblem:
    freed = [plan.duties[duty] for duty in chosen]
    tasks = np.array(sorted([*left_over, *(task for duty in freed for task in duty)]))
    others = [duty for position, duty in enumerate(plan.duties) if position not in chosen]
    groups = np.delete(np.array(plan.groups, np.int64), chosen)
    [rng] = search.rng.spawn(1)
    subproblem = Search(beside(search.problem, tasks, others, groups), rng, search.deadline)
    subproblem.guide = search.guide and search.guide.only(tasks)
    start = subproblem.offer([tuple(tasks.searchsorted(duty).tolist()) for duty in freed], "start")
    return _Subproblem(tasks, freed, start, subproblem)


def _choose(search: Search, size: int, available: Flags) -> list[int]:
    """Positions among the best plan's duties."""
    duties, rng = search.best.duties, search.rng
    if search.guide and rng.random() < GUIDED_SHARE:
        return _related(search, search.guide, size, available)
    distance = _distances(search, available) * rng.uniform(1, 2, len(duties))
    order = [duty for duty in np.argsort(distance, kind="stable").tolist() if available[duty]]
    return order[: int(np.searchsorted(np.cumsum([len(duties[at]) for at in order]), size)) + 1]


def _related(search: Search, guide: Guide, size: int, available: Flags) -> list[int]:
    """Begin with a duty of high reduced cost. Then add duties whose tasks share the relaxation's
    columns with those of the duties chosen so far."""
    problem, duties, rng = search.problem, search.best.duties, search.rng
    owner = np.full(problem.size, len(duties))
    for position, duty in enumerate(duties):
        owner[list(duty)] = position
    cost, group = cheapest(problem, pack(duties))
    income = np.bincount(owner, guide.prices.duals, len(duties) + 1)[:-1]
    reduced_cost = cost + guide.prices.side_duals[group] - income
    dearness = np.maximum(reduced_cost - np.median(reduced_cost), 0) / problem.cost_scale + 1e-3
    held = guide.rows.held
    column, holder = np.nonzero(held)[0], owner[guide.rows.tasks[held]]
    is_free = np.append(np.zeros(len(duties), np.bool_), True)  # the last stands for no duty
    chosen, tasks, weights = list[int](), 0, dearness * available
    while tasks < size and weights.any():
        chosen.append(int(rng.choice(len(duties), p=weights / weights.sum())))
        is_free[chosen[-1]], tasks = True, tasks + len(duties[chosen[-1]])
        share = np.bincount(column, is_free[holder], len(guide.values)) / guide.rows.length
        pull = np.bincount(holder, (guide.values * share**2)[column], len(duties) + 1)[:-1]
        weights = (
            (pull + 1e-3) ** 2 * (1 + dearness / dearness.mean()) * (available & ~is_free[:-1])
        )
    return chosen


def _distances(search: Search, available: Flags) -> Floats:
    """How unlike each duty is to one picked at random, in seconds of time and of travel."""
    problem, duties, rng = search.problem, search.best.duties, search.rng
    longest = problem.resource_bounds.usual_spread
    durations = problem.end - problem.start
    driving = np.array([durations[list(duty)].sum() for duty in duties])
    # Light duties have room for others' tasks, and are the ones that can disappear.
    room = (1.05 - driving / driving.max()) ** 2 if search.count_matters else np.ones(len(duties))
    centre = duties[rng.choice(len(duties), p=room * available / (room * available).sum())]
    origin, exits = problem.tasks["entry"], problem.tasks["exit"]
    travel = np.minimum(problem.connections["time"][exits[list(centre)]].min(axis=0), longest)
    away = np.array([travel[origin[list(duty)]].min() for duty in duties])
    middles = np.array([problem.start[duty[0]] + problem.end[duty[-1]] for duty in duties]) / 2
    moment = (problem.start[centre[0]] + problem.end[centre[-1]]) / 2
    apart = np.abs(middles - moment) * rng.choice([0.0, 0.3, 1.0])
    distances: Floats = apart + 10 * away + longest / 8
    return distances
