"""An earlier week's rosters, with today's duties put where they were."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crewsched.model.matching import one_to_one
from crewsched.model.rosters import OFF, DatedDuty, Roster
from crewsched.rules.roster import Kind
from crewsched.text import HOUR

SAME_DUTY_WITHIN_S = HOUR
"""A duty of the same id that moves further is another duty to its crew."""

Grid = NDArray[np.int64]


class WarmStart(NamedTuple):
    """Per crew and day of the week."""

    grid: Grid
    """Every duty, on the earlier crews and on as many more as some day needs."""
    usual_duty: Grid
    usual_start: Grid


def in_rows(
    rosters: Sequence[Roster], kinds: Sequence[Kind], part_timers: int
) -> tuple[list[Roster], list[int]]:
    """Kind by kind and in the order of rotation, each with its kind's position. The commonest
    full-time kind is last, so that new crews can join it. `part_timers` are those on offer where
    the rules list no kinds, and blanks stand for those of them that are not in use."""
    names, of_kinds = [kind.name for kind in kinds], defaultdict[int, list[Roster]](list)
    for roster in rosters:
        is_on_offer = roster.part_time and len(of_kinds[1]) < part_timers
        named = names.index(roster.kind) if roster.kind in names else 0
        of_kinds[named if names[0] else int(is_on_offer)].append(roster)
    of_kinds[1] += [Roster("", (), True)] * (part_timers - len(of_kinds[1]))
    order = sorted(range(len(kinds)), key=lambda at: (not kinds[at].part_time, len(of_kinds[at])))
    rows = [(roster, at) for at in order for roster in _in_turn(of_kinds[at])]
    if not of_kinds[order[-1]]:
        rows.append((Roster("", ()), order[-1]))
    return [roster for roster, _ in rows], [at for _, at in rows]


def _in_turn(rosters: list[Roster]) -> list[Roster]:
    waiting, rows = {roster.id: roster for roster in rosters if roster.id}, list[Roster]()
    while waiting:
        following = rows[-1].followed_by if rows else None
        rows.append(waiting.pop(following if following in waiting else next(iter(waiting))))
    return rows + [roster for roster in rosters if not roster.id]


def warm_start(rows: Sequence[Roster], duties: Sequence[DatedDuty], dawns: list[int]) -> WarmStart:
    of_days, had = defaultdict(list), defaultdict[int, dict[int, DatedDuty]](dict)
    for number, duty in enumerate(duties):
        of_days[duty.date.weekday()].append(number)
    grid = np.full((max(len(rows), *map(len, of_days.values())), 7), OFF)
    usual_duty, usual_start = np.full((2, len(rows), 7), OFF)
    for row, roster in enumerate(rows):
        for duty in roster.duties:
            day = duty.date.weekday()
            had[day][row], usual_start[row, day] = duty, max(0, dawns[day] + duty.start_s)
    for day, numbers in of_days.items():
        same = _same_duties(had[day], {number: duties[number] for number in numbers})
        grid[list(same), day] = usual_duty[list(same), day] = list(same.values())
    for day, numbers in of_days.items():
        left = sorted(set(numbers).difference(grid[:, day].tolist()))
        bereft = [row for row in had[day] if grid[row, day] == OFF]
        starts = np.array([duties[number].start_s for number in left], np.int64)
        apart = np.abs(starts[:, None] - [had[day][row].start_s for row in bereft])
        nearest_first = np.argsort(apart, axis=None, kind="stable").tolist()
        for at, other in one_to_one(divmod(flat, len(bereft)) for flat in nearest_first).items():
            grid[bereft[other], day] = left[at]
        left = sorted(set(left).difference(grid[:, day].tolist()))
        free = np.flatnonzero(grid[:, day] == OFF)
        lightest = free[np.argsort((grid[free] != OFF).sum(axis=1), kind="stable")]
        grid[lightest[: len(left)], day] = left
    return WarmStart(grid, usual_duty, usual_start)


def _same_duties(had: dict[int, DatedDuty], today: dict[int, DatedDuty]) -> dict[int, int]:
    """By row: the duty of the same name, or else one of the same times."""
    same: dict[int, int] = {}
    for fields in (("line", "duty_id"), ("start_s", "end_s")):
        taken, by_key = set(same.values()), defaultdict(list)
        for number in (number for number in today if number not in taken):
            by_key[*(getattr(today[number], name) for name in fields)].append(number)
        for row, duty in had.items():
            rivals = by_key[*(getattr(duty, name) for name in fields)]
            is_near = rivals and abs(today[rivals[-1]].start_s - duty.start_s) <= SAME_DUTY_WITHIN_S
            if row not in same and is_near:
                same[row] = rivals.pop()
    return same
