"""Shifts, their stretches and their order, and how far a week's start times lie apart.

A day's symbol is 0 if it is off, and otherwise the position of its shift, from 1.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Ints, inline
from crewsched.model.rosters import OFF, DatedDuty
from crewsched.rosters.rules.shared import (
    A_DAY_TOO_MANY,
    NO_LIMIT,
    Grid,
    duty_on,
    next_run,
    shortfall,
    stretch_faults,
)
from crewsched.rules.roster import Kind, RosterRules
from crewsched.rules.roster.shifts import DAY_OFF, LONGEST_SEQUENCE
from crewsched.text import MINUTE

ANY = -1
"""Pads a sequence, and stands for no limit on the range of starts."""


class Limits(NamedTuple):
    symbols: Ints
    """Of each duty, and then of a day off."""
    fewest: Ints
    most: Ints
    """Per kind and symbol, in a row."""
    forbidden: Ints
    has_order: bool
    clock: Ints
    """Per duty, when it starts in its own day."""
    widest_range: int


def limits_of(rules: RosterRules, duties: Sequence[DatedDuty]) -> Limits:
    in_a_row = [stretches_of(rules, kind) for kind in rules.kinds]
    padded = [(*one, *[ANY] * LONGEST_SEQUENCE)[:LONGEST_SEQUENCE] for one in sequences_of(rules)]
    widest = rules.max_start_range_minutes
    return Limits(
        np.array([*symbols_of(rules, duties), 0]),
        np.array([[least for least, _ in of_kind] for of_kind in in_a_row]),
        np.array([[most or NO_LIMIT for _, most in of_kind] for of_kind in in_a_row]),
        np.array(padded, np.int64).reshape(-1, LONGEST_SEQUENCE),
        shape_weeks(rules),
        np.array([duty.start_s for duty in duties]),
        ANY if widest is None else widest * MINUTE,
    )


def shape_weeks(rules: RosterRules) -> bool:
    limited = (one.min_days_in_a_row > 1 or one.max_days_in_a_row for one in rules.shift)
    return bool(rules.forbidden) or any(limited)


def symbols_of(rules: RosterRules, duties: Sequence[DatedDuty]) -> list[int]:
    names = _names(rules)
    return [names.index(rules.shift_of(duty.start_s)) if names[2:] else 1 for duty in duties]


def sequences_of(rules: RosterRules) -> list[tuple[int, ...]]:
    return [tuple(map(_names(rules).index, sequence)) for sequence in rules.sequences]


def stretches_of(rules: RosterRules, kind: Kind) -> list[tuple[int, int | None]]:
    """Per symbol, the fewest and the most in a row."""
    listed = [
        (1 if kind.part_time else shift.min_days_in_a_row, shift.max_days_in_a_row)
        for shift in rules.shift * shape_weeks(rules)
    ]
    return [(1, None), *(listed or [(1, None)])]


def _names(rules: RosterRules) -> list[str]:
    """Shifts that no rule tells apart are one."""
    return [DAY_OFF, *(shift.name for shift in rules.shift * shape_weeks(rules))]


@inline
def faults(limits: Limits, grid: Grid, row: int) -> int:
    total = 0
    if limits.widest_range != ANY:
        earliest, latest = 1 << 30, -(1 << 30)
        for day in range(7):
            duty = grid.cells[row, day]
            if duty != OFF:
                earliest, latest = (
                    min(earliest, limits.clock[duty]),
                    max(latest, limits.clock[duty]),
                )
        total += shortfall(latest - earliest - limits.widest_range)
    if limits.has_order:
        total += stretch_faults(
            grid, limits.symbols, limits.fewest, limits.most, grid.kind[row], row
        )
        for sequence in range(len(limits.forbidden)):
            for day in range(7):
                total += shortfall(A_DAY_TOO_MANY * _occurs(limits, sequence, grid, row, day))
    return total


@inline
def _occurs(limits: Limits, sequence: int, grid: Grid, row: int, day: int) -> bool:
    for ahead in range(LONGEST_SEQUENCE):
        symbol = limits.forbidden[sequence, ahead]
        if symbol != ANY and symbol != limits.symbols[duty_on(grid, row, day + ahead)]:
            return False
    return True


class State(NamedTuple):
    symbol: int
    run: int = 1
    begun: tuple[int, ...] = ()
    """The most of the last days that a forbidden sequence begins with."""


def advance(
    stretches: list[tuple[int, int | None]],
    forbidden: list[tuple[int, ...]],
    state: State,
    symbol: int,
) -> State | None:
    run, days = (
        next_run(state.run, symbol == state.symbol, stretches[state.symbol]),
        (*state.begun, symbol),
    )
    endings = [days[first:] for first in range(len(days))]
    if run is None or any(ending in forbidden for ending in endings):
        return None
    begun = (end for end in endings if any(one[: len(end)] == end for one in forbidden))
    return State(symbol, run, next(begun, ()))
