"""Pricing under every rule, from one first task: a beam search, and an exact labelling algorithm.

The sweep's completion bounds prune most labels before they are made, and dominance many others.
"""

from typing import NamedTuple

from crewsched.compiled.kernels import Floats, Ints, inline, step
from crewsched.compiled.lanes import Singles
from crewsched.compiled.records import Records, dtype_of, on_stack
from crewsched.duties.columns.layers import layer_of
from crewsched.duties.columns.links import DIRECT
from crewsched.duties.columns.network import Batch, First, Network, layer_after
from crewsched.duties.columns.sweeping import CHANGING, ONWARD, Prices
from crewsched.duties.columns.tolls import of_link, of_task, so_far, toll_on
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
    link_costs: Singles
    """For the sweep, with their tolls."""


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
    onward: float = bounds[task - batch.begin, ONWARD, layer, first.lane] + first.offset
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
    entry, links, tried = space.entries[parent], network.links, space.tried
    if entry.bound >= tree.cutoff:
        return
    task, layer, lane = entry.label.last, network.layering.layers[entry.layer], first.lane
    tolls = prices.tolls[batch.begin]
    spent = entry.reduced_cost + first.offset + toll_on(tolls, so_far(problem, entry.label))
    changing = spent + bounds[task - batch.begin, CHANGING, entry.layer, lane]
    if network.is_exact:
        changing = -ILLEGAL
    space.counts[EXPANDED] += 1
    for link in range(links.first[task], links.first[task + 1]):
        queue = links.queue[link]
        if queue != DIRECT and changing >= tree.cutoff:
            return
        for number in range(layer.first_move, layer.end_move):
            move = network.layering.moves[number]
            paid = spent + links.cost[link] + toll_on(tolls, of_link(links, link, move.gap_class))
            target, to = links.target[link, move.gap_class], layer_after(network, link, move)
            while target < batch.end:
                row = target - batch.begin
                if paid + bounds[row, queue, to, lane] >= tree.cutoff:
                    break
                penalty = _penalty(space, tree, target)
                cutoff = min(tree.cutoff, space.cutoffs[target]) if tree.keep else tree.cutoff
                has_chance = paid + penalty + bounds[row, ONWARD, to, lane] < cutoff
                if has_chance and tried[target] != space.counts[EXPANDED]:
                    tried[target] = space.counts[EXPANDED]
                    _add_child(context, tree, parent, target)
                target = links.following[queue, target]


@step
def _add_child(context: Context, tree: Tree, parent: int, task: int) -> None:
    problem, network, prices, space, _, _, _ = context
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
    child.layer = layer_of(problem, network.layering, child.label, child.layer)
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
