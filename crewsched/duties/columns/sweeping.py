"""The sweep: a backward dynamic programme over tasks and layers, for a batch of lanes at once.

It gives completion bounds: from each task and layer, the least reduced cost up to sign-off.
They are exact where a duty's ends and its layer settle the rules, and lower bounds elsewhere.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, Ints, inline, step
from crewsched.compiled.lanes import (
    Singles,
    blank_rows,
    filled,
    load,
    lower,
    plus,
    plus_times,
    rounded_down,
    single_below,
    store,
)
from crewsched.compiled.records import Records, from_columns
from crewsched.duties.columns.layers import Layer
from crewsched.duties.columns.links import AT_PLACE, DIRECT
from crewsched.duties.columns.network import Batch, Network, changes_on, elapsed_in
from crewsched.duties.columns.tolls import TOLLS, Usage, link_cost, of_ending, of_task, toll_on
from crewsched.duties.label import task_cost
from crewsched.duties.problem import GROUPS, ILLEGAL, Problem


class Connection(NamedTuple):
    """A link, for one class of gap."""

    row: int
    """Of the completion bounds that it leads to, in the first layer."""
    cost: Annotated[float, np.float32, ()]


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


def blank_bounds(network: Network) -> Singles:
    """For one batch at a time: per task, row and lane. A task has a row for each queue and layer,
    for boarding any of the queue's departures from this one on. Those of the direct queue come
    first, and are for boarding the task itself. Then it has a row for each arrival, over all its
    links but the direct ones."""
    window = (network.batches["end"] - network.batches["begin"]).max(initial=0)
    rows = len(network.links.following) * len(network.layering.layers)
    return blank_rows(window, rows + len(network.layering.arrivals))


def blank_connections(network: Network) -> Records:
    return from_columns(Connection, np.diff(network.links.first).max(initial=0))


@inline
def row_of_queue(network: Network, queue: int, layer: int) -> int:
    return queue * len(network.layering.layers) + layer


@inline
def row_of_arrival(network: Network, arrival: int) -> int:
    return row_of_queue(network, len(network.links.following), arrival)


@step
def sweep(
    problem: Problem,
    network: Network,
    batch: Batch,
    prices: Prices,
    bounds: Singles,
    connections: Records,
) -> None:
    links, layering, tolls = network.links, network.layering, prices.tolls[batch.begin]
    per_hour_off = single_below(toll_on(tolls, Usage(0.0, 1.0)))
    for task in range(batch.end - 1, batch.begin - 1, -1):
        gain = single_below(
            task_cost(problem, task) + toll_on(tolls, of_task(problem, task)) - prices.duals[task]
        )
        here = (task - batch.begin) * bounds.shape[1]
        endings = (batch.row + task - batch.begin) * network.ending.shape[1]
        first, end = links.first[task], links.first[task + 1] if gain < ILLEGAL else 0
        leaving, elapsed = first, elapsed_in(problem, batch, task)
        while leaving < end and links.queue[leaving] == DIRECT:
            leaving += 1
        if leaving < end:
            _arrive(network, batch, tolls, bounds, connections, task, leaving, elapsed)
        for index, layer in enumerate(layering.layers):
            if layer.earliest > elapsed:
                continue
            toll = toll_on(tolls, of_ending(problem, layer.duty_type, task))
            onward = load(network.ending, endings + layer.ending)
            if per_hour_off:
                onward = plus_times(
                    onward, load(network.time_off, endings + layer.ending), per_hour_off
                )
            onward = plus(onward, single_below(prices.side_duals[layer.group] + toll))
            # Either all of these links are changes, or none is.
            if leaving < end and (layer.may_change or not links.is_change[leaving]):
                arrivals = here + row_of_arrival(network, changes_on(network, leaving))
                for number in range(layer.first_move, layer.end_move):
                    arrival = layering.moves[np.uint64(number)].arrival
                    onward = lower(onward, load(bounds, arrivals + arrival))
            for link in range(first, leaving):
                onward = lower(onward, _staying(network, batch, tolls, bounds, layer, link))
            onward = rounded_down(plus(onward, gain))
            store(bounds, here + index, onward)
            for queue in range(AT_PLACE, len(links.following)):
                waiting, later = onward, links.following[queue, task]
                row = here + row_of_queue(network, queue, index)
                if later < batch.end:
                    waiting = lower(onward, load(bounds, row + (later - task) * bounds.shape[1]))
                store(bounds, row, waiting)


@inline
def _arrive(
    network: Network,
    batch: Batch,
    tolls: Floats,
    bounds: Singles,
    connections: Records,
    task: int,
    first_link: int,
    elapsed: int,
) -> None:
    """Fill a task's rows for the arrivals, over its links from this one on."""
    links, here, gap_class, count = network.links, (task - batch.begin) * bounds.shape[1], -1, 0
    for index, arrival in enumerate(network.layering.arrivals):
        if arrival.earliest > elapsed:
            continue
        if arrival.gap_class != gap_class:
            gap_class, count = arrival.gap_class, 0
            for link in range(first_link, links.first[task + 1]):
                target = links.target[np.uint64(link), np.uint64(gap_class)]
                connection, queue = connections[np.uint64(count)], links.queue[np.uint64(link)]
                connection.row = (target - batch.begin) * bounds.shape[1]
                connection.row += row_of_queue(network, queue, 0)
                connection.cost = single_below(link_cost(links, tolls, link, gap_class))
                count += target < batch.end
        least = filled(np.float32(ILLEGAL))
        for number in range(count):
            connection = connections[np.uint64(number)]
            least = lower(
                least, plus(load(bounds, connection.row + arrival.layer), connection.cost)
            )
        store(bounds, here + row_of_arrival(network, index), rounded_down(least))


@inline
def _staying(
    network: Network, batch: Batch, tolls: Floats, bounds: Singles, layer: Layer, link: int
) -> Any:
    """The row of completion bounds over a direct link, with every move of the layer."""
    least = filled(np.float32(ILLEGAL))
    for number in range(layer.first_move, layer.end_move):
        move = network.layering.moves[number]
        target = network.links.target[link, move.gap_class]
        if target < batch.end:
            there = load(bounds, (target - batch.begin) * bounds.shape[1] + move.layer)
            cost = single_below(link_cost(network.links, tolls, link, move.gap_class))
            least = lower(least, plus(there, cost))
    return least
