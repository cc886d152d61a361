"""Simulated annealing that moves buses and crews at once, within a number of buses."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Flags, Floats, Ints, below, inline, kernel
from crewsched.deadline import Deadline
from crewsched.duties.local.exchange import Board, adopt, drafted, propose, set_up, swap_tails
from crewsched.duties.local.tallies import (
    Tally,
    assess,
    energy_of,
    lost_tasks,
    set_side_duals,
    shift_loads,
    shifted,
)
from crewsched.duties.problem import ILLEGAL, NO_GROUP, Duties, Problem
from crewsched.duties.tuning import Cooling
from crewsched.joint.linking import NONE, Linking
from crewsched.joint.relinking import (
    Chains,
    added_cost,
    can_follow,
    claim_buses,
    join,
    pick_follower,
    settle,
    stock_up,
)
from crewsched.joint.tuning import (
    BUS_MOVE_CHANCE,
    CLOSING_CHANCE,
    KEPT_LINK_IS_WORTH,
    STAYING_CHANCE,
    TAILS_MOVE_CHANCE,
)


class Ground(NamedTuple):
    """What no move changes."""

    linking: Linking
    stock: Problem
    loose: Problem
    """The same legs, for telling which could follow each other under some blocks."""
    is_fixed: Flags
    """Per leg: whether its duty, and the buses of that, must stay as they are."""


class Annealed(NamedTuple):
    energy: float
    following: Ints
    duties: Duties
    """Some may not be legal."""


def anneal_jointly(
    ground: Ground,
    chains: Chains,
    duties: Duties,
    cooling: Cooling,
    moves: int,
    rng: Generator,
    deadline: Deadline,
) -> Annealed:
    """The best of its second half, even if the start was better: new blocks give the solver new
    chances. Energies are comparable only from the same start."""
    problem, board = (
        ground.stock.only(np.zeros(ground.loose.size, np.int64)),
        set_up(ground.loose, duties),
    )
    following, owner = chains.following.copy(), board.owner.copy()
    energy = _anneal(
        *(ground, problem, chains, board, (following, owner), cooling),
        *(problem.token_side_duals, problem.cost_scale, moves, rng, deadline.alarm),
    )
    rows = (np.flatnonzero(owner == row).tolist() for row in np.unique(owner))
    return Annealed(energy, following, list(map(tuple, rows)))


@kernel
def _anneal(
    ground: Ground,
    problem: Problem,
    chains: Chains,
    board: Board,
    best: tuple[Ints, Ints],
    cooling: Cooling,
    token_side_duals: Floats,
    scale: float,
    moves: int,
    rng: Generator,
    alarm: Flags,
) -> float:
    linking, (trips, length) = ground.linking, board.rows
    for trip in range(len(linking.journeys)):
        stock_up(linking, chains, problem, ground.stock, trip)
    total = nothing = Tally(0, 0, 0.0, 0.0)
    tallies, groups = [nothing] * len(length), np.full(len(length), NO_GROUP)
    new_tallies, new_groups = [nothing] * len(length), np.full(len(length), NO_GROUP)
    loads, side_duals = np.zeros(len(problem.quotas), np.int64), token_side_duals.copy()
    duties = int(np.count_nonzero(length))
    for row in range(len(length)):
        set_side_duals(problem, side_duals, token_side_duals, loads, NO_GROUP, duties, scale)
        tallies[row], groups[row] = assess(problem, trips[row, : length[row]], side_duals, True)
        total = shifted(total, nothing, tallies[row])
        shift_loads(problem, loads, NO_GROUP, groups[row])
    energy = least = energy_of(problem, total, lost_tasks(problem, total, loads), cooling, scale)
    of_buses, rows = 0.0, np.zeros(len(length) + 2, np.int64)
    temperature, decay = cooling.hot, (cooling.cold / cooling.hot) ** (1 / max(1, moves))
    for move in range(moves):
        if alarm[0]:
            break
        if move == moves // 2:
            least = energy + of_buses
            _copy(chains.following, best[0])
            _copy(board.owner, best[1])
        temperature *= decay
        changed = _move(ground, chains, board, rows, rng)
        if not changed:
            continue
        for trip in chains.moved[: chains.moved[-1]]:
            stock_up(linking, chains, problem, ground.stock, trip)
        is_exchange, is_allowed, after, seen = rows[-1], True, total, 0
        while seen < changed and after.cost < ILLEGAL:
            row = rows[seen]
            is_allowed &= not (length[row] and ground.is_fixed[trips[row, 0]])
            own = drafted(board, seen) if is_exchange and seen < 2 else trips[row, : length[row]]
            set_side_duals(
                problem, side_duals, token_side_duals, loads, groups[row], total.duties, scale
            )
            new_tallies[seen], new_groups[seen] = assess(
                problem, own, side_duals, tallies[row].unassigned > 0
            )
            after = shifted(after, tallies[row], new_tallies[seen])
            shift_loads(problem, loads, groups[row], new_groups[seen])
            seen += 1
        added = added_cost(linking, chains, KEPT_LINK_IS_WORTH)
        rise = (
            energy_of(problem, after, lost_tasks(problem, after, loads), cooling, scale)
            + added
            - energy
        )
        is_kept = (
            is_allowed
            and (rise <= 0 or rise <= -temperature * np.log(rng.random()))
            and claim_buses(linking, chains)
        )
        settle(linking, chains, problem, ground.stock, is_kept)
        for position, row in enumerate(rows[:seen]):
            if is_kept:
                tallies[row], groups[row] = new_tallies[position], new_groups[position]
            else:
                shift_loads(problem, loads, new_groups[position], groups[row])
        if not is_kept:
            continue
        if is_exchange:
            adopt(board, 0, rows[0])
            adopt(board, 1, rows[1])
        total, energy, of_buses = after, energy + rise - added, of_buses + added
        if energy + of_buses < least - 1e-12:
            least = energy + of_buses
            _copy(chains.following, best[0])
            _copy(board.owner, best[1])
    return least


@inline
def _move(ground: Ground, chains: Chains, board: Board, rows: Ints, rng: Generator) -> int:
    """Make a move on the blocks, and list the rows that it touches. Returns their number. The last
    entry says whether the first two rows also exchange trips, as the board has drafted."""
    linking, journeys = ground.linking, ground.linking.journeys
    roll, trip, changed = rng.random(), below(len(journeys), rng), 0
    if roll < BUS_MOVE_CHANCE:
        after = NONE if rng.random() < CLOSING_CHANCE else pick_follower(linking, trip, rng)
        if after != chains.following[trip]:
            join(linking, chains, trip, after, rng)
    else:
        if roll >= BUS_MOVE_CHANCE + TAILS_MOVE_CHANCE:
            giver, taker = propose(ground.loose, board, rng)
        else:
            after = pick_follower(linking, trip, rng)
            if after == NONE:
                return 0
            tasks = journeys[trip].last_task, journeys[after].first_task
            giver, taker = swap_tails(ground.loose, board, *tasks)
        if taker < 0:
            return 0
        rows[0], rows[1], changed = giver, taker, 2
        for side in range(2):
            _keep_buses(linking, chains, board, drafted(board, side), rng)
    rows[-1] = changed
    for moved in chains.moved[: chains.moved[-1]]:
        for task in (journeys[moved].first_task, journeys[moved].last_task):
            position = 0
            while position < changed and rows[position] != board.owner[task]:
                position += 1
            rows[position], changed = board.owner[task], max(changed, position + 1)
    return changed


@inline
def _keep_buses(linking: Linking, chains: Chains, board: Board, duty: Ints, rng: Generator) -> None:
    """Where a drafted duty has two trips newly in a row, their bus mostly follows the crew."""
    for position in range(1, len(duty)):
        one, other = duty[position - 1], duty[position]
        before, after = linking.trip_of[one], linking.trip_of[other]
        if (
            chains.following[before] != after
            and linking.journeys[before].last_task == one
            and linking.journeys[after].first_task == other
            and can_follow(linking, before, after)
            and not _were_in_a_row(board, one, other)
            and rng.random() < STAYING_CHANCE
        ):
            join(linking, chains, before, after, rng)


@inline
def _were_in_a_row(board: Board, one: int, other: int) -> bool:
    row, position = board.owner[one], 0
    while board.rows.tasks[row, position] != one:
        position += 1
    return bool(
        position + 1 < board.rows.length[row] and board.rows.tasks[row, position + 1] == other
    )


@inline
def _copy(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]
