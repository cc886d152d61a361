"""A network flow with side rows, built many arcs at a time and solved by HiGHS."""

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

Indices = NDArray[np.int64]
NO_ROW = -1
SIGNS = np.array([-1.0, 1.0, 1.0])
"""An arc leaves one row, and enters up to two."""


class Flow:
    def __init__(self) -> None:
        self._lower: list[float] = []
        self._upper: list[float] = []
        self._costs: list[NDArray[np.float64]] = []
        self._most: list[NDArray[np.float64]] = []
        self._rows: list[Indices] = []
        self._size = 0

    def add_rows(self, count: int, lower: float = 0, upper: float = 0) -> Indices:
        self._lower += [lower] * count
        self._upper += [upper] * count
        return np.arange(len(self._lower) - count, len(self._lower))

    def add_arcs(
        self, cost: ArrayLike, leaves: ArrayLike, *enters: ArrayLike, most: ArrayLike = 1
    ) -> Indices:
        """One for each cost. Any of its rows may be NO_ROW."""
        costs = np.array(cost, float, ndmin=1)
        rows = np.full((len(costs), len(SIGNS)), NO_ROW)
        for column, own in enumerate((leaves, *enters)):
            rows[:, column] = own
        self._costs.append(costs)
        self._most.append(np.full(len(costs), most, float))
        self._rows.append(rows)
        self._size += len(costs)
        return np.arange(self._size - len(costs), self._size)

    def solve(self, whole: bool) -> NDArray[np.bool_] | None:
        """Which arcs are used, or None if the rows cannot be met."""
        model, rows = highspy.HighsLp(), np.concatenate(self._rows)
        arcs, columns = np.nonzero(rows != NO_ROW)
        model.num_row_, model.num_col_ = len(self._lower), self._size
        model.row_lower_, model.row_upper_ = self._lower, self._upper
        model.col_cost_, model.col_upper_ = np.concatenate(self._costs), np.concatenate(self._most)
        model.col_lower_ = np.zeros(self._size)
        model.a_matrix_.start_ = np.searchsorted(arcs, np.arange(self._size + 1)).tolist()
        model.a_matrix_.index_ = rows[arcs, columns].tolist()
        model.a_matrix_.value_ = SIGNS[columns].tolist()
        highs = highspy.Highs()
        highs.silent()
        if whole:
            model.integrality_ = [highspy.HighsVarType.kInteger] * self._size
        else:
            highs.setOptionValue("solver", "simplex")  # a vertex of a flow problem is whole
            highs.setOptionValue("presolve", "off")  # it takes as long as the solving
        highs.passModel(model)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS could not chain the trips: {highs.getModelStatus().name}")
        return np.array(highs.getSolution().col_value) > 0.5
