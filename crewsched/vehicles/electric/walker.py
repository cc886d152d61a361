"""One annealing's days, and what the stages can ask of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.deadline import Deadline
from crewsched.vehicles.cooling import temperatures
from crewsched.vehicles.electric import tuning
from crewsched.vehicles.electric.annealing import Heat, anneal
from crewsched.vehicles.electric.days import BEFORE, CHANGE, Days, Terms, new_drafts, no_days
from crewsched.vehicles.electric.ground import Ground, journeys
from crewsched.vehicles.rules.shared import NONE

Rank = tuple[int, float, int, float]


class Day(NamedTuple):
    fleet: int
    trips: list[int]


class Walker:
    def __init__(self, ground: Ground, rng: Generator) -> None:
        self.ground, self.rng = ground, rng
        self.days, self._drafts = no_days(ground), new_drafts(ground)
        self.best = self.days.copy()
        """The best days on which no bus was short. At first any days beat them."""
        self.best.total["left"] += 1
        self.met: dict[tuple[int, ...], float] = {}
        """The cost of each sound day that it has had, by its fleet and then its trips."""
        unit = ground.empty_minute
        per_trip_left = tuning.STRICT_TRIP * unit + 2 * ground.per_money * ground.prices.dearest
        self.strict = Terms(tuning.STRICT_FINE * per_trip_left, per_trip_left)
        self.lenient = Terms(tuning.FINE * unit, per_trip_left)

    @property
    def short_km(self) -> float:
        return float(self.days.total["short_km"][0])

    @property
    def buses(self) -> int:
        return int(self.days.buses.sum())

    @property
    def left(self) -> int:
        return int(self.days.total["left"][0])

    @property
    def rank(self) -> Rank:
        """Of the best."""
        total = self.best.total[0]
        money = round(10 * self.ground.per_money * total["money"])
        return int(total["left"]), money, int(total["buses"]), round(100 * total["cost"])

    def listed(self) -> list[Day]:
        """In order of their first trips."""
        links, days = self.days.links, list[Day]()
        following, firsts = links["after"].tolist(), np.flatnonzero(links["before"] == NONE)
        for first, fleet in zip(firsts.tolist(), links["fleet"][firsts].tolist(), strict=True):
            days.append(Day(fleet, trips := [first]))
            while following[trips[-1]] != NONE:
                trips.append(following[trips[-1]])
        return days

    def put(self, day: Day, terms: Terms | None = None) -> bool:
        """Make these trips one day, and plan its charges. They must be all the trips of their days.
        False if they cannot be, and then nothing changes."""
        return self._try([day], Heat(terms or self.lenient, keeps_drafts=True))

    def add_margin(self, day: Day, margin: float) -> None:
        """Unless the charges that it would then get serve it worse."""
        is_charged = (self.days.stands["site"][day.trips, BEFORE] != NONE).any()
        terms = self.strict._replace(
            margin=margin if is_charged else min(margin, tuning.ENOUGH_MARGIN)
        )
        if self._try([day], Heat(terms)) and self._rise(terms) < 1e-6:
            self.put(day, terms)

    def is_short(self, day: Day) -> bool:
        return bool(self.days.tallies["short_km"][day.trips[0]])

    def relieve(self, fleets: Sequence[int], terms: Terms) -> bool:
        """Hand the end of a day that is short to another bus of one of these fleets, or to NONE,
        where that is best. False if none can take any."""
        short_km = self.days.tallies["short_km"]
        for day in sorted(
            filter(self.is_short, self.listed()), key=lambda d: -short_km[d.trips[0]]
        ):
            partings = (
                [Day(day.fleet, day.trips[:cut]), Day(fleet, day.trips[cut:])]
                for fleet in fleets
                for cut in range(fleet != NONE, len(day.trips))
            )
            priced = [
                (self._rise(terms), days) for days in partings if self._try(days, Heat(terms))
            ]
            if priced:
                return self._try(min(priced)[1], Heat(terms, keeps_drafts=True))
        return False

    def _try(self, days: Sequence[Day], heat: Heat) -> bool:
        drafts = self._drafts
        drafts.days["size"], drafts.barred["site"] = 0, NONE
        for side, (fleet, trips) in enumerate(days):
            drafts.days["fleet"][side], drafts.days["size"][side] = fleet, len(trips)
            drafts.trips[side, : len(trips)] = trips
        return bool(self.run(heat))

    def _rise(self, terms: Terms) -> float:
        """Of the last try."""
        change = self._drafts.tallies[CHANGE]
        fines = terms.fine * change["short_km"] + terms.per_trip_left * change["left"]
        return float(change["cost"] + self.ground.per_money * change["daily"] + fines)

    def record(self) -> None:
        """Take its days for the best, if they are sound and better."""
        if not self.short_km:
            self.run(Heat(self.strict, moves=1, until_sound=True))

    def run(self, heat: Heat) -> int:
        return anneal(self.ground, self.days, self._drafts, self.best, heat, self.rng)

    def mend(self, moves: int, deadline: Deadline) -> None:
        """Until no bus is short."""
        unit, (hot, cold) = self.ground.empty_minute, tuning.MENDING_HEAT
        for _, temperature, some in temperatures(hot, cold, moves, deadline, self._steps(moves)):
            self.run(Heat(self.lenient, unit * temperature, some, until_sound=True))
            self._take_stock(self.lenient)
            if not self.short_km:
                break
        self._calm_down()

    def give_up_trips(self, moves: int, deadline: Deadline) -> None:
        """Where buses are too few: those trips whose loss relieves the batteries most."""
        unit, (hot, cold) = self.ground.empty_minute, tuning.MENDING_HEAT
        km = tuning.TRIP_LEFT_IN_TRIPS_SHORT * self.ground.network.distances.trip_km.mean()
        for progress, temperature, some in temperatures(hot, cold, moves, deadline):
            terms = Terms(self.lenient.fine * (1 + 10 * progress), self.lenient.fine * float(km))
            self.run(Heat(terms, unit * temperature, some, may_leave=True))
        while self.short_km and self.relieve([NONE], self.strict):
            pass

    def polish(self, hot: float, cold: float, moves: int, deadline: Deadline) -> None:
        """While trips are left it is strict, as any trip would be worth a flat battery."""
        for _, temperature, some in temperatures(hot, cold, moves, deadline, self._steps(moves)):
            terms = self.strict if self.left else self.lenient
            self.run(Heat(terms, temperature, some, may_leave=bool(self.left)))
            self._take_stock(terms)
        self._calm_down()

    def _steps(self, moves: int) -> int:
        in_a_step = tuning.MOVES_IN_A_STEP_PER_TRIP * len(self.days.links)
        return max(2, moves // max(tuning.MOVES_IN_A_STEP, in_a_step))

    def _take_stock(self, terms: Terms) -> None:
        urgency, tallies = self._drafts.pad.urgency, self.days.tallies
        urgency += (1 - urgency) * tuning.CALMING
        for day in self.listed():
            if self.is_short(day):
                urgency[day.trips] = np.minimum(
                    urgency[day.trips] * tuning.URGING, tuning.MOST_URGENT
                )
                self.put(day, terms)
            elif day.fleet != NONE and len(day.trips) <= tuning.LONGEST_RECOMBINED:
                self.met[day.fleet, *day.trips] = float(tallies["cost"][day.trips[0]])

    def _calm_down(self) -> None:
        self._drafts.pad.urgency.fill(1)
        for day in filter(self.is_short, self.listed()):
            self.put(day)

    def load(self, days: Sequence[Day]) -> None:
        """In place of those that it has. A day that cannot be run has no bus."""
        self.days = no_days(self.ground)
        for trips in journeys(self.ground):
            if trips[1:]:
                self.put(Day(NONE, trips))
        for day in days:
            self.put(day)

    def take_over(self, days: Days, best: Days) -> None:
        self.days, self.best = days.copy(), best.copy()
