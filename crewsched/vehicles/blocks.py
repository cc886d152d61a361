"""Blocks: which bus runs which trips."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, pairwise
from typing import TYPE_CHECKING, Literal

from crewsched.model.peaks import most_at_once
from crewsched.model.schedule import Block, Schedule
from crewsched.model.timetable import Timetable, Trip
from crewsched.network.fleets import Fleet, fleets_of, share_buses
from crewsched.network.travel_times import TravelTimes
from crewsched.rules import Rules
from crewsched.vehicles.depots import serving, with_room
from crewsched.vehicles.ranges import cut_to_range
from crewsched.vehicles.warm_start import Recalled, links_of, recall, renamed

if TYPE_CHECKING:
    from crewsched.vehicles.chaining import Outing, Wishes

BlockMode = Literal["free", "feed", "build", "joint"]

KEPT_LINK_IS_WORTH = 120
"""Minutes of waiting, for a bus to run the same two trips in a row as in the earlier schedule."""


def given_blocks(timetable: Timetable) -> tuple[dict[str, list[Trip]], list[str]]:
    """The blocks that the trips name, and the ids of those left out because their trips overlap."""
    blocks = defaultdict(list)
    for trip in timetable.trips:
        if trip.block_id is not None:
            blocks[trip.block_id].append(trip)
    broken = [
        own for own, trips in blocks.items() if any(a.end_s > b.start_s for a, b in pairwise(trips))
    ]
    return {own: trips for own, trips in blocks.items() if own not in broken}, broken


def make_blocks(
    timetable: Timetable,
    rules: Rules,
    mode: BlockMode,
    previous: Schedule | None = None,
    wishes: "Wishes | None" = None,
) -> tuple[Block, ...]:
    """The blocks that duties are cut from, or that `joint` starts from. With `feed`, trips that
    have no sound block get one. Those for which there is no bus are in none."""
    if mode == "free":
        return ()
    travel_times, recalled = TravelTimes(timetable, rules), recall(previous, timetable)
    fleets = list(fleets_of(travel_times).values())
    kept = given_blocks(timetable)[0] if mode == "feed" else {}
    loose = [trip for trip in timetable.trips if trip.block_id not in kept]
    outings = build_outings(loose, fleets, {**(wishes or {}), **wishes_of(recalled)})
    if mode != "feed":
        return as_blocks(outings, recalled)
    built = as_blocks(outings, {}, taken=(trip.block_id for trip in timetable.trips))
    work = kept | {block.id: list(map(timetable.trip, block.trip_ids)) for block in built}
    chosen = zip(work.items(), with_room(list(work.values()), fleets), strict=True)
    return tuple(_block(name, trips, fleet) for (name, trips), fleet in chosen if fleet)


def wishes_of(recalled: Recalled) -> "Wishes":
    return dict.fromkeys(sorted(links_of(recalled), key=str), KEPT_LINK_IS_WORTH)


def build_outings(trips: Sequence[Trip], fleets: list[Fleet], wishes: "Wishes") -> list["Outing"]:
    """Within each fleet's range and size."""
    # Imported here so that the planning of a run, which uses `given_blocks`, does not load HiGHS.
    from crewsched.vehicles.chaining import chain_trips

    for line in {trip.line: trip for trip in trips}.values() if fleets[0].depot else ():
        serving([line], fleets[0].travel_times)
    chained, outings = chain_trips(trips, fleets, wishes), list["Outing"]()
    is_over = False
    for fleet in fleets:
        own = [work for at, work in chained if at is fleet]
        own = cut_to_range(own, fleet) if fleet.has_range else own
        is_over |= fleet.size < math.inf and most_at_once(map(fleet.span, own)) > fleet.size
        outings += ((fleet, work) for work in own)
    if is_over:  # a trip of an outing that finds no room may find some alone
        work = [own for _, own in outings]
        chosen = zip(work, with_room(work, fleets), strict=True)
        work = [part for own, at in chosen for part in ([own] if at else [[t] for t in own])]
        outings = [(at, own) for own, at in zip(work, with_room(work, fleets), strict=True) if at]
    return outings


def as_blocks(
    outings: Sequence["Outing"], recalled: Recalled, taken: Iterable[str | None] = ()
) -> tuple[Block, ...]:
    """A bus's outings are one block wherever it would go back to the depot in between anyway."""
    days = list["Outing"]()
    for fleet in dict.fromkeys(fleet for fleet, _ in outings):
        own = [trips for at, trips in outings if at is fleet]
        for positions in share_buses(list(map(fleet.span, own))):
            days.append((fleet, [*own[positions[0]]]))
            for trips in (own[position] for position in positions[1:]):
                if not fleet.travel_times.connection(
                    days[-1][1][-1], trips[0], fleet.depot
                ).by_depot:
                    days.append((fleet, []))
                days[-1][1].extend(trips)
    order = {
        trip.id: at
        for fleet, _ in days[:1]
        for at, trip in enumerate(fleet.travel_times.timetable.trips)
    }
    days.sort(key=lambda day: order[day[1][0].id])
    blocks = renamed([_block("", trips, fleet) for fleet, trips in days], recalled)
    names = block_names([*taken, *(block.id for block in blocks)])
    return tuple(replace(block, id=block.id or next(names)) for block in blocks)


def _block(name: str, trips: Sequence[Trip], fleet: Fleet) -> Block:
    return Block(name, tuple(trip.id for trip in trips), *fleet.name)


def block_names(taken: Iterable[str | None]) -> Iterator[str]:
    used = set(taken)
    return (name for number in count(1) if (name := f"V{number:02}") not in used)
