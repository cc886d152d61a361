"""Annealing over swaps of days between two crews: first to make every week legal, then fair."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Ints, below, inline, kernel, step
from crewsched.text import DAY, HOUR

OFF = -1
# What a crew minds, against an hour's difference from the average pay, squared.
START_SHIFT_PER_HOUR = 2.0
SEPARATE_DAYS_OFF = 6.0
CHANGE_OF_LINE = 0.6


class Week(NamedTuple):
    """Per duty, in seconds from the start of Monday; then the rules."""

    start: Ints
    end: Ints
    paid: Ints
    line: Ints
    min_rest: int
    weekly_rest: int
    max_paid: int
    max_days: int
    length: int


@kernel
def swap_days(
    week: Week, grid: Ints, moves: int, hot: float, cold: float, for_comfort: bool, rng: Generator
) -> Ints:
    """`grid[crew, day]` is a duty or OFF. Lowers the faults, or, `for_comfort`, keeps legal weeks
    legal and lowers their discomfort. Returns each crew's faults, in seconds."""
    crews, mean_paid = len(grid), week.paid.sum() / len(grid)
    faults, discomfort = np.zeros(crews, np.int64), np.zeros(crews)
    for crew in range(crews):
        faults[crew], discomfort[crew] = _rate(week, grid[crew], mean_paid)
    temperature, decay, total, one = hot, (cold / hot) ** (1 / max(1, moves)), faults.sum(), 0
    for _ in range(moves):
        if not for_comfort and not total:
            break
        temperature *= decay
        if not faults[one] or rng.random() < 0.1:  # otherwise stay with a week that needs mending
            one = below(crews, rng)
        reach = (crews >> below(7, rng)) + 2  # neighbours began with similar start times
        other = (one - reach + below(2 * reach, rng)) % crews
        first, days = below(7, rng), 1 + below(3, rng)
        extra = below(7, rng) if rng.random() < 0.3 else first
        chosen = (((1 << days) - 1) << first) | (1 << extra)
        _swap(grid, one, other, chosen | chosen >> 7)
        mine, theirs = _rate(week, grid[one], mean_paid), _rate(week, grid[other], mean_paid)
        worse = mine[0] + theirs[0] - faults[one] - faults[other]
        rise = (
            mine[1] + theirs[1] - discomfort[one] - discomfort[other]
            if for_comfort
            else worse / HOUR
        )
        if (for_comfort and worse > 0) or (rise > 0 and rise > -temperature * np.log(rng.random())):
            _swap(grid, one, other, chosen | chosen >> 7)
        else:
            (faults[one], discomfort[one]), (faults[other], discomfort[other]) = mine, theirs
            total += worse
    return faults


@inline
def _swap(grid: Ints, one: int, other: int, days: int) -> None:
    for day in range(7):
        if days >> day & 1:
            grid[one, day], grid[other, day] = grid[other, day], grid[one, day]


@step
def _rate(week: Week, duties: Ints, mean_paid: float) -> tuple[int, float]:
    """How far a week is from legal, and how uneven, unsteady and broken up it is."""
    last = 6
    while last >= 0 and duties[last] == OFF:
        last -= 1
    if last < 0:
        return 0, (mean_paid / HOUR) ** 2
    faults = days = paid = longest_rest = shifts = spells = moves = 0
    began, ended = week.start[duties[last]] - week.length, week.end[duties[last]] - week.length
    for day in range(7):
        duty = duties[day]
        if duty == OFF:
            continue
        rest = week.start[duty] - ended
        faults += _shortfall(week.min_rest - rest)
        if duties[day - 1] == OFF:
            spells += 1
        else:
            shifts += abs(week.start[duty] - began - DAY)
            moves += week.line[duty] != week.line[duties[day - 1]]
        began, ended = week.start[duty], week.end[duty]
        days, paid, longest_rest = days + 1, paid + week.paid[duty], max(longest_rest, rest)
    faults += _shortfall(week.weekly_rest - longest_rest) + _shortfall(paid - week.max_paid)
    faults += _shortfall((days - week.max_days) * 6 * HOUR)
    unsteady = START_SHIFT_PER_HOUR * shifts / HOUR + SEPARATE_DAYS_OFF * spells
    return faults, ((paid - mean_paid) / HOUR) ** 2 + unsteady + CHANGE_OF_LINE * moves


@inline
def _shortfall(seconds: int) -> int:
    """Any breach counts an hour more than its size, so that few large ones beat many small."""
    return seconds + HOUR if seconds > 0 else 0
