"""Which depot, and which type of bus, runs each block or each line."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from crewsched.errors import InputError, some
from crewsched.linear.assignment import Option, best_assignment
from crewsched.model.peaks import most_at_once
from crewsched.model.schedule import Block
from crewsched.model.timetable import Trip
from crewsched.network.fleets import Fleet, Span, fleets_of
from crewsched.network.travel_times import Depot, TravelTimes
from crewsched.text import DAY, HOUR


class _Choice(NamedTuple):
    fleet: Fleet | None
    """None leaves the trips without a bus."""
    cost: float
    spans: Sequence[Span] = ()
    trips_left: int = 0


def allotted(blocks: tuple[Block, ...], travel_times: TravelTimes) -> tuple[Block, ...]:
    """Each block with a depot and a type, where it has none: the cheapest that has room for it.
    The checker tells of any that has no room, or cannot run it."""
    fleets = fleets_of(travel_times)
    if (None, None) in fleets or all((own.depot, own.vehicle_type) in fleets for own in blocks):
        return blocks
    options = []
    for block in blocks:
        trips = list(map(travel_times.timetable.trip, block.trip_ids))
        named = [
            fleet
            for (depot, kind), fleet in fleets.items()
            if (not depot or block.depot in (None, depot))
            and (not kind or block.vehicle_type in (None, kind))
        ]
        reached = named if block.depot else _in_reach(named, trips, travel_times)
        options.append(_choices([own for own in reached if own.can_run(trips)] or reached, trips))
    return tuple(
        replace(block, depot=fleet.name[0], vehicle_type=fleet.name[1]) if fleet else block
        for block, fleet in zip(blocks, _choose(options), strict=True)
    )


def with_room(work: Sequence[Sequence[Trip]], fleets: Sequence[Fleet]) -> list[Fleet | None]:
    """The fleet of each of these blocks. As few trips as can be are left with none."""
    options = []
    for trips in work:
        able = (
            own for own in _in_reach(fleets, trips, fleets[0].travel_times) if own.can_run(trips)
        )
        options.append([*_choices(list(able), trips), _Choice(None, 0, (), len(trips))])
    return _choose(options)


def depots_of_lines(travel_times: TravelTimes) -> dict[str, Depot]:
    """Without blocks, a line is run from one depot: the nearest to its trips that has room."""
    lines, fleets = (
        defaultdict(list),
        {name: Fleet(travel_times, y) for name, y in travel_times.depots.items()},
    )
    for trip in travel_times.timetable.trips:
        lines[trip.line].append(trip)
    options = [
        [
            _Choice(
                fleets[depot.name],
                sum(min(travel_times.pulls_s(depot, trip, trip), DAY) for trip in trips),
                [(trip.start_s, trip.end_s) for trip in trips],
            )
            for depot in serving(trips, travel_times)
        ]
        for trips in lines.values()
    ]
    chosen = zip(lines, _choose(options), strict=True)
    return {line: fleet.depot for line, fleet in chosen if fleet and fleet.depot}


def serving(trips: Sequence[Trip], travel_times: TravelTimes) -> list[Depot]:
    lines = sorted({trip.line for trip in trips})
    depots = [
        depot for depot in travel_times.depots.values() if all(map(depot.rules.serves, lines))
    ]
    if not depots:
        what = f"line {lines[0]}" if len(lines) == 1 else f"lines {some(lines)}, which share a bus"
        raise InputError(f"No depot may serve {what}. Add to the lines of one.")
    return depots


def no_way(depot: Depot, first: Trip, last: Trip, travel_times: TravelTimes) -> InputError:
    can_pull_out = travel_times.seconds(depot.stop, first.origin, "bus", first.start_s) is not None
    place = travel_times.place(last.destination if can_pull_out else first.origin)
    return InputError(
        f"There is no travel time between depot {depot.name!r} and "
        f"{place.name or place.id!r}. Give one with --travel-times."
    )


def _in_reach(
    fleets: Sequence[Fleet], trips: Sequence[Trip], travel_times: TravelTimes
) -> list[Fleet]:
    if not travel_times.depots:
        return list(fleets)
    depots = serving(trips, travel_times)
    reached = [
        depot for depot in depots if travel_times.pulls_s(depot, trips[0], trips[-1]) < math.inf
    ]
    if not reached:
        raise no_way(depots[0], trips[0], trips[-1], travel_times)
    return [fleet for fleet in fleets if fleet.depot in reached]


def _choices(fleets: Sequence[Fleet], trips: Sequence[Trip]) -> list[_Choice]:
    """By money, where the rules give any costs, and then by empty running."""

    def cost(fleet: Fleet) -> float:
        share_of_day = min(1, (trips[-1].end_s - trips[0].start_s) / (16 * HOUR))
        money = fleet.running_cost(trips) + fleet.cost_per_day * (
            share_of_day if fleet.depot else 1
        )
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
