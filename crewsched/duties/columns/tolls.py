"""Limits on what a duty adds up, which the sweep's layers miss, or see only roughly.

The sweep charges a toll on each, and refunds that on the whole limit. No legal duty is dearer for
it, so the bounds hold under any tolls, and the master sets those that make them tight. This is the
Lagrangian relaxation of Handler and Zang, Networks 10 (1980).
"""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, inline
from crewsched.duties.columns.links import Links
from crewsched.duties.label import Label, pulls, used
from crewsched.duties.problem import NEVER, Problem
from crewsched.text import HOUR


class Usage(NamedTuple):
    """What there are tolls on. Times are hours, so that the tolls are of a size."""

    driving: float
    busy: float
    """All time but the gaps that are long enough to be unpaid, or a rest. The layers round each of
    those up, so without this a path of many short rests would seem far better than it is."""


TOLLS = len(Usage._fields)


def highest_tolls(problem: Problem) -> Floats:
    """A duty that is busier than its ending allows may be legal after all, at more pay."""
    limits = problem.resource_bounds
    is_set = np.array([limits.most_driving, limits.shortest_off]) < NEVER
    return np.where(is_set, [np.inf, HOUR * limits.cost_per_work], 0)


@inline
def toll_on(tolls: Floats, usage: Usage) -> float:
    toll: float = tolls[0] * usage.driving + tolls[1] * usage.busy
    return toll


@inline
def together(one: Usage, other: Usage) -> Usage:
    return Usage(one.driving + other.driving, one.busy + other.busy)


@inline
def of_task(problem: Problem, task: int) -> Usage:
    row = problem.tasks[task]
    return _usage(row.driving, row.end - row.start)


@inline
def of_link(links: Links, link: int, gap_class: int) -> Usage:
    busy = links.busy[np.uint64(link), np.uint64(min(gap_class, links.busy.shape[1] - 1))]
    return _usage(links.deadhead[np.uint64(link)], busy)


@inline
def link_cost(links: Links, tolls: Floats, link: int, gap_class: int) -> float:
    cost: float = links.cost[np.uint64(link)] + toll_on(tolls, of_link(links, link, gap_class))
    return cost


@inline
def of_ending(problem: Problem, duty_type: int, task: int) -> Usage:
    """With the refund on the clock's time. The time off that an ending needs is in the network."""
    return _usage(pulls(problem, duty_type, task)[1], -problem.tasks[task].end)


@inline
def so_far(problem: Problem, label: Label) -> Usage:
    """With the other refunds. All the day up to now counts as busy, but for its time off."""
    limits, (driving, time_off) = problem.resource_bounds, used(problem, label)
    return _usage(
        (driving - limits.most_driving) * (limits.most_driving < NEVER),
        problem.tasks[label.last].end - time_off,
    )


@inline
def _usage(driving: int, busy: int) -> Usage:
    return Usage(driving * (1 / HOUR), busy * (1 / HOUR))
