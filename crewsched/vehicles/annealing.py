"""Local search for blocks, under every rule, with depots and types among its decisions."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import below, inline, kernel, step
from crewsched.compiled.records import Records, from_columns
from crewsched.deadline import Deadline
from crewsched.text import HOUR
from crewsched.vehicles.chains import (
    Chains,
    blocking_of,
    chains_of,
    copy_positions,
    count_buses,
    find_ways,
    hand_to,
    is_legal,
    link,
    settle,
)
from crewsched.vehicles.cooling import temperatures
from crewsched.vehicles.moves import shake
from crewsched.vehicles.network import Blocking, Network
from crewsched.vehicles.prices import Prices, minutes, money
from crewsched.vehicles.rules import fleets
from crewsched.vehicles.rules.shared import NONE

# The energy is in buses of the dearest kind.
TRIP_LEFT, FREE_BUS, MINUTES_OF_A_BUS = 3.0, 0.1, 3000
HOURS_IN_SERVICE, HOURS_EMPTY = 10, 2
"""Of a usual day, by which a bus's running is weighed against its daily cost."""

Rank = tuple[int, float, int, float]


class Cooling(NamedTuple):
    hot: float
    cold: float
    crowding: float
    """The share of each bus that is charged on its fleet's crowding, and not on its peak."""


class Score:
    """What the trips add up to, without the buses themselves."""

    left: int
    money: float
    minutes: float


class _Heat(NamedTuple):
    """For one call of the kernel."""

    temperature: float
    moves: int
    crowding: float
    per_money: float
    per_bus: float


class _State(NamedTuple):
    chains: Chains
    score: Records
    """Of the blocks as they are, and then as the latest change would make them."""
    best: Records
    best_rank: Records


class _RankRow:
    left: int
    money: float
    buses: int
    minutes: float


class Annealer:
    """It starts from legal blocks, and keeps the best that it meets."""

    def __init__(self, network: Network, prices: Prices, blocking: Blocking) -> None:
        """Chains that have no fleet are given one, and cut where none can run them whole."""
        self._network, self._prices, rates = network, prices, prices.rates
        hourly = HOURS_IN_SERVICE * rates["per_trip"] + HOURS_EMPTY * rates["per_empty"]
        day = float((rates["per_day"] + HOUR * hourly).max())
        self._heat = _Heat(0.0, 0, 0.0, 1 / day if day else 0.0, FREE_BUS if day else 1.0)
        chains, score = (
            chains_of(network, blocking),
            from_columns(Score, 2, left=len(network.trips)),
        )
        self._state = _State(chains, score, chains.now.copy(), from_columns(_RankRow, 1))
        _dispatch(network, prices, self._state, self._heat)

    @property
    def best(self) -> Blocking:
        return blocking_of(self._state.best)

    @property
    def rank(self) -> Rank:
        """Of the best. Lower is better."""
        rank: Rank = self._state.best_rank[0].item()
        return rank

    def anneal(self, cooling: Cooling, moves: int, rng: Generator, deadline: Deadline) -> None:
        for _, temperature, steps in temperatures(cooling.hot, cooling.cold, moves, deadline):
            heat = self._heat._replace(
                temperature=temperature, moves=steps, crowding=cooling.crowding
            )
            _anneal(self._network, self._prices, self._state, heat, rng)


@kernel
def _anneal(network: Network, prices: Prices, state: _State, heat: _Heat, rng: Generator) -> None:
    chains, (score, tried) = state.chains, (state.score[0], state.score[1])
    energy = _energy(prices, chains, score, heat)
    for _ in range(heat.moves):
        shake(network, chains, below(len(network.trips), rng), rng)
        is_kept = chains.moved[-1] > 0 and is_legal(network, chains)
        if is_kept:
            _rescore(network, prices, state)
            fits = count_buses(network, chains, 1)
            rise = _energy(prices, chains, tried, heat) - energy
            is_kept = fits and (rise <= 0 or rise <= -heat.temperature * np.log(rng.random()))
            if is_kept:
                state.score[0], energy = tried, energy + rise
                _record(prices, state, heat, False)
            else:
                count_buses(network, chains, -1)
        settle(chains, is_kept)


@kernel
def _dispatch(network: Network, prices: Prices, state: _State, heat: _Heat) -> None:
    """In order of departure, each chain with no bus goes to the fleet that can run most of it."""
    chains = state.chains
    _take_up(network, prices, state)
    for first in range(len(network.trips)):
        if chains.now[first].fleet != NONE or chains.now[first].before != NONE:
            continue
        best, best_last, best_fleet = (0, 0.0), first, NONE
        for fleet in range(len(network.fleets.sizes)):
            last, length = first, 1
            while last != NONE:
                link(chains, last, NONE)
                hand_to(chains, first, fleet)
                if is_legal(network, chains):
                    _rescore(network, prices, state)
                    fits = count_buses(network, chains, 1)
                    merit = length, -_energy(prices, chains, state.score[1], heat)
                    count_buses(network, chains, -1)
                    if fits and merit > best:
                        best, best_last, best_fleet = merit, last, fleet
                settle(chains, False)
                last, length = chains.now[last].after, length + 1
        while best_fleet == NONE and network.connections.ends[best_last].tied_to != NONE:
            best_last = network.connections.ends[best_last].tied_to
        link(chains, best_last, NONE)
        hand_to(chains, first, best_fleet)
        _take_up(network, prices, state)
    _record(prices, state, heat, True)


@step
def _take_up(network: Network, prices: Prices, state: _State) -> None:
    find_ways(network, state.chains)
    _rescore(network, prices, state)
    state.score[0] = state.score[1]
    count_buses(network, state.chains, 1)
    settle(state.chains, True)


@step
def _rescore(network: Network, prices: Prices, state: _State) -> None:
    chains, tried = state.chains, state.score[1]
    state.score[1] = state.score[0]
    for trip in chains.moved[: chains.moved[-1]]:
        now, was = chains.now[trip], chains.was[trip]
        tried.left += int(now.fleet == NONE) - int(was.fleet == NONE)
        tried.money += money(network, prices, trip, now) - money(network, prices, trip, was)
        tried.minutes += minutes(network, prices, trip, now) - minutes(network, prices, trip, was)


@step
def _energy(prices: Prices, chains: Chains, score: Score, heat: _Heat) -> float:
    total = TRIP_LEFT * score.left + heat.per_money * score.money + score.minutes / MINUTES_OF_A_BUS
    for fleet, peak in enumerate(chains.usage.peaks):
        buses = float(peak)
        if heat.crowding:
            buses += heat.crowding * (fleets.crowding(chains.usage, fleet) - peak)
        total += (heat.per_bus + heat.per_money * prices.rates[fleet].per_day) * buses
    return total


@inline
def _record(prices: Prices, state: _State, heat: _Heat, always: bool) -> None:
    score, best, spent, buses = state.score[0], state.best_rank[0], state.score[0].money, 0
    for fleet, peak in enumerate(state.chains.usage.peaks):
        spent, buses = spent + prices.rates[fleet].per_day * peak, buses + peak
    # Rounded, so that sums taken in another order compare as equal.
    rank = score.left, np.rint(1e6 * heat.per_money * spent), buses, np.rint(100 * score.minutes)
    if always or rank < (best.left, best.money, best.buses, best.minutes):
        best.left, best.money, best.buses, best.minutes = rank
        copy_positions(state.chains.now, state.best)
