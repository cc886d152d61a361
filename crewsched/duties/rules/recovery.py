"""Layover that is kept so that a late trip does not delay the next."""

import math
from typing import NamedTuple

from crewsched.compiled.kernels import inline
from crewsched.compiled.records import Records, from_columns
from crewsched.duties.rules.shared import NEVER, Envelope, Setting, Step, seconds


class Limits(NamedTuple):
    preferred: int = NEVER
    per_tight: float = 0.0


class Marks(NamedTuple):
    least: int
    """After the task."""
    ends_trip: bool


def limits(setting: Setting) -> Limits:
    weight = setting.rules.preference.per_tight_layover
    return Limits(seconds(setting.rules.recovery.preferred_minutes), weight) if weight else Limits()


def marks(setting: Setting) -> Records:
    least = setting.each(lambda leg: leg.recovery_s)
    return from_columns(
        Marks, len(least), least=least, ends_trip=setting.each(lambda leg: leg.ends_trip)
    )


def narrow(limits: Limits, envelope: Envelope) -> Envelope:
    if not limits.per_tight:
        return envelope
    shortest = max(envelope.shortest_plain_gap, limits.preferred)
    return envelope._replace(shortest_plain_gap=shortest, outlook_is_all=False)


def cost_steps(limits: Limits, tick: int) -> list[float]:
    return [limits.per_tight * (math.gcd(tick, limits.preferred) / limits.preferred) ** 2]


@inline
def extend(limits: Limits, step: Step, before: Marks, stays_on_bus: bool) -> bool:
    """A crew that stays with a block has what the block has."""
    if limits.per_tight and before.ends_trip and step.free < limits.preferred:
        step.cost += limits.per_tight * (1 - step.free / limits.preferred) ** 2
    return stays_on_bus or step.free >= before.least
