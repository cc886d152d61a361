"""What a run keeps of a plan that was published from the editor."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from connectors.inputs.days import plain_day_type
from connectors.inputs.reading import LineDay
from connectors.inputs.terms import day_type_term
from connectors.store.codec import decode_pins, decode_schedule
from connectors.store.folder import Store
from connectors.store.succession import Entry
from connectors.store.tables import read_records
from connectors.store.timetables import decode_timetable
from crewsched import Block, Duty, Rules, Schedule, Shift, Timetable
from crewsched.checking.check import shift_breaches
from crewsched.deadline import Deadline
from crewsched.editing.carrying import SameTrips, same_trips, with_edited_blocks, work_today
from crewsched.errors import some
from crewsched.keeping import Keep, Work, blocks_round
from crewsched.messages import Message
from crewsched.network.source_blocks import given_blocks
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.vehicles.blocks import BlockRequest, make_blocks
from flows.settings import Settings
from flows.steps.plan.lineage import earlier_entry


class KeptEdits(NamedTuple):
    keep: Keep
    pinned: tuple[str, ...]
    warnings: list[Message]


def as_edited(entries: list[Entry], before: list[Entry], settings: Settings) -> list[Entry] | None:
    """An earlier run's entries, with the edits that their schedules have had since. None if the
    sources must be read to tell."""
    current, found = {entry.key: entry for entry in before}, []
    for entry in entries:
        now, unedited_id = current.get(entry.key), entry.unedited_id or entry.schedule_id
        if now and now.unedited_id == unedited_id and not settings.fresh:
            entry = replace(entry, schedule_id=now.schedule_id, unedited_id=unedited_id)
        elif entry.unedited_id or (now and now.unedited_id):
            return None
        found.append(entry)
    return found


def edited_entry(day: LineDay, before: Sequence[Entry]) -> Entry | None:
    """The schedule that this day carries on from, if that has edits or pins."""
    if not any(entry.unedited_id for entry in before):
        return None
    named = (e for e in before if e.key == (day.line, plain_day_type(day.day_type)))
    earlier = earlier_entry(day, before) or next(named, None)
    is_alike = earlier and plain_day_type(earlier.day_type) == plain_day_type(day.day_type)
    return earlier if earlier and earlier.unedited_id and is_alike else None


def edits_to_keep(
    store: Store,
    edited: Entry,
    day: LineDay,
    rules: Rules,
    settings: Settings,
    given: Keep,
    previous: Schedule | None,
) -> KeptEdits:
    """Beside what `--keep` has `given`, which goes first. No edit ever refuses a run."""
    tables, then = store.plan_tables(edited.schedule_id), store.trips_file(edited.schedule_id)
    schedule, pins, timetable = decode_schedule(tables), decode_pins(tables), decode_timetable(then)
    ids, request = same_trips(timetable, day.timetable), BlockRequest(settings.blocks, previous)
    duties = [duty for duty in schedule.duties if duty.id in pins]
    held = {trip_id for duty in duties for trip_id in duty.trip_ids if trip_id in ids}
    moves = (Shift(ids[s.trip_id], s.seconds) for s in schedule.shifts if s.trip_id in held)
    shifts = [*given.shifts, *(shift for shift in moves if shift.trip_id not in given.times())]
    if shift_breaches(shifts, day.timetable, rules):
        shifts = list(given.shifts)
    work = dict(
        _unchanged(duties, ids, VehicleSchedule(day.timetable.retimed(shifts), rules), given)
    )
    blocks, lost = list(given.blocks), list[str]()
    reblocked = _not_the_sources(schedule.blocks, timetable) if settings.blocks == "feed" else []
    if reblocked and not (blocks or settings.fresh):
        of_source = make_blocks(day.timetable, rules, request)
        blocks, lost = with_edited_blocks(of_source, reblocked, ids)
        blocks = blocks if len(lost) < len(reblocked) else []
    while work or blocks != list(given.blocks):
        with Deadline(settings.time_limit) as deadline:
            keep = Keep({**given.duties, **work}, blocks, shifts)
            breaches = blocks_round(keep, day.timetable, rules, request, deadline).breaches
        if not breaches:
            break
        if illegal := work.keys() & {breach.duty_id for breach in breaches}:
            work = {name: parts for name, parts in work.items() if name not in illegal}
        elif blocks != list(given.blocks):
            blocks, lost = list(given.blocks), [block.id for block in reblocked]
        else:
            work = {}
    keep = Keep({**given.duties, **work}, blocks, shifts) if work or blocks else given
    is_dropped = not previous and read_records(tables["figures"])[0]["stop_reason"] == "edited"
    warnings = _warnings(day, sorted(pins - work.keys()), lost, is_dropped=is_dropped)
    return KeptEdits(keep, tuple(work), list(warnings))


def _unchanged(
    duties: list[Duty], ids: SameTrips, today: VehicleSchedule, given: Keep
) -> Iterator[tuple[str, Work]]:
    taken = {task[:2] for work in given.duties.values() for task in today.tasks_in(work)}
    for duty in (duty for duty in duties if duty.id not in given.duties):
        parts = work_today(duty, ids, today)
        if parts and taken.isdisjoint(task[:2] for task in today.tasks_in(parts)):
            yield duty.id, parts


def _not_the_sources(blocks: Sequence[Block], timetable: Timetable) -> list[Block]:
    of_source = given_blocks(timetable)[0]
    return [
        replace(block, charges=(), bus=None)  # today's other buses may hold those chargers
        for block in blocks
        if block.trip_ids != tuple(trip.id for trip in of_source.get(block.id, ()))
        if any(timetable.trip(trip_id).block_id in of_source for trip_id in block.trip_ids)
        or block.id in of_source
    ]


def _warnings(
    day: LineDay, duties: list[str], blocks: list[str], *, is_dropped: bool
) -> Iterator[Message]:
    where = {"line": day.line, "day_type": day_type_term(day.day_type)}
    if is_dropped:
        yield Message(
            "Line {line} on {day_type} was edited by hand, and these settings solve it anew. Only "
            "its pinned duties are kept.",
            **where,
        )
    if duties:
        yield Message(
            "Unpinned these duties of line {line} on {day_type}, whose trips have changed or which "
            "are no longer allowed: {duties}.",
            duties=some(duties),
            **where,
        )
    if blocks:
        yield Message(
            "These edited blocks of line {line} on {day_type} no longer fit the source, so its own "
            "are back: {blocks}.",
            blocks=some(blocks),
            **where,
        )
