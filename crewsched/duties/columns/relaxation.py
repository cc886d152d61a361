"""The LP of the restricted master, solved by the method of multipliers.

Simplex spends most of its time on this degenerate LP in pivots that gain nothing. Here coordinate
descent minimises an augmented Lagrangian over the columns' values, and each multiplier then moves
by the penalty parameter times its row's violation (Hestenes, Journal of Optimization Theory and
Applications 4, 1969). A pass over the pool takes microseconds, and nothing needs refactoring when
columns come and go. The multipliers move once in a round of pricing, so they never stray far from
where the pool's columns are the best there are. They are approximate, which costs nothing in
rigour: any duals give a valid bound.
"""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Floats, Ints, inline, kernel, step
from crewsched.compiled.records import Records, from_columns
from crewsched.duties.columns.network import Network
from crewsched.duties.columns.pool import Pool, drop_columns, renew_columns
from crewsched.duties.columns.pricing import Column, Priced, Pricer, Round, price_batch
from crewsched.duties.columns.sweeping import Prices
from crewsched.duties.columns.tolls import TOLLS, highest_tolls
from crewsched.duties.problem import GROUPS, NO_GROUP, Problem
from crewsched.duties.tuning import EXTRA_DUTY_PRICE


class TaskRow(NamedTuple):
    multiplier: float
    violation: float
    """As far as the multiplier could follow it."""


class SideRow(NamedTuple):
    """A row beside the tasks'."""

    lower: float
    upper: float
    activity: float
    multiplier: float
    dual: float
    highest_dual: float
    """Either way."""


class Lagrangian(NamedTuple):
    task_rows: Records
    weights: Floats
    """Each task's penalty parameter, against the average. A task that is cut in two should weigh
    about as much as before, or the price of a duty of many short tasks would swing widely."""
    shifted: Floats
    """Each task's multiplier plus its penalty parameter times its row's violation."""
    side_rows: Records
    """Row 0 is the number of duties, and the others are the quotas."""
    coefficients: Floats
    """Per group and side row."""
    toll_rows: Records
    """Per batch and toll: its sketches, all together, keep within the limit."""
    batch_of: Ints
    """Per task, of the duties that begin with it."""
    penalty: Floats
    """One number, which follows the progress."""
    prices: Prices
    """As last priced."""


class MasterSettings(NamedTuple):
    least_penalty: float
    most_penalty: float
    side_weight: float
    """The penalty parameter of a side row, against that of a task's."""
    highest_dual: float
    """What it costs to leave a task unassigned."""
    patience: int
    """Rounds that a column may stay at zero."""
    descents: int
    """Passes over the columns, between two moves of the multipliers."""


class MasterLp(NamedTuple):
    """The restricted master as it stands, and how it is being solved."""

    pool: Pool
    state: Lagrangian
    settings: MasterSettings


SOLVE, PRICE, RENEW = 1, 2, 4


class Job(NamedTuple):
    """The phases of a round can be run apart, so that threads can share its pricing. One kernel
    serves for all, as each would take seconds more to compile."""

    phases: int
    round: Round
    rounds: int = 1


def lagrangian_from(
    problem: Problem, network: Network, prices: Prices, penalty: float
) -> Lagrangian:
    quotas, batches = problem.quotas, network.batches
    lower, upper = [0, *[-np.inf] * len(quotas)], [problem.most_duties, *quotas["spare"]]
    coefficients = np.ones((GROUPS + 1, 1 + len(quotas)))
    coefficients[:, 1:] = quotas["load"].T - quotas["share"]
    batch_of, sizes = np.zeros(problem.size, np.int64), batches["end_first"] - batches["first"]
    batch_of[network.firsts["task"]] = np.arange(len(batches)).repeat(sizes)
    highest = EXTRA_DUTY_PRICE * problem.cost_scale
    highest_toll = np.minimum(highest_tolls(problem), highest)
    tolls = np.minimum(prices.tolls, highest_toll)
    multipliers = -tolls[batches["begin"] if len(batches) else [0]]
    return Lagrangian(
        from_columns(TaskRow, problem.size, multiplier=prices.duals),
        weights_of(problem.end - problem.start),
        prices.duals.copy(),
        from_columns(SideRow, len(lower), lower=lower, upper=upper, highest_dual=highest),
        coefficients,
        from_columns(
            SideRow,
            multipliers.shape,
            lower=-np.inf,
            multiplier=multipliers,
            highest_dual=highest_toll,
        ),
        batch_of,
        np.array([penalty]),
        Prices(prices.duals.copy(), np.zeros(GROUPS + 1), tolls),
    )


def weights_of(durations: Ints) -> Floats:
    weights: Floats = 0.2 + 0.8 * durations / max(1, durations.mean())
    return weights


@kernel
def generate(lp: MasterLp, pricer: Pricer, priced: Priced, job: Job, alarm: Flags) -> float:
    """Rounds of column generation: solve the master, price, and add the columns found. Afterwards
    `priced` is at `state.prices`. Returns the last threshold of reduced cost."""
    pool, state, settings = lp
    effort, surcharge, threshold, first_turn, share, shares = job.round
    if job.phases & SOLVE:
        drop_columns(pool, state.prices.duals, settings.patience, 0.0)
    for turn in range(first_turn, first_turn + job.rounds):
        if job.phases & SOLVE:
            threshold = _solve_master(pool, state, settings)
        round_ = Round(effort, surcharge, threshold, turn, share, shares)
        if job.phases & PRICE:
            pricer.space.penalties.fill(0.0)
            for number in range(share, len(pricer.network.batches), shares):
                batch = pricer.network.batches[number]
                price_batch(pricer, batch, state.prices, round_, priced, alarm)
        if job.phases & RENEW:
            _restrain(state, settings, priced)
            renew_columns(pool, state.prices.duals, settings.patience, priced)
        if alarm[0]:
            break
    return threshold


@step
def _solve_master(pool: Pool, state: Lagrangian, settings: MasterSettings) -> float:
    """Improve the columns' values and the multipliers, and set `state.prices` from those."""
    _recount(pool, state)
    enough = _descend(pool, state, settings) / settings.descents
    for _ in range(settings.descents):
        if _descend(pool, state, settings) <= enough:
            break
    move_multipliers(state, settings)
    for task, task_row in enumerate(state.task_rows):
        if state.prices.duals[task] > -np.inf:
            state.prices.duals[task] = task_row.multiplier
    return set_side_prices(state, settings)


@step
def set_side_prices(state: Lagrangian, settings: MasterSettings) -> float:
    """Returns the reduced cost under which a column is worth adding."""
    _, side_duals, tolls = state.prices
    for task, batch in enumerate(state.batch_of):
        for toll, toll_row in enumerate(state.toll_rows[batch]):
            tolls[task, toll] = -toll_row.multiplier
    threshold = 0.0
    side_duals.fill(0.0)
    for index, row in enumerate(state.side_rows):
        of_any_duty = state.coefficients[NO_GROUP, index]
        threshold += row.multiplier * of_any_duty
        for group in range(GROUPS):
            side_duals[group] -= row.multiplier * (state.coefficients[group, index] - of_any_duty)
    return threshold - 1e-6 * settings.least_penalty


@step
def _descend(pool: Pool, state: Lagrangian, settings: MasterSettings) -> float:
    """One pass of coordinate descent: move each column's value until its reduced cost is zero.
    Returns how far they moved in all."""
    shifted, side_rows, weights, penalty = (
        state.shifted,
        state.side_rows,
        state.weights,
        state.penalty[0],
    )
    set_side_duals(side_rows, 0, penalty, settings)
    # Each column waits for the one before through this row, so it is kept out of memory.
    duties, per_duty, moved = side_rows[0].activity, side_rows[0].dual, 0.0
    for index in range(pool.size[0]):
        column, tasks = pool.columns[index], pool.rows.tasks[index, : pool.rows.length[index]]
        reduced_cost, curvature = cost_beside_tasks(state, column, tasks[0], settings)
        for task in tasks:
            reduced_cost -= min(shifted[np.uint64(task)], settings.highest_dual)
            curvature += weights[np.uint64(task)]
        change = max(-column.value, (reduced_cost - per_duty) * (-1 / (penalty * curvature)))
        if change:
            column.value += change
            _add_to_rows(state, column, tasks, change)
            duties, moved = duties + change, moved + abs(change)
            per_duty = _side_dual(side_rows[0], duties, penalty, settings)
            set_side_duals(side_rows, 1, penalty, settings)
    side_rows[0].activity, side_rows[0].dual = duties, per_duty
    return moved


@inline
def cost_beside_tasks(
    state: Lagrangian, column: Column, first: int, settings: MasterSettings
) -> tuple[float, float]:
    """With the duals of the quotas and the tolls, and how fast that rises with its value."""
    side_rows, cost = state.side_rows, column.cost
    curvature = max(2, len(side_rows)) * settings.side_weight
    for row in range(1, len(side_rows)):
        cost -= side_rows[row].dual * state.coefficients[column.group, row]
    for toll in range(TOLLS * column.is_sketch):
        toll_row, excess = state.toll_rows[state.batch_of[first], toll], column.excess[toll]
        if toll_row.highest_dual:
            dual = _side_dual(toll_row, toll_row.activity, state.penalty[0], settings)
            cost -= dual * excess
            curvature += settings.side_weight * excess**2 * (excess > 0 or dual < 0)
    return cost, curvature


@step
def move_multipliers(state: Lagrangian, settings: MasterSettings) -> None:
    """The penalty parameter is the length of their step. It grows while they keep going the same
    way, and shrinks when they turn back."""
    penalty, along, square, last_square = state.penalty[0], 0.0, 0.0, 0.0
    for task, row in enumerate(state.task_rows):
        multiplier, weight = min(state.shifted[task], settings.highest_dual), state.weights[task]
        violation = (multiplier - row.multiplier) / (penalty * weight)
        along += weight * violation * row.violation
        square += weight * violation**2
        last_square += weight * row.violation**2
        row.multiplier, row.violation = multiplier, violation
    for side_row in state.side_rows:
        side_row.multiplier = side_row.dual
    for batch in range(len(state.toll_rows)):
        for toll_row in state.toll_rows[batch]:
            toll_row.multiplier = _side_dual(toll_row, toll_row.activity, penalty, settings)
    cosine = along / max(1e-300, np.sqrt(square * last_square))
    penalty *= 2 ** (cosine - 1 / 3)
    state.penalty[0] = min(max(penalty, settings.least_penalty), settings.most_penalty)


@step
def _restrain(state: Lagrangian, settings: MasterSettings, priced: Priced) -> None:
    """Shorten the multipliers' step if it promised far less than pricing then took back."""
    promised, taken_back = 0.0, 0.0
    for task, row in enumerate(state.task_rows):
        promised += state.penalty[0] * state.weights[task] * row.violation**2
    for task, column in enumerate(priced.columns):
        taken_back += column.gain * (priced.rows.length[task] > 0)
    if taken_back > 30 * promised:
        state.penalty[0] = max(settings.least_penalty, state.penalty[0] / 2)


@step
def _recount(pool: Pool, state: Lagrangian) -> None:
    """Work out every row's violation afresh, as columns have come and gone."""
    for task, row in enumerate(state.task_rows):
        is_open = state.prices.duals[task] > -np.inf
        state.shifted[task] = row.multiplier + state.penalty[0] * state.weights[task] * is_open
    empty_side_rows(state)
    for index, column in enumerate(pool.columns[: pool.size[0]]):
        _add_to_rows(state, column, pool.rows.tasks[index, : pool.rows.length[index]], column.value)
        state.side_rows[0].activity += column.value


@inline
def empty_side_rows(state: Lagrangian) -> None:
    for side_row in state.side_rows:
        side_row.activity = 0.0
    for batch in range(len(state.toll_rows)):
        for toll_row in state.toll_rows[batch]:
            toll_row.activity = 0.0


@inline
def _add_to_rows(state: Lagrangian, column: Column, tasks: Ints, value: float) -> None:
    """All of them but that of the number of duties."""
    push = state.penalty[0] * value
    for task in tasks:
        state.shifted[np.uint64(task)] -= push * state.weights[np.uint64(task)]
    add_beside_tasks(state, column, tasks[0], value)


@inline
def add_beside_tasks(state: Lagrangian, column: Column, first: int, value: float) -> None:
    """To the rows of the quotas and the tolls."""
    for row in range(1, len(state.side_rows)):
        state.side_rows[row].activity += value * state.coefficients[column.group, row]
    for toll in range(TOLLS * column.is_sketch):
        state.toll_rows[state.batch_of[first], toll].activity += value * column.excess[toll]


@inline
def set_side_duals(
    side_rows: Records, first: int, penalty: float, settings: MasterSettings
) -> None:
    for index in range(first, len(side_rows)):
        row = side_rows[index]
        row.dual = _side_dual(row, row.activity, penalty, settings)


@inline
def _side_dual(row: SideRow, activity: float, penalty: float, settings: MasterSettings) -> float:
    penalty, limit = penalty * settings.side_weight, row.highest_dual
    dual = max(0.0, row.multiplier + penalty * (row.lower - activity))
    dual += min(0.0, row.multiplier + penalty * (row.upper - activity))
    return min(max(dual, -limit), limit)
