"""The least and the most time between two tasks."""

from typing import NamedTuple

from crewsched.compiled.kernels import inline
from crewsched.duties.rules.shared import NEVER, ResourceBounds, Setting, Step, seconds, with_pause


class Limits(NamedTuple):
    min_layover: int = 0
    max_wait: int = NEVER
    break_length: int = 0
    has_cut_trips: bool = False
    """Whether some trip is cut into tasks, which follow each other with no layover."""


def limits(setting: Setting) -> Limits:
    duty, break_ = setting.rules.duty, setting.rules.break_
    keys = (duty.min_layover_minutes, duty.max_wait_minutes, break_.length_minutes)
    min_layover, max_wait, break_length = map(seconds, keys)
    return Limits(min_layover, max_wait, break_length, bool(setting.rows["is_continuation"].any()))


def narrow(limits: Limits, resource_bounds: ResourceBounds) -> ResourceBounds:
    resource_bounds = with_pause(resource_bounds, limits.max_wait + 1)
    exact = resource_bounds.sweep_is_exact and limits.max_wait == NEVER and not limits.has_cut_trips
    return resource_bounds._replace(
        shortest_plain_gap=limits.min_layover,
        shortest_gap=0 if limits.has_cut_trips else limits.min_layover,
        sweep_is_exact=exact,
    )


@inline
def extend(limits: Limits, step: Step) -> bool:
    wait = step.free - limits.break_length * (step.pause >= limits.break_length)
    has_layover = step.free >= limits.min_layover or step.continues
    return has_layover and (wait <= limits.max_wait or step.is_split)
