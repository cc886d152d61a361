"""Wages: the cost under the objective "pay"."""

from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np

from crewsched.compiled.kernels import inline
from crewsched.duties.rules.shared import (
    NEVER,
    Night,
    ResourceBounds,
    Setting,
    Shape,
    Step,
    night_time,
    padded,
    seconds,
)
from crewsched.rules.pay import MOST_OVERTIME_STEPS
from crewsched.text import HOUR


class Limits(NamedTuple):
    """Rates are per second."""

    per_paid: float = 0.0
    per_overtime: float = 0.0
    per_night: float = 0.0
    guaranteed: int = 0
    overtime_after: int = NEVER
    night: Night = Night()
    saves_night: bool = False
    """Whether unpaid breaks earn no night premium, as unpaid splits never do."""
    per_duty: float = 0.0
    per_long_spread: float = 0.0
    long_spread: int = NEVER
    steps: int = 0
    step_after: Annotated[tuple[int, ...], np.int64, MOST_OVERTIME_STEPS] = (
        0,
    ) * MOST_OVERTIME_STEPS
    per_step: Annotated[tuple[float, ...], np.float64, MOST_OVERTIME_STEPS] = (
        0,
    ) * MOST_OVERTIME_STEPS
    """On top of the step before."""


def limits(setting: Setting) -> Limits:
    if setting.rules.objective != "pay":
        return Limits()
    pay, steps = setting.rules.pay, setting.rules.pay.overtime_steps
    rate = pay.hourly_rate * pay.crew_size / HOUR
    premiums = pairwise([pay.overtime_premium, *(step.premium for step in steps)])
    return Limits(
        per_paid=rate,
        per_overtime=rate * pay.overtime_premium,
        per_night=rate * pay.night_premium,
        guaranteed=seconds(pay.guaranteed_minutes),
        overtime_after=seconds(pay.overtime_after_minutes),
        night=Night(*pay.night_s) if pay.night_premium else Night(),
        saves_night=not pay.night_premium_on_unpaid_breaks,
        per_duty=pay.per_duty,
        per_long_spread=rate * pay.spread_premium,
        long_spread=seconds(pay.spread_premium_after_minutes),
        steps=len(steps),
        step_after=padded([seconds(step.after_minutes) for step in steps], MOST_OVERTIME_STEPS, 0),
        per_step=padded([rate * (new - old) for old, new in premiums], MOST_OVERTIME_STEPS, 0.0),
    )


def narrow(limits: Limits, resource_bounds: ResourceBounds) -> ResourceBounds:
    usual = limits.per_paid * max(resource_bounds.usual_spread, limits.guaranteed)
    return resource_bounds._replace(
        least_cost=resource_bounds.least_cost
        + limits.per_paid * limits.guaranteed
        + limits.per_duty,
        usual_cost=resource_bounds.usual_cost + usual + limits.per_duty,
        cost_per_spread=resource_bounds.cost_per_spread + limits.per_paid,
        cost_per_work=limits.per_paid or np.inf,
        least_paid=limits.guaranteed,
        unpaid_matters=resource_bounds.unpaid_matters or limits.per_paid > 0,
    )


def cost_steps(limits: Limits, tick: int) -> list[float]:
    """Every cost is a sum of multiples of these, if every time is a multiple of `tick`."""
    rates = (limits.per_paid, limits.per_overtime, limits.per_night, limits.per_long_spread)
    return [*(abs(rate) * tick for rate in (*rates, *limits.per_step)), limits.per_duty]


@inline
def extend(limits: Limits, step: Step) -> None:
    if step.is_split:
        step.cost -= limits.per_night * night_time(limits.night, step.unpaid_from, step.free_until)


@inline
def close(limits: Limits, shape: Shape) -> float:
    if not limits.per_paid:
        return 0.0
    work = shape.spread - shape.unpaid
    night = night_time(limits.night, shape.signed_on, shape.signed_off) - shape.unpaid_night
    cost = (
        limits.per_duty
        + limits.per_paid * max(work, limits.guaranteed)
        + limits.per_overtime * max(0, work - limits.overtime_after)
        + limits.per_long_spread * max(0, shape.spread - limits.long_spread)
        + limits.per_night * night
    )
    for index in range(limits.steps):
        cost += limits.per_step[index] * max(0, work - limits.step_after[index])
    return cost


@inline
def bound(limits: Limits, shape: Shape) -> float:
    """Supposes that the unpaid time lies in the night."""
    if limits.per_paid:
        shape.time_off = max(shape.time_off, min(shape.unpaid, shape.spread - limits.guaranteed))
    until = max(shape.first_arrival, shape.last_departure)
    unpaid = shape.unpaid if limits.saves_night else shape.unpaid_split
    saved = min(unpaid, night_time(limits.night, shape.first_arrival, until))
    return close(limits, shape) - limits.per_night * saved
