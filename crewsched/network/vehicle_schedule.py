"""The work that crews must do: each trip or part of one, with the empty running that its bus needs.

This follows from the timetable, the blocks and the depots, before any duty is made.
"""

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from functools import cached_property
from itertools import pairwise
from typing import cast, get_args

from crewsched.model.schedule import Block
from crewsched.model.timetable import Timetable, Trip
from crewsched.model.travel_times import Mode
from crewsched.network.detours import by_charger
from crewsched.network.fleets import Fleet, fleets_of
from crewsched.network.tasks import Part, Task, TaskKey
from crewsched.network.travel_times import Connection, Depot, TravelTimes
from crewsched.rules import Rules


class VehicleSchedule:
    def __init__(
        self,
        timetable: Timetable,
        rules: Rules,
        blocks: tuple[Block, ...] = (),
        depot_of_line: Mapping[str, str] | None = None,
    ) -> None:
        """Blocks must name their depot and their type, where the rules have those."""
        self.timetable, self.rules = timetable, rules
        self.travel_times = TravelTimes(timetable, rules)
        self.fleets = fleets_of(self.travel_times)
        self._depot_of_line = depot_of_line or {}
        self._set_blocks(blocks)

    def _set_blocks(self, blocks: tuple[Block, ...]) -> None:
        self.blocks = blocks
        self.block_of = {trip_id: block for block in self.blocks for trip_id in block.trip_ids}
        self._next = dict(pair for block in blocks for pair in pairwise(block.trip_ids))
        self._previous = {after: before for before, after in self._next.items()}
        self._tasks: dict[str, list[Task]] = {}

    def with_blocks(self, blocks: Iterable[Block]) -> "VehicleSchedule":
        """The tasks of the blocks that it has already are not worked out again."""
        other = copy(self)
        other.__dict__.pop("tasks", None)
        other._set_blocks(tuple(blocks))
        other._tasks = {
            trip_id: self._tasks[trip_id]
            for trip_id, block in other.block_of.items()
            if trip_id in self._tasks and self.block_of.get(trip_id) is block
        }
        return other

    def only(self, trips: Iterable[Trip]) -> "VehicleSchedule":
        """The work of some of the trips, as it is here."""
        part = copy(self)
        part.timetable = self.timetable.with_trips(trips)
        part.__dict__.pop("tasks", None)
        return part

    @cached_property
    def tasks(self) -> list[Task]:
        """In the order in which their crews begin them."""
        every = (task for trip in self.timetable.trips for task in self.tasks_of(trip.id))
        return sorted(every, key=lambda task: task.from_s)

    def tasks_of(self, trip_id: str) -> list[Task]:
        if trip_id not in self._tasks:
            self._tasks[trip_id] = list(self.cut(self._whole(self.timetable.trip(trip_id))))
        return self._tasks[trip_id]

    def task(self, key: TaskKey) -> Task:
        for task in self.tasks_of(key[0]):
            if task.start_s == key[1]:
                return task
        raise KeyError(key)

    def tasks_in(self, work: Iterable[str | Part]) -> list[Task]:
        """Those of whole trips, and those whose middle lies in a part, in order."""
        tasks: list[Task] = []
        for entry in work:
            if isinstance(entry, str):
                tasks += self.tasks_of(entry)
            else:
                trip_id, start_s, end_s = entry
                every = self.tasks_of(trip_id)
                tasks += (
                    task for task in every if 2 * start_s < task.start_s + task.end_s <= 2 * end_s
                )
        return sorted(tasks, key=lambda task: task[1:5])

    def trips_of(self, block: Block) -> list[Trip]:
        return list(map(self.timetable.trip, block.trip_ids))

    def fleet_of(self, block: Block) -> Fleet:
        return self.fleets.get((block.depot, block.vehicle_type)) or Fleet()

    def parted_journeys(self) -> list[tuple[str, str]]:
        """The trips of a through journey that these blocks do not run in a row, if they run one."""
        in_a_row = {pair for block in self.blocks for pair in pairwise(block.trip_ids)}
        ties = (tie for tie in self.timetable.through.items() if self.block_of.keys() & tie)
        return [tie for tie in ties if tie not in in_a_row]

    def is_one_place(self, here: str, there: str, times_s: tuple[int, ...]) -> bool:
        """Whether a bus or a crew needs no time from one to the other, at any of these times."""
        if here not in self.travel_times or there not in self.travel_times:
            return here == there
        modes = get_args(Mode)
        return any(
            self.travel_times.seconds(here, there, mode, at) == 0
            for mode in modes
            for at in times_s
        )

    def _whole(self, trip: Trip) -> Task:
        if not self.blocks:
            depot = self.travel_times.depots.get(self._depot_of_line.get(trip.line, ""))
            ends, recovery_s = (trip.origin, trip.destination), self.travel_times.recovery_s(trip)
            return Task(trip.id, *trip.slot, True, True, None, depot, *ends, recovery_s=recovery_s)
        block = self.block_of.get(trip.id) or Block(trip.id, (trip.id,))
        depot = self.travel_times.depots.get(block.depot or "")
        previous, following = (
            self.timetable.trip(neighbours[trip.id]) if trip.id in neighbours else None
            for neighbours in (self._previous, self._next)
        )
        inward, onward = self.way(block, previous, trip), self.way(block, trip, following)
        return self.in_block(trip, depot, inward, onward)._replace(
            bus=block.id,
            is_taken_over=previous is not None,
            successor=(following.id, following.start_s) if following else None,
        )

    def way(self, block: Block, before: Trip | None, after: Trip | None) -> Connection:
        """Between two trips of a block, where None is its start or its end."""
        depot = self.travel_times.depots.get(block.depot or "")
        if before and after:
            plain = self.travel_times.connection(before, after, depot)
        else:
            plain = self.opening(after, depot) if after else self.closing(cast(Trip, before), depot)
        if not (block.charges and depot):
            return plain
        return by_charger(plain, block.charges, (before, after), depot, self.travel_times)

    def ways_of(self, block: Block) -> list[Connection]:
        """One before each of its trips, and one after the last."""
        return [self.way(block, *gap) for gap in pairwise((None, *self.trips_of(block), None))]

    def in_block(
        self, trip: Trip, depot: Depot | None, inward: Connection, onward: Connection
    ) -> Task:
        """A whole trip, in a block of its own."""
        return Task(
            trip.id,
            *trip.slot,
            starts_trip=True,
            ends_trip=True,
            bus=trip.id,
            depot=depot,
            taken_at=inward.place,
            left_at=onward.place,
            before=inward.arriving,
            after=onward.leaving,
            stood_s=inward.stands_s,
            stands_s=onward.stands_s,
            recovery_s=self.travel_times.recovery_s(trip),
            opens_block=inward.by_depot,
            closes_block=onward.by_depot,
        )

    def opening(self, trip: Trip, depot: Depot | None) -> Connection:
        """Of a block that begins with this trip."""
        if not depot:
            return Connection(trip.origin, by_depot=True)
        if (arriving := self.travel_times.pull_out(depot, trip.origin, trip.start_s)) is None:
            raise self.travel_times.no_way(depot, trip, trip)
        return Connection(depot.stop, (), arriving, by_depot=True)

    def closing(self, trip: Trip, depot: Depot | None) -> Connection:
        if not depot:
            return Connection(trip.destination, by_depot=True)
        if (leaving := self.travel_times.pull_in(depot, trip.destination, trip.end_s)) is None:
            raise self.travel_times.no_way(depot, trip, trip)
        return Connection(depot.stop, leaving, by_depot=True)

    def cut(self, whole: Task) -> Iterator[Task]:
        """At the relief points that it passes."""
        rule, rest = self.rules.vehicle, whole
        trip, names = self.timetable.trip(whole.id), rule.relief_points * rule.mid_trip_reliefs
        for place, at_s in self.travel_times.platforms.calls_at(names, trip):
            if rest.start_s < at_s < rest.end_s:
                part = rest._replace(end_s=at_s, destination=place.id, left_at=place.id, after=())
                part = part._replace(ends_trip=False, stands_s=0, recovery_s=0)
                yield part._replace(successor=(whole.id, at_s), closes_block=False)
                rest = rest._replace(start_s=at_s, origin=place.id, taken_at=place.id, before=())
                rest = rest._replace(starts_trip=False, is_taken_over=True, stood_s=0)
                rest = rest._replace(opens_block=False)
        yield rest
