"""Partial schedules, stored side by side in numbered slots."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, Ints, inline, step
from crewsched.duties.problem import NEVER, Duties, Problem

END = -1
UNPLACED = -2
NO_BREAK = -NEVER


class Individuals(NamedTuple):
    """The first index of every array is the slot. A duty is a chain of tasks from its `first`."""

    successor: Ints
    """Per task: the next in its duty, END or UNPLACED."""
    first: Ints
    last: Ints
    break_start: Ints
    """Per duty: when its break begins, or NO_BREAK."""
    duties: Ints
    loads: Ints
    """Per quota."""
    placed: Ints
    current_cost: Floats


def allocate(slots: int, problem: Problem) -> Individuals:
    per_task = (np.zeros((slots, problem.size), np.int64) for _ in range(4))
    successor, first, last, break_start = per_task
    duties, placed = np.zeros(slots, np.int64), np.zeros(slots, np.int64)
    loads = np.zeros((slots, len(problem.quotas)), np.int64)
    successor.fill(UNPLACED)
    return Individuals(successor, first, last, break_start, duties, loads, placed, np.zeros(slots))


def duties_of(individuals: Individuals, slot: int) -> Duties:
    successor = individuals.successor[slot].tolist()
    duties = []
    for first in individuals.first[slot, : individuals.duties[slot]].tolist():
        tasks = [first]
        while successor[tasks[-1]] != END:
            tasks.append(successor[tasks[-1]])
        duties.append(tuple(tasks))
    return duties


@step
def clear(individuals: Individuals, slot: int) -> None:
    individuals.successor[slot].fill(UNPLACED)
    individuals.loads[slot].fill(0)
    individuals.duties[slot] = individuals.placed[slot] = 0
    individuals.current_cost[slot] = 0.0


@step
def copy(individuals: Individuals, source: int, target: int) -> None:
    old, new = individuals.successor[source], individuals.successor[target]
    for task in range(len(old)):
        new[task] = old[task]
    for duty in range(individuals.duties[source]):
        move_duty(individuals, source, duty, target, duty)
    individuals.duties[target] = individuals.duties[source]
    for quota in range(individuals.loads.shape[1]):
        individuals.loads[target, quota] = individuals.loads[source, quota]
    individuals.placed[target] = individuals.placed[source]
    individuals.current_cost[target] = individuals.current_cost[source]


@inline
def move_duty(individuals: Individuals, slot: int, duty: int, to_slot: int, to_duty: int) -> None:
    individuals.first[to_slot, to_duty] = individuals.first[slot, duty]
    individuals.last[to_slot, to_duty] = individuals.last[slot, duty]
    individuals.break_start[to_slot, to_duty] = individuals.break_start[slot, duty]


@step
def same_schedule(individuals: Individuals, one: int, other: int) -> bool:
    mine, theirs = individuals.successor[one], individuals.successor[other]
    task = 0
    while task < len(mine) and mine[task] == theirs[task]:
        task += 1
    return task == len(mine)
