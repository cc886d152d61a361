"""One option for each of many things, under limits on their sums: a small integer programme."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from crewsched.deadline import Deadline
from crewsched.linear.programme import Programme, Reals

SLIP = 1e-7
MOST_NODES = 2000
"""For each goal. It is work and not time, so that the answer repeats."""


class Option(NamedTuple):
    harm: int
    cost: float
    loads: Sequence[float]
    """What it adds to each sum. Those that it does not list get nothing."""


def best_assignment(
    options: Sequence[Sequence[Option]], limits: Sequence[float], deadline: Deadline | None = None
) -> list[int]:
    """The position of each thing's option. In order, it minimises the excess over the limits, the
    harm and the cost. If the time runs out, it is the best so far."""
    flat = [option for listed in options for option in listed]
    loads = np.zeros((len(flat), len(limits)))
    for row, option in zip(loads, flat, strict=True):
        row[: len(option.loads)] = option.loads
    firsts, most = [0, *accumulate(map(len, options))], np.array(limits, float) + SLIP / 100
    programme = Programme(mip_rel_gap=0.0, mip_abs_gap=SLIP, mip_max_nodes=MOST_NODES)
    things = np.repeat(programme.add_rows(len(options), 1, 1), np.diff(firsts))
    sums = programme.add_rows(len(limits), -math.inf, most)
    rows = np.column_stack([things, np.tile(sums, (len(flat), 1))])
    choices = programme.add_columns(np.zeros(len(flat)), rows, np.insert(loads, 0, 1, axis=1))
    programme.add_columns(np.zeros(len(limits)), sums[:, None], -1.0, most=math.inf)
    programme.require_whole(choices)

    unit = max((abs(option.cost) for option in flat), default=0) / 1000 or 1.0
    values, no_excess = _one_by_one(options, loads, most), np.zeros(len(limits))
    for goal in (
        np.append(np.zeros(len(flat)), np.ones(len(limits))),
        np.append([option.harm for option in flat], no_excess),
        np.append([option.cost / unit for option in flat], no_excess),
    ):
        programme.set_costs(goal)
        if (better := programme.solve(deadline, values).values) is not None:
            values = better
        programme.limit_sum(goal, float(goal @ values) + 100 * SLIP)
    return [int(of_thing.argmax()) for of_thing in np.split(values, firsts[1:])[:-1]]


def _one_by_one(options: Sequence[Sequence[Option]], loads: Reals, most: Reals) -> Reals:
    """A first solution, in which each thing takes the best that those before it leave."""
    values, room, first = np.zeros(len(loads)), most.copy(), 0
    for listed in options:
        excesses = (loads[first : first + len(listed)] - room).clip(0).sum(axis=1)
        ranks = [(excess, *option[:2]) for excess, option in zip(excesses, listed, strict=True)]
        values[chosen := first + ranks.index(min(ranks))] = 1
        room, first = room - loads[chosen], first + len(listed)
    return np.append(values, (-room).clip(0))
