"""The days and the hours of a week, and its wages."""

from collections.abc import Iterator

from crewsched.checking.rosters.week import Week
from crewsched.messages import Message
from crewsched.model.breach import Breach
from crewsched.model.rosters import Roster
from crewsched.rules import Rules
from crewsched.rules.roster import Kind
from crewsched.text import HOUR, MINUTE, minutes


def judge(week: Week) -> Iterator[Breach]:
    duties, kind = week.roster.duties, week.kind
    days = len({duty.date.weekday() for duty in duties})
    if days < len(duties):
        message = Message("The crew has two duties on one date.")
        yield Breach("one_duty_a_day", len(duties) - days, message)
    if days > (most := kind.working_days[-1]):
        message = Message(
            "The crew works {number} days; the most is {most}.", number=days, most=most
        )
        yield Breach("max_working_days", days - most, message)
    if days < (least := kind.working_days[0]):
        message = Message(
            "The crew works {number} days; the fewest is {least}.", number=days, least=least
        )
        yield Breach("min_working_days", least - days, message)
    if (over_s := sum(duty.paid_s for duty in duties) - kind.most_paid_s) > 0:
        limit = "part_time_weekly_hours" if kind.part_time else "max_weekly_hours"
        message = Message("The week is {length} too long.", length=minutes(over_s))
        yield Breach(limit, over_s / MINUTE, message)


def wage(roster: Roster, kind: Kind, rules: Rules) -> float:
    """That of its duties, made up to the guarantee, and with the premium for weekly overtime."""
    paid_s, after = (
        sum(duty.paid_s for duty in roster.duties),
        rules.roster.overtime_after_weekly_hours,
    )
    plain_s = paid_s - sum(duty.overtime_s for duty in roster.duties)
    over_s = 0 if after is None else max(0, plain_s - round(after * HOUR))
    extra_s = max(0, kind.guaranteed_s - paid_s) + rules.roster.weekly_overtime_premium * over_s
    rate = rules.pay.hourly_rate * rules.pay.crew_size
    return sum(duty.wage for duty in roster.duties) + rate * extra_s / HOUR
