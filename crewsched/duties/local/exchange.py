"""The one move of the local search: two duties exchange a run of tasks.

An empty run removes tasks from one duty into the other, and runs that reach the end swap the two
duties' tails. These are the moves that the thesis's conclusion asks for.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Ints, below, inline, view
from crewsched.duties.label import connects
from crewsched.duties.plan import Rows, pack, uncovered
from crewsched.duties.problem import Duties, Problem
from crewsched.duties.tuning import NEW_DUTY_CHANCE, TAIL_SWAP_CHANCE, WIDER_CUT_CHANCE


class Board(NamedTuple):
    """Every task in exactly one row. An unassigned task sits in a row that is not a legal duty."""

    rows: Rows
    owner: Ints
    draft: Rows
    """The two rows that the latest proposal would give."""


def set_up(problem: Problem, duties: Duties) -> Board:
    everything = [*duties, *((task,) for task in uncovered(problem, duties))]
    # `propose` relies on finding an empty row, even if a start holds some task twice.
    rows = pack(everything, sum(map(len, everything)) + 1, problem.longest_duty)
    owner = np.empty(problem.size, np.int64)
    for index, duty in enumerate(everything):
        owner[list(duty)] = index
    return Board(rows, owner, pack([], 2, rows.tasks.shape[1]))


@inline
def propose(problem: Problem, board: Board, rng: Generator) -> tuple[int, int]:
    """Draft an exchange between a giving and a taking row. The taker is -1 if it cannot be made."""
    tasks, length = board.rows
    count = len(problem.tasks)
    moved = below(count, rng)
    giver = board.owner[moved]
    if rng.random() < NEW_DUTY_CHANCE:
        taker = 0
        while length[taker]:
            taker += 1
    else:
        reach = (count >> below(4, rng)) // 2 + 2  # mostly near in time, sometimes far
        neighbour = moved - reach + below(2 * reach, rng)
        if not 0 <= neighbour < count or board.owner[neighbour] == giver:
            return giver, -1
        taker = board.owner[neighbour]
    given, taken = tasks[giver, : length[giver]], tasks[taker, : length[taker]]

    give_from = take_from = 0
    while given[give_from] != moved:
        give_from += 1
    while take_from < len(taken) and taken[take_from] < moved:
        take_from += 1
    if take_from and rng.random() < WIDER_CUT_CHANCE:
        take_from -= 1
    while take_from and not connects(problem, taken[take_from - 1], moved):
        take_from -= 1

    give_to, take_to = len(given), len(taken)
    if rng.random() >= TAIL_SWAP_CHANCE:
        give_to = give_from + 1 + below(min(4, len(given) - give_from), rng)
        take_to = take_from
        while take_to < len(taken) and not connects(problem, given[give_to - 1], taken[take_to]):
            take_to += 1
        if take_to < len(taken) and rng.random() < WIDER_CUT_CHANCE:
            take_to += 1

    if not _splice(problem, board.draft, 0, given, give_from, give_to, taken[take_from:take_to]):
        return giver, -1
    if not _splice(problem, board.draft, 1, taken, take_from, take_to, given[give_from:give_to]):
        return giver, -1
    return giver, taker


@inline
def swap_tails(problem: Problem, board: Board, before: int, after: int) -> tuple[int, int]:
    """Draft the exchange that puts these two tasks in a row. It returns what `propose` does."""
    tasks, length = board.rows
    giver, taker = board.owner[after], board.owner[before]
    given, taken = tasks[giver, : length[giver]], tasks[taker, : length[taker]]
    give_from = take_from = 0
    while given[give_from] != after:
        give_from += 1
    while take_from < len(taken) and taken[take_from] <= before:
        take_from += 1
    is_made = (
        giver != taker
        and _splice(problem, board.draft, 0, given, give_from, len(given), taken[take_from:])
        and _splice(problem, board.draft, 1, taken, take_from, len(taken), given[give_from:])
    )
    return giver, taker if is_made else -1


@view
def drafted(board: Board, side: int) -> Ints:
    return board.draft.tasks[side, : board.draft.length[side]]


@inline
def adopt(board: Board, side: int, row: int) -> None:
    board.rows.length[row] = board.draft.length[side]
    for position, task in enumerate(drafted(board, side)):
        board.rows.tasks[row, position] = task
        board.owner[task] = row


@inline
def _splice(
    problem: Problem, draft: Rows, side: int, base: Ints, begin: int, end: int, run: Ints
) -> bool:
    """Draft `base` with `run` in place of `base[begin:end]`, if the tasks connect at the joins
    and fit in a row. A row that is no legal duty is not held to the longest spread."""
    if len(base) - (end - begin) + len(run) > draft.tasks.shape[1]:
        return False
    if len(run):
        if begin and not connects(problem, base[begin - 1], run[0]):
            return False
        if end < len(base) and not connects(problem, run[-1], base[end]):
            return False
    elif begin and end < len(base) and not connects(problem, base[begin - 1], base[end]):
        return False
    for position in range(begin):
        draft.tasks[side, position] = base[position]
    for position in range(len(run)):
        draft.tasks[side, begin + position] = run[position]
    for position in range(end, len(base)):
        draft.tasks[side, position - end + begin + len(run)] = base[position]
    draft.length[side] = len(base) - (end - begin) + len(run)
    return True
