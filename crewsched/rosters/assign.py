"""The fewest crews for a week's duties, and a bound on how few there can be."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from crewsched.errors import IllegalScheduleError, InputError
from crewsched.model.peaks import most_at_once
from crewsched.rosters.check import check_rosters
from crewsched.rosters.model import DatedDuty, Roster, Rostering, dawns_s
from crewsched.rules import Rules
from crewsched.rules.roster import RosterRules
from crewsched.text import HOUR

MENDING_MOVES_PER_DUTY = 3000
COMFORT_MOVES_PER_DUTY = 2000


def make_rosters(
    duties: Iterable[DatedDuty],
    rules: Rules | None = None,
    seed: int = 0,
    timezone: dt.tzinfo | None = None,
) -> Rostering:
    """Give the duties of one Monday-to-Sunday week to the fewest crews, then even them out.
    With a `timezone`, rests count in real time across a change of the clocks."""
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
    bound = _fewest_crews(ordered, rules.roster, dawns)
    weeks = sorted(
        _search(ordered, rules.roster, dawns, bound, seed), key=lambda w: (w[0].start_s, w[0])
    )
    width = max(2, len(str(len(weeks))))
    rosters = tuple(Roster(f"R{number:0{width}}", week) for number, week in enumerate(weeks, 1))
    if breaches := check_rosters(rosters, ordered, rules, timezone):
        raise IllegalScheduleError(f"The checker rejected the rosters: {breaches[0]}")
    return Rostering(rosters, bound)


def _fewest_crews(duties: list[DatedDuty], rules: RosterRules, dawns: list[int]) -> int:
    most_paid_s, rest_s = round(rules.max_weekly_hours * HOUR), round(rules.min_rest_hours * HOUR)
    paid = sorted(duty.paid_s for duty in duties)
    days = min(
        rules.max_working_days, int(np.searchsorted(np.cumsum(paid[:7]), most_paid_s, "right"))
    )
    # A duty ties its crew up until the rest after it is over, and the week's end meets its start.
    tied_up = (
        (shift + duty.start_s, shift + duty.end_s + rest_s)
        for duty in duties
        for shift in (dawns[duty.date.weekday()], dawns[duty.date.weekday()] + dawns[7])
    )
    return max(
        *Counter(duty.date for duty in duties).values(),
        math.ceil(len(duties) / days),
        math.ceil(sum(paid) / most_paid_s),
        most_at_once(tied_up),
    )


def _search(
    duties: list[DatedDuty], rules: RosterRules, dawns: list[int], crews: int, seed: int
) -> list[tuple[DatedDuty, ...]]:
    """Start at the bound, and hire only while some week stays illegal."""
    # Imported here so that reading, checking and reporting never wait for numba to load.
    from crewsched.rosters.swapping import OFF, Week, swap_days

    day = np.array([duty.date.weekday() for duty in duties])
    start, end, paid = (
        np.array([getattr(d, name) for d in duties]) for name in ("start_s", "end_s", "paid_s")
    )
    limits = (rules.min_rest_hours, rules.weekly_rest_hours, rules.max_weekly_hours)
    min_rest, weekly_rest, max_paid = (round(hours * HOUR) for hours in limits)
    week = Week(
        start + np.take(dawns, day),
        end + np.take(dawns, day),
        paid,
        np.unique([duty.line for duty in duties], return_inverse=True)[1],
        min_rest,
        weekly_rest,
        max_paid,
        rules.max_working_days,
        dawns[7],
    )
    rng, grid = np.random.default_rng(seed), np.full((crews, 7), OFF)
    for today, working in enumerate(_working_crews(np.bincount(day, minlength=7), crews)):
        grid[working, today] = np.flatnonzero(day == today)

    moves = MENDING_MOVES_PER_DUTY * max(len(duties), 300)
    while faulty := np.count_nonzero(swap_days(week, grid, moves, 0.3, 0.03, False, rng)):
        grid = np.vstack([grid, np.full((math.ceil(faulty / 7), 7), OFF)])
    grid = grid[(grid != OFF).any(axis=1)]
    swap_days(week, grid, COMFORT_MOVES_PER_DUTY * len(duties), 2.0, 0.05, True, rng)
    return [own for row in grid.tolist() if (own := tuple(duties[at] for at in row if at != OFF))]


def _working_crews(needed: NDArray[np.int64], crews: int) -> list[NDArray[np.int64]]:
    """For each day, the crews that work it, in order. Days off go round, spread evenly among early
    and late crews, so that each crew begins with about the same start time every day."""
    rota = np.argsort(np.arange(crews) * (math.sqrt(5) - 1) / 2 % 1)
    offsets = np.cumsum(crews - needed)
    return [
        np.sort(np.roll(rota, -offset)[:count])
        for offset, count in zip(offsets, needed, strict=True)
    ]
