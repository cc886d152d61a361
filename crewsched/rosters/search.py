"""The rosters of one depot: made afresh, or repaired."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Ints
from crewsched.model.rosters import OFF, DatedDuty, Roster
from crewsched.rosters.outlines import Outline, Outlines
from crewsched.rosters.rules.shared import Grid
from crewsched.rosters.swapping import CHEAP, FAIR, LEGAL, Cooling, Ratings, swap_days, week_of
from crewsched.rosters.warm_start import in_rows, warm_start
from crewsched.rules.roster import RosterRules

MENDING_MOVES_PER_DUTY, PAY_MOVES_PER_DUTY, COMFORT_MOVES_PER_DUTY = 3000, 6000, 2000
SETTLING_MOVES_PER_CHANGE = 20_000
FEWEST_DUTIES_COUNTED = 300
"""A small week gets the moves of one this large."""
MOST_OUTLINES, OUTLINES_BY_KIND, OUTLINES_AFTER_A_SUCCESS, MOST_HIRINGS = 24, 4, 2, 4
GOLDEN = (math.sqrt(5) - 1) / 2


class _Filled(NamedTuple):
    grid: Grid
    extra_pay: float


class Team:
    def __init__(
        self, duties: Sequence[DatedDuty], rules: RosterRules, dawns: list[int], seed: int
    ) -> None:
        self._duties, self._rules, self._dawns, self._kinds = duties, rules, dawns, rules.kinds
        self._week, self._rng = week_of(duties, rules, dawns), np.random.default_rng(seed)
        self._day = np.array([duty.date.weekday() for duty in duties])
        self._part_timers = min(rules.part_time_crews, len(duties))

    def by_hiring(self, fewest: int) -> list[Roster] | None:
        """For plain rules. It begins with so many full-time crews, and hires while it must. None if
        so few duties have no rotation."""
        kinds = [1] * self._part_timers + [0] * fewest
        cells = np.full((len(kinds), 7), OFF)
        for day, working in enumerate(
            _working_crews(np.bincount(self._day, minlength=7), len(kinds))
        ):
            cells[working, day] = np.flatnonzero(self._day == day)
        grid = self._hire(self._grid(cells, kinds), 0, len(self._duties))
        return self._made_fair(grid) if grid else None

    def by_outlines(self, outlines: Outlines) -> list[Roster] | None:
        """An outline that cannot be filled in, or only dearly, is followed by a larger one."""
        best, successes = None, 0
        for tried in range(MOST_OUTLINES):
            outline = outlines.best(self._rng)
            if not outline or (best and outline.extra_pay >= best.extra_pay - 1e-6):
                break
            grid = self._grid(self._filled_in(outline), outline.kinds)
            if not (faulty := self._mend(grid)):
                filled = _Filled(grid, self._cheapen(grid))
                best = filled if not best or filled.extra_pay < best.extra_pay else best
            successes += bool(best)
            if best and (not best.extra_pay or successes > OUTLINES_AFTER_A_SUCCESS):
                break
            outlines.outgrow(outline, math.ceil(faulty / 7) or 1, in_all=tried >= OUTLINES_BY_KIND)
        return self._made_fair(best.grid) if best else None

    def repaired(self, crews: Sequence[Roster], *, is_plain: bool) -> list[Roster] | None:
        """None if the earlier crews, and a few more, cannot work the week."""
        rows, kinds = in_rows(crews, self._kinds, self._part_timers)
        start = warm_start(rows, self._duties, self._dawns)
        kinds += kinds[-1:] * (len(start.grid) - len(kinds))
        is_needed = (start.grid != OFF).any(axis=1)
        # A rotation can have no empty row.
        stay = is_needed | [not self._rotates(kind) and self._week.may_be_empty for kind in kinds]
        usual_duty, usual_start = (usual[stay[: len(rows)]] for usual in start[1:])
        fresh = self._week
        tastes = fresh.tastes._replace(
            usual_duty=usual_duty, usual_start=usual_start, is_repair=True
        )
        self._week, hirings = (
            fresh._replace(tastes=tastes),
            len(self._duties) if is_plain else MOST_HIRINGS,
        )
        if grid := self._hire(
            self._grid(start.grid[stay], np.array(kinds)[stay]), kinds[-1], hirings
        ):
            as_it_was = (grid.cells[: len(usual_duty)] == usual_duty) & (usual_duty != OFF)
            changed = len(self._duties) - int(as_it_was.sum())
            hot = max(0.2, changed / len(self._duties))  # heat would spread a small change
            self._swap(grid, SETTLING_MOVES_PER_CHANGE * changed, Cooling(FAIR, hot, 0.05))
        self._week = fresh
        names = [roster.id for roster, stays in zip(rows, stay, strict=False) if stays]
        return self._rosters(grid, names) if grid else None

    def _hire(self, grid: Grid, kind: int, hirings: int) -> Grid | None:
        for _ in range(hirings + 1):
            if not (faulty := self._mend(grid)):
                return grid
            if self._rotates(kind) and np.count_nonzero(grid.kind == kind) >= len(self._duties):
                break
            more = math.ceil(faulty / 7)
            cells = np.vstack([grid.cells, np.full((more, 7), OFF)])
            grid = self._grid(cells, [*grid.kind, *[kind] * more])
        return None

    def _mend(self, grid: Grid) -> int:
        """Returns how many rows are still illegal."""
        moves = MENDING_MOVES_PER_DUTY * max(len(self._duties), FEWEST_DUTIES_COUNTED)
        return int(np.count_nonzero(self._swap(grid, moves, Cooling(LEGAL, 0.3, 0.03)).faults))

    def _cheapen(self, grid: Grid) -> float:
        moves = PAY_MOVES_PER_DUTY * max(len(self._duties), 10) * self._week.weighs_wages
        return float(
            self._swap(grid, min(moves, 2 * 10**7), Cooling(CHEAP, 0.2, 0.002)).extra_pay.sum()
        )

    def _made_fair(self, grid: Grid) -> list[Roster]:
        is_offered = [self._kinds[kind].part_time and not self._rules.kind for kind in grid.kind]
        stay = (grid.cells != OFF).any(axis=1) | is_offered
        grid = self._grid(grid.cells[stay], grid.kind[stay])
        self._swap(grid, COMFORT_MOVES_PER_DUTY * len(self._duties), Cooling(FAIR, 2.0, 0.05))
        return self._rosters(grid, [])

    def _swap(self, grid: Grid, moves: int, cooling: Cooling) -> Ratings:
        return swap_days(self._week, grid, moves, cooling, self._rng)

    def _filled_in(self, outline: Outline) -> Ints:
        """Each row gets duties of about the same rank in start time every day."""
        symbols, cells = np.array(outline.symbols), np.full((len(outline.kinds), 7), OFF)
        if not any(map(self._rotates, outline.kinds)):  # so that no pattern is only early or late
            rows = np.arange(len(symbols))
            symbols = symbols[np.lexsort((rows * GOLDEN % 1, np.array(outline.kinds)))]
        for day in range(7):
            for symbol in range(1, symbols.max() + 1):
                duties = (self._day == day) & (self._week.shifts.symbols[:-1] == symbol)
                cells[symbols[:, day] == symbol, day] = np.flatnonzero(duties)
        return cells

    def _grid(self, cells: Ints, kinds: Sequence[int] | Ints) -> Grid:
        """The rows of a kind lie together."""
        rows = np.arange(len(cells))
        after = rows.copy()
        for kind, members in groupby(rows.tolist(), key=kinds.__getitem__):
            ring = list(members)
            after[ring] = np.roll(ring, -self._rotates(kind))
        return Grid(np.ascontiguousarray(cells), np.array(kinds, np.int64), after.argsort(), after)

    def _rotates(self, kind: int) -> bool:
        return self._rules.rotating and not self._kinds[kind].part_time

    def _rosters(self, grid: Grid, names: list[str]) -> list[Roster]:
        """In the order of any rotation. New ones have no id yet."""
        rosters = (
            Roster(
                names[row] if row < len(names) else "",
                tuple(self._duties[at] for at in cells if at != OFF),
                self._kinds[kind].part_time,
                kind=self._kinds[kind].name,
            )
            for row, (cells, kind) in enumerate(zip(grid.cells.tolist(), grid.kind, strict=True))
        )
        return [roster for roster in rosters if roster.duties]


def _working_crews(needed: Ints, crews: int) -> list[Ints]:
    """For each day, the crews that work it, in order. Days off go round, spread evenly among early
    and late crews, so that each crew begins with about the same start time every day."""
    rota = np.argsort(np.arange(crews) * GOLDEN % 1)
    offsets = np.cumsum(crews - needed)
    return [
        np.sort(np.roll(rota, -offset)[:count])
        for offset, count in zip(offsets, needed, strict=True)
    ]
