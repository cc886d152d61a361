"""The moves of trips that would save buses, duties or wages in a plan that was made without any."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from connectors.outputs.comparison.sides import Plan
from crewsched import Shift
from crewsched.deadline import Deadline
from crewsched.duties.request import Request
from crewsched.model.schedule import BlockMode
from crewsched.retiming.buses import moves_for_buses
from crewsched.retiming.crews import moves_for_crews, warm_up_moves

MINUTES_TRIED = 3


class Offer(NamedTuple):
    plan: Plan
    shifts: list[Shift]
    """Of one group."""


def offers_of(plan: Plan, time_limit: float) -> Iterator[Offer]:
    """Those for the crews are for the plan's own blocks, and so need none of the others."""
    mode: BlockMode = plan.figures["blocks"]
    if mode not in ("build", "joint") or plan.rules.retime.max_minutes:
        return
    rules = plan.rules.changed({"retime": {"max_minutes": MINUTES_TRIED}})
    with Deadline(time_limit) as deadline:
        shifts = moves_for_buses(plan.timetable, rules, mode, {}, (), deadline).shifts
    for _, group in groupby(shifts, lambda shift: shift.group):
        if (listed := list(group))[0].buses_saved > 0:
            yield Offer(plan, listed)
    warm_up_moves()
    with Deadline(time_limit) as deadline:
        found = moves_for_crews(plan.schedule, plan.timetable, rules, {}, (), Request(), deadline)
    if found and max(saved := (found.duties_saved, found.wages_saved)) > 0:
        yield Offer(plan, [Shift(*move, 1, 0, *saved) for move in found.moves.items()])
