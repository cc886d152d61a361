"""The LP of the duties and the standing buses, solved as that of duties alone is.

A column holds variants, and is in the rows of their tasks and of the stands that they touch.
"""

import numpy as np

from crewsched.compiled.kernels import Ints, inline, kernel, step
from crewsched.duties.columns.pool import drop_columns
from crewsched.duties.columns.pricing import Column
from crewsched.duties.columns.relaxation import (
    Lagrangian,
    MasterLp,
    add_beside_tasks,
    cost_beside_tasks,
    empty_side_rows,
    move_multipliers,
    set_side_duals,
    set_side_prices,
)
from crewsched.joint.relaxation.stands import Stands, let_buses_wait


@kernel
def solve_with_stands(lp: MasterLp, stands: Stands, rounds: int) -> float:
    """Improve the columns' values and the multipliers, and set the variants' prices from those.
    Returns the reduced cost under which a column is worth adding."""
    pool, state, settings = lp
    drop_columns(pool, state.prices.duals, settings.patience, 0.0)
    for _ in range(rounds):
        _recount(lp, stands)
        enough = _descend(lp, stands) / settings.descents
        for _ in range(settings.descents):
            if _descend(lp, stands) <= enough:
                break
        move_multipliers(state, settings)
    for variant, dual in enumerate(state.prices.duals):
        if dual > -np.inf:
            state.prices.duals[variant] = _dual(lp, stands, variant)
    return set_side_prices(state, settings)


@step
def _recount(lp: MasterLp, stands: Stands) -> None:
    pool, state, _ = lp
    for number, row in enumerate(state.task_rows):
        pull = state.penalty[0] * state.weights[number] * stands.demands[number]
        state.shifted[number], stands.waiting[number] = row.multiplier + pull, 0.0
    empty_side_rows(state)
    for index, column in enumerate(pool.columns[: pool.size[0]]):
        if column.value:
            variants = pool.rows.tasks[index, : pool.rows.length[index]]
            _add_to_rows(state, stands, column, variants, column.value)
    let_buses_wait(stands, state)


@step
def _descend(lp: MasterLp, stands: Stands) -> float:
    """One pass over the columns, and then over the stands. Returns how far the columns moved."""
    pool, state, settings = lp
    penalty, weights, moved = state.penalty[0], state.weights, 0.0
    set_side_duals(state.side_rows, 0, penalty, settings)
    for index in range(pool.size[0]):
        column, variants = pool.columns[index], pool.rows.tasks[index, : pool.rows.length[index]]
        reduced_cost, curvature = cost_beside_tasks(state, column, variants[0], settings)
        reduced_cost -= state.side_rows[0].dual
        for variant in variants:
            entry = stands.entries[variant]
            reduced_cost -= _dual(lp, stands, variant)
            curvature += weights[entry.task]
            for side in range(2):
                curvature += weights[entry.draws[side]] + weights[entry.supplies[side]]
        change = max(-column.value, -reduced_cost / (penalty * curvature))
        if change:
            column.value, moved = column.value + change, moved + abs(change)
            _add_to_rows(state, stands, column, variants, change)
            set_side_duals(state.side_rows, 0, penalty, settings)
    let_buses_wait(stands, state)
    return moved


@inline
def _dual(lp: MasterLp, stands: Stands, variant: int) -> float:
    """That of its task, and the price of what it supplies less that of what it draws."""
    entry, shifted, highest = stands.entries[variant], lp.state.shifted, lp.settings.highest_dual
    dual: float = min(shifted[entry.task], highest)
    for side in range(2):
        dual += min(shifted[entry.supplies[side]], highest)
        dual -= min(shifted[entry.draws[side]], highest)
    return dual


@inline
def _add_to_rows(
    state: Lagrangian, stands: Stands, column: Column, variants: Ints, value: float
) -> None:
    push, shifted, weights = state.penalty[0] * value, state.shifted, state.weights
    for variant in variants:
        entry = stands.entries[variant]
        shifted[entry.task] -= push * weights[entry.task]
        for side in range(2):
            shifted[entry.draws[side]] += push * weights[entry.draws[side]]
            shifted[entry.supplies[side]] -= push * weights[entry.supplies[side]]
    state.side_rows[0].activity += value
    add_beside_tasks(state, column, variants[0], value)
