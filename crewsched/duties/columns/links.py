"""The arcs of the time-space network in which a duty is a path.

A task links to the first departure that it can reach at each place, and joins the queue of the
departures there, so links grow with tasks x places rather than tasks squared (Kliewer, Mellouli and
Suhl, European Journal of Operational Research 175, 2006).
"""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Floats, Ints
from crewsched.compiled.records import Records
from crewsched.duties.problem import NEVER, Problem

DIRECT, AT_PLACE, OF_BUS = range(3)
"""The queues that a link can join: just the next task of its bus, all departures from a place, or
all later tasks of its bus, to which going back is cheaper than a change."""


class Links(NamedTuple):
    """The number of tasks stands for no task."""

    first: Ints
    """Of each task, and then the end of the last one's. Direct links come before the others."""
    queue: Ints
    cost: Floats
    deadhead: Ints
    is_change: Flags
    busy: Ints
    """Per link and class of gap, the least time on it that cannot be time off. The last class
    stands for all that are long enough to be."""
    target: Ints
    """Per link and class of gap, the first departure in reach."""
    following: Ints
    """Per queue and task, the next departure in that queue."""


def build_links(problem: Problem, classes: Records) -> Links:
    gaps, is_detour = classes["shortest"], classes["is_detour"]
    size, start, exits = problem.size, problem.start, problem.tasks["exit"]
    transfers, entries = problem.transfers, problem.tasks["entry"]
    latest, departs = start + problem.resource_bounds.longest_spread, np.append(start, NEVER)
    following, found = np.full((2 + transfers.same_bus_is_cheaper, size), size), []

    def link(
        queue: int, departures: Ints, senders: Ints, least: Ints, time: Ints, cost: Floats
    ) -> None:
        following[queue, departures[:-1]] = departures[1:]
        ready = problem.end[senders, None] + way(
            senders, transfers.detour_to[departures].min(), time
        )
        reached = start[departures].searchsorted(ready + np.maximum(gaps, least[:, None]))
        add(queue, senders, np.append(departures, size)[reached], time, cost)

    def way(senders: Ints, last_half: Ints, time: Ints) -> Ints:
        """Per sender and class."""
        detour = transfers.detour_from[senders] + last_half
        longer: Ints = np.maximum(time[:, None], detour[:, None] * is_detour)
        return longer

    def add(queue: int, senders: Ints, targets: Ints, time: Ints, cost: Floats) -> None:
        useful = departs[targets[:, 0]] <= latest[senders]
        columns = senders, np.full(len(senders), queue), cost, time, targets
        found.append([column[useful] for column in columns])

    stay = np.arange(size).repeat(transfers.successors)
    onward = transfers.successor[stay] + np.arange(len(stay)) - stay.searchsorted(stay)
    at_once = np.zeros(len(stay), np.int64)
    free = (start[onward] - problem.end[stay])[:, None]
    fits = free - way(stay, transfers.detour_to[onward], at_once) >= gaps
    add(DIRECT, stay, np.where(fits, onward[:, None], size), at_once, np.zeros(len(stay)))
    leave, board = np.flatnonzero(transfers.may_leave), np.flatnonzero(transfers.may_board)
    for entry in np.unique(entries[board]):
        senders = leave[problem.connections["time"][exits[leave], entry] < NEVER]
        connections = exits[senders], entry
        time = problem.connections["time"][connections]
        departures = board[entries[board] == entry]
        least = np.maximum(transfers.least_free[connections], transfers.recovery[senders])
        link(AT_PLACE, departures, senders, least, time, transfers.cost[connections])
    for bus in np.unique(transfers.bus[board]) if transfers.same_bus_is_cheaper else ():
        senders, departures = (tasks[transfers.bus[tasks] == bus] for tasks in (leave, board))
        nothing = np.zeros(len(senders), np.int64)
        link(OF_BUS, departures, senders, nothing, nothing, nothing.astype(float))

    columns = [np.concatenate(column) for column in zip(*found, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    senders, queue, cost, time, target = (column[order] for column in columns)
    leaves_bus = problem.connections["is_change"][exits[senders], 0]
    shortest_off = problem.resource_bounds.shortest_off
    short = target[:, : gaps.searchsorted(shortest_off) * (shortest_off < NEVER) + 1]
    free = departs[short] - (problem.end[senders] + time)[:, None]
    return Links(
        first=senders.searchsorted(np.arange(size + 1)),
        queue=queue,
        cost=cost,
        deadhead=time * ~leaves_bus,
        is_change=leaves_bus & (queue != DIRECT),
        busy=time[:, None] + free * (free < shortest_off),
        target=target,
        following=following,
    )
