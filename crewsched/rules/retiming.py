"""Which trips may move, and how far."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from crewsched.model.matching import LONGEST_RETIMING_S
from crewsched.model.timetable import Trip
from crewsched.rules.validation import Checked
from crewsched.rules.values import Amount, Minutes, ServiceTime, Values, in_order
from crewsched.text import MINUTE, seconds_of


class RetimeRules(Checked):
    """Moving a trip by whole minutes, to save buses or crews. It needs --blocks build or joint."""

    max_minutes: Annotated[int, Field(ge=0, le=LONGEST_RETIMING_S // MINUTE)] = 0
    """How much earlier or later a trip may run. With 0, none moves."""
    lines: list[str] = Field(default_factory=list)
    """The lines whose trips may move. With neither lines nor trips, all may."""
    trips: list[str] = Field(default_factory=list)
    """Trips that may move besides, by id."""
    except_trips: list[str] = Field(default_factory=list)
    """Trips that may not."""
    start: ServiceTime = "00:00"
    """Only those that are timetabled to leave at this time or later."""
    end: ServiceTime = "47:59"
    """And no later than this."""
    max_headway_change_minutes: Minutes | None = None
    """How much the time between two departures of a line from a stop may grow or shrink."""
    first_and_last: bool = False
    """Whether a line's first and last departure from each stop may move."""
    timed_transfers: bool = False
    """Whether trips may move that a feed ties by a timed transfer."""
    cost_per_trip: Amount = 0.0
    """Of each trip that moves, to weigh against what buses and wages cost."""
    cost_per_minute: Amount = 0.0
    """Of each minute that a trip moves."""

    def covers(self, trip: Trip) -> bool:
        is_listed = trip.line in self.lines or trip.id in self.trips or not self.lines + self.trips
        is_in_time = seconds_of(self.start) <= trip.start_s < seconds_of(self.end) + MINUTE
        return is_listed and is_in_time and trip.id not in self.except_trips

    def cost_of(self, seconds: int) -> float:
        return self.cost_per_trip * bool(seconds) + self.cost_per_minute * abs(seconds) / MINUTE


def contradictions(values: Values) -> Iterator[str]:
    yield from in_order(values, "retime.start", "retime.end")
