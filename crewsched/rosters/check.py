"""Every breach of the roster rules. Like the duties' checker, it shares no logic with a search."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

from crewsched.errors import some
from crewsched.messages import Message
from crewsched.model.breach import Breach
from crewsched.rosters.model import DatedDuty, Roster, dawns_s
from crewsched.rules import Rules
from crewsched.rules.roster import RosterRules
from crewsched.text import DAY, HOUR, MINUTE, minutes


def check_rosters(
    rosters: Iterable[Roster],
    duties: Iterable[DatedDuty],
    rules: Rules,
    timezone: dt.tzinfo | None = None,
) -> list[Breach]:
    """All breaches in `rosters`, which should hold each of `duties` exactly once."""
    rosters, wanted = list(rosters), set(duties)
    uses = Counter(duty for roster in rosters for duty in roster.duties)
    breaches = list(_of_part_time(rosters, rules.roster))
    for duty in sorted(wanted | uses.keys()):
        if uses[duty] != (duty in wanted):
            rule = (
                "duty_unknown"
                if duty not in wanted
                else "duty_doubled"
                if uses[duty]
                else "duty_missed"
            )
            message = Message(
                "Duty {duty} of line {line} on {date} is on {number} rosters.",
                duty=duty.duty_id,
                line=duty.line,
                date=str(duty.date),
                number=uses[duty],
            )
            breaches.append(Breach(rule, 1, message, duty.duty_id))
    by_id = {roster.id: roster for roster in rosters}
    rotates = any(roster.followed_by for roster in rosters)
    arrivals = Counter(roster.followed_by or roster.id for roster in rosters)
    for roster in (roster for roster in rosters if roster.duties):
        after = by_id.get(roster.followed_by, roster) if roster.followed_by else roster
        found = [
            *_of_the_week(roster, after, rules.roster),
            *_of_rests(sorted(roster.duties), sorted(after.duties), rules.roster, timezone),
        ]
        if rotates and arrivals[roster.id] != 1:
            message = Message("{number} crews would work it next week.", number=arrivals[roster.id])
            found.append(Breach("rotation", 1, message))
        if after.part_time != roster.part_time:
            message = Message("Full-time and part-time weeks follow each other.")
            found.append(Breach("rotation", 1, message))
        breaches += (replace(breach, roster_id=roster.id) for breach in found)
    return breaches


def _of_the_week(roster: Roster, after: Roster, rules: RosterRules) -> Iterator[Breach]:
    duties = roster.duties
    days = {duty.date.weekday() for duty in duties}
    if len(days) < len(duties):
        message = Message("The crew has two duties on one date.")
        yield Breach("one_duty_a_day", len(duties) - len(days), message)
    if len(days) > rules.max_working_days:
        message = Message(
            "The crew works {number} days; the most is {most}.",
            number=len(days),
            most=rules.max_working_days,
        )
        yield Breach("max_working_days", len(days) - rules.max_working_days, message)
    elif rules.longest_run:
        worked = days | {7 + duty.date.weekday() for duty in after.duties}
        run = max(next(ahead for ahead in count() if day + ahead not in worked) for day in days)
        if run > rules.longest_run:
            message = Message(
                "The crew works {number} days in a row; the most is {most}.",
                number=run,
                most=rules.longest_run,
            )
            yield Breach("max_days_in_a_row", run - rules.longest_run, message)

    limit = "part_time_weekly_hours" if roster.part_time else "max_weekly_hours"
    if (over_s := sum(duty.paid_s for duty in duties) - round(getattr(rules, limit) * HOUR)) > 0:
        message = Message("The week is {length} too long.", length=minutes(over_s))
        yield Breach(limit, over_s / MINUTE, message)
    if roster.part_time and rules.part_time_daily_hours:
        over_s = max(duty.paid_s for duty in duties) - round(rules.part_time_daily_hours * HOUR)
        if over_s > 0:
            message = Message("A duty is {length} too long.", length=minutes(over_s))
            yield Breach("part_time_daily_hours", over_s / MINUTE, message)
    depots = {duty.depot for duty in (*duties, *after.duties)}
    if rules.same_depot and len(depots) > 1:
        message = Message("The crew works at {depots}.", depots=some(sorted(depots)))
        yield Breach("same_depot", len(depots) - 1, message)


def _of_rests(
    duties: list[DatedDuty], after: list[DatedDuty], rules: RosterRules, timezone: dt.tzinfo | None
) -> Iterator[Breach]:
    """A rest belongs to the week in which it begins, so none counts twice."""
    dawns = dawns_s(duties[0].date, timezone)
    starts = [dawns[duty.date.weekday()] + duty.start_s for duty in duties[1:]]
    starts.append(
        dawns[7] + (dawns[after[0].date.weekday()] + after[0].start_s if after else 7 * DAY)
    )
    rests_s = [
        start - dawns[duty.date.weekday()] - duty.end_s
        for duty, start in zip(duties, starts, strict=True)
    ]
    for duty, rest_s in zip(duties, rests_s, strict=True):
        if (short_s := round(rules.min_rest_hours * HOUR) - rest_s) > 0:
            message = Message(
                "The rest after {date} lacks {length}.",
                date=str(duty.date),
                length=minutes(short_s),
            )
            yield Breach("min_rest", short_s / MINUTE, message)
    if (short_s := round(rules.weekly_rest_hours * HOUR) - max(rests_s)) > 0:
        message = Message("The longest rest lacks {length}.", length=minutes(short_s))
        yield Breach("weekly_rest", short_s / MINUTE, message)


def _of_part_time(rosters: list[Roster], rules: RosterRules) -> Iterator[Breach]:
    part_time = (roster for roster in rosters if roster.part_time and roster.duties)
    per_depot = Counter(rules.same_depot and roster.duties[0].depot for roster in part_time)
    for crews in per_depot.values():
        if crews > rules.part_time_crews:
            message = Message(
                "There are {number} part-time crews; the most is {most}.",
                number=crews,
                most=rules.part_time_crews,
            )
            yield Breach("part_time_crews", crews - rules.part_time_crews, message)
