"""Pricing under every rule, from one first task: a beam search, and an exact labelling algorithm.

The sweep's completion bounds prune most labels before they are made, and dominance many others.
"""

from typing import NamedTuple

from crewsched.compiled.kernels import Floats, Ints, inline, step
from crewsched.compiled.lanes import Singles
from crewsched.compiled.records import Records, dtype_of, on_stack
from crewsched.duties.columns.layers import Move, layer_of
from crewsched.duties.columns.links import DIRECT
from crewsched.duties.columns.network import Batch, First, Network, changes_on, elapsed_in
from crewsched.duties.columns.sweeping import Prices, row_of_arrival, row_of_queue
from crewsched.duties.columns.tolls import link_cost, of_task, so_far, toll_on
from crewsched.duties.label import (
    Label,
    begin,
    dominates,
    extend,
    finish,
    legal_cost,
    task_cost,
)
from crewsched.duties.problem import ILLEGAL, Problem

NONE = -1
EXPANDED, COMPARED = range(2)


class Entry:
    """A label in the tree of partial duties."""

    label: Label
    reduced_cost: float
    """So far."""
    bound: float
    """The least reduced cost of any duty that begins like this."""
    layer: int
    parent: int
    sibling: int
    """Another entry at the same task."""
    ends_duty: bool
    """Whether it ends a duty whose reduced cost was under the threshold."""


class Tree:
    """How far one search has got."""

    count: int
    """Of entries."""
    best: int
    """The entry that ends the cheapest duty under the threshold, or NONE."""
    threshold: float
    """It falls as duties are found."""
    width: int
    """Of the beam, or 0 for labelling."""
    keep: int
    """Labels at each task, or 0 for an exact search."""
    level: int
    """The beam's first entry."""
    cutoff: float
    """No entry with this bound is of use."""
    every_duty: bool
    """Keep every duty under the threshold, not just the cheapest."""
    most: int
    is_cut_short: bool


class Workspace(NamedTuple):
    """Each thread has its own."""

    entries: Records
    newest: Ints
    """Per task, the head of its list of entries."""
    cutoffs: Floats
    """Per task that has all the labels that it may keep, the worst of their bounds."""
    tried: Ints
    """Per task, the last expansion that tried it."""
    counts: Ints
    """Of the labels expanded, and of those compared."""
    penalties: Floats
    """Per task, for being in the columns of this round already. An exact search ignores them."""
    connections: Records
    """For the sweep: those of one task."""


class Context(NamedTuple):
    """All that a search from one first task works with."""

    problem: Problem
    network: Network
    prices: Prices
    space: Workspace
    bounds: Singles
    """The completion bounds of its batch."""
    batch: Batch
    first: First


ENTRY = dtype_of(Entry)
blank_tree, _blank_entry = on_stack(Tree), on_stack(Entry)


@step
def search_beam(context: Context, tree: Tree) -> None:
    """Add a task at a time, keeping the `tree.width` partial duties with the best bounds."""
    _add_roots(context, tree)
    while tree.level < tree.count <= tree.most - tree.width:
        parents, tree.level = tree.level, tree.count
        for index in range(parents, tree.level):
            _try_ending(context, tree, index)
        tree.cutoff = tree.threshold
        for index in range(parents, tree.level):
            _expand(context, tree, index)


@step
def settle_labels(context: Context, tree: Tree) -> None:
    """Settle the labels of each task in order of time. If it keeps them all and is not cut short,
    no duty that was not found is under `tree.threshold`."""
    space, batch, first = context.space, context.batch, context.first
    for task in range(first.task, batch.end):
        space.newest[task], space.cutoffs[task] = NONE, ILLEGAL
    _add_roots(context, tree)
    for index in range(tree.count):
        space.entries[index].sibling, space.newest[first.task] = space.newest[first.task], index
    for task in range(first.task, batch.end):
        index = space.newest[task]
        while index != NONE and not tree.is_cut_short:
            _try_ending(context, tree, index)
            tree.cutoff = tree.threshold
            _expand(context, tree, index)
            index = space.entries[index].sibling


@inline
def most_entries(space: Workspace) -> int:
    """The highest `Tree.most` that is safe. A search stops only once it has passed that."""
    return len(space.entries) - 2


@inline
def decode_path(entries: Records, index: int, path: Ints) -> int:
    """Write the tasks of an entry into `path`, and return how many there are."""
    length, ancestor = 0, index
    while ancestor != NONE:
        length, ancestor = length + 1, entries[ancestor].parent
    for position in range(length - 1, -1, -1):
        path[position], index = entries[index].label.last, entries[index].parent
    return length


@inline
def bound_beyond(context: Context, label: Label, layer: int) -> float:
    """The least that the rest of a duty adds to the reduced cost of this beginning."""
    problem, _, prices, _, bounds, batch, first = context
    task, tolls = label.last, prices.tolls[batch.begin]
    onward: float = bounds[task - batch.begin, layer, first.lane] + first.offset
    counted_twice = (
        task_cost(problem, task) + toll_on(tolls, of_task(problem, task)) - prices.duals[task]
    )
    return float(onward - counted_twice + toll_on(tolls, so_far(problem, label)))


@step
def _add_roots(context: Context, tree: Tree) -> None:
    """A root for each type of duty."""
    problem, network, prices, space, _, _, first = context
    tree.count, tree.level, tree.best, tree.is_cut_short = 0, 0, NONE, False
    for duty_type, layer in enumerate(network.layering.first_layer):
        space.entries[tree.count] = _blank_entry()
        entry = space.entries[tree.count]
        if prices.duals[first.task] > -ILLEGAL and begin(
            problem, entry.label, duty_type, first.task
        ):
            penalty = _penalty(space, tree, first.task)
            entry.reduced_cost = entry.label.accrued - prices.duals[first.task] + penalty
            entry.bound = bound_beyond(context, entry.label, layer) + entry.reduced_cost
            entry.layer, entry.parent = layer, NONE
            tree.count += 1


@step
def _try_ending(context: Context, tree: Tree, index: int) -> None:
    entry = context.space.entries[index]
    entry.ends_duty = False
    if entry.bound < tree.threshold:
        duty = finish(context.problem, entry.label)
        rest = legal_cost(duty) - entry.label.accrued + context.prices.side_duals[duty.group]
        entry.ends_duty = entry.reduced_cost + rest < tree.threshold
        if entry.ends_duty and not tree.every_duty:
            tree.best, tree.threshold = index, entry.reduced_cost + rest


@step
def _expand(context: Context, tree: Tree, parent: int) -> None:
    """Extend an entry by each task whose completion bound leaves it a chance."""
    problem, network, prices, space, bounds, batch, first = context
    entry, links = space.entries[parent], network.links
    if entry.bound >= tree.cutoff:
        return
    task, layer = entry.label.last, network.layering.layers[entry.layer]
    spent = entry.reduced_cost + first.offset
    spent += toll_on(prices.tolls[batch.begin], so_far(problem, entry.label))
    space.counts[EXPANDED] += 1
    link, end = links.first[task], links.first[task + 1]
    while link < end and links.queue[link] == DIRECT:
        for number in range(layer.first_move, layer.end_move):
            _follow(context, tree, parent, spent, link, network.layering.moves[number])
        link += 1
    if link == end or (links.is_change[link] and not layer.may_change):
        return
    arrivals = row_of_arrival(network, changes_on(network, link))
    for number in range(layer.first_move, layer.end_move):
        move = network.layering.moves[number]
        least = spent + bounds[task - batch.begin, arrivals + move.arrival, first.lane]
        for leaving in range(link, end):
            if least >= tree.cutoff:
                break
            _follow(context, tree, parent, spent, leaving, move)


@inline
def _follow(context: Context, tree: Tree, parent: int, spent: float, link: int, move: Move) -> None:
    """Try the departures of a link's queue, while any that is left has a chance."""
    _, network, prices, space, bounds, batch, first = context
    links, tried = network.links, space.tried
    paid = spent + link_cost(links, prices.tolls[batch.begin], link, move.gap_class)
    target, queue = links.target[link, move.gap_class], links.queue[link]
    to = move.layer + changes_on(network, link)
    waiting = row_of_queue(network, queue, to)
    while target < batch.end:
        if paid + bounds[target - batch.begin, waiting, first.lane] >= tree.cutoff:
            return
        if tried[target] != space.counts[EXPANDED]:
            cutoff = min(tree.cutoff, space.cutoffs[target]) if tree.keep else tree.cutoff
            boarding = bounds[target - batch.begin, to, first.lane]
            if paid + _penalty(space, tree, target) + boarding < cutoff:
                tried[target] = space.counts[EXPANDED]
                _add_child(context, tree, parent, target)
        target = links.following[queue, target]


@step
def _add_child(context: Context, tree: Tree, parent: int, task: int) -> None:
    problem, network, prices, space, _, batch, _ = context
    entries = space.entries
    if tree.count > tree.most:
        tree.is_cut_short = True
        return
    entries[tree.count] = entries[parent]
    child = entries[tree.count]
    if not extend(problem, child.label, task):
        return
    child.parent = parent
    child.reduced_cost += child.label.accrued - entries[parent].label.accrued - prices.duals[task]
    child.reduced_cost += _penalty(space, tree, task)
    elapsed = elapsed_in(problem, batch, task)
    child.layer = layer_of(problem, network.layering, child.label, child.layer, elapsed)
    child.bound = child.reduced_cost + bound_beyond(context, child.label, child.layer)
    if child.bound < tree.cutoff:
        if tree.width:
            _admit_to_beam(problem, entries, tree)
        else:
            _admit_at_task(problem, space, tree)


@inline
def _admit_to_beam(problem: Problem, entries: Records, tree: Tree) -> None:
    """Keep the entry at `tree.count`, in place of one that it dominates or else of the worst."""
    child, replaced, worst = entries[tree.count], NONE, tree.level
    for index in range(tree.level, tree.count):
        rival = entries[index]
        if rival.label.last == child.label.last:
            if _dominates(problem, rival, child):
                return
            if _dominates(problem, child, rival):
                replaced = index
        if rival.bound > entries[worst].bound:
            worst = index
    if replaced == NONE and tree.count - tree.level < tree.width:
        tree.count += 1
    else:
        entries[worst if replaced == NONE else replaced] = child
    if tree.count - tree.level == tree.width:
        tree.cutoff = -ILLEGAL
        for index in range(tree.level, tree.count):
            tree.cutoff = max(tree.cutoff, entries[index].bound)


@inline
def _admit_at_task(problem: Problem, space: Workspace, tree: Tree) -> None:
    """Keep the entry at `tree.count` unless another dominates it, and drop those that it does."""
    entries, newest = space.entries, space.newest
    child = entries[tree.count]
    index, before = NONE if tree.every_duty else newest[child.label.last], NONE
    kept, worst = 0, NONE
    while index != NONE:
        rival = entries[index]
        space.counts[COMPARED] += 1
        if _dominates(problem, rival, child):
            return
        if not _dominates(problem, child, rival):
            before, kept = index, kept + 1
            if worst == NONE or rival.bound > entries[worst].bound:
                worst = index
        elif before == NONE:
            newest[child.label.last] = rival.sibling
        else:
            entries[before].sibling = rival.sibling
        index = rival.sibling
    if kept >= tree.keep > 0:
        space.cutoffs[child.label.last] = entries[worst].bound
        if child.bound < entries[worst].bound:
            child.sibling = entries[worst].sibling
            entries[worst] = child  # safe, as entries at this task have no children yet
        return
    child.sibling, child.ends_duty = newest[child.label.last], False
    newest[child.label.last] = tree.count
    tree.count += 1


@inline
def _dominates(problem: Problem, one: Entry, other: Entry) -> bool:
    is_alike = (
        one.reduced_cost <= other.reduced_cost and one.label.duty_type == other.label.duty_type
    )
    return is_alike and dominates(problem, one.label, other.label)


@inline
def _penalty(space: Workspace, tree: Tree, task: int) -> float:
    penalty: float = space.penalties[task] if tree.width or tree.keep else 0.0
    return penalty
