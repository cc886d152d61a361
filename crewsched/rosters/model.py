"""Dated duties and rosters."""

import datetime as dt
from dataclasses import dataclass

from crewsched.text import DAY

WEEK = 7 * DAY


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


@dataclass(frozen=True, slots=True)
class Roster:
    """One crew's week."""

    id: str
    duties: tuple[DatedDuty, ...]


@dataclass(frozen=True)
class Rostering:
    """Checked rosters. No legal rosters for the same duties are fewer than the bound."""

    rosters: tuple[Roster, ...]
    crews_lower_bound: int
