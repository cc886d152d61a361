"""The relaxation of one problem under one tariff, as the stages of the search drive it."""

import copy
from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from crewsched.columns.bounds import Certificate
from crewsched.columns.labels import Effort
from crewsched.columns.network import build_network, sweep_is_exact
from crewsched.columns.pricing import QUICK, RELAXED, THOROUGH, blank_offers
from crewsched.columns.relaxation import (
    DUTIES,
    PATIENCE,
    PINNED,
    SPLITS,
    Prices,
    Terms,
    empty_pool,
    generate,
)
from crewsched.search.compiled import Floats
from crewsched.search.deadline import Deadline
from crewsched.search.plan import Rows, pack, price_rows
from crewsched.search.problem import Duties, Problem

# In units of one duty's cost.
PACE = 0.04
UNASSIGNED_PRICE = 5.0
EXTRA_DUTY_PRICE = 3.0

PASSES = 10
MOST_DESCENTS = 4
ROUNDS_PER_LOOK = 12
MOST_TRIPS_PRICED_THOROUGHLY = 80


class Master:
    """Chooses fractions of duties that cover each open trip once."""

    def __init__(
        self,
        problem: Problem,
        duals: Floats,
        duties: Duties,
        deadline: Deadline,
        unassigned_price: float = UNASSIGNED_PRICE,
    ) -> None:
        self.problem, self.deadline = problem, deadline
        self.network, self._offers = build_network(problem), blank_offers(problem)
        self.pool = empty_pool(problem)
        self.prices = Prices(duals.copy(), duals.copy(), duals.copy(), np.zeros(2), np.zeros(2))
        scale = problem.cost_scale
        self.terms = Terms(
            pace=PACE * scale,
            side_weight=min(1.0, 40 / problem.size),
            highest_dual=unassigned_price * scale,
            highest_side_dual=EXTRA_DUTY_PRICE * scale,
            fewest_duties=0.0,
            most_duties=float(problem.limits.max_duties),
            spare_splits=0.0,
            passes=PASSES,
            descents=1,
        )
        self._rounds = self.dives = 0
        self._fill_pool(duties)

    def pin(self, duties: Duties, discounts: Floats) -> None:
        """Start again from these legal duties, which stay in the pool at less than their cost."""
        self._fill_pool(duties)
        self.pool.cost[: len(duties)] -= discounts
        self.pool.unused_for[: len(duties)] = PINNED

    def _fill_pool(self, duties: Duties) -> None:
        """The duties share the trips among them."""
        pool, rows, count = self.pool, pack(duties, width=self.problem.longest_duty), len(duties)
        pool.rows.trips[:count], pool.rows.length[:count] = rows
        pool.cost[:count], pool.split[:count] = price_rows(self.problem, rows)
        pool.use[:count] = min(1.0, self.problem.size / max(1, rows.length.sum()))
        pool.unused_for[:count], pool.size[0] = 0, count

    def require(self, fewest: int, most: int) -> None:
        self.terms = self.terms._replace(fewest_duties=float(fewest), most_duties=float(most))

    def run(self, rounds: int, effort: Effort = QUICK) -> None:
        generate(
            self.problem,
            self.network,
            self.pool,
            self.prices,
            self.terms,
            effort,
            self._offers,
            self._rounds,
            rounds,
            self.deadline.alarm,
        )
        self._rounds += rounds

    def certificate(self) -> Certificate:
        """What the last round proves."""
        share = self.problem.limits.max_split_share
        split_price = float(self.prices.side_settled[SPLITS])
        return Certificate(
            self.prices.duals.copy(), split_price, np.sort(self._offers.floor), share
        )

    def converge(
        self,
        bound_of: Callable[[Certificate], float],
        still_needed: Callable[[float], float],
        looks: int,
    ) -> Certificate:
        """Run while the bound climbs fast enough to gain what is `still_needed`; keep the best."""
        if sweep_is_exact(self.problem):
            return self._climb(bound_of, still_needed, looks, QUICK)
        # Labels are dear. The sweep alone gives a fair bound, and duals to start from.
        loose = self.fork()
        certificates = [loose._climb(bound_of, still_needed, looks, RELAXED)]
        self.prices = loose.prices
        certificates.append(self._climb(bound_of, still_needed, looks // 3, QUICK))
        if self.problem.size <= MOST_TRIPS_PRICED_THOROUGHLY:
            certificates.append(self._climb(bound_of, still_needed, looks // 5, THOROUGH))
        return max(certificates, key=bound_of)

    def _climb(
        self,
        bound_of: Callable[[Certificate], float],
        still_needed: Callable[[float], float],
        looks: int,
        effort: Effort,
    ) -> Certificate:
        best, bounds = None, [-np.inf] * 3
        for _ in range(looks):
            self.run(ROUNDS_PER_LOOK, effort)
            latest = self.certificate()
            bound = bound_of(latest)
            if best is None or bound > bounds[-1]:
                best = latest
            bounds.append(max(bound, bounds[-1]))
            if bounds[-1] == bounds[-3] and not self._is_settled():
                descents = min(2 * self.terms.descents, MOST_DESCENTS)
                self.terms = self.terms._replace(descents=descents)
            needed = still_needed(bounds[-1])
            stalled = bounds[-1] - bounds[-4] < needed and self._is_settled()
            if needed <= 0 or stalled or self.deadline.passed:
                break
        assert best is not None
        return best

    def _is_settled(self) -> bool:
        shortfall = (self.prices.trial - self.prices.settled) / self.terms.pace
        wanted = (self.prices.duals > -np.inf) & (self.prices.settled < self.terms.highest_dual)
        duties = self.prices.side_load[DUTIES]
        off_count = max(0.0, self.terms.fewest_duties - duties, duties - self.terms.most_duties)
        return bool(np.abs(shortfall[wanted]).sum() <= 0.01 * wanted.sum() and off_count <= 0.02)

    def columns(self) -> Duties:
        """The legal duties most in use."""
        use = self.pool.use[: self.pool.size[0]]
        ranked = np.argsort(-use, kind="stable")[
            : min(np.count_nonzero(use), 4 * self.problem.size)
        ]
        return Rows(self.pool.rows.trips[ranked], self.pool.rows.length[ranked]).unpack()

    def column(self, column: int) -> tuple[int, ...]:
        return tuple(self.pool.rows.trips[column, : self.pool.rows.length[column]].tolist())

    def fix(self, duty: Sequence[int], split: bool) -> None:
        """Take a duty out of the problem: close its trips and count it against the limits."""
        self.prices.duals[list(duty)] = -np.inf
        terms = self.terms
        self.terms = terms._replace(
            fewest_duties=terms.fewest_duties - 1,
            most_duties=terms.most_duties - 1,
            spare_splits=terms.spare_splits + self.problem.limits.max_split_share - split,
        )

    def shake(self, rng: Generator) -> None:
        """Forget most columns and solve again. The LP has many optima, and this finds another."""
        size = self.pool.size[0]
        forgotten = (rng.random(size) < 0.8) & (self.pool.unused_for[:size] != PINNED)
        self.pool.use[:size][forgotten], self.pool.unused_for[:size][forgotten] = 0.0, PATIENCE
        self.run(3 * ROUNDS_PER_LOOK)

    def fork(self) -> "Master":
        """A master that goes on from here without changing this one. They share the network."""
        twin = copy.copy(self)
        twin.pool, twin.prices = copy.deepcopy((self.pool, self.prices))
        return twin
