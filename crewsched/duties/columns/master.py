"""The restricted master problem, as the stages of the search drive it."""

import copy
from collections.abc import Sequence
from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Flags, Floats, Ints
from crewsched.compiled.threads import in_parallel
from crewsched.deadline import Deadline
from crewsched.duties import tuning
from crewsched.duties.columns.bounds import Certificate
from crewsched.duties.columns.labelling import COMPARED, EXPANDED
from crewsched.duties.columns.network import build_network, is_worth_threads, work_of_sweep
from crewsched.duties.columns.pool import PINNED, empty_pool
from crewsched.duties.columns.pricing import Priced, Pricer, Round, blank_priced, new_pricer
from crewsched.duties.columns.relaxation import (
    PRICE,
    RENEW,
    SOLVE,
    Job,
    MasterLp,
    MasterSettings,
    generate,
    lagrangian_from,
)
from crewsched.duties.columns.sweeping import Prices
from crewsched.duties.plan import Rows, cheapest, pack
from crewsched.duties.problem import NO_GROUP, Duties, Problem
from crewsched.duties.tuning import QUICK, Effort

Arrays = TypeVar("Arrays")


class Trial(NamedTuple):
    """What a round of exact labelling takes."""

    work: int = 0
    seconds: float = 0.0

    def times(self, factor: int) -> "Trial":
        return Trial(factor * self.work, factor * self.seconds)


class Master:
    """Chooses fractions of duties that cover each open task once."""

    def __init__(
        self,
        problem: Problem,
        prices: Prices,
        duties: Duties,
        deadline: Deadline,
        unassigned_price: float = tuning.UNASSIGNED_PRICE,
    ) -> None:
        self.problem, self.deadline = problem, deadline
        self.network, self._priced = build_network(problem, deadline.alarm), blank_priced(problem)
        most_shares = tuning.SHARES_OF_A_ROUND if is_worth_threads(problem) else 1
        self._shares = max(1, min(most_shares, len(self.network.batches)))
        self._pricers: list[Pricer] = [new_pricer(problem, self.network)]
        """Those not in use. There come to be as many as there are threads."""
        scale = problem.cost_scale
        self.settings = MasterSettings(
            least_penalty=tuning.LEAST_PENALTY * scale,
            most_penalty=tuning.MOST_PENALTY * scale,
            side_weight=min(1.0, tuning.SIDE_ROW_TASKS / problem.size),
            highest_dual=unassigned_price * scale,
            patience=tuning.COLUMN_PATIENCE,
            descents=tuning.DESCENTS,
        )
        self.pool = empty_pool(problem)
        self.state = lagrangian_from(problem, self.network, prices, 4 * self.settings.least_penalty)
        self._rounds = self.dives = 0
        self.surcharge = np.inf if self.network.is_exact else 0.0
        """On each sketch."""
        self._work = np.zeros(1, np.int64)
        self._fill_pool(duties)

    @property
    def values(self) -> Floats:
        """Of the columns in the pool."""
        return self.pool.columns["value"][: self.pool.size[0]]

    @property
    def cost(self) -> float:
        return float(self.values @ self.pool.columns["cost"][: self.pool.size[0]])

    @property
    def is_duty(self) -> Flags:
        """Of each column: False for a sketch."""
        return ~self.pool.columns["is_sketch"][: self.pool.size[0]]

    @property
    def sketched(self) -> float:
        """The share of the solution that is in sketches."""
        return float(self.values[~self.is_duty].sum() / max(1.0, self.values.sum()))

    @property
    def duals(self) -> Floats:
        """-inf for the tasks of fixed duties."""
        return self.state.prices.duals

    @property
    def next_surcharge(self) -> float:
        doubled = max(2 * self.surcharge, tuning.FIRST_SURCHARGE * self.problem.cost_scale)
        return doubled if doubled < self.settings.highest_dual else np.inf

    @property
    def work(self) -> int:
        """Labels expanded by it and its forks, with as many as the other work would have taken."""
        return int(self._work[0])

    @property
    def threshold(self) -> float:
        """What the side rows pay for a duty of any group."""
        return float(self.state.side_rows["multiplier"] @ self.state.coefficients[NO_GROUP])

    @property
    def _expansions(self) -> int:
        """Of labels. So many comparisons of two take as long as one."""
        counts = np.sum([pricer.space.counts for pricer in self._pricers], axis=0)
        return int(counts[EXPANDED] + counts[COMPARED] // 100)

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
        columns[:] = 0
        columns["cost"], columns["group"] = cheapest(self.problem, rows)
        columns["value"] = min(1.0, self.problem.size / max(1, rows.length.sum()))

    def require(self, fewest: int, most: int) -> None:
        """Bound the number of duties."""
        self.state.side_rows[["lower", "upper"]][0] = fewest, most
        if fewest == most:
            self.round_quotas(fewest)

    def round_quotas(self, duties: int) -> None:
        """Turn each quota's share into the whole number that it is of so many duties."""
        rows, coefficients = self.state.side_rows, self.state.coefficients
        rows["multiplier"][0] = self.threshold
        rows["upper"][1:] = self.problem.allowances(duties)
        coefficients[:, 1:] = self.problem.quotas["load"].T

    def has_room_for(self, group: int) -> bool:
        """Whether the quotas, once rounded, allow another duty of this group."""
        loads = self.state.coefficients[group, 1:]
        return bool((loads <= np.maximum(0, self.state.side_rows["upper"][1:])).all())

    def run(self, rounds: int, effort: Effort = QUICK) -> None:
        """Rounds of column generation. On one thread they are all one call, which is quicker."""
        first, self._rounds = self._rounds, self._rounds + rounds
        self._work += rounds * (self.problem.size + work_of_sweep(self.network))
        self._work -= self._expansions
        if self._is_one_call:
            round_ = Round(effort, self.surcharge, turn=first)
            self._generate(Job(SOLVE | PRICE | RENEW, round_, rounds))
        else:
            for turn in range(first, first + rounds):
                self._price(effort, self._generate(Job(SOLVE, Round(effort))), turn)
                self._generate(Job(RENEW, Round(effort)))
                if self.deadline.alarm[0]:
                    break
        self._work += self._expansions

    @property
    def _is_one_call(self) -> bool:
        return self._shares == 1

    def charge(self, surcharge: float) -> None:
        """Set the surcharge on sketches. At infinity there are none."""
        columns, is_sketch = self.pool.columns[: self.pool.size[0]], ~self.is_duty
        if surcharge == np.inf:
            self._forget(is_sketch)
        elif is_sketch.any():
            columns["cost"][is_sketch] += surcharge - self.surcharge
        self.surcharge = surcharge

    def settle(self) -> None:
        """Bring the values near to a solution, with the columns that there are. The duals stay, as
        those of so few columns would mislead the pricing."""
        state, self.state = self.state, _copied(self.state)
        for _ in range(tuning.SETTLINGS):
            if not self.is_settled():
                self._generate(Job(SOLVE, Round(QUICK), tuning.ROUNDS_PER_CHECK))
        self.state = state

    def run_exactly(self, effort: Effort) -> Trial:
        """One round whose labels prove what they find."""
        labels, began_s = self._expansions, self.deadline.elapsed_s
        self.run(1, effort)
        return Trial(self._expansions - labels, self.deadline.elapsed_s - began_s)

    def price_at(self, prices: Prices, threshold: float, effort: Effort) -> Priced:
        """One round of pricing alone, at prices that take the place of the master's."""
        self.state, self.surcharge = self.state._replace(prices=prices), np.inf
        self._price(effort, threshold, 0)
        return self._priced

    def _price(self, effort: Effort, threshold: float, turn: int) -> None:
        rounds = (
            Round(effort, self.surcharge, threshold, turn, share, self._shares)
            for share in range(self._shares)
        )
        in_parallel(self._generate, [Job(PRICE, round_) for round_ in rounds])

    def _generate(self, job: Job) -> float:
        try:
            pricer = self._pricers.pop()
        except IndexError:
            pricer = new_pricer(self.problem, self.network)
        lp = MasterLp(self.pool, self.state, self.settings)
        threshold = generate(lp, pricer, self._priced, job, self.deadline.alarm)
        self._pricers.append(pricer)
        return threshold

    def certificate(self) -> Certificate:
        """What the last round proves."""
        return self._certificate(self._priced.least_reduced_cost)

    def _certificate(self, reduced_costs: Floats) -> Certificate:
        """From one for each first task."""
        quota_prices = -self.state.side_rows["multiplier"][1:]
        prices = _copied(self.state.prices)
        return Certificate(self.problem, prices, quota_prices, np.sort(reduced_costs))

    def estimate(self) -> Certificate:
        """What the last round would prove, if pricing had missed nothing. It proves nothing."""
        priced, (duals, side_duals, tolls) = self._priced, self.state.prices
        incomes = _incomes(priced.rows, duals)
        found = priced.columns["cost"] + side_duals[priced.columns["group"]] - incomes
        found += (tolls * priced.columns["excess"]).sum(axis=1)
        return self._certificate(np.where(priced.rows.length, found, self.threshold))

    @property
    def _errors(self) -> Floats:
        """Of the open tasks' rows."""
        errors: Floats = np.abs(self.state.task_rows["violation"][self.duals > -np.inf])
        return errors

    def is_settled(self, most_tasks: float = np.inf) -> bool:
        """With `most_tasks`, the rows may be off by no more in all than so many could."""
        count, errors = self.state.side_rows[0], self._errors
        off_count = max(count["lower"] - count["activity"], count["activity"] - count["upper"])
        return bool(
            errors.sum() <= tuning.SETTLED_ROW_ERROR * min(len(errors), most_tasks)
            and off_count <= tuning.SETTLED_COUNT_ERROR
        )

    def columns(self) -> Duties:
        """The duties of highest value."""
        values = self.values * self.is_duty
        most = min(np.count_nonzero(values), 4 * self.problem.size)
        ranked = np.argsort(-values, kind="stable")[:most]
        return self.pool.rows.only(ranked).unpack()

    def columns_under(self, cost: float) -> Duties:
        """Those of the pool that a schedule of this cost is likely to hold, by reduced cost."""
        size, (duals, side_duals, _) = self.pool.size[0], self.state.prices
        columns, rows = self.pool.columns[:size], self.pool.rows.only(slice(size))
        reduced_cost = columns["cost"] + side_duals[columns["group"]] - _incomes(rows, duals)
        room = cost - self.cost + self.threshold
        return rows.only((reduced_cost <= room) & self.is_duty).unpack()

    def reduced_costs(self, duties: Rows) -> Floats:
        costs, groups = cheapest(self.problem, duties)
        charged: Floats = costs + self.state.prices.side_duals[groups]
        return charged - _incomes(duties, self.duals)

    def column(self, column: int) -> tuple[int, ...]:
        return tuple(self.pool.rows.tasks[column, : self.pool.rows.length[column]].tolist())

    def fix(self, duty: Sequence[int], group: int) -> None:
        """Take a duty out of the problem: close its tasks and count it against the side rows."""
        self.duals[list(duty)] = -np.inf
        self.state.side_rows["lower"] -= self.state.coefficients[group]
        self.state.side_rows["upper"] -= self.state.coefficients[group]

    def shake(self, rng: Generator) -> None:
        """Forget most columns and solve again. The LP has many optima, and this finds another."""
        is_free = self.pool.columns["idle_rounds"][: self.pool.size[0]] != PINNED
        self._forget(is_free & (rng.random(len(is_free)) < tuning.SHAKEN_SHARE))
        self.run(3 * tuning.ROUNDS_PER_CHECK)

    def _forget(self, chosen: Flags) -> None:
        """They go at the next round."""
        columns = self.pool.columns[: self.pool.size[0]]
        columns["value"][chosen], columns["idle_rounds"][chosen] = 0, self.settings.patience

    @property
    def is_worth_rebuilding(self) -> bool:
        """Without its closed tasks."""
        is_large = self.network.ending.size > tuning.SMALLEST_SWEEP_REBUILT
        open_tasks = np.count_nonzero(self.duals > -np.inf)
        return bool(is_large and open_tasks < tuning.REBUILT_AT_SHARE * self.problem.size)

    def of_open_tasks(self) -> tuple["Master", Ints]:
        """The same master without the closed tasks, and the numbers here of those that it has."""
        self._generate(Job(SOLVE, Round(QUICK), rounds=0))  # drops the closed columns
        kept, size = np.flatnonzero(self.duals > -np.inf), self.pool.size[0]
        small = Master(self.problem.only(kept), self.state.prices.only(kept), [], self.deadline)
        small.settings = self.settings._replace(side_weight=small.settings.side_weight)
        small.surcharge, small.state.penalty[:] = self.surcharge, self.state.penalty
        small._work = self._work
        small.state.side_rows[:] = self.state.side_rows
        small.state.coefficients[:] = self.state.coefficients
        best = np.argsort(-self.values, kind="stable")[: min(size, len(small.pool.columns) // 2)]
        width, small.pool.size[0] = small.pool.rows.tasks.shape[1], len(best)
        small.pool.rows.tasks[: len(best)] = kept.searchsorted(self.pool.rows.tasks[best, :width])
        small.pool.rows.length[: len(best)] = self.pool.rows.length[best]
        small.pool.columns[: len(best)] = self.pool.columns[best]
        return small, kept

    def fork(self) -> Self:
        """A master that goes on from here without changing this one. They share the network."""
        twin = copy.copy(self)
        twin.pool, twin.state = _copied(self.pool), _copied(self.state)
        return twin


def _copied(arrays: Arrays) -> Arrays:
    """Of a named tuple of arrays, or of more such tuples. `deepcopy` is slow for small ones."""
    if isinstance(arrays, tuple):
        return type(arrays)(*map(_copied, arrays))
    return copy.copy(arrays)


def _incomes(rows: Rows, duals: Floats) -> Floats:
    incomes: Floats = np.where(rows.held, duals.take(rows.tasks, mode="clip"), 0).sum(axis=1)
    return incomes
