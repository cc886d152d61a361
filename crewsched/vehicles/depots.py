"""Which depot, and which type of bus, runs each block or each line."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from crewsched.errors import InputError, some
from crewsched.model.assignment import Option, best_assignment
from crewsched.model.peaks import most_at_once
from crewsched.model.schedule import Block
from crewsched.model.timetable import Trip
from crewsched.text import DAY, HOUR
from crewsched.vehicles.fleets import Fleet, Span, fleets_of
from crewsched.vehicles.roads import Roads, Yard


class _Choice(NamedTuple):
    fleet: Fleet | None
    """None leaves the trips without a bus."""
    cost: float
    spans: Sequence[Span] = ()
    trips_left: int = 0


def allotted(blocks: tuple[Block, ...], roads: Roads) -> tuple[Block, ...]:
    """Each block with a depot and a type, where it has none: the cheapest that has room for it.
    The checker tells of any that has no room, or cannot run it."""
    fleets = fleets_of(roads)
    if (None, None) in fleets or all((own.depot, own.vehicle_type) in fleets for own in blocks):
        return blocks
    options = []
    for block in blocks:
        trips = list(map(roads.timetable.trip, block.trip_ids))
        named = [
            fleet
            for (depot, kind), fleet in fleets.items()
            if (not depot or block.depot in (None, depot))
            and (not kind or block.vehicle_type in (None, kind))
        ]
        reached = named if block.depot else _in_reach(named, trips, roads)
        options.append(_choices([own for own in reached if own.can_run(trips)] or reached, trips))
    return tuple(
        replace(block, depot=fleet.name[0], vehicle_type=fleet.name[1]) if fleet else block
        for block, fleet in zip(blocks, _choose(options), strict=True)
    )


def with_room(work: Sequence[Sequence[Trip]], fleets: Sequence[Fleet]) -> list[Fleet | None]:
    """The fleet of each of these blocks. As few trips as can be are left with none."""
    options = []
    for trips in work:
        able = (own for own in _in_reach(fleets, trips, fleets[0].roads) if own.can_run(trips))
        options.append([*_choices(list(able), trips), _Choice(None, 0, (), len(trips))])
    return _choose(options)


def depots_of_lines(roads: Roads) -> dict[str, Yard]:
    """Without blocks, a line is run from one depot: the nearest to its trips that has room."""
    lines, fleets = defaultdict(list), {name: Fleet(roads, y) for name, y in roads.yards.items()}
    for trip in roads.timetable.trips:
        lines[trip.line].append(trip)
    options = [
        [
            _Choice(
                fleets[yard.depot.name],
                sum(min(roads.pulls_s(yard, trip, trip), DAY) for trip in trips),
                [(trip.start_s, trip.end_s) for trip in trips],
            )
            for yard in serving(trips, roads)
        ]
        for trips in lines.values()
    ]
    chosen = zip(lines, _choose(options), strict=True)
    return {line: fleet.yard for line, fleet in chosen if fleet and fleet.yard}


def serving(trips: Sequence[Trip], roads: Roads) -> list[Yard]:
    lines = sorted({trip.line for trip in trips})
    yards = [yard for yard in roads.yards.values() if all(map(yard.depot.serves, lines))]
    if not yards:
        what = f"line {lines[0]}" if len(lines) == 1 else f"lines {some(lines)}, which share a bus"
        raise InputError(f"No depot may serve {what}. Add to the lines of one.")
    return yards


def no_way(yard: Yard, first: Trip, last: Trip, roads: Roads) -> InputError:
    can_pull_out = roads.way_s(yard.stop, first.origin, "bus", first.start_s) is not None
    place = roads.place(last.destination if can_pull_out else first.origin)
    return InputError(
        f"There is no travel time between depot {yard.depot.name!r} and "
        f"{place.name or place.id!r}. Give one with --travel-times."
    )


def _in_reach(fleets: Sequence[Fleet], trips: Sequence[Trip], roads: Roads) -> list[Fleet]:
    if not roads.yards:
        return list(fleets)
    yards = serving(trips, roads)
    reached = [yard for yard in yards if roads.pulls_s(yard, trips[0], trips[-1]) < math.inf]
    if not reached:
        raise no_way(yards[0], trips[0], trips[-1], roads)
    return [fleet for fleet in fleets if fleet.yard in reached]


def _choices(fleets: Sequence[Fleet], trips: Sequence[Trip]) -> list[_Choice]:
    """By money, where the rules give any costs, and then by empty running."""

    def cost(fleet: Fleet) -> float:
        share_of_day = min(1, (trips[-1].end_s - trips[0].start_s) / (16 * HOUR))
        money = fleet.running_cost(trips) + fleet.cost_per_day * (share_of_day if fleet.yard else 1)
        return DAY * money + sum(fleet.pulls_s(trips[0], trips[-1]))

    return [_Choice(fleet, cost(fleet), [fleet.span(trips)]) for fleet in fleets]


def _choose(options: list[list[_Choice]]) -> list[Fleet | None]:
    chosen = [min(own, key=lambda choice: (choice.trips_left, choice.cost)) for own in options]
    every = [choice for own in options for choice in own]
    fleets = dict.fromkeys(choice.fleet for choice in every)
    capped = [fleet for fleet in fleets if fleet and fleet.size < math.inf]

    def spans_of(fleet: Fleet, choices: list[_Choice]) -> list[Span]:
        return [span for choice in choices if choice.fleet is fleet for span in choice.spans]

    is_over = any(most_at_once(spans_of(fleet, chosen)) > fleet.size for fleet in capped)
    if is_over and len(every) > len(options):
        rows = [(fleet, moment) for fleet in capped for moment in _peaks(spans_of(fleet, every))]
        weighed = [
            [
                Option(left, cost, [(f is at) * sum(a <= t < b for a, b in spans) for f, t in rows])
                for at, cost, spans, left in own
            ]
            for own in options
        ]
        best = best_assignment(weighed, [fleet.size for fleet, _ in rows])
        chosen = [own[position] for own, position in zip(options, best, strict=True)]
    return [choice.fleet for choice in chosen]


def _peaks(spans: list[Span]) -> list[int]:
    """The starts that an end follows. Any of these spans are most at once at one of them."""
    changes = sorted(change for start, end in spans for change in ((start, 1), (end, -1)))
    return [at for (at, step), (_, then) in pairwise(changes) if step > then]
