"""Shifts, their stretches and their order, and how far a week's start times lie apart."""

from collections.abc import Iterator

from crewsched.checking.rosters.week import Week, extremes
from crewsched.messages import Message
from crewsched.model.breach import Breach
from crewsched.rules.roster.shifts import DAY_OFF
from crewsched.text import MINUTE, minutes


def judge(week: Week) -> Iterator[Breach]:
    rules, starts_s = week.rules, [duty.start_s for duty in week.roster.duties]
    most, range_s = rules.max_start_range_minutes, max(starts_s) - min(starts_s)
    if most is not None and range_s > most * MINUTE:
        message = Message(
            "The week's starts lie {length} apart; the most is {most} min.",
            length=minutes(range_s),
            most=most,
        )
        yield Breach("max_start_range", range_s / MINUTE - most, message)
    if rules.shift or rules.forbidden:
        yield from _judge_order(week)


def _judge_order(week: Week) -> Iterator[Breach]:
    names = [week.rules.shift_of(duty.start_s) if duty else DAY_OFF for duty in week.days]
    for shift in week.rules.shift:
        shortest, longest = extremes(names, shift.name)
        least, most = shift.min_days_in_a_row, shift.max_days_in_a_row
        if shortest and shortest < least and not week.kind.part_time:
            message = Message(
                "The crew has {number} days of {shift} in a row; the fewest is {least}.",
                number=shortest,
                shift=shift.name,
                least=least,
            )
            yield Breach("shift_stretch", least - shortest, message)
        if most and longest > most:
            message = Message(
                "The crew has {number} days of {shift} in a row; the most is {most}.",
                number=longest,
                shift=shift.name,
                most=most,
            )
            yield Breach("shift_stretch", longest - most, message)
    for sequence in week.rules.sequences:
        if times := sum(tuple(names[day : day + len(sequence)]) == sequence for day in range(7)):
            message = Message("The crew works {shifts}, which is forbidden.", shifts=list(sequence))
            yield Breach("forbidden_sequence", times, message)
