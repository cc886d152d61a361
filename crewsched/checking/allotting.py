"""The depot and the type of each block that names none, and the depot of each line.

These blocks are not ours to change, so the judges say which fleets could run each.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from crewsched.checking.rules import ranges
from crewsched.checking.rules.fleets import Span, cost_of, serves, span
from crewsched.deadline import Deadline
from crewsched.linear.assignment import Option, best_assignment
from crewsched.model.peaks import most_at_once
from crewsched.model.schedule import Block
from crewsched.model.timetable import Timetable, Trip
from crewsched.network.fleets import Fleet, fleets_of
from crewsched.network.travel_times import Depot, TravelTimes
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import DAY, HOUR

WORKING_DAY_S = 16 * HOUR
"""A bus from a depot runs several blocks, so each bears its share of the bus's cost."""


class _Choice(NamedTuple):
    fleet: Fleet | None
    """None leaves the trips without a bus."""
    cost: float
    spans: Sequence[Span] = ()
    trips_left: int = 0


def vehicle_schedule_of(
    timetable: Timetable, rules: Rules, blocks: Sequence[Block] = ()
) -> VehicleSchedule:
    """With a depot and a type for each block. With no blocks, each line has a depot."""
    if blocks:
        return VehicleSchedule(timetable, rules, _allotted(blocks, TravelTimes(timetable, rules)))
    of_lines = _depots_of_lines(TravelTimes(timetable, rules)) if rules.depot else {}
    return VehicleSchedule(timetable, rules, depot_of_line=of_lines)


def with_room(
    blocks: Sequence[Sequence[Trip]], times: TravelTimes, deadline: Deadline
) -> list[Fleet | None]:
    """The fleet of each of these blocks. As few trips as can be are left with none."""
    fleets, options = list(fleets_of(times).values()), []
    for trips in blocks:
        able = [fleet for fleet in _in_reach(fleets, trips, times) if can_run(fleet, trips, times)]
        options.append([*_choices(able, trips, times), _Choice(None, 0, (), len(trips))])
    return _choose(options, deadline)


def can_run(fleet: Fleet, trips: Sequence[Trip], times: TravelTimes) -> bool:
    """As one block."""
    return serves(fleet, trips, times) and not any(ranges.excesses(trips, fleet, times))


def _allotted(blocks: Sequence[Block], times: TravelTimes) -> tuple[Block, ...]:
    """The cheapest fleet that has room. `check` tells of any that has none, or cannot run it."""
    fleets = fleets_of(times)
    if (None, None) in fleets or all((b.depot, b.vehicle_type) in fleets for b in blocks):
        return tuple(blocks)
    options = []
    for block in blocks:
        trips = list(map(times.timetable.trip, block.trip_ids))
        named = [
            fleet
            for (depot, type_name), fleet in fleets.items()
            if (not depot or block.depot in (None, depot))
            and (not type_name or block.vehicle_type in (None, type_name))
        ]
        reached = named if block.depot else _in_reach(named, trips, times)
        able = [fleet for fleet in reached if can_run(fleet, trips, times)]
        options.append(_choices(able or reached, trips, times))
    return tuple(
        replace(block, depot=fleet.name[0], vehicle_type=fleet.name[1]) if fleet else block
        for block, fleet in zip(blocks, _choose(options), strict=True)
    )


def _depots_of_lines(times: TravelTimes) -> dict[str, str]:
    """The nearest to each line's trips that has room."""
    fleets = {
        name: Fleet(depot, size=depot.rules.buses or math.inf)
        for name, depot in times.depots.items()
    }
    lines = defaultdict(list)
    for trip in times.timetable.trips:
        lines[trip.line].append(trip)

    def distance_s(depot: Depot, trip: Trip) -> int:
        is_known = times.reaches(depot, trip, trip)
        return min(sum(times.pulls_s(trip, trip, depot)), DAY) if is_known else DAY

    options = [
        [
            _Choice(
                fleets[depot.name],
                sum(distance_s(depot, trip) for trip in trips),
                [(trip.start_s, trip.end_s) for trip in trips],
            )
            for depot in times.serving(trips)
        ]
        for trips in lines.values()
    ]
    chosen = zip(lines, _choose(options), strict=True)
    return {line: fleet.depot.name for line, fleet in chosen if fleet and fleet.depot}


def _in_reach(fleets: Sequence[Fleet], trips: Sequence[Trip], times: TravelTimes) -> list[Fleet]:
    if not times.depots:
        return list(fleets)
    depots = times.serving(trips)
    reached = [depot.name for depot in depots if times.reaches(depot, trips[0], trips[-1])]
    if not reached:
        raise times.no_way(depots[0], trips[0], trips[-1])
    return [fleet for fleet in fleets if fleet.name[0] in reached]


def _choices(fleets: Sequence[Fleet], trips: Sequence[Trip], times: TravelTimes) -> list[_Choice]:
    """By money, where the rules give any costs, and then by empty running."""
    first, last = trips[0], trips[-1]

    def cost(fleet: Fleet) -> float:
        share_of_day = min(1, (last.end_s - first.start_s) / WORKING_DAY_S) if fleet.depot else 1
        empty_s = times.empty_s(trips, fleet.depot) if fleet.has_costs else 0
        money = cost_of(trips, empty_s, fleet) + fleet.cost_per_day * share_of_day
        return DAY * money + sum(times.pulls_s(first, last, fleet.depot))

    return [_Choice(fleet, cost(fleet), [span(trips, fleet, times)]) for fleet in fleets]


def _choose(options: list[list[_Choice]], deadline: Deadline | None = None) -> list[Fleet | None]:
    chosen = [
        min(listed, key=lambda choice: (choice.trips_left, choice.cost)) for listed in options
    ]
    every = [choice for listed in options for choice in listed]
    fleets = dict.fromkeys(choice.fleet for choice in every)
    capped = [fleet for fleet in fleets if fleet and fleet.size < math.inf]

    def spans_of(fleet: Fleet, choices: list[_Choice]) -> list[Span]:
        return [span for choice in choices if choice.fleet is fleet for span in choice.spans]

    is_over = any(most_at_once(spans_of(fleet, chosen)) > fleet.size for fleet in capped)
    if is_over and len(every) > len(options):
        rows = [(fleet, moment) for fleet in capped for moment in _peaks(spans_of(fleet, every))]

        def option(choice: _Choice) -> Option:
            loads = [
                choice.fleet is fleet
                and sum(since <= moment < until for since, until in choice.spans)
                for fleet, moment in rows
            ]
            return Option(choice.trips_left, choice.cost, loads)

        weighed = [list(map(option, listed)) for listed in options]
        best = best_assignment(weighed, [fleet.size for fleet, _ in rows], deadline)
        chosen = [listed[position] for listed, position in zip(options, best, strict=True)]
    return [choice.fleet for choice in chosen]


def _peaks(spans: list[Span]) -> list[int]:
    """The starts that an end follows. Any of these spans are most at once at one of them."""
    changes = sorted(change for start, end in spans for change in ((start, 1), (end, -1)))
    return [at for (at, step), (_, then) in pairwise(changes) if step > then]
