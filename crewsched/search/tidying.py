"""Among equally cheap schedules, prefer breaks near the middle and evenly loaded duties."""

import numpy as np
from numpy.random import Generator

from crewsched.search.compiled import Flags, Ints, kernel, step
from crewsched.search.deadline import Deadline
from crewsched.search.duty import ILLEGAL, finish, free_time, read
from crewsched.search.exchange import Board, adopt, drafted, propose, set_up
from crewsched.search.problem import NEVER, Duties, Problem
from crewsched.text import HOUR


def tidy(
    problem: Problem, duties: Duties, moves: int, rng: Generator, deadline: Deadline
) -> Duties:
    """The same trips in as many legal duties, at no more cost and with no more splits."""
    trips = sorted(trip for duty in duties for trip in duty)
    if len(duties) < 2:
        return duties
    part, position = problem.only(trips), {trip: index for index, trip in enumerate(trips)}
    board = set_up(part, [tuple(position[trip] for trip in duty) for duty in duties])
    _tidy(part, board, 1e-9 * problem.cost_scale, moves, rng, deadline.alarm)
    return [tuple(trips[index] for index in duty) for duty in board.rows.unpack()]


@kernel
def _tidy(
    problem: Problem, board: Board, slip: float, moves: int, rng: Generator, alarm: Flags
) -> None:
    trips, length = board.rows
    for _ in range(moves):
        if alarm[0]:
            break
        giver, taker = propose(problem, board, rng)
        if taker < 0 or not length[taker] or not board.draft.length[0]:
            continue
        cost, splits, awkwardness = _rate(problem, drafted(board, 0), drafted(board, 1))
        if cost == ILLEGAL:
            continue
        old = _rate(problem, trips[giver, : length[giver]], trips[taker, : length[taker]])
        no_worse = cost < old[0] - slip or (cost <= old[0] + slip and awkwardness <= old[2])
        if no_worse and splits <= old[1]:
            adopt(board, 0, giver)
            adopt(board, 1, taker)


@step
def _rate(problem: Problem, one: Ints, other: Ints) -> tuple[float, int, float]:
    """Two duties' cost, splits and awkwardness. Squared driving is least when the load is even
    and the deadheads short."""
    cost, splits, awkwardness = 0.0, 0, 0.0
    for trips in (one, other):
        tally = read(problem, trips)
        cost += finish(problem, tally)
        if cost == ILLEGAL:
            break
        splits += tally.split > 0
        awkwardness += (tally.driving / HOUR) ** 2 + (_break_offset(problem, trips) / HOUR) ** 2
    return cost, splits, np.round(awkwardness, 9)


@step
def _break_offset(problem: Problem, trips: Ints) -> int:
    """How far from the middle of the duty its break has to be."""
    length = problem.limits.break_length
    signs_on, signs_off = problem.sign_on[trips[0]], problem.sign_off[trips[-1]]
    if signs_off - signs_on <= problem.limits.break_above:
        return 0
    central, offset = (signs_on + signs_off - length) // 2, NEVER
    for position in range(1, len(trips)):
        free = free_time(problem, trips[position - 1], trips[position])
        departure = problem.start[trips[position]]
        if free >= length:
            offset = min(offset, max(0, departure - free - central, central - (departure - length)))
    return offset
