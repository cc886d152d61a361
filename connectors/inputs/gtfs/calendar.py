"""Which services run on which dates, and which week to plan."""

import datetime as dt
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from statistics import median

import gtfs_kit
import pandas as pd

from connectors.inputs.day_names import DAY_NAMES
from connectors.inputs.days import next_week, planned_dates, week_of
from connectors.inputs.gtfs.text_tables import TextTables
from connectors.inputs.reading import Reading, ReadOptions
from connectors.inputs.terms import weekday_term
from crewsched import InputError
from crewsched.messages import Message

MOST_WEEKS_COMPARED = 520
THIN_SHARE = 0.5
"""A week with under this share of the trips is a holiday, or the tail of a feed."""
LONGEST_HOLIDAY_WEEKS = 10


class Calendar:
    def __init__(self, tables: TextTables) -> None:
        weekly = tables.read(
            "calendar.txt", f"service_id start_date end_date {' '.join(DAY_NAMES)}"
        )
        dated = tables.read("calendar_dates.txt", "service_id date exception_type")
        for day in DAY_NAMES:
            valid = weekly[day].isin(["0", "1", ""])
            tables.refuse_unless(valid, "calendar.txt", weekly[day], "Write 1 or 0.")
            weekly[day] = (weekly[day] == "1").astype(int)
        valid, mend = dated["exception_type"].isin(["1", "2"]), "Write 1 (added) or 2 (removed)."
        tables.refuse_unless(valid, "calendar_dates.txt", dated["exception_type"], mend)
        dated["exception_type"] = dated["exception_type"].astype(int)
        for column in ("start_date", "end_date"):
            weekly[column] = _as_gtfs_dates(weekly[column], "calendar.txt", tables)
        dated["date"] = _as_gtfs_dates(dated["date"], "calendar_dates.txt", tables)
        if weekly.empty and dated.empty:
            where = tables.where("calendar.txt")
            raise InputError(f"{where} and calendar_dates.txt are both missing or empty. Add one.")

        self.services = set(weekly["service_id"]) | set(dated["service_id"])
        self._feed = gtfs_kit.Feed(dist_units="km", calendar=weekly, calendar_dates=dated)
        self._weekly, self._added = weekly, dated[dated["exception_type"] == 1]
        runs = weekly[list(DAY_NAMES)].any(axis="columns")
        on_some_day = weekly.loc[runs & (weekly["start_date"] <= weekly["end_date"]), "service_id"]
        self.dormant_services = self.services - {*on_some_day, *self._added["service_id"]}
        self._changes = sorted({*weekly["start_date"], *weekly["end_date"], *dated["date"]})
        self._known: dict[tuple[int, int, bool], frozenset[str]] = {}

    def services_on(self, date: dt.date) -> frozenset[str]:
        # Between two dates that the calendar names, only the day of the week matters.
        text = date.isoformat().replace("-", "")
        position = bisect_right(self._changes, text)
        key = (position, date.weekday(), self._changes[position - 1] == text)
        if key not in self._known:
            self._known[key] = frozenset(self._feed.get_active_services(text))
        return self._known[key]

    def span(self, services: Mapping[str, int]) -> tuple[dt.date, dt.date] | None:
        """The first and last dates on which any of these services can run."""
        weekly = self._weekly[self._weekly["service_id"].isin(services)]
        added = self._added[self._added["service_id"].isin(services)]
        dates = sorted([*weekly["start_date"], *weekly["end_date"], *added["date"]])
        return (
            (dt.date.fromisoformat(dates[0]), dt.date.fromisoformat(dates[-1])) if dates else None
        )


def plan_week(
    calendar: Calendar, trips_by_service: Mapping[str, int], options: ReadOptions, reading: Reading
) -> list[dt.date]:
    """The dates of the planned week, or period, on which anything runs."""

    def load(week: list[dt.date]) -> tuple[int, ...]:
        services = map(calendar.services_on, week)
        return tuple(sum(trips_by_service.get(service, 0) for service in day) for day in services)

    span = calendar.span(trips_by_service)
    loads = {week[0]: load(week) for week in _weeks(*span)} if span else {}
    if not span or not any(map(sum, loads.values())):
        raise InputError(f"{reading.source.name} runs no trip on any date. Check its calendar.")
    typical = _most_typical(loads)
    usual = loads[typical]
    covers = Message("The feed runs from {first} to {last}.", first=str(span[0]), last=str(span[1]))

    if asked := options.date or options.week:
        week, why = week_of(asked), Message("as asked")
        if not (load([asked])[0] if options.date else sum(load(week))):
            when = f"on {asked}" if options.date else f"in the week of {week[0]}"
            raise InputError(f"{reading.source.name} has no trips {when}. {covers}")
    else:
        week, why = next_week(), Message("which is next week")
        outside = any(
            trips and not span[0] <= day <= span[1] for day, trips in zip(week, usual, strict=True)
        )
        if outside or not sum(load(week)) or _is_tail(week[0], loads, sum(usual), span[1]):
            week, why = week_of(typical), Message("the feed's most typical")
            reading.warn(
                "feed_not_current", Message("Next week is not covered. {covers}", covers=covers)
            )
    if options.date:
        planned = Message(
            "{weekday} {date}", weekday=weekday_term(options.date), date=str(options.date)
        )
    else:
        planned = Message("the week of {first} to {last}", first=str(week[0]), last=str(week[-1]))
    reading.inform("planned_week", Message("Planning {planned}, {why}.", planned=planned, why=why))
    dates = planned_dates(week, options.until)
    if options.until and options.until > span[1]:
        message = Message("Nothing is planned after {date}, when the feed ends.", date=str(span[1]))
        reading.warn("feed_ends", message)

    for date, trips, usually in zip(week, load(week), usual, strict=True):
        if abs(trips - usually) > usually / 5 and options.date in (None, date):
            message = Message(
                "{weekday} {date} has {trips:,} trips where {usual:,} are usual. It may be a "
                "holiday.",
                weekday=weekday_term(date),
                date=str(date),
                trips=int(trips),
                usual=int(usually),
            )
            reading.warn("unusual_day", message)
    return [date for date, trips in zip(dates, load(dates), strict=True) if trips]


def _is_tail(
    monday: dt.date, loads: Mapping[dt.date, tuple[int, ...]], usual: int, last: dt.date
) -> bool:
    """A thin week is a holiday if the timetable comes back, or the feed ends before it could."""
    full = [
        (date - monday).days // 7 for date, load in loads.items() if sum(load) >= THIN_SHARE * usual
    ]
    comes_back = any(0 <= weeks <= LONGEST_HOLIDAY_WEEKS for weeks in full)
    return not comes_back and not (-1 in full and (last - monday).days < 14)


def _weeks(first: dt.date, last: dt.date) -> list[list[dt.date]]:
    """Its weeks. Of an endless feed, those up to a year from now."""
    last = min(last, max(first, dt.date.today()) + dt.timedelta(366))
    weeks = min((last - week_of(first)[0]).days // 7 + 1, MOST_WEEKS_COMPARED)
    return [week_of(last - dt.timedelta(7 * back)) for back in range(weeks)]


def _most_typical(loads: Mapping[dt.date, tuple[int, ...]]) -> dt.date:
    """The week with the commonest trips per day, then the most ordinary, then the nearest."""
    busiest = max(map(sum, loads.values()))
    full = {monday: load for monday, load in loads.items() if sum(load) >= THIN_SHARE * busiest}
    seen, medians = (
        Counter(full.values()),
        [median(day) for day in zip(*full.values(), strict=True)],
    )

    def oddness(monday: dt.date) -> tuple[int, float, int, int]:
        distance = sum(
            abs(trips - usual) for trips, usual in zip(full[monday], medians, strict=True)
        )
        return (
            -seen[full[monday]],
            distance,
            -sum(full[monday]),
            abs((monday - next_week()[0]).days),
        )

    return min(full, key=oddness)


def _as_gtfs_dates(values: pd.Series, table: str, tables: TextTables) -> pd.Series:
    digits = values.str.replace(r"^(\d{4})[-/](\d\d)[-/](\d\d)$", r"\1\2\3", regex=True)
    real = {text for text in digits.unique() if _is_date(text)}
    tables.refuse_unless(digits.isin(real), table, values, "Write a date as YYYYMMDD.")
    return digits


def _is_date(text: str) -> bool:
    try:
        return len(text) == 8 and text.isdecimal() and dt.date.fromisoformat(text).year > 1000
    except ValueError:
        return False
