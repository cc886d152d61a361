"""A timetable and its rules as the search sees them: tasks, connections with costs, and limits.

Trips are numbered in order of departure, times are seconds, and a duty is a sorted list of trips.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from crewsched.kpis import DUTY_WEIGHT, INTERNAL_SLACK_WEIGHT
from crewsched.rules import Rules
from crewsched.search.compiled import Floats, Ints
from crewsched.text import HOUR, MINUTE
from crewsched.timetable import Timetable

NEVER = 10**9
"""Longer than any duty: the travel time where there is no way, and a limit that is not set."""

Duties = list[tuple[int, ...]]


class Limits(NamedTuple):
    """The rules in seconds. The defaults limit nothing."""

    max_spread: int = NEVER
    min_spread: int = 0
    min_layover: int = 0
    max_driving: int = NEVER
    max_work: int = NEVER
    max_wait: int = NEVER
    break_length: int = 0
    break_above: int = NEVER
    break_earliest: int = 0
    break_latest: int = NEVER
    max_stint: int = NEVER
    max_unpaid_break: int = 0
    split_gap: int = NEVER
    max_split_gap: int = NEVER
    max_split_spread: int = 0
    max_split_share: float = 1.0
    max_duties: int = NEVER


class Tariff(NamedTuple):
    """What a duty costs: a sum for the duty, and rates per second. The defaults cost nothing."""

    duties_first: bool = False
    """Whether fewer duties beat a lower cost."""
    per_duty: float = 0.0
    per_connection_cost: float = 0.0
    per_external_slack: float = 0.0
    per_internal_slack: float = 0.0
    per_paid: float = 0.0
    per_overtime: float = 0.0
    per_night: float = 0.0
    guaranteed: int = 0
    overtime_after: int = NEVER
    night_start: int = 0
    night_length: int = 0
    grain: float = 0.0
    """Every cost is a multiple of this, so that a bound may be rounded up to one; 0 if unknown."""


class Problem(NamedTuple):
    start: Ints
    end: Ints
    sign_on: Ints
    """When a duty begins if this is its first trip."""
    sign_off: Ints
    """When a duty ends if this is its last trip."""
    origin: Ints
    destination: Ints
    travel: Ints
    """Deadhead from place to place."""
    connection_cost: Floats
    """Cost from place to place."""
    limits: Limits
    tariff: Tariff

    @property
    def size(self) -> int:
        return len(self.start)

    @property
    def longest_duty(self) -> int:
        """No duty has more trips than this."""
        longest_s = max(self.limits.max_spread, self.limits.max_split_spread)
        shortest_first = np.cumsum(np.sort(self.end - self.start))
        return max(1, int(np.searchsorted(shortest_first, longest_s, "right")))

    @property
    def cost_scale(self) -> float:
        """Roughly what one duty costs, as a unit for penalties, steps and tolerances."""
        tariff = self.tariff
        paid = tariff.per_paid * max(self.limits.max_spread, tariff.guaranteed)
        connection = tariff.per_connection_cost * self.connection_cost.max(initial=0)
        return float(tariff.per_duty + paid + connection) or 1.0

    def only(self, trips: Sequence[int] | Ints) -> "Problem":
        """The problem of these trips alone, which must be in order."""
        per_trip = ("start", "end", "sign_on", "sign_off", "origin", "destination")
        chosen = np.asarray(trips, np.int64)
        return self._replace(**{name: getattr(self, name)[chosen] for name in per_trip})


def build_problem(timetable: Timetable, rules: Rules) -> Problem:
    trips, stops = timetable.trips, [place.id for place in timetable.places]
    number = {stop: index for index, stop in enumerate(stops)}
    start = np.array([trip.start_s for trip in trips], np.int64)
    end = np.array([trip.end_s for trip in trips], np.int64)
    origin = np.array([number[trip.origin] for trip in trips], np.int64)
    destination = np.array([number[trip.destination] for trip in trips], np.int64)
    garage = np.array([timetable.garage_s(stop, rules) for stop in stops], np.int64)
    travel = np.full((len(stops), len(stops)), NEVER, np.int64)
    departure_places = np.unique(origin).tolist()
    for here in np.unique(destination).tolist():
        for there in departure_places:
            seconds = timetable.travel_s(stops[here], stops[there], rules)
            travel[here, there] = NEVER if seconds is None else seconds
    limits = _limits(rules)
    problem = Problem(
        start=start,
        end=end,
        sign_on=start - rules.duty.sign_on_minutes * MINUTE - garage[origin],
        sign_off=end + rules.duty.sign_off_minutes * MINUTE + garage[destination],
        origin=origin,
        destination=destination,
        travel=travel,
        connection_cost=np.zeros(travel.shape),
        limits=limits,
        tariff=_wages(rules) if rules.objective == "pay" else slack_tariff(limits.max_spread),
    )
    return problem._replace(tariff=problem.tariff._replace(grain=_grain(problem)))


def slack_tariff(
    max_spread: int,
    duty_weight: float = DUTY_WEIGHT,
    internal_weight: float = INTERNAL_SLACK_WEIGHT,
) -> Tariff:
    """The thesis's cost, in minutes and without its peak term."""
    return Tariff(
        duties_first=True,
        per_duty=duty_weight * max_spread / MINUTE,
        per_external_slack=1 / MINUTE,
        per_internal_slack=internal_weight / MINUTE,
    )


def _wages(rules: Rules) -> Tariff:
    pay = rules.pay
    rate = pay.hourly_rate * pay.crew_size / HOUR
    return Tariff(
        per_paid=rate,
        per_overtime=rate * pay.overtime_premium,
        per_night=rate * pay.night_premium,
        guaranteed=_seconds(pay.guaranteed_minutes),
        overtime_after=_seconds(pay.overtime_after_minutes),
        night_start=pay.night_s[0],
        night_length=pay.night_s[1],
    )


def _grain(problem: Problem) -> float:
    """Each term of a cost is a rate times a sum of times, and all times are multiples of a tick."""
    tariff = problem.tariff
    tick = np.gcd.reduce(
        [MINUTE, *problem.start, *problem.end, *problem.travel[problem.travel < NEVER]]
    )
    rates = [getattr(tariff, name) for name in tariff._fields if name.startswith("per_")]
    unit = tariff.per_paid or tariff.per_external_slack
    ratios = [Fraction(rate / unit).limit_denominator(1000) for rate in rates]
    if not all(math.isclose(ratio * unit, rate) for ratio, rate in zip(ratios, rates, strict=True)):
        return 0.0
    return float(tick * unit / math.lcm(*(ratio.denominator for ratio in ratios)))


def _limits(rules: Rules) -> Limits:
    duty, rest, split = rules.duty, rules.break_, rules.split
    split_spread = split.max_spread_minutes or duty.max_spread_minutes
    return Limits(
        max_spread=_seconds(duty.max_spread_minutes),
        min_spread=_seconds(duty.min_spread_minutes),
        min_layover=_seconds(duty.min_layover_minutes),
        max_driving=_seconds(duty.max_driving_minutes),
        max_work=_seconds(duty.max_work_minutes),
        max_wait=_seconds(duty.max_wait_minutes),
        break_length=_seconds(rest.length_minutes),
        break_above=_seconds(rest.required_above_spread_minutes) if rest.length_minutes else NEVER,
        break_earliest=_seconds(rest.earliest_minutes or 0),
        break_latest=_seconds(rest.latest_minutes),
        max_stint=_seconds(rest.max_continuous_driving_minutes),
        max_unpaid_break=0
        if rest.paid
        else _seconds(rest.max_length_minutes or rest.length_minutes),
        split_gap=_seconds(split.min_gap_minutes),
        max_split_gap=_seconds(split.max_gap_minutes),
        max_split_spread=_seconds(split_spread) if split.min_gap_minutes else 0,
        max_split_share=float(split.max_share),
        max_duties=duty.max_duties or NEVER,
    )


def _seconds(minutes: int | None) -> int:
    return NEVER if minutes is None else minutes * MINUTE
