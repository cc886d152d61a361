"""The arcs of the time-space network in which a duty is a path.

A task links to the first departure that it can reach at each place, and joins the queue of the
departures there, so links grow with tasks x places rather than tasks squared (Kliewer, Mellouli and
Suhl, European Journal of Operational Research 175, 2006).
"""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, Ints
from crewsched.compiled.lanes import ROUNDING, Singles
from crewsched.duties.problem import NEVER, Problem

DIRECT, AT_PLACE, OF_BUS = range(3)
"""The queues that a link can join: just the next task of its bus, all departures from a place, or
all later tasks of its bus, to which going back is cheaper than a change."""


class Links(NamedTuple):
    """The number of tasks stands for no task."""

    first: Ints
    """Of each task, and then the end of the last one's. A direct link comes before the others."""
    queue: Ints
    cost: Singles
    target: Ints
    """Per link and class of gap, the first departure in reach."""
    following: Ints
    """Per queue and task, the next departure in that queue."""


def build_links(problem: Problem, gaps: Ints) -> Links:
    """`gaps` has the shortest gap of each class."""
    size, start, exits = problem.size, problem.start, problem.tasks["exit"]
    transfers, entries = problem.transfers, problem.tasks["entry"]
    latest, departs = start + problem.resource_bounds.longest_spread, np.append(start, NEVER)
    following, found = np.full((2 + transfers.same_bus_is_cheaper, size), size), []

    def link(
        queue: int, departures: Ints, senders: Ints, least: Ints, ready: Ints, cost: Floats
    ) -> None:
        following[queue, departures[:-1]] = departures[1:]
        reached = start[departures].searchsorted(ready[:, None] + np.maximum(gaps, least[:, None]))
        add(queue, senders, np.append(departures, size)[reached], cost)

    def add(queue: int, senders: Ints, targets: Ints, cost: Floats) -> None:
        useful = departs[targets[:, 0]] <= latest[senders]
        found.append((senders[useful], np.full(useful.sum(), queue), cost[useful], targets[useful]))

    stay = np.flatnonzero(transfers.successor < size)
    free = start[transfers.successor[stay]] - problem.end[stay]
    targets = np.where(free[:, None] >= gaps, transfers.successor[stay, None], size)
    add(DIRECT, stay, targets, np.zeros(len(stay)))
    leave, board = np.flatnonzero(transfers.may_leave), np.flatnonzero(transfers.may_board)
    for entry in np.unique(entries[board]):
        senders = leave[problem.connections["time"][exits[leave], entry] < NEVER]
        connections = exits[senders], entry
        ready = problem.end[senders] + problem.connections["time"][connections]
        departures = board[entries[board] == entry]
        least = np.maximum(transfers.least_free[connections], transfers.recovery[senders])
        link(AT_PLACE, departures, senders, least, ready, transfers.cost[connections])
    for bus in np.unique(transfers.bus[board]) if transfers.same_bus_is_cheaper else ():
        senders, departures = (tasks[transfers.bus[tasks] == bus] for tasks in (leave, board))
        nothing = np.zeros(len(senders), np.int64)
        link(OF_BUS, departures, senders, nothing, problem.end[senders], nothing.astype(float))

    senders, queue, cost, target = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(senders, kind="stable")
    first = np.searchsorted(senders[order], np.arange(size + 1))
    cost = (cost - ROUNDING * np.abs(cost)).astype(np.float32)
    return Links(first, queue[order], cost[order], target[order], following)
