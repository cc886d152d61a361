"""One seeded tiny case in which trips may move, against every move, blocking and duty."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from random import Random
from typing import Any, NamedTuple

from benchmarks.soak.bus_drawing import draw_bus_case
from benchmarks.soak.bus_exact import every_plan
from benchmarks.soak.bus_trial import Truth
from benchmarks.soak.drawing import NO_TYPES
from benchmarks.soak.trial import Verdict, solved
from crewsched import InputError, Result, Rules, Shift, Timetable, check
from crewsched.checking.check import shift_breaches
from crewsched.network.travel_times import TravelTimes
from crewsched.text import MINUTE, clock


class Rank(NamedTuple):
    """The objective, where buses have no cost. Slack is worth no move."""

    left: int
    buses: int
    duties: int
    wages: float
    """With what the moves cost."""
    moved: int


def run_moves_trial(seed: int, sizes: range) -> Verdict:
    timetable, rules = draw_moves_case(Random(seed), sizes)
    truths = {moves: Truth(timetable.retimed(moves), rules) for moves in _legal(timetable, rules)}
    ranks = [_rank(truth.best, moves, rules) for moves, truth in truths.items() if truth.best]
    plans = [plan for truth in truths.values() for plan in truth.plans]
    claims, at_optimum = list[str](), not ranks
    for mode in ("build", "joint"):
        if isinstance(result := solved(timetable, rules, blocks=mode, seed=seed), str):
            continue
        schedule = result.schedule
        claims += map(str, check(schedule, timetable, rules))
        covered = {trip.id for trip in timetable.trips} - {u.trip_id for u in schedule.unassigned}
        buses = (p.buses for p in plans if {t for b in p.blocks for t in b.trip_ids} == covered)
        if result.vehicles_lower_bound > (fewest := min(buses, default=len(timetable.trips))):
            claims += [f"{mode}: the bound is {result.vehicles_lower_bound}, but {fewest} will do."]
        if mode == "joint":
            truth = truths[moves := _moves_of(result, timetable)]
            found = _rank(truth.rank(result), moves, rules)
            claims += truth.false_proofs(result)
            claims += [f"It says {result.stop_reason}."] * (result.stop_reason != "effort")
            at_optimum = found <= min(ranks)
    return Verdict(len(timetable.trips), len(plans), claims, at_optimum, False)


def _rank(of_plan: tuple[int, float, int, float], moves: tuple[Shift, ...], rules: Rules) -> Rank:
    left, buses, duties, cost = of_plan
    cost += sum(rules.retime.cost_of(shift.seconds) for shift in moves)
    return Rank(left, int(buses), duties, round(cost, 4) * (rules.objective == "pay"), len(moves))


def _moves_of(result: Result, timetable: Timetable) -> tuple[Shift, ...]:
    seconds = {shift.trip_id: shift.seconds for shift in result.schedule.shifts}
    return tuple(Shift(t.id, seconds[t.id]) for t in timetable.trips if t.id in seconds)


def draw_moves_case(rng: Random, sizes: range) -> tuple[Timetable, Rules]:
    """Most trips just miss the bus of an earlier one, and many a duty is just too long. Buses have
    no cost, and no battery."""
    while True:
        timetable, rules = draw_bus_case(rng, sizes)
        kinds = [
            k.model_dump(exclude={"cost_per_day", "cost_per_trip_hour"}) for k in rules.vehicle_type
        ]
        plain = [keys for keys in kinds if not keys["battery_kwh"]]
        free = {"cost_per_day": 0.0, "cost_per_empty_hour": 0.0, "plan_night": False}
        try:
            rules = rules.changed(NO_TYPES | {"vehicle_type": plain, "vehicle": free})
            timetable = _tightened(rng, timetable, TravelTimes(timetable, rules))
            rules = rules.changed({"retime": _keys(rng, timetable)})
            rules = _shortened(rng, timetable, rules)
        except InputError:
            continue
        return timetable, rules


def _tightened(rng: Random, timetable: Timetable, times: TravelTimes) -> Timetable:
    trips = [
        replace(t, block_id=None, has_timed_transfer=rng.random() < 0.1) for t in timetable.trips
    ]
    for at in range(1, len(trips)):
        before, trip = rng.choice(trips[:at]), trips[at]
        road_s = times.seconds(before.destination, trip.origin, "bus", before.end_s) or 0
        ready_s = before.end_s + road_s + times.layover_s(before)
        trips[at] = trip.later_by(ready_s - trip.start_s + rng.choice([-2, -1, -1, 0]) * MINUTE)
    return timetable.with_trips(trips)


def _shortened(rng: Random, timetable: Timetable, rules: Rules) -> Rules:
    duties = (column.duty for plan in every_plan(timetable, rules) for column in plan.columns)
    spreads = sorted({(duty.end_s - duty.start_s) // MINUTE for duty in duties})
    if not spreads or rng.random() < 0.5:
        return rules
    return rules.changed({"duty": {"max_spread_minutes": rng.choice(spreads[-3:]) - 1}})


def _keys(rng: Random, timetable: Timetable) -> dict[str, Any]:
    def some(share: float) -> list[str]:
        return [trip.id for trip in timetable.trips if rng.random() < share]

    first, last = timetable.trips[0], timetable.trips[-1]
    return {
        "max_minutes": 1,
        "lines": [first.line] * (rng.random() < 0.15),
        "trips": some(0.8) * (rng.random() < 0.15),
        "except_trips": some(0.1),
        "start": clock(first.start_s + MINUTE * (rng.random() < 0.15)),
        "end": clock(last.start_s + MINUTE * rng.choice([1, 1, 0, -1]) + MINUTE),
        "max_headway_change_minutes": rng.choice([None, None, 0, 1]),
        "first_and_last": rng.random() < 0.85,
        "timed_transfers": rng.random() < 0.5,
        "cost_per_trip": rng.choice([0.0, 5.0]),
        "cost_per_minute": rng.choice([0.0, 1.0]),
    }


def _legal(timetable: Timetable, rules: Rules) -> Iterator[tuple[Shift, ...]]:
    for seconds in product((0, -MINUTE, MINUTE), repeat=len(timetable.trips)):
        shifts = tuple(Shift(t.id, s) for t, s in zip(timetable.trips, seconds, strict=True) if s)
        if not shift_breaches(shifts, timetable, rules):
            yield shifts
