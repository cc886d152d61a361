"""One seeded tiny case in which trips may move, against every set of moves and every blocking."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from random import Random
from typing import Any, NamedTuple

from benchmarks.soak.bus_drawing import draw_bus_case
from benchmarks.soak.bus_exact import blockings, outlay
from benchmarks.soak.drawing import NO_TYPES
from benchmarks.soak.trial import Verdict, solved
from crewsched import InputError, Rules, Shift, Timetable, check
from crewsched.checking.check import shift_breaches
from crewsched.network.travel_times import TravelTimes
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE, clock


class Plan(NamedTuple):
    """In the order of the objective, where buses have no cost."""

    left: int
    buses: int
    moved: int
    run: frozenset[str]


def run_moves_trial(seed: int, sizes: range) -> Verdict:
    timetable, rules = draw_moves_case(Random(seed), sizes)
    plans, claims, at_optimum = list(_every_plan(timetable, rules)), list[str](), True
    for mode in ("build", "joint"):
        if isinstance(result := solved(timetable, rules, blocks=mode, seed=seed), str):
            continue
        schedule = result.schedule
        claims += map(str, check(schedule, timetable, rules))
        covered = {trip.id for trip in timetable.trips} - {u.trip_id for u in schedule.unassigned}
        fewest = min((plan.buses for plan in plans if plan.run == covered), default=None)
        if fewest is not None and result.vehicles_lower_bound > fewest:
            claims.append(
                f"{mode}: the bound is {result.vehicles_lower_bound}, but {fewest} will do."
            )
        if mode == "build":
            vehicles = VehicleSchedule(timetable.retimed(schedule.shifts), rules, schedule.blocks)
            left = len(timetable.trips) - len(vehicles.block_of)
            found = left, outlay(vehicles)[0], len(schedule.shifts)
            at_optimum = found <= min(plans)[:3]
            if schedule.shifts and found[:2] >= min(plan[:2] for plan in plans if not plan.moved):
                claims.append(f"Its moves save nothing: {schedule.shifts}")
    return Verdict(len(timetable.trips), len(plans), claims, at_optimum, False)


def draw_moves_case(rng: Random, sizes: range) -> tuple[Timetable, Rules]:
    """Most trips just miss the bus of an earlier one. Buses have no cost, and no battery."""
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
            VehicleSchedule(timetable, rules).tasks  # noqa: B018  it refuses a depot that has gone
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


def _every_plan(timetable: Timetable, rules: Rules) -> Iterator[Plan]:
    """For each legal set of moves."""
    for seconds in product((0, -MINUTE, MINUTE), repeat=len(timetable.trips)):
        shifts = [Shift(trip.id, s) for trip, s in zip(timetable.trips, seconds, strict=True) if s]
        if shift_breaches(shifts, timetable, rules):
            continue
        bare = VehicleSchedule(timetable.retimed(shifts), rules)
        for vehicles in map(bare.with_blocks, blockings(bare.timetable, rules)):
            run = frozenset(vehicles.block_of)
            yield Plan(len(timetable.trips) - len(run), outlay(vehicles)[0], len(shifts), run)
