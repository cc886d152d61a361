"""Two sides' plans, date by date. A day type will not do: a pool's Friday has every line, where a
line's own is there only if it differs from its other weekdays."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from connectors.inputs.day_names import DAY_NAMES, WEEKDAY
from connectors.inputs.days import week_of
from connectors.outputs.comparison.sides import Plan


class LikeDays(NamedTuple):
    """Dates on which each side has the same plans."""

    name: str
    before: list[Plan]
    after: list[Plan]
    in_week: int
    """How many of them lie in the first week."""


def like_days(before: Sequence[Plan], after: Sequence[Plan]) -> list[LikeDays]:
    """Sides that share no week are compared by their first ones, Monday with Monday."""
    mondays = [{week_of(d)[0] for plan in side for d in plan.dates} for side in (before, after)]
    shared = sorted(mondays[0] & mondays[1])
    firsts = [min(side, default=dt.date.min) for side in mondays]
    weeks = [(monday, monday) for monday in shared] or [(firsts[0], firsts[1])]
    groups: dict[tuple[tuple[int, ...], ...], list[dt.date]] = defaultdict(list)
    for week in weeks:
        for day in range(7):
            dates = [monday + dt.timedelta(day) for monday in week]
            running = tuple(
                tuple(at for at, plan in enumerate(side) if date in plan.dates)
                for side, date in zip((before, after), dates, strict=True)
            )
            if any(running):
                groups[running].append(dates[1])
    first = week_of(weeks[0][1])
    days = [
        LikeDays(
            _name(dates, first),
            [before[at] for at in ones],
            [after[at] for at in others],
            sum(date in first for date in dates),
        )
        for (ones, others), dates in groups.items()
    ]
    for name in dict.fromkeys(plan.day_type for plan in (*before, *after) if not plan.dates):
        one, other = ([p for p in side if p.day_type == name] for side in (before, after))
        days.append(LikeDays(name, one, other, 1))
    return days


def _name(dates: list[dt.date], first: list[dt.date]) -> str:
    days = sorted({date.weekday() for date in dates})
    name = WEEKDAY if len(days) > 2 and days[-1] < 5 else ", ".join(DAY_NAMES[day] for day in days)
    return name if dates[0] in first else f"{name} {dates[0]}"
