"""The days and the hours of a week, and what it is paid beyond its duties' wages."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Ints, inline
from crewsched.model.rosters import OFF, DatedDuty
from crewsched.rosters.rules.shared import Duties, Grid, shortfall
from crewsched.rules.roster import RosterRules
from crewsched.text import DAY, HOUR

FEWEST_DAYS, MOST_DAYS, MOST_PAID, GUARANTEED = range(4)


class Limits(NamedTuple):
    of_kinds: Ints
    """Per kind, the four above."""
    plain: Ints
    """Per duty, its paid time that is not overtime already."""
    overtime_after: int
    premium: float


def limits_of(rules: RosterRules, duties: Sequence[DatedDuty]) -> Limits:
    of_kinds = [
        (kind.working_days[0], kind.working_days[-1], kind.most_paid_s, kind.guaranteed_s)
        for kind in rules.kinds
    ]
    plain, after = [d.paid_s - d.overtime_s for d in duties], rules.overtime_after_weekly_hours
    after_s = 14 * DAY if after is None else round(after * HOUR)
    return Limits(
        np.array(of_kinds), np.array(plain), after_s, float(rules.weekly_overtime_premium)
    )


@inline
def worked(duties: Duties, grid: Grid, row: int) -> tuple[int, int]:
    """The days, and the paid time."""
    days = paid = 0
    for day in range(7):
        duty = grid.cells[row, day]
        if duty != OFF:
            days, paid = days + 1, paid + duties.paid[duty]
    return days, paid


@inline
def faults(limits: Limits, kind: int, days: int, paid: int) -> int:
    beyond = max(days - limits.of_kinds[kind, MOST_DAYS], limits.of_kinds[kind, FEWEST_DAYS] - days)
    return shortfall(beyond * 6 * HOUR) + shortfall(paid - limits.of_kinds[kind, MOST_PAID])


@inline
def extra_pay(limits: Limits, grid: Grid, row: int, paid: int) -> float:
    """In hours at the basic rate."""
    plain = 0
    for day in range(7):
        duty = grid.cells[row, day]
        if duty != OFF:
            plain += limits.plain[duty]
    made_up = max(0, limits.of_kinds[grid.kind[row], GUARANTEED] - paid)
    return float(made_up + limits.premium * max(0, plain - limits.overtime_after)) / HOUR
