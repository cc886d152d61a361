"""Duties and their events."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

EventKind = Literal[
    "sign_on", "trip", "deadhead", "break", "idle", "sign_off", "travel", "pull_out", "pull_in"
]
BlockMode = Literal["free", "feed", "build", "joint"]
EMPTY_RUNNING: tuple[EventKind, ...] = ("deadhead", "pull_in", "pull_out")
DRIVING: tuple[EventKind, ...] = ("trip", *EMPTY_RUNNING)
MOVING: tuple[EventKind, ...] = (*EMPTY_RUNNING, "travel")


@dataclass(frozen=True, slots=True)
class Event:
    """One stretch of a duty. Only a break can be unpaid, and the gap of a split duty is one.
    A trip may be a part of one, where crews change in its middle."""

    kind: EventKind
    start_s: int
    end_s: int
    origin: str
    destination: str
    trip_id: str | None = None
    paid: bool = True

    @property
    def duration_s(self) -> int:
        return self.end_s - self.start_s

    @property
    def slot(self) -> tuple[int, int, str, str]:
        return self.start_s, self.end_s, self.origin, self.destination


@dataclass(frozen=True, slots=True)
class Duty:
    """One crew's working day. Its events follow each other without gap or overlap."""

    id: str
    events: tuple[Event, ...]
    split: bool = False
    duty_type: str | None = None
    """Its name, where the rules have types."""

    @property
    def start_s(self) -> int:
        return self.events[0].start_s

    @property
    def end_s(self) -> int:
        return self.events[-1].end_s

    @property
    def spread_s(self) -> int:
        return self.end_s - self.start_s

    @property
    def work_s(self) -> int:
        """The spread less unpaid time."""
        return self.spread_s - sum(event.duration_s for event in self.events if not event.paid)

    @property
    def trip_ids(self) -> tuple[str, ...]:
        return tuple(event.trip_id for event in self.events if event.trip_id is not None)

    def between_trips(self) -> list[tuple[Event, ...]]:
        """The events in each gap between two trips."""
        trips = [position for position, event in enumerate(self.events) if event.kind == "trip"]
        return [self.events[before + 1 : after] for before, after in pairwise(trips)]

    def seconds_in(self, *kinds: EventKind) -> int:
        return sum(event.duration_s for event in self.events if event.kind in kinds)


@dataclass(frozen=True, slots=True)
class Unassigned:
    """A trip that is in no duty, and what a scheduler can do about it."""

    trip_id: str
    reason: str
    part: tuple[int, int] | None = None
    """Its start and end, if only a part of the trip has no crew."""


@dataclass(frozen=True, slots=True)
class Charge:
    """A battery bus holds a charger. It drives there if it does not stand there anyway."""

    place: str
    start_s: int
    end_s: int


@dataclass(frozen=True, slots=True)
class Block:
    """One bus's trips, from the depot and back. A bus may run several blocks in a day."""

    id: str
    trip_ids: tuple[str, ...]
    depot: str | None = None
    """Its name, where the rules have depots."""
    vehicle_type: str | None = None
    """Its name, where the rules have types of bus."""
    charges: tuple[Charge, ...] = ()
    """In order of time, with those at the depot after it."""
    bus: str | None = field(default=None, compare=False)
    """Blocks that name the same battery bus run on it in turn. Other buses need no name."""


@dataclass(frozen=True, slots=True)
class Shift:
    """A trip runs so much later than it is timetabled, or with a minus, earlier."""

    trip_id: str
    seconds: int
    group: int = 0
    """From 1, the moves that save something together, once the groups before are made. It is 0 for
    a move that was given."""
    buses_saved: int = 0
    duties_saved: int = 0
    wages_saved: float = 0.0
    """By its group. The last includes any preferences, and is 0 unless the objective is pay."""


@dataclass(frozen=True, slots=True)
class Schedule:
    """The duties of one timetable, the trips that they leave uncovered, and the blocks that they
    are cut from. With no blocks, each crew takes a bus from the garage."""

    duties: tuple[Duty, ...]
    unassigned: tuple[Unassigned, ...] = ()
    blocks: tuple[Block, ...] = ()
    shifts: tuple[Shift, ...] = ()
    """The trips that it moves. Its events have the new times."""

    def next_in_block(self) -> dict[str, str]:
        """For each trip, the one that its bus runs next."""
        return {a: b for block in self.blocks for a, b in pairwise(block.trip_ids)}
