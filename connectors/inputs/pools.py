"""Lines that are scheduled together, so that crews can change between them."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from connectors.inputs import limits
from connectors.inputs.days import name_days
from connectors.inputs.groups import linked_groups
from connectors.inputs.reading import LineDay, Reading
from connectors.inputs.tables.travel_times import with_travel_times
from crewsched import InputError, Timetable
from crewsched.errors import suggest
from crewsched.text import natural_order

ALL, AUTO = "all", "auto"


def parse_pools(given: Sequence[str], lines: set[str]) -> dict[str, list[str]]:
    """The member lines of each `NAME=L1,L2`. `all` takes every line that is in no other pool."""
    pools: dict[str, list[str]] = {}
    if ALL in given and AUTO in given:
        raise InputError("--pool all leaves no line for --pool auto. Choose one.")
    for text in given:
        if text in (ALL, AUTO):
            continue
        name, _, listed = (part.strip() for part in text.partition("="))
        members = list(dict.fromkeys(filter(None, map(str.strip, listed.split(",")))))
        if not name or not members:
            raise InputError(f"--pool {text} cannot be read. Write NAME=L1,L2, all or auto.")
        if (
            name in pools
            or (name in lines and name not in members)
            or (name == ALL and ALL in given)
        ):
            raise InputError(f"--pool {text}: {name!r} already names a line or pool. Rename it.")
        for line in members:
            if line not in lines:
                raise InputError(
                    f"--pool {text}: there is no line {line!r}. {suggest(line, sorted(lines))}"
                )
            if any(line in others for others in pools.values()):
                raise InputError(f"Line {line!r} is in two pools. Keep it in one.")
        pools[name] = members
    if ALL in given:
        pools[ALL] = sorted(lines.difference(*pools.values()))
    return pools


def grown_by(pools: Mapping[str, list[str]], shared: list[list[str]]) -> dict[str, list[str]]:
    """So that the lines of each of these groups lie in one pool."""
    grown = {}
    for group in linked_groups([*shared, *pools.values()]):
        names = [name for name, members in pools.items() if members and members[0] in group]
        if names or len(group) > 1:
            grown[_joined(names or group)] = group
    return grown


def merge_days(days: Sequence[LineDay], reading: Reading) -> LineDay:
    """Several lines' timetables for one day, as one."""
    if len(days) == 1:
        return days[0]
    merged = _merge([day.timetable for day in days])
    timetable = with_travel_times(merged, reading.travel_times, reading.named_stops)
    return LineDay(_joined([day.line for day in days]), days[0].day_type, days[0].dates, timetable)


def _joined(names: list[str]) -> str:
    ordered = sorted(names, key=natural_order)
    return (
        "+".join(ordered)
        if len(ordered) <= 6
        else f"{'+'.join(ordered[:3])}+{len(ordered) - 3} more"
    )


def pool_lines(readings: Sequence[Reading], pools: Mapping[str, Sequence[str]]) -> list[LineDay]:
    """Every line's days, with those of pooled lines merged."""
    pool_of = {line: name for name, members in pools.items() for line in members}
    days = [day for reading in readings for day in reading.days]
    members = defaultdict(list)
    for day in days:
        members[pool_of.get(day.line)].append(day)
    running = {date for day in days for date in day.dates}
    pooled = members.pop(None, [])
    for name, pool_days in members.items():
        for day_type, dates, parts in _common_days(pool_days, running):
            timetable = merge_days(parts, readings[0]).timetable
            what = f"Pool {name} has {{}} trips on {day_type}"
            limits.at_most(limits.POOL_TRIPS, len(timetable.trips), what, "Make smaller pools.")
            pooled.append(LineDay(str(name), day_type, dates, timetable))
    return pooled


def _common_days(
    days: list[LineDay], running: set[dt.date]
) -> list[tuple[str, tuple[dt.date, ...], list[LineDay]]]:
    """A pool's Friday differs if any of its lines' does. Day types with no dates go by name."""
    on = {date: {at for at, day in enumerate(days) if date in day.dates} for date in running}
    common = [
        (name, dates, [days[at] for at in sorted(on[dates[0]])])
        for name, dates in name_days(on).items()
    ]
    for name in dict.fromkeys(day.day_type for day in days if not day.dates):
        common.append((name, (), [day for day in days if day.day_type == name and not day.dates]))
    return common


def _merge(timetables: list[Timetable]) -> Timetable:
    trips = [trip for timetable in timetables for trip in timetable.trips]
    # Tables often number each line's trips from 1.
    if max(Counter(trip.id for trip in trips).values()) > 1:
        trips = [replace(trip, id=f"{trip.line}:{trip.id}") for trip in trips]
    places = {place for timetable in timetables for place in timetable.places}
    for stop, meanings in Counter(place.id for place in places).items():
        if meanings > 1:
            raise InputError(f"Stop {stop!r} is a different place in two sources. Pool them apart.")
    landmarks = {place for timetable in timetables for place in timetable.landmarks}
    return Timetable(trips, places, landmarks=landmarks)
