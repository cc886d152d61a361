"""What a set of duals proves: the Lagrangian bound.

A schedule's cost is the duals of the tasks that it covers plus the reduced costs of its duties.
Each task starts at most one duty, so K duties have reduced costs of at least the K lowest that
pricing allows. That holds for any duals at all, which is why a search that is cut short still has a
valid bound (Lübbecke and Desrosiers, "Selected topics in column generation", Operations Research
53, 2005).
"""

import math
from dataclasses import dataclass

import numpy as np

from crewsched.compiled.kernels import Floats
from crewsched.duties.columns.sweeping import Prices
from crewsched.duties.problem import Problem

SLIP = 1e-6
"""Allowance for rounding error, before a bound is rounded up."""


@dataclass(frozen=True)
class Certificate:
    problem: Problem
    prices: Prices
    quota_prices: Floats
    """Per unit of load. The side duals are made of these."""
    reduced_costs: Floats
    """A lower bound on that of a duty from each first task, lowest first."""
    rebate: float = 0.0
    """The most that the duties can pay in all for what they share, beside the quotas."""

    def least_costs(self, unassigned: int) -> Floats:
        """Entry K bounds the schedules of exactly K duties with at most `unassigned` tasks left."""
        costs: Floats = self._dual_values(unassigned) + np.append(0, np.cumsum(self.reduced_costs))
        return costs

    def _dual_values(self, unassigned: int) -> Floats:
        """Per number of duties: the duals of their tasks, less the most in side duals."""
        duals = np.sort(self.prices.duals[self.prices.duals > -np.inf])[::-1]
        income = duals.sum() - np.maximum(duals[:unassigned], 0).sum() - self.rebate
        allowances = self.problem.allowances(np.arange(len(self.reduced_costs) + 1))
        values: Floats = income - allowances @ self.quota_prices
        return values

    def least_cost(self, fewest: int, most: int, unassigned: int) -> float:
        return float(self.least_costs(unassigned)[fewest : most + 1].min(initial=np.inf))

    def least_duties(self, unassigned: int) -> float:
        """Where every duty costs 1. Fractional, to show progress between whole steps."""
        excess = self.least_costs(unassigned) - np.arange(len(self.reduced_costs) + 1)
        possible = np.flatnonzero(excess <= SLIP)
        if not len(possible):
            return float(len(self.reduced_costs))
        first = int(possible[0])
        if not first:
            return 0.0
        step = min(0.0, excess[first]) / (excess[first - 1] - excess[first])
        return first + max(float(step), -0.999)

    def least_unassigned(self, most: int) -> float:
        """Where duties cost nothing, leaving a task costs 1, and no dual is higher."""
        return max(0.0, self.least_cost(0, most, 0))

    def ceiling(self, cost: float, fewest: int, most: int, unassigned: int) -> float:
        """A duty with a higher reduced cost is in no schedule that costs `cost` or less."""
        counts = np.arange(max(1, fewest), min(most, len(self.reduced_costs)) + 1)
        all_but_one = np.append(0, np.cumsum(self.reduced_costs))[counts - 1]
        others = self._dual_values(unassigned)[counts] + all_but_one
        return cost - float(others.min(initial=np.inf)) + SLIP


def round_up(bound: float, granularity: float) -> float:
    if not granularity or not math.isfinite(bound):
        return bound
    return (
        math.ceil(bound / granularity - SLIP * max(1.0, abs(bound / granularity) * 1e-3))
        * granularity
    )


def duties_by_counting(problem: Problem, unassigned: int) -> int:
    """A bound that needs no search: tasks that no one duty can hold together need a duty each, and
    a duty has room for only so much driving."""
    if problem.size <= unassigned:
        return 0
    resource_bounds = problem.resource_bounds
    signing = sum(int(times.min()) for times in problem.signing)
    apart = max(0, resource_bounds.longest_spread - signing) + resource_bounds.shortest_gap
    # A task that is too long for any duty must not count in two peaks.
    busy_until = np.minimum(problem.end + resource_bounds.shortest_gap, problem.start + apart)
    at_once = np.searchsorted(problem.start, problem.start, "right")
    at_once -= np.searchsorted(np.sort(busy_until), problem.start, "right")

    # The best sum of peaks that lie too far apart for one duty to work in two of them.
    earlier = np.searchsorted(problem.start, problem.start - apart, "left")
    peaks = [0]
    for task in range(problem.size):
        peaks.append(max(peaks[-1], int(at_once[task]) + peaks[earlier[task]]))

    driving = np.sort(problem.tasks["driving"])[: problem.size - unassigned].sum()
    room = min(resource_bounds.most_driving, resource_bounds.most_work - signing)
    return max(peaks[-1] - unassigned, math.ceil(driving / max(1, room)))


def cost_by_counting(problem: Problem, duties: int) -> float:
    """The least that this many duties or more can cost, whichever tasks they hold."""
    resource_bounds = problem.resource_bounds
    signing = sum(times.max(initial=0) for times in problem.signing)
    room = duties * (resource_bounds.full_spread - signing - resource_bounds.pause)
    slack = max(0, room - (problem.end - problem.start).sum())
    return float(duties * resource_bounds.least_cost + resource_bounds.cost_per_slack * slack)
