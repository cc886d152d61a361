"""Simulated annealing over exchanges: covers leftover tasks, empties duties and lowers cost."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Flags, Floats, inline, kernel
from crewsched.deadline import Deadline
from crewsched.duties.local.car_pool import CarPool, car_pool, rebook, take_back
from crewsched.duties.local.exchange import Board, adopt, drafted, propose, set_up
from crewsched.duties.local.tallies import (
    Tally,
    assess,
    energy_of,
    lost_tasks,
    set_side_duals,
    shift_loads,
    shifted,
)
from crewsched.duties.plan import Plan, Rows, make_plan
from crewsched.duties.problem import ILLEGAL, NO_GROUP, Duties, Problem
from crewsched.duties.tuning import Cooling


class Annealing(NamedTuple):
    """The settings of one run."""

    cooling: Cooling
    moves: int
    cost_scale: float
    token_side_duals: Floats
    """This and the scale are the problem's properties, which a kernel cannot call."""
    cars: CarPool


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
    best = Rows(board.rows.tasks.copy(), board.rows.length.copy())
    cars = car_pool(problem, board.rows)
    annealing = Annealing(cooling, moves, problem.cost_scale, problem.token_side_duals, cars)
    _anneal(problem, board, best, annealing, rng, deadline.alarm)
    return make_plan(problem, best.unpack())


@kernel
def _anneal(
    problem: Problem, board: Board, best: Rows, annealing: Annealing, rng: Generator, alarm: Flags
) -> None:
    """`best` begins as a copy of the board's rows, and ends as the best that they have been."""
    cooling, moves, scale, token_side_duals, cars = annealing
    tasks, length = board.rows
    total = nothing = Tally(0, 0, 0.0, 0.0)
    tallies, groups = [nothing] * len(length), np.full(len(length), NO_GROUP)
    loads = np.zeros(len(problem.quotas), np.int64)
    side_duals, duties = token_side_duals.copy(), 0
    for held in length:
        duties += held > 0
    # Each duty takes its cheapest type, and then another if the quotas need that.
    for minds_quotas in (False, True):
        for row in range(len(length)):
            if minds_quotas:
                set_side_duals(
                    problem, side_duals, token_side_duals, loads, groups[row], duties, scale
                )
            tally, group = assess(problem, tasks[row, : length[row]], side_duals, True)
            total = shifted(total, tallies[row], tally)
            shift_loads(problem, loads, groups[row], group)
            tallies[row], groups[row] = tally, group
            rebook(problem, cars, row, tasks[row, : length[row]], group)
    lost = lost_tasks(problem, total, loads, cars.lacking[0])
    energy, best_rank = energy_of(problem, total, lost, cooling, scale), _rank(problem, total, lost)
    changed, is_changed = [0][:0], np.zeros(len(length), np.bool_)  # rows that differ from `best`
    temperature, decay = cooling.hot, (cooling.cold / cooling.hot) ** (1 / max(1, moves))
    for _ in range(moves):
        if alarm[0] or (cooling.stop_once_covered and best_rank[0] == 0):
            break
        temperature *= decay
        giver, taker = propose(problem, board, rng)
        if taker < 0:
            continue
        set_side_duals(
            problem, side_duals, token_side_duals, loads, groups[taker], total.duties, scale
        )
        taken, taken_group = assess(problem, drafted(board, 1), side_duals, False)
        if taken.cost == ILLEGAL:
            continue
        set_side_duals(
            problem, side_duals, token_side_duals, loads, groups[giver], total.duties, scale
        )
        given, given_group = assess(problem, drafted(board, 0), side_duals, False)
        if given.cost == ILLEGAL:
            continue
        after = shifted(shifted(total, tallies[giver], given), tallies[taker], taken)
        shift_loads(problem, loads, groups[giver], given_group)
        shift_loads(problem, loads, groups[taker], taken_group)
        rebook(problem, cars, giver, drafted(board, 0), given_group)
        rebook(problem, cars, taker, drafted(board, 1), taken_group)
        lost = lost_tasks(problem, after, loads, cars.lacking[0])
        rise = energy_of(problem, after, lost, cooling, scale) - energy
        if rise > 0 and rise > -temperature * np.log(rng.random()):
            shift_loads(problem, loads, given_group, groups[giver])
            shift_loads(problem, loads, taken_group, groups[taker])
            take_back(cars, giver)
            take_back(cars, taker)
            continue
        adopt(board, 0, giver)
        adopt(board, 1, taker)
        tallies[giver], tallies[taker], total = given, taken, after
        groups[giver], groups[taker] = given_group, taken_group
        energy = energy_of(problem, total, lost, cooling, scale)
        for row in (giver, taker):
            if not is_changed[row]:
                changed.append(row)
                is_changed[row] = True
        if _rank(problem, total, lost) < best_rank:
            best_rank = _rank(problem, total, lost)
            while changed:
                row = changed.pop()
                is_changed[row] = False
                _copy(board.rows, best, row)


@inline
def _rank(problem: Problem, total: Tally, lost: float) -> tuple[float, int, float]:
    return lost, problem.duties_first * total.duties, np.rint(total.cost * 1e6)


@inline
def _copy(source: Rows, target: Rows, row: int) -> None:
    target.length[row] = source.length[row]
    for position in range(source.length[row]):
        target.tasks[row, position] = source.tasks[row, position]
