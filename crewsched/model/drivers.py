"""Named drivers, what they ask for, and what they get."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from crewsched.model.rosters import DatedDuty


class Driver(NamedTuple):
    id: str
    seniority: int
    """The lowest chooses first."""
    name: str = ""
    depots: tuple[str, ...] = ()
    lines: tuple[str, ...] = ()
    vehicle_types: tuple[str, ...] = ()
    """The only ones that they may work at or drive. None listed means all."""


class Leave(NamedTuple):
    first: dt.date
    last: dt.date


class Staff(NamedTuple):
    drivers: Sequence[Driver]
    bids: Mapping[str, Sequence[str]]
    """By driver: the ids of rosters, best first."""
    leave: Mapping[str, Sequence[Leave]]


class Award(NamedTuple):
    """The roster that a driver holds when the sign-up begins, and why."""

    driver_id: str
    roster_id: str | None
    """None for a driver who is spare on any day."""
    reason: str
    bids: Sequence[tuple[str, str]] = ()
    """Each roster that they asked for, down to the one that they got, with what came of it."""


Cause = Literal["leave", "vacant", "rules"]
"""Why a duty needs cover: its roster's driver is away, it has none, or theirs may not work it."""


class Assignment(NamedTuple):
    duty: DatedDuty
    roster_id: str
    driver_id: str | None
    """None if it is open."""
    cause: Cause | None = None
    reason: str | None = None
    """Why it is open."""
