"""The one way in which a model reaches HiGHS. Every programme minimises."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crewsched.deadline import Deadline

Indices = NDArray[np.int64]
Reals = NDArray[np.float64]

NO_ROW = -1
"""Pads the entries of a column that has fewer than the others."""


class Solution(NamedTuple):
    status: Literal["optimal", "infeasible", "unfinished"]
    """A cost over the option `objective_bound` counts as infeasible."""
    cost: float
    bound: float
    """No solution costs less."""
    values: Reals | None
    """Per column. An unfinished integer programme may have them too."""


class _Columns(NamedTuple):
    costs: Reals
    most: Reals
    lengths: Indices
    rows: Indices
    coefficients: Reals


class Programme:
    """Rows and columns may be added between two solves, and the second goes on from the first."""

    def __init__(self, **options: object) -> None:
        import highspy  # slow to load, and reading or checking seldom comes here

        self._highs = highspy.Highs()
        self._highs.silent()
        self._waiting: list[_Columns] = []
        self._is_integer = False
        self.width = 0
        self.set_options(**options)

    def set_options(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def add_rows(self, count: int, least: ArrayLike, most: ArrayLike) -> Indices:
        first, nothing = self._highs.getNumRow(), np.zeros(0, np.int32)
        limits = (np.full(count, limit, float) for limit in (least, most))
        self._highs.addRows(count, *limits, 0, nothing, nothing, np.zeros(0))
        return np.arange(first, first + count)

    def add_columns(
        self, costs: ArrayLike, rows: ArrayLike, coefficients: ArrayLike = 1.0, most: ArrayLike = 1
    ) -> Indices:
        """One for each cost, from 0 to `most`. `rows[column]` lists the rows that it is in."""
        prices = np.array(costs, float, ndmin=1)
        listed = np.asarray(rows, np.int64)
        listed = np.broadcast_to(listed, (len(prices), listed.shape[-1]))
        factors = np.broadcast_to(np.asarray(coefficients, float), listed.shape)
        is_entry, upper = (listed != NO_ROW) & (factors != 0), np.full(len(prices), most, float)
        entries = is_entry.sum(axis=1), listed[is_entry], factors[is_entry]
        self._waiting.append(_Columns(prices, upper, *entries))
        self.width += len(prices)
        return np.arange(self.width - len(prices), self.width)

    def require_whole(self, columns: Indices) -> None:
        self._hand_over()
        self._highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        self._is_integer = True

    def limit_sum(self, coefficients: Reals, most: float) -> None:
        """A row over all the columns so far."""
        self._hand_over()
        self._highs.addRow(-math.inf, most, self.width, np.arange(self.width), coefficients)

    def limit_sums(self, sums: Sequence[Sequence[int]], most: ArrayLike) -> Indices:
        """A row for each list of columns so far."""
        self._hand_over()
        first, lengths = self._highs.getNumRow(), np.array(list(map(len, sums)), np.int64)
        columns = np.fromiter(chain.from_iterable(sums), np.int32, lengths.sum())
        limits = np.full(len(sums), -math.inf), np.full(len(sums), most, float)
        entries = np.cumsum(lengths) - lengths, columns, np.ones(len(columns))
        self._highs.addRows(len(sums), *limits, len(columns), *entries)
        return np.arange(first, first + len(sums))

    def set_costs(self, costs: Reals) -> None:
        self._hand_over()
        self._highs.changeColsCost(self.width, np.arange(self.width), costs)

    def set_most(self, columns: Indices, most: Reals) -> None:
        self._hand_over()
        self._highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), most)

    def solve(self, deadline: Deadline | None = None, start: Reals | None = None) -> Solution:
        """`start` is a whole solution for an integer programme to better."""
        if deadline and deadline.passed:
            return Solution("unfinished", math.inf, -math.inf, None)
        self._hand_over()
        highs = self._highs
        if start is not None:
            highs.setSolution(self.width, np.arange(self.width), start)
        # HiGHS counts a linear programme's time from its first solve, and an integer one's anew.
        spent_s = 0.0 if self._is_integer else highs.getRunTime()
        self.set_options(time_limit=spent_s + deadline.remaining_s if deadline else math.inf)
        highs.run()
        status, info = highs.getModelStatus().name, highs.getInfo()
        if status in ("kInfeasible", "kObjectiveBound"):
            return Solution("infeasible", math.inf, math.inf, None)
        if deadline and status == "kTimeLimit":
            deadline.has_hurried = True
        is_optimal = status == "kOptimal"
        has_values = is_optimal or (self._is_integer and highs.getSolution().value_valid)
        cost = info.objective_function_value if has_values else math.inf
        return Solution(
            "optimal" if is_optimal else "unfinished",
            cost,
            info.mip_dual_bound if self._is_integer else cost if is_optimal else -math.inf,
            np.array(highs.getSolution().col_value) if has_values else None,
        )

    @property
    def pivots(self) -> int:
        """Of the last solve, as are the duals and the reduced costs."""
        return int(self._highs.getInfo().simplex_iteration_count)

    @property
    def duals(self) -> Reals:
        return np.array(self._highs.getSolution().row_dual)

    @property
    def reduced_costs(self) -> Reals:
        return np.array(self._highs.getSolution().col_dual)

    def _hand_over(self) -> None:
        """In one call, as each takes time in proportion to the whole model."""
        if self._waiting:
            costs, most, lengths, *entries = map(np.concatenate, zip(*self._waiting, strict=True))
            starts, least = np.cumsum(lengths) - lengths, np.zeros(len(costs))
            self._highs.addCols(len(costs), costs, least, most, lengths.sum(), starts, *entries)
            self._waiting.clear()
