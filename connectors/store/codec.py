"""Results as Parquet, and back."""

import hashlib
import json
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, astuple
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from connectors.store.batteries import battery_records, charges_in, fit_records
from connectors.store.places import place_records, way_records
from connectors.store.tables import Record, read_records, to_parquet
from connectors.store.wording import stored_message, wording_of
from crewsched import (
    Block,
    Duty,
    Event,
    Result,
    Rules,
    Schedule,
    Shift,
    Timetable,
    Unassigned,
)
from crewsched.checking.judge import pieces_in
from crewsched.checking.rules.pay import components, overtime_s, paid_s, wage
from crewsched.model.buses import Bus
from crewsched.model.schedule import DRIVING, EMPTY_RUNNING, BlockMode
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules.agreement import has_batteries
from crewsched.text import HOUR, MINUTE
from crewsched.vehicles.buses import bus_numbers

_EVENT_FIELDS = ("kind", "start_s", "end_s", "origin", "destination", "trip_id", "paid")
_SHIFT_COLUMNS = ("trip_id", "shift_s", "move_group", "buses_saved", "duties_saved", "wages_saved")
_NO_BUS: Record = dict.fromkeys(("block_id", "relieves", "relieved_by"))


class About(NamedTuple):
    """What is stored of a schedule, and is not in its result."""

    schedule_id: str
    blocks: BlockMode
    day_premium: float = 0.0
    fresh_gap: float | None = None
    pinned: Collection[str] = ()
    """The ids of the duties that the scheduler has pinned."""


def encode_result(
    result: Result, timetable: Timetable, rules: Rules, about: About
) -> dict[str, bytes]:
    """One Parquet file for each of a schedule's tables."""
    schedule, by_type = result.schedule, rules.by_type()
    vehicles = VehicleSchedule(timetable.retimed(schedule.shifts), rules, schedule.blocks)
    buses = result.alternatives[0].buses
    depots = {move.duty_id: block.depot for bus in buses for block, moves in bus for move in moves}
    tables: dict[str, Iterable[Record]] = {
        "figures": (row | about._asdict() for row in _figures(result, rules)),
        "duties": (
            _duty(duty, by_type[duty.duty_type], depots[duty.id])
            | {"pinned": duty.id in about.pinned}
            for duty in schedule.duties
        ),
        "events": _events(result, _on_buses(buses, vehicles), vehicles),
        "blocks": _blocks(buses),
        "unassigned": (
            {"trip_id": left.trip_id, "reason": left.reason, "wording": wording_of(left.reason)}
            | dict(zip(("start_s", "end_s"), left.part or (None, None), strict=True))
            for left in schedule.unassigned
        ),
        "places": place_records(vehicles),
        "ways": way_records(schedule, vehicles),
        "progress": _progress(result),
        "pay": (
            {"duty_id": duty.id} | part._asdict()
            for duty in schedule.duties
            for part in components(duty, by_type[duty.duty_type], about.day_premium)
        ),
    }
    if schedule.shifts:
        tables["shifts"] = (
            dict(zip(_SHIFT_COLUMNS, astuple(s), strict=True)) for s in schedule.shifts
        )
    if has_batteries(rules):
        tables["battery"] = battery_records(vehicles)
        tables["battery_blocks"] = fit_records(vehicles) if about.blocks == "feed" else ()
    shared = {"schedule_id": about.schedule_id}
    return {name: to_parquet(name, rows, None, **shared) for name, rows in tables.items()}


def relabelled(
    tables: Mapping[str, bytes], schedule_id: str, trip_ids: Mapping[str, str]
) -> dict[str, bytes]:
    """A schedule's tables, for the same trips under other ids. It took no search."""

    def renamed(data: bytes) -> Iterator[Record]:
        return (r | {"trip_id": trip_ids.get(r.get("trip_id", ""))} for r in read_records(data))

    return {
        name: to_parquet(name, renamed(data), schedule_id=schedule_id, solve_s=0.0)
        for name, data in tables.items()
    }


@lru_cache(maxsize=64)
def decode_rules(stored: str) -> Rules:
    return Rules.parse(json.loads(stored), "The stored rules")


def decode_schedule(tables: Mapping[str, bytes]) -> Schedule:
    """The published duties and the blocks that they were cut from."""
    events, trip_ids = defaultdict(list), defaultdict(list)
    for row in read_records(tables["events"]):
        if row["alternative"] == 1:
            events[row["duty_id"]].append(Event(*(row[field] for field in _EVENT_FIELDS)))
    duties = (
        Duty(row["duty_id"], tuple(events[row["duty_id"]]), row["split"], row.get("duty_type"))
        for row in read_records(tables["duties"])
    )
    has_blocks = read_records(tables["figures"])[0]["blocks"] != "free"
    for row in read_records(tables["blocks"]) if has_blocks else ():
        about = row["block_id"], row.get("depot"), row.get("vehicle_type"), row.get("bus_id")
        trip_ids[about].append(row["trip_id"])
    charges = charges_in(read_records(tables["battery"]) if "battery" in tables else ())
    blocks = (
        Block(
            name, tuple(of_block), depot, kind, charges[name], bus if "battery" in tables else None
        )
        for (name, depot, kind, bus), of_block in trip_ids.items()
    )
    moved = read_records(tables["shifts"]) if "shifts" in tables else ()
    shifts = (Shift(*(row.get(name, 0) for name in _SHIFT_COLUMNS)) for row in moved)
    return Schedule(tuple(duties), (), tuple(blocks), tuple(shifts))


def decode_unassigned(file: Path) -> tuple[Unassigned, ...]:
    return tuple(
        Unassigned(
            row["trip_id"],
            stored_message(row["reason"], row.get("wording")),
            None if row.get("start_s") is None else (row["start_s"], row["end_s"]),
        )
        for row in read_records(file)
    )


def decode_pins(tables: Mapping[str, bytes]) -> set[str]:
    return {row["duty_id"] for row in read_records(tables["duties"]) if row.get("pinned")}


def _figures(result: Result, rules: Rules) -> Iterator[Record]:
    shared = ("duties_lower_bound", "cost_lower_bound", "solver", "seed", "solve_s", "stop_reason")
    for number, alternative in enumerate(result.alternatives, 1):
        yield (
            asdict(alternative.kpis)
            | {
                name: getattr(result, name)
                for name in (*shared, "vehicles_lower_bound", "kept_duties")
            }
            | {"alternative": number, "iteration": alternative.iteration}
            | {"objective": rules.objective, "currency": rules.pay.currency}
            | {"rules": rules.model_dump_json()}
        )


def _duty(duty: Duty, rules: Rules, depot: str | None) -> Record:
    slots = [(e.start_s, e.end_s, e.origin, e.destination) for e in duty.events if e.kind == "trip"]
    return {
        "duty_id": duty.id,
        "start_s": duty.start_s,
        "end_s": duty.end_s,
        "trips": len(slots),
        "split": duty.split,
        "depot": depot,
        "duty_type": duty.duty_type,
        "travel_minutes": duty.seconds_in("travel") / MINUTE,
        "driving_minutes": duty.seconds_in("trip") / MINUTE,
        "deadhead_minutes": duty.seconds_in(*EMPTY_RUNNING) / MINUTE,
        "idle_minutes": duty.seconds_in("idle") / MINUTE,
        "paid_hours": paid_s(duty, rules) / HOUR,
        "overtime_hours": overtime_s(duty, rules) / HOUR,
        "wage_cost": wage(duty, rules),
        "signature": hashlib.sha256(ascii(slots).encode()).hexdigest()[:16],
    }


def _blocks(buses: Sequence[Bus]) -> Iterator[Record]:
    numbered = zip(buses, bus_numbers(buses), strict=True)
    bus_ids = ((block, number) for bus, number in numbered for block, _ in bus)
    for block, bus_id in bus_ids:
        row: Record = {"block_id": block.id, "bus_id": bus_id}
        row |= {"depot": block.depot, "vehicle_type": block.vehicle_type}
        yield from (row | {"seq": seq, "trip_id": t} for seq, t in enumerate(block.trip_ids, 1))


def _on_buses(buses: Sequence[Bus], vehicles: VehicleSchedule) -> dict[tuple[str, int], Record]:
    """By duty and event: its bus, and the crews that hand that over other than at a depot."""
    found: dict[tuple[str, int], Record] = {}
    for block, moves in (driven for bus in buses for driven in bus):
        found |= {move[:2]: _NO_BUS | {"block_id": block.id} for move in moves}
        for before, after in pairwise(moves):
            at_depot = vehicles.travel_times.is_depot(after.event.origin)
            is_relief = vehicles.blocks or before.event.trip_id == after.event.trip_id is not None
            if before.duty_id != after.duty_id and is_relief and not at_depot:
                found[before[:2]]["relieved_by"] = after.duty_id
                found[after[:2]]["relieves"] = before.duty_id
    return found


def _events(
    result: Result, on_buses: dict[tuple[str, int], Record], vehicles: VehicleSchedule
) -> Iterator[Record]:
    values_of = attrgetter(*_EVENT_FIELDS)
    for number, alternative in enumerate(result.alternatives, 1):
        for duty in alternative.schedule.duties:
            starts_s = _starts_of_pieces(duty, vehicles) if number == 1 else []
            for seq, event in enumerate(duty.events, 1):
                yield {
                    "piece": bisect_right(starts_s, event.start_s) * (event.kind in DRIVING)
                    or None,
                    "alternative": number,
                    "duty_id": duty.id,
                    "seq": seq,
                    **dict(zip(_EVENT_FIELDS, values_of(event), strict=True)),
                    **(on_buses.get((duty.id, seq), _NO_BUS) if number == 1 else _NO_BUS),
                }


def _starts_of_pieces(duty: Duty, vehicles: VehicleSchedule) -> list[int]:
    """The judge need not be asked about a crew that cannot leave its bus."""
    rules = vehicles.rules
    if vehicles.blocks or duty.split or rules.depot or rules.vehicle.mid_trip_reliefs:
        return [piece.start_s for piece in pieces_in(duty, vehicles)]
    return [duty.start_s]


def _progress(result: Result) -> Iterator[Record]:
    """Only the moments at which something changed, and the last."""
    history = result.history
    for index, moment in enumerate(history):
        if index in (0, len(history) - 1) or moment[2:] != history[index - 1][2:]:
            yield moment._asdict()
