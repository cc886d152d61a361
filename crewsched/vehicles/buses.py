"""Which blocks each bus runs, with the fewest buses."""

import heapq
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count

from crewsched.checking.rules.fleets import Span, span
from crewsched.deadline import Deadline
from crewsched.model.buses import Bus, DrivenBlock
from crewsched.model.schedule import Block, Duty
from crewsched.model.timetable import Trip
from crewsched.network.battery_buses import by_bus
from crewsched.network.fleets import Fleet
from crewsched.network.movements import driven_blocks
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.vehicles.warm_start import Guidance


def buses_of(
    duties: Sequence[Duty], vehicles: VehicleSchedule, deadline: Deadline | None = None
) -> list[Bus]:
    """One that is back from a block can go out on another. If the schedule has no blocks, its
    crews pass their buses on to each other, and each bus's day is one block."""
    of_fleets = defaultdict(list)
    for driven in driven_blocks(duties, vehicles):
        of_fleets[driven.block.depot, driven.block.vehicle_type].append(driven)
    buses, names = list[Bus](), block_names(())
    for blocks in of_fleets.values():
        if not vehicles.blocks:
            passed_on = _passed_on(blocks, vehicles, deadline or Deadline())
            buses += ([_as_one(next(names), day)] for day in passed_on)
            continue
        named = {driven.block.id: driven for driven in blocks}
        days = days_of([driven.block for driven in blocks], vehicles)
        buses += ([named[block.id] for block in day] for day in days)
    return buses


def days_of(
    blocks: Sequence[Block], vehicles: VehicleSchedule, known: Callable[[Block], Span] | None = None
) -> list[list[Block]]:
    """The blocks of each bus of one fleet."""
    fleet, times = vehicles.fleet_of(blocks[0]), vehicles.travel_times
    if fleet.vehicle_type.battery_kwh:
        return by_bus(blocks, vehicles)
    spans = [known(b) if known else span(vehicles.trips_of(b), fleet, times) for b in blocks]
    return [[blocks[at] for at in positions] for positions in share_buses(spans)]


def share_buses(spans: Sequence[Span]) -> list[list[int]]:
    """The positions of the spans that each bus takes, with the fewest buses. The one that has been
    back the longest goes out first."""
    days, back = list[list[int]](), list[tuple[int, int]]()
    for position in sorted(range(len(spans)), key=spans.__getitem__):
        if back and back[0][0] <= spans[position][0]:
            bus = heapq.heappop(back)[1]
        else:
            bus = len(days)
            days.append([])
        days[bus].append(position)
        heapq.heappush(back, (spans[position][1], bus))
    return days


def block_names(taken: Iterable[str | None]) -> Iterator[str]:
    used = set(taken)
    return (name for number in count(1) if (name := f"V{number:02}") not in used)


def bus_numbers(buses: Sequence[Bus]) -> list[str]:
    """A bus goes by its first block if we named that. A source's ids can be too long to say."""
    fresh = block_names(block.id for bus in buses for block, _ in bus)
    firsts = (bus[0].block.id for bus in buses)
    return [name if re.fullmatch(r"V\d{2,4}", name) else next(fresh) for name in firsts]


def _passed_on(
    blocks: list[DrivenBlock], vehicles: VehicleSchedule, deadline: Deadline
) -> list[list[DrivenBlock]]:
    """Each time that a crew has a bus out is chained as if it were a trip."""
    # Imported here so that reading and reporting never wait for numba to load.
    from crewsched.vehicles.chaining import first_fit
    from crewsched.vehicles.flow import cheapest_flow
    from crewsched.vehicles.network import build_network
    from crewsched.vehicles.prices import prices_of
    from crewsched.vehicles.rules.shared import Setting

    times = vehicles.travel_times
    ordered = sorted(((_as_trip(b, vehicles), b) for b in blocks), key=lambda pair: pair[0].start_s)
    setting = Setting([trip for trip, _ in ordered], [Fleet()], times)
    network = build_network(setting)
    for number, (_, (block, _)) in enumerate(ordered):
        network.recovery.layover[number] = times.layover_s(vehicles.trips_of(block)[-1])
    blocking, is_best = cheapest_flow(network, prices_of(setting, Guidance()), deadline)
    if not is_best:
        (blocking := first_fit(network)).fleet.fill(0)
    return [[ordered[number][1] for number in numbers] for numbers in blocking.blocks()]


def _as_trip(driven: DrivenBlock, vehicles: VehicleSchedule) -> Trip:
    times, events = vehicles.travel_times, [move.event for move in driven.moves]
    first, last = events[0], max(events, key=lambda event: event.end_s)
    depot = times.depots.get(driven.block.depot or "")
    origin, destination = (depot.stop, depot.stop) if depot else (first.origin, last.destination)
    start_s, end_s = (
        first.start_s - times.garage_s(origin),
        last.end_s + times.garage_s(destination),
    )
    return Trip("", start_s, end_s, origin, destination)


def _as_one(block_id: str, day: list[DrivenBlock]) -> DrivenBlock:
    trip_ids = dict.fromkeys(trip_id for driven in day for trip_id in driven.block.trip_ids)
    moves = [move for driven in day for move in driven.moves]
    return DrivenBlock(Block(block_id, tuple(trip_ids), day[0].block.depot), moves)
