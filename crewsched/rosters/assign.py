"""The fewest full-time crews for a week's duties."""

import datetime as dt
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crewsched.errors import IllegalScheduleError, InputError
from crewsched.rosters.bounds import fewest_full_time
from crewsched.rosters.check import check_rosters
from crewsched.rosters.model import DatedDuty, Roster, Rostering, dawns_s
from crewsched.rules import Rules
from crewsched.rules.roster import RosterRules
from crewsched.text import HOUR

MENDING_MOVES_PER_DUTY = 3000
COMFORT_MOVES_PER_DUTY = 2000

OneWeek = tuple[DatedDuty, ...]


class _Team(NamedTuple):
    """The crews of one depot."""

    full_time: list[OneWeek]
    part_time: list[OneWeek]
    rotates: bool


def make_rosters(
    duties: Iterable[DatedDuty],
    rules: Rules | None = None,
    seed: int = 0,
    timezone: dt.tzinfo | None = None,
) -> Rostering:
    """Give the duties of one Monday-to-Sunday week to the fewest full-time crews, helped by the
    part-time crews that the rules allow, then even them out. With a `timezone`, rests count in
    real time across a change of the clocks."""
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
    teams, bound = [], 0
    for depot in sorted({duty.depot for duty in ordered}) if rules.roster.same_depot else [None]:
        of_depot = [duty for duty in ordered if depot in (None, duty.depot)]
        fewest = fewest_full_time(of_depot, rules.roster, dawns)
        teams.append(_search(of_depot, rules.roster, dawns, fewest, seed))
        bound += fewest + len(teams[-1].part_time)
    rosters = _numbered(teams)
    if breaches := check_rosters(rosters, ordered, rules, timezone):
        raise IllegalScheduleError(f"The checker rejected the rosters: {breaches[0]}")
    return Rostering(rosters, bound)


def _numbered(teams: list[_Team]) -> tuple[Roster, ...]:
    crews = sum(len(team.full_time) + len(team.part_time) for team in teams)
    ids = (f"R{number:0{max(2, len(str(crews)))}}" for number in range(1, crews + 1))
    rosters: list[Roster] = []
    for full_time, part_time, rotates in teams:
        names = [next(ids) for _ in full_time]
        weeks = full_time if rotates else sorted(full_time, key=_earliest_first)
        rosters += (
            Roster(name, week, followed_by=after if rotates else None)
            for name, week, after in zip(names, weeks, names[1:] + names[:1], strict=True)
        )
        rosters += (
            Roster(next(ids), week, True) for week in sorted(part_time, key=_earliest_first)
        )
    return tuple(rosters)


def _earliest_first(week: OneWeek) -> tuple[int, DatedDuty]:
    return week[0].start_s, week[0]


def _search(
    duties: list[DatedDuty], rules: RosterRules, dawns: list[int], full_time: int, seed: int
) -> _Team:
    """Start at the bound, and hire only while some week stays illegal."""
    # Imported here so that reading, checking and reporting never wait for numba to load.
    from crewsched.rosters.swapping import OFF, Week, swap_days

    day = np.array([duty.date.weekday() for duty in duties])
    start, end, paid = (
        np.array([getattr(duty, name) for duty in duties])
        for name in ("start_s", "end_s", "paid_s")
    )
    week = Week(
        start=start + np.take(dawns, day),
        end=end + np.take(dawns, day),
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
    )
    rng, grid = np.random.default_rng(seed), np.full((week.part_timers + full_time, 7), OFF)
    for today, working in enumerate(_working_crews(np.bincount(day, minlength=7), len(grid))):
        grid[working, today] = np.flatnonzero(day == today)

    moves = MENDING_MOVES_PER_DUTY * max(len(duties), 300)
    while faulty := np.count_nonzero(swap_days(week, grid, moves, 0.3, 0.03, False, rng)):
        if week.rotates and len(grid) - week.part_timers >= len(duties):
            # So few duties may have no order in which every row keeps its rests.
            return _search(
                duties, rules.model_copy(update={"rotating": False}), dawns, full_time, seed
            )
        grid = np.vstack([grid, np.full((math.ceil(faulty / 7), 7), OFF)])
    grid = grid[(grid != OFF).any(axis=1) | (np.arange(len(grid)) < week.part_timers)]
    swap_days(week, grid, COMFORT_MOVES_PER_DUTY * len(duties), 2.0, 0.05, True, rng)
    rows = [tuple(duties[at] for at in row if at != OFF) for row in grid.tolist()]
    full, part = rows[week.part_timers :], rows[: week.part_timers]
    return _Team(list(filter(None, full)), list(filter(None, part)), week.rotates)


def _working_crews(needed: NDArray[np.int64], crews: int) -> list[NDArray[np.int64]]:
    """For each day, the crews that work it, in order. Days off go round, spread evenly among early
    and late crews, so that each crew begins with about the same start time every day."""
    rota = np.argsort(np.arange(crews) * (math.sqrt(5) - 1) / 2 % 1)
    offsets = np.cumsum(crews - needed)
    return [
        np.sort(np.roll(rota, -offset)[:count])
        for offset, count in zip(offsets, needed, strict=True)
    ]
