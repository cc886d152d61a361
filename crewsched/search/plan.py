"""A legal set of duties with its standing, as the stages of a search hand it to each other."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crewsched.search.compiled import Flags, Floats, Ints, kernel
from crewsched.search.duty import ILLEGAL, finish, read
from crewsched.search.problem import Duties, Problem


class Rows(NamedTuple):
    """Duties as kernels take them: duty `d` is `trips[d, :length[d]]`."""

    trips: Ints
    length: Ints

    def unpack(self) -> Duties:
        used = np.flatnonzero(self.length)
        rows = zip(self.trips[used].tolist(), self.length[used].tolist(), strict=True)
        return [tuple(row[:length]) for row, length in rows]


@dataclass(frozen=True)
class Plan:
    """Legal duties that share no trip, in order of their first trips."""

    duties: Duties
    unassigned: int
    cost: float
    splits: int
    rank: tuple[int, int, float]
    """The objective: lower is better."""


def pack(duties: Sequence[Sequence[int]], slots: int = 0, width: int = 1) -> Rows:
    """Rows for these duties, with room for at least `slots` duties of `width` trips."""
    width = max([width, *map(len, duties)])
    slots = max(slots, len(duties))
    rows = Rows(np.zeros((slots, width), np.int64), np.zeros(slots, np.int64))
    for index, duty in enumerate(duties):
        rows.trips[index, : len(duty)] = duty
        rows.length[index] = len(duty)
    return rows


def make_plan(problem: Problem, duties: Iterable[Sequence[int]]) -> Plan:
    """A plan of the legal ones among `duties`, less the smallest of any that exceed a cap."""
    listed = sorted((tuple(duty) for duty in duties), key=lambda duty: (-len(duty), duty))
    cost, split = price_rows(problem, pack(listed))
    keep = cost < ILLEGAL
    keep &= np.cumsum(keep) <= problem.limits.max_duties
    while (keep & split).sum() > problem.limits.max_split_share * keep.sum() + 1e-9:
        keep[np.flatnonzero(keep & split)[-1]] = False
    kept = sorted(listed[index] for index in np.flatnonzero(keep))
    unassigned, total = problem.size - sum(map(len, kept)), float(cost[keep].sum())
    # Rounded, so that sums taken in another order compare as equal.
    rank = (
        unassigned,
        len(kept) * problem.tariff.duties_first,
        round(total / problem.cost_scale, 8),
    )
    return Plan(kept, unassigned, total, int(split[keep].sum()), rank)


def uncovered(problem: Problem, duties: Duties) -> list[int]:
    covered = {trip for duty in duties for trip in duty}
    return [trip for trip in range(problem.size) if trip not in covered]


@kernel
def price_rows(problem: Problem, rows: Rows) -> tuple[Floats, Flags]:
    """Each duty's cost, or ILLEGAL, and whether it is split."""
    cost, split = np.empty(len(rows.length)), np.empty(len(rows.length), np.bool_)
    for duty in range(len(rows.length)):
        tally = read(problem, rows.trips[duty, : rows.length[duty]])
        cost[duty], split[duty] = finish(problem, tally), tally.split > 0
    return cost, split
