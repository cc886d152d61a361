"""A plan being edited: who drives what, when, and on which bus. It may be illegal."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple, TypeVar

from crewsched.model.schedule import Block
from crewsched.network.tasks import Task, TaskKey

Work = tuple[TaskKey, ...]
Item = TypeVar("Item")


class DraftDuty(NamedTuple):
    work: Work
    """In order of time."""
    duty_type: str | None = None
    pinned: bool = False


class Change(NamedTuple):
    """What differs, by id. None takes a duty, a block or a trip's move away."""

    duties: Mapping[str, DraftDuty | None] = MappingProxyType({})
    blocks: Mapping[str, Block | None] = MappingProxyType({})
    shifts: Mapping[str, int | None] = MappingProxyType({})

    def __bool__(self) -> bool:
        return bool(self.duties or self.blocks or self.shifts)


class Draft(NamedTuple):
    duties: Mapping[str, DraftDuty]
    blocks: Mapping[str, Block]
    shifts: Mapping[str, int]
    """The seconds by which trips run later than they are timetabled."""

    def after(self, change: Change) -> "Draft":
        return Draft(
            _changed(self.duties, change.duties),
            _changed(self.blocks, change.blocks),
            _changed(self.shifts, change.shifts),
        )

    def change_to(self, other: "Draft") -> Change:
        return Change(
            differing(self.duties, other.duties),
            differing(self.blocks, other.blocks),
            differing(self.shifts, other.shifts),
        )

    def key_in(self, other: "Draft", key: TaskKey) -> TaskKey:
        """That of one of its tasks in another draft, where the trip may have another time."""
        trip_id, start_s = key
        return trip_id, start_s - self.shifts.get(trip_id, 0) + other.shifts.get(trip_id, 0)

    def holders(self) -> dict[TaskKey, str]:
        """The duty of each task that has one."""
        return {key: name for name, duty in self.duties.items() for key in duty.work}


def work_in(tasks: Iterable[Task]) -> Work:
    return tuple(task[:2] for task in tasks)


def differing(before: Mapping[str, Item], after: Mapping[str, Item]) -> dict[str, Item | None]:
    names = {**before, **after}
    return {name: after.get(name) for name in names if before.get(name) != after.get(name)}


def _changed(items: Mapping[str, Item], changes: Mapping[str, Item | None]) -> Mapping[str, Item]:
    if not changes:
        return items
    return {name: item for name, item in {**items, **changes}.items() if item is not None}
