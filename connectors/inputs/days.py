"""Weeks, and the day types of their dates."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping, Set
from typing import TypeVar

from connectors.inputs.day_names import DAY_NAMES, WEEKDAY

Item = TypeVar("Item")


def day_type_order(name: str) -> tuple[int, str]:
    ours = (WEEKDAY, *DAY_NAMES)
    return (ours.index(name) if name in ours else len(ours)), name


def week_of(date: dt.date) -> list[dt.date]:
    """Monday to Sunday."""
    return [date + dt.timedelta(day - date.weekday()) for day in range(7)]


def next_week() -> list[dt.date]:
    return week_of(dt.date.today() + dt.timedelta(7))


def name_days(trips_on: Mapping[dt.date, Set[Item]]) -> dict[str, tuple[dt.date, ...]]:
    """The day types of one line, from its trips on each date on which the network runs.

    Days without trips count as a group too, so a line that runs only on Fridays has a `friday`.
    """
    groups = Counter(frozenset(trips) for date, trips in trips_on.items() if date.weekday() < 5)
    usual = max(groups, key=lambda trips: (groups[trips], len(trips)), default=None)
    if usual is not None and groups[usual] == 1 < len(groups):
        usual = None  # no two weekdays are alike
    named: dict[str, tuple[dt.date, ...]] = {}
    for date, trips in sorted(trips_on.items()):
        name = WEEKDAY if date.weekday() < 5 and trips == usual else DAY_NAMES[date.weekday()]
        if trips:
            named[name] = (*named.get(name, ()), date)
    return named
