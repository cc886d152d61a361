"""The restricted master problem, as the stages of the search drive it."""

import copy
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Floats, Ints
from crewsched.compiled.threads import in_parallel
from crewsched.deadline import Deadline
from crewsched.duties import tuning
from crewsched.duties.columns.bounds import Certificate
from crewsched.duties.columns.network import build_network, is_worth_threads
from crewsched.duties.columns.pricing import Priced, Pricer, Round, blank_priced, workspace
from crewsched.duties.columns.relaxation import (
    PINNED,
    PRICE,
    RENEW,
    SOLVE,
    SWEEP,
    Job,
    MasterLp,
    MasterSettings,
    empty_pool,
    generate,
    lagrangian_from,
)
from crewsched.duties.columns.sweeping import Prices, blank_bounds
from crewsched.duties.plan import Rows, cheapest, pack
from crewsched.duties.problem import NO_GROUP, Duties, Problem
from crewsched.duties.tuning import QUICK, Effort


class Master:
    """Chooses fractions of duties that cover each open task once."""

    def __init__(
        self,
        problem: Problem,
        duals: Floats,
        duties: Duties,
        deadline: Deadline,
        unassigned_price: float = tuning.UNASSIGNED_PRICE,
    ) -> None:
        self.problem, self.deadline = problem, deadline
        self.network, self._priced = build_network(problem, deadline.alarm), blank_priced(problem)
        shares = tuning.SHARES_OF_A_ROUND if is_worth_threads(problem) else 1
        bounds = blank_bounds(self.network, len(self.network.batches) * (shares > 1))
        self._pricers = [
            Pricer(problem, self.network, workspace(problem), bounds) for _ in range(shares)
        ]
        self.pool, self.state = empty_pool(problem), lagrangian_from(problem, duals)
        scale = problem.cost_scale
        self.settings = MasterSettings(
            penalty=tuning.PENALTY_PARAMETER * scale,
            side_weight=min(1.0, tuning.SIDE_ROW_TASKS / problem.size),
            highest_dual=unassigned_price * scale,
            highest_side_dual=tuning.EXTRA_DUTY_PRICE * scale,
            patience=tuning.COLUMN_PATIENCE[not problem.resource_bounds.sweep_is_exact],
            passes=tuning.PASSES,
            descents=1,
        )
        self._rounds = self.dives = 0
        self.exact_work = 0
        """Labels that the last exact round expanded."""
        self._fill_pool(duties)

    @property
    def values(self) -> Floats:
        """Of the columns in the pool."""
        return self.pool.columns["value"][: self.pool.size[0]]

    @property
    def cost(self) -> float:
        return float(self.values @ self.pool.columns["cost"][: self.pool.size[0]])

    @property
    def duals(self) -> Floats:
        """-inf for the tasks of fixed duties."""
        return self.state.prices.duals

    @property
    def _threshold(self) -> float:
        """What the side rows pay for a duty of any group."""
        return float(self.state.side_rows["multiplier"] @ self.state.coefficients[NO_GROUP])

    @property
    def _expansions(self) -> int:
        return sum(int(pricer.space.tried[-1]) for pricer in self._pricers)

    def pin(self, duties: Duties, discounts: Floats) -> None:
        """Start again from these legal duties, which stay in the pool at less than their cost."""
        self._fill_pool(duties)
        self.pool.columns["cost"][: len(duties)] -= discounts
        self.pool.columns["idle_rounds"][: len(duties)] = PINNED

    def _fill_pool(self, duties: Duties) -> None:
        """Start from these duties, all at one value, which covers the average task once at most."""
        rows, count = pack(duties, width=self.problem.longest_duty), len(duties)
        columns, self.pool.size[0] = self.pool.columns[:count], count
        self.pool.rows.tasks[:count], self.pool.rows.length[:count] = rows
        columns["cost"], columns["group"] = cheapest(self.problem, rows)
        columns["value"] = min(1.0, self.problem.size / max(1, rows.length.sum()))
        columns["idle_rounds"] = 0

    def require(self, fewest: int, most: int) -> None:
        """Bound the number of duties."""
        self.state.side_rows[["lower", "upper"]][0] = fewest, most
        if fewest == most:
            self.round_quotas(fewest)

    def round_quotas(self, duties: int) -> None:
        """Turn each quota's share into the whole number that it is of so many duties."""
        rows, coefficients = self.state.side_rows, self.state.coefficients
        rows["multiplier"][0] = self._threshold
        rows["upper"][1:] = self.problem.allowances(duties)
        coefficients[:, 1:] = self.problem.quotas["load"].T

    def has_room_for(self, group: int) -> bool:
        """Whether the quotas, once rounded, allow another duty of this group."""
        loads = self.state.coefficients[group, 1:]
        return bool((loads <= np.maximum(0, self.state.side_rows["upper"][1:])).all())

    def run(self, rounds: int, effort: Effort = QUICK) -> None:
        """Rounds of column generation. On one thread they are all one call, which is quicker."""
        first, self._rounds = self._rounds, self._rounds + rounds
        if len(self._pricers) == 1:
            self._generate(Job(SOLVE | SWEEP | PRICE | RENEW, Round(effort, turn=first), rounds))
            return
        for turn in range(first, first + rounds):
            self._price(effort, self._generate(Job(SOLVE, Round(effort))), turn)
            self._generate(Job(RENEW, Round(effort)))
            if self.deadline.alarm[0]:
                break

    def run_exactly(self, effort: Effort) -> None:
        """One round whose labels prove what they find."""
        before = self._expansions
        self.run(1, effort)
        self.exact_work = self._expansions - before

    def price_at(self, prices: Prices, threshold: float, effort: Effort) -> Priced:
        """One round of pricing alone, at prices that take the place of the master's."""
        self.state = self.state._replace(prices=prices)
        self._price(effort, threshold, 0)
        return self._priced

    def _price(self, effort: Effort, threshold: float, turn: int) -> None:
        shares = len(self._pricers)
        rounds = [Round(effort, threshold, turn, share, shares) for share in range(shares)]
        for phases in (SWEEP, PRICE) if shares > 1 else (SWEEP | PRICE,):
            in_parallel(self._generate, [Job(phases, round_) for round_ in rounds])

    def _generate(self, job: Job) -> float:
        lp, pricer = MasterLp(self.pool, self.state, self.settings), self._pricers[job.round.share]
        return generate(lp, pricer, self._priced, job, self.deadline.alarm)

    def certificate(self) -> Certificate:
        """What the last round proves."""
        return Certificate(
            self.problem,
            Prices(self.duals.copy(), self.state.prices.side_duals.copy()),
            -self.state.side_rows["multiplier"][1:],
            np.sort(self._priced.least_reduced_cost),
        )

    def estimate(self) -> Certificate:
        """What the last round would prove, if pricing had missed nothing. It proves nothing."""
        priced, (duals, side_duals) = self._priced, self.state.prices
        incomes = _incomes(priced.rows, duals)
        found = priced.cost + side_duals[priced.group] - incomes
        found = np.where(priced.rows.length, found, self._threshold)
        return replace(self.certificate(), reduced_costs=np.sort(found))

    def damp(self) -> None:
        """Trade speed for steadier duals."""
        descents = min(2 * self.settings.descents, tuning.MOST_DESCENTS)
        self.settings = self.settings._replace(descents=descents)

    def steady(self, step: float) -> None:
        """Move the duals once in a round, by this share of the usual step."""
        penalty = step * tuning.PENALTY_PARAMETER * self.problem.cost_scale
        self.settings = self.settings._replace(
            penalty=penalty, passes=1, descents=tuning.PASSES * tuning.MOST_DESCENTS
        )

    def is_settled(self) -> bool:
        state, count = self.state, self.state.side_rows[0]
        violation = (state.shifted - state.multipliers) / self.settings.penalty
        wanted = (self.duals > -np.inf) & (state.multipliers < self.settings.highest_dual)
        off_count = max(count["lower"] - count["activity"], count["activity"] - count["upper"])
        return bool(
            np.abs(violation[wanted]).sum() <= tuning.SETTLED_ROW_ERROR * wanted.sum()
            and off_count <= tuning.SETTLED_COUNT_ERROR
        )

    def columns(self) -> Duties:
        """The duties of highest value."""
        most = min(np.count_nonzero(self.values), 4 * self.problem.size)
        ranked = np.argsort(-self.values, kind="stable")[:most]
        return self.pool.rows.only(ranked).unpack()

    def columns_under(self, cost: float) -> Duties:
        """Those of the pool that a schedule of this cost is likely to hold, by reduced cost."""
        size, (duals, side_duals) = self.pool.size[0], self.state.prices
        columns, rows = self.pool.columns[:size], self.pool.rows.only(slice(size))
        reduced_cost = columns["cost"] + side_duals[columns["group"]] - _incomes(rows, duals)
        room = cost - self.cost + self._threshold
        return rows.only(reduced_cost <= room).unpack()

    def column(self, column: int) -> tuple[int, ...]:
        return tuple(self.pool.rows.tasks[column, : self.pool.rows.length[column]].tolist())

    def fix(self, duty: Sequence[int], group: int) -> None:
        """Take a duty out of the problem: close its tasks and count it against the side rows."""
        self.duals[list(duty)] = -np.inf
        self.state.side_rows["lower"] -= self.state.coefficients[group]
        self.state.side_rows["upper"] -= self.state.coefficients[group]

    def shake(self, rng: Generator) -> None:
        """Forget most columns and solve again. The LP has many optima, and this finds another."""
        columns = self.pool.columns[: self.pool.size[0]]
        forgotten = rng.random(len(columns)) < tuning.SHAKEN_SHARE
        forgotten &= columns["idle_rounds"] != PINNED
        columns["value"][forgotten], columns["idle_rounds"][forgotten] = 0, self.settings.patience
        self.run(3 * tuning.ROUNDS_PER_CHECK)

    def of_open_tasks(self) -> tuple["Master", Ints]:
        """The same master without the closed tasks, and the numbers here of those that it has."""
        self._generate(Job(SOLVE, Round(QUICK), rounds=0))  # drops the closed columns
        kept, size = np.flatnonzero(self.duals > -np.inf), self.pool.size[0]
        small = Master(self.problem.only(kept), self.state.multipliers[kept], [], self.deadline)
        small.settings = self.settings._replace(side_weight=small.settings.side_weight)
        small.state.side_rows[:] = self.state.side_rows
        small.state.coefficients[:] = self.state.coefficients
        best = np.argsort(-self.values, kind="stable")[: min(size, len(small.pool.columns) // 2)]
        width, small.pool.size[0] = small.pool.rows.tasks.shape[1], len(best)
        small.pool.rows.tasks[: len(best)] = kept.searchsorted(self.pool.rows.tasks[best, :width])
        small.pool.rows.length[: len(best)] = self.pool.rows.length[best]
        small.pool.columns[: len(best)] = self.pool.columns[best]
        return small, kept

    def fork(self) -> "Master":
        """A master that goes on from here without changing this one. They share the network."""
        twin = copy.copy(self)
        twin.pool, twin.state = copy.deepcopy((self.pool, self.state))
        return twin


def _incomes(rows: Rows, duals: Floats) -> Floats:
    incomes: Floats = np.where(rows.held, duals.take(rows.tasks, mode="clip"), 0).sum(axis=1)
    return incomes
