"""On which dates of the planned week each row of a table runs."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from connectors.inputs.day_names import MONDAY_TO_FRIDAY, Days, read_day_names
from connectors.inputs.days import name_days, next_week, planned_dates, week_of
from connectors.inputs.reading import Reading, ReadOptions
from connectors.inputs.tables.dates import is_date, read_dates
from connectors.inputs.tables.rows import TripRow
from connectors.inputs.terms import weekday_term
from crewsched import InputError
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import count, fold

When = Days | dt.date | str
"""A name that is not understood stays as it is."""
ANY_WEEKDAY = Days(MONDAY_TO_FRIDAY, is_vague=True)


class TableDay(NamedTuple):
    line: str
    day_type: str
    dates: tuple[dt.date, ...]
    rows: list[TripRow]


def table_days(rows: Sequence[TripRow], options: ReadOptions, reading: Reading) -> list[TableDay]:
    whens = _whens(rows, options)
    week = _planned_week(whens, options, reading)
    by_line: dict[str, dict[When, list[TripRow]]] = defaultdict(lambda: defaultdict(list))
    for row, when in zip(rows, whens, strict=True):
        by_line[row.cells["line"]][when].append(row)
    if unknown := list(dict.fromkeys(when for when in whens if isinstance(when, str))):
        message = Message(
            "These names are not known as days: {names}. Their trips are scheduled apart, on no "
            'date. Say what one is with --means "{name}=Mon-Fri"; a '
            "sheet's name may also be =line or =direction.",
            names=some(map(repr, unknown)),
            name=unknown[0],
        )
        reading.warn("unknown_days", message)
    return [
        day for line, groups in by_line.items() for day in _line_days(line, groups, week, reading)
    ]


def _whens(rows: Sequence[TripRow], options: ReadOptions) -> list[When]:
    meant = {day: options.meaning_of(day) for day in {row.cells["day_type"] for row in rows}}
    dates_as_days = {day for day in meant if is_date(meant[day])}
    known, spellings = read_day_names({*meant.values()}), dict[str, str]()
    dates_of = defaultdict(set)
    for row in rows:
        dates_of[row.cells["line"], row.cells["day_type"]].add(
            _date_of(row) * (not row.is_after_midnight)
        )

    def date(row: TripRow) -> str:
        """A day type that has one date needs none."""
        if (day := row.cells["day_type"]) in dates_as_days:
            return meant[day]
        return _date_of(row) * (not day or len(dates_of[row.cells["line"], day] - {""}) > 1)

    def named(day: str) -> When:
        return known[meant[day]] or spellings.setdefault(fold(day), day) if day else ANY_WEEKDAY

    dated = {date(row): row for row in rows if date(row)}
    readings = []
    for dates in read_dates(dated):
        whens = [
            _service_date(row, dates[date(row)]) if date(row) else named(row.cells["day_type"])
            for row in rows
        ]
        is_extra = dates_as_days and not all(isinstance(when, dt.date) for when in whens)
        readings.append((dates, whens if is_extra else _as_examples(rows, whens)))
    if not readings or readings[0][1] != readings[-1][1]:
        unread = (text for text in dated if not is_date(text))
        differing = (
            text for text in dated if readings and readings[0][0][text] != readings[1][0][text]
        )
        text = next(unread, None) or next(differing, min(dated))
        either = " or ".join(f"{dates[text]:%A %Y-%m-%d}" for dates, _ in readings)
        raise InputError(
            f"{dated[text].table.sheet.where}, row {dated[text].number}: the date {text!r} "
            f"{f'is {either}' if either else 'cannot be read'}. Write dates as YYYY-MM-DD."
        )
    return readings[0][1]


def _date_of(row: TripRow) -> str:
    return row.cells.get("date") or row.date


def _service_date(row: TripRow, date: dt.date) -> dt.date:
    return date - dt.timedelta(
        row.is_after_midnight and bool(row.date) and not row.cells.get("date")
    )


def _as_examples(rows: Sequence[TripRow], whens: list[When]) -> list[When]:
    """One weekday, one Saturday and one Sunday at most: each stands for every day of its kind."""
    pairs = zip(rows, whens, strict=True)
    dates = {when for row, when in pairs if isinstance(when, dt.date) and not row.is_after_midnight}
    if len({max(4, date.weekday()) for date in dates}) < len(dates):
        return whens

    def kind(date: dt.date) -> Days:
        day = (
            date if date in dates or not dates else min(dates, key=lambda other: abs(other - date))
        ).weekday()
        return ANY_WEEKDAY if day < 5 else Days(frozenset([day]))

    return [kind(when) if isinstance(when, dt.date) else when for when in whens]


def _planned_week(whens: list[When], options: ReadOptions, reading: Reading) -> list[dt.date]:
    week = week_of(asked) if (asked := options.date or options.week) else next_week()
    weeks = Counter(week_of(when)[0] for when in whens if isinstance(when, dt.date))
    if (
        not asked
        and not weeks[week[0]]
        and not any(isinstance(when, Days) for when in whens)
        and weeks
    ):
        week = week_of(max(weeks, key=lambda monday: (weeks[monday], monday)))
        message = Message(
            "No row is of next week, so that of {date} is planned.", date=str(week[0])
        )
        reading.warn("table_not_current", message)
    dates = planned_dates(week, options.until)
    if others := sum(
        isinstance(when, dt.date) and not dates[0] <= when <= dates[-1] for when in whens
    ):
        message = Message(
            "Left out {trips} of other weeks than that of {date}. Choose one with --week.",
            trips=count(others, "trip"),
            date=str(week[0]),
        )
        reading.warn("other_dates", message)
    return dates


def _line_days(
    line: str, groups: dict[When, list[TripRow]], week: list[dt.date], reading: Reading
) -> Iterator[TableDay]:
    running: dict[dt.date, set[When]] = {}
    for date in week:
        applying = [
            when
            for when in groups
            if when == date or (isinstance(when, Days) and date.weekday() in when.numbers)
        ]
        running[date] = set(applying) - set(_replaced(line, date, applying, groups, reading))
    for day_type, dates in name_days(running).items():
        rows = [row for when in groups if when in running[dates[0]] for row in groups[when]]
        yield TableDay(line, day_type, dates, rows)
    yield from (
        TableDay(line, when, (), group) for when, group in groups.items() if isinstance(when, str)
    )


def _replaced(
    line: str, date: dt.date, whens: list[When], groups: dict[When, list[TripRow]], reading: Reading
) -> Iterator[When]:
    """A day's own trips are extras, unless they repeat the usual ones, or stand beside `weekday`
    and fill the day as those do."""
    day_rows = [
        row
        for when in whens
        if not isinstance(when, Days) or len(when.numbers) == 1
        for row in groups[when]
    ]
    for when in whens if day_rows else ():
        if not isinstance(when, Days) or when.numbers != MONDAY_TO_FRIDAY:
            continue
        usual = groups[when]
        repeats = len({*map(_slot, day_rows)} & {*map(_slot, usual)})
        is_whole = 2 * len(day_rows) >= len(usual) and _fills(day_rows, usual)
        name = usual[0].cells["day_type"] or "weekday"
        found = {"line": line, "weekday": weekday_term(date), "name": name}
        if 2 * repeats > len(usual) or (when.is_vague and is_whole):
            message = Message(
                "Line {line} on {weekday} has a timetable of its own, in place of {name!r}.",
                **found,
            )
            reading.inform("own_day", message)
            yield when
        elif when.is_vague or is_whole:
            message = Message(
                "Line {line} on {weekday} runs its {trips} on top of those of {name!r}. If not, "
                'give their days: --means "{name}=Mon-Thu".',
                trips=count(len(day_rows), "trip"),
                **found,
            )
            reading.warn("extra_trips", message)


def _slot(row: TripRow) -> tuple[int, str]:
    return row.start_s, fold(row.cells["origin"])


def _fills(day_rows: list[TripRow], usual: list[TripRow]) -> bool:
    """Whether they share half of the usual hours."""
    (begin, end), (first, last) = (
        (min(row.start_s for row in rows), max(row.end_s for row in rows))
        for rows in (day_rows, usual)
    )
    return 2 * (min(end, last) - max(begin, first)) >= last - first
