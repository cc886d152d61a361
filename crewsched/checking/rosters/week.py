"""A roster as the rules see it: with the weeks that its crew works before and after it."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from crewsched.model.rosters import DatedDuty, Roster
from crewsched.rules.roster import Kind, RosterRules


class Week(NamedTuple):
    roster: Roster
    kind: Kind
    before: Roster
    after: Sequence[Roster]
    """The next two."""
    rules: RosterRules
    timezone: dt.tzinfo | None

    @property
    def days(self) -> list[DatedDuty | None]:
        """From its Monday for three weeks. The last, at -1, is the Sunday before."""
        weeks = [self.roster, *self.after, self.before]
        on = [{duty.date.weekday(): duty for duty in roster.duties} for roster in weeks]
        return [*(week.get(day) for week in on[:-1] for day in range(7)), on[-1].get(6)]


def run_from(days: Sequence[object], day: int) -> int:
    """How many of a week's `days` in a row are alike, from this one on."""
    ahead = days[day:-1]
    return next((length for length, one in enumerate(ahead) if one != ahead[0]), len(ahead))


def extremes(days: Sequence[object], which: object) -> tuple[int | None, int]:
    """Of the stretches of such days: the shortest that begins in the week, and the longest run from
    one of its days."""
    found = [day for day in range(7) if days[day] == which]
    beginning = (run_from(days, day) for day in found if days[day - 1] != which)
    return min(beginning, default=None), max((run_from(days, day) for day in found), default=0)
