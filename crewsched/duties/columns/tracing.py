"""Reading a duty off the sweep's completion bounds, which needs no labels."""

from typing import NamedTuple

from crewsched.compiled.kernels import Ints, inline
from crewsched.duties.columns.labelling import NONE, Context
from crewsched.duties.columns.network import changes_on
from crewsched.duties.columns.sweeping import row_of_queue
from crewsched.duties.columns.tolls import (
    Usage,
    link_cost,
    of_ending,
    of_link,
    of_task,
    so_far,
    together,
    toll_on,
)
from crewsched.duties.label import begin, blank_label, task_cost


class Found(NamedTuple):
    """A column, whose tasks are in its first task's row."""

    length: int
    cost: float
    """But for any tolls."""
    group: int
    excess: Usage
    """Over the limits that have tolls."""


@inline
def trace(context: Context, duty_type: int, path: Ints) -> Found:
    """Follow the sweep from the first task, with each task dearer by its penalty. Writes the tasks
    into `path`."""
    problem, network, _, _, _, _, first = context
    label, layer = blank_label(), network.layering.first_layer[duty_type]
    begin(problem, label, duty_type, first.task)
    path[0], length = first.task, 1
    cost, excess = first.offset + label.accrued, so_far(problem, label)
    while length < len(path):
        link, number, task = _best_step(context, path[length - 1], layer)
        if link == NONE:
            break
        move = network.layering.moves[number]
        path[length], length, layer = task, length + 1, move.layer + changes_on(network, link)
        cost += network.links.cost[link] + task_cost(problem, task)
        excess = together(excess, of_link(network.links, link, move.gap_class))
        excess = together(excess, of_task(problem, task))
    ending, usage = _ending(context, path[length - 1], layer)
    group = network.layering.layers[layer].group
    return Found(length, cost + ending, group, together(excess, usage))


@inline
def _ending(context: Context, task: int, index: int) -> tuple[float, Usage]:
    problem, network, _, _, _, batch, first = context
    layer = network.layering.layers[index]
    at = batch.row + task - batch.begin, layer.ending, first.lane
    time_off = float(network.time_off[at]) if len(network.time_off) else 0.0
    return network.ending[at], together(
        of_ending(problem, layer.duty_type, task), Usage(0.0, time_off)
    )


@inline
def _best_step(context: Context, task: int, index: int) -> tuple[int, int, int]:
    """A link, a move and the task that they lead to. The link is NONE if it is best to end."""
    _, network, prices, space, bounds, batch, first = context
    links, layer, tolls = network.links, network.layering.layers[index], prices.tolls[batch.begin]
    lane, begin, end, chosen = first.lane, batch.begin, batch.end, (NONE, NONE, task)
    ending, usage = _ending(context, task, index)
    best = ending + toll_on(tolls, usage) + prices.side_duals[layer.group]
    for link in range(links.first[task], links.first[task + 1]):
        queue = links.queue[link]
        if links.is_change[link] and not layer.may_change:
            break
        for number in range(layer.first_move, layer.end_move):
            move = network.layering.moves[number]
            paid = link_cost(links, tolls, link, move.gap_class)
            target, to = links.target[link, move.gap_class], move.layer + changes_on(network, link)
            waiting = row_of_queue(network, queue, to)
            while target < end and paid + bounds[target - begin, waiting, lane] < best:
                cost = paid + bounds[target - begin, to, lane]
                if cost + space.penalties[target] < best:
                    best, chosen = cost + space.penalties[target], (link, number, target)
                target = links.following[queue, target]
    return chosen
