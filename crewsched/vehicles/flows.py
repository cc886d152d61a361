"""A network flow with side rows, built many arcs at a time and solved by HiGHS."""

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

Indices = NDArray[np.int64]
NO_ROW = -1


class Flow:
    def __init__(self) -> None:
        self._lower: list[float] = []
        self._upper: list[float] = []
        self._arcs: list[NDArray[np.float64]] = []
        self._entries: list[Indices] = []
        self._size = 0

    def add_rows(self, count: int, lower: float = 0, upper: float = 0) -> Indices:
        self._lower += [lower] * count
        self._upper += [upper] * count
        return np.arange(len(self._lower) - count, len(self._lower))

    def add_arcs(
        self, cost: ArrayLike, leaves: ArrayLike, *enters: ArrayLike, most: ArrayLike = 1
    ) -> Indices:
        """One for each cost. Any of its rows may be NO_ROW."""
        costs = np.atleast_1d(np.asarray(cost, float))
        arcs = np.arange(self._size, self._size + len(costs))
        self._size += len(costs)
        self._arcs.append(np.stack([costs, np.broadcast_to(most, len(costs))]))
        for sign, rows in ((-1, leaves), *((1, own) for own in enters)):
            entries = np.stack(np.broadcast_arrays(arcs, rows, sign))
            self._entries.append(entries[:, entries[1] != NO_ROW])
        return arcs

    def solve(self, whole: bool) -> NDArray[np.bool_] | None:
        """Which arcs are used, or None if the rows cannot be met."""
        model, entries = highspy.HighsLp(), np.concatenate(self._entries, axis=1)
        arcs, rows, signs = entries[:, np.argsort(entries[0], kind="stable")]
        model.num_row_, model.num_col_ = len(self._lower), self._size
        model.row_lower_, model.row_upper_ = self._lower, self._upper
        model.col_cost_, model.col_upper_ = np.concatenate(self._arcs, axis=1)
        model.col_lower_ = np.zeros(self._size)
        model.a_matrix_.start_ = np.searchsorted(arcs, np.arange(self._size + 1)).tolist()
        model.a_matrix_.index_, model.a_matrix_.value_ = rows.tolist(), signs.tolist()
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
