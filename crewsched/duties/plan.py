"""A legal set of duties with its cost and rank, as the stages of a search hand it to each other."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crewsched.compiled.kernels import Flags, Floats, Ints, kernel
from crewsched.duties.label import appraise_as, legal_cost, rides_of
from crewsched.duties.problem import GROUPS, ILLEGAL, NO_GROUP, Duties, Problem, type_of
from crewsched.linear.assignment import Option, best_assignment

DROPPED = -1

InUse = NDArray[np.int8]


class Rows(NamedTuple):
    """Duties as kernels take them: duty `d` is `tasks[d, :length[d]]`."""

    tasks: Ints
    length: Ints

    @property
    def held(self) -> Flags:
        """Which entries of `tasks` are in use."""
        return np.arange(self.tasks.shape[1]) < self.length[:, None]

    def only(self, chosen: Ints | Flags | slice) -> "Rows":
        return Rows(self.tasks[chosen], self.length[chosen])

    def within(self, tasks: Ints) -> tuple["Rows", Ints]:
        """The duties that hold only these tasks, in the numbers of their own problem, and where
        each of them stood."""
        kept = np.flatnonzero(np.isin(self.tasks[:, 0], tasks))
        likely = self.only(kept)
        kept = kept[(np.isin(likely.tasks, tasks) | ~likely.held).all(axis=1)]
        return Rows(tasks.searchsorted(self.tasks[kept]), self.length[kept]), kept

    def unpack(self) -> Duties:
        used = np.flatnonzero(self.length)
        tasks = self.tasks[used, : self.length.max(initial=0)]
        rows = zip(tasks.tolist(), self.length[used].tolist(), strict=True)
        return [tuple(row[:length]) for row, length in rows]


@dataclass(frozen=True)
class Plan:
    """Legal duties that share no task, in order of their first tasks."""

    duties: Duties
    groups: list[int]
    """Of each duty, for the quotas."""
    unassigned: int
    """The weight of the tasks that no duty holds."""
    cost: float
    rank: tuple[int, int, float]
    """The objective: lower is better."""


def pack(duties: Sequence[Sequence[int]], slots: int = 0, width: int = 1) -> Rows:
    """Rows for these duties, with room for at least `slots` duties of `width` tasks."""
    lengths, slots = list(map(len, duties)), max(slots, len(duties))
    rows = Rows(np.zeros((slots, max([width, *lengths])), np.int64), np.zeros(slots, np.int64))
    rows.length[: len(duties)] = lengths
    given = rows.only(slice(len(duties)))
    given.tasks[given.held] = list(chain.from_iterable(duties))
    return rows


def make_plan(problem: Problem, duties: Iterable[Sequence[int]]) -> Plan:
    """A plan of the legal ones among `duties`, each as the type that suits the plan best, less the
    smallest of any that exceed a cap."""
    listed = sorted((tuple(duty) for duty in duties), key=lambda duty: (-len(duty), duty))
    costs, groups = appraise_rows(problem, pack(listed))
    cost, group = _of_types(
        costs, groups, (costs + problem.token_side_duals[groups]).argmin(axis=1)
    )
    keep = cost < ILLEGAL
    if len(problem.parameters) > 1 and _exceeded(problem, group[keep]).any():
        types = _best_types(problem, listed, costs, groups)
        (cost, group), keep = _of_types(costs, groups, types), types != DROPPED
    keep &= np.cumsum(keep) <= problem.most_duties
    if len(problem.cars.free):
        keep[keep] = _get_cars(problem, cars_used(problem, pack(listed).only(keep), group[keep]))
    while (over := _exceeded(problem, group[keep])).any():
        if not (culprits := keep & (problem.quotas["load"][over][:, group] > 0).any(axis=0)).any():
            break
        keep[np.flatnonzero(culprits)[-1]] = False
    kept = sorted(np.flatnonzero(keep).tolist(), key=listed.__getitem__)
    held = list(chain.from_iterable(listed[index] for index in kept))
    unassigned = problem.total_weight - int(problem.tasks["weight"][held].sum())
    if over.any():  # worse than any plan that keeps its quotas
        unassigned = problem.total_weight + 1
    total = float(cost[keep].sum())
    # Rounded, so that sums taken in another order compare as equal.
    rank = (unassigned, len(kept) * problem.duties_first, round(total / problem.cost_scale, 8))
    return Plan([listed[index] for index in kept], group[kept].tolist(), unassigned, total, rank)


def beside(problem: Problem, tasks: Sequence[int] | Ints, others: Duties, groups: Ints) -> Problem:
    """The problem of these tasks, with the caps, quotas and cars that the other duties leave."""
    quotas, cars = problem.quotas.copy(), problem.cars
    quotas["spare"] += quotas["share"] * len(groups) - quotas["load"][:, groups].sum(axis=1)
    if len(cars.free):
        cars = cars._replace(free=cars.free - cars_used(problem, pack(others), groups).sum(axis=0))
    most_duties = problem.most_duties - len(groups)
    return problem.only(tasks)._replace(quotas=quotas, most_duties=most_duties, cars=cars)


def _get_cars(problem: Problem, used: InUse) -> Flags:
    """Of duties with the longest first: those left once no minute lacks a car."""
    free, keep = problem.cars.free - used.sum(axis=0), np.ones(len(used), np.bool_)
    while (free < 0).any():
        relief = used[:, free < 0].sum(axis=1) * keep
        dropped = len(used) - 1 - int(relief[::-1].argmax())
        free, keep[dropped] = free + used[dropped], False
    return keep


def most_rides(rows: Rows) -> int:
    return 2 * int(rows.tasks.shape[1])


def cars_used(problem: Problem, rows: Rows, groups: Ints) -> InUse:
    """Per legal duty and minute."""
    used = np.zeros((len(groups), len(problem.cars.free)), np.int8)
    _mark_rides(problem, rows, type_of(groups), np.zeros((most_rides(rows), 2), np.int64), used)
    return used


@kernel
def _mark_rides(problem: Problem, rows: Rows, types: Ints, rides: Ints, used: InUse) -> None:
    for duty, duty_type in enumerate(types):
        tasks = rows.tasks[duty, : rows.length[duty]]
        for ride in range(rides_of(problem, duty_type, tasks, rides)):
            for minute in range(rides[ride, 0], rides[ride, 1]):
                used[duty, minute] += 1


def _exceeded(problem: Problem, groups: Ints) -> Flags:
    over: Flags = problem.quotas["load"][:, groups].sum(axis=1) > problem.allowances(len(groups))
    return over


def _best_types(problem: Problem, duties: Duties, costs: Floats, groups: Ints) -> Ints:
    """Within the quotas: the fewest tasks dropped, and then the least cost."""
    quotas = problem.quotas
    loads = np.column_stack([quotas["load"].T - quotas["share"], np.ones(GROUPS + 1)]).tolist()
    legal_types = [np.flatnonzero(of_duty < ILLEGAL).tolist() for of_duty in costs]
    options = [
        [Option(0, costs[at, kind], loads[groups[at, kind]]) for kind in legal_types[at]]
        + [Option(problem.tasks["weight"][list(duty)].sum(), 0.0, ())]
        for at, duty in enumerate(duties)
    ]
    chosen = best_assignment(options, [*quotas["spare"], problem.most_duties]) if duties else []
    types = ([*legal, DROPPED][option] for legal, option in zip(legal_types, chosen, strict=True))
    return np.fromiter(types, np.int64)


def _of_types(costs: Floats, groups: Ints, types: Ints) -> tuple[Floats, Ints]:
    chosen = np.arange(len(costs)), types
    return costs[chosen], groups[chosen]


def uncovered(problem: Problem, duties: Duties) -> list[int]:
    covered = {task for duty in duties for task in duty}
    return [task for task in range(problem.size) if task not in covered]


def cheapest(problem: Problem, rows: Rows) -> tuple[Floats, Ints]:
    """Each duty's least cost as any type, or ILLEGAL, and its group as that type."""
    costs, groups = appraise_rows(problem, rows)
    return _of_types(costs, groups, (costs + problem.token_side_duals[groups]).argmin(axis=1))


@kernel
def appraise_rows(problem: Problem, rows: Rows) -> tuple[Floats, Ints]:
    """Per duty and type: its cost, or ILLEGAL, and its group. An empty row is no duty."""
    shape = (len(rows.length), len(problem.parameters))
    cost, group = np.full(shape, ILLEGAL), np.full(shape, NO_GROUP)
    for duty in range(shape[0]):
        for duty_type in range(shape[1] if rows.length[duty] else 0):
            found = appraise_as(problem, duty_type, rows.tasks[duty, : rows.length[duty]])
            cost[duty, duty_type], group[duty, duty_type] = legal_cost(found), found.group
    return cost, group
