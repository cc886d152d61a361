"""The time-space network in which a duty is a path, and the sweep that finds its cheapest paths.

A trip links to the first departure that it can reach at each place, and each departure to the next
at its place, so links grow with trips x places rather than trips squared. A path runs in one layer
until its break, in a second after it, and in a third after a split. The sweep knows those layers
and the limits on a duty's two ends. It is exact for the simple rules, and a lower bound for others.
"""

from typing import NamedTuple

import numpy as np

from crewsched.columns.lanes import LANES, assign, relax
from crewsched.search.compiled import Floats, Ints, kernel, step
from crewsched.search.duty import ILLEGAL, least_frame_cost, trip_cost
from crewsched.search.problem import NEVER, Problem

PLAIN, BREAK, SPLIT = range(3)
NO_LAYER = -1


class Network(NamedTuple):
    link_offset: Ints
    """Trip `t` has the links from `link_offset[t]` up to `link_offset[t + 1]`."""
    link_target: Ints
    """Per link, the first departure in reach after a PLAIN gap, a BREAK and a SPLIT."""
    link_cost: Floats
    next_departure: Ints
    """At the same place. Here and in `link_target`, the number of trips stands for none."""
    layer_after: Ints
    """The layer that a PLAIN gap, a BREAK and a SPLIT lead to at least, or NO_LAYER."""
    batch_end: Ints
    """Per batch, the first trip that is too late for all its duties."""
    batch_offset: Ints
    ending: Floats
    """Per batch and last trip, layer and lane: the least cost of ending a duty there."""
    onward: Floats
    """For the batch last swept: the least reduced cost from boarding a trip to sign-off."""
    waiting: Floats
    """The least `onward` of that departure and all later ones at its place."""


def build_network(problem: Problem) -> Network:
    limits, size = problem.limits, problem.size
    longest = max(limits.max_spread, limits.max_split_spread)
    has_breaks, has_splits = limits.break_above < longest, limits.split_gap < NEVER
    layers = 1 + has_breaks + has_splits
    layer_after = np.array(
        [0, 1 if has_breaks else NO_LAYER, layers - 1 if has_splits else NO_LAYER]
    )
    least_gaps = np.maximum(limits.min_layover, [0, limits.break_length, limits.split_gap])

    places = np.unique(problem.origin)
    next_departure = np.full(size, size)
    targets = np.empty((size, len(places), 3), np.int64)
    for column, place in enumerate(places):
        departures = np.flatnonzero(problem.origin == place)
        next_departure[departures[:-1]] = departures[1:]
        free_from = problem.end + problem.travel[problem.destination, place]
        reached = np.searchsorted(problem.start[departures], free_from[:, None] + least_gaps)
        targets[:, column] = np.append(departures, size)[reached]
    departs = np.append(problem.start, NEVER)[targets[:, :, PLAIN]]
    trips, columns = np.nonzero(departs - problem.sign_on[:, None] <= longest)
    costs = problem.connection_cost[problem.destination[trips], places[columns]]

    batch_start = np.arange(0, size, LANES)
    latest = np.maximum.reduceat(problem.sign_on, batch_start) + longest
    batch_end = np.searchsorted(problem.start, latest, "right")
    batch_end = np.maximum(batch_end, np.minimum(batch_start + LANES, size))
    batch_offset = np.append(0, np.cumsum(batch_end - batch_start))
    window = ((batch_end - batch_start).max(), layers, LANES)
    network = Network(
        link_offset=np.searchsorted(trips, np.arange(size + 1)),
        link_target=targets[trips, columns],
        link_cost=problem.tariff.per_connection_cost * costs,
        next_departure=next_departure,
        layer_after=layer_after,
        batch_end=batch_end,
        batch_offset=batch_offset,
        ending=np.full((batch_offset[-1], layers, LANES), ILLEGAL),
        onward=np.empty(window),
        waiting=np.empty(window),
    )
    _price_endings(problem, network)
    return network


def sweep_work(problem: Problem) -> float:
    """About how many links one round of pricing follows, without building them."""
    longest = max(problem.limits.max_spread, problem.limits.max_split_spread)
    window = np.searchsorted(problem.start, problem.sign_on + longest) - np.arange(problem.size)
    reachable = (problem.travel[:, np.unique(problem.origin)] < longest).sum(axis=1)
    return float(window.sum() / LANES * (3 + reachable[problem.destination].mean()))


@kernel
def _price_endings(problem: Problem, network: Network) -> None:
    for first in range(len(problem.start)):
        batch, lane = divmod(first, LANES)
        for last in range(first, network.batch_end[batch]):
            row = network.batch_offset[batch] + last - batch * LANES
            for layer in range(network.ending.shape[1]):
                rested, split = (
                    layer == network.layer_after[BREAK],
                    layer == network.layer_after[SPLIT],
                )
                network.ending[row, layer, lane] = least_frame_cost(
                    problem, first, last, rested, split
                )


@step
def sweep(
    problem: Problem, network: Network, batch: int, duals: Floats, split_price: float
) -> None:
    """Fill `onward` and `waiting`, latest trip first. A trip whose dual is -inf is closed."""
    base, end = batch * LANES, network.batch_end[batch]
    onward, waiting, layers = network.onward, network.waiting, network.onward.shape[1]
    for trip in range(end - 1, base - 1, -1):
        here, gain = (trip - base) * layers, trip_cost(problem, trip) - duals[trip]
        for row in range(here, here + layers):
            assign(onward, row, network.ending, network.batch_offset[batch] * layers + row, gain)
        for link in range(network.link_offset[trip], network.link_offset[trip + 1]):
            if gain == ILLEGAL:
                break
            cost, target = gain + network.link_cost[link], network.link_target[link, PLAIN]
            if target >= end:
                continue
            for layer in range(layers):
                relax(onward, here + layer, waiting, (target - base) * layers + layer, cost)
            for gap in range(BREAK, SPLIT + 1):
                to_layer, target = network.layer_after[gap], network.link_target[link, gap]
                if target < end:
                    toll = cost + (gap == SPLIT) * split_price
                    for layer in range(to_layer):
                        relax(
                            onward, here + layer, waiting, (target - base) * layers + to_layer, toll
                        )
        later = network.next_departure[trip]
        for layer in range(layers):
            assign(waiting, here + layer, onward, here + layer, 0.0)
            if later < end:
                relax(waiting, here + layer, waiting, (later - base) * layers + layer, 0.0)


@step
def trace(
    network: Network, first: int, split_price: float, markdown: Floats, path: Ints
) -> tuple[int, float]:
    """Follow the sweep from `first`, but shun each trip by its `markdown`. Writes the trips into
    `path`, and returns their number and how much more they cost than the sweep's own path."""
    batch, lane = divmod(first, LANES)
    base, end = batch * LANES, network.batch_end[batch]
    trip, layer, length, regret = first, 0, 0, 0.0
    while trip < end:
        path[length] = trip
        length += 1
        least = best = network.ending[network.batch_offset[batch] + trip - base, layer, lane]
        following, following_layer, shunned = end, layer, 0.0
        for link in range(network.link_offset[trip], network.link_offset[trip + 1]):
            for gap in (PLAIN, BREAK, SPLIT):
                to_layer = layer if gap == PLAIN else network.layer_after[gap]
                target = network.link_target[link, gap] if gap == PLAIN or to_layer > layer else end
                toll = network.link_cost[link] + (gap == SPLIT) * split_price
                while target < end and toll + network.waiting[target - base, to_layer, lane] < best:
                    cost = toll + network.onward[target - base, to_layer, lane]
                    least = min(least, cost)
                    if cost + markdown[target] < best:
                        following, following_layer, shunned = target, to_layer, markdown[target]
                        best = cost + shunned
                    target = network.next_departure[target]
        trip, layer, regret = following, following_layer, regret + best - shunned - least
    return length, regret
