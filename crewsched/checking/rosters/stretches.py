"""Days on and days off in a row."""

from collections.abc import Iterator, Sequence

from crewsched.checking.rosters.week import Week, extremes
from crewsched.messages import Message
from crewsched.model.breach import Breach
from crewsched.rules.roster import Kind


def judge(week: Week) -> Iterator[Breach]:
    return judge_days([duty is not None for duty in week.days], week.kind)


def judge_days(works: Sequence[bool], kind: Kind) -> Iterator[Breach]:
    (least, most), (shortest, longest) = kind.days_on, extremes(works, True)
    # A week with too many days is told of that, which is the cause.
    if most and longest > most and sum(works[:7]) <= kind.working_days[-1]:
        message = Message(
            "The crew works {number} days in a row; the most is {most}.", number=longest, most=most
        )
        yield Breach("max_days_in_a_row", longest - most, message)
    if shortest and shortest < least:
        message = Message(
            "The crew works {number} days in a row; the fewest is {least}.",
            number=shortest,
            least=least,
        )
        yield Breach("min_days_in_a_row", least - shortest, message)
    (least, most), (shortest, longest) = kind.days_off, extremes(works, False)
    if most and longest > most:
        message = Message(
            "The crew has {number} days off in a row; the most is {most}.",
            number=longest,
            most=most,
        )
        yield Breach("max_days_off_in_a_row", longest - most, message)
    if shortest and shortest < least:
        message = Message(
            "The crew has {number} days off in a row; the fewest is {least}.",
            number=shortest,
            least=least,
        )
        yield Breach("min_days_off_in_a_row", least - shortest, message)
    if longest < kind.days_off_together:
        message = Message(
            "The week has no {number} days off together.", number=kind.days_off_together
        )
        yield Breach("days_off_together", kind.days_off_together - longest, message)
