"""Spare rosters, whose days of standing by follow the number of duties on each day."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, product

import numpy as np

from crewsched.errors import InputError
from crewsched.model.rosters import Roster, Spare
from crewsched.rosters.rules import stretches
from crewsched.rules.roster import Kind, RosterRules

ROUNDS = 5


def spare_rosters(rosters: Sequence[Roster], rules: RosterRules) -> tuple[Spare, ...]:
    teams, weeks = defaultdict(list), list[tuple[tuple[int, ...], str]]()
    for roster in rosters if rules.spare_share else ():
        teams[roster.duties[0].depot * rules.same_depot].append(roster)
    for depot, team in teams.items():
        needs = np.bincount(
            [d.date.weekday() for roster in team for d in roster.duties], minlength=7
        )
        number = math.ceil(rules.spare_share * len(team) - 1e-9)
        chosen = _following(needs, number, max(len(one.duties) for one in team), rules.usual_kind)
        weeks += ((days, depot) for days in sorted(chosen))
    ids = (f"S{number:0{max(2, len(str(len(weeks))))}}" for number in count(1))
    return tuple(Spare(next(ids), *week) for week in weeks)


def _following(
    needs: np.typing.NDArray[np.int64], number: int, usual_days: int, kind: Kind
) -> Iterator[tuple[int, ...]]:
    """Each in turn takes the week that most evens out the spares per duty."""
    legal = [week for week in product((False, True), repeat=7) if _can_repeat(week, kind)]
    if not legal:
        raise InputError("No spare roster can repeat under these stretches. Leave out spare_share.")

    def misfit(week: tuple[bool, ...]) -> tuple[int, int]:
        return int(np.dot(week, needs == 0)), abs(sum(week) - usual_days)

    least = min(map(misfit, legal))
    weeks = np.array([week for week in legal if misfit(week) == least], np.int64)
    chosen, cover = np.full(number, -1), np.zeros(7, np.int64)
    for spare in list(range(number)) * ROUNDS:
        cover -= weeks[chosen[spare]] * (chosen[spare] >= 0)
        chosen[spare] = ((cover + weeks) ** 2 / needs.clip(1)).sum(axis=1).argmin()
        cover += weeks[chosen[spare]]
    return (tuple(np.flatnonzero(weeks[at]).tolist()) for at in chosen)


def _can_repeat(week: tuple[bool, ...], kind: Kind) -> bool:
    first = next((day for day in range(7) if week[day] != week[day - 1]), 0)
    state: stretches.State | None = stretches.State(week[first])
    for day in range(first + 1, first + 22):
        state = state and stretches.advance(kind, state, week[day % 7], day % 7)
    return bool(state) and sum(week) in kind.working_days
