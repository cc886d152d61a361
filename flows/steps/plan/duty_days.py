"""Which days each row of an operator's duties is for."""

import datetime as dt
from collections import defaultdict
from dataclasses import replace
from functools import cache

from connectors.inputs.advice import Advice, RefusalError, means
from connectors.inputs.day_names import days_named, known_day_type
from connectors.inputs.reading import LineDay, Reading
from connectors.inputs.tables.duties import Assignment
from crewsched import InputError
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import fold

Day = tuple[list[LineDay], list[Assignment]]
"""The timetables that run together, with the rows that are for them."""


def by_day(
    assignments: list[Assignment], days: list[LineDay], readings: list[Reading], is_narrowed: bool
) -> list[Day]:
    """By the feed's services where the rows name them, else by day types, else by their trips."""
    named, services = _with_days_of_runs(assignments, days), {row.service for row in assignments}
    is_ours = all(row.exported or f"-{row.day_type}-" in row.duty_id for row in named)
    feed = next((reading for reading in readings if services <= reading.services), None)
    if feed and not is_ours and (found := _by_service(assignments, days, feed)):
        return found
    day_types = {fold(day.day_type) for day in days}
    if feed and not is_ours and not {fold(row.day_type) for row in named} <= day_types:
        if len(services) > 1 and not is_narrowed:
            raise InputError(
                f"None of the duties' services runs in the planned week: {some(sorted(services))}. "
                "Choose their week with --week."
            )
        return _by_trips(assignments, days)
    if all(row.day_type for row in named):
        return _by_name(named, days, is_narrowed)
    return _by_trips(named, days)


def _with_days_of_runs(assignments: list[Assignment], days: list[LineDay]) -> list[Assignment]:
    """A TODS run's day type is its service, or is in its id where we made that."""
    names = {fold(day.day_type): day.day_type for day in days}

    @cache
    def day_of(run_id: str, service: str) -> str:
        longest_first = sorted(names.values(), key=len, reverse=True)
        ours = (name for name in longest_first if f"-{name}-" in run_id)
        return next(ours, names.get(fold(known_day_type(service) or service), ""))

    return [
        row._replace(day_type=day_of(row.duty_id, row.service)) if row.is_tods else row
        for row in assignments
    ]


def _by_service(assignments: list[Assignment], days: list[LineDay], feed: Reading) -> list[Day]:
    used, alike = (
        frozenset(row.service for row in assignments),
        defaultdict[object, list[dt.date]](list),
    )
    for date, services in feed.services_on.items():
        running = tuple(at for at, day in enumerate(days) if date in day.dates)
        if running and used & services:
            alike[used & services, running].append(date)
    worked = frozenset().union(*(feed.services_on[dates[0]] for dates in alike.values()))
    if alike and (resting := sorted(used - worked)):
        message = Message(
            "Left out the duties of services that run on other dates: {services}.",
            services=some(resting),
        )
        feed.inform("other_services", message)
    return [
        (
            [replace(day, dates=tuple(dates)) for day in days if dates[0] in day.dates],
            [row for row in assignments if row.service in feed.services_on[dates[0]]],
        )
        for dates in alike.values()
    ]


def _by_name(assignments: list[Assignment], days: list[LineDay], is_narrowed: bool) -> list[Day]:
    """A name such as `Mon-Thu` or `Daily` stands for each day type that runs only on such days."""

    @cache
    def day_types(name: str) -> set[str]:
        named = days_named(name)
        return {day.day_type for day in days if fold(day.day_type) == fold(name)} or {
            day.day_type
            for day in days
            if named and day.dates and named.numbers >= {date.weekday() for date in day.dates}
        }

    rows, known = defaultdict(list), list(dict.fromkeys(day.day_type for day in days))
    for row in assignments:
        for day_type in sorted(day_types(row.day_type)):
            rows[day_type].append(row)
        if not day_types(row.day_type) and not is_narrowed:
            cause = f"The duties are for {row.day_type!r}, but the source has {some(known)}."
            advice = Advice("Say which that is, as in", means(row.service, known[0]))
            raise RefusalError(cause, *[advice] * (not days_named(row.day_type)))
    return [([day for day in days if day.day_type == name], rows[name]) for name in rows]


def _by_trips(assignments: list[Assignment], days: list[LineDay]) -> list[Day]:
    dates = sorted({date for day in days for date in day.dates})
    options = [[day for day in days if date in day.dates] for date in dates]
    options += [
        [day for day in days if day.day_type == name]
        for name in {day.day_type: 0 for day in days if not day.dates}
    ]
    by_block = not any(row.trip_id for row in assignments)
    ids = [
        {trip.block_id if by_block else trip.id for day in option for trip in day.timetable.trips}
        for option in options
    ]

    def key(row: Assignment) -> str:
        return row.bus[0] if by_block else row.trip_id

    listed = set(map(key, assignments))
    likeliest = sorted(range(len(options)), key=lambda at: (-len(ids[at] & listed), len(ids[at])))
    left, result = assignments, []
    for at in likeliest:
        if fitting := [
            row
            for row in left
            if key(row) in ids[at] or not any(key(row) in known for known in ids)
        ]:
            result.append((options[at], fitting))
            taken = set(fitting)
            left = [row for row in left if row not in taken]
    return result
