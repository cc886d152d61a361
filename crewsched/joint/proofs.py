"""What can be proven of the best attempt, for any blocks."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.random import Generator

from crewsched.deadline import Deadline
from crewsched.duties.columns.bounds import SLIP, round_up
from crewsched.duties.request import Request
from crewsched.duties.search import Searched, search_duties
from crewsched.joint.attempts import Attempt
from crewsched.joint.outline import by_counting, outline_of
from crewsched.joint.relaxation.proving import Incumbent, Relaxation
from crewsched.joint.relaxation.variants import Variant, can_count_changes, variants_of
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.vehicles.bounds import fewest_without_a_bus

SHORTAGE_TIME_SHARE = 0.1


class Proofs:
    def __init__(
        self, bare: VehicleSchedule, fewest_buses: Callable[[], int], deadline: Deadline
    ) -> None:
        """`bare` has no blocks, and `fewest_buses` waits for the bound for all its trips."""
        self._bare, self._deadline, self.fewest_buses = bare, deadline, fewest_buses
        self.outline, self._granularity = outline_of(bare), 0.0
        self._has_costs = any(fleet.has_costs for fleet in bare.fleets.values())
        self._relaxations: list[Relaxation] = []
        """The quick one, and then perhaps one that counts changes of bus."""
        self._searched: Searched | None = None
        """Where no blocks can change a task, the relaxation is a problem of duties alone."""
        self._has_begun = False

    def search(self, request: Request, best: Attempt, deadline: Deadline) -> None:
        """For this plan. What is already proven takes no time."""
        for relaxation in self._begin(request, best, deadline):
            relaxation.prove(self._incumbent(best), deadline)

    def search_ahead(self, request: Request, best: Attempt, buses: int, deadline: Deadline) -> None:
        """For the plan that is hoped for, with a crew for every task and only so many buses."""
        if not (relaxations := self._begin(request, best, deadline)):
            return
        relaxation, hoped = relaxations[-1], self._incumbent(best)
        if hoped.unassigned and not relaxation.impossible(deadline):
            hoped = hoped._replace(unassigned=0, most_duties=self.outline.size, is_hoped_for=True)
        if not (hoped.unassigned or self._has_costs):
            hoped = hoped._replace(most_buses=buses)
        relaxation.prove(hoped, deadline)

    @property
    def can_count_changes(self) -> bool:
        return len(self._relaxations) == 1 and can_count_changes(self._bare)

    def count_changes(self, effort: float, deadline: Deadline) -> bool:
        """Add the relaxation that does. False if it is too large."""
        if variants := variants_of(self._bare, deadline, counts_changes=True):
            self._granularity *= variants.problem.granularity == self._granularity
            self._relaxations.append(Relaxation(variants, self._bare, effort))
        return bool(variants)

    def suited_duties(self, rng: Generator, deadline: Deadline) -> list[list[Variant]]:
        """Those that the latest relaxation points to, if any."""
        return self._relaxations[-1].suited_duties(rng, deadline) if self._relaxations else []

    def bounds(self, best: Attempt) -> tuple[int, float]:
        """On the duties and on their cost."""
        left, fewest, costs = best.rank.unassigned, 0, np.zeros(1)
        if self._searched and left <= self._searched.unassigned:
            search = self._searched.search
            fewest, costs = search.fewest_duties, search.least_costs
        for relaxation in self._relaxations:
            fewest = max(fewest, relaxation.fewest_duties(self._incumbent(best)))
            costs = np.maximum(costs, relaxation.least_costs(self._incumbent(best)))
        fewest, least = by_counting(self.outline, left, fewest)
        counts = np.arange(len(costs))[fewest : self._incumbent(best).most_duties + 1]
        costs = np.maximum(costs[counts], counts * self.outline.resource_bounds.least_cost)
        return fewest, round_up(max(least, float(min(costs, default=0))), self._granularity)

    def cover_holds(self, best: Attempt) -> bool:
        """Whether no schedule leaves fewer tasks, for want of crews or of buses."""
        left = best.rank.unassigned
        fewest = max((relaxation.fewest_unassigned for relaxation in self._relaxations), default=0)
        if searched := self._searched:
            fewest = self.outline.size - len(searched.merged) + searched.search.fewest_unassigned
        if left <= fewest:
            return True
        return left <= best.outlay.floor.unassigned and left <= self._fewest_without_a_bus

    def buses_hold(self, best: Attempt) -> bool:
        """Whether none that covers as much spends less on buses. Each trip left may save one."""
        fewest = max(self.fewest_buses() - best.rank.unassigned, bool(best.searched.work))
        cheapest = min(fleet.cost_per_day for fleet in self._bare.fleets.values())
        is_least = best.outlay.buses <= fewest and best.outlay.money <= cheapest * fewest + SLIP
        return is_least and self.cover_holds(best)

    def count_holds(self, best: Attempt) -> bool:
        """Whether every goal that comes before the cost is proven."""
        has_fewest = not self.outline.duties_first or best.rank.duties <= self.bounds(best)[0]
        return has_fewest and self.buses_hold(best)

    def cost_holds(self, best: Attempt, gap: float = 0.0) -> bool:
        most = self.bounds(best)[1] * (1 + gap) + SLIP * self.outline.cost_scale
        return best.searched.search.best.cost <= most

    def _begin(self, request: Request, best: Attempt, deadline: Deadline) -> list[Relaxation]:
        """There are none unless there is a plan that keeps its quotas, and time."""
        if best.rank.unassigned > self.outline.size:
            return []
        if not self._has_begun and (variants := variants_of(self._bare, deadline)):
            self._granularity = variants.problem.granularity
            if np.array_equal(variants.task_of, np.arange(self.outline.size)):
                request = request._replace(watch=None, blocks="free", previous=None, keep={})
                start = best.searched.work or [[task[:2]] for task in self._bare.tasks]
                self._searched = search_duties(
                    self._bare, request, deadline, start, variants.problem
                )
            else:
                self._relaxations.append(Relaxation(variants, self._bare, request.effort))
        self._has_begun = True
        return [] if deadline.passed else self._relaxations

    def _incumbent(self, best: Attempt) -> Incumbent:
        """A plan that covers more, or whose buses cost less, may have more of them."""
        plan, is_counted = best.searched.search.best, self.outline.duties_first
        most = len(plan.duties) if is_counted and self.buses_hold(best) else self.outline.size
        buses = math.inf if self._has_costs or best.rank.unassigned else best.outlay.buses
        return Incumbent(best.rank.unassigned, len(plan.duties), plan.cost, most, buses)

    @cached_property
    def _fewest_without_a_bus(self) -> int:
        with self._deadline.share(SHORTAGE_TIME_SHARE) as turn:
            return fewest_without_a_bus(self._bare.travel_times, "joint", turn)
