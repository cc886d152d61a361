"""Column generation over variants, and what its duals prove."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from crewsched.compiled.kernels import Floats
from crewsched.compiled.records import from_columns
from crewsched.deadline import Deadline
from crewsched.duties.columns.bounds import Certificate
from crewsched.duties.columns.master import Master
from crewsched.duties.columns.relaxation import RENEW, SOLVE, Job, MasterLp, TaskRow, weights_of
from crewsched.duties.columns.sweeping import prices_of
from crewsched.duties.problem import Problem
from crewsched.duties.tuning import SIDE_ROW_TASKS, UNASSIGNED_PRICE
from crewsched.joint.relaxation.descent import solve_with_stands
from crewsched.joint.relaxation.stands import Stands
from crewsched.joint.tuning import STAND_WEIGHT


class JointMaster(Master):
    """Chooses fractions of duties that hold one variant of each task, and take no bus that is not
    there."""

    def __init__(
        self,
        problem: Problem,
        stands: Stands,
        duals: Floats,
        deadline: Deadline,
        unassigned_price: float = UNASSIGNED_PRICE,
    ) -> None:
        """`duals` are per task."""
        self.stands, self._task_of, self._tasks = stands, stands.entries["task"], len(duals)
        super().__init__(problem, prices_of(duals[self._task_of]), [], deadline, unassigned_price)
        rows, durations = len(stands.waiting) - 1, np.zeros(len(duals), np.int64)
        durations[self._task_of] = problem.tasks["on_trip"]
        multipliers = np.append(duals, np.zeros(rows + 1 - len(duals)))
        self.state = self.state._replace(
            task_rows=from_columns(TaskRow, rows, multiplier=multipliers[:-1]),
            weights=np.array([*weights_of(durations), *[STAND_WEIGHT] * (rows - len(duals)), 0]),
            shifted=multipliers,
        )
        self.settings = self.settings._replace(side_weight=min(1.0, SIDE_ROW_TASKS / len(duals)))

    def limit_buses(self, most: float) -> None:
        self.stands = self.stands._replace(buses=float(most))

    def fix(self, duty: Sequence[int], group: int) -> None:
        entries, demands = self.stands.entries[list(duty)], self.stands.demands
        super().fix(np.flatnonzero(np.isin(self._task_of, entries["task"])).tolist(), group)
        demands[entries["task"]] = 0
        np.add.at(demands, entries["draws"], 1)
        np.add.at(demands, entries["supplies"], -1)

    def fork(self) -> Self:
        twin = super().fork()
        twin.stands = self.stands._replace(demands=self.stands.demands.copy())
        return twin

    @property
    def is_worth_rebuilding(self) -> bool:
        return False

    def _generate(self, job: Job) -> float:
        if job.phases == SOLVE:
            lp = MasterLp(self.pool, self.state, self.settings)
            return solve_with_stands(lp, self.stands, job.rounds)
        if job.phases == RENEW:
            self._keep_best_of_each_task()
        return super()._generate(job)

    def _keep_best_of_each_task(self) -> None:
        """Columns that begin with variants of one task are much alike."""
        lengths, gains = self._priced.rows.length, self._priced.columns["gain"]
        best, gains = np.zeros(self._tasks), gains * (lengths > 0)
        np.maximum.at(best, self._task_of, gains)
        lengths[gains < best[self._task_of]] = 0

    @property
    def _is_one_call(self) -> bool:
        return False

    @property
    def _errors(self) -> Floats:
        errors: Floats = np.abs(self.state.task_rows["violation"][: self._tasks])
        return errors

    def _certificate(self, reduced_costs: Floats) -> Certificate:
        multipliers, least = self.state.task_rows["multiplier"], np.full(self._tasks, np.inf)
        np.minimum.at(least, self._task_of, reduced_costs)
        homes = self.stands.places["first"][self.stands.places["is_home"]]
        per_bus = multipliers[homes].max(initial=0)
        return replace(
            super()._certificate(least),
            prices=prices_of(multipliers[: self._tasks].copy()),
            rebate=per_bus and per_bus * self.stands.buses,
        )
