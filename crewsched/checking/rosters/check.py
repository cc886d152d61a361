"""Every breach of the roster rules. A family offers `judge(week)`."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from crewsched.checking.rosters import hours, kinds, rests, shifts, stretches
from crewsched.checking.rosters.week import Week
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.model.breach import Breach
from crewsched.model.rosters import DatedDuty, Roster
from crewsched.rules import Rules
from crewsched.rules.roster import RosterRules

FAMILIES = (hours, stretches, kinds, shifts, rests)


def check_rosters(
    rosters: Iterable[Roster],
    duties: Iterable[DatedDuty],
    rules: Rules,
    timezone: dt.tzinfo | None = None,
) -> list[Breach]:
    """All breaches in `rosters`, which should hold each of `duties` exactly once. Where the rules
    have kinds of roster, one that names none of them is taken for the kind that suits it best."""
    rosters, teams = list(rosters), defaultdict(list)
    weeks = list(weeks_of(rosters, rules.roster, timezone))
    for week in weeks:
        teams[week.roster.duties[0].depot * rules.roster.same_depot].append(week)
    breaches = [b for team in teams.values() for b in kinds.judge_team(team, rules.roster)]
    breaches += _coverage(rosters, set(duties))
    arrivals = Counter(roster.followed_by or roster.id for roster in rosters)
    for week in weeks:
        found = (*judge_week(week), *_succession(week, arrivals[week.roster.id]))
        breaches += (replace(breach, roster_id=week.roster.id) for breach in found)
    return breaches


def wages_of(rosters: Sequence[Roster], rules: Rules) -> dict[str, float]:
    weeks = weeks_of(rosters, rules.roster, None)
    return {week.roster.id: hours.wage(week.roster, week.kind, rules) for week in weeks}


def judge_week(week: Week) -> Iterator[Breach]:
    for family in FAMILIES:
        yield from family.judge(week)


def weeks_of(
    rosters: Sequence[Roster], rules: RosterRules, timezone: dt.tzinfo | None
) -> Iterator[Week]:
    by_id, every = {roster.id: roster for roster in rosters}, rules.kinds
    before = {roster.followed_by: roster for roster in rosters if roster.followed_by}

    def after(roster: Roster) -> Roster:
        return by_id.get(roster.followed_by, roster) if roster.followed_by else roster

    for roster in (roster for roster in rosters if roster.duties):
        around = before.get(roster.id, roster), (after(roster), after(after(roster)))
        named = [kind for kind in every if kind.name and kind.name == roster.kind]
        likely = named or [
            kind for kind in every if kind.name or kind.part_time == roster.part_time
        ]
        weeks = [Week(roster, kind, *around, rules, timezone) for kind in likely]
        yield min(weeks, key=lambda week: len([*judge_week(week)])) if weeks[1:] else weeks[0]


def _coverage(rosters: list[Roster], wanted: set[DatedDuty]) -> Iterator[Breach]:
    uses = Counter(duty for roster in rosters for duty in roster.duties)
    for duty in sorted(one for one in wanted | uses.keys() if uses[one] != (one in wanted)):
        message = Message(
            "Duty {duty} of line {line} on {date} is on {number} rosters.",
            duty=duty.duty_id,
            line=duty.line,
            date=str(duty.date),
            number=uses[duty],
        )
        rule = "duty_doubled" if uses[duty] else "duty_missed"
        yield Breach(rule if duty in wanted else "duty_unknown", 1, message, duty.duty_id)


def _succession(week: Week, arrivals: int) -> Iterator[Breach]:
    """Next week the roster has one crew, and its own crew keeps its depot and its contract."""
    roster, after = week.roster, week.after[0]
    depots = {duty.depot for duty in (*roster.duties, *after.duties)}
    if week.rules.same_depot and len(depots) > 1:
        message = Message("The crew works at {depots}.", depots=some(sorted(depots)))
        yield Breach("same_depot", len(depots) - 1, message)
    if arrivals != 1 and (roster.followed_by or week.before is not roster):
        yield Breach(
            "rotation", 1, Message("{number} crews would work it next week.", number=arrivals)
        )
    if after.part_time != roster.part_time:
        yield Breach("rotation", 1, Message("Full-time and part-time weeks follow each other."))
    elif after.kind != roster.kind:
        yield Breach("rotation", 1, Message("Weeks of two kinds follow each other."))
