"""The order of the search.

It begins with as few buses as would do with no battery, and adds buses until a quick annealing
leaves none short. Then it goes back, and tries for longer with one fewer, and so on. Two annealings
run side by side, and after each stage both go on from the better.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from crewsched.compiled.threads import in_parallel
from crewsched.deadline import Deadline
from crewsched.vehicles.electric import tuning
from crewsched.vehicles.electric.days import Days
from crewsched.vehicles.electric.ground import Ground, journeys, with_nearest
from crewsched.vehicles.electric.recombining import recombined
from crewsched.vehicles.electric.walker import Day, Walker
from crewsched.vehicles.rules.shared import NONE


def search(ground: Ground, start: Sequence[Day], effort: float, deadline: Deadline) -> Walker:
    """It takes no seed, so that `check` and `--keep` find the blocks that a run would."""
    stages = _Stages(with_nearest(ground), effort)
    stages.begin(start)
    with deadline.share(0.3) as turn:
        too_few = stages.add_buses(turn)
    with deadline.share(0.6) as turn:
        stages.remove_buses(too_few, turn)
    with deadline.share(0.9) as turn:
        stages.polish(turn)
    add_margins(stages.lead, stages.lead.listed())
    return stages.lead


def add_margins(walker: Walker, days: Sequence[Day]) -> None:
    """The search charges no more than it must, which would leave nothing for a late day."""
    stores = walker.ground.batteries.stores
    electric = [day for day in days if day.fleet != NONE and stores["is_battery"][day.fleet]]
    for margin in tuning.MARGINS:
        for day in electric:
            walker.add_margin(day, margin)


class _Stages:
    def __init__(self, ground: Ground, effort: float) -> None:
        self.ground = ground
        self.walkers = [Walker(ground, rng) for rng in np.random.default_rng(0).spawn(2)]
        self.lead = self.walkers[0]
        share = min(1.0, len(journeys(ground)) / tuning.FEW_JOURNEYS) ** 2
        self.effort = effort * max(share, tuning.LEAST_SHARE)

    def begin(self, start: Sequence[Day]) -> None:
        """What no bus can run even alone stays out until the others have theirs."""
        lead, hopeless = self.lead, set[int]()
        for trips in journeys(self.ground):
            alone = (Day(fleet, trips) for fleet in range(self.ground.network.fleet_count))
            if not any(lead.put(day, lead.strict) and not lead.is_short(day) for day in alone):
                hopeless.update(trips)
            lead.put(Day(NONE, trips))
        for fleet, trips in start:
            day = Day(fleet, [trip for trip in trips if trip not in hopeless])
            if day.trips and not lead.put(day):
                lead.put(Day(fleet, trips))

    def add_buses(self, deadline: Deadline) -> list[Days]:
        """Returns the days on which they were too few."""
        too_few = list[Days]()
        while True:
            with deadline.share(0.3) as turn:
                self._mend(tuning.QUICK_MOVES, turn)
            if not self.lead.short_km:
                return too_few
            days = self.lead.days.copy()
            # Where a bus more does not help, the annealing takes it away again.
            is_stuck = sum(few.buses.sum() >= self.lead.buses for few in too_few) >= tuning.IN_VAIN
            if is_stuck or not self._add_some():
                break
            too_few.append(days)
        with deadline.share(0.8) as turn:
            self._mend(tuning.LONG_MOVES, turn)
        if not self.lead.short_km:
            return too_few
        some = self._moves(tuning.LONG_MOVES / 4)
        with deadline.share(0.8) as turn:
            self._side_by_side(lambda walker: walker.give_up_trips(some, turn))
        self.lead = min(self.walkers, key=lambda walker: walker.left)
        return []

    def remove_buses(self, too_few: list[Days], deadline: Deadline) -> None:
        self.lead.record()
        while too_few and not deadline.passed:
            enough, self.lead.days = self.lead.buses, too_few[-1].copy()
            while self.lead.buses < enough - 1 and self._add_one():
                pass
            if self.lead.buses >= enough:
                too_few.pop()
                self.lead.days = self.lead.best.copy()
                continue
            with deadline.share(0.7) as turn:
                self._mend(tuning.LONG_MOVES, turn)
            if self.lead.short_km:
                break
            self.lead.record()
        self.lead.days = self.lead.best.copy()

    def polish(self, deadline: Deadline) -> None:
        unit, (hot, cold) = self.ground.empty_minute, tuning.POLISHING_HEAT
        with deadline.share(0.8) as turn:
            self._polish(unit * hot, unit * cold, tuning.POLISHING_MOVES, turn)
        with deadline.share(0.6) as turn:
            self._recombine(turn)
        self._polish(*tuning.TIDYING_HEAT, tuning.POLISHING_MOVES / 10, deadline)

    def _polish(self, hot: float, cold: float, moves: float, deadline: Deadline) -> None:
        some = self._moves(moves)
        self._side_by_side(lambda walker: walker.polish(hot, cold, some, deadline))
        self.lead = min(self.walkers, key=lambda walker: walker.rank)
        self.lead.days = self.lead.best.copy()

    def _recombine(self, deadline: Deadline) -> None:
        lead, met = self.lead, self.walkers[0].met | self.walkers[1].met
        if days := recombined(self.ground, met, lead, deadline):
            lead.load(days)
            lead.record()

    def _mend(self, moves: float, deadline: Deadline) -> None:
        some = self._moves(moves)
        self._side_by_side(lambda walker: walker.mend(some, deadline))
        self.lead = min(self.walkers, key=lambda w: (w.left, w.short_km, w.rank))

    def _moves(self, per_bus: float) -> int:
        return math.ceil(self.effort * per_bus * min(max(1, self.lead.buses), tuning.MOST_BUSES))

    def _side_by_side(self, work: Callable[[Walker], None]) -> None:
        for walker in self.walkers:
            if walker is not self.lead:
                walker.take_over(self.lead.days, self.lead.best)
        in_parallel(work, self.walkers)

    def _add_some(self) -> bool:
        """Half as many as the km that are short seem to need."""
        lead, trip_km = self.lead, self.ground.network.distances.trip_km
        km_of_a_bus = max(trip_km.sum() - lead.short_km, trip_km.max()) / max(1, lead.buses)
        wanted = math.ceil(lead.short_km / km_of_a_bus / 2)
        return sum(self._add_one() for _ in range(wanted)) > 0

    def _add_one(self) -> bool:
        has_room = self.lead.days.buses < self.ground.network.fleets.sizes
        return self.lead.relieve(np.flatnonzero(has_room).tolist(), self.lead.lenient)
