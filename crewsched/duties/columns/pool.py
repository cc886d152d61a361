"""The columns of the restricted master, and how they come and go."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, Ints, inline, step
from crewsched.compiled.records import Records, from_columns
from crewsched.duties.columns.pricing import Column, Priced
from crewsched.duties.plan import Rows, pack
from crewsched.duties.problem import Problem
from crewsched.duties.tuning import COLUMNS_PER_TASK, TRACED_PATIENCE

PINNED = -1
"""In place of a count of idle rounds, marks a column that stays however long it is at zero."""


class Pool(NamedTuple):
    """The first `size[0]` entries of each array are the columns."""

    rows: Rows
    columns: Records
    size: Ints


def empty_pool(problem: Problem) -> Pool:
    slots = COLUMNS_PER_TASK * problem.size
    rows = pack([], slots, problem.longest_duty)
    return Pool(rows, from_columns(Column, slots), np.zeros(1, np.int64))


@step
def renew_columns(pool: Pool, duals: Floats, patience: int, priced: Priced) -> None:
    """Drop idle columns, and those of least value if the pool is full. Then add the new ones."""
    for column in pool.columns[: pool.size[0]]:
        if column.idle_rounds != PINNED:
            column.idle_rounds = 0 if column.value else column.idle_rounds + 1
    drop_columns(pool, duals, patience, 0.0)
    least_value = 0.0
    while pool.size[0] > len(pool.columns) - len(duals):
        patience = max(1, patience // 2)
        drop_columns(pool, duals, patience, least_value)
        least_value = max(1e-4, 1.5 * least_value) * (patience == 1)
    _add_columns(pool, priced)


@step
def drop_columns(pool: Pool, duals: Floats, patience: int, least_value: float) -> None:
    """Drop the columns that have long been idle, are of little value, or have a closed task.
    `patience` is for those that a search found. The sweep brings any other back if need be."""
    kept = 0
    for index in range(pool.size[0]):
        column, tasks = pool.columns[index], pool.rows.tasks[index, : pool.rows.length[index]]
        rounds = min(patience, TRACED_PATIENCE) if column.is_traced else patience
        keep = column.idle_rounds < rounds and column.value >= least_value
        keep |= column.idle_rounds == PINNED
        for task in tasks:
            keep &= duals[task] > -np.inf
        if keep:
            _store(pool, kept, tasks, column)
            kept += 1
    pool.size[0] = kept


@step
def _add_columns(pool: Pool, priced: Priced) -> None:
    found, lengths = priced.rows
    for index in range(pool.size[0]):
        tasks = pool.rows.tasks[index, : pool.rows.length[index]]
        first, position = tasks[0], 0
        old, new = pool.columns[index], priced.columns[first]
        if lengths[first] == len(tasks) and (new.group, new.is_sketch) == (
            old.group,
            old.is_sketch,
        ):
            while position < len(tasks) and tasks[position] == found[first, position]:
                position += 1
            if position == len(tasks) and (new.cost >= old.cost or not new.is_sketch):
                lengths[first] = 0  # already in the pool
    for first in range(len(lengths)):
        if lengths[first] and pool.size[0] < len(pool.columns):
            _store(pool, pool.size[0], found[first, : lengths[first]], priced.columns[first])
            pool.size[0] += 1


@inline
def _store(pool: Pool, index: int, tasks: Ints, column: Column) -> None:
    for position in range(len(tasks)):
        pool.rows.tasks[index, position] = tasks[position]
    pool.rows.length[index], pool.columns[index] = len(tasks), column
