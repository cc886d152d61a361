"""The linear relaxation, solved by an augmented Lagrangian while the pricing adds columns.

Simplex spends most of its time on this degenerate LP going nowhere. Here each column's use moves
along its own reduced cost, and each dual along its own trip's shortfall. A pass over the pool takes
microseconds, the duals are stable by construction, and nothing needs refactoring when columns come
and go. The duals are approximate, which costs nothing in rigour: any duals give a valid bound.
"""

from typing import NamedTuple

import numpy as np

from crewsched.columns.labels import Effort
from crewsched.columns.network import Network
from crewsched.columns.pricing import Offers, price
from crewsched.search.compiled import Flags, Floats, Ints, inline, kernel, step
from crewsched.search.plan import Rows, pack
from crewsched.search.problem import Problem

DUTIES, SPLITS = range(2)
"""The two rows beside the trips': the number of duties, and the splits over their share."""

PATIENCE = 4
"""Rounds that a column may go unused before it is dropped."""
PINNED = -1
"""In place of that count, marks a column that stays however long it goes unused."""
COLUMNS_PER_TRIP = 12


class Pool(NamedTuple):
    """The first `size[0]` entries of each array are the columns."""

    rows: Rows
    cost: Floats
    split: Flags
    use: Floats
    unused_for: Ints
    size: Ints


class Prices(NamedTuple):
    """Duals are a settled value plus `pace` times their row's shortfall, held within limits."""

    settled: Floats
    trial: Floats
    duals: Floats
    """Per trip, as last priced; -inf closes a trip."""
    side_settled: Floats
    side_load: Floats


class Terms(NamedTuple):
    pace: float
    side_weight: float
    """Every column is in the side rows, so their duals must move more gently than a trip's."""
    highest_dual: float
    """What it costs to leave a trip unassigned."""
    highest_side_dual: float
    fewest_duties: float
    most_duties: float
    spare_splits: float
    passes: int
    descents: int
    """Passes between moves of the duals. More are slower, but damp the duals' swings."""


def empty_pool(problem: Problem) -> Pool:
    slots = COLUMNS_PER_TRIP * problem.size
    return Pool(
        rows=pack([], slots, problem.longest_duty),
        cost=np.zeros(slots),
        split=np.zeros(slots, np.bool_),
        use=np.zeros(slots),
        unused_for=np.zeros(slots, np.int64),
        size=np.zeros(1, np.int64),
    )


@kernel
def generate(
    problem: Problem,
    network: Network,
    pool: Pool,
    prices: Prices,
    terms: Terms,
    effort: Effort,
    offers: Offers,
    first_round: int,
    rounds: int,
    alarm: Flags,
) -> None:
    """Alternate descent and pricing. Afterwards `offers` is priced at `prices.duals` and at the
    settled price of a split."""
    share = problem.limits.max_split_share
    _drop_columns(pool, prices, 0.0)
    for turn in range(first_round, first_round + rounds):
        _recount(pool, prices, terms, share)
        for _ in range(terms.passes):
            for _ in range(terms.descents):
                _descend(pool, prices, terms, share)
            _settle(prices, terms)
        for trip in range(len(prices.duals)):
            if prices.duals[trip] > -np.inf:
                prices.duals[trip] = prices.settled[trip]
        duty_price, split_price = prices.side_settled[DUTIES], prices.side_settled[SPLITS]
        ceiling = duty_price + split_price * share - 1e-7 * terms.pace
        price(problem, network, prices.duals, split_price, ceiling, effort, offers, turn, alarm)
        for column in range(pool.size[0]):
            if pool.unused_for[column] != PINNED:
                pool.unused_for[column] = 0 if pool.use[column] else pool.unused_for[column] + 1
        least_use = 0.0
        while not least_use or pool.size[0] > len(pool.cost) - len(prices.duals):
            _drop_columns(pool, prices, least_use)
            least_use = max(1e-4, 1.5 * least_use)
        _add_columns(pool, offers)
        if alarm[0]:
            break


@step
def _descend(pool: Pool, prices: Prices, terms: Terms, share: float) -> None:
    """One pass of coordinate descent: move each column's use until its reduced cost is zero."""
    trial = prices.trial
    duty_price, split_price = _side_duals(prices, terms)
    for column in range(pool.size[0]):
        trips, excess = (
            pool.rows.trips[column, : pool.rows.length[column]],
            pool.split[column] - share,
        )
        reduced = pool.cost[column] - duty_price + split_price * excess
        for trip in trips:
            reduced -= min(trial[np.uint64(trip)], terms.highest_dual)
        if reduced >= 0 and not pool.use[column]:
            continue
        change = max(
            -pool.use[column], -reduced / (terms.pace * (len(trips) + 2 * terms.side_weight))
        )
        pool.use[column] += change
        for trip in trips:
            trial[np.uint64(trip)] -= terms.pace * change
        prices.side_load[DUTIES] += change
        prices.side_load[SPLITS] += change * excess
        duty_price, split_price = _side_duals(prices, terms)


@step
def _settle(prices: Prices, terms: Terms) -> None:
    for trip in range(len(prices.trial)):
        push = prices.trial[trip] - prices.settled[trip]
        prices.settled[trip] = min(prices.trial[trip], terms.highest_dual)
        prices.trial[trip] = prices.settled[trip] + push
    prices.side_settled[DUTIES], prices.side_settled[SPLITS] = _side_duals(prices, terms)


@inline
def _side_duals(prices: Prices, terms: Terms) -> tuple[float, float]:
    """What the master pays for a duty, and what it charges for a split."""
    pace, limit = terms.pace * terms.side_weight, terms.highest_side_dual
    settled, duties = prices.side_settled[DUTIES], prices.side_load[DUTIES]
    duty = max(0.0, settled + pace * (terms.fewest_duties - duties))
    duty += min(0.0, settled + pace * (terms.most_duties - duties))
    split = prices.side_settled[SPLITS] + pace * (prices.side_load[SPLITS] - terms.spare_splits)
    return min(max(duty, -limit), limit), min(max(split, 0.0), limit)


@step
def _recount(pool: Pool, prices: Prices, terms: Terms, share: float) -> None:
    for trip in range(len(prices.trial)):
        prices.trial[trip] = prices.settled[trip] + terms.pace * (prices.duals[trip] > -np.inf)
    prices.side_load.fill(0.0)
    for column in range(pool.size[0]):
        for trip in pool.rows.trips[column, : pool.rows.length[column]]:
            prices.trial[trip] -= terms.pace * pool.use[column]
        prices.side_load[DUTIES] += pool.use[column]
        prices.side_load[SPLITS] += pool.use[column] * (pool.split[column] - share)


@step
def _drop_columns(pool: Pool, prices: Prices, least_use: float) -> None:
    """Drop the columns that have long gone unused, are hardly used, or have a closed trip."""
    kept = 0
    for column in range(pool.size[0]):
        trips = pool.rows.trips[column, : pool.rows.length[column]]
        keep = pool.unused_for[column] < PATIENCE and pool.use[column] >= least_use
        keep |= pool.unused_for[column] == PINNED
        for trip in trips:
            keep &= prices.duals[trip] > -np.inf
        if keep:
            _store(pool, kept, trips, pool.cost[column], pool.split[column])
            pool.use[kept], pool.unused_for[kept] = pool.use[column], pool.unused_for[column]
            kept += 1
    pool.size[0] = kept


@step
def _add_columns(pool: Pool, offers: Offers) -> None:
    offered, lengths = offers.rows
    for column in range(pool.size[0]):
        trips = pool.rows.trips[column, : pool.rows.length[column]]
        first, position = trips[0], 0
        if lengths[first] == len(trips):
            while position < len(trips) and trips[position] == offered[first, position]:
                position += 1
            if position == len(trips):
                lengths[first] = 0  # already in the pool
    for first in range(len(lengths)):
        column = pool.size[0]
        if lengths[first] and column < len(pool.cost):
            _store(
                pool,
                column,
                offered[first, : lengths[first]],
                offers.cost[first],
                offers.split[first],
            )
            pool.use[column], pool.unused_for[column] = 0.0, 0
            pool.size[0] += 1


@inline
def _store(pool: Pool, column: int, trips: Ints, cost: float, split: bool) -> None:
    for position in range(len(trips)):
        pool.rows.trips[column, position] = trips[position]
    pool.rows.length[column], pool.cost[column], pool.split[column] = len(trips), cost, split
