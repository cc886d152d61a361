"""Simulated annealing that moves buses and crews at once. Its energy is in duties."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Ints, below, inline, kernel
from crewsched.compiled.records import Records, from_columns
from crewsched.deadline import Deadline
from crewsched.duties.local.exchange import set_up
from crewsched.duties.local.tallies import Tally, lost_tasks
from crewsched.duties.problem import ILLEGAL, Duties
from crewsched.joint.ledger import Ledger, blank_ledger, enter, reassess, total_of, touch
from crewsched.joint.moves import Ground, make_move, touch_moved
from crewsched.joint.stock import stock_up
from crewsched.joint.tuning import (
    EMPTY_HOUR_TIE_BREAK,
    KEPT_CONNECTION_IS_WORTH,
    LEAVING_CHANCE,
    Cooling,
)
from crewsched.text import HOUR
from crewsched.vehicles.chains import (
    Chains,
    blocking_of,
    chains_of,
    copy_positions,
    count_buses,
    find_ways,
    is_legal,
    settle,
)
from crewsched.vehicles.cooling import temperatures
from crewsched.vehicles.network import Blocking
from crewsched.vehicles.prices import empty_running, money
from crewsched.vehicles.rules.shared import NONE, Position


class Weights(NamedTuple):
    task_lost: float
    money: float
    """Of the buses."""
    cost_scale: float
    buses_first: bool
    """Whether that money comes before the duties, or is added to their cost."""
    without_bus: float
    """Per trip, besides its lost tasks. It steers the search, and is no part of the score."""
    paid_for: float = 0.0
    """Buses up to this daily cost count as spent already."""


class Score:
    """The objective, in its order."""

    lost: float
    buses: float
    duties: int
    cost: float


class Annealed(NamedTuple):
    rank: tuple[float, float, int, float]
    blocking: Blocking
    duties: Duties
    """Some may not be legal."""


class _Running:
    """What the buses' trips add up to."""

    money: float
    preference: float
    without_bus: int


_Sums = tuple[float, float, int]
"""The same, after a change that may yet be taken back."""


class _State(NamedTuple):
    chains: Chains
    ledger: Ledger
    running: Records
    best_score: Records
    best_positions: Records
    best_owner: Ints


class _Heat(NamedTuple):
    """For one call of the kernel."""

    temperature: float
    moves: int
    is_recording: bool


def anneal_jointly(
    ground: Ground,
    start: tuple[Blocking, Duties],
    cooling: Cooling,
    weights: Weights,
    rng: Generator,
    deadline: Deadline,
) -> Annealed:
    """The best that it meets once it is recording, even if the start was better: new blocks give
    the solver new chances."""
    chains, board = chains_of(ground.network, start[0]), set_up(ground.outline, start[1])
    state = _State(
        chains,
        blank_ledger(ground.stock.problem, board, weights.task_lost),
        from_columns(_Running, 1, without_bus=len(chains.now)),
        from_columns(Score, 1, lost=np.inf),
        chains.now.copy(),
        board.owner.copy(),
    )
    _begin(ground, state, int(np.count_nonzero(board.rows.length)))
    for progress, temperature, moves in temperatures(*cooling[:3], deadline):
        heat = _Heat(temperature, moves, progress >= cooling.recording_from)
        _anneal(ground, state, weights, heat, rng)
    owner = state.best_owner
    rows = (np.flatnonzero(owner == row).tolist() for row in np.unique(owner[owner != NONE]))
    blocking = blocking_of(state.best_positions)
    return Annealed(state.best_score[0].item(), blocking, list(map(tuple, rows)))


@kernel
def _begin(ground: Ground, state: _State, duties: int) -> None:
    chains, ledger = state.chains, state.ledger
    find_ways(ground.network, chains)
    _restock(ground, state, chains.now)
    _keep_sums(state, _running_after(ground, state))
    count_buses(ground.network, chains, 1)
    enter(ledger, reassess(ledger, duties, True), True)
    settle(chains, True)


@kernel
def _anneal(ground: Ground, state: _State, weights: Weights, heat: _Heat, rng: Generator) -> None:
    chains, ledger = state.chains, state.ledger
    total = total_of(ledger)
    energy, score = _weigh(ground, state, weights, total, _sums(state))
    if heat.is_recording:
        _record(state, score)
    for _ in range(heat.moves):
        left = NONE
        if rng.random() < LEAVING_CHANCE:
            left = below(len(ledger.is_left), rng)
            ledger.is_left[left] = not ledger.is_left[left]
            touch(ledger, ledger.board.owner[left])
        else:
            make_move(ground, chains, ledger, rng)
        if not (chains.moved[-1] or ledger.change[0].touched):
            continue
        is_kept = False
        if is_legal(ground.network, chains) and touch_moved(ground, chains, ledger):
            _restock(ground, state, chains.now)
            total = reassess(ledger, ledger.entries[-1].duties, False)
            if total.cost < ILLEGAL:
                fits, after = count_buses(ground.network, chains, 1), _running_after(ground, state)
                tried, score = _weigh(ground, state, weights, total, after)
                rise = tried - energy
                is_kept = fits and (rise <= 0 or rise <= -heat.temperature * np.log(rng.random()))
                if is_kept:
                    energy = tried
                    _keep_sums(state, after)
                else:
                    count_buses(ground.network, chains, -1)
            if not is_kept:
                _restock(ground, state, chains.was)
        enter(ledger, total, is_kept)
        settle(chains, is_kept)
        if is_kept and heat.is_recording:
            _record(state, score)
        elif not is_kept and left != NONE:
            ledger.is_left[left] = not ledger.is_left[left]


@inline
def _restock(ground: Ground, state: _State, positions: Records) -> None:
    """The tasks of the trips that have moved."""
    stock, ledger, moved = ground.stock, state.ledger, state.chains.moved
    for trip in moved[: moved[-1]]:
        stock_up(stock, ground.network, ledger.problem, positions, trip)
        task = stock.parts[trip].first
        while task != NONE:
            ledger.has_bus[task], task = positions[trip].fleet != NONE, stock.next_part[task]


@inline
def _sums(state: _State) -> _Sums:
    running = state.running[0]
    return running.money, running.preference, running.without_bus


@inline
def _keep_sums(state: _State, sums: _Sums) -> None:
    running = state.running[0]
    running.money, running.preference, running.without_bus = sums


@inline
def _running_after(ground: Ground, state: _State) -> _Sums:
    network, prices, chains = ground.network, ground.prices, state.chains
    spent, preference, without_bus = _sums(state)
    for trip in chains.moved[: chains.moved[-1]]:
        now, was = chains.now[trip], chains.was[trip]
        spent += money(network, prices, trip, now) - money(network, prices, trip, was)
        preference += _preference(ground, trip, now) - _preference(ground, trip, was)
        without_bus += int(now.fleet == NONE) - int(was.fleet == NONE)
    return spent, preference, without_bus


@inline
def _preference(ground: Ground, trip: int, position: Position) -> float:
    """For little empty running, and for the connections of an earlier schedule."""
    if position.fleet == NONE:
        return 0.0
    is_kept = position.after == ground.prices.wanted[trip] and ground.prices.worth[trip] > 0
    empty = empty_running(ground.network, trip, position)
    return float(EMPTY_HOUR_TIE_BREAK / HOUR * empty - KEPT_CONNECTION_IS_WORTH * is_kept)


@inline
def _weigh(
    ground: Ground, state: _State, weights: Weights, total: Tally, running: _Sums
) -> tuple[float, tuple[float, float, int, float]]:
    """The energy and the score. The score is rounded, so that sums taken in another order tie."""
    ledger, daily = state.ledger, 0.0
    for fleet, peak in enumerate(state.chains.usage.peaks):
        daily += ground.prices.rates[fleet].per_day * peak
    spent = running[0] + max(daily, weights.paid_for)
    lost = lost_tasks(ledger.problem, total, ledger.loads, ledger.cars.lacking[0])
    duties = ledger.problem.duties_first * total.duties
    cost = total.cost / weights.cost_scale + running[1]
    energy = weights.task_lost * lost + weights.money * spent + duties + cost
    energy += weights.without_bus * running[2]
    if weights.buses_first:
        return energy, (lost, np.rint(1e4 * spent), duties, np.rint(1e9 * cost))
    return energy, (lost, 0.0, duties, np.rint(1e9 * (cost + spent / weights.cost_scale)))


@inline
def _record(state: _State, score: tuple[float, float, int, float]) -> None:
    best, ledger = state.best_score[0], state.ledger
    if score < (best.lost, best.buses, best.duties, best.cost):
        best.lost, best.buses, best.duties, best.cost = score
        copy_positions(state.chains.now, state.best_positions)
        for task, row in enumerate(ledger.board.owner):
            is_left = ledger.is_left[task] and ledger.board.rows.length[row] == 1
            state.best_owner[task] = NONE if is_left else row
