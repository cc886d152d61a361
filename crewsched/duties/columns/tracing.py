"""Reading a duty off the sweep's completion bounds, which needs no labels."""

import numpy as np

from crewsched.compiled.kernels import Ints, inline
from crewsched.duties.columns.labelling import Context
from crewsched.duties.columns.sweeping import ONWARD


@inline
def trace(context: Context, index: int, path: Ints) -> tuple[int, float]:
    """Follow the sweep from the first task in layer `index`, with each task dearer by its penalty.
    Writes the tasks into `path`. Returns their number, and how much more they cost than the sweep's
    own path."""
    _, network, prices, space, bounds, batch, first = context
    links, layering, penalties = network.links, network.layering, space.penalties
    lane, begin, end = first.lane, batch.begin, batch.end
    task, length, regret = first.task, 0, 0.0
    while task < end and length < len(path):
        path[length] = task
        length += 1
        layer = layering.layers[index]
        first_link, end_link = links.first[task], links.first[task + 1]
        ending = network.ending[batch.row + task - begin, index, lane]
        least = best = ending + prices.side_duals[layer.group]
        task, penalty = end, 0.0
        for link in range(first_link, end_link):
            queue, link_cost = links.queue[link], np.float64(links.cost[link])
            for number in range(layer.first_move, layer.end_move):
                move = layering.moves[number]
                target, to = links.target[link, move.gap_class], move.layer
                while target < end and link_cost + bounds[target - begin, queue, to, lane] < best:
                    cost = link_cost + bounds[target - begin, ONWARD, to, lane]
                    least = min(least, cost)
                    if cost + penalties[target] < best:
                        task, index, penalty = target, to, penalties[target]
                        best = cost + penalty
                    target = links.following[queue, target]
        regret = regret + best - penalty - least
    return length, regret
