"""Exact answers for blocks and duties together, by trying every blocking of a tiny timetable."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from benchmarks.soak.exact import Case, Optimum
from crewsched import Block, Rules, Timetable, Trip
from crewsched.network.fleets import Fleet, fleets_of
from crewsched.network.travel_times import TravelTimes
from crewsched.vehicles.buses import share_out


class JointOptimum(NamedTuple):
    buses: int
    crews: Optimum

    def rank(self, rules: Rules) -> tuple[int, int, int, float]:
        unassigned, duties, cost = self.crews
        return unassigned, self.buses, duties * (rules.objective == "duties"), round(cost, 4)


def blockings(timetable: Timetable, rules: Rules) -> Iterator[tuple[Block, ...]]:
    """Each that gives every trip a bus. One that goes home in between starts another block."""
    fleets = list(fleets_of(TravelTimes(timetable, rules)).values())
    for chains in _partitions(list(timetable.trips)):
        for chosen in product(*([f for f in fleets if _can_run(f, own)] for own in chains)):
            yield tuple(
                Block(f"bus {number}", tuple(trip.id for trip in own), *fleet.name)
                for number, (own, fleet) in enumerate(zip(chains, chosen, strict=True))
            )


def every_optimum(timetable: Timetable, rules: Rules) -> Iterator[JointOptimum]:
    for blocks in blockings(timetable, rules):
        case = Case(timetable, rules, blocks)
        days = share_out(blocks, case.vehicles)
        if all(len(own) <= fleet.size for fleet, own in days.items()) and (best := case.optimum()):
            yield JointOptimum(sum(map(len, days.values())), best)


def _partitions(trips: list[Trip]) -> Iterator[list[list[Trip]]]:
    if not trips:
        yield []
        return
    *earlier, last = trips
    for chains in _partitions(earlier):
        yield [*chains, [last]]
        for at, own in enumerate(chains):
            if own[-1].end_s <= last.start_s:
                yield [*chains[:at], [*own, last], *chains[at + 1 :]]


def _can_run(fleet: Fleet, trips: list[Trip]) -> bool:
    travel_times, depot = fleet.travel_times, fleet.depot
    for before, after in pairwise(trips):
        way_s = travel_times.deadhead_s(before.destination, after.origin, before.end_s)
        if way_s is None or before.end_s + way_s + travel_times.layover_s(before) > after.start_s:
            return False
        if travel_times.connection(before, after, depot).by_depot:
            return False
    return fleet.can_run(trips) and (
        not depot or travel_times.pulls_s(depot, trips[0], trips[-1]) < 10**9
    )
