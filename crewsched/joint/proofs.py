"""What can be proven of the best attempt, for any blocks."""

from collections.abc import Callable
from functools import cached_property

from crewsched.deadline import Deadline
from crewsched.duties.columns.bounds import SLIP, cost_by_counting, duties_by_counting, round_up
from crewsched.duties.request import Request, Work
from crewsched.duties.search import Searched, bound_duties, search_duties
from crewsched.joint.attempts import Attempt
from crewsched.joint.relaxation import cost_of_work, relax_blocks
from crewsched.joint.tuning import MOST_RELAXED_TASKS_AT_A_DEPOT, MOST_RELAXED_TASKS_SOLVED
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.vehicles.bounds import fewest_without_a_bus

SHORTAGE_TIME_SHARE = 0.1


class Proofs:
    def __init__(
        self, bare: VehicleSchedule, fewest_buses: Callable[[], int], deadline: Deadline
    ) -> None:
        """`bare` has no blocks, and `fewest_buses` waits for the bound for all its trips."""
        self._bare, self._deadline, self.fewest_buses = bare, deadline, fewest_buses
        self.relaxed = relax_blocks(bare)
        self._searched: Searched | None = None

    def search(self, request: Request, start: Work, deadline: Deadline) -> None:
        """Solve or bound the relaxed problem, where that can prove more than counting."""
        relaxed, has_depots = self.relaxed, self._bare.travel_times.depots
        if not (has_depots and relaxed.size > MOST_RELAXED_TASKS_AT_A_DEPOT):
            is_easy = relaxed.resource_bounds.sweep_is_exact
            solver = (
                search_duties
                if is_easy or relaxed.size <= MOST_RELAXED_TASKS_SOLVED
                else bound_duties
            )
            request = request._replace(watch=None, blocks="free", previous=None, keep={})
            start = start or [[task[:2]] for task in self._bare.tasks]
            self._searched = solver(self._bare, request, deadline, start, relaxed)

    def bounds(self, best: Attempt) -> tuple[int, float]:
        """On the duties and on their cost."""
        relaxed, left = self.relaxed, best.rank.unassigned
        if not self._searched or left > self._searched.unassigned:
            fewest = duties_by_counting(relaxed, left)
            return fewest, cost_of_work(relaxed, fewest, left)
        search = self._searched.search
        if not relaxed.duties_first:
            by_work = cost_of_work(relaxed, search.fewest_duties, left)
            return search.fewest_duties, max(search.cost_bound, by_work)
        most = len(best.searched.work) if self.buses_hold(best) else search.problem.size
        counts = range(search.fewest_duties, min(most, search.problem.size) + 1)
        least = (max(search.least_costs[n], cost_by_counting(search.problem, n)) for n in counts)
        return search.fewest_duties, round_up(float(min(least, default=0)), relaxed.granularity)

    def cover_holds(self, best: Attempt) -> bool:
        """Whether no schedule leaves fewer tasks, for want of crews or of buses."""
        left, searched = best.rank.unassigned, self._searched
        impossible = len(self._bare.tasks) - len(searched.merged) if searched else 0
        if left <= impossible + (searched.search.fewest_unassigned if searched else 0):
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
        has_fewest = not self.relaxed.duties_first or best.rank.duties <= self.bounds(best)[0]
        return has_fewest and self.buses_hold(best)

    def cost_holds(self, best: Attempt, gap: float = 0.0) -> bool:
        most = self.bounds(best)[1] * (1 + gap) + SLIP * self.relaxed.cost_scale
        return best.searched.search.best.cost <= most

    @cached_property
    def _fewest_without_a_bus(self) -> int:
        with self._deadline.share(SHORTAGE_TIME_SHARE) as turn:
            return fewest_without_a_bus(self._bare.travel_times, "joint", turn)
