"""Annealing over swaps of days between two crews: to make every week legal, cheap, and then fair.

In a repair, weeks are kept near to what their crews had, in place of being made fair.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Floats, Ints, below, inline, kernel, step
from crewsched.model.rosters import DatedDuty
from crewsched.rosters import comfort
from crewsched.rosters.rules import hours, kinds, rests, shifts, stretches
from crewsched.rosters.rules.shared import Duties, Grid
from crewsched.rules.roster import RosterRules
from crewsched.text import HOUR

LEGAL, CHEAP, FAIR = range(3)
"""The goals. Each keeps what those before it have won."""
WHOLE_WEEK = 0b1111111
MOST_ROWS_TOUCHED = 8
SLIP = 1e-9


class Week(NamedTuple):
    duties: Duties
    hours: "hours.Limits"
    rests: "rests.Limits"
    stretches: "stretches.Limits"
    shifts: "shifts.Limits"
    kinds: "kinds.Limits"
    tastes: comfort.Tastes
    weighs_wages: bool
    sees_far: bool
    """Whether a row's faults can depend on more than itself and the next."""
    may_be_empty: bool
    """Whether a row that does not rotate may lose all its duties, and with them its crew."""


class Cooling(NamedTuple):
    goal: int
    hot: float
    cold: float


class Ratings(NamedTuple):
    """Per row."""

    faults: Ints
    extra_pay: Floats
    discomfort: Floats


def week_of(duties: Sequence[DatedDuty], rules: RosterRules, dawns: list[int]) -> Week:
    dawn = np.array([dawns[duty.date.weekday()] for duty in duties])
    start, end, paid = (
        np.array([getattr(duty, name) for duty in duties])
        for name in ("start_s", "end_s", "paid_s")
    )
    line, nobody = (
        np.unique([duty.line for duty in duties], return_inverse=True)[1],
        np.zeros((0, 7), np.int64),
    )
    has_long_runs = any((kind.days_on[1] or 0) > 7 for kind in rules.kinds)
    return Week(
        Duties(start + dawn, end + dawn, paid, dawns[7]),
        hours.limits_of(rules, duties),
        rests.limits_of(rules),
        stretches.limits_of(rules, len(duties)),
        shifts.limits_of(rules, duties),
        kinds.limits_of(rules, duties),
        comfort.Tastes(line, start > np.median(start), nobody, nobody, False),
        rules.weighs_wages,
        shape_weeks(rules) or has_long_runs or rules.reduced_weekly_rest_hours is not None,
        all(kind.min_count == kind.min_share == 0 and kind.max_share == 1 for kind in rules.kind),
    )


def shape_weeks(rules: RosterRules) -> bool:
    """Whether the rules leave so few orders of days that swaps alone would seldom find one."""
    return shifts.shape_weeks(rules) or any(map(stretches.shape_weeks, rules.kinds))


@kernel
def swap_days(week: Week, grid: Grid, moves: int, cooling: Cooling, rng: Generator) -> Ratings:
    """Changes the grid's cells towards one goal, and returns how its rows then stand."""
    crews, goal, is_repair, allowed = len(grid.cells), cooling.goal, week.tastes.is_repair, 0
    for row in range(crews):
        allowed += week.hours.of_kinds[grid.kind[row], hours.MOST_PAID]
    load = week.duties.paid.sum() / allowed
    now = Ratings(np.zeros(crews, np.int64), np.zeros(crews), np.zeros(crews))
    for row in range(crews):
        now.faults[row], now.extra_pay[row], now.discomfort[row] = _rate(
            week, grid, row, load, False
        )
    touched = np.zeros(MOST_ROWS_TOUCHED, np.int64)
    new = Ratings(np.zeros_like(touched), np.zeros(len(touched)), np.zeros(len(touched)))
    temperature, decay = cooling.hot, (cooling.cold / cooling.hot) ** (1 / max(1, moves))
    total, one = now.faults.sum(), 0
    for _ in range(moves):
        if goal == LEGAL and not total:
            break
        temperature *= decay
        if (
            not now.faults[one] or rng.random() < 0.1
        ):  # otherwise stay with a week that needs mending
            one = below(crews, rng)
        if is_repair and not (now.faults[one] if goal == LEGAL else now.discomfort[one]):
            continue
        reach = (crews >> below(7, rng)) + 2  # neighbours began with similar start times
        other = (one - reach + below(2 * reach, rng)) % crews
        rotates = grid.after[one] != one or grid.after[other] != other
        chosen = WHOLE_WEEK if rotates and rng.random() < 0.25 else _some_days(rng)
        _swap(grid.cells, one, other, chosen)
        rows, worse, dearer, rise = (
            _rows_touched(grid, one, other, week.sees_far, touched),
            0,
            0.0,
            0.0,
        )
        for at in range(rows):
            row = touched[at]
            new.faults[at], new.extra_pay[at], new.discomfort[at] = _rate(
                week, grid, row, load, goal != LEGAL
            )
            worse += new.faults[at] - now.faults[row]
            dearer += new.extra_pay[at] - now.extra_pay[row]
            rise += new.discomfort[at] - now.discomfort[row]
            if goal != LEGAL and worse:
                break
        is_allowed = goal == LEGAL or (not worse and (goal == CHEAP or dearer <= SLIP))
        if goal == LEGAL:
            rise = worse / HOUR + is_repair * rise / (2 * comfort.UPSET)
        elif goal == CHEAP:
            rise = dearer
        elif is_allowed and rotates and not is_repair:
            rise += _bunching_added(week.tastes, grid, one, other, chosen)
        if not is_allowed or (rise > 0 and rise > -temperature * np.log(rng.random())):
            _swap(grid.cells, one, other, chosen)
            continue
        for at in range(rows):
            row = touched[at]
            now.faults[row], now.extra_pay[row] = new.faults[at], new.extra_pay[at]
            now.discomfort[row] = new.discomfort[at]
        total += worse
    return now


@step
def _rate(
    week: Week, grid: Grid, row: int, load: float, any_fault_will_do: bool
) -> tuple[int, float, float]:
    """How far a week is from legal, its extra pay, and its discomfort. `load` is the share of its
    most hours that an average crew works."""
    kind, (days, paid) = grid.kind[row], hours.worked(week.duties, grid, row)
    faults, extra_pay = 0, 0.0
    if days:
        faults = hours.faults(week.hours, kind, days, paid)
        faults += rests.faults(week.rests, week.duties, grid, row)
        if not (faults and any_fault_will_do):
            faults += stretches.faults(week.stretches, grid, row) + kinds.faults(
                week.kinds, grid, row
            )
        if not (faults and any_fault_will_do):
            faults += shifts.faults(week.shifts, grid, row)
        extra_pay = hours.extra_pay(week.hours, grid, row, paid) if week.weighs_wages else 0.0
    elif grid.after[row] != row or not week.may_be_empty:
        faults = 6 * HOUR
    if faults and any_fault_will_do:
        return faults, 0.0, 0.0
    uneven_s = paid - load * week.hours.of_kinds[kind, hours.MOST_PAID]
    return faults, extra_pay, comfort.discomfort(week.tastes, week.duties, grid, row, uneven_s)


@inline
def _bunching_added(tastes: comfort.Tastes, grid: Grid, one: int, other: int, days: int) -> float:
    """By the swap that has just been made."""
    added = comfort.bunching(tastes, grid, one) + comfort.bunching(tastes, grid, other)
    _swap(grid.cells, one, other, days)
    added -= comfort.bunching(tastes, grid, one) + comfort.bunching(tastes, grid, other)
    _swap(grid.cells, one, other, days)
    return added


@inline
def _some_days(rng: Generator) -> int:
    """As bits: up to three in a row, and at times one more."""
    first, days = below(7, rng), 1 + below(3, rng)
    extra = below(7, rng) if rng.random() < 0.3 else first
    chosen = (((1 << days) - 1) << first) | (1 << extra)
    return chosen | chosen >> 7


@inline
def _rows_touched(grid: Grid, one: int, other: int, sees_far: bool, rows: Ints) -> int:
    """Lists the two, and those whose faults can depend on them. Returns how many that makes."""
    rows[0] = one
    found = _listed(rows, 1, other)
    for row in (one, other):
        found = _listed(rows, found, grid.before[row])
        if sees_far:
            found = _listed(
                rows, _listed(rows, found, grid.after[row]), grid.before[grid.before[row]]
            )
    return found


@inline
def _listed(rows: Ints, found: int, row: int) -> int:
    for at in range(found):
        if rows[at] == row:
            return found
    rows[found] = row
    return found + 1


@inline
def _swap(cells: Ints, one: int, other: int, days: int) -> None:
    for day in range(7):
        if days >> day & 1:
            cells[one, day], cells[other, day] = cells[other, day], cells[one, day]
