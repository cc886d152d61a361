"""Each roster has only the duties of its kind, and each depot keeps the kinds' quotas."""

import math
from collections.abc import Iterator, Sequence

from crewsched.checking.rosters.week import Week
from crewsched.messages import Message
from crewsched.model.breach import Breach
from crewsched.model.rosters import DatedDuty
from crewsched.rules.roster import Kind, RosterRules
from crewsched.text import HOUR, MINUTE, minutes


def judge(week: Week) -> Iterator[Breach]:
    return judge_duties(week.roster.duties, week.kind)


def judge_duties(duties: Sequence[DatedDuty], kind: Kind) -> Iterator[Breach]:
    keys, paid_s = kind.keys, [duty.paid_s for duty in duties]
    if keys.max_duty_hours and (over_s := max(paid_s) - round(keys.max_duty_hours * HOUR)) > 0:
        message = Message("A duty is {length} too long.", length=minutes(over_s))
        yield Breach(
            "kind_duty" if kind.name else "part_time_daily_hours", over_s / MINUTE, message
        )
    if keys.min_duty_hours and (lack_s := round(keys.min_duty_hours * HOUR) - min(paid_s)) > 0:
        message = Message("A duty is {length} too short.", length=minutes(lack_s))
        yield Breach("kind_duty", lack_s / MINUTE, message)
    for duty in (d for d in duties if keys.duty_types and d.duty_type not in keys.duty_types):
        message = Message(
            "A roster of kind {kind} may not have duty {duty}, of type {type}.",
            kind=keys.name,
            duty=duty.duty_id,
            type=duty.duty_type or Message("none"),
        )
        yield Breach("kind_duty", 1, message, duty.duty_id)


def judge_team(weeks: Sequence[Week], rules: RosterRules) -> Iterator[Breach]:
    """The rosters of one depot."""
    for kind in rules.kinds:
        keys, number = kind.keys, sum(week.kind == kind for week in weeks)
        least = max(keys.min_count, math.ceil(keys.min_share * len(weeks) - 1e-9))
        most = math.floor(keys.max_share * len(weeks) + 1e-9)
        most = most if keys.max_count is None else min(most, keys.max_count)
        if not kind.name and number > most:
            message = Message(
                "There are {number} part-time crews; the most is {most}.",
                number=number,
                most=rules.part_time_crews,
            )
            yield Breach("part_time_crews", number - most, message)
        elif not least <= number <= most:
            message = Message(
                "{number} of {rosters} rosters are of kind {kind}; it must be {least} to {most}.",
                number=number,
                rosters=len(weeks),
                kind=keys.name,
                least=least,
                most=most,
            )
            yield Breach("kind_quota", max(least - number, number - most), message)
