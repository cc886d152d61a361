"""Relief cars: a crew that travels further than it walks has one for each minute of its way."""

from collections import Counter
from collections.abc import Iterator, Sequence

from crewsched.checking.finding import Finding, Findings, raising
from crewsched.checking.outline import Outline
from crewsched.messages import Message
from crewsched.model.schedule import Duty, Event
from crewsched.rules import Rules
from crewsched.text import MINUTE, clock, count

KEY = "travel.relief_cars"


def judge(duty: Duty, outline: Outline) -> Findings:
    for ride in are_lacking(duty.events, outline.rules):
        message = Message(
            "The crew needs a car at {time}, and there is none.", time=clock(ride.start_s)
        )
        mend, need = Message("raise {key}", key=KEY), Message("to spare it a car")
        yield Finding("relief_cars", 1, message, mend=mend, need=need)


def judge_schedule(duties: Sequence[Duty], rules: Rules) -> Findings:
    if not (cars := rules.travel.relief_cars):
        return
    in_use = Counter(minute for duty in duties for minute in minutes_by_car(duty, rules))
    for minute, needed in sorted(in_use.items()):
        if needed > cars >= in_use[minute - 1]:
            message = Message(
                "At {time} the crews need {cars}; the most is {most}.",
                time=clock(minute * MINUTE),
                cars=count(needed, "car"),
                most=cars,
            )
            yield Finding("relief_cars", needed - cars, message, mend=raising(KEY))


def minutes_by_car(duty: Duty, rules: Rules) -> Iterator[int]:
    for ride in _rides(duty.events, rules):
        yield from range(ride.start_s // MINUTE, -(-ride.end_s // MINUTE))


def are_lacking(events: Sequence[Event], rules: Rules) -> list[Event]:
    """The rides that no schedule can give, as there is no car at all."""
    return list(_rides(events, rules)) if rules.travel.relief_cars == 0 else []


def _rides(events: Sequence[Event], rules: Rules) -> Iterator[Event]:
    walk_s = rules.travel.max_walk_minutes * MINUTE
    return (event for event in events if event.kind == "travel" and event.duration_s > walk_s)
