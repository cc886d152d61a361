"""Which duties are worth more, at given prices for their trips, than they cost."""

from typing import NamedTuple

import numpy as np

from crewsched.columns.labels import Effort, follow, grow, spell
from crewsched.columns.lanes import LANES
from crewsched.columns.network import Network, build_network, can_sweep, sweep, trace
from crewsched.search.compiled import Flags, Floats, kernel
from crewsched.search.duty import ILLEGAL, begin, finish, read
from crewsched.search.plan import Rows, pack, price_rows
from crewsched.search.problem import NEVER, Duties, Problem, Tariff

RELAXED = Effort(beam=0, fan=0, labels=0, variety=1.0)
"""Take the sweep's paths as they are, legal or not. Good for bounds only."""
QUICK = Effort(beam=2, fan=4, labels=2_000, stride=16, variety=1.0)
THOROUGH = Effort(beam=200, fan=NEVER, labels=50_000)
EXHAUSTIVE = Effort(beam=NEVER, fan=NEVER, labels=200_000, every_duty=True)

TOLERANCE = 1e-9


class Offers(NamedTuple):
    """Per first trip: a duty whose reduced cost is under the ceiling, if one was found."""

    rows: Rows
    cost: Floats
    split: Flags
    floor: Floats
    """No legal duty with this first trip has a lower reduced cost."""


def blank_offers(problem: Problem) -> Offers:
    size = problem.size
    rows = pack([], size, problem.longest_duty)
    return Offers(rows, np.zeros(size), np.zeros(size, np.bool_), np.full(size, -np.inf))


@kernel
def price(
    problem: Problem,
    network: Network,
    duals: Floats,
    split_price: float,
    ceiling: float,
    effort: Effort,
    offers: Offers,
    turn: int,
    alarm: Flags,
) -> None:
    """Fill `offers`. A reduced cost is a duty's cost, less its trips' duals, plus `split_price` if
    it is split. `turn` rotates the first trips that get labels."""
    markdown = np.zeros(len(duals))
    for first in range(len(duals)):
        if first % LANES == 0:
            sweep(problem, network, first // LANES, duals, split_price)
        floor = network.onward[first % LANES, 0, first % LANES]
        if not begin(problem, first).legal:
            floor = ILLEGAL
        offers.floor[first], offers.rows.length[first] = floor, 0
        if floor >= ceiling or alarm[0]:
            continue
        path = offers.rows.trips[first]
        length, regret = trace(network, first, split_price, markdown, path)
        tally = read(problem, path[:length])
        cost, income = finish(problem, tally), 0.0
        for trip in path[:length]:
            income += duals[trip]
        reduced = cost - income + split_price * (tally.split > 0)
        if abs(reduced - floor - regret) > TOLERANCE * (1 + abs(income)):
            if not effort.labels:
                cost = floor + regret + income - split_price * (tally.split > 0)
            elif (first + turn) % effort.stride:
                length = follow(problem, network, first, duals, split_price, markdown, path)
                if not length:
                    continue
                tally = read(problem, path[:length])
                cost = finish(problem, tally)
            else:
                labels, ends, unseen = grow(
                    problem, network, first, duals, split_price, ceiling, effort
                )
                if not ends:
                    offers.floor[first] = max(floor, min(unseen, ceiling))
                    continue
                length, best = spell(labels, ends[-1], path), labels[ends[-1]]
                tally, cost = best.tally, finish(problem, best.tally)
                offers.floor[first] = max(floor, min(unseen, best.value + cost - tally.accrued))
        margin = ceiling - (cost + split_price * (tally.split > 0))
        for trip in path[:length]:
            margin += duals[trip] - markdown[trip]
        if margin > 0:
            offers.rows.length[first], offers.cost[first] = length, cost
            offers.split[first] = tally.split > 0
            for trip in path[:length]:
                markdown[trip] += effort.variety * margin / length


def every_duty_under(
    problem: Problem,
    network: Network,
    duals: Floats,
    split_price: float,
    ceiling: float,
    most: int,
    alarm: Flags,
) -> Duties | None:
    """All legal duties with a reduced cost under `ceiling`, or None if there are over `most`."""
    rows = pack([], most, problem.longest_duty)
    complete = _enumerate(problem, network, duals, split_price, ceiling, EXHAUSTIVE, rows, alarm)
    return rows.unpack() if complete else None


@kernel
def _enumerate(
    problem: Problem,
    network: Network,
    duals: Floats,
    split_price: float,
    ceiling: float,
    effort: Effort,
    rows: Rows,
    alarm: Flags,
) -> bool:
    found = 0
    for first in range(len(duals)):
        if first % LANES == 0:
            sweep(problem, network, first // LANES, duals, split_price)
        if network.onward[first % LANES, 0, first % LANES] < ceiling:
            labels, ends, unseen = grow(
                problem, network, first, duals, split_price, ceiling, effort
            )
            if unseen < ceiling or found + len(ends) > len(rows.length) or alarm[0]:
                return False
            for end in ends:
                rows.length[found] = spell(labels, end, rows.trips[found])
                found += 1
    return True


def placeable(problem: Problem, alarm: Flags) -> Flags:
    """False for each trip that is proven to be in no legal duty."""
    if not problem.size:
        return np.zeros(0, np.bool_)
    free = problem._replace(tariff=Tariff())
    alone = pack([(trip,) for trip in range(problem.size)])
    too_long: Flags = problem.end - problem.start > min(
        free.limits.max_driving, free.limits.max_stint
    )
    wanted: Flags = ~too_long & (price_rows(free, alone)[0] == ILLEGAL)
    if not wanted.any() or not can_sweep(free):
        return ~too_long
    network, offers = build_network(free), blank_offers(free)
    for effort in (QUICK, THOROUGH):
        while wanted.any():
            # Pay for the trips not yet seen in a duty, until no duty holds any of them.
            duals = np.where(too_long, -np.inf, wanted)
            price(free, network, duals, 0.0, -0.5, effort._replace(stride=1), offers, 0, alarm)
            if offers.floor.min() >= -0.5:
                return ~wanted & ~too_long
            seen = [trip for duty in offers.rows.unpack() for trip in duty]
            if not seen:
                break
            wanted[seen] = False
    return ~too_long
