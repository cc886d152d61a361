"""The pricing problem: for each first task, a duty of low reduced cost, and a bound on them all."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Floats, Ints, inline, kernel, step, view
from crewsched.compiled.lanes import Singles
from crewsched.duties.columns.labelling import (
    ENTRY,
    NONE,
    Context,
    Workspace,
    blank_tree,
    decode_path,
    most_entries,
    search_beam,
    settle_labels,
)
from crewsched.duties.columns.network import Network
from crewsched.duties.columns.sweeping import ONWARD, Prices, blank_bounds, sweep
from crewsched.duties.columns.tracing import trace
from crewsched.duties.label import Appraisal, appraise_as, begin, blank_label
from crewsched.duties.plan import Rows, pack
from crewsched.duties.problem import ILLEGAL, NO_GROUP, Duties, Problem
from crewsched.duties.tuning import FIRST_TASKS_IN_A_ROW, MOST_LABELS, PROOF_ATTEMPTS, Effort


class Priced(NamedTuple):
    """Per first task: a column whose reduced cost is under the threshold, if one was found."""

    rows: Rows
    cost: Floats
    group: Ints
    least_reduced_cost: Floats
    """No legal duty with this first task has a lower one."""


class Pricer(NamedTuple):
    """What one thread prices with. Only its workspace is not shared with the others."""

    problem: Problem
    network: Network
    space: Workspace
    bounds: Singles
    """The completion bounds of every batch, or of one at a time."""


class Round(NamedTuple):
    """Of pricing, or the share of one that falls to a thread."""

    effort: Effort
    threshold: float = 0.0
    """The reduced cost under which a column is wanted."""
    turn: int = 0
    """Rotates the first tasks that get a wide beam."""
    share: int = 0
    shares: int = 1


def blank_priced(problem: Problem) -> Priced:
    size = problem.size
    rows = pack([], size, problem.longest_duty)
    least = np.where(problem.transfers.may_begin, -np.inf, ILLEGAL)
    return Priced(rows, np.zeros(size), np.zeros(size, np.int64), least)


def workspace(problem: Problem) -> Workspace:
    entries, size = np.empty(MOST_LABELS + 2, ENTRY), problem.size
    newest, tried = np.empty(size, np.int64), np.zeros(size + 1, np.int64)
    return Workspace(entries, newest, np.empty(size), tried, np.empty(size))


@view
def bounds_of(pricer: Pricer, batch_number: int) -> Singles:
    bounds: Singles = pricer.bounds[batch_number % len(pricer.bounds)]
    return bounds


@inline
def price_batch(
    pricer: Pricer, batch_number: int, prices: Prices, round_: Round, priced: Priced, alarm: Flags
) -> None:
    """Fill `priced` for this share's first tasks in a batch that has been swept."""
    problem, network, space, _ = pricer
    batch, bounds = network.batches[batch_number], bounds_of(pricer, batch_number)
    for position in range(batch.first, batch.end_first):
        if position // FIRST_TASKS_IN_A_ROW % round_.shares == round_.share:
            first = network.firsts[position]
            context = Context(problem, network, prices, space, bounds, batch, first)
            duty_type, bound = _best_start(context)
            priced.least_reduced_cost[first.task], priced.rows.length[first.task] = bound, 0
            if bound < round_.threshold and not alarm[0]:
                _price_first(context, duty_type, round_, priced)


@inline
def _price_first(context: Context, duty_type: int, round_: Round, priced: Priced) -> None:
    """The sweep's own path serves if it is legal, unless the effort asks for labelling. Otherwise a
    beam looks for one, and then, if the effort allows, labelling."""
    problem, network, (duals, side_duals), space, _, _, first = context
    task, path, penalties = first.task, priced.rows.tasks[first.task], space.penalties
    effort, length, duty = round_.effort, 0, Appraisal(ILLEGAL, NO_GROUP, False, 0)
    if problem.resource_bounds.sweep_is_exact and not effort.labels:
        length, regret = trace(context, network.layering.first_layer[duty_type], path)
        shunned = regret + _sum_over(penalties, path, length)
        if priced.least_reduced_cost[task] + shunned >= round_.threshold:
            return
        duty = appraise_as(problem, duty_type, path[:length])
    if not duty.is_legal:
        length, duty_type = _search(context, round_, priced)
        if not length:
            return
        duty = appraise_as(problem, duty_type, path[:length])
    margin = round_.threshold - (duty.cost + side_duals[duty.group])
    margin += _sum_over(duals, path, length) - _sum_over(penalties, path, length)
    if margin > 0:
        priced.rows.length[task], priced.cost[task] = length, duty.cost
        priced.group[task] = duty.group
        for position in range(length):
            penalties[path[position]] += effort.variety * margin / length


@step
def _search(context: Context, round_: Round, priced: Priced) -> tuple[int, int]:
    """Each search has only to beat the one before. Writes the best duty into the first task's row,
    and returns its length, which is 0 if there is none, and its type."""
    task, entries, effort = context.first.task, context.space.entries, round_.effort
    tree, path, length, duty_type = blank_tree(), priced.rows.tasks[task], 0, 0
    its_turn, bound = (task + round_.turn) % effort.stride == 0, priced.least_reduced_cost[task]
    tree.threshold, tree.most = round_.threshold, most_entries(context.space)
    tree.width = effort.width if its_turn else effort.narrow
    search_beam(context, tree)
    tree.width, tree.keep, tree.most = (
        0,
        effort.keep,
        min(effort.labels, most_entries(context.space)),
    )
    attempts = 0 if not (effort.labels and its_turn) else 1 if effort.keep else PROOF_ATTEMPTS
    while True:
        if tree.best != NONE:
            length = decode_path(entries, tree.best, path)
            duty_type = entries[tree.best].label.duty_type
        if not attempts:
            return length, duty_type
        settle_labels(context, tree)
        attempts = (attempts - 1) * tree.is_cut_short
        if tree.is_cut_short:
            tree.threshold -= (tree.threshold - bound) / 3  # less is quicker to prove
        elif not tree.keep:
            priced.least_reduced_cost[task] = max(bound, tree.threshold)


@inline
def _sum_over(values: Floats, path: Ints, length: int) -> float:
    total = 0.0
    for position in range(length):
        total += values[path[position]]
    return total


@inline
def _best_start(context: Context) -> tuple[int, float]:
    """The type of duty with the lowest completion bound from this first task, and that bound."""
    problem, network, _, _, bounds, batch, first = context
    best, least = NONE, ILLEGAL
    for duty_type, layer in enumerate(network.layering.first_layer):
        bound = bounds[first.task - batch.begin, ONWARD, layer, first.lane] + first.offset
        if bound < least and begin(problem, blank_label(), duty_type, first.task):
            best, least = duty_type, bound
    return best, least


def every_duty_under(
    problem: Problem, network: Network, prices: Prices, threshold: float, most: int, alarm: Flags
) -> Duties | None:
    """All legal duties with a reduced cost under `threshold`, or None if there are over `most`.

    Listing those under the gap leaves a model small enough to solve exactly (Baldacci, Christofides
    and Mingozzi, Mathematical Programming 115, 2008).
    """
    pricer = Pricer(problem, network, workspace(problem), blank_bounds(network, 1))
    rows = pack([], most, problem.longest_duty)
    return rows.unpack() if _enumerate(pricer, prices, threshold, rows, alarm) else None


@kernel
def _enumerate(pricer: Pricer, prices: Prices, threshold: float, rows: Rows, alarm: Flags) -> bool:
    """Write the duties into `rows`. False if it ran out of rows, labels or time."""
    problem, network, space, bounds = pricer.problem, pricer.network, pricer.space, pricer.bounds[0]
    found, tree = 0, blank_tree()
    tree.threshold, tree.every_duty, tree.most = threshold, True, most_entries(space)
    for batch in network.batches:
        sweep(problem, network, batch, prices, bounds)
        for first in network.firsts[batch.first : batch.end_first]:
            settle_labels(Context(problem, network, prices, space, bounds, batch, first), tree)
            if tree.is_cut_short or alarm[0]:
                return False
            for index in range(tree.count):
                if space.entries[index].ends_duty:
                    if found == len(rows.length):
                        return False
                    rows.length[found] = decode_path(space.entries, index, rows.tasks[found])
                    found += 1
    return True
