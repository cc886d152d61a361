"""Tiny cases in which depots, types, ranges, batteries, costs, recovery and reliefs all bind."""

from dataclasses import replace
from random import Random
from typing import Any

from benchmarks.soak.drawing import NO_TYPES, draw_rules
from benchmarks.soak.exact import Case
from crewsched import Call, InputError, Place, Rules, Timetable, TravelTime, Trip
from crewsched.text import HOUR, MINUTE

STOPS, DEPOTS, LINES = "ABC", "EF", "AB"
MOST_TASKS = 7


def draw_bus_case(
    rng: Random, sizes: range, with_batteries: bool = False
) -> tuple[Timetable, Rules]:
    """Half of the cases also draw every key of the duties' rules. Some have batteries anyway."""
    while True:
        timetable = _timetable(rng, rng.choice(sizes))
        changes = _bus_rules(rng, timetable)
        if with_batteries and not changes["charger"]:
            continue
        try:
            rules = _duty_rules(rng, timetable).changed(changes)
            if len(Case(timetable, rules).vehicles.tasks) <= MOST_TASKS:
                return timetable, rules
        except InputError:
            continue


def _timetable(rng: Random, size: int) -> Timetable:
    """The source's blocks heed no travel time, and a few ways have none."""
    places, tick = {stop: Place(stop) for stop in STOPS + DEPOTS}, rng.choice([1, 5]) * MINUTE
    day, has_blocks, trips = rng.uniform(0.7, 2.5) * size * HOUR, rng.random() < 0.5, list[Trip]()
    for number, moment in enumerate(sorted(rng.uniform(0, day) for _ in range(size))):
        start = 6 * HOUR + round(moment / tick) * tick
        end = start + round(rng.uniform(20, 130) * MINUTE / tick) * tick
        calls = [Call(places[rng.choice(STOPS)], (start + end) // 2)] * (rng.random() < 0.35)
        ends, km = (rng.choice(STOPS), rng.choice(STOPS)), rng.choice([None, rng.uniform(5, 50)])
        trip = Trip(f"t{number}", start, end, *ends, rng.choice(LINES), calls=tuple(calls), km=km)
        last = {earlier.block_id: earlier for earlier in trips}.values()
        free = [earlier.block_id for earlier in last if earlier.end_s <= start]
        trips.append(replace(trip, block_id=rng.choice(free or [trip.id])) if has_blocks else trip)
    for number in range(1, size):
        before, after = trips[number - 1 : number + 1]
        if before.end_s <= after.start_s and rng.random() < 0.04:
            trips[number - 1] = replace(before, followed_by=(after.id,))
    ways = [(a, b) for a in places for b in places if a != b]
    known = [way for way in ways if rng.random() < (0.98 if set(way) & set(DEPOTS) else 0.85)]
    times = {way: rng.choice([5, 10, 15, 25, 45]) * MINUTE for way in known}
    lengths = [TravelTime(*way, times.pop(way), km=rng.uniform(1, 15)) for way in known[::3]]
    return Timetable(trips, places.values(), times, lengths, places.values())


def _duty_rules(rng: Random, timetable: Timetable) -> Rules:
    def is_workable(rules: Rules) -> bool:
        """Most trips are in some legal duty."""
        if any(of_type.split.at_depot for of_type in rules.by_type().values()):
            return False  # that is drawn with the depots
        case = Case(timetable, rules.changed({"depot": []} | NO_TYPES))
        held, enough = set[str](), len(timetable.trips) - 1
        for chain in case.chains():
            trip_ids = {task.id for task in chain}
            if len(held) < enough and not trip_ids <= held and case.columns_of(chain):
                held |= trip_ids
        return len(held) >= enough

    if rng.random() < 0.5:
        return draw_rules(rng, is_workable)
    duty = {"max_spread_minutes": rng.choice([150, 240, 440, 600]), "max_duties": _maybe(rng, 2, 3)}
    duty["min_spread_minutes"] = rng.choice([0, 0, 0, 120])
    changes = {"objective": rng.choice(["duties", "pay"]), "pay": {"hourly_rate": 20.0}}
    return Rules().changed(changes | {"duty": duty})


def _bus_rules(rng: Random, timetable: Timetable) -> dict[str, Any]:
    names = DEPOTS[: rng.choice([0, 1, 2, 2])]
    types = [_type(rng, name, names) for name in ("long", "short")[: rng.choice([0, 1, 2, 2])]]
    depots = [
        {
            "name": name,
            "place": rng.choice([name, name, timetable.trips[0].origin]),
            "lines": rng.sample(LINES, 1) * (name != names[0] and rng.random() < 0.3),
            "buses": None if types else _maybe(rng, 1, 1, 2),
        }
        for name in names
    ]
    has_costs, has_reliefs = rng.random() < 0.5, rng.random() < 0.5
    vehicle: dict[str, Any] = {
        "cost_per_day": rng.choice([0.0, 20.0, 300.0]) * has_costs,
        "cost_per_empty_hour": rng.choice([0.0, 12.0, 60.0]) * has_costs,
        "max_standing_minutes": rng.choice([15, 45, 120]),
        "relief_points": rng.sample(STOPS, rng.randint(1, 2)) * has_reliefs,
        "mid_trip_reliefs": has_reliefs and rng.random() < 0.7,
    }
    travel = {"crew_travel": rng.random() < 0.7, "deadheads": rng.random() < 0.9}
    split = {"min_gap_minutes": rng.choice([30, 60]), "at_depot": True}
    electric = [keys["name"] for keys in types if "battery_kwh" in keys]
    vehicle["plan_night"] = bool(electric) and rng.random() < 0.3
    return {
        "charger": _chargers(rng, electric, names * vehicle["plan_night"]) if electric else [],
        "split": split if depots and rng.random() < 0.25 else {"at_depot": False},
        "piece": {"min_minutes": _maybe(rng, 45, 90) or 0, "max_minutes": _maybe(rng, 150, 240)},
        "depot": depots,
        "vehicle_type": [keys | _costs(rng) if has_costs else keys for keys in types],
        "vehicle": vehicle,
        "recovery": {"minutes": rng.choice([0, 0, 5, 15]), "share": rng.choice([0.0, 0.0, 0.1])},
        "travel": travel | {"relief_cars": _maybe(rng, 0, 1, 1)},
    }


def _type(rng: Random, name: str, depots: str) -> dict[str, Any]:
    by_depot = {depot: rng.randint(0, 2) for depot in depots}
    keys: dict[str, Any] = {
        "name": name,
        "lines": rng.sample(LINES, 1) * (rng.random() < 0.25),
        "buses": rng.choice([None, 1, 1, 2, by_depot or 1]),
    }
    if depots and rng.random() < 0.4:
        return keys | _battery(rng)
    if depots and rng.random() < 0.5:
        km, minutes = rng.uniform(30, 120), 60 * rng.randint(2, 6)
        most = {"range_km": km} if rng.random() < 0.5 else {"range_minutes": minutes}
        return keys | most | {"recharge_minutes": rng.choice([0, 20, 90])}
    return keys


def _battery(rng: Random) -> dict[str, Any]:
    curve = [{"up_to_share": 0.7, "kw": 200.0}, {"up_to_share": rng.choice([0.9, 1.0]), "kw": 40.0}]
    return {
        "battery_kwh": rng.uniform(50, 140),
        "reserve_share": rng.choice([0.0, 0.2]),
        "margin_share": rng.choice([0.0, 0.0, 0.1]),
        "kwh_per_km": rng.choice([0.8, 1.3]),
        "kwh_per_km_on": {line: 1.6 for line in LINES if rng.random() < 0.2},
        "charging_curve": curve * (rng.random() < 0.5),
    }


def _chargers(rng: Random, types: list[str], needed_at: str) -> list[dict[str, Any]]:
    return [
        {
            "place": place,
            "count": rng.choice([1, 1, 2]),
            "kw": rng.choice([10.0, 60.0, 300.0]),
            "min_minutes": rng.choice([0, 5, 20]),
            "connect_minutes": rng.choice([0, 0, 3]),
            "vehicle_types": rng.sample(types, 1) * (place not in needed_at and rng.random() < 0.3),
        }
        for place in dict.fromkeys([*needed_at, *rng.sample(STOPS + DEPOTS, rng.randint(0, 2))])
    ]


def _costs(rng: Random) -> dict[str, float | None]:
    per_day, per_trip_hour = _maybe(rng, 10.0, 150.0, 400.0), rng.choice([0.0, 0.0, 15.0])
    return {"cost_per_day": per_day, "cost_per_trip_hour": per_trip_hour}


def _maybe(rng: Random, *values: Any) -> Any:
    return rng.choice(values) if rng.random() < 0.35 else None
