"""What a search has found and what it has proven so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Floats, Ints
from crewsched.deadline import Deadline
from crewsched.duties.columns.bounds import (
    SLIP,
    Certificate,
    cost_by_counting,
    duties_by_counting,
    round_up,
)
from crewsched.duties.columns.sweeping import Prices
from crewsched.duties.plan import Plan, Rows, make_plan
from crewsched.duties.problem import Duties, Problem
from crewsched.model.result import Progress, Standing

ALTERNATIVES = 3


class Guide(NamedTuple):
    """The relaxation of the whole problem's cost, from which its subproblems start."""

    prices: Prices
    rows: Rows
    values: Floats
    surcharge: float
    listed: Rows
    """The duties of lowest reduced cost, lowest first, once they have been listed."""

    def only(self, tasks: Ints) -> "Guide":
        (rows, kept), (listed, _) = self.rows.within(tasks), self.listed.within(tasks)
        return Guide(self.prices.only(tasks), rows, self.values[kept], self.surcharge, listed)


@dataclass
class Search:
    """The objective has three goals, in order: cover the tasks, use few duties, cost little."""

    problem: Problem
    rng: Generator
    deadline: Deadline
    history: list[Progress] = field(default_factory=list)
    found: list[tuple[Plan, int]] = field(default_factory=list)
    """The best plans, best first, each with its iteration."""
    iteration: int = 0
    fewest_unassigned: int = 0
    fewest_duties: int = 0
    guide: Guide | None = None
    watch: Callable[[Standing], None] | None = None
    least_costs: Floats = field(init=False)
    """Per number of duties: no schedule that covers as many tasks as the best costs less."""
    _certificates: list[Certificate] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.least_costs = np.full(self.problem.size + 1, -math.inf)

    @property
    def best(self) -> Plan:
        return self.found[0][0]

    def offer(self, duties: Duties, stage: str) -> Plan:
        """Judge a schedule, and keep it if it is among the best."""
        plan = make_plan(self.problem, duties)
        self.iteration += 1
        covers_more = bool(self.found) and plan.unassigned < self.best.unassigned
        if is_best := not self.found or plan.rank < self.best.rank:
            self.history.append(Progress(stage, self.iteration, plan.cost, 0.0, len(plan.duties)))
        if all(plan.duties != known.duties for known, _ in self.found):
            self.found = sorted(
                [*self.found, (plan, self.iteration)], key=lambda pair: pair[0].rank
            )
            del self.found[ALTERNATIVES:]
        for certificate in self._certificates if covers_more else ():
            self._raise_bounds(certificate)
        if is_best:
            self.report()
        return plan

    def accept(self, certificate: Certificate) -> None:
        """Take in what a relaxation of the cost proves."""
        self._certificates.append(certificate)
        self._raise_bounds(certificate)
        self.report()

    def _raise_bounds(self, certificate: Certificate) -> None:
        np.maximum(
            self.least_costs, certificate.least_costs(self.best.unassigned), out=self.least_costs
        )

    def report(self) -> None:
        if self.watch and self.keeps_quotas:
            best = self.best
            bounds = self.fewest_duties, min(best.cost, self.cost_bound)
            seconds = self.deadline.elapsed_s
            self.watch(Standing(seconds, best.unassigned, len(best.duties), best.cost, *bounds))

    def settle_on(self, duties: Duties, stage: str) -> None:
        """Make this the answer, for a reason other than its rank."""
        plan = make_plan(self.problem, duties)
        if plan.duties != self.best.duties:
            self.iteration += 1
            self.history.append(Progress(stage, self.iteration, plan.cost, 0.0, len(plan.duties)))
            others = [found for found in self.found[1:] if found[0].duties != plan.duties]
            self.found = [(plan, self.iteration), *others]

    def count_duties(self) -> None:
        by_counting = duties_by_counting(self.problem, self.best.unassigned)
        self.fewest_duties = max(self.fewest_duties, by_counting)

    @property
    def most_duties(self) -> int:
        """The best schedule there is has no more duties than this."""
        if self.problem.duties_first and self.cover_proven:
            return len(self.best.duties)
        most, least_cost = (
            min(self.problem.size, self.problem.most_duties),
            self.problem.resource_bounds.least_cost,
        )
        if self.cover_proven and least_cost:
            return min(most, int(self.best.cost / least_cost + SLIP))
        return most

    @property
    def cost_bound(self) -> float:
        least = self.least_costs[self.fewest_duties : self.most_duties + 1].min(initial=math.inf)
        bound = max(float(least), cost_by_counting(self.problem, self.fewest_duties))
        return round_up(bound, self.problem.granularity)

    def may_cost_less(self, duties: int) -> bool:
        """Whether a schedule of so many duties could be cheaper than the best."""
        bound = max(self.least_costs[duties], duties * self.problem.resource_bounds.least_cost)
        slip = SLIP * self.problem.cost_scale
        return bool(round_up(bound, self.problem.granularity) + slip < self.best.cost)

    @property
    def keeps_quotas(self) -> bool:
        """Whether the best plan does. Dropping duties meets any quota but one that sets a least."""
        return self.best.unassigned <= self.problem.total_weight

    @property
    def cover_proven(self) -> bool:
        return self.best.unassigned <= self.fewest_unassigned

    @property
    def count_proven(self) -> bool:
        return len(self.best.duties) <= self.fewest_duties

    @property
    def cost_proven(self) -> bool:
        return self.best.cost <= self.cost_bound + SLIP * self.problem.cost_scale

    @property
    def count_matters(self) -> bool:
        """Whether a schedule with fewer duties may exist, and would be better."""
        return self.problem.duties_first and not self.count_proven

    @property
    def duties_to_gain(self) -> float:
        """The gap, in the cost of one duty."""
        in_cost = (self.best.cost - self.cost_bound) / self.problem.cost_scale
        in_count = (len(self.best.duties) - self.fewest_duties) * self.count_matters
        return max(in_cost, in_count, float(not self.cover_proven))

    @property
    def optimal(self) -> bool:
        return self.cover_proven and not self.count_matters and self.cost_proven
