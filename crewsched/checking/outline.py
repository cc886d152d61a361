"""A duty as the rules see it: its two ends, its trips, and the gaps between them."""

from dataclasses import dataclass
from typing import NamedTuple

from crewsched.checking.wording import stop_name
from crewsched.model.schedule import Event
from crewsched.network.tasks import Task
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import clock


class Pause(NamedTuple):
    start_s: int
    end_s: int
    paid: bool = True

    @property
    def duration_s(self) -> int:
        return self.end_s - self.start_s


class Placed(NamedTuple):
    """A break that a family of rules puts into a duty, and the position of its gap."""

    gap: int
    pause: Pause


class Gap(NamedTuple):
    """The time between two trips."""

    before: Task
    after: Task
    leaving: tuple[Event, ...]
    """What it drives or travels before it is free."""
    arriving: tuple[Event, ...]
    """And after."""
    has_way: bool
    """Whether it can get to the next trip at all."""
    moves: bool
    """Whether that trip begins somewhere else than where the crew could leave its bus."""
    place: str
    """Where it is free."""
    free: Pause
    """What is left after getting there. It ends before it starts if there is too little time."""
    pause: Pause
    """As much of that as may serve as a break."""
    is_split: bool = False
    by_depot: bool = False
    """Whether the crew goes there, though no block takes its bus there."""

    @property
    def free_s(self) -> int:
        return self.free.duration_s

    @property
    def stays_on_bus(self) -> bool:
        keeps_it = self.before.keeps_bus or self.after.brings_bus
        return keeps_it or self.before.successor == (self.after.id, self.after.start_s)

    def seconds_in(self, kind: str) -> int:
        return sum(e.duration_s for e in (*self.leaving, *self.arriving) if e.kind == kind)

    def at(self, vehicles: VehicleSchedule) -> dict[str, str]:
        """The arguments `stop` and `time` of a message: where and from when the crew is free."""
        stop = stop_name(self.place, vehicles.travel_times)
        return {"stop": stop, "time": clock(self.free.start_s)}


class End(NamedTuple):
    """Where a crew signs on or off, and what lies between that and its trips."""

    place: str
    moves: tuple[Event, ...]
    has_way: bool = True


@dataclass(frozen=True)
class Outline:
    trips: list[Task]
    """As much of each as the crew drives at a stretch."""
    gaps: list[Gap]
    start_s: int
    end_s: int
    opening: End
    closing: End
    vehicles: VehicleSchedule
    rules: Rules
    """Those of its type."""

    @property
    def spread_s(self) -> int:
        return self.end_s - self.start_s

    @property
    def splits(self) -> list[Gap]:
        return [gap for gap in self.gaps if gap.is_split]

    @property
    def can_be_driven(self) -> bool:
        """If not, no events could fill the duty, and one finding of `travel` gives the cause."""
        return all(gap.free_s >= 0 for gap in self.gaps)
