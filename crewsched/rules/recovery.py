"""Layover that is kept so that a late trip does not delay the next."""

import math

from pydantic import Field

from crewsched.model.places import Place
from crewsched.model.timetable import Trip
from crewsched.rules.validation import Checked
from crewsched.rules.values import Minutes, ServiceTime, Share, SomeMinutes
from crewsched.text import MINUTE, seconds_of


class RecoveryCase(Checked):
    """Recovery after the trips of some lines that end at some terminals, between two times."""

    lines: list[str] = Field(default_factory=list)
    terminals: list[str] = Field(default_factory=list)
    start: ServiceTime | None = None
    end: ServiceTime | None = None
    minutes: Minutes = 0
    share: Share = 0.0

    def applies_to(self, trip: Trip, terminal: Place) -> bool:
        return (
            (not self.lines or trip.line in self.lines)
            and (not self.terminals or terminal.is_among(self.terminals))
            and (self.start is None or seconds_of(self.start) <= trip.end_s)
            and (self.end is None or trip.end_s <= seconds_of(self.end))
        )


class RecoveryRules(Checked):
    """The least layover after a trip, on top of any deadhead, for its bus and for its crew."""

    minutes: Minutes = 0
    """After every trip."""
    share: Share = 0.0
    """And this share of the trip's length."""
    cases: list[RecoveryCase] = Field(default_factory=list)
    """Exceptions: [{ lines = ["165"], terminals = ["Centro"], start = "16:00", minutes = 8 }]"""
    preferred_minutes: SomeMinutes = 10
    """A shorter layover is tight, for preference.per_tight_layover."""

    def after_s(self, trip: Trip, terminal: Place) -> int:
        """The last case that applies is the one that holds."""
        cases = (case for case in reversed(self.cases) if case.applies_to(trip, terminal))
        holding = next(cases, self)
        return holding.minutes * MINUTE + math.ceil(holding.share * trip.duration_s - 1e-9)
