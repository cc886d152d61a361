"""The sweep: a backward dynamic programme over tasks and layers, for a batch of lanes at once.

It gives completion bounds: from each task and layer, the least reduced cost up to sign-off.
They are exact where a duty's ends and its layer settle the rules, and lower bounds elsewhere.
"""

from typing import Any, NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, Ints, inline, step
from crewsched.compiled.lanes import (
    LANES,
    Singles,
    filled,
    load,
    lower,
    plus,
    plus_times,
    rounded_down,
    single_below,
    store,
)
from crewsched.duties.columns.layers import Layer
from crewsched.duties.columns.links import AT_PLACE, DIRECT
from crewsched.duties.columns.network import Batch, Network, layer_after
from crewsched.duties.columns.tolls import TOLLS, Usage, of_ending, of_link, of_task, toll_on
from crewsched.duties.label import task_cost
from crewsched.duties.problem import GROUPS, ILLEGAL, Problem

ONWARD, CHANGING = DIRECT, 3
"""Completion bounds are kept per queue, for boarding any of its departures from a given one on.
That of the direct queue is for boarding the task itself. A last kind is for what follows the task,
over all its links but the direct one. An exact sweep leaves it out, as labels are then rare."""


class Prices(NamedTuple):
    """A duty's reduced cost is its cost, less its tasks' duals, plus its group's side dual."""

    duals: Floats
    """-inf closes a task."""
    side_duals: Floats
    tolls: Floats
    """Per task, for the batch that begins with it. They change no duty's reduced cost."""

    def only(self, tasks: Ints) -> "Prices":
        return Prices(self.duals[tasks], self.side_duals, self.tolls[tasks])


def prices_of(duals: Floats) -> Prices:
    return Prices(duals, np.zeros(GROUPS + 1), np.zeros((len(duals), TOLLS)))


def blank_bounds(network: Network, batches: int) -> Singles:
    """For each of so many batches at a time: per task, kind, layer and lane."""
    window = (network.batches["end"] - network.batches["begin"]).max(initial=0)
    shape = (max(1, batches), window, CHANGING + 1, len(network.layering.layers), LANES)
    return np.empty(shape, np.float32)


@step
def sweep(
    problem: Problem,
    network: Network,
    batch: Batch,
    prices: Prices,
    bounds: Singles,
    link_costs: Singles,
) -> None:
    links, depth = network.links, len(network.layering.layers)
    tolls = prices.tolls[batch.begin]
    per_hour_off = single_below(toll_on(tolls, Usage(0.0, 1.0)))
    for task in range(batch.end - 1, batch.begin - 1, -1):
        gain = single_below(
            task_cost(problem, task) + toll_on(tolls, of_task(problem, task)) - prices.duals[task]
        )
        here = _row(bounds, batch, task, ONWARD)
        endings = (batch.row + task - batch.begin) * network.ending.shape[1]
        first, end = links.first[task], links.first[task + 1] if gain < ILLEGAL else 0
        direct = first + (first < end and links.queue[first] == DIRECT)
        for link in range(first, end):
            for gap_class in range(len(link_costs)):
                toll = toll_on(tolls, of_link(links, link, gap_class))
                link_costs[gap_class, link] = single_below(links.cost[link] + toll)
        for index in range(depth):
            layer = network.layering.layers[index]
            changing = _least(network, batch, bounds, link_costs, layer, direct, end)
            toll = toll_on(tolls, of_ending(problem, layer.duty_type, task))
            onward = load(network.ending, endings + layer.ending)
            if per_hour_off:
                onward = plus_times(
                    onward, load(network.time_off, endings + layer.ending), per_hour_off
                )
            onward = lower(
                plus(onward, single_below(prices.side_duals[layer.group] + toll)), changing
            )
            if direct > first:
                onward = lower(
                    onward, _least(network, batch, bounds, link_costs, layer, first, direct)
                )
            onward = rounded_down(plus(onward, gain))
            store(bounds, here + index, onward)
            if not network.is_exact:
                store(bounds, here + CHANGING * depth + index, rounded_down(changing))
            for queue in range(AT_PLACE, len(links.following)):
                waiting, later = onward, links.following[queue, task]
                if later < batch.end:
                    waiting = lower(onward, load(bounds, _row(bounds, batch, later, queue) + index))
                store(bounds, here + queue * depth + index, waiting)


@inline
def _least(
    network: Network,
    batch: Batch,
    bounds: Singles,
    link_costs: Singles,
    layer: Layer,
    first_link: int,
    end_link: int,
) -> Any:
    """The row of completion bounds over these links, with every move of the layer."""
    links, least = network.links, filled(np.float32(ILLEGAL))
    # Either all of them are changes, or none is.
    if first_link >= end_link or (links.is_change[first_link] and not layer.may_change):
        return least
    for number in range(layer.first_move, layer.end_move):
        move = network.layering.moves[number]
        to = layer_after(network, first_link, move)
        costs = link_costs[min(move.gap_class, len(link_costs) - 1)]
        for link in range(first_link, end_link):
            target = links.target[np.uint64(link), np.uint64(move.gap_class)]
            if target < batch.end:
                there = _row(bounds, batch, target, links.queue[np.uint64(link)]) + to
                least = lower(least, plus(load(bounds, there), costs[np.uint64(link)]))
    return least


@inline
def _row(bounds: Singles, batch: Batch, task: int, kind: int) -> int:
    depth: int = bounds.shape[2]
    return ((task - batch.begin) * (CHANGING + 1) + kind) * depth
