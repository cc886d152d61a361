"""What a scheduler would rather avoid."""

from typing import NamedTuple

from crewsched.compiled.kernels import Floats, inline
from crewsched.compiled.records import Records
from crewsched.duties.rules.shared import CrewConnection, ResourceBounds, Setting, Shape, Step
from crewsched.text import MINUTE


class Limits(NamedTuple):
    """Rates are per second."""

    per_change: float = 0.0
    per_split: float = 0.0
    per_spread: float = 0.0
    per_length: float = 0.0


def limits(setting: Setting) -> Limits:
    rule = setting.rules.preference
    per_spread, per_travel = rule.per_spread_minute / MINUTE, rule.per_travel_minute / MINUTE
    return Limits(rule.per_change, rule.per_split, per_spread, per_travel)


def narrow(limits: Limits, resource_bounds: ResourceBounds) -> ResourceBounds:
    usual = limits.per_spread * resource_bounds.usual_spread
    per_spread = resource_bounds.cost_per_spread + limits.per_spread
    return resource_bounds._replace(
        usual_cost=resource_bounds.usual_cost + usual, cost_per_spread=per_spread
    )


def least_costs(of_types: Records, connections: Records) -> tuple[Floats, bool]:
    """The least cost of each connection, and whether going back to the same bus costs less."""
    per_change = of_types["per_change"].min() * connections["is_change"]
    return of_types["per_length"].min() * connections["length"] + per_change, bool(per_change.any())


def cost_steps(limits: Limits, tick: int) -> list[float]:
    return [limits.per_change, limits.per_split, limits.per_spread * tick, limits.per_length * tick]


@inline
def extend(limits: Limits, step: Step, connection: CrewConnection) -> None:
    length = connection.length + step.travel - connection.time * step.is_change
    step.cost += limits.per_length * length + limits.per_change * step.changes_bus


@inline
def close(limits: Limits, shape: Shape) -> float:
    weighed = limits.per_spread * shape.spread + limits.per_split * shape.splits
    return weighed + limits.per_length * shape.travel
