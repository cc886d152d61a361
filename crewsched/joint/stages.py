"""The order of the joint search.

It has two starts: the built blocks, and blocks built round duties that were made without any. From
the better, annealing changes the blocks and the solver recuts their duties, in turn. A loose
problem gives the bounds.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from crewsched.deadline import Deadline
from crewsched.duties.columns.bounds import SLIP, cost_by_counting, duties_by_counting, round_up
from crewsched.duties.hybrid.stability import match_duties
from crewsched.duties.search import (
    Findings,
    Request,
    Searched,
    Work,
    bound_duties,
    search_duties,
)
from crewsched.duties.tuning import KEEPING_IS_WORTH
from crewsched.joint.guiding import guided_blocks, with_a_bus_fewer
from crewsched.joint.reblocking import Reblocker
from crewsched.joint.relaxation import cost_of_work, relax_blocks
from crewsched.joint.tuning import (
    KEPT_LINK_IS_WORTH,
    LEAST_JOINT_GAIN,
    MOST_JOINT_TURNS,
    MOST_LOOSE_TASKS_AT_A_DEPOT,
    MOST_LOOSE_TASKS_SOLVED,
    MOST_TINY_TRIPS,
    RECUTTING_EFFORT,
    TRIPS_IN_ALL_TURNS,
    TURNS_IN_VAIN,
)
from crewsched.model.result import Progress, Standing, StopReason
from crewsched.network.fleets import Name
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.vehicles.blocks import as_blocks
from crewsched.vehicles.buses import share_out
from crewsched.vehicles.warm_start import links_of, recall


class Attempt(NamedTuple):
    searched: Searched
    buses: dict[Name, int]
    bus_cost: float
    rank: tuple[int, float, int, float]
    """The objective: lower is better."""
    iteration: int

    @property
    def fleet(self) -> int:
        return sum(self.buses.values())


def search_jointly(
    built: VehicleSchedule, request: Request, deadline: Deadline, fewest_buses: int
) -> Findings:
    joint = _Joint(built, request, deadline, fewest_buses)
    if not built.travel_times.depots and not built.rules.vehicle.relief_points and not request.keep:
        joint.guide()  # elsewhere, crews that keep their buses are no guide to ones that change
    joint.build()
    joint.relax()
    joint.improve(joint.best)
    joint.add_buses()
    joint.remove_buses()
    return joint.findings()


class _OutdoneError(Exception):
    """The bounds of a search show that it cannot beat an earlier attempt."""


class _Joint:
    def __init__(
        self, built: VehicleSchedule, request: Request, deadline: Deadline, fewest_buses: int
    ) -> None:
        self.built, self.request, self.deadline = built, request, deadline
        self.fewest_buses, self.rng = fewest_buses, np.random.default_rng(request.seed)
        self.recalled = recall(request.previous, built.timetable)
        self.bare = VehicleSchedule(built.timetable, built.rules)
        self.loose = relax_blocks(self.bare)
        self.has_costs = any(fleet.has_costs for fleet in built.fleets.values())
        self.relaxed: Searched | None = None
        self.attempts: list[Attempt] = []
        self.history: list[Progress] = []

    @property
    def best(self) -> Attempt:
        return min(self.attempts, key=lambda own: own.rank)

    def attempt(
        self,
        vehicles: VehicleSchedule,
        start: Work,
        time_share: float,
        watch: Callable[[Standing], None] | None = None,
    ) -> Attempt:
        """Solve these blocks' duties: afresh as `build` would, or more briefly from a start."""
        request = self.request._replace(watch=watch)
        if start and len(start) > MOST_TINY_TRIPS:
            seed, effort = request.seed + len(self.attempts), request.effort * RECUTTING_EFFORT
            request = request._replace(seed=seed, effort=effort)
        with self.deadline.share(time_share) as turn:
            searched = search_duties(vehicles, request, turn, start)
        search = searched.search
        self.history = self.history or list(search.history)
        iteration = self.history[-1].iteration + len(self.attempts)
        self.attempts.append(attempt := self._rated(searched, iteration))
        if attempt is self.best and len(self.attempts) > 1:
            plan = search.best
            self.history.append(Progress("joint", iteration, plan.cost, 0.0, len(plan.duties)))
        self._report()
        return attempt

    def guide(self) -> None:
        request = self.request._replace(watch=self._relay, blocks="free")
        with self.deadline.share(0.25) as turn:
            work = search_duties(self.bare, request, turn).work
        vehicles = guided_blocks(work, self.built, self.recalled, self.deadline)
        searched = self.attempt(vehicles, work, 0.2).searched
        if self.loose.duties_first and len(searched.work) > len(work):
            self._anneal(vehicles, work, {}, 0.1)  # it may mend the few that the blocks spoil

    def build(self) -> None:
        """As `build` would, unless that is seen to be in vain."""
        if not self.attempts:
            self.attempt(self.built, (), 0.4, self._relay)
            return
        unassigned, buses, duties, cost = self.best.rank
        can_lose = not (unassigned or self.has_costs or self.request.previous)
        can_lose &= buses <= sum(map(len, share_out(self.built.blocks, self.built).values()))

        def give_up(standing: Standing) -> None:
            is_dearer = not standing.unassigned and standing.cost_lower_bound > cost
            if can_lose and (standing.duties_lower_bound > duties if duties else is_dearer):
                raise _OutdoneError

        with suppress(_OutdoneError):
            self.attempt(self.built, (), 0.3, give_up)

    def relax(self) -> None:
        request, loose = (
            self.request._replace(watch=None, blocks="free", previous=None, keep={}),
            self.loose,
        )
        start = self.best.searched.work or [[task[:2]] for task in self.bare.tasks]
        is_easy = loose.resource_bounds.sweep_is_exact or loose.size <= MOST_LOOSE_TASKS_SOLVED
        if self.built.travel_times.depots and loose.size > MOST_LOOSE_TASKS_AT_A_DEPOT:
            return
        with self.deadline.share(0.25) as turn:
            solver = search_duties if is_easy else bound_duties
            self.relaxed = solver(self.bare, request, turn, start, loose)
        self._report()

    def improve(self, attempt: Attempt, more_buses: Mapping[Name, int] | None = None) -> None:
        turns = min(MOST_JOINT_TURNS, TRIPS_IN_ALL_TURNS / len(self.built.timetable.trips))
        turns, in_vain = turns * self.request.effort / (1 if more_buses is None else 3), 0
        for _ in range(math.ceil(turns)):
            if (
                self.deadline.passed
                or in_vain == TURNS_IN_VAIN
                or (self.is_done and not more_buses)
            ):
                return
            after = self._anneal(attempt.searched.vehicles, attempt.searched.work, more_buses or {})
            least_gain = LEAST_JOINT_GAIN * abs(attempt.rank[3])
            has_gained = after.rank < (*attempt.rank[:3], attempt.rank[3] - least_gain)
            in_vain = 0 if has_gained else in_vain + 1
            if more_buses or after.rank < attempt.rank:
                attempt, more_buses = after, None

    def add_buses(self) -> None:
        """One at a time, while that covers more trips or costs less in all."""
        while not self.deadline.passed:
            best = self.best
            roomy = [
                f for f in self.built.fleets.values() if 0 < best.buses.get(f.name, 0) < f.size
            ]
            if not roomy or not (self.has_costs or not self.cover_proven):
                return
            fleet = min(roomy, key=lambda own: (own.cost_per_day, -best.buses[own.name]))
            self.improve(best, {fleet.name: 1})
            if self.best.fleet <= best.fleet:
                return

    def remove_buses(self) -> None:
        """The same, where buses have a cost. The chaining weighs it without the wages."""
        while self.has_costs and self.best.fleet > self.fewest_buses and not self.deadline.passed:
            best = self.best
            if any(own.fleet == best.fleet - 1 for own in self.attempts):
                return
            if not (vehicles := with_a_bus_fewer(best.searched.vehicles, self.recalled)):
                return
            self.improve(self.attempt(vehicles, best.searched.work, 0.3), {})

    def _anneal(
        self,
        vehicles: VehicleSchedule,
        work: Work,
        more_buses: Mapping[Name, int],
        share: float = 1.0,
    ) -> Attempt:
        reblocker = Reblocker(
            vehicles, self.loose, links_of(self.recalled), list(self.request.keep.values())
        )
        effort = self.request.effort * share
        with self.deadline.share(0.3) as turn:
            outings, work = reblocker.anneal(
                vehicles.blocks, work, more_buses, effort, self.rng, turn
            )
        blocks = as_blocks(outings, self.recalled)
        return self.attempt(VehicleSchedule(vehicles.timetable, vehicles.rules, blocks), work, 0.6)

    def _rated(self, searched: Searched, iteration: int) -> Attempt:
        vehicles, problem, plan = searched.vehicles, searched.search.problem, searched.search.best
        days = share_out(vehicles.blocks, vehicles)
        buses = {fleet.name: len(own) for fleet, own in days.items()}
        bus_cost = sum(fleet.cost_per_day * len(own) for fleet, own in days.items())
        bus_cost += sum(
            vehicles.fleet_of(b).running_cost(vehicles.trips_of(b)) for b in vehicles.blocks
        )
        cost = plan.cost - problem.cost_scale * self._kept_is_worth(searched)
        of_buses = round(bus_cost, 6) if self.has_costs else sum(buses.values())
        if self.has_costs and not problem.duties_first:
            of_buses, cost = 0, cost + bus_cost
        unassigned = searched.unassigned + len(vehicles.tasks) * (
            len(self.request.keep) - searched.kept
        )
        rank = unassigned, of_buses, plan.rank[1], round(cost, 6)
        return Attempt(searched, buses, bus_cost, rank, iteration)

    def _kept_is_worth(self, searched: Searched) -> float:
        if not self.request.previous:
            return 0.0
        worth = match_duties(self.request.previous, searched.runs)
        links = links_of({own.id: list(own.trip_ids) for own in searched.vehicles.blocks})
        of_duties = sum(worth.get(duty, 0) for duty in searched.search.best.duties)
        return KEEPING_IS_WORTH * of_duties + KEPT_LINK_IS_WORTH * len(
            links & links_of(self.recalled)
        )

    @property
    def cover_proven(self) -> bool:
        if not self.relaxed:
            return not self.best.rank[0]
        impossible = len(self.bare.tasks) - len(self.relaxed.runs)
        return self.best.rank[0] <= impossible + self.relaxed.search.fewest_unassigned

    @property
    def buses_proven(self) -> bool:
        best = self.best
        if not self.cover_proven or best.fleet > self.fewest_buses:
            return False
        cheapest = min(fleet.cost_per_day for fleet in self.built.fleets.values())
        return best.bus_cost <= cheapest * self.fewest_buses + SLIP

    def bounds(self) -> tuple[int, float]:
        """On the duties and on their cost, whatever the blocks."""
        best, loose = self.best, self.loose
        if not self.relaxed or best.rank[0] > self.relaxed.unassigned:
            fewest = duties_by_counting(loose, best.rank[0])
            return fewest, cost_of_work(loose, fewest, best.rank[0])
        search = self.relaxed.search
        if not loose.duties_first:
            by_work = cost_of_work(loose, search.fewest_duties, best.rank[0])
            return search.fewest_duties, max(search.cost_bound, by_work)
        most = len(best.searched.work) if self.buses_proven else search.problem.size
        counts = range(search.fewest_duties, min(most, search.problem.size) + 1)
        least = (max(search.least_costs[n], cost_by_counting(search.problem, n)) for n in counts)
        return search.fewest_duties, round_up(float(min(least, default=0)), loose.granularity)

    @property
    def count_proven(self) -> bool:
        return self.buses_proven and len(self.best.searched.work) <= self.bounds()[0]

    @property
    def cost_proven(self) -> bool:
        return (
            self.best.searched.search.best.cost <= self.bounds()[1] + SLIP * self.loose.cost_scale
        )

    @property
    def is_done(self) -> bool:
        """Whether no more work can gain enough to be worth it."""
        if self.deadline.passed:
            return True
        gap = LEAST_JOINT_GAIN * (len(self.bare.tasks) > MOST_TINY_TRIPS)
        is_near = self.best.searched.search.best.cost <= self.bounds()[1] * (1 + gap) + SLIP
        return is_near and (self.count_proven if self.loose.duties_first else self.buses_proven)

    def _relay(self, standing: Standing) -> None:
        """The bounds of one blocking do not hold for the others."""
        if self.request.watch:
            self.request.watch(standing._replace(duties_lower_bound=0, cost_lower_bound=0.0))

    def _report(self) -> None:
        if self.request.watch:
            plan, (fewest, least) = self.best.searched.search.best, self.bounds()
            figures = self.best.rank[0], len(plan.duties), plan.cost, fewest, min(least, plan.cost)
            self.request.watch(Standing(self.deadline.elapsed_s, *figures))

    def findings(self) -> Findings:
        counted = self.count_proven if self.loose.duties_first else self.buses_proven
        stop_reason: StopReason = "effort"
        if counted and self.cost_proven:
            stop_reason = "optimal"
        elif self.deadline.passed or self.deadline.has_hurried:
            stop_reason = "time_limit"
        elif counted and self.loose.duties_first:
            stop_reason = "fewest_duties"
        rivals = [(own.searched, own.searched.search.best, own.iteration) for own in self._rivals()]
        return Findings(rivals, *self.bounds(), self.cost_proven, stop_reason, self.history)

    def _rivals(self) -> Iterator[Attempt]:
        """The best, and then the best with a bus fewer and with one more."""
        yield (best := self.best)
        for fleet in (best.fleet - 1, best.fleet + 1):
            others = [
                own
                for own in self.attempts
                if own.fleet == fleet
                and own.rank[0] <= len(self.bare.tasks)
                and own.searched.kept == best.searched.kept
            ]
            yield from sorted(others, key=lambda own: own.rank)[:1]
