"""Pricing under every rule: partial duties (labels) grow trip by trip from one first trip.

The sweep says how little the rest of a duty can cost, which prunes most labels at birth. Whatever
is cut for lack of effort still counts in the lower bound that comes back.
"""

from typing import NamedTuple

import numpy as np

from crewsched.columns.lanes import LANES
from crewsched.columns.network import Network
from crewsched.search.compiled import Floats, Ints, allocating_step, inline, step
from crewsched.search.duty import ILLEGAL, Tally, begin, dominates, extend, finish
from crewsched.search.problem import Problem

NONE = -1


class Effort(NamedTuple):
    beam: int
    """Labels kept at each trip."""
    fan: int
    """Departures tried at each place after each kind of gap."""
    labels: int
    """Labels made for each first trip."""
    stride: int = 1
    """One first trip in this many gets labels in a round. The others get one greedy try."""
    variety: float = 0.0
    """How far a duty that is offered makes its trips less attractive to the next. Without this,
    nearly all offers of a round would go for the same few dear trips."""
    every_duty: bool = False
    """Keep every duty under the ceiling, not just the cheapest."""


class Label(NamedTuple):
    tally: Tally
    value: float
    """Reduced cost so far."""
    promise: float
    """The least reduced cost of any duty that begins like this."""
    parent: int


@allocating_step
def grow(
    problem: Problem,
    network: Network,
    first: int,
    duals: Floats,
    split_price: float,
    ceiling: float,
    effort: Effort,
) -> tuple[list[Label], list[int], float]:
    """Find duties from `first` with a reduced cost under `ceiling`, in the batch last swept.

    Returns all labels, those that end such a duty (the cheapest last, unless every duty is kept),
    and the least reduced cost that any duty which was not looked at can have.
    """
    base = first - first % LANES
    end = network.batch_end[first // LANES]
    tally = begin(problem, first)
    labels, sibling = [Label(tally, tally.accrued - duals[first], -ILLEGAL, NONE)], [NONE]
    newest = np.full(end - base, NONE)
    newest[first - base] = 0
    ends, unseen = [NONE][:0], ILLEGAL
    for trip in range(first, end):
        index = newest[trip - base]
        while index != NONE:
            parent, label, index = index, labels[index], sibling[index]
            reduced = label.value + finish(problem, label.tally) - label.tally.accrued
            if reduced < ceiling:
                ends.append(parent)
                ceiling = ceiling if effort.every_duty else reduced
            if label.promise >= ceiling:
                continue
            for link in range(network.link_offset[trip], network.link_offset[trip + 1]):
                targets, so_far = network.link_target[link], label.value + network.link_cost[link]
                target, tried = targets[0], 0
                while target < end:
                    at_best = so_far + _least_waiting(network, first, target, label.tally)
                    if at_best >= ceiling:
                        break
                    if tried >= effort.fan or len(labels) >= effort.labels:
                        unseen = min(unseen, at_best)
                        target, tried = _after_longer_gap(targets, target, end), 0
                        continue
                    child = _child(problem, network, label, parent, target, duals, split_price)
                    if child.promise < ceiling:
                        tried += 1
                        cut = _admit(problem, labels, sibling, newest, target - base, child, effort)
                        unseen = min(unseen, cut)
                    target = network.next_departure[target]
    return labels, ends, unseen


@step
def follow(
    problem: Problem,
    network: Network,
    first: int,
    duals: Floats,
    split_price: float,
    markdown: Floats,
    path: Ints,
) -> int:
    """Take the most promising legal trip at each step, and cut the duty where it is cheapest.
    Writes the trips into `path`, and returns their number, which is 0 if no cut is legal."""
    end, tally = network.batch_end[first // LANES], begin(problem, first)
    label = Label(tally, tally.accrued - duals[first], -ILLEGAL, NONE)
    length, best_length, least = 0, 0, ILLEGAL
    while label.promise < least:
        trip = path[length] = label.tally.last
        length += 1
        reduced = label.value + finish(problem, label.tally) - label.tally.accrued
        if reduced < least:
            best_length, least = length, reduced
        chosen, to_beat = Label(tally, ILLEGAL, ILLEGAL, NONE), least
        for link in range(network.link_offset[trip], network.link_offset[trip + 1]):
            target, so_far = network.link_target[link, 0], label.value + network.link_cost[link]
            while (
                target < end
                and so_far + _least_waiting(network, first, target, label.tally) < to_beat
            ):
                child = _child(problem, network, label, NONE, target, duals, split_price)
                if child.promise + markdown[target] < to_beat:
                    chosen, to_beat = child, child.promise + markdown[target]
                target = network.next_departure[target]
        label = chosen
    return best_length


@allocating_step
def spell(labels: list[Label], index: int, path: Ints) -> int:
    """Write the trips of a label into `path`, and return how many there are."""
    length, ancestor = 0, index
    while ancestor != NONE:
        length, ancestor = length + 1, labels[ancestor].parent
    for position in range(length - 1, -1, -1):
        path[position], index = labels[index].tally.last, labels[index].parent
    return length


@inline
def _child(
    problem: Problem,
    network: Network,
    label: Label,
    parent: int,
    trip: int,
    duals: Floats,
    split_price: float,
) -> Label:
    tally = extend(problem, label.tally, trip)
    if not tally.legal:
        return Label(tally, ILLEGAL, ILLEGAL, parent)
    value = label.value + tally.accrued - label.tally.accrued - duals[trip]
    value += split_price * (tally.split != label.tally.split)
    lane = tally.first % LANES
    onward = network.onward[trip - tally.first + lane, _layer(network, tally), lane]
    # `onward` counts this trip again.
    promise = value + onward - (begin(problem, trip).accrued - duals[trip])
    return Label(tally, value, promise if onward < ILLEGAL else ILLEGAL, parent)


@allocating_step
def _admit(
    problem: Problem,
    labels: list[Label],
    sibling: list[int],
    newest: Ints,
    row: int,
    child: Label,
    effort: Effort,
) -> float:
    """Keep a label unless another is as good. Returns the promise of any that the beam cuts."""
    kept, worst, index = 0, NONE, NONE if effort.every_duty else newest[row]
    while index != NONE:
        rival = labels[index]
        if rival.value <= child.value and dominates(problem, rival.tally, child.tally):
            return ILLEGAL
        if child.value <= rival.value and dominates(problem, child.tally, rival.tally):
            labels[index] = child  # safe to overwrite: labels at this trip have no children yet
            return ILLEGAL
        if worst == NONE or rival.promise > labels[worst].promise:
            worst = index
        kept, index = kept + 1, sibling[index]
    if kept < effort.beam:
        labels.append(child)
        sibling.append(newest[row])
        newest[row] = len(labels) - 1
        return ILLEGAL
    cut = max(child.promise, labels[worst].promise)
    if child.promise < cut:
        labels[worst] = child
    return cut


@inline
def _layer(network: Network, tally: Tally) -> int:
    layers = network.layers
    layer = layers.first_split if tally.split else 0
    top = len(layers.least_gap) if tally.split else layers.first_split
    while layer + 1 < top and layers.least_gap[layer + 1] <= (tally.split or tally.rest):
        layer += 1
    return layer


@inline
def _least_waiting(network: Network, first: int, target: int, tally: Tally) -> float:
    lane, least = first % LANES, ILLEGAL
    for layer in range(_layer(network, tally), network.waiting.shape[1]):
        least = min(least, network.waiting[target - first + lane, layer, lane])
    return least


@inline
def _after_longer_gap(targets: Ints, target: int, end: int) -> int:
    for later in targets:
        if later > target:
            return int(later)
    return end
