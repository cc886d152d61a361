"""The blocks that a search begins with: given ones, last week's, or ones round kept duties."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from crewsched.checking.allotting import can_run, vehicle_schedule_of
from crewsched.checking.buses import judge_battery, judge_blocks, judge_chargers, spans_of
from crewsched.checking.check import check
from crewsched.checking.integrity import sound_blocks
from crewsched.checking.judge import check_duty
from crewsched.checking.layout import forms, lay_out_all
from crewsched.checking.rules import connections, recovery
from crewsched.checking.wording import departure, not_in_timetable
from crewsched.deadline import Deadline
from crewsched.errors import InputError
from crewsched.messages import Message
from crewsched.model.breach import Breach
from crewsched.model.peaks import most_at_once
from crewsched.model.schedule import Block, Schedule, Shift
from crewsched.model.timetable import Timetable, Trip
from crewsched.network.battery_buses import battery_buses
from crewsched.network.fleets import Fleet
from crewsched.network.tasks import Part
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.rules.agreement import has_batteries
from crewsched.vehicles.blocks import BlockRequest, make_blocks
from crewsched.vehicles.warm_start import Guidance, Piece, earlier_blocks, keeping

Work = Sequence[str | Part]
Kept = Mapping[str, Work]
"""The work of each duty, by its id: trip ids, or parts of trips as `lay_out_all` takes them."""

STAYING_IS_WORTH = 100
"""Minutes of waiting. Less than for an earlier connection, which the duty was likely made for."""
MOST_BREACHES_NAMED = 8
_OF_THE_WORK = ("trip_doubled", "block_cover")
_ENDS_IN_TURN = ((False, False), (False, True), (True, False), (True, True))
"""Whether a spoilt duty's pieces open and close their blocks. Each is tried if the last fails."""


class Keep(NamedTuple):
    """What a scheduler has fixed."""

    duties: Kept
    blocks: Sequence[Block] = ()
    shifts: Sequence[Shift] = ()

    def times(self) -> dict[str, int]:
        """By how much each of its trips moves."""
        worked = (e if isinstance(e, str) else e[0] for work in self.duties.values() for e in work)
        held = (*worked, *(trip_id for block in self.blocks for trip_id in block.trip_ids))
        return dict.fromkeys(held, 0) | {shift.trip_id: shift.seconds for shift in self.shifts}


class Blocked(NamedTuple):
    blocks: tuple[Block, ...]
    breaches: list[Breach]
    """Of what is to be kept."""
    are_inherited: bool = False
    """Whether they are the given blocks, or last week's, just as they were."""


def blocks_round(
    keep: Keep, timetable: Timetable, rules: Rules, request: BlockRequest, deadline: Deadline
) -> Blocked:
    """Given blocks stand if they hold every trip, and suit the duties. Otherwise blocks are built
    that are like them."""
    timetable = timetable.retimed(keep.shifts)
    if unknown := list(_unknown_trips(keep.duties, timetable)):
        return Blocked((), unknown)
    if request.mode == "free":
        return Blocked((), _breaches(keep.duties, timetable, rules, ()))
    given = keep.blocks or earlier_blocks(request.previous, timetable)
    as_given = _as_given(keep, given, timetable, rules, request) if given else None
    is_whole = sum(len(block.trip_ids) for block in given) == len(timetable.trips)
    may_save_a_bus = request.mode == "build" and not keep.blocks
    if as_given and is_whole and not (may_save_a_bus or any(b.duty_id for b in as_given.breaches)):
        return as_given
    built = _built_round(keep, timetable, rules, request, deadline)
    if not as_given or (as_given.breaches and not built.breaches):
        return built
    (left, buses), others = (_needs(side.blocks, timetable, rules) for side in (as_given, built))
    is_beaten = others < (left, buses * may_save_a_bus) and not built.breaches
    return built if is_beaten else as_given


def refusal(breaches: Sequence[Breach]) -> InputError:
    message = Message("The duties to keep break the rules. Mend them, or leave them out:")
    for breach in breaches[:MOST_BREACHES_NAMED]:
        name = breach.duty_id or breach.trip_id or Message("Buses")
        message = Message(
            "{above}\n  {name}: {breach}", above=message, name=name, breach=breach.message
        )
    if (more := len(breaches) - MOST_BREACHES_NAMED) > 0:
        message = Message(
            "{above}\n  and {more:,} more, which `crewsched check` lists", above=message, more=more
        )
    return InputError(message)


def _as_given(
    keep: Keep, given: Sequence[Block], timetable: Timetable, rules: Rules, request: BlockRequest
) -> Blocked | None:
    """None where they no longer apply. Faults in a scheduler's own blocks are told, not mended."""
    known = {trip.id for trip in timetable.trips}
    if not all(known.issuperset(block.trip_ids) for block in given):
        return None
    are_edited = sum(len(block.trip_ids) for block in keep.blocks) == len(known)
    if request.mode == "feed" and not (are_edited or are_the_sources(given, timetable)):
        return None
    faults = list(sound_blocks(Schedule((), (), tuple(given)), timetable, rules))
    if not faults:
        if not has_batteries(rules):  # last week's may have had some
            given = [replace(block, charges=()) for block in given]
        vehicles = vehicle_schedule_of(timetable, rules, given)
        given, faults = vehicles.blocks, list(judge_blocks(vehicles))
        if faults and has_batteries(rules):
            vehicles = vehicles.with_blocks(_recharged(vehicles, are_own=bool(keep.blocks)))
            given, faults = vehicles.blocks, list(judge_blocks(vehicles))
        faults += _parted_journeys(vehicles) if request.mode != "feed" else ()
    if faults:
        return Blocked(tuple(given), faults, True) if keep.blocks else None
    return Blocked(tuple(given), _breaches(keep.duties, timetable, rules, tuple(given)), True)


def _recharged(vehicles: VehicleSchedule, *, are_own: bool) -> list[Block]:
    """The same blocks, with new charges for each bus whose own do not serve. A scheduler's own get
    them only where they say nothing of their bus or its charges."""
    from crewsched.vehicles.electric.fitting import Fitter  # only a run with batteries loads it

    is_crowded = any(judge_chargers(vehicles))
    faulty = [
        bus
        for bus in battery_buses(vehicles)
        if not (are_own and (bus[0].bus or bus[0].charges))
        if is_crowded or any(judge_battery(bus, vehicles))
    ]
    names = {block.id for bus in faulty for block in bus}
    others = [block for block in vehicles.blocks if block.id not in names]
    fitted = {block.id: block for block in Fitter(vehicles.travel_times).refitted(faulty, others)}
    return [fitted.get(block.id, block) for block in vehicles.blocks]


def are_the_sources(blocks: Sequence[Block], timetable: Timetable) -> bool:
    ids = {block.id: {timetable.trip(t).block_id for t in block.trip_ids} for block in blocks}
    return all(of_trips <= {name, None} for name, of_trips in ids.items())


def _parted_journeys(vehicles: VehicleSchedule) -> Iterator[Breach]:
    for before, after in vehicles.parted_journeys():
        message = Message(
            "The {trip} and the {other} are one journey, but are on two buses.",
            trip=departure(before, vehicles.timetable),
            other=departure(after, vehicles.timetable),
        )
        yield Breach("block_cover", 1, message, trip_id=after)


def _needs(blocks: tuple[Block, ...], timetable: Timetable, rules: Rules) -> tuple[int, int]:
    """The trips with no bus, and the buses."""
    vehicles = VehicleSchedule(timetable, rules, blocks)
    buses = sum(map(most_at_once, spans_of(vehicles).values()))
    return len(timetable.trips) - len(vehicles.block_of), buses


def _built_round(
    keep: Keep, timetable: Timetable, rules: Rules, request: BlockRequest, deadline: Deadline
) -> Blocked:
    """A duty that the blocks spoil stays on one bus, and then has that to itself, even if that
    takes a bus more."""
    bare = VehicleSchedule(timetable, rules)
    trips_of = {name: _trips_in(work, timetable) for name, work in keep.duties.items()}
    pairs = ((a.id, b.id) for trips in trips_of.values() for a, b in pairwise(trips))
    guidance = Guidance(dict.fromkeys(pairs, STAYING_IS_WORTH)).beside(keeping(keep.blocks))
    failures, tried = dict[str, int](), list[Blocked]()
    while True:
        pieces = [
            piece
            for name, times in failures.items()
            for piece in _pieces(keep.duties[name], trips_of[name], _ENDS_IN_TURN[times - 1], bare)
        ]
        wanted = request._replace(guidance=guidance, pieces=_without_clashes(pieces, timetable))
        blocks = make_blocks(timetable, rules, wanted, deadline)
        tried.append(Blocked(blocks, _breaches(keep.duties, timetable, rules, blocks)))
        spoilt = {breach.duty_id for breach in tried[-1].breaches if breach.duty_id in trips_of}
        retried = {name for name in spoilt if name and failures.get(name, 0) < len(_ENDS_IN_TURN)}
        if request.mode == "feed" or not retried:
            return min(tried, key=lambda blocked: len(blocked.breaches))
        failures |= {name: failures.get(name, 0) + 1 for name in sorted(retried)}


def _pieces(
    work: Work, trips: list[Trip], ends: tuple[bool, bool], bare: VehicleSchedule
) -> Iterator[Piece]:
    """A duty's trips, cut wherever no bus can follow its crew."""
    times, runs = bare.travel_times, list[tuple[list[Trip], list[Fleet]]]()

    def able(fleets: Sequence[Fleet], run: list[Trip]) -> list[Fleet]:
        judges = connections.judge_block, recovery.judge_block
        sound = (f for f in fleets if not any(any(judge("", run, f, times)) for judge in judges))
        return [fleet for fleet in sound if can_run(fleet, run, times)]

    for trip in trips:
        if runs and (fleets := able(runs[-1][1], [*runs[-1][0], trip])):
            runs[-1] = [*runs[-1][0], trip], fleets
        else:
            runs.append(([trip], list(bare.fleets.values())))
    for run, fleets in runs:
        if all(ends) and len(runs) == 1:
            fleets = [fleet for fleet in fleets if _suits(fleet, work, run, bare)] or fleets
        yield Piece([trip.id for trip in run], {fleet.name for fleet in fleets}, *ends)


def _suits(fleet: Fleet, work: Work, trips: list[Trip], bare: VehicleSchedule) -> bool:
    """Whether the duty is legal with a bus of this fleet to itself."""
    if fleet.depot and not bare.travel_times.reaches(fleet.depot, trips[0], trips[-1]):
        return False
    block = Block("alone", tuple(trip.id for trip in trips), *fleet.name)
    vehicles = VehicleSchedule(bare.timetable, bare.rules, (block,))
    return not all(any(check_duty(duty, vehicles)) for duty in forms("alone", work, vehicles))


def _without_clashes(pieces: list[Piece], timetable: Timetable) -> list[Piece]:
    """A trip that crews share, or that is part of a through journey, has its bus decided once."""
    taken, kept = {*timetable.through, *timetable.through.values()}, []
    for piece in pieces:
        if taken.isdisjoint(piece.trip_ids):
            kept.append(piece)
            taken.update(piece.trip_ids)
    return kept


def _trips_in(work: Work, timetable: Timetable) -> list[Trip]:
    trips = {timetable.trip(entry if isinstance(entry, str) else entry[0]) for entry in work}
    return sorted(trips, key=lambda trip: (trip.slot, trip.id))


def _unknown_trips(duties: Kept, timetable: Timetable) -> Iterator[Breach]:
    known = {trip.id for trip in timetable.trips}
    for name, work in duties.items():
        for trip_id in (entry if isinstance(entry, str) else entry[0] for entry in work):
            if trip_id not in known:
                yield Breach("trip_unknown", 1, not_in_timetable(trip_id), name, trip_id)


def _breaches(
    duties: Kept, timetable: Timetable, rules: Rules, blocks: tuple[Block, ...]
) -> list[Breach]:
    """Quotas are for the whole schedule to meet."""
    if not (work := {name: entries for name, entries in duties.items() if entries}):
        return []
    found = check(lay_out_all(work, timetable, rules, blocks), timetable, rules)
    return [breach for breach in found if breach.duty_id or breach.rule in _OF_THE_WORK]
