"""Taking edits over to another timetable, as far as their trips are still the same."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from crewsched.editing.bus_moves import reblock
from crewsched.editing.charges import with_charges
from crewsched.editing.crew_moves import name_for, rework
from crewsched.editing.draft import Change, differing, work_in
from crewsched.editing.time_moves import retimed
from crewsched.editing.verdict import Verdict
from crewsched.model.schedule import Block, Duty
from crewsched.model.timetable import Timetable
from crewsched.network.tasks import Part, TaskKey, joined
from crewsched.network.vehicle_schedule import VehicleSchedule

SameTrips = Mapping[str, str]
"""Today's id of each earlier trip that still runs at its times, and between its places."""


def same_trips(then: Timetable, now: Timetable) -> SameTrips:
    """A new feed may rename them. Twins are told apart by their ids, or else by their blocks."""
    unclaimed, ids = defaultdict(list), dict[str, str]()
    for trip in now.trips:
        unclaimed[trip.slot].append(trip)
    for field in ("id", "block_id", "slot"):
        for trip in (trip for trip in then.trips if trip.id not in ids):
            twins = unclaimed[trip.slot]
            if twin := next((t for t in twins if getattr(t, field) == getattr(trip, field)), None):
                twins.remove(twin)
                ids[trip.id] = twin.id
    return ids


def work_today(duty: Duty, ids: SameTrips, today: VehicleSchedule) -> list[Part] | None:
    """None if a trip has changed, or is no longer cut where its crew takes or leaves it."""
    trips = [event for event in duty.events if event.trip_id]
    parts = [(trip_id, *e.slot[:2]) for e in trips if (trip_id := ids.get(e.trip_id or ""))]
    found = [task[:3] for task in joined(today.tasks_in(parts))]
    return parts if len(parts) == len(trips) and sorted(found) == sorted(parts) else None


def with_edited_blocks(
    today: Sequence[Block], edited: Iterable[Block], ids: SameTrips
) -> tuple[list[Block], list[str]]:
    """Today's blocks, with edited ones in the place of those that have just the same trips between
    them. Also the ids of the edited blocks that do not fit."""
    edited = list(edited)
    fitting = [
        replace(block, trip_ids=tuple(ids[trip_id] for trip_id in block.trip_ids))
        for block in edited
        if all(trip_id in ids for trip_id in block.trip_ids)
    ]
    while True:
        held = {trip_id for block in fitting for trip_id in block.trip_ids}
        staying = [block for block in today if not held.issuperset(block.trip_ids)]
        taken = {trip_id for block in staying for trip_id in block.trip_ids}
        names = {block.id for block in staying}
        clear = [b for b in fitting if taken.isdisjoint(b.trip_ids) and b.id not in names]
        if len(clear) == len(fitting):
            fitted = {block.id for block in fitting}
            return [*staying, *fitting], [block.id for block in edited if block.id not in fitted]
        fitting = clear


def carry_over(old: Verdict, new: Verdict) -> tuple[Change, list[str]]:
    """The edits of one draft, made again in a draft of a later plan. Also the ids of the duties and
    the blocks that cannot be, as their trips have changed."""
    edits, lost = old.published.draft.change_to(old.draft), list[str]()
    ids = same_trips(old.vehicles.timetable.unmoved, new.vehicles.timetable.unmoved)
    moves = {ids[trip_id]: s or 0 for trip_id, s in edits.shifts.items() if trip_id in ids}
    verdict = new.after(retimed(new, moves)) if new.rules.retime.max_minutes else new
    ids = same_trips(old.vehicles.timetable, verdict.vehicles.timetable)
    if edited := [block for block in edits.blocks.values() if block]:
        fleets = new.vehicles.fleets
        usable = [b for b in edited if new.draft.blocks and (b.depot, b.vehicle_type) in fleets]
        blocks, lost = with_edited_blocks(verdict.vehicles.blocks, usable, ids)
        lost += (block.id for block in edited if block not in usable)
        if changed := differing(verdict.draft.blocks, {block.id: block for block in blocks}):
            verdict = verdict.after(reblock(verdict, with_charges(verdict, changed), {}))
    wanted, pinned = dict[str, set[TaskKey]](), dict[str, bool]()
    for name, duty in edits.duties.items():
        judged = old.duties.get(name) or old.published.duties[name]
        if not (parts := work_today(judged.duty, ids, verdict.vehicles)):
            lost.append(name)
            continue
        work = set(work_in(verdict.vehicles.tasks_in(parts)))
        if not duty:  # it stays dissolved if it is still as it was
            if name in verdict.duties and work == set(verdict.draft.duties[name].work):
                wanted[name] = set()
            continue
        if name in verdict.duties and name not in old.published.duties:
            name = name_for(verdict, duty._replace(work=()), wanted)
        wanted[name], pinned[name] = work, duty.pinned
    claimed = set[TaskKey]().union(*wanted.values())
    for name, other in verdict.draft.duties.items():
        if name not in wanted and not claimed.isdisjoint(other.work):
            wanted[name] = set(other.work) - claimed
    draft = verdict.draft.after(rework(verdict, wanted))
    duties = {n: d._replace(pinned=pinned.get(n, d.pinned)) for n, d in draft.duties.items()}
    return new.draft.change_to(draft._replace(duties=duties)), lost
