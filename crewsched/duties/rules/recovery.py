"""Layover that is kept so that a late trip does not delay the next."""

import math
from typing import NamedTuple

from crewsched.compiled.kernels import inline
from crewsched.compiled.records import Records, from_columns
from crewsched.duties.rules.shared import NEVER, ResourceBounds, Setting, Step, seconds


class Limits(NamedTuple):
    preferred: int = NEVER
    per_tight: float = 0.0


class Attributes(NamedTuple):
    least: int
    """After the task."""
    ends_trip: bool


def limits(setting: Setting) -> Limits:
    weight = setting.rules.preference.per_tight_layover
    return Limits(seconds(setting.rules.recovery.preferred_minutes), weight) if weight else Limits()


def attributes(setting: Setting) -> Records:
    least = setting.each(lambda task: task.recovery_s)
    return from_columns(
        Attributes, len(least), least=least, ends_trip=setting.each(lambda task: task.ends_trip)
    )


def narrow(limits: Limits, resource_bounds: ResourceBounds) -> ResourceBounds:
    if not limits.per_tight:
        return resource_bounds
    shortest = max(resource_bounds.shortest_plain_gap, limits.preferred)
    return resource_bounds._replace(shortest_plain_gap=shortest, sweep_is_exact=False)


def cost_steps(limits: Limits, tick: int) -> list[float]:
    return [limits.per_tight * (math.gcd(tick, limits.preferred) / limits.preferred) ** 2]


@inline
def extend(limits: Limits, step: Step, before: Attributes, stays_on_bus: bool) -> bool:
    """A crew that stays on its bus needs no check, since the block keeps the recovery time."""
    if limits.per_tight and before.ends_trip and step.free < limits.preferred:
        step.cost += limits.per_tight * (1 - step.free / limits.preferred) ** 2
    return stays_on_bus or step.free >= before.least
