"""The integer master: the best schedule that a list of duties can make, by branch and bound.

HiGHS solves each relaxation. The branching is ours, on whether one trip follows another (Ryan and
Foster, "An integer programming approach to scheduling", in Computer Scheduling of Public Transport,
1981), because branching on single duties, as a general solver does, is many times slower.
"""

import math
from typing import NamedTuple

import highspy
import numpy as np
from highspy import HighsModelStatus as Status

from crewsched.compiled.kernels import Flags, Floats
from crewsched.duties.columns.bounds import SLIP
from crewsched.duties.deadline import Deadline
from crewsched.duties.plan import appraise_rows, pack
from crewsched.duties.problem import ILLEGAL, SHARE_SLIP, Duties, Problem

WHOLE = 1e-6
SIMPLEX = {
    "output_flag": False,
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
        solved = master.solve(allowed, cutoff, deadline)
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
            best_cost, cutoff = bound, bound - max(problem.grain - slip, slip)
    return Choice(best, min([best_cost, *(bound for bound, _ in unexplored if bound <= cutoff)]))


class _Master:
    """A column per duty and type that it may take, then one per trip that leaves it unassigned. A
    row per trip, then rows for the number of duties, the unassigned trips, and each quota."""

    def __init__(self, problem: Problem, duties: Duties, demands: Demands) -> None:
        size, quotas = problem.size, problem.quotas
        costs, groups = appraise_rows(problem, pack(duties))
        which, duty_type = np.nonzero(costs < ILLEGAL)
        self.duties, cost = [duties[index] for index in which], costs[which, duty_type]
        rows, excess = pack(self.duties), quotas["load"].T - quotas["share"]
        entries = [
            dict.fromkeys((*duty, size), 1.0) | dict(enumerate(own, size + 2))
            for duty, own in zip(
                self.duties, excess[groups[which, duty_type]].tolist(), strict=True
            )
        ] + [
            {trip: 1.0, size + 1: legs} for trip, legs in enumerate(problem.tasks["legs"].tolist())
        ]
        self.width, self._size, self._scale = len(entries), size, problem.cost_scale

        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = size + 2 + len(quotas), self.width
        model.row_lower_ = [*[1.0] * size, demands.fewest_duties, 0, *[-math.inf] * len(quotas)]
        spare = quotas["spare"]
        if demands.fewest_duties == demands.most_duties:
            spare = problem.allowances(demands.most_duties) - quotas["share"] * demands.most_duties
        most = [demands.most_duties, demands.most_unassigned, *(spare + SHARE_SLIP)]
        model.row_upper_ = [*[1.0] * size, *most]
        model.col_cost_ = (
            np.append(cost, demands.unassigned_price * problem.tasks["legs"]) / self._scale
        )
        model.col_lower_, model.col_upper_ = np.zeros(self.width), np.ones(self.width)
        model.a_matrix_.start_ = np.cumsum([0, *map(len, entries)])
        model.a_matrix_.index_ = [row for column in entries for row in column]
        model.a_matrix_.value_ = [value for column in entries for value in column.values()]
        self._highs = highspy.Highs()
        for option, value in SIMPLEX.items():
            self._highs.setOptionValue(option, value)
        self._highs.passModel(model)
        self._allowed, self.work = np.ones(self.width, np.bool_), 0

        # For each trip in each duty: the column, the trip, and what comes before, which is a trip
        # or else `size` plus the type of duty.
        filled = rows.held
        previous = np.roll(rows.trips, 1, axis=1)
        previous[:, 0] = size + duty_type
        self._column, self._trip = np.nonzero(filled)[0], rows.trips[filled]
        self._link = previous[filled] * size + self._trip

    def solve(
        self, allowed: Flags, cutoff: float, deadline: Deadline
    ) -> tuple[float, Floats, Floats] | None:
        """The relaxation's cost, the columns' values and their reduced costs; None if it failed.
        A cost over the cutoff may be given as infinite."""
        highs, changed = self._highs, np.flatnonzero(allowed != self._allowed)
        upper = allowed[changed].astype(float)
        highs.changeColsBounds(len(changed), changed.astype(np.int32), 0 * upper, upper)
        self._allowed = allowed
        highs.setOptionValue("time_limit", highs.getRunTime() + deadline.remaining_s)
        highs.setOptionValue("objective_bound", cutoff / self._scale)
        highs.run()
        self.work += (highs.getInfo().simplex_iteration_count + 20) * (self.width + 10 * self._size)
        if highs.getModelStatus() in (Status.kInfeasible, Status.kObjectiveBound):
            return math.inf, np.zeros(0), np.zeros(0)
        if highs.getModelStatus() != Status.kOptimal:
            return None
        solution = highs.getSolution()
        values, reduced = np.array(solution.col_value), np.array(solution.col_dual)
        return highs.getObjectiveValue() * self._scale, values, reduced * self._scale

    def branch(self, values: Floats) -> tuple[Flags, Flags] | None:
        """The columns that keep a pair of trips apart, and those that keep it together. The pair is
        the one most in doubt, and there is none if the choice is whole."""
        used = values[self._column] > WHOLE
        links, which = np.unique(self._link[used], return_inverse=True)
        flow = np.bincount(which, values[self._column[used]], len(links))
        doubt = np.minimum(flow, 1 - flow)
        if doubt.max(initial=0) <= WHOLE:
            return None
        link = links[np.argmax(doubt)]
        pair = [trip for trip in divmod(link, self._size) if trip < self._size]
        apart, together = np.ones(self.width, np.bool_), np.ones(self.width, np.bool_)
        apart[self._column[self._link == link]] = False
        together[self._column[np.isin(self._trip, pair)]] = False
        together[np.add(pair, self.width - self._size)] = False
        return apart, together | ~apart
