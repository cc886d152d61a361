"""The fewest full-time crews for a week's duties."""

import datetime as dt
import math
from collections.abc import Iterable
from itertools import count

import numpy as np
from numpy.typing import NDArray

from crewsched.errors import IllegalScheduleError, InputError
from crewsched.rosters.bounds import fewest_full_time
from crewsched.rosters.check import check_rosters
from crewsched.rosters.model import OFF, DatedDuty, Roster, Rostering, dawns_s
from crewsched.rosters.warm_start import in_rows, warm_start
from crewsched.rules import Rules
from crewsched.rules.roster import RosterRules

MENDING_MOVES_PER_DUTY = 3000
COMFORT_MOVES_PER_DUTY, SETTLING_MOVES_PER_CHANGE = 2000, 20_000


def make_rosters(
    duties: Iterable[DatedDuty],
    rules: Rules | None = None,
    seed: int = 0,
    timezone: dt.tzinfo | None = None,
    previous: Iterable[Roster] = (),
) -> Rostering:
    """Give the duties of one Monday-to-Sunday week to the fewest full-time crews, helped by the
    part-time crews that the rules allow, then even them out. With a `timezone`, rests count in
    real time across a change of the clocks.

    The `previous` rosters, of any week, are repaired instead. Their crews keep their ids, and their
    duties and days off as far as the rules allow, even where fewer crews would do.
    """
    rules, ordered = rules or Rules(), sorted(duties)
    if len({duty.date.isocalendar()[:2] for duty in ordered}) > 1:
        raise InputError("The duties are of more than one week. Roster one week at a time.")
    for duty in ordered:
        for breach in check_rosters([Roster("", (duty,))], [duty], rules):
            raise InputError(
                f"Duty {duty.duty_id} of line {duty.line} breaks roster.{breach.rule} even alone. "
                f"{breach.message}"
            )
    if not ordered:
        return Rostering((), 0)
    dawns = dawns_s(ordered[0].date, timezone)
    previous = [roster for roster in previous if roster.duties]
    teams, bound = [], 0
    for depot in sorted({duty.depot for duty in ordered}) if rules.roster.same_depot else [None]:
        of_depot = [duty for duty in ordered if depot in (None, duty.depot)]
        crews = [roster for roster in previous if depot in (None, roster.duties[0].depot)]
        fewest = fewest_full_time(of_depot, rules.roster, dawns)
        teams.append(_search(of_depot, rules.roster, dawns, crews or fewest, seed))
        bound += fewest + sum(roster.part_time for roster in teams[-1][0])
    rosters = _numbered(teams, {roster.id for roster in previous})
    if breaches := check_rosters(rosters, ordered, rules, timezone):
        raise IllegalScheduleError(f"The checker rejected the rosters: {breaches[0]}")
    return Rostering(rosters, bound)


def _numbered(teams: list[tuple[list[Roster], bool]], taken: set[str]) -> tuple[Roster, ...]:
    """Each team comes with whether it rotates. No new crew takes an earlier one's id."""
    width = max(2, len(str(sum(len(team) for team, _ in teams))))
    ids = (name for number in count(1) if (name := f"R{number:0{width}}") not in taken)
    rosters: list[Roster] = []
    for team, rotates in teams:
        full_time = [roster for roster in team if not roster.part_time]
        full_time = full_time if rotates else sorted(full_time, key=_earliest_first)
        names = [roster.id or next(ids) for roster in full_time]
        rosters += (
            Roster(name, roster.duties, followed_by=after if rotates else None)
            for name, roster, after in zip(names, full_time, names[1:] + names[:1], strict=True)
        )
        part_time = sorted((roster for roster in team if roster.part_time), key=_earliest_first)
        rosters += (Roster(roster.id or next(ids), roster.duties, True) for roster in part_time)
    return tuple(rosters)


def _earliest_first(roster: Roster) -> tuple[int, DatedDuty]:
    return roster.duties[0].start_s, roster.duties[0]


def _search(
    duties: list[DatedDuty],
    rules: RosterRules,
    dawns: list[int],
    crews: list[Roster] | int,
    seed: int,
) -> tuple[list[Roster], bool]:
    """The weeks of one depot, and whether they rotate. It starts with the earlier `crews`, or with
    so many new ones, and hires only while some week stays illegal."""
    # Imported here so that reading, checking and reporting never wait for numba to load.
    from crewsched.rosters.swapping import swap_days, week_of

    week, rng = week_of(duties, rules, dawns), np.random.default_rng(seed)
    if isinstance(crews, int):
        names, grid = list[str](), _first_grid(duties, week.part_timers + crews)
    else:
        rows = in_rows(crews, week.part_timers)
        start = warm_start(rows, duties, dawns)
        # A rotation can have no empty row.
        stay = (start.grid != OFF).any(axis=1) | (np.arange(len(start.grid)) < week.part_timers)
        stay |= not week.rotates
        names, grid = (
            [r.id for r, stays in zip(rows, stay, strict=False) if stays],
            start.grid[stay],
        )
        usual_duty, usual_start = (usual[stay[: len(rows)]] for usual in start[1:])
        week = week._replace(usual_duty=usual_duty, usual_start=usual_start, is_repair=True)
    moves = MENDING_MOVES_PER_DUTY * max(len(duties), 300)
    while faulty := np.count_nonzero(swap_days(week, grid, moves, 0.3, 0.03, False, rng)):
        if week.rotates and len(grid) - week.part_timers >= len(duties):
            # So few duties may have no order in which every row keeps its rests.
            return _search(duties, rules.model_copy(update={"rotating": False}), dawns, crews, seed)
        grid = np.vstack([grid, np.full((math.ceil(faulty / 7), 7), OFF)])
    if not week.is_repair:
        grid = grid[(grid != OFF).any(axis=1) | (np.arange(len(grid)) < week.part_timers)]
        swap_days(week, grid, COMFORT_MOVES_PER_DUTY * len(duties), 2.0, 0.05, True, rng)
    else:
        as_it_was = (grid[: len(names)] == week.usual_duty) & (week.usual_duty != OFF)
        changed = len(duties) - int(as_it_was.sum())
        hot = max(0.2, changed / len(duties))  # heat would spread a small change to other crews
        swap_days(week, grid, SETTLING_MOVES_PER_CHANGE * changed, hot, 0.05, True, rng)
    weeks = (tuple(duties[at] for at in row if at != OFF) for row in grid.tolist())
    rosters = (
        Roster(names[row] if row < len(names) else "", of_crew, row < week.part_timers)
        for row, of_crew in enumerate(weeks)
    )
    return [roster for roster in rosters if roster.duties], week.rotates


def _first_grid(duties: list[DatedDuty], crews: int) -> NDArray[np.int64]:
    day, grid = np.array([duty.date.weekday() for duty in duties]), np.full((crews, 7), OFF)
    for today, working in enumerate(_working_crews(np.bincount(day, minlength=7), crews)):
        grid[working, today] = np.flatnonzero(day == today)
    return grid


def _working_crews(needed: NDArray[np.int64], crews: int) -> list[NDArray[np.int64]]:
    """For each day, the crews that work it, in order. Days off go round, spread evenly among early
    and late crews, so that each crew begins with about the same start time every day."""
    rota = np.argsort(np.arange(crews) * (math.sqrt(5) - 1) / 2 % 1)
    offsets = np.cumsum(crews - needed)
    return [
        np.sort(np.roll(rota, -offset)[:count])
        for offset, count in zip(offsets, needed, strict=True)
    ]
