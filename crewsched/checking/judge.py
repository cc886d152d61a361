"""The families of rules, applied together.

A family offers those of these functions that it needs:

    mark(gap, workings, rules)      what it knows of a gap beforehand
    judge(duty, outline)            what is wrong with a duty
    judge_pauses(outline)           the same, for rules that any long enough pause will meet
    judge_schedule(duties, rules)   what is wrong with the duties as a whole
    place(outline)                  the breaks that it puts into a duty
    most_unpaid_s(outline)          the time that it lets go unpaid
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import Any

from crewsched.checking import integrity
from crewsched.checking.finding import Finding, Findings, at_most
from crewsched.checking.outline import Gap, Outline, Placed
from crewsched.checking.rules import (
    breaks,
    cars,
    crews,
    depots,
    driving,
    duty_types,
    pieces,
    recovery,
    reliefs,
    rests,
    splits,
    spread,
    travel,
    waits,
)
from crewsched.messages import Message
from crewsched.model.schedule import Duty
from crewsched.network.tasks import Task
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules

FAMILIES = (
    travel,
    spread,
    driving,
    splits,
    rests,
    breaks,
    waits,
    recovery,
    reliefs,
    pieces,
    depots,
    cars,
    crews,
    duty_types,
)
_UNPAID = Message("Unpaid time beyond what the rules allow")


def outline_of(tasks: Sequence[Task], vehicles: VehicleSchedule, rules: Rules) -> Outline:
    """The duty that works these legs in this order, and signs on and off as the rules ask."""
    gaps = [gap_of(*pair, vehicles, rules) for pair in pairwise(tasks)]
    first, last = tasks[0], max(tasks, key=lambda task: task.end_s)
    opening, closing = depots.ends(first, last, vehicles, rules)
    start_s = opening.moves[0].start_s if opening.moves else first.start_s
    end_s = closing.moves[-1].end_s if closing.moves else last.end_s
    start_s -= spread.sign_on_s(opening.place, vehicles, rules)
    end_s += spread.sign_off_s(closing.place, vehicles, rules)
    return Outline(list(tasks), gaps, start_s, end_s, opening, closing, vehicles, rules)


def gap_of(before: Task, after: Task, vehicles: VehicleSchedule, rules: Rules) -> Gap:
    gap = travel.gap_between(before, after, vehicles)
    for mark in _offered("mark"):
        gap = mark(gap, vehicles, rules)
    return gap


def check_duty(duty: Duty, vehicles: VehicleSchedule) -> Findings:
    """What is wrong with a duty, as the type that it names."""
    tasks, unreadable = integrity.tasks_of(duty, vehicles)
    if unreadable:
        yield from unreadable
        return
    rules = vehicles.rules
    if rules.duty_type and duty.duty_type not in rules.by_type():
        message = Message("The rules have no duty type {type!r}.", type=duty.duty_type or "")
        yield Finding("type_unknown", 1, message)
        return
    outline = outline_of(tasks, vehicles, rules_of(duty, rules))
    if outline.can_be_driven:
        yield from integrity.events_meet(duty)
    yield from _judge_duty(duty, replace(outline, start_s=duty.start_s, end_s=duty.end_s))


def pieces_in(duty: Duty, vehicles: VehicleSchedule) -> list[pieces.Piece]:
    tasks, _ = integrity.tasks_of(duty, vehicles)
    rules = rules_of(duty, vehicles.rules)
    return list(pieces.pieces_of(outline_of(tasks, vehicles, rules))) if tasks else []


def rules_of(duty: Duty, rules: Rules) -> Rules:
    return rules.by_type().get(duty.duty_type, rules)


def _judge_duty(duty: Duty, outline: Outline) -> Findings:
    for judge in _offered("judge"):
        yield from judge(duty, outline)
    yield from judge_pauses(outline)
    allowed_s = sum(most(outline) for most in _offered("most_unpaid_s"))
    excess_s = duty.spread_s - duty.work_s - allowed_s
    yield from at_most("unpaid_time", _UNPAID, excess_s, 0)


def judge_pauses(outline: Outline) -> Findings:
    for judge in _offered("judge_pauses"):
        yield from judge(outline)


def judge_schedule(duties: Sequence[Duty], rules: Rules) -> Findings:
    for judge in _offered("judge_schedule"):
        yield from judge(duties, rules)


def placed_breaks(outline: Outline) -> Iterator[Placed]:
    for place in _offered("place"):
        yield from place(outline)


@cache
def _offered(name: str) -> list[Callable[..., Any]]:
    return [getattr(family, name) for family in FAMILIES if hasattr(family, name)]
