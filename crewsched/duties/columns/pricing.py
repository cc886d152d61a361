"""The pricing problem: for each first task, a duty of low reduced cost, and a bound on them all."""

from typing import Annotated, NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Floats, Ints, inline, step
from crewsched.compiled.lanes import Singles
from crewsched.compiled.records import Records, from_columns
from crewsched.duties.columns.labelling import (
    ENTRY,
    NONE,
    Context,
    Workspace,
    blank_tree,
    bound_beyond,
    decode_path,
    most_entries,
    search_beam,
    settle_labels,
)
from crewsched.duties.columns.network import Batch, Network
from crewsched.duties.columns.sweeping import Prices, blank_bounds, blank_connections, sweep
from crewsched.duties.columns.tolls import TOLLS, Usage, toll_on
from crewsched.duties.columns.tracing import Found, trace
from crewsched.duties.label import appraise_as, begin, blank_label, legal_cost
from crewsched.duties.plan import Rows, pack
from crewsched.duties.problem import ILLEGAL, Problem
from crewsched.duties.tuning import MOST_LABELS, PROOF_ATTEMPTS, Effort

SEARCHED, TRACED, SKETCHED = range(3)


class Column(NamedTuple):
    cost: float
    group: int
    is_traced: bool
    """Whether it is the sweep's own path."""
    is_sketch: bool
    """A path of the sweep, at the sweep's cost and a surcharge. It need be no legal duty."""
    excess: Annotated[Floats, np.float64, TOLLS]
    """Of a sketch, over the limits that have tolls."""
    gain: float
    """How far it was under the threshold when it was found, beyond the round's other columns."""
    value: float
    idle_rounds: int


class Priced(NamedTuple):
    """Per first task: a column whose reduced cost is under the threshold, if one was found."""

    rows: Rows
    columns: Records
    least_reduced_cost: Floats
    """No legal duty with this first task has a lower one."""


class Pricer(NamedTuple):
    """What one thread prices with. Its workspace and bounds are not shared with the others."""

    problem: Problem
    network: Network
    space: Workspace
    bounds: Singles
    """The completion bounds of one batch at a time."""


class Round(NamedTuple):
    """Of pricing, or the share of one that falls to a thread."""

    effort: Effort
    surcharge: float = np.inf
    """On each sketch."""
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
    return Priced(rows, from_columns(Column, size), least)


def new_pricer(problem: Problem, network: Network) -> Pricer:
    return Pricer(problem, network, workspace(problem, network), blank_bounds(network))


def workspace(problem: Problem, network: Network) -> Workspace:
    return Workspace(
        entries=np.empty(MOST_LABELS + 2, ENTRY),
        newest=np.empty(problem.size, np.int64),
        cutoffs=np.empty(problem.size),
        tried=np.zeros(problem.size, np.int64),
        counts=np.zeros(2, np.int64),
        penalties=np.empty(problem.size),
        connections=blank_connections(network),
    )


@inline
def price_batch(
    pricer: Pricer, batch: Batch, prices: Prices, round_: Round, priced: Priced, alarm: Flags
) -> None:
    """Sweep a batch, and fill `priced` for its first tasks."""
    problem, network, space, bounds = pricer
    sweep(problem, network, batch, prices, bounds, space.connections)
    for first in network.firsts[batch.first : batch.end_first]:
        context = Context(problem, network, prices, space, bounds, batch, first)
        duty_type, bound = _best_start(context)
        priced.least_reduced_cost[first.task], priced.rows.length[first.task] = bound, 0
        if bound < round_.threshold and not alarm[0]:
            _price_first(context, duty_type, round_, priced)


@inline
def _price_first(context: Context, duty_type: int, round_: Round, priced: Priced) -> None:
    """The sweep's own path serves if it is legal, or as a sketch. Otherwise a beam looks for a
    duty, and then, if the effort allows, labelling."""
    problem, task, effort = context.problem, context.first.task, round_.effort
    path, is_exact = priced.rows.tasks[task], problem.resource_bounds.sweep_is_exact
    may_sketch = priced.least_reduced_cost[task] + round_.surcharge < round_.threshold
    if (is_exact or may_sketch) and (effort.keep or not effort.labels):
        traced = trace(context, duty_type, path)
        margin = _margin(context, round_, priced, traced)
        if margin <= 0:
            return
        duty = _as_duty(context, duty_type, path[: traced.length])
        as_sketch, slip = margin - round_.surcharge, 1e-5 * abs(traced.cost)  # of single precision
        if duty.cost < ILLEGAL and _margin(context, round_, priced, duty) >= as_sketch - slip:
            if _offer(context, round_, priced, duty, TRACED) or is_exact:
                return
        elif as_sketch > 0:
            sketch = Found(
                traced.length, traced.cost + round_.surcharge, traced.group, traced.excess
            )
            _offer(context, round_, priced, sketch, SKETCHED)
            return
    length, duty_type = _search(context, round_, priced)
    if length:
        _offer(context, round_, priced, _as_duty(context, duty_type, path[:length]), SEARCHED)


@inline
def _as_duty(context: Context, duty_type: int, tasks: Ints) -> Found:
    duty = appraise_as(context.problem, duty_type, tasks)
    return Found(len(tasks), legal_cost(duty), duty.group, Usage(0.0, 0.0))


@step
def _margin(context: Context, round_: Round, priced: Priced, found: Found) -> float:
    """How far a column is under the threshold, with its tolls and penalties."""
    (duals, side_duals, tolls), path = context.prices, priced.rows.tasks[context.first.task]
    cost = found.cost + toll_on(tolls[context.batch.begin], found.excess)
    income = _sum_over(duals, path, found.length)
    income -= _sum_over(context.space.penalties, path, found.length)
    margin: float = round_.threshold - (cost + side_duals[found.group] - income)
    return margin


@step
def _offer(context: Context, round_: Round, priced: Priced, found: Found, origin: int) -> bool:
    task, margin = context.first.task, _margin(context, round_, priced, found)
    if margin > 0:
        priced.rows.length[task], column = found.length, priced.columns[task]
        column.cost, column.group, column.is_sketch = found.cost, found.group, origin == SKETCHED
        column.is_traced, column.gain = origin != SEARCHED, margin
        for toll, excess in enumerate(found.excess):
            column.excess[toll] = excess
        for position in range(found.length):
            held = priced.rows.tasks[task, position]
            context.space.penalties[held] += round_.effort.variety * margin / found.length
    return margin > 0


@step
def _search(context: Context, round_: Round, priced: Priced) -> tuple[int, int]:
    """Each search has only to beat the one before. Writes the best duty into the first task's row,
    and returns its length, which is 0 if there is none, and its type."""
    task, entries, effort = context.first.task, context.space.entries, round_.effort
    tree, path, length, duty_type = blank_tree(), priced.rows.tasks[task], 0, 0
    its_turn, bound = (task + round_.turn) % effort.stride == 0, priced.least_reduced_cost[task]
    tree.threshold, tree.most = round_.threshold, most_entries(context.space)
    tree.width = effort.width if its_turn else effort.narrow
    tree.best = NONE
    if tree.width:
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
    problem, network, prices, _, _, _, first = context
    best, least = NONE, ILLEGAL
    for duty_type, layer in enumerate(network.layering.first_layer):
        label = blank_label()
        if prices.duals[first.task] > -ILLEGAL and begin(problem, label, duty_type, first.task):
            bound = label.accrued - prices.duals[first.task] + bound_beyond(context, label, layer)
            if bound < least:
                best, least = duty_type, bound
    return best, least
