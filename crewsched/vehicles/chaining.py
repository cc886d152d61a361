"""The fewest blocks, then the least empty running and waiting: a minimum-cost flow, by HiGHS.

After a trip, a bus can drive to any place and join the queue for the first departure that it
reaches there. It then boards that departure or waits for the next. Each depot has its own copy of
this network, which makes it an integer programme if there are several (Kliewer, Mellouli and Suhl,
European Journal of Operational Research 175, 2006).
"""

import math
from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from crewsched.errors import InputError, some
from crewsched.model.timetable import Trip
from crewsched.text import DAY, MINUTE
from crewsched.vehicles.depots import serving
from crewsched.vehicles.roads import Roads, Yard

DEADHEAD_TIE_BREAK = 1e-3
MOST_ARCS = 600_000
"""A pool that needs more than this is chained line by line."""

Chain = tuple[Yard | None, list[Trip]]
Minutes = NDArray[np.float64]


class _Model:
    """A linear programme, built a column at a time."""

    def __init__(self) -> None:
        self.rows: list[tuple[float, float]] = []
        self.columns: list[tuple[float, float, dict[int, int]]] = []

    def add_rows(self, count: int, lower: float, upper: float) -> int:
        self.rows += [(lower, upper)] * count
        return len(self.rows) - count

    def add(self, cost: float, entries: dict[int, int], most: float = 1) -> int:
        self.columns.append((cost, most, entries))
        return len(self.columns) - 1

    def solve(self, whole: bool) -> NDArray[np.bool_] | None:
        model, (costs, most, entries) = highspy.HighsLp(), zip(*self.columns, strict=True)
        model.num_row_, model.num_col_ = len(self.rows), len(costs)
        model.row_lower_, model.row_upper_ = np.array(self.rows, float).T
        model.col_cost_, model.col_lower_, model.col_upper_ = np.array(
            [costs, [0] * len(most), most]
        )
        model.a_matrix_.start_ = np.cumsum([0, *map(len, entries)])
        model.a_matrix_.index_ = [row for column in entries for row in column]
        model.a_matrix_.value_ = [value for column in entries for value in column.values()]
        highs = highspy.Highs()
        highs.silent()
        if whole:
            model.integrality_ = [highspy.HighsVarType.kInteger] * len(costs)
        else:
            highs.setOptionValue("solver", "simplex")  # a vertex of a flow problem is whole
            highs.setOptionValue("presolve", "off")  # it takes as long as the solving
        highs.passModel(model)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS could not chain the trips: {highs.getModelStatus().name}")
        return np.array(highs.getSolution().col_value) > 0.5


class _Network(NamedTuple):
    """One depot's columns, by the positions of its trips."""

    yard: Yard | None
    trips: Sequence[Trip]
    serves: list[int]
    boards: list[int]
    joins: list[tuple[int, int, int]]
    """A column, the trip that sends its bus on, and the departure whose queue that joins."""


def is_too_large(trips: Sequence[Trip]) -> bool:
    lines, origins = {trip.line for trip in trips}, {trip.origin for trip in trips}
    return len(lines) > 1 and len(trips) * len(origins) > MOST_ARCS


def chain_trips(
    trips: Sequence[Trip], roads: Roads, layover_s: int, yards: Sequence[Yard] = ()
) -> list[Chain]:
    """`trips` are in order of departure, and so are the blocks."""
    if is_too_large(trips):
        lines = sorted({trip.line for trip in trips})
        alone = ([trip for trip in trips if trip.line == line] for line in lines)
        return [chain for own in alone for chain in chain_trips(own, roads, layover_s, yards)]
    if not trips:
        return []
    model = _Model()
    model.add_rows(len(trips), 1, 1)
    for line in {trip.line: trip for trip in trips}.values() if yards else ():
        serving([line], roads)
    homes: Sequence[Yard | None] = yards or (None,)
    networks = [_add_network(model, trips, roads, layover_s, yard) for yard in homes]
    used = model.solve(whole=len(networks) > 1)
    if used is None:
        held = some(f"{y.depot.name} {y.depot.buses}" for y in yards if y.depot.buses)
        raise InputError(
            f"The depots hold too few buses for these trips ({held}). Raise depot.buses."
        )
    chains = [chain for network in networks for chain in _chains(network, used)]
    position = {trip.id: index for index, trip in enumerate(trips)}
    return sorted(chains, key=lambda chain: position[chain[1][0].id])


def _add_network(
    model: _Model, every: Sequence[Trip], roads: Roads, layover_s: int, yard: Yard | None
) -> _Network:
    """Per trip, one row says that its bus goes on at most once, one that it boards at most once,
    and one balances its queue. A last row counts the depot's buses."""
    numbers = [n for n, trip in enumerate(every) if not yard or yard.depot.serves(trip.line)]
    trips, size = [every[number] for number in numbers], len(numbers)
    sends, takes = model.add_rows(size, -math.inf, 0), model.add_rows(size, -math.inf, 0)
    queue = model.add_rows(size, 0, 0)
    fleet = model.add_rows(1, -math.inf, (yard and yard.depot.buses) or math.inf)
    start, end = (np.array([trip.slot[edge] for trip in trips]) / MINUTE for edge in (0, 1))
    pull_out, pull_in = _pulls(trips, roads, yard)
    # A depot that is out of reach is as good as forbidden. If it is used all the same, it is named.
    unknown = 100 * DAY / MINUTE if yard else 0
    dear_out, dear_in = (np.nan_to_num(own, nan=unknown) for own in (pull_out, pull_in))

    # The time between two trips is the second's start less the first's end, so it needs no arc of
    # its own. Saving a bus is worth more than any change that it can make to that time.
    bus = 4 * (max(trip.end_s for trip in every) - every[0].start_s) / MINUTE + 1000
    network = _Network(yard, trips, [], [], [])
    for at, number in enumerate(numbers):
        entries = {number: 1, sends + at: -1, takes + at: -1, fleet: 1}
        network.serves.append(model.add(bus + dear_out[at] + dear_in[at], entries))
        entries = {takes + at: 1, queue + at: -1, fleet: -1}
        network.boards.append(model.add(start[at] - bus - dear_out[at], entries))
    departures = defaultdict(list)
    for at, trip in enumerate(trips):
        departures[trip.origin].append(at)
    set_offs = [(trip.destination, roads.given.period_s(trip.end_s)) for trip in trips]
    for place, own in departures.items():
        ways = {way: roads.deadhead_s(way[0], place, way[1]) for way in set(set_offs)}
        direct = np.array([ways[way] for way in set_offs], float) / MINUTE
        travel = np.fmin(direct, pull_in + pull_out[own].max())
        reached = np.searchsorted(start[own], end + travel + layover_s / MINUTE - 1e-9)
        for at in np.flatnonzero(reached < len(own)).tolist():  # no way is NaN, which sorts last
            cost, target = DEADHEAD_TIE_BREAK * travel[at] - end[at] - dear_in[at], own[reached[at]]
            network.joins.append((model.add(cost, {sends + at: 1, queue + target: 1}), at, target))
        for one, later in pairwise(own):
            model.add(0, {queue + one: -1, queue + later: 1}, most=size)
    return network


def _pulls(trips: Sequence[Trip], roads: Roads, yard: Yard | None) -> tuple[Minutes, Minutes]:
    """NaN where there is no way."""
    if yard is None:
        return np.full(len(trips), np.nan), np.full(len(trips), np.nan)
    out_s = [roads.way_s(yard.stop, trip.origin, "bus", trip.start_s) for trip in trips]
    in_s = [roads.way_s(trip.destination, yard.stop, "bus", trip.end_s) for trip in trips]
    return np.array(out_s, float) / MINUTE, np.array(in_s, float) / MINUTE


def _chains(network: _Network, used: NDArray[np.bool_]) -> list[Chain]:
    joining = defaultdict(list)
    for column, sender, target in network.joins:
        if used[column]:
            joining[target].append(sender)
    queues: dict[str, deque[int]] = defaultdict(deque)
    block_of: dict[int, list[Trip]] = {}
    for at, trip in enumerate(network.trips):
        queues[trip.origin].extend(joining[at])
        if used[network.serves[at]]:
            boarded = used[network.boards[at]]
            block_of[at] = block_of[queues[trip.origin].popleft()] if boarded else []
            block_of[at].append(trip)
    return [(network.yard, own) for at, own in block_of.items() if own[0] is network.trips[at]]
