"""Weeks, and the day types of their dates."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import suppress
from typing import TypeVar
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from connectors.inputs.day_names import DAY_NAMES, WEEKDAY
from crewsched import InputError

Item = TypeVar("Item")
MOST_DAYS_PLANNED = 400


def day_type_order(name: str) -> tuple[int, str]:
    ours = (WEEKDAY, *DAY_NAMES)
    return (ours.index(name) if name in ours else len(ours)), name[-10:] * _is_later(name) + name


def plain_day_type(name: str) -> str:
    """Without the date that follows the name of a day which first comes after the planned week."""
    return name[:-11] if _is_later(name) else name


def _is_later(name: str) -> bool:
    return bool(re.fullmatch(rf"({WEEKDAY}|{'|'.join(DAY_NAMES)}) \d{{4}}-\d\d-\d\d", name))


def week_of(date: dt.date) -> list[dt.date]:
    """Monday to Sunday."""
    return [date + dt.timedelta(day - date.weekday()) for day in range(7)]


def first_week(dates: Iterable[dt.date]) -> list[dt.date]:
    """The planned week, of all the dates of a period."""
    return week_of(first) if (first := min(dates, default=None)) else []


def days_in_first_week(dates_of: Sequence[Sequence[dt.date]]) -> list[int]:
    """How often each of these day types is worked. One with no dates counts once."""
    week = first_week(date for dates in dates_of for date in dates)
    return [sum(date in week for date in dates) if dates else 1 for dates in dates_of]


def next_week() -> list[dt.date]:
    return week_of(dt.date.today() + dt.timedelta(7))


def planned_dates(week: list[dt.date], until: dt.date | None) -> list[dt.date]:
    """The week, or from its Monday to `until`."""
    if until and not 0 <= (until - week[0]).days < MOST_DAYS_PLANNED:
        raise InputError(
            f"--until is {until}, but the planned week begins on {week[0]}. Give a date up to "
            f"{MOST_DAYS_PLANNED} days after that, or choose the first week with --week."
        )
    days = (until - week[0]).days + 1 if until else 7
    return [week[0] + dt.timedelta(day) for day in range(days)]


def first_timezone(names: Iterable[str | None]) -> ZoneInfo | None:
    """The first of these that is known."""
    for name in filter(None, dict.fromkeys(names)):
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            return ZoneInfo(name)
    return None


def name_days(trips_on: Mapping[dt.date, Set[Item]]) -> dict[str, tuple[dt.date, ...]]:
    """The day types of one line, from its trips on each date on which the network runs. A day that
    is like none of the first week has its first date in its name, as in `weekday 2026-05-11`."""
    later = sorted(trips_on.keys() - first_week(trips_on))
    named = _name_week({date: trips_on[date] for date in trips_on.keys() - later})
    others: dict[tuple[int, frozenset[Item]], list[dt.date]] = defaultdict(list)
    for date in (date for date in later if trips_on[date]):
        names = (DAY_NAMES[date.weekday()], *[WEEKDAY] * (date.weekday() < 5))
        if alike := [n for n in names if n in named and trips_on[named[n][0]] == trips_on[date]]:
            named[alike[0]] += (date,)
        else:
            others[max(4, date.weekday()), frozenset(trips_on[date])].append(date)
    for dates in others.values():
        days = {date.weekday() for date in dates}
        named[f"{WEEKDAY if len(days) > 1 else DAY_NAMES[days.pop()]} {dates[0]}"] = tuple(dates)
    return named


def _name_week(trips_on: Mapping[dt.date, Set[Item]]) -> dict[str, tuple[dt.date, ...]]:
    """Days without trips count as a group too, so a line that runs only on Fridays has a
    `friday`."""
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
