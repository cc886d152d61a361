"""Days on and days off in a row."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Ints, inline
from crewsched.rosters.rules.shared import (
    A_DAY_TOO_MANY,
    NO_LIMIT,
    Grid,
    is_off,
    next_run,
    run_from,
    shortfall,
    stretch_faults,
)
from crewsched.rules.roster import Kind, RosterRules


class Limits(NamedTuple):
    works: Ints
    """1 for each duty, and then 0 for a day off."""
    fewest: Ints
    most: Ints
    """Per kind: days off in a row, and days on."""
    together: Ints


def limits_of(rules: RosterRules, duties: int) -> Limits:
    both = [(kind.days_off, kind.days_on) for kind in rules.kinds]
    return Limits(
        np.array([1] * duties + [0]),
        np.array([[least for least, _ in of_kind] for of_kind in both]),
        np.array([[most or NO_LIMIT for _, most in of_kind] for of_kind in both]),
        np.array([kind.days_off_together for kind in rules.kinds]),
    )


def shape_weeks(kind: Kind) -> bool:
    """Whether they ask for more than a limit on the days in a row."""
    return (kind.days_on[0], kind.days_off) != (1, (1, None)) or kind.days_off_together > 0


@inline
def faults(limits: Limits, grid: Grid, row: int) -> int:
    kind = grid.kind[row]
    lacking = limits.together[kind]
    for day in range(7 if lacking else 0):
        if is_off(grid, row, day):
            lacking = min(lacking, limits.together[kind] - run_from(grid, limits.works, row, day))
    in_a_row = stretch_faults(grid, limits.works, limits.fewest, limits.most, kind, row)
    return in_a_row + shortfall(lacking * A_DAY_TOO_MANY)


class State(NamedTuple):
    works: bool
    run: int = 1
    is_rested: bool = True
    """Whether this week has had its days off together."""
    owed: int = 0
    """Days off with which the next week must begin, to complete those of this one."""


def advance(kind: Kind, state: State, works: bool, weekday: int) -> State | None:
    together, is_rested, owed = kind.days_off_together, state.is_rested, state.owed
    limits = kind.days_on if state.works else kind.days_off
    run = next_run(state.run, works == state.works, limits, together * (not works))
    if run is None or (works and owed):
        return None
    is_rested = is_rested or (not works and min(run, weekday + 1) >= together)
    if weekday < 6:
        return State(works, run, is_rested, max(0, owed - 1))
    if works and not is_rested:
        return None
    return State(works, run, not together, 0 if is_rested else together - run)
