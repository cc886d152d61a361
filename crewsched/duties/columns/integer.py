"""The integer master: the best schedule that a list of duties can make, by branch and bound.

HiGHS solves each relaxation. The branching is ours, on whether one task follows another (Ryan and
Foster, "An integer programming approach to scheduling", in Computer Scheduling of Public Transport,
1981), because branching on single duties, as a general solver does, is many times slower.
"""

import math
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Floats, Ints
from crewsched.deadline import Deadline
from crewsched.duties.columns.bounds import SLIP
from crewsched.duties.plan import Rows, appraise_rows, cars_used, pack
from crewsched.duties.problem import ILLEGAL, SHARE_SLIP, Duties, Problem
from crewsched.linear.programme import NO_ROW, Programme

WHOLE = 1e-6
SIMPLEX = {
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,  # nearly every entry is 1
}


class Demands(NamedTuple):
    fewest_duties: int
    most_duties: int
    most_unassigned: int
    most_cost: float
    unassigned_price: float = 0.0


class Choice(NamedTuple):
    duties: Duties | None
    """None if no schedule was found."""
    bound: float
    """No choice that meets the demands costs less. It is infinite if there is none."""


def choose(
    problem: Problem, duties: Duties, demands: Demands, work: int, deadline: Deadline
) -> Choice:
    """Search depth first. `work` counts pivots times columns, not time, so that it repeats."""
    master = _Master(problem, duties, demands)
    slip = SLIP * problem.cost_scale / 4
    best, best_cost, cutoff = None, math.inf, demands.most_cost + slip
    unexplored = [(-math.inf, np.ones(master.width, np.bool_))]
    while unexplored and master.work < work and not deadline.passed:
        bound, allowed = unexplored.pop()
        if bound > cutoff:
            continue
        solved = master.solve(allowed, cutoff, work, deadline)
        if solved is None:
            unexplored.append((bound, allowed))
            break
        bound, values, reduced = solved
        if bound > cutoff:
            continue
        if branches := master.branch(values):
            allowed = allowed & (bound + reduced <= cutoff + slip)
            unexplored += ((bound, allowed & branch) for branch in branches)
        else:
            best = [duty for duty, value in zip(master.duties, values, strict=False) if value > 0.5]
            best_cost, cutoff = bound, bound - max(problem.granularity - slip, slip)
    return Choice(best, min([best_cost, *(bound for bound, _ in unexplored if bound <= cutoff)]))


class _Master:
    """A column per duty and type that it may take, then one per task that leaves it unassigned. A
    row per task, then rows for the number of duties, the unassigned tasks, quotas and cars."""

    def __init__(self, problem: Problem, duties: Duties, demands: Demands) -> None:
        size, quotas = problem.size, problem.quotas
        costs, groups = appraise_rows(problem, pack(duties))
        which, duty_type = np.nonzero(costs < ILLEGAL)
        self.duties, cost = [duties[index] for index in which], costs[which, duty_type]
        rows, excess = pack(self.duties), quotas["load"].T - quotas["share"]
        spare, weights = quotas["spare"], problem.tasks["weight"]
        if demands.fewest_duties == demands.most_duties:
            spare = problem.allowances(demands.most_duties) - quotas["share"] * demands.most_duties
        self._programme = programme = Programme(**SIMPLEX)
        covers = programme.add_rows(size, 1, 1)
        counted = programme.add_rows(1, demands.fewest_duties, demands.most_duties)
        left = programme.add_rows(1, 0, demands.most_unassigned)
        sides = np.append(counted, programme.add_rows(len(quotas), -math.inf, spare + SHARE_SLIP))
        entries = np.where(rows.held, rows.tasks, NO_ROW), np.tile(sides, (len(cost), 1))
        ones = np.ones((len(cost), rows.tasks.shape[1] + 1))
        in_cars, cars = self._add_cars(problem, rows, groups[which, duty_type])
        self._size, self._scale = size, problem.cost_scale
        programme.add_columns(
            cost / self._scale,
            np.hstack([*entries, in_cars]),
            np.hstack([ones, excess[groups[which, duty_type]], cars]),
        )
        programme.add_columns(
            demands.unassigned_price * weights / self._scale,
            np.column_stack([covers, left.repeat(size)]),
            np.column_stack([np.ones(size), weights]),
        )
        self.width = programme.width
        self._allowed, self.work = np.ones(self.width, np.bool_), 0

        # For each task in each duty: the column, the task, and what comes before, which is a task
        # or else `size` plus the type of duty.
        filled = rows.held
        previous = np.roll(rows.tasks, 1, axis=1)
        previous[:, 0] = size + duty_type
        self._column, self._task = np.nonzero(filled)[0], rows.tasks[filled]
        self._link = previous[filled] * size + self._task

    def _add_cars(self, problem: Problem, rows: Rows, groups: Ints) -> tuple[Ints, Ints]:
        """A row for each minute in which some duty takes a car. Gives the columns' entries."""
        if not len(problem.cars.free):
            return np.zeros((len(groups), 0), np.int64), np.zeros((len(groups), 0), np.int64)
        used = cars_used(problem, rows, groups)
        minutes = np.flatnonzero((np.diff(used, prepend=0) > 0).any(axis=0))
        added = self._programme.add_rows(len(minutes), -math.inf, problem.cars.free[minutes])
        used = used[:, minutes]
        busiest = np.argsort(-used, kind="stable")[:, : np.count_nonzero(used, 1).max(initial=0)]
        return added[busiest], np.take_along_axis(used, busiest, 1).astype(np.int64)

    def solve(
        self, allowed: Flags, cutoff: float, work: int, deadline: Deadline
    ) -> tuple[float, Floats, Floats] | None:
        """The relaxation's cost, the columns' values and their reduced costs; None if it failed.
        A cost over the cutoff may be given as infinite."""
        programme, changed = self._programme, np.flatnonzero(allowed != self._allowed)
        programme.set_most(changed, allowed[changed].astype(float))
        self._allowed = allowed
        per_pivot = self.width + 10 * self._size
        pivots = min(2**31 - 1, 2 * work // per_pivot)
        programme.set_options(objective_bound=cutoff / self._scale, simplex_iteration_limit=pivots)
        solution = programme.solve(deadline)
        self.work += (programme.pivots + 20) * per_pivot
        if solution.status == "infeasible":
            return math.inf, np.zeros(0), np.zeros(0)
        if solution.values is None:
            return None
        return solution.cost * self._scale, solution.values, programme.reduced_costs * self._scale

    def branch(self, values: Floats) -> tuple[Flags, Flags] | None:
        """The columns that keep a pair of tasks apart, and those that keep it together. The pair is
        the one most in doubt, and there is none if the choice is whole."""
        used = values[self._column] > WHOLE
        links, which = np.unique(self._link[used], return_inverse=True)
        flow = np.bincount(which, values[self._column[used]], len(links))
        doubt = np.minimum(flow, 1 - flow)
        if doubt.max(initial=0) <= WHOLE:
            return None
        link = links[np.argmax(doubt)]
        pair = [task for task in divmod(link, self._size) if task < self._size]
        apart, together = np.ones(self.width, np.bool_), np.ones(self.width, np.bool_)
        apart[self._column[self._link == link]] = False
        together[self._column[np.isin(self._task, pair)]] = False
        together[np.add(pair, self.width - self._size)] = False
        return apart, together | ~apart
