"""A draft as `check` sees it. Only what differs from an earlier verdict is judged again."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import starmap
from typing import NamedTuple

from crewsched.checking import integrity
from crewsched.checking.allotting import vehicle_schedule_of
from crewsched.checking.buses import (
    charging_buses,
    follow_buses,
    judge_battery,
    judge_block,
    judge_chargers,
    judge_sizes,
    spans_of,
)
from crewsched.checking.check import schedule_breaches, shift_breaches
from crewsched.checking.rules import duty_types, splits
from crewsched.checking.rules.fleets import Span, span
from crewsched.editing.draft import Change, Draft, DraftDuty, work_in
from crewsched.editing.judged import JudgedDuty, judged_as
from crewsched.messages import Message
from crewsched.model.breach import Breach
from crewsched.model.buses import Bus, DrivenBlock
from crewsched.model.schedule import Block, Duty, Schedule, Shift, Unassigned
from crewsched.model.timetable import Timetable
from crewsched.network.fleets import Fleet
from crewsched.network.tasks import Task, TaskKey
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import HOUR, natural_order
from crewsched.vehicles.buses import buses_of, days_of

_LEFT_BY_HAND = Message("It was left without a crew in the editor.")
_LEFT_BEFORE = Message("Before the plan was edited: {reason}", reason="")


class Figures(NamedTuple):
    """Under the names of `Kpis`."""

    duties: int
    vehicles: int
    unassigned: int
    wage_cost: float
    cost: float
    paid_hours: float


class Quota(NamedTuple):
    name: str | None
    """Of a type of duty. None stands for the split duties."""
    number: int
    least: int
    most: int


@dataclass(frozen=True, eq=False)
class _JudgedBlock:
    block: Block
    vehicles: VehicleSchedule
    of_bus: dict[tuple[Block, ...], list[Breach]] = field(default_factory=dict)
    """What is wrong with the battery, for each day that has begun with this block."""

    @cached_property
    def breaches(self) -> list[Breach]:
        return list(judge_block(self.block, self.vehicles))

    @cached_property
    def span(self) -> Span:
        trips, fleet = self.vehicles.trips_of(self.block), self.vehicles.fleet_of(self.block)
        return span(trips, fleet, self.vehicles.travel_times)


class Verdict:
    """Begin with `verdict_on`, and go on with `after`."""

    def __init__(
        self,
        draft: Draft,
        vehicles: VehicleSchedule,
        known: Sequence["Verdict"],
        given: Schedule | None = None,
    ) -> None:
        """`known` ends with the published plan. That one has none, and is `given` instead."""
        self.draft, self.vehicles, self.rules = draft, vehicles, vehicles.rules
        self.published: Verdict = known[-1] if known else self
        self._given: Schedule = given or self.published._given
        self.duties = dict(self._judge_duties(known))
        at_same_times = [one for one in known if one.vehicles.timetable is vehicles.timetable]
        self._blocks: dict[str, _JudgedBlock] = {
            name: _same_block(block, at_same_times) or _JudgedBlock(block, vehicles)
            for name, block in draft.blocks.items()
        }
        self._followed: dict[str, tuple[object, list[Breach]]] = (
            dict(known[0]._followed) if known else {}
        )
        has_same_blocks = bool(known) and known[0].vehicles is vehicles
        self._is_sound: bool = has_same_blocks and known[0]._is_sound
        """Whether its blocks are known to hold every trip, and none of them to overlap."""

    def after(self, change: Change) -> "Verdict":
        draft, vehicles = self.draft.after(change), self.vehicles
        if change.blocks:
            order = {name: at for at, name in enumerate(self.published.draft.blocks)}
            blocks = sorted(
                draft.blocks.values(), key=lambda b: (order.get(b.id, len(order)), b.id)
            )
            vehicles = vehicles.with_blocks(blocks)
        if change.shifts:
            timetable = vehicles.timetable.unmoved.retimed(starmap(Shift, draft.shifts.items()))
            vehicles = VehicleSchedule(timetable, self.rules, vehicles.blocks)
        return Verdict(draft, vehicles, (self, self.published))

    def tasks(self, work: Iterable[TaskKey]) -> list[Task]:
        """In the order of a duty."""
        return in_order(map(self.vehicles.task, work))

    def as_published(self, key: TaskKey) -> TaskKey:
        return self.draft.key_in(self.published.draft, key)

    def as_drafted(self, published_key: TaskKey) -> TaskKey:
        return self.published.draft.key_in(self.draft, published_key)

    def others(self, names: Collection[str]) -> list[Duty]:
        return [judged.duty for name, judged in self.duties.items() if name not in names]

    @cached_property
    def holders(self) -> Mapping[TaskKey, str]:
        return self.draft.holders()

    @cached_property
    def tray(self) -> list[Task]:
        """The work that has no crew."""
        every = self.published.vehicles.tasks
        if sum(len(duty.work) for duty in self.draft.duties.values()) == len(every):
            return []
        keys = map(self.as_drafted, work_in(every))
        return self.tasks(key for key in keys if key not in self.holders)

    @cached_property
    def excused(self) -> list[Task]:
        """What of the tray may be published so: all, if it is no more than the published plan left.
        Otherwise only what that plan left too."""
        left = set(map(self.as_drafted, work_in(self.published.tray)))
        return [task for task in self.tray if len(self.tray) <= len(left) or task[:2] in left]

    @cached_property
    def schedule(self) -> Schedule:
        reasons = {(u.trip_id, u.part and u.part[0]): u.reason for u in self._given.unassigned}

        def unassigned(task: Task) -> Unassigned:
            reason = reasons.get(self.as_published(task[:2])) or reasons.get((task.id, None))
            is_whole = task.starts_trip and task.ends_trip
            return Unassigned(task.id, _as_of_then(reason), None if is_whole else task[1:3])

        duties = tuple(judged.duty for judged in self.duties.values())
        left = tuple(map(unassigned, self.excused))
        return Schedule(duties, left, self.vehicles.blocks, self.shifts)

    @cached_property
    def shifts(self) -> tuple[Shift, ...]:
        """A group with an edited move, and any after it, no longer claims a saving."""
        drafted, given = self.draft.shifts, self._given.shifts
        edited = (s.group for s in given if s.group and drafted.get(s.trip_id) != s.seconds)
        first = min(edited, default=math.inf)
        intact = {s.trip_id: s for s in given if 0 < s.group < first}
        return tuple(intact.get(trip_id) or Shift(trip_id, s) for trip_id, s in drafted.items())

    @cached_property
    def shift_breaches(self) -> list[Breach]:
        return shift_breaches(self.shifts, self.vehicles.timetable, self.rules)

    @cached_property
    def breaches(self) -> list[Breach]:
        """Those of `check`, which stops at the same points."""
        found, duties = [*self._missed(), *self.shift_breaches], self.schedule.duties
        if unsound := self._unsound():
            return found + unsound
        of_duties = [breach for judged in self.duties.values() for breach in judged.breaches]
        found += (*of_duties, *self.bus_breaches)
        found += () if of_duties else self._follow_buses()
        return found + schedule_breaches(duties, self.rules)

    @cached_property
    def bus_breaches(self) -> list[Breach]:
        of_blocks = [breach for judged in self._blocks.values() for breach in judged.breaches]
        of_buses = (breach for breaches in self._of_batteries.values() for breach in breaches)
        return [*of_blocks, *judge_sizes(self.spans), *of_buses, *judge_chargers(self.vehicles)]

    def breaches_of(self, block_id: str) -> list[Breach]:
        """A battery's go with the first block of its bus."""
        return [*self._blocks[block_id].breaches, *self._of_batteries.get(block_id, ())]

    @cached_property
    def _of_batteries(self) -> dict[str, list[Breach]]:
        def breaches(bus: list[Block]) -> list[Breach]:
            known, key = self._blocks[bus[0].id].of_bus, tuple(bus)
            if key not in known:
                known[key] = list(judge_battery(bus, self.vehicles))
            return known[key]

        return {bus[0].id: breaches(bus) for bus in charging_buses(self.vehicles)}

    @cached_property
    def spans(self) -> dict[Fleet, list[Span]]:
        return spans_of(self.vehicles, self.span_of)

    def span_of(self, block: Block) -> Span:
        """Of any block, and at once if it is one of its own."""
        return (_same_block(block, [self]) or _JudgedBlock(block, self.vehicles)).span

    @cached_property
    def buses(self) -> list[Bus]:
        """Without their moves, where there are blocks."""
        if not self.draft.blocks:
            return buses_of(self.schedule.duties, self.vehicles)
        return [
            [DrivenBlock(block, []) for block in day]
            for blocks in self._by_fleet.values()
            for day in days_of(blocks, self.vehicles, self.span_of)
        ]

    @cached_property
    def figures(self) -> Figures:
        judged = self.duties.values()
        return Figures(
            duties=len(judged),
            vehicles=len(self.buses),
            unassigned=len({task.id for task in self.tray}),
            wage_cost=round(sum(one.wage for one in judged), 6),
            cost=round(sum(one.cost for one in judged), 6),
            paid_hours=sum(one.paid_s for one in judged) / HOUR,
        )

    def quotas(self) -> Iterator[Quota]:
        duties, rules = self.schedule.duties, self.rules
        limits = defaultdict(list)
        for name, key, limit in duty_types.allowed(rules, len(duties)):
            limits[name, key.startswith("min")].append(limit)
        for name in (listed.name for listed in rules.duty_type):
            number = sum(duty.duty_type == name for duty in duties)
            yield Quota(name, number, max(limits[name, True]), min(limits[name, False]))
        if (most := splits.allowed(rules, len(duties))) < len(duties):
            yield Quota(None, sum(duty.split for duty in duties), 0, most)

    @cached_property
    def _by_fleet(self) -> dict[Fleet, list[Block]]:
        fleets = defaultdict(list)
        for block in self.vehicles.blocks:
            fleets[self.vehicles.fleet_of(block)].append(block)
        return fleets

    def _judge_duties(self, known: Sequence["Verdict"]) -> Iterator[tuple[str, JudgedDuty]]:
        given = {} if known else {duty.id: duty for duty in self._given.duties}
        for name in sorted(self.draft.duties, key=natural_order):
            work, duty_type, _ = drafted = self.draft.duties[name]
            if (
                known
                and known[0].vehicles is self.vehicles
                and known[0].draft.duties.get(name) is drafted
            ):
                yield name, known[0].duties[name]
                continue
            tasks = list(map(self.vehicles.task, work))
            # The published form comes first, as an earlier release may have laid it out otherwise.
            earlier = filter(None, (verdict.duties.get(name) for verdict in reversed(known)))
            same = (one for one in earlier if (one.tasks, one.duty.duty_type) == (tasks, duty_type))
            if name in given:
                yield name, JudgedDuty(given[name], tasks, self.vehicles)
            else:
                yield name, next(same, None) or judged_as(name, duty_type, tasks, self.vehicles)

    def _missed(self) -> list[Breach]:
        if len(self.excused) == len(self.tray):
            return []
        timetable, trip_ids = self.vehicles.timetable, {task.id for task in self.tray}
        in_the_tray = timetable.with_trips(map(timetable.trip, trip_ids))
        return list(integrity.coverage(self.schedule, in_the_tray))

    def _unsound(self) -> list[Breach]:
        if self._is_sound or not self.draft.blocks:
            return []
        timetable = self.vehicles.timetable
        found = list(integrity.sound_blocks(self.schedule, timetable, self.rules))
        self._is_sound = not found and len(self.vehicles.block_of) == len(timetable.trips)
        return found

    def _follow_buses(self) -> Iterator[Breach]:
        if not self.draft.blocks:
            yield from follow_buses(self.schedule.duties, self.vehicles)
            return
        crews = defaultdict(list)
        for judged in self.duties.values():
            for name in {task.bus for task in judged.tasks}:
                crews[name].append(judged)
        for name, block in self.draft.blocks.items():
            key = block, crews[name]
            if name not in self._followed or self._followed[name][0] != key:
                duties, alone = (
                    [one.duty for one in crews[name]],
                    self.vehicles.with_blocks([block]),
                )
                self._followed[name] = key, list(follow_buses(duties, alone))
            yield from self._followed[name][1]


def verdict_on(
    schedule: Schedule, timetable: Timetable, rules: Rules, pinned: Collection[str] = ()
) -> Verdict:
    """On a published plan, whose duties have their types."""
    vehicles = vehicle_schedule_of(timetable.retimed(schedule.shifts), rules, schedule.blocks)

    def drafted(duty: Duty) -> DraftDuty:
        parts = ((e.trip_id, e.start_s, e.end_s) for e in duty.events if e.trip_id)
        return DraftDuty(work_in(vehicles.tasks_in(parts)), duty.duty_type, duty.id in pinned)

    duties = {duty.id: drafted(duty) for duty in schedule.duties}
    shifts = {shift.trip_id: shift.seconds for shift in schedule.shifts}
    draft = Draft(duties, {block.id: block for block in vehicles.blocks}, shifts)
    return Verdict(draft, vehicles, (), schedule)


def in_order(tasks: Iterable[Task]) -> list[Task]:
    return sorted(tasks, key=lambda task: (*task[1:5], task.id))


def _same_block(block: Block, known: Sequence[Verdict]) -> _JudgedBlock | None:
    earlier = filter(None, (verdict._blocks.get(block.id) for verdict in known))
    return next((judged for judged in earlier if judged.block is block), None)


def _as_of_then(reason: str | None) -> str:
    """The edits may have made a search's reason untrue."""
    if not reason:
        return _LEFT_BY_HAND
    is_dated = isinstance(reason, Message) and reason.code in (
        _LEFT_BY_HAND.code,
        _LEFT_BEFORE.code,
    )
    return reason if is_dated else Message("Before the plan was edited: {reason}", reason=reason)
