"""Moving trips between blocks. The empty running follows.

Crews stay on their buses: a whole piece keeps its crew, but trips from the middle of a piece go to
the crew that has their new bus at that time.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import chain, groupby, pairwise

from crewsched.checking.allotting import can_run
from crewsched.editing.charges import Blocks, with_charges
from crewsched.editing.crew_moves import as_change
from crewsched.editing.draft import Change
from crewsched.editing.judged import JudgedDuty, best_forms, fittest_forms
from crewsched.editing.verdict import Verdict, in_order
from crewsched.errors import InputError
from crewsched.messages import Message
from crewsched.model.schedule import Block
from crewsched.model.timetable import Trip
from crewsched.network.tasks import TaskKey
from crewsched.vehicles.buses import block_names

Crews = Mapping[TaskKey, str]
"""The duty that each of some tasks goes to."""


def move_trips(
    verdict: Verdict, trip_ids: Iterable[str], to: str, back: Iterable[str] = ()
) -> Change:
    """Give trips to a block. Those that it gives `back` go to the block that they came from.
    A through journey moves whole."""
    blocks = exchanged(verdict, journeys(verdict, trip_ids), to, journeys(verdict, back))
    return reblock(verdict, blocks, staying_on_board(verdict, blocks))


def reblock(verdict: Verdict, blocks: Blocks, crews: Crews) -> Change:
    """These blocks, and the types that then suit their crews' duties."""
    return Change(as_change(verdict, duties_under(verdict, blocks, crews)[0]).duties, blocks)


def staying_on_board(verdict: Verdict, blocks: Blocks) -> Crews:
    old, holders, crews = verdict.vehicles, verdict.holders, dict[TaskKey, str]()

    def is_free(name: str | None) -> bool:
        return name is not None and not verdict.draft.duties[name].pinned

    def parts_a_piece(keys: list[TaskKey], name: str) -> bool:
        judged = verdict.duties[name]
        work = [task[:2] for task in judged.tasks]
        return not {work.index(keys[0]), work.index(keys[-1]) + 1} <= {*judged.piece_edges}

    for block in filter(None, blocks.values()):
        tasks = [task for trip_id in block.trip_ids for task in old.tasks_of(trip_id)]
        runs = [
            (bus != block.id, name, [task[:2] for task in run])
            for (bus, name), run in groupby(tasks, lambda task: (task.bus, holders.get(task[:2])))
        ]
        for at, (is_moved, name, keys) in enumerate(runs):
            beside = (*runs[max(0, at - 1) : at], *runs[at + 1 : at + 2])
            hosts = [host for is_new, host, _ in beside if host and not is_new and is_free(host)]
            if is_moved and name and hosts and is_free(name) and parts_a_piece(keys, name):
                crews |= dict.fromkeys(keys, hosts[0])
    return crews


def duties_under(
    verdict: Verdict, blocks: Blocks, crews: Crews
) -> tuple[dict[str, JudgedDuty | None], float]:
    """The duties that these blocks change, and the plan's excess over its quotas."""
    old, new = verdict.vehicles, [block for block in blocks.values() if block]
    alone, drafts = old.with_blocks(new), verdict.draft.duties
    changed = (
        task[:2]
        for trip_id in alone.block_of
        for task in alone.tasks_of(trip_id)
        if task != old.task(task[:2])
    )
    names = dict.fromkeys(chain(filter(None, map(verdict.holders.get, changed)), crews.values()))
    driven = {task.bus for name in names for task in verdict.duties[name].tasks}
    others = (block for block in old.blocks if block.id in driven and block.id not in blocks)
    vehicles, forms = old.with_blocks([*new, *others]), {}
    for name in names:
        work = {key for key in (*drafts[name].work, *crews) if crews.get(key, name) == name}
        if work:
            forms[name] = fittest_forms(name, in_order(map(vehicles.task, work)), vehicles)
    chosen, excess = best_forms(forms, verdict.others(names), verdict.rules)
    return {name: chosen.get(name) for name in names}, excess


def exchanged(verdict: Verdict, trips: list[Trip], to: str, back: list[Trip]) -> Blocks:
    vehicles, source = verdict.vehicles, block_of(verdict, trips)
    if to and to not in verdict.draft.blocks:
        raise InputError(Message("There is no block {block}.", block=to))
    target = verdict.draft.blocks[to] if to else _new_block(verdict, trips, source)
    if any(not source or vehicles.block_of.get(trip.id) is not target for trip in back):
        raise InputError(Message("What is swapped must be trips of the block that gives them."))

    def changed(block: Block, gone: list[Trip], added: list[Trip]) -> Block | None:
        staying = {*block.trip_ids} - {trip.id for trip in gone}
        held = _in_order(chain(map(vehicles.timetable.trip, staying), added))
        return replace(block, trip_ids=tuple(trip.id for trip in held)) if held else None

    if source is target:
        return {}
    left = {source.id: changed(source, trips, back)} if source else {}
    return with_charges(verdict, left | {target.id: changed(target, back, trips)})


def block_of(verdict: Verdict, trips: Collection[Trip]) -> Block | None:
    if not verdict.draft.blocks:
        raise InputError(
            Message("This plan has no blocks: its buses follow its crews. Run with --blocks build.")
        )
    if len(sources := {verdict.vehicles.block_of.get(trip.id) for trip in trips}) != 1:
        raise InputError(Message("Pick the trips of one block."))
    return sources.pop()


def journeys(verdict: Verdict, trip_ids: Iterable[str]) -> list[Trip]:
    """With the trips that a through journey ties to them on their bus, in order."""
    timetable, blocks, wanted = verdict.vehicles.timetable, verdict.vehicles.block_of, {*trip_ids}
    ties = [{a, b} for a, b in timetable.through.items() if blocks.get(a) is blocks.get(b)]
    while more := [tie for tie in ties if len(tie & wanted) == 1]:
        wanted.update(*more)
    return _in_order(map(timetable.trip, wanted))


def overlap(trips: Iterable[Trip]) -> bool:
    return any(before.end_s > after.start_s for before, after in pairwise(trips))


def _in_order(trips: Iterable[Trip]) -> list[Trip]:
    return sorted(trips, key=lambda trip: (trip.slot, trip.id))


def _new_block(verdict: Verdict, trips: list[Trip], source: Block | None) -> Block:
    vehicles = verdict.vehicles
    name = next(block_names({*verdict.draft.blocks, *verdict.published.draft.blocks}))
    if source:
        return replace(source, id=name, trip_ids=(), charges=(), bus=None)
    fleets = vehicles.fleets.values()
    fleet = max(fleets, key=lambda fleet: can_run(fleet, trips, vehicles.travel_times))
    return Block(name, (), *fleet.name)
