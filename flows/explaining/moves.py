"""The moves of trips that would save buses in a plan that was made without any."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from connectors.outputs.comparison.sides import Plan
from crewsched import Shift
from crewsched.deadline import Deadline
from crewsched.model.schedule import BlockMode
from crewsched.retiming.stages import retime

MINUTES_TRIED = 3


class Offer(NamedTuple):
    plan: Plan
    shifts: list[Shift]
    """Of one group."""


def offers_of(plan: Plan, time_limit: float) -> Iterator[Offer]:
    mode: BlockMode = plan.figures["blocks"]
    if mode not in ("build", "joint") or plan.rules.retime.max_minutes:
        return
    rules = plan.rules.changed({"retime": {"max_minutes": MINUTES_TRIED}})
    with Deadline(time_limit) as deadline:
        shifts = retime(plan.timetable, rules, mode, {}, None, deadline).shifts
    for _, group in groupby(shifts, lambda shift: shift.group):
        if (listed := list(group))[0].buses_saved > 0:
            yield Offer(plan, listed)
