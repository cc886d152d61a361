"""Random timetables, and random rules drawn from the schema itself.

Nothing here names a key. A new key is drawn as soon as it is declared, and one of a type that
`_value` does not know stops the soak.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from random import Random
from typing import Any, get_args

from crewsched import Call, InputError, Place, Rules, Timetable, TravelTime, Trip, load_rules
from crewsched.rules import PRESETS
from crewsched.text import HOUR, MINUTE, clock

Schema = Mapping[str, Any]

STOPS = "ABCD"
MODES = get_args(TravelTime.__annotations__["mode"])
SCHEMA = Rules.model_json_schema()
EDGE_CHANCE = 0.12
"""Of a value at an end of its range, or anywhere in it. The others are of the size of a duty."""
RECKLESS_CHANCE = 0.02
"""Of keeping a value although it leaves hardly a legal duty."""
TRIES_PER_KEY = 6
NO_TYPES = {"vehicle_type": [], "charger": [], "vehicle": {"plan_night": False}}

_preset = cache(load_rules)


def draw_timetable(rng: Random, size: int) -> Timetable:
    """Trips among up to four stops, in whole minutes or not. Most belong to a sound block."""
    stops, tick = STOPS[: rng.randint(1, len(STOPS))], rng.choice([1, MINUTE, MINUTE, 5 * MINUTE])
    dawn, day = rng.choice([0, 4, 6, 15]) * HOUR, rng.uniform(0.25, 0.7) * size * HOUR
    day, longest = min(max(day, 5 * HOUR), 21 * HOUR), rng.choice([60, 100, 200]) * MINUTE
    lines, is_mapped = STOPS[: rng.choice([1, 1, 1, 2])], rng.random() < 0.6
    places = {s: Place(s, "", 0.03 * rng.random(), 0.03 * rng.random()) for s in stops}
    places = places if is_mapped else {stop: Place(stop) for stop in stops}
    trips: list[Trip] = []
    free_from: dict[str, int] = {}
    for number, moment in enumerate(sorted(rng.uniform(0, day) for _ in range(size))):
        start = dawn + round(moment / tick) * tick
        end = start + round(rng.uniform(longest / 4, longest) / tick) * tick
        block = rng.choice([bus for bus, at in free_from.items() if at <= start] or [f"b{number}"])
        free_from[block] = end
        calls = [Call(places[rng.choice(stops)], (start + end) // 2 // tick * tick)]
        ends, line = (rng.choice(stops), rng.choice(stops)), rng.choice(lines)
        trip = Trip(f"t{number}", start, end, *ends, line, calls=(*calls * (rng.random() < 0.3),))
        trips.append(replace(trip, block_id=block) if rng.random() < 0.9 else trip)
    special = [
        TravelTime(*way, seconds, rng.choice(MODES), rng.choice([0, dawn + round(day / 2)]))
        for way, seconds in _times(rng, stops, tick).items()
    ] * (rng.random() < 0.4)
    return Timetable(trips, places.values(), _times(rng, stops, tick), special)


def _times(rng: Random, stops: str, tick: int) -> dict[tuple[str, str], int]:
    ways = [(a, b) for a in stops for b in stops if a != b and rng.random() < 0.4]
    return {
        way: tick * round(rng.choice([0, 10, 20, 60]) * rng.random() * 60 / tick) for way in ways
    }


def draw_rules(rng: Random, is_workable: Callable[[Rules], bool] = lambda _: True) -> Rules:
    """Change some of a preset's keys, one at a time. A value that is refused is drawn again."""
    share = rng.choice([0.15, 0.3, 0.5, 0.8])
    # A list of tables holds many keys, and so is drawn more often than one key is.
    of_duties = (key for key in keys(SCHEMA) if key[0][0] not in ("roster", "retime"))
    waiting = [key for key in of_duties if rng.random() < max(share, 0.5 * _has_tables(key[1]))]
    presets = [preset for preset in map(_preset, PRESETS) if is_workable(preset)]
    rules = rng.choice(presets or [Rules()])
    for _ in range(TRIES_PER_KEY):
        rng.shuffle(waiting)
        for path, schema in waiting.copy():
            change = _value(rng, schema)
            for table in reversed(path):
                change = {table: change}
            try:
                changed = rules.changed(change)
            except InputError:
                continue
            if rng.random() < RECKLESS_CHANCE or is_workable(changed):
                rules = changed
                waiting.remove((path, schema))
    return rules


def keys(table: Schema, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Schema]]:
    """Every key of a table and of its tables, with its own schema."""
    for name, schema in table["properties"].items():
        if "$ref" in schema:
            yield from keys(_resolved(schema), (*path, name))
        else:
            yield (*path, name), schema


def _has_tables(schema: Schema) -> bool:
    return "$ref" in schema.get("items", ())


def _resolved(schema: Schema) -> Schema:
    definition: Schema = SCHEMA["$defs"][schema["$ref"].rpartition("/")[2]]
    return definition


def _value(rng: Random, schema: Schema) -> Any:
    match schema:
        case {"anyOf": options}:
            return _value(
                rng, rng.choice([option for option in options if option.get("type") != "null"])
            )
        case {"$ref": _}:
            return _table(rng, _resolved(schema))
        case {"enum": choices}:
            return rng.choice(choices)
        case {"type": "boolean"}:
            return rng.random() < 0.5
        case {"type": "integer"}:
            return math.floor(_number(rng, schema, step=1))
        case {"type": "number"}:
            return float(round(_number(rng, schema, step=0.01), rng.choice([2, 2, 9])))
        case {"type": "string", "pattern": _}:
            return clock(rng.randrange(24 * HOUR))
        case {"type": "string", "minLength": _}:
            return rng.choice(STOPS + "EF")
        case {"type": "string"}:
            return rng.choice(STOPS)
        case {"type": "array", "items": item}:
            length = rng.randint(
                max(1, schema.get("minItems", 0)), min(3, schema.get("maxItems", 3))
            )
            return [_value(rng, item) for _ in range(length)]
        case {"type": "object", "additionalProperties": True, "title": title}:
            return _table(rng, _resolved(SCHEMA["properties"][title.lower()]))  # changes to that
        case {"type": "object", "additionalProperties": item}:
            return {stop: _value(rng, item) // 8 for stop in rng.sample(STOPS, 2)}
    raise NotImplementedError(f"The soak cannot draw a value for {schema}.")


def _table(rng: Random, table: Schema) -> dict[str, Any]:
    """The keys that it needs, and a few others."""
    share = min(0.3, 2 / len(table["properties"]))
    return {
        name: _value(rng, schema)
        for name, schema in table["properties"].items()
        if name in table.get("required", ()) or rng.random() < share
    }


def _number(rng: Random, schema: Schema, step: float) -> float:
    least: float = schema.get("minimum", schema.get("exclusiveMinimum", 0) + step)
    most: float = schema.get("maximum", 10**6)
    if rng.random() < EDGE_CHANCE:
        return rng.choice([least, most, rng.uniform(least, most)])
    if least < 0:  # degrees, near the stops
        return rng.uniform(0, 0.03)
    if most <= 1:
        return rng.uniform(least, most)
    if most == 48 * 60:  # minutes: as often the length of a pause as that of a duty
        return rng.choice([rng.uniform(least, 30), rng.uniform(10, 180), rng.uniform(150, 800)])
    if most >= 10**6 and step == 1:  # a number of duties
        return least + math.pow(12, rng.random()) - 1
    return least + math.pow(min(most - least, 24) + 1, rng.random()) - 1
