"""The changes to buses and crews that the annealing tries."""

from typing import NamedTuple

from numpy.random import Generator

from crewsched.compiled.kernels import Flags, Ints, below, inline
from crewsched.duties.local.exchange import Board, drafted, propose, swap_tails
from crewsched.duties.problem import Problem
from crewsched.joint.ledger import Ledger, touch
from crewsched.joint.stock import Stock
from crewsched.joint.tuning import BUS_MOVE_CHANCE, STAYING_CHANCE, TAILS_MOVE_CHANCE
from crewsched.vehicles.chains import Chains, can_follow
from crewsched.vehicles.moves import join, pick_follower, shake
from crewsched.vehicles.network import Network
from crewsched.vehicles.prices import Prices
from crewsched.vehicles.rules.shared import NONE


class Ground(NamedTuple):
    """What no move changes."""

    network: Network
    prices: Prices
    stock: Stock
    outline: Problem
    """The same tasks, for telling which could follow each other under some blocks."""
    is_fixed: Flags
    """Per task: whether its duty, and the buses of that, must stay as they are."""


@inline
def make_move(ground: Ground, chains: Chains, ledger: Ledger, rng: Generator) -> None:
    """Change the chains, draft an exchange between two duties, or both. It may do neither."""
    network, board, parts = ground.network, ledger.board, ground.stock.parts
    roll, trip = rng.random(), below(len(parts), rng)
    if roll < BUS_MOVE_CHANCE:
        shake(network, chains, trip, rng)
        return
    if roll >= BUS_MOVE_CHANCE + TAILS_MOVE_CHANCE:
        giver, taker = propose(ground.outline, board, rng)
    else:
        after = pick_follower(network, chains, trip, rng)
        if after == NONE:
            return
        giver, taker = swap_tails(ground.outline, board, parts[trip].last, parts[after].first)
    if taker >= 0:
        touch(ledger, giver)
        touch(ledger, taker)
        ledger.change[0].is_exchange = True
        for side in range(2):
            _keep_buses(ground, chains, board, drafted(board, side), rng)


@inline
def touch_moved(ground: Ground, chains: Chains, ledger: Ledger) -> bool:
    """Add the rows whose buses have changed. False if the change touches a fixed one."""
    for trip in chains.moved[: chains.moved[-1]]:
        task = ground.stock.parts[trip].first
        while task != NONE:
            touch(ledger, ledger.board.owner[task])
            task = ground.stock.next_part[task]
    is_free, (tasks, length) = True, ledger.board.rows
    for row in ledger.rows[: ledger.change[0].touched]:
        is_free &= not (length[row] and ground.is_fixed[tasks[row, 0]])
    return is_free


@inline
def _keep_buses(ground: Ground, chains: Chains, board: Board, duty: Ints, rng: Generator) -> None:
    """Where a drafted duty has two trips newly in a row, their bus mostly follows the crew."""
    stock = ground.stock
    for position in range(1, len(duty)):
        one, other = duty[position - 1], duty[position]
        before, after = stock.trip_of[one], stock.trip_of[other]
        if (
            chains.now[before].after != after
            and stock.parts[before].last == one
            and stock.parts[after].first == other
            and not _were_in_a_row(board, one, other)
            and can_follow(ground.network, chains, before, after)
            and rng.random() < STAYING_CHANCE
        ):
            join(ground.network, chains, before, after, rng)


@inline
def _were_in_a_row(board: Board, one: int, other: int) -> bool:
    row, position = board.owner[one], 0
    while board.rows.tasks[row, position] != one:
        position += 1
    return bool(
        position + 1 < board.rows.length[row] and board.rows.tasks[row, position + 1] == other
    )
