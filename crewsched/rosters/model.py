"""Dated duties and rosters."""

import datetime as dt
from dataclasses import dataclass

OFF = -1
"""In place of a duty's number."""


def dawns_s(date: dt.date, timezone: dt.tzinfo | None) -> list[int]:
    """In real seconds from the first, when each service day of its week begins, and the next
    Monday's. As in GTFS, that is twelve hours before noon, also when the clocks change."""
    monday = dt.datetime.combine(date, dt.time(12), timezone or dt.UTC) - dt.timedelta(
        date.weekday()
    )
    return [
        round((monday + dt.timedelta(day)).timestamp() - monday.timestamp()) for day in range(8)
    ]


@dataclass(frozen=True, slots=True, order=True)
class DatedDuty:
    """A duty on one date. Its times count from the start of that date."""

    date: dt.date
    start_s: int
    end_s: int
    paid_s: int
    line: str
    day_type: str
    duty_id: str
    depot: str = ""


@dataclass(frozen=True, slots=True)
class Roster:
    """One crew's week."""

    id: str
    duties: tuple[DatedDuty, ...]
    part_time: bool = False
    followed_by: str | None = None
    """In a rotation, the roster that its crew works next. Otherwise it repeats."""


@dataclass(frozen=True)
class Rostering:
    """Checked rosters, and a bound on their number."""

    rosters: tuple[Roster, ...]
    crews_lower_bound: int
    """No legal rosters for the same duties, with as many part-time crews, have fewer crews. With
    30 part-time crews, 52 means that at least 22 must be full-time. Rosters with fewer part-time
    crews may have fewer than 52 in all."""
