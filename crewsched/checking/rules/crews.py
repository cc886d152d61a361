"""How many duties a schedule may have."""

from collections.abc import Sequence

from crewsched.checking.finding import Finding, Findings, raising
from crewsched.messages import Message
from crewsched.model.schedule import Duty
from crewsched.rules import Rules


def judge_schedule(duties: Sequence[Duty], rules: Rules) -> Findings:
    most = rules.duty.max_duties
    if most is not None and len(duties) > most:
        message = Message(
            "There are {number} duties; {most} are allowed.", number=len(duties), most=most
        )
        yield Finding("max_duties", len(duties) - most, message, mend=raising("duty.max_duties"))
