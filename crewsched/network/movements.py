"""Which bus each crew drives, worked out from the duties' events."""

from collections.abc import Iterator, Sequence

from crewsched.model.buses import DrivenBlock, Move
from crewsched.model.schedule import DRIVING, Block, Duty, Event
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE


def driven_blocks(duties: Sequence[Duty], vehicles: VehicleSchedule) -> list[DrivenBlock]:
    """The schedule's blocks. If it has none, one for each time that a crew takes a bus out."""
    if not vehicles.blocks:
        taken_out = enumerate(_handed_on(_pieces(duties, vehicles)), 1)
        return [_as_block(f"V{number:02}", moves, vehicles) for number, moves in taken_out]
    driven = {block.id: DrivenBlock(block, []) for block in vehicles.blocks}
    for duty in duties:
        for trip_id, move in moves_of(duty, vehicles):
            if trip_id in vehicles.block_of:
                driven[vehicles.block_of[trip_id].id].moves.append(move)
    for _, moves in driven.values():
        moves.sort(key=_in_time)
    return list(driven.values())


def moves_of(duty: Duty, vehicles: VehicleSchedule) -> Iterator[tuple[str, Move]]:
    """Each with the trip whose bus makes it."""
    trip_id = ""
    for seq, event in enumerate(duty.events, 1):
        if event.kind == "pull_out" or (event.kind == "deadhead" and vehicles.rules.charger):
            coming = next((later.trip_id for later in duty.events[seq:] if later.trip_id), "")
            if event.kind == "pull_out" or _leads_to(event, coming, vehicles):
                trip_id = coming
        trip_id = event.trip_id or trip_id
        if event.kind in DRIVING:
            yield trip_id, Move(duty.id, seq, event)


def _leads_to(deadhead: Event, trip_id: str, vehicles: VehicleSchedule) -> bool:
    """As one from a charger does."""
    return trip_id in vehicles.block_of and deadhead in vehicles.tasks_of(trip_id)[0].before


def _pieces(duties: Sequence[Duty], vehicles: VehicleSchedule) -> list[list[Move]]:
    """Without blocks, a crew leaves its bus at the depot, in the middle of a trip, or for a split
    where there is no depot."""
    timetable, by_type = vehicles.timetable, vehicles.rules.by_type()
    known, pieces = {trip.id for trip in timetable.trips}, list[list[Move]]()
    for duty in duties:
        least_split = by_type.get(duty.duty_type, vehicles.rules).split.min_gap_minutes
        parks = bool(least_split) and not vehicles.travel_times.depots
        last: Event | None = None
        for move in (move for trip_id, move in moves_of(duty, vehicles) if trip_id in known):
            if (
                last is None
                or last.kind == "pull_in"
                or (last.trip_id and last.end_s < timetable.trip(last.trip_id).end_s)
                or (parks and move.event.start_s - last.end_s >= (least_split or 0) * MINUTE)
            ):
                pieces.append([])
            pieces[-1].append(move)
            last = move.event
    return pieces


def _handed_on(pieces: list[list[Move]]) -> list[list[Move]]:
    """A piece that begins in the middle of a trip goes on with the bus of the one before."""
    blocks, under_way = list[list[Move]](), dict[tuple[str | None, int], list[Move]]()
    for piece in sorted(pieces, key=lambda piece: _in_time(piece[0])):
        first, last = piece[0].event, piece[-1].event
        if (moves := under_way.pop((first.trip_id, first.start_s), None)) is None:
            blocks.append(moves := [])
        moves += piece
        if last.trip_id:
            under_way[last.trip_id, last.end_s] = moves
    return [moves for moves in blocks if any(move.event.trip_id for move in moves)]


def _as_block(block_id: str, moves: list[Move], vehicles: VehicleSchedule) -> DrivenBlock:
    trip_ids = tuple(dict.fromkeys(filter(None, (move.event.trip_id for move in moves))))
    depot = vehicles.tasks_of(trip_ids[0])[0].depot
    return DrivenBlock(Block(block_id, trip_ids, depot.name if depot else None), moves)


def _in_time(move: Move) -> tuple[int, int]:
    return move.event.start_s, move.event.end_s
