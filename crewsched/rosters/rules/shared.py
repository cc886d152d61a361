"""The grid that the families read."""

from typing import NamedTuple

from crewsched.compiled.kernels import Ints, inline
from crewsched.model.rosters import OFF
from crewsched.text import HOUR

NO_LIMIT = 99
"""Days in a row."""
A_DAY_TOO_MANY = HOUR // 4
LAST_DAY_SEEN = 20


class Duties(NamedTuple):
    """Per duty, in seconds. Times count from the start of Monday."""

    start: Ints
    end: Ints
    paid: Ints
    week_length: int


class Grid(NamedTuple):
    cells: Ints
    """`cells[row, day]` is a duty, or OFF."""
    kind: Ints
    before: Ints
    after: Ints
    """Per row: its kind, and the rows that its crew works in the weeks on either side."""


@inline
def duty_on(grid: Grid, row: int, day: int) -> int:
    """From the Sunday before, which is -1, to `LAST_DAY_SEEN`."""
    if day < 0:
        return int(grid.cells[grid.before[row], 6])
    while day >= 7:
        row, day = grid.after[row], day - 7
    return int(grid.cells[row, day])


@inline
def run_from(grid: Grid, symbols: Ints, row: int, day: int) -> int:
    """How many days in a row have this day's symbol. That of a day off is the last."""
    symbol, last = symbols[duty_on(grid, row, day)], day
    while last < LAST_DAY_SEEN and symbols[duty_on(grid, row, last + 1)] == symbol:
        last += 1
    return last - day + 1


@inline
def stretch_faults(grid: Grid, symbols: Ints, fewest: Ints, most: Ints, kind: int, row: int) -> int:
    """`fewest[kind, symbol]` and `most[kind, symbol]` are days in a row."""
    faults = day = 0
    while day < 7:
        symbol, run = symbols[duty_on(grid, row, day)], run_from(grid, symbols, row, day)
        faults += shortfall((run - most[kind, symbol]) * A_DAY_TOO_MANY)
        if run < fewest[kind, symbol] and (day or symbols[duty_on(grid, row, -1)] != symbol):
            faults += shortfall((fewest[kind, symbol] - run) * A_DAY_TOO_MANY)
        day += run
    return faults


@inline
def is_off(grid: Grid, row: int, day: int) -> bool:
    return duty_on(grid, row, day) == OFF


@inline
def shortfall(seconds: int) -> int:
    """Any breach counts an hour more than its size, so that few large ones beat many small."""
    return seconds + HOUR if seconds > 0 else 0


def next_run(
    run: int, is_same: bool, limits: tuple[int, int | None], remembered: int = 0
) -> int | None:
    """The length of a stretch after one more day, which goes on with it or ends it. None if its
    `limits` forbid that. Lengths that no rule tells apart are one."""
    least, most = limits
    if not is_same:
        return 1 if run >= least else None
    if most:
        return run + 1 if run < most else None
    return min(run + 1, max(least, remembered))
