"""Which duties each kind of roster may have. The quotas are kept in choosing the rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, inline
from crewsched.model.rosters import OFF, DatedDuty
from crewsched.rosters.rules.shared import Grid, shortfall
from crewsched.rules.roster import Kind, RosterRules
from crewsched.text import HOUR


class Limits(NamedTuple):
    may_have: Flags
    """Per kind and duty."""


def limits_of(rules: RosterRules, duties: Sequence[DatedDuty]) -> Limits:
    return Limits(np.array([[may_have(kind, duty) for duty in duties] for kind in rules.kinds]))


def may_have(kind: Kind, duty: DatedDuty) -> bool:
    keys = kind.keys
    least_s, most_s = (
        round(h * HOUR) for h in (keys.min_duty_hours or 0, keys.max_duty_hours or 168)
    )
    is_of_type = not keys.duty_types or duty.duty_type in keys.duty_types
    return is_of_type and least_s <= duty.paid_s <= min(most_s, kind.most_paid_s)


@inline
def faults(limits: Limits, grid: Grid, row: int) -> int:
    wrong = 0
    for day in range(7):
        duty = grid.cells[row, day]
        wrong += duty != OFF and not limits.may_have[grid.kind[row], duty]
    return wrong * shortfall(HOUR)
