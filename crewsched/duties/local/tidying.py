"""Among equally cheap schedules, prefer breaks near the middle and evenly loaded duties."""

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Flags, Ints, kernel, step
from crewsched.deadline import Deadline
from crewsched.duties.label import appraise_as, ends, free_time, legal_cost
from crewsched.duties.local.exchange import Board, adopt, drafted, propose, set_up
from crewsched.duties.problem import ILLEGAL, NEVER, Duties, Problem, type_of
from crewsched.duties.tuning import DUTIES_NEAR_A_TASK, TIDYING_MOVES_PER_PAIR
from crewsched.text import HOUR


def tidy(
    problem: Problem, groups: dict[tuple[int, ...], int], rng: Generator, deadline: Deadline
) -> Duties:
    """The tasks of these duties in as many legal ones, at no more cost. Each keeps its type, and
    together they use no more of any quota."""
    duties, tasks = list(groups), sorted(task for duty in groups for task in duty)
    if len(duties) < 2:
        return duties
    subproblem, position = problem.only(tasks), {task: index for index, task in enumerate(tasks)}
    board = set_up(subproblem, [tuple(position[task] for task in duty) for duty in duties])
    types = type_of(np.array(list(groups.values())))
    moves = TIDYING_MOVES_PER_PAIR * problem.size * min(len(duties), DUTIES_NEAR_A_TASK)
    _tidy(subproblem, board, types, 1e-9 * problem.cost_scale, moves, rng, deadline.alarm)
    return [tuple(tasks[index] for index in duty) for duty in board.rows.unpack()]


@kernel
def _tidy(
    problem: Problem,
    board: Board,
    types: Ints,
    slip: float,
    moves: int,
    rng: Generator,
    alarm: Flags,
) -> None:
    tasks, length = board.rows
    for _ in range(moves):
        if alarm[0]:
            break
        giver, taker = propose(problem, board, rng)
        if taker < 0 or not length[taker] or not board.draft.length[0]:
            continue
        pair = types[giver], types[taker]
        cost, groups, awkwardness = _rate(problem, pair, (drafted(board, 0), drafted(board, 1)))
        if cost == ILLEGAL:
            continue
        old = _rate(problem, pair, (tasks[giver, : length[giver]], tasks[taker, : length[taker]]))
        no_worse = cost < old[0] - slip or (cost <= old[0] + slip and awkwardness <= old[2])
        if no_worse and groups <= old[1]:
            adopt(board, 0, giver)
            adopt(board, 1, taker)


@step
def _rate(
    problem: Problem, types: tuple[int, int], duties: tuple[Ints, Ints]
) -> tuple[float, int, float]:
    """Two duties' cost, sum of groups, and awkwardness. Squared driving is least when the load is
    even and the deadheads short."""
    cost, groups, awkwardness = 0.0, 0, 0.0
    for side in range(2):
        duty = appraise_as(problem, types[side], duties[side])
        cost += legal_cost(duty)
        if cost == ILLEGAL:
            break
        groups += duty.group
        offset = _pause_offset(problem, types[side], duties[side])
        awkwardness += (duty.driving / HOUR) ** 2 + (offset / HOUR) ** 2
    return cost, groups, np.round(awkwardness, 9)


@step
def _pause_offset(problem: Problem, duty_type: int, tasks: Ints) -> int:
    """How far from the middle of the duty its pause has to be."""
    length = problem.resource_bounds.pause
    signs_on, signs_off = ends(problem, duty_type, tasks[0], tasks[-1])
    if signs_off - signs_on <= problem.resource_bounds.pause_above:
        return 0
    central, offset = (signs_on + signs_off - length) // 2, NEVER
    for position in range(1, len(tasks)):
        free = free_time(problem, tasks[position - 1], tasks[position])
        departure = problem.tasks[tasks[position]].start
        if free >= length:
            offset = min(offset, max(0, departure - free - central, central - (departure - length)))
    return offset
