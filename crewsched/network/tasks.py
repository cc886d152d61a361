"""The least work that one crew must drive."""

from collections.abc import Iterable
from typing import NamedTuple

from crewsched.model.schedule import Event
from crewsched.network.travel_times import Depot

Part = tuple[str, int, int]
"""A trip's id, and the start and the end of what one crew drives of it."""
TaskKey = tuple[str, int]
"""The id of a task's trip, and its start. They are the same under any blocks."""

_OF_THE_START = (
    *("id", "start_s", "origin", "starts_trip", "taken_at", "before"),
    *("is_taken_over", "stood_s", "opens_block"),
)


class Task(NamedTuple):
    """A trip, or its part between two relief points."""

    id: str
    """Of the trip."""
    start_s: int
    end_s: int
    origin: str
    destination: str
    starts_trip: bool
    ends_trip: bool
    bus: str | None
    """Its block. Without blocks, a crew keeps a bus from one trip to the next."""
    depot: Depot | None
    taken_at: str
    """Where its crew takes the bus."""
    left_at: str
    """Where its crew may leave it."""
    before: tuple[Event, ...] = ()
    """What its crew must drive empty, before it and after it."""
    after: tuple[Event, ...] = ()
    is_taken_over: bool = False
    """Whether its bus comes to it from another task."""
    successor: tuple[str, int] | None = None
    """The id and the start of the task that its bus must run next."""
    stood_s: int = 0
    """How long its bus stands away from the depot, before it and after it."""
    stands_s: int = 0
    recovery_s: int = 0
    """The least layover after it."""
    opens_block: bool = False
    """Whether its bus begins a block with it, or comes out of the depot again."""
    closes_block: bool = False

    @property
    def duration_s(self) -> int:
        return self.end_s - self.start_s

    @property
    def from_s(self) -> int:
        return self.before[0].start_s if self.before else self.start_s

    @property
    def until_s(self) -> int:
        return self.after[-1].end_s if self.after else self.end_s

    @property
    def driving_s(self) -> int:
        """Its crew may also have to wait, while the bus charges on its way out or home."""
        waits = (event for event in (*self.before, *self.after) if event.kind == "idle")
        return self.until_s - self.from_s - sum(event.duration_s for event in waits)

    @property
    def brings_bus(self) -> bool:
        return self.bus is None and self.starts_trip

    @property
    def keeps_bus(self) -> bool:
        return self.bus is None and self.ends_trip

    @property
    def is_from_home(self) -> bool:
        """Whether its crew takes the bus at its depot."""
        return self.depot is not None and self.taken_at == self.depot.stop

    @property
    def is_to_home(self) -> bool:
        return self.depot is not None and self.left_at == self.depot.stop

    @property
    def event(self) -> Event:
        return Event("trip", self.start_s, self.end_s, self.origin, self.destination, self.id)


def joined(tasks: Iterable[Task]) -> list[Task]:
    """With the parts of a trip that follow each other made one."""
    result: list[Task] = []
    for task in tasks:
        if result and not task.starts_trip and result[-1].successor == (task.id, task.start_s):
            result[-1] = as_one([result[-1], task])
        else:
            result.append(task)
    return result


def as_one(tasks: list[Task]) -> Task:
    """From the start of the first to the end of the last."""
    if len(tasks) == 1:
        return tasks[0]
    return tasks[-1]._replace(**{name: getattr(tasks[0], name) for name in _OF_THE_START})
