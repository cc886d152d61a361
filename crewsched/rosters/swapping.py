"""Annealing over swaps of days between two crews: first to make every week legal, then fair.

In a repair, weeks are kept near to what their crews had, in place of being made fair.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Flags, Ints, below, inline, kernel, step
from crewsched.rosters.model import OFF, DatedDuty
from crewsched.rules.roster import RosterRules
from crewsched.text import DAY, HOUR

# What a crew minds, against an hour's difference from the average pay, squared.
START_SHIFT_PER_HOUR = 2.0
SEPARATE_DAYS_OFF = 6.0
CHANGE_OF_LINE = 0.6
# In a rotation, for two rows near each other that both have a free weekend, or both start late.
BUNCHED_WEEKENDS, BUNCHED_LATES, ROWS_NEAR = 6.0, 3.0, 4
# In a repair: for another duty, each hour of another start, and a day off gained or lost. A crew is
# upset once, however many of its days off change or of its starts move far.
OTHER_DUTY, OTHER_START_PER_HOUR, OTHER_DAY_OFF, UPSET, FAR_S = 0.5, 0.2, 0.7, 5.0, HOUR // 2
SATURDAY, SUNDAY, WHOLE_WEEK = 5, 6, 0b1111111


class Week(NamedTuple):
    """Per duty, in seconds from the start of Monday; then the rules."""

    start: Ints
    end: Ints
    paid: Ints
    line: Ints
    is_late: Flags
    min_rest: int
    weekly_rest: int
    max_paid: int
    max_days: int
    longest_run: int
    length: int
    rotates: bool
    part_timers: int
    """They have the first rows, which never rotate."""
    part_time_paid: int
    part_time_duty: int
    usual_duty: Ints
    usual_start: Ints
    """In a repair, per crew and day: today's duty that it had, and when it started. OFF where it
    had none. Crews that are new, as all are in a fresh week, have no row."""
    is_repair: bool


def week_of(duties: list[DatedDuty], rules: RosterRules, dawns: list[int]) -> Week:
    dawn = np.array([dawns[duty.date.weekday()] for duty in duties])
    start, end, paid = (
        np.array([getattr(duty, name) for duty in duties])
        for name in ("start_s", "end_s", "paid_s")
    )
    return Week(
        start=start + dawn,
        end=end + dawn,
        paid=paid,
        line=np.unique([duty.line for duty in duties], return_inverse=True)[1],
        is_late=start > np.median(start),
        min_rest=round(rules.min_rest_hours * HOUR),
        weekly_rest=round(rules.weekly_rest_hours * HOUR),
        max_paid=round(rules.max_weekly_hours * HOUR),
        max_days=rules.max_working_days,
        longest_run=rules.longest_run or 14,
        length=dawns[7],
        rotates=rules.rotating,
        part_timers=min(rules.part_time_crews, len(duties)),
        part_time_paid=round(rules.part_time_weekly_hours * HOUR),
        part_time_duty=round((rules.part_time_daily_hours or 168) * HOUR),
        usual_duty=np.zeros((0, 7), np.int64),
        usual_start=np.zeros((0, 7), np.int64),
        is_repair=False,
    )


@kernel
def swap_days(
    week: Week, grid: Ints, moves: int, hot: float, cold: float, for_comfort: bool, rng: Generator
) -> Ints:
    """`grid[crew, day]` is a duty or OFF. Lowers the faults, or, `for_comfort`, keeps legal weeks
    legal and lowers their discomfort. Returns each crew's faults, in seconds."""
    crews = len(grid)
    allowed = week.part_timers * week.part_time_paid + (crews - week.part_timers) * week.max_paid
    load = week.paid.sum() / allowed
    faults, discomfort = np.zeros(crews, np.int64), np.zeros(crews)
    for crew in range(crews):
        faults[crew], discomfort[crew] = _rate(week, grid, crew, load)
    touched, new_faults, new_discomfort = np.zeros(4, np.int64), np.zeros(4, np.int64), np.zeros(4)
    temperature, decay, total, one = hot, (cold / hot) ** (1 / max(1, moves)), faults.sum(), 0
    for _ in range(moves):
        if not for_comfort and not total:
            break
        temperature *= decay
        if not faults[one] or rng.random() < 0.1:  # otherwise stay with a week that needs mending
            one = below(crews, rng)
        if week.is_repair and not (discomfort[one] if for_comfort else faults[one]):
            continue
        reach = (crews >> below(7, rng)) + 2  # neighbours began with similar start times
        other = (one - reach + below(2 * reach, rng)) % crews
        chosen = WHOLE_WEEK if week.rotates and rng.random() < 0.25 else _some_days(rng)
        spaces = for_comfort and week.rotates and not week.is_repair
        rise = -_bunching(week, grid, one) - _bunching(week, grid, other) if spaces else 0.0
        _swap(grid, one, other, chosen)
        rows, worse = _rows_touched(week, crews, one, other, touched), 0
        for at in range(rows):
            new_faults[at], new_discomfort[at] = _rate(week, grid, touched[at], load)
            worse += new_faults[at] - faults[touched[at]]
            rise += new_discomfort[at] - discomfort[touched[at]]
        if spaces:
            rise += _bunching(week, grid, one) + _bunching(week, grid, other)
        rise = rise if for_comfort else worse / HOUR + week.is_repair * rise / (2 * UPSET)
        if (for_comfort and worse > 0) or (rise > 0 and rise > -temperature * np.log(rng.random())):
            _swap(grid, one, other, chosen)
            continue
        for at in range(rows):
            faults[touched[at]], discomfort[touched[at]] = new_faults[at], new_discomfort[at]
        total += worse
    return faults


@inline
def _some_days(rng: Generator) -> int:
    """As bits: up to three in a row, and at times one more."""
    first, days = below(7, rng), 1 + below(3, rng)
    extra = below(7, rng) if rng.random() < 0.3 else first
    chosen = (((1 << days) - 1) << first) | (1 << extra)
    return chosen | chosen >> 7


@inline
def _row_after(week: Week, crews: int, row: int, weeks: int) -> int:
    """The row that the crew of `row` works so many weeks later."""
    if not week.rotates or row < week.part_timers:
        return row
    return week.part_timers + (row - week.part_timers + weeks) % (crews - week.part_timers)


@inline
def _rows_touched(week: Week, crews: int, one: int, other: int, rows: Ints) -> int:
    """Lists the two, and those whose last rest ends in them. Returns how many that makes."""
    rows[0], rows[1], found = one, other, 1 + (one != other)
    for at in range(found):
        earlier = _row_after(week, crews, rows[at], -1)
        if earlier != one and earlier != other:
            rows[found] = earlier
            found += 1
    return found


@inline
def _swap(grid: Ints, one: int, other: int, days: int) -> None:
    for day in range(7):
        if days >> day & 1:
            grid[one, day], grid[other, day] = grid[other, day], grid[one, day]


@step
def _rate(week: Week, grid: Ints, row: int, load: float) -> tuple[int, float]:
    """How far a week is from legal, and how uneven, unsteady and broken up it is. `load` is the
    share of its most hours that an average crew works."""
    is_part_time, after = row < week.part_timers, _row_after(week, len(grid), row, 1)
    max_paid = week.part_time_paid if is_part_time else week.max_paid
    next_start, run = 2 * week.length, 0
    for day in range(6, -1, -1):
        duty = grid[after, day]
        run = 0 if duty == OFF else run + 1
        next_start = next_start if duty == OFF else week.start[duty] + week.length
    faults = days = paid = longest_rest = longest_run = start_shifts = runs_of_work = (
        line_changes
    ) = 0
    for day in range(6, -1, -1):
        duty, tomorrow = grid[row, day], grid[after, 0] if day == 6 else grid[row, day + 1]
        run = 0 if duty == OFF else run + 1
        if duty == OFF:
            continue
        rest = next_start - week.end[duty]
        faults += _shortfall(week.min_rest - rest)
        faults += is_part_time * _shortfall(week.paid[duty] - week.part_time_duty)
        if tomorrow == OFF:
            runs_of_work += 1
        else:
            start_shifts += abs(next_start - week.start[duty] - DAY)
            line_changes += week.line[duty] != week.line[tomorrow]
        days, paid, next_start = days + 1, paid + week.paid[duty], week.start[duty]
        longest_rest, longest_run = max(longest_rest, rest), max(longest_run, run)
    uneven = ((paid - load * max_paid) / HOUR) ** 2
    if not days:  # in a rotation it would be a week with no work
        discomfort = _disruption(week, grid, row) if week.is_repair else uneven
        return HOUR * (week.rotates and not is_part_time), discomfort
    faults += _shortfall(week.weekly_rest - longest_rest) + _shortfall(paid - max_paid)
    faults += _shortfall((days - week.max_days) * 6 * HOUR)
    if days <= week.max_days:
        faults += _shortfall((longest_run - week.longest_run) * HOUR // 4)
    if week.is_repair:
        return faults, _disruption(week, grid, row)
    unsteady = START_SHIFT_PER_HOUR * start_shifts / HOUR + SEPARATE_DAYS_OFF * runs_of_work
    return faults, uneven + unsteady + CHANGE_OF_LINE * line_changes


@step
def _disruption(week: Week, grid: Ints, row: int) -> float:
    """How far a week is from what its crew had. A new crew is best not hired at all."""
    total, is_upset = 0.0, False
    for day in range(7):
        duty = grid[row, day]
        if row >= len(week.usual_start):
            is_upset |= duty != OFF
        elif (duty == OFF) != (week.usual_start[row, day] == OFF):
            total, is_upset = total + OTHER_DAY_OFF, True
        elif duty != OFF:
            shift = abs(week.start[duty] - week.usual_start[row, day])
            total += OTHER_DUTY * (duty != week.usual_duty[row, day])
            total, is_upset = total + OTHER_START_PER_HOUR * shift / HOUR, is_upset or shift > FAR_S
    return total + UPSET * is_upset


@step
def _bunching(week: Week, grid: Ints, row: int) -> float:
    """How like its neighbours a row is, in what crews want to take turns at."""
    total, weekend, late = 0.0, _weekend_off(grid, row), _lateness(week, grid, row)
    for weeks in range(-ROWS_NEAR, ROWS_NEAR + 1):
        near = _row_after(week, len(grid), row, weeks)
        if near != row:
            total += BUNCHED_WEEKENDS * weekend * _weekend_off(grid, near) / abs(weeks)
            total += BUNCHED_LATES * late * _lateness(week, grid, near) / abs(weeks)
    return total


@inline
def _weekend_off(grid: Ints, row: int) -> float:
    return (0.7 if grid[row, SATURDAY] == OFF else 0.0) + (1.0 if grid[row, SUNDAY] == OFF else 0.0)


@inline
def _lateness(week: Week, grid: Ints, row: int) -> float:
    """1 if the week begins with a late duty."""
    for day in range(7):
        if grid[row, day] != OFF:
            return 1.0 if week.is_late[grid[row, day]] else 0.0
    return 0.0


@inline
def _shortfall(seconds: int) -> int:
    """Any breach counts an hour more than its size, so that few large ones beat many small."""
    return seconds + HOUR if seconds > 0 else 0
