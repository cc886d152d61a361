"""The thesis's cost, in minutes and without its peak term: that of the objective "duties"."""

from typing import NamedTuple

from crewsched.compiled.kernels import inline
from crewsched.duties.rules.shared import ResourceBounds, Setting, Shape, TaskRow, seconds
from crewsched.rules.slack import DUTY_WEIGHT, INTERNAL_SLACK_WEIGHT
from crewsched.text import MINUTE


class Limits(NamedTuple):
    """Rates are per second."""

    per_duty: float = 0.0
    per_external: float = 0.0
    per_internal: float = 0.0
    full_spread: int = 0


def limits(setting: Setting) -> Limits:
    if setting.rules.objective != "duties":
        return Limits()
    full_spread = seconds(setting.vehicles.rules.duty.max_spread_minutes)
    return weighted(full_spread, DUTY_WEIGHT, INTERNAL_SLACK_WEIGHT)


def weighted(full_spread: int, duty_weight: float, internal_weight: float) -> Limits:
    per_duty = duty_weight * full_spread / MINUTE
    return Limits(per_duty, 1 / MINUTE, internal_weight / MINUTE, full_spread)


def narrow(limits: Limits, resource_bounds: ResourceBounds) -> ResourceBounds:
    return resource_bounds._replace(
        least_cost=resource_bounds.least_cost + limits.per_duty,
        usual_cost=resource_bounds.usual_cost + limits.per_duty,
        full_spread=limits.full_spread,
        cost_per_slack=min(limits.per_external, limits.per_internal),
        cost_per_spread=resource_bounds.cost_per_spread + limits.per_internal - limits.per_external,
        cost_per_driving=-limits.per_internal,
    )


def cost_steps(limits: Limits, tick: int) -> list[float]:
    return [limits.per_external * tick, limits.per_internal * tick, limits.per_duty]


@inline
def of_task(limits: Limits, task: TaskRow) -> float:
    """Time on a trip is time that is not slack."""
    return -limits.per_internal * task.on_trip


@inline
def close(limits: Limits, shape: Shape) -> float:
    between = shape.spread - shape.signing - shape.required_break
    external = max(0, limits.full_spread - shape.spread)
    return limits.per_duty + limits.per_external * external + limits.per_internal * between
