"""The order of the joint search.

It solves the duties of a few starts: the source's blocks, the built ones, and ones built round
duties that were made without any, or by a dive in the relaxation. From the best, annealing changes
the blocks and the solver recuts their duties, in turn.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from crewsched.deadline import Deadline
from crewsched.duties.hybrid.stability import earlier_duties, worths_of
from crewsched.duties.request import Request, Work, work_of
from crewsched.duties.search import Findings, Searched, search_duties, take_duties
from crewsched.joint.attempts import Attempt, Rank, outlay_of, rated
from crewsched.joint.proofs import Proofs
from crewsched.joint.reblocking import Reblocker
from crewsched.joint.starts import Starts, has_duties
from crewsched.joint.tuning import (
    COUNTING_NEEDS,
    LEAST_GAIN,
    MOST_TINY_TRIPS,
    MOST_TURNS,
    RECUTTING_EFFORT,
    TRIPS_IN_ALL_TURNS,
    TURNS_IN_VAIN,
)
from crewsched.model.result import Progress, Standing, StopReason
from crewsched.network.vehicle_schedule import VehicleSchedule


def search_jointly(
    built: VehicleSchedule,
    request: Request,
    deadline: Deadline,
    fewest_buses: Callable[[], int],
    are_inherited: bool = False,
) -> Findings:
    """Blocks that `are_inherited` are a scheduler's own, or last week's."""
    joint = _Joint(built, request, deadline, fewest_buses)
    if (are_inherited or request.previous) and joint.carry_on(are_inherited):
        return joint.findings()
    joint.begin()
    joint.follow_the_duals()
    joint.improve_starts()
    joint.add_buses()
    joint.remove_buses()
    joint.bound(1.0)
    return joint.findings()


def bound_jointly(
    vehicles: VehicleSchedule,
    request: Request,
    deadline: Deadline,
    fewest_buses: Callable[[], int],
    work: Work,
) -> Findings:
    """For blocks and duties that are already chosen."""
    joint = _Joint(vehicles, request, deadline, fewest_buses)
    with deadline.share(0.4) as turn:
        joint.add(take_duties(vehicles, request._replace(watch=None), turn, work))
    joint.bound(1.0)
    return joint.findings()


class _OutdoneError(Exception):
    """The bounds of a search show that it cannot beat an earlier attempt."""


class _Joint:
    def __init__(
        self,
        built: VehicleSchedule,
        request: Request,
        deadline: Deadline,
        fewest_buses: Callable[[], int],
    ) -> None:
        self.built, self.request, self.deadline = built, request, deadline
        self.rng = np.random.default_rng(request.seed)
        self.bare = bare = VehicleSchedule(built.timetable, built.rules)
        self.starts, self.proofs = Starts(bare, request), Proofs(bare, fewest_buses, deadline)
        fixed, outline = list(request.keep.values()), self.proofs.outline
        self.reblocker = Reblocker(self.starts.builder, bare, outline, self.starts.earlier, fixed)
        self.has_costs = any(fleet.has_costs for fleet in built.fleets.values())
        self.attempts: list[Attempt] = []
        self.history: list[Progress] = []

    @property
    def best(self) -> Attempt:
        return min(self.attempts, key=lambda attempt: attempt.rank)

    def carry_on(self, are_inherited: bool) -> bool:
        """Mend the plan under much the same blocks. False if it is better made anew, because work
        is left or most duties have changed."""
        first, previous = self._attempt(self.built, (), 0.7, self._relay), self.request.previous
        duties = first.searched.search.best.duties
        worth = worths_of(earlier_duties(previous, first.searched.merged)) if previous else {}
        stayed = sum(duty in worth for duty in duties) + first.searched.kept
        is_steady = 2 * stayed >= len(duties) and not first.rank.unassigned
        if not (is_steady or (are_inherited and self.request.keep)):
            return False
        self.bound()
        if not is_steady:
            self._improve(first)
        return True

    def begin(self) -> None:
        """The start with the best hope may take all the time, as it would in its own block mode,
        so that no limit leaves the result behind that."""
        if (unfinished := self.request.unfinished) and unfinished.blocks:
            self._attempt(
                self.starts.under(unfinished.blocks), work_of(unfinished.duties), 0.2, self._relay
            )
        with self.deadline.share(0.1) as turn:
            source = self.starts.of_source(turn)
        is_sound = self.deadline.remaining_s == math.inf or has_duties(self.built, self.deadline)
        if source and (
            not is_sound or outlay_of(source).floor[:2] <= outlay_of(self.built).floor[:2]
        ):
            self._try(source, 1.0)
            source = None
        # Elsewhere, crews that keep their buses are no guide to ones that change.
        if not (
            self.bare.rules.depot or self.bare.rules.vehicle.relief_points or self.request.keep
        ):
            self._guide()
        if source and not self.attempts:
            self._try_while_it_covers(self.built)
        elif all(attempt.searched.vehicles is not self.built for attempt in self.attempts):
            self._try(self.built, 1.0 if is_sound and not self.attempts else 0.3)
        if source:
            self._try(source, 1.0)
        if self.deadline.passed:
            return
        may_save_a_bus = self.best.outlay.buses > self.proofs.fewest_buses()
        if may_save_a_bus or self.best.rank.unassigned:
            with self.deadline.share(0.1) as turn:
                like = self.starts.like_source(turn)
            if like and outlay_of(like).floor[:2] < self.best.rank[:2]:
                self._try(like, 0.3)

    def bound(self, time_share: float = 0.25) -> None:
        if not self.deadline.passed:
            with self.deadline.share(time_share) as turn:
                self.proofs.search(self.request, self.best, turn)
            self._report()

    def follow_the_duals(self) -> None:
        """Blocks may spoil duties that change bus at will. So the quick relaxation is followed by
        one that counts the changes, if there is time."""
        began_s = self.deadline.elapsed_s
        self._bound_and_dive()
        if not self.proofs.can_count_changes or self._is_done:
            return
        if self.deadline.remaining_s < COUNTING_NEEDS * (self.deadline.elapsed_s - began_s):
            self.deadline.has_hurried = True
        elif self.proofs.count_changes(self.request.effort, self.deadline):
            self._bound_and_dive()

    def _bound_and_dive(self) -> None:
        """The dive makes another start, with blocks that suit it."""
        if self.request.keep or len(self.bare.tasks) <= MOST_TINY_TRIPS or self.deadline.passed:
            self.bound()
            return
        with self.deadline.share(0.25) as turn:
            self.proofs.search_ahead(self.request, self.best, self._leanest.outlay.buses, turn)
        self._report()
        with self.deadline.share(0.35) as turn:
            duties = [] if self._is_done else self.proofs.suited_duties(self.rng, turn)
        if duties and not self.deadline.passed:
            with self.deadline.share(0.2) as turn:
                vehicles = self.starts.connecting(duties, turn)
            self._attempt(vehicles, [[one.task[:2] for one in duty] for duty in duties], 0.3)

    def improve_starts(self) -> None:
        """A start that needs fewer buses than the best may yet get all its crews."""
        if (leanest := self._leanest) is not (best := self.best):
            with self.deadline.narrowed(0.5):
                self._improve(leanest)
        if self.best is best:
            self._improve(best)

    def add_buses(self) -> None:
        """One at a time, while that covers more trips or costs less in all."""
        while not self.deadline.passed:
            best, fleets = self.best, self.bare.fleets.values()
            buses = {fleet: best.outlay.buses_of.get(fleet.name, 0) for fleet in fleets}
            roomy = [fleet for fleet in fleets if buses[fleet] < fleet.size]
            if not roomy or (not self.has_costs and self.proofs.cover_holds(best)):
                return
            daily = {fleet: fleet.cost_per_day if self.has_costs else 1 for fleet in fleets}
            cheapest = min(daily[fleet] for fleet in roomy)
            self._improve(best, cheapest + sum(daily[fleet] * buses[fleet] for fleet in fleets))
            if self.best.outlay.buses <= best.outlay.buses:
                return

    def remove_buses(self) -> None:
        """The same, where buses have a cost. The chaining weighs it without the wages."""
        while self.has_costs and not self.deadline.passed:
            best, fewer = self.best, self.best.outlay.buses - 1
            is_tried = any(attempt.outlay.buses == fewer for attempt in self.attempts)
            if is_tried or fewer < self.proofs.fewest_buses():
                return
            with self.deadline.share(0.3) as turn:
                vehicles = self.starts.with_a_bus_fewer(best, turn)
            if not vehicles or not vehicles.blocks:
                return
            self._improve(self._attempt(vehicles, best.searched.work, 0.3), 0.0)
            if self.best is best:
                return

    def findings(self) -> Findings:
        best, proofs = self.best, self.proofs
        stop_reason: StopReason = "effort"
        if proofs.count_holds(best) and proofs.cost_holds(best):
            stop_reason = "optimal"
        elif self.deadline.passed or self.deadline.has_hurried:
            stop_reason = "time_limit"
        elif proofs.count_holds(best) and proofs.outline.duties_first:
            stop_reason = "fewest_duties"
        rivals = [(r.searched, r.searched.search.best, r.iteration) for r in self._rivals()]
        claims = (*proofs.bounds(best), proofs.cost_holds(best), stop_reason)
        return Findings(rivals, *claims, self.history)

    def _guide(self) -> None:
        if self.attempts and self.deadline.has_hurried:
            return
        request = self.request._replace(watch=None if self.attempts else self._relay, blocks="free")
        with self.deadline.share(0.25) as turn:
            work = search_duties(self.bare, request, turn).work
        with self.deadline.share(0.2) as turn:
            vehicles = self.starts.suiting(work, turn)
        if vehicles.blocks:
            searched = self._attempt(vehicles, work, 0.2).searched
            if self.proofs.outline.duties_first and len(searched.work) > len(work):
                self._anneal(vehicles, work, effort=0.1)  # it may mend the few that blocks spoil

    def _try_while_it_covers(self, vehicles: VehicleSchedule) -> None:
        """If tasks are still left after a while, the source's blocks deserve the time."""
        patience = self.deadline.share(0.2)

        def give_up(standing: Standing) -> None:
            self._relay(standing)
            if standing.unassigned and patience.passed:
                raise _OutdoneError

        with suppress(_OutdoneError):
            self._attempt(vehicles, (), 1.0, give_up)

    def _try(self, vehicles: VehicleSchedule, time_share: float) -> None:
        """Solve a start as its own block mode would, unless that is seen to be in vain. Once time
        has run short, it is better spent on an equal start that has its duties."""
        if not self.attempts:
            self._attempt(vehicles, (), time_share, self._relay)
            return
        floor, best = outlay_of(vehicles).floor, self.best.rank
        is_late = self.deadline.passed or (self.deadline.has_hurried and floor[:2] >= best[:2])
        if is_late or floor[:2] > best[:2]:
            return

        def give_up(standing: Standing) -> None:
            cost = 0 if standing.unassigned else standing.cost_lower_bound + floor.cost
            least = (standing.duties_lower_bound, 0) if best.duties else (0, cost)
            if Rank(*floor[:2], *least) > best and not (best.unassigned or self.request.previous):
                raise _OutdoneError

        with suppress(_OutdoneError):
            self._attempt(vehicles, (), time_share, give_up)

    def _improve(self, attempt: Attempt, paid_for: float | None = None) -> None:
        """With `paid_for`, the first turn has those buses free, and there are fewer turns."""
        turns = min(MOST_TURNS, TRIPS_IN_ALL_TURNS / len(self.bare.timetable.trips))
        turns, in_vain = turns * self.request.effort / (1 if paid_for is None else 3), 0
        for _ in range(math.ceil(turns)):
            if self.deadline.passed or in_vain == TURNS_IN_VAIN or (self._is_done and not paid_for):
                return
            searched, rank = attempt.searched, attempt.rank
            if not (after := self._anneal(searched.vehicles, searched.work, paid_for or 0.0)):
                return
            has_gained = after.rank < rank._replace(cost=rank.cost - LEAST_GAIN * abs(rank.cost))
            in_vain = 0 if has_gained else in_vain + 1
            if paid_for or after.rank < rank:
                attempt, paid_for = after, None

    def _anneal(
        self, vehicles: VehicleSchedule, work: Work, paid_for: float = 0.0, effort: float = 1.0
    ) -> Attempt | None:
        start, effort = (vehicles.blocks, work), effort * self.request.effort
        with self.deadline.share(0.4) as turn:
            annealed = self.reblocker.anneal(start, effort, self.rng, turn, paid_for)
        if not annealed or self.deadline.passed:
            return None
        return self._attempt(self.starts.under(annealed[0]), annealed[1], 0.6)

    def _attempt(
        self,
        vehicles: VehicleSchedule,
        start: Work,
        time_share: float,
        watch: Callable[[Standing], None] | None = None,
    ) -> Attempt:
        """Solve these blocks' duties: afresh as `build` would, or more briefly from a start."""
        request = self.request._replace(watch=watch)
        if len(start) > MOST_TINY_TRIPS:
            seed, effort = request.seed + len(self.attempts), request.effort * RECUTTING_EFFORT
            request = request._replace(seed=seed, effort=effort)
        with self.deadline.share(time_share) as turn:
            searched = search_duties(vehicles, request, turn, start)
        return self.add(searched)

    def add(self, searched: Searched) -> Attempt:
        self.history = self.history or list(searched.search.history)
        iteration = self.history[-1].iteration + len(self.attempts)
        self.attempts.append(
            attempt := rated(searched, self.request, self.starts.earlier, iteration)
        )
        if attempt is self.best and len(self.attempts) > 1:
            plan = searched.search.best
            self.history.append(Progress("joint", iteration, plan.cost, 0.0, len(plan.duties)))
        self._report()
        return attempt

    @property
    def _leanest(self) -> Attempt:
        return min(self.attempts, key=lambda start: (start.outlay.floor[:2], start.rank))

    @property
    def _is_done(self) -> bool:
        """Whether no more work can gain enough to be worth it."""
        gap = TURNS_IN_VAIN * LEAST_GAIN * (len(self.bare.tasks) > MOST_TINY_TRIPS)
        return self.proofs.cost_holds(self.best, gap) and self.proofs.count_holds(self.best)

    def _relay(self, standing: Standing) -> None:
        """The bounds of one blocking do not hold for the others."""
        if self.request.watch:
            self.request.watch(standing._replace(duties_lower_bound=0, cost_lower_bound=0.0))

    def _report(self) -> None:
        if self.request.watch:
            plan, (fewest, least) = self.best.searched.search.best, self.proofs.bounds(self.best)
            figures = len(plan.duties), plan.cost, fewest, min(least, plan.cost)
            self.request.watch(
                Standing(self.deadline.elapsed_s, self.best.rank.unassigned, *figures)
            )

    def _rivals(self) -> Iterator[Attempt]:
        """The best, and then the best with a bus fewer and with one more."""
        yield (best := self.best)
        for buses in (best.outlay.buses - 1, best.outlay.buses + 1):
            others = [
                attempt
                for attempt in self.attempts
                if attempt.outlay.buses == buses
                and attempt.rank.unassigned <= len(self.bare.tasks)
                and attempt.searched.kept == best.searched.kept
            ]
            yield from sorted(others, key=lambda attempt: attempt.rank)[:1]
