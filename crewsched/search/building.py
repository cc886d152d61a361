"""A timetable and its rules, turned into the search's arrays."""

import math
from fractions import Fraction

import numpy as np

from crewsched.rules import Rules
from crewsched.schedule import Block
from crewsched.search.problem import (
    MAY_CHANGE_FROM,
    MAY_CHANGE_TO,
    MAY_SIGN_OFF,
    MAY_SIGN_ON,
    NEVER,
    Handovers,
    Limits,
    Problem,
    Tariff,
    no_handovers,
    slack_tariff,
)
from crewsched.text import HOUR, MINUTE
from crewsched.timetable import Timetable


def build_problem(timetable: Timetable, rules: Rules, blocks: tuple[Block, ...] = ()) -> Problem:
    trips, stops = timetable.trips, [place.id for place in timetable.places]
    number = {stop: index for index, stop in enumerate(stops)}
    start = np.array([trip.start_s for trip in trips], np.int64)
    handovers, left_at = no_handovers(len(trips)), [trip.destination for trip in trips]
    if blocks:
        handovers, left_at = _handovers(timetable, rules, blocks)
    end = np.array([trip.end_s for trip in trips], np.int64) + handovers.deadhead
    origin = np.array([number[trip.origin] for trip in trips], np.int64)
    destination = np.array([number[stop] for stop in left_at], np.int64)
    garage = np.array([timetable.garage_s(stop, rules) for stop in stops], np.int64)
    travel = np.full((len(stops), len(stops)), NEVER, np.int64)
    departure_places = np.unique(origin).tolist()
    for here in np.unique(destination).tolist():
        for there in departure_places:
            seconds = timetable.travel_s(stops[here], stops[there], rules)
            travel[here, there] = NEVER if seconds is None else seconds
    limits = _limits(rules)
    if blocks:
        travel[travel > 0] = NEVER  # a crew without a bus goes nowhere
        changeover = rules.vehicle.changeover_minutes * MINUTE
        limits = limits._replace(changeover=changeover, max_changes=rules.vehicle.max_changes)
    problem = Problem(
        start=start,
        end=end,
        sign_on=start - rules.duty.sign_on_minutes * MINUTE - garage[origin],
        sign_off=end + rules.duty.sign_off_minutes * MINUTE + garage[destination],
        origin=origin,
        destination=destination,
        travel=travel,
        connection_cost=np.zeros(travel.shape),
        handovers=handovers,
        limits=limits,
        tariff=_wages(rules) if rules.objective == "pay" else slack_tariff(limits.max_spread),
    )
    return problem._replace(tariff=problem.tariff._replace(grain=_grain(problem)))


def _handovers(
    timetable: Timetable, rules: Rules, blocks: tuple[Block, ...]
) -> tuple[Handovers, list[str]]:
    """Also returns where each trip's crew leaves the bus."""
    handovers, places = no_handovers(len(timetable.trips)), [""] * len(timetable.trips)
    position, turn = {trip.id: index for index, trip in enumerate(timetable.trips)}, 0
    for block in blocks:
        trips = [timetable.trip(trip_id) for trip_id in block.trip_ids]
        for trip, follower in zip(trips, [*trips[1:], None], strict=True):
            index, turn = position[trip.id], turn + 1 + (trip is trips[0])
            places[index], handovers.deadhead[index] = timetable.after_trip(trip, follower, rules)
            at_start, at_end = (
                timetable.is_relief_point(s, rules) for s in (trip.origin, places[index])
            )
            handovers.turn[index] = turn
            handovers.relief[index] = (
                MAY_SIGN_ON * (at_start or trip is trips[0])
                | MAY_SIGN_OFF * (at_end or follower is None)
                | MAY_CHANGE_TO * at_start
                | MAY_CHANGE_FROM * at_end
            )
    return handovers, places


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
