"""Rest between duties, and once a week."""

from typing import NamedTuple

from crewsched.compiled.kernels import inline
from crewsched.model.rosters import OFF
from crewsched.rosters.rules.shared import Duties, Grid, shortfall
from crewsched.rules.roster import RosterRules
from crewsched.text import HOUR


class Limits(NamedTuple):
    daily: int
    weekly: int
    reduced: int


def limits_of(rules: RosterRules) -> Limits:
    weekly, reduced = rules.weekly_rest_hours, rules.reduced_weekly_rest_hours
    hours = rules.min_rest_hours, weekly, weekly if reduced is None else reduced
    return Limits(*(round(length * HOUR) for length in hours))


@inline
def faults(limits: Limits, duties: Duties, grid: Grid, row: int) -> int:
    total, longest = _rests(limits, duties, grid, row)
    if limits.reduced <= longest < limits.weekly:
        longest = max(longest, _rests(limits, duties, grid, grid.after[row])[1])
        return total + shortfall(limits.weekly - longest)
    return total + shortfall(limits.reduced - longest)


@inline
def _rests(limits: Limits, duties: Duties, grid: Grid, row: int) -> tuple[int, int]:
    """The faults of the rests that begin in a row, and the longest of them."""
    after, next_start, total, longest = grid.after[row], 2 * duties.week_length, 0, 0
    for day in range(7):
        if grid.cells[after, day] != OFF:
            next_start = duties.start[grid.cells[after, day]] + duties.week_length
            break
    for day in range(6, -1, -1):
        duty = grid.cells[row, day]
        if duty != OFF:
            rest, next_start = next_start - duties.end[duty], duties.start[duty]
            total, longest = total + shortfall(limits.daily - rest), max(longest, rest)
    return total, longest
