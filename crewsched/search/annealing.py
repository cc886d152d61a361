"""Simulated annealing over exchanges: covers leftover trips, empties duties and lowers cost."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.search.compiled import Flags, Ints, inline, kernel, step
from crewsched.search.deadline import Deadline
from crewsched.search.duty import ILLEGAL, finish, has_room, read
from crewsched.search.exchange import Board, adopt, drafted, propose, set_up
from crewsched.search.plan import Plan, Rows, make_plan
from crewsched.search.problem import Duties, Problem

# In units of one duty's cost.
UNASSIGNED_PENALTY = 4.0
OVER_CAP_PENALTY = 2.0


class Cooling(NamedTuple):
    """Temperatures, and the reward for uneven loads, in units of one duty's cost."""

    hot: float
    cold: float
    squeeze: float
    """Rewards full duties more than it punishes empty ones, so that the emptiest drain away."""
    stop_once_covered: bool = False


COVER = Cooling(hot=0.1, cold=0.02, squeeze=0.5, stop_once_covered=True)
SHRINK = Cooling(hot=0.05, cold=0.005, squeeze=2.0)


class _Standing(NamedTuple):
    """What a row, or the whole board, adds up to."""

    unassigned: int
    duties: int
    splits: int
    cost: float
    fullness: float


def anneal(
    problem: Problem,
    duties: Duties,
    cooling: Cooling,
    moves: int,
    rng: Generator,
    deadline: Deadline,
) -> Plan:
    """The best plan met in `moves` proposals, starting from `duties`, which need not be legal."""
    if not problem.size:
        return make_plan(problem, [])
    board = set_up(problem, duties)
    best = Rows(board.rows.trips.copy(), board.rows.length.copy())
    _anneal(problem, board, best, cooling, problem.cost_scale, moves, rng, deadline.alarm)
    return make_plan(problem, best.unpack())


@kernel
def _anneal(
    problem: Problem,
    board: Board,
    best: Rows,
    cooling: Cooling,
    scale: float,
    moves: int,
    rng: Generator,
    alarm: Flags,
) -> None:
    trips, length = board.rows
    standings = [_assess(problem, trips[row, : length[row]], True) for row in range(len(length))]
    total = nothing = _Standing(0, 0, 0, 0.0, 0.0)
    for standing in standings:
        total = _shifted(total, nothing, standing)
    best_rank = _rank(problem, total)
    changed, is_changed = [0][:0], np.zeros(len(length), np.bool_)  # rows that differ from `best`
    temperature, decay = cooling.hot, (cooling.cold / cooling.hot) ** (1 / max(1, moves))
    for _ in range(moves):
        if alarm[0] or (cooling.stop_once_covered and best_rank[0] == 0):
            break
        temperature *= decay
        giver, taker = propose(problem, board, rng)
        if taker < 0:
            continue
        taken = _assess(problem, drafted(board, 1), False)
        if taken.cost == ILLEGAL:
            continue
        given = _assess(problem, drafted(board, 0), False)
        if given.cost == ILLEGAL:
            continue
        after = _shifted(_shifted(total, standings[giver], given), standings[taker], taken)
        rise = _energy(problem, after, cooling, scale) - _energy(problem, total, cooling, scale)
        if rise > 0 and rise > -temperature * np.log(rng.random()):
            continue
        adopt(board, 0, giver)
        adopt(board, 1, taker)
        standings[giver], standings[taker], total = given, taken, after
        for row in (giver, taker):
            if not is_changed[row]:
                changed.append(row)
                is_changed[row] = True
        if _rank(problem, total) < best_rank:
            best_rank = _rank(problem, total)
            while changed:
                row = changed.pop()
                is_changed[row] = False
                _copy(board.rows, best, row)


@step
def _assess(problem: Problem, trips: Ints, forgiving: bool) -> _Standing:
    """A row that is no legal duty yet counts as unassigned trips. One that can never become a duty
    costs ILLEGAL, unless `forgiving`."""
    if not len(trips):
        return _Standing(0, 0, 0, 0.0, 0.0)
    tally = read(problem, trips)
    cost, fullness = finish(problem, tally), (tally.driving / problem.limits.max_spread) ** 2
    if cost < ILLEGAL:
        return _Standing(0, 1, int(tally.split > 0), cost, fullness)
    waiting = forgiving or len(trips) == 1 or has_room(problem, tally)
    return _Standing(len(trips), 0, 0, 0.0 if waiting else ILLEGAL, fullness)


@inline
def _shifted(total: _Standing, old: _Standing, new: _Standing) -> _Standing:
    return _Standing(
        total.unassigned - old.unassigned + new.unassigned,
        total.duties - old.duties + new.duties,
        total.splits - old.splits + new.splits,
        total.cost - old.cost + new.cost,
        total.fullness - old.fullness + new.fullness,
    )


@inline
def _lost_to_caps(problem: Problem, total: _Standing) -> float:
    """About how many trips would go unassigned if duties over a cap were dropped."""
    limits = problem.limits
    excess = max(0, total.duties - limits.max_duties)
    excess += max(0, total.splits - int(limits.max_split_share * total.duties + 1e-9))
    return (
        excess * OVER_CAP_PENALTY * (len(problem.start) - total.unassigned) / max(1, total.duties)
    )


@inline
def _energy(problem: Problem, total: _Standing, cooling: Cooling, scale: float) -> float:
    return (
        UNASSIGNED_PENALTY * (total.unassigned + _lost_to_caps(problem, total))
        + problem.tariff.duties_first * total.duties
        + total.cost / scale
        - cooling.squeeze * total.fullness
    )


@inline
def _rank(problem: Problem, total: _Standing) -> tuple[float, int, float]:
    lost = total.unassigned + _lost_to_caps(problem, total)
    return lost, problem.tariff.duties_first * total.duties, np.rint(total.cost * 1e6)


@inline
def _copy(source: Rows, target: Rows, row: int) -> None:
    target.length[row] = source.length[row]
    for position in range(source.length[row]):
        target.trips[row, position] = source.trips[row, position]
