"""How few full-time crews can work a week's duties, with the help of the part-time ones."""

import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from crewsched.linear.programme import Programme
from crewsched.model.peaks import most_at_once
from crewsched.model.rosters import DatedDuty
from crewsched.rules.roster import Kind, RosterRules
from crewsched.text import HOUR, MINUTE

MOST_ROUNDS = 100
SLIP = 1e-6


def fewest_full_time(duties: list[DatedDuty], rules: RosterRules, dawns: list[int]) -> int:
    """It counts on every part-time crew that the rules allow, so it holds for fewer too. Of several
    kinds, it takes the loosest limits."""
    full, part = ([k for k in rules.kinds if k.part_time == side] for side in (False, True))
    counts = (len(duties) if k.keys.max_count is None else k.keys.max_count for k in part)
    part_timers = sum(counts)
    if not full:
        return 0
    per_date, rest_s = Counter(duty.date for duty in duties), round(rules.min_rest_hours * HOUR)
    # A duty ties its crew up until the rest after it is over, and the week's end meets its start.
    tied_up = (
        (shift + duty.start_s, shift + duty.end_s + rest_s)
        for duty in duties
        for shift in (dawns[duty.date.weekday()], dawns[duty.date.weekday()] + dawns[7])
    )
    at_once = max(*per_date.values(), most_at_once(tied_up)) - part_timers
    days = min(max(kind.working_days[-1] for kind in rules.kinds), len(per_date))
    return max(0, at_once, _by_packing(duties, full, part, part_timers, days))


def _by_packing(
    duties: list[DatedDuty],
    full_time: list[Kind],
    part_time: list[Kind],
    part_timers: int,
    days: int,
) -> int:
    """Weeks as bins that hold so many duties and so many minutes. Put any prices on the duties,
    and no week is worth more than the dearest, so there are at least their sum over that. The
    prices come from the relaxation, by column generation."""
    sizes, wanted = np.unique([duty.paid_s // MINUTE for duty in duties], return_counts=True)
    full, part = (
        max((kind.most_paid_s for kind in kinds), default=0) // MINUTE
        for kinds in (full_time, part_time)
    )
    longest = max((kind.keys.max_duty_hours or 168 for kind in part_time), default=0)
    is_short = sizes * MINUTE <= round(longest * HOUR)
    programme = Programme()
    of_sizes = programme.add_rows(len(sizes), wanted, math.inf)
    rows = np.append(of_sizes, programme.add_rows(1, 0, part_timers))

    def add(weeks: list[NDArray[np.int64]], *, part_time: bool) -> None:
        for week in weeks:
            programme.add_columns(not part_time, rows, np.append(week, part_time), most=math.inf)

    add(list(np.eye(len(sizes), dtype=np.int64)), part_time=False)
    prices, bound = np.ones(len(sizes)), 0
    for _ in range(MOST_ROUNDS):
        dearest, weeks = _dearest_weeks(sizes, prices, days, full)
        add(weeks, part_time=False)
        left = float(prices @ wanted)
        if part_timers:
            dearest_part, weeks = _dearest_weeks(sizes, prices * is_short, days, part)
            add([week * is_short for week in weeks], part_time=True)
            left -= part_timers * dearest_part
        bound = max(bound, math.ceil(left / max(dearest, SLIP) - SLIP))
        if bound >= programme.solve().cost - SLIP:
            break
        prices = programme.duals[:-1].clip(0)
    return bound


def _dearest_weeks(
    sizes: NDArray[np.int64], prices: NDArray[np.float64], days: int, minutes: int
) -> tuple[float, list[NDArray[np.int64]]]:
    """What a week can be worth, and for each size, how many of each are in its dearest week."""
    room = np.arange(minutes + 1) - sizes[:, None]
    worth, choices = np.zeros(minutes + 1), []
    for _ in range(days):
        options = np.vstack([np.where(room >= 0, prices[:, None] + worth[room.clip(0)], 0), worth])
        worth = options.max(axis=0)
        choices.append(options.argmax(axis=0))
    weeks = []
    for first in np.flatnonzero((sizes <= minutes) & (prices > 0)):
        chosen, left = [first], minutes - sizes[first]
        for choice in reversed(choices[:-1]):
            if (best := choice[left]) < len(sizes) and sizes[best] <= left:
                chosen.append(best)
                left -= sizes[best]
        weeks.append(np.bincount(chosen, minlength=len(sizes)))
    return float(worth[-1]), weeks
