"""The LP of the restricted master, solved by the method of multipliers.

Simplex spends most of its time on this degenerate LP in pivots that gain nothing. Here coordinate
descent minimises an augmented Lagrangian over the columns' values, and each multiplier then moves
by the penalty parameter times its row's violation (Hestenes, Journal of Optimization Theory and
Applications 4, 1969). A pass over the pool takes microseconds, the duals are stabilised by
construction, and nothing needs refactoring when columns come and go. The duals are approximate,
which costs nothing in rigour: any duals give a valid bound.
"""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Floats, Ints, inline, kernel, step
from crewsched.compiled.records import Records, from_columns
from crewsched.duties.columns.pricing import Priced, Pricer, Round, bounds_of, price_batch
from crewsched.duties.columns.sweeping import Prices, sweep
from crewsched.duties.plan import Rows, pack
from crewsched.duties.problem import GROUPS, NO_GROUP, Problem
from crewsched.duties.tuning import COLUMNS_PER_TASK

PINNED = -1
"""In place of a count of idle rounds, marks a column that stays however long it is at zero."""


class Column(NamedTuple):
    cost: float
    value: float
    group: int
    idle_rounds: int


class Pool(NamedTuple):
    """The first `size[0]` entries of each array are the columns."""

    rows: Rows
    columns: Records
    size: Ints


class SideRow(NamedTuple):
    """A row beside the tasks'. Row 0 is the number of duties, and the others are the quotas."""

    lower: float
    upper: float
    activity: float
    multiplier: float
    dual: float


class Lagrangian(NamedTuple):
    multipliers: Floats
    """Per task."""
    shifted: Floats
    """Each multiplier plus the penalty parameter times its row's violation."""
    prices: Prices
    """As last priced."""
    side_rows: Records
    coefficients: Floats
    """Per group and side row."""


class MasterSettings(NamedTuple):
    penalty: float
    side_weight: float
    """The penalty parameter of a side row, against that of a task's."""
    highest_dual: float
    """What it costs to leave a task unassigned."""
    highest_side_dual: float
    patience: int
    """Rounds that a column may stay at zero."""
    passes: int
    descents: int
    """Passes between two moves of the multipliers."""


class MasterLp(NamedTuple):
    """The restricted master as it stands, and how it is being solved."""

    pool: Pool
    state: Lagrangian
    settings: MasterSettings


SOLVE, SWEEP, PRICE, RENEW = 1, 2, 4, 8


class Job(NamedTuple):
    """The phases of a round can be run apart, so that threads can share its pricing. One kernel
    serves for all, as each would take seconds more to compile."""

    phases: int
    round: Round
    rounds: int = 1


def empty_pool(problem: Problem) -> Pool:
    slots = COLUMNS_PER_TASK * problem.size
    rows = pack([], slots, problem.longest_duty)
    return Pool(rows, from_columns(Column, slots), np.zeros(1, np.int64))


def lagrangian_from(problem: Problem, duals: Floats) -> Lagrangian:
    quotas = problem.quotas
    lower, upper = [0, *[-np.inf] * len(quotas)], [problem.most_duties, *quotas["spare"]]
    coefficients = np.ones((GROUPS + 1, 1 + len(quotas)))
    coefficients[:, 1:] = quotas["load"].T - quotas["share"]
    return Lagrangian(
        duals.copy(),
        duals.copy(),
        Prices(duals.copy(), np.zeros(GROUPS + 1)),
        from_columns(SideRow, len(lower), lower=lower, upper=upper),
        coefficients,
    )


@kernel
def generate(lp: MasterLp, pricer: Pricer, priced: Priced, job: Job, alarm: Flags) -> float:
    """Rounds of column generation: solve the master, price, and add the columns found. Afterwards
    `priced` is at `state.prices`. Returns the last threshold of reduced cost."""
    pool, state, settings = lp
    effort, threshold, first_turn, share, shares = job.round
    if job.phases & SOLVE:
        _drop_columns(pool, state.prices.duals, settings.patience, 0.0)
    for turn in range(first_turn, first_turn + job.rounds):
        if job.phases & SOLVE:
            threshold = _solve_master(pool, state, settings)
        round_ = Round(effort, threshold, turn, share, shares)
        pricer.space.penalties.fill(0.0)
        for number, batch in enumerate(pricer.network.batches):
            if job.phases & SWEEP and number % shares == share:
                bounds = bounds_of(pricer, number)
                sweep(pricer.problem, pricer.network, batch, state.prices, bounds)
            if job.phases & PRICE:
                price_batch(pricer, number, state.prices, round_, priced, alarm)
        if job.phases & RENEW:
            _renew_columns(pool, state.prices.duals, settings.patience, priced)
        if alarm[0]:
            break
    return threshold


@step
def _solve_master(pool: Pool, state: Lagrangian, settings: MasterSettings) -> float:
    """Improve the columns' values and the multipliers, and set `state.prices` from those. Returns
    the reduced cost at those prices under which a column is worth adding."""
    _recount(pool, state, settings)
    for _ in range(settings.passes):
        for _ in range(settings.descents):
            _descend(pool, state, settings)
        _move_multipliers(state, settings)
    duals, side_duals = state.prices
    for task in range(len(duals)):
        if duals[task] > -np.inf:
            duals[task] = state.multipliers[task]
    threshold = 0.0
    side_duals.fill(0.0)
    for index, row in enumerate(state.side_rows):
        of_any_duty = state.coefficients[NO_GROUP, index]
        threshold += row.multiplier * of_any_duty
        for group in range(GROUPS):
            side_duals[group] -= row.multiplier * (state.coefficients[group, index] - of_any_duty)
    return threshold - 1e-7 * settings.penalty


@step
def _renew_columns(pool: Pool, duals: Floats, patience: int, priced: Priced) -> None:
    """Drop idle columns, and those of least value if the pool is full. Then add the new ones."""
    for column in pool.columns[: pool.size[0]]:
        if column.idle_rounds != PINNED:
            column.idle_rounds = 0 if column.value else column.idle_rounds + 1
    _drop_columns(pool, duals, patience, 0.0)
    least_value = 0.0
    while pool.size[0] > len(pool.columns) - len(duals):
        patience = max(1, patience // 2)
        _drop_columns(pool, duals, patience, least_value)
        least_value = max(1e-4, 1.5 * least_value) * (patience == 1)
    _add_columns(pool, priced)


@step
def _descend(pool: Pool, state: Lagrangian, settings: MasterSettings) -> None:
    """One pass of coordinate descent: move each column's value until its reduced cost is zero."""
    shifted, side_rows, tasks = state.shifted, state.side_rows, pool.rows.tasks
    side_curvature = max(2, len(side_rows)) * settings.side_weight
    _set_side_duals(side_rows, 0, settings)
    # Each column waits for the one before through this row, so it is kept out of memory.
    duties, per_duty = side_rows[0].activity, side_rows[0].dual
    for index in range(pool.size[0]):
        column, length = pool.columns[index], pool.rows.length[index]
        reduced_cost, step_size = column.cost, -1 / (settings.penalty * (length + side_curvature))
        for task in tasks[index, :length]:
            reduced_cost -= min(shifted[np.uint64(task)], settings.highest_dual)
        for row in range(1, len(side_rows)):
            reduced_cost -= side_rows[row].dual * state.coefficients[column.group, row]
        change = max(-column.value, (reduced_cost - per_duty) * step_size)
        if not change:
            continue
        column.value += change
        for task in tasks[index, :length]:
            shifted[np.uint64(task)] -= settings.penalty * change
        duties += change
        per_duty = _side_dual(side_rows[0], duties, settings)
        for row in range(1, len(side_rows)):
            side_rows[row].activity += change * state.coefficients[column.group, row]
        _set_side_duals(side_rows, 1, settings)
    side_rows[0].activity, side_rows[0].dual = duties, per_duty


@step
def _move_multipliers(state: Lagrangian, settings: MasterSettings) -> None:
    for task in range(len(state.shifted)):
        push = state.shifted[task] - state.multipliers[task]
        state.multipliers[task] = min(state.shifted[task], settings.highest_dual)
        state.shifted[task] = state.multipliers[task] + push
    for index in range(len(state.side_rows)):
        state.side_rows[index].multiplier = state.side_rows[index].dual


@inline
def _set_side_duals(side_rows: Records, first: int, settings: MasterSettings) -> None:
    for index in range(first, len(side_rows)):
        row = side_rows[index]
        row.dual = _side_dual(row, row.activity, settings)


@inline
def _side_dual(row: SideRow, activity: float, settings: MasterSettings) -> float:
    penalty, limit = settings.penalty * settings.side_weight, settings.highest_side_dual
    dual = max(0.0, row.multiplier + penalty * (row.lower - activity))
    dual += min(0.0, row.multiplier + penalty * (row.upper - activity))
    return min(max(dual, -limit), limit)


@step
def _recount(pool: Pool, state: Lagrangian, settings: MasterSettings) -> None:
    """Work out every row's violation afresh, as columns have come and gone."""
    for task in range(len(state.shifted)):
        is_open = state.prices.duals[task] > -np.inf
        state.shifted[task] = state.multipliers[task] + settings.penalty * is_open
    for row in range(len(state.side_rows)):
        state.side_rows[row].activity = 0.0
    for index in range(pool.size[0]):
        column = pool.columns[index]
        for task in pool.rows.tasks[index, : pool.rows.length[index]]:
            state.shifted[task] -= settings.penalty * column.value
        for row in range(len(state.side_rows)):
            state.side_rows[row].activity += column.value * state.coefficients[column.group, row]


@step
def _drop_columns(pool: Pool, duals: Floats, patience: int, least_value: float) -> None:
    """Drop the columns that have long been idle, are of little value, or have a closed task."""
    kept = 0
    for index in range(pool.size[0]):
        column, tasks = pool.columns[index], pool.rows.tasks[index, : pool.rows.length[index]]
        keep = column.idle_rounds < patience and column.value >= least_value
        keep |= column.idle_rounds == PINNED
        for task in tasks:
            keep &= duals[task] > -np.inf
        if keep:
            _store(pool.rows, kept, tasks)
            pool.columns[kept] = column
            kept += 1
    pool.size[0] = kept


@step
def _add_columns(pool: Pool, priced: Priced) -> None:
    found, lengths = priced.rows
    for index in range(pool.size[0]):
        tasks = pool.rows.tasks[index, : pool.rows.length[index]]
        first, position = tasks[0], 0
        if lengths[first] == len(tasks) and priced.group[first] == pool.columns[index].group:
            while position < len(tasks) and tasks[position] == found[first, position]:
                position += 1
            if position == len(tasks):
                lengths[first] = 0  # already in the pool
    for first in range(len(lengths)):
        if lengths[first] and pool.size[0] < len(pool.columns):
            _store(pool.rows, pool.size[0], found[first, : lengths[first]])
            column = pool.columns[pool.size[0]]
            column.cost, column.group = priced.cost[first], priced.group[first]
            column.value, column.idle_rounds = 0.0, 0
            pool.size[0] += 1


@inline
def _store(rows: Rows, index: int, tasks: Ints) -> None:
    for position in range(len(tasks)):
        rows.tasks[index, position] = tasks[position]
    rows.length[index] = len(tasks)
