"""What crews mind in a legal week: uneven hours, unsteady starts, and change from what they had."""

from typing import NamedTuple

from crewsched.compiled.kernels import Flags, Ints, inline, step
from crewsched.model.rosters import OFF
from crewsched.rosters.rules.shared import Duties, Grid, duty_on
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
SATURDAY, SUNDAY = 5, 6


class Tastes(NamedTuple):
    line: Ints
    is_late: Flags
    """Per duty."""
    usual_duty: Ints
    usual_start: Ints
    """In a repair, per crew and day: today's duty that it had, and when it started. OFF where it
    had none. Crews that are new, as all are in a fresh week, have no row."""
    is_repair: bool


@inline
def discomfort(tastes: Tastes, duties: Duties, grid: Grid, row: int, uneven_s: float) -> float:
    """`uneven_s` is how far its paid time is from its fair share."""
    if tastes.is_repair:
        return _disruption(tastes, duties, grid, row)
    total = (uneven_s / HOUR) ** 2
    for day in range(7):
        duty, tomorrow = grid.cells[row, day], duty_on(grid, row, day + 1)
        if duty != OFF and tomorrow == OFF:
            total += SEPARATE_DAYS_OFF
        elif duty != OFF:
            later = duties.start[tomorrow] + duties.week_length * (day == 6) - duties.start[duty]
            total += START_SHIFT_PER_HOUR * abs(later - DAY) / HOUR
            total += CHANGE_OF_LINE * (tastes.line[duty] != tastes.line[tomorrow])
    return total


@inline
def _disruption(tastes: Tastes, duties: Duties, grid: Grid, row: int) -> float:
    """How far a week is from what its crew had. A new crew is best not hired at all."""
    total, is_upset = 0.0, False
    for day in range(7):
        duty = grid.cells[row, day]
        if row >= len(tastes.usual_start):
            is_upset |= duty != OFF
        elif (duty == OFF) != (tastes.usual_start[row, day] == OFF):
            total, is_upset = total + OTHER_DAY_OFF, True
        elif duty != OFF:
            shift = abs(duties.start[duty] - tastes.usual_start[row, day])
            total += OTHER_DUTY * (duty != tastes.usual_duty[row, day])
            total, is_upset = total + OTHER_START_PER_HOUR * shift / HOUR, is_upset or shift > FAR_S
    return total + UPSET * is_upset


@step
def bunching(tastes: Tastes, grid: Grid, row: int) -> float:
    """How like its neighbours a row is, in what crews want to take turns at."""
    total, weekend, late = 0.0, _weekend_off(grid, row), _lateness(tastes, grid, row)
    earlier = later = row
    for weeks in range(1, ROWS_NEAR + 1):
        earlier, later = grid.before[earlier], grid.after[later]
        for near in (earlier, later):
            if near != row:
                total += BUNCHED_WEEKENDS * weekend * _weekend_off(grid, near) / weeks
                total += BUNCHED_LATES * late * _lateness(tastes, grid, near) / weeks
    return total


@inline
def _weekend_off(grid: Grid, row: int) -> float:
    saturday, sunday = grid.cells[row, SATURDAY], grid.cells[row, SUNDAY]
    return (0.7 if saturday == OFF else 0.0) + (1.0 if sunday == OFF else 0.0)


@inline
def _lateness(tastes: Tastes, grid: Grid, row: int) -> float:
    """1 if the week begins with a late duty."""
    for day in range(7):
        if grid.cells[row, day] != OFF:
            return 1.0 if tastes.is_late[grid.cells[row, day]] else 0.0
    return 0.0
