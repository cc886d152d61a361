"""Dated duties and rosters."""

import datetime as dt
from dataclasses import dataclass, field
from functools import lru_cache

from crewsched.text import HOUR

OFF = -1
"""In place of a duty's number."""


@lru_cache(maxsize=1 << 10)
def dawn_s(date: dt.date, timezone: dt.tzinfo | None) -> int:
    """When a service day begins, in real seconds since 1970. As in GTFS, that is twelve hours
    before noon, also when the clocks change."""
    return round(dt.datetime.combine(date, dt.time(12), timezone or dt.UTC).timestamp()) - 12 * HOUR


def dawns_s(date: dt.date, timezone: dt.tzinfo | None) -> list[int]:
    """From the first, when each service day of its week begins, and the next Monday's."""
    dawns = [dawn_s(date + dt.timedelta(day - date.weekday()), timezone) for day in range(8)]
    return [dawn - dawns[0] for dawn in dawns]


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
    duty_type: str | None = field(default=None, compare=False)
    wage: float = field(default=0.0, compare=False)
    overtime_s: int = field(default=0, compare=False)
    """What of its paid time earns a premium already, and so no weekly one."""
    lines: tuple[str, ...] = field(default=(), compare=False)
    vehicle_types: tuple[str, ...] = field(default=(), compare=False)
    """What its driver must be qualified for. With no lines, that is `line`."""


@dataclass(frozen=True, slots=True)
class Roster:
    """One crew's week."""

    id: str
    duties: tuple[DatedDuty, ...]
    part_time: bool = False
    followed_by: str | None = None
    """In a rotation, the roster that its crew works next. Otherwise it repeats."""
    kind: str | None = None
    """Its name, where the rules have kinds of roster."""
    wage: float = field(default=0.0, compare=False)
    """That of its duties, with the weekly guarantee and overtime."""


@dataclass(frozen=True, slots=True)
class Spare:
    """The week of a crew that stands by to cover for others."""

    id: str
    weekdays: tuple[int, ...]
    """Monday is 0."""
    depot: str = ""


@dataclass(frozen=True)
class Rostering:
    """Checked rosters, and a bound on their number."""

    rosters: tuple[Roster, ...]
    crews_lower_bound: int
    """No legal rosters for the same duties, with as many part-time crews, have fewer crews. With
    30 part-time crews, 52 means that at least 22 must be full-time. Rosters with fewer part-time
    crews may have fewer than 52 in all."""
    wages_lower_bound: float = 0.0
    """No legal rosters for the same duties have less in wages."""
    spares: tuple[Spare, ...] = ()
    """They count in neither bound."""
