"""What the families of bus rules know in common. Trips go by their numbers, in order of departure,
and times are seconds."""

from collections.abc import Sequence
from typing import NamedTuple

from crewsched.model.timetable import Trip
from crewsched.network.fleets import Fleet
from crewsched.network.travel_times import TravelTimes

NONE = -1
NEVER = 10**9
"""The travel time where there is no way, and a limit that is not set."""


class Setting(NamedTuple):
    """What the families make their limits from."""

    trips: Sequence[Trip]
    fleets: Sequence[Fleet]
    times: TravelTimes


class TripRow(NamedTuple):
    start: int
    end: int
    first_later: int
    """The first trip to start once this one has ended."""


class Position:
    """Where a trip lies in its block."""

    before: int
    after: int
    """NONE at either end of the block."""
    fleet: int
    """NONE if it has no bus."""
    empty: int
    """What its bus then drives: to the next trip, or to the depot at the end of the block."""
    by_depot: bool
    """Whether the way to the next trip is a pull-in and a pull-out."""
