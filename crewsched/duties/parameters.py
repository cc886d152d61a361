"""The families of rules, put together for Python. `label` does the same for kernels."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from crewsched.compiled.records import Records, from_columns
from crewsched.duties.rules import (
    breaks,
    depots,
    driving,
    pay,
    pieces,
    preferences,
    recovery,
    reliefs,
    rests,
    slack,
    splits,
    spread,
    travel,
    waits,
)
from crewsched.duties.rules.shared import (
    NEVER,
    RelaxedState,
    RelaxedSteps,
    ResourceBounds,
    Setting,
    Transfers,
)

# In the order in which they narrow the resource bounds, each building on those before it.
_FAMILIES: dict[str, Any] = {
    family.__name__.rpartition(".")[2]: family
    for family in (
        splits,
        spread,
        waits,
        recovery,
        driving,
        breaks,
        rests,
        reliefs,
        pieces,
        depots,
        travel,
        pay,
        slack,
        preferences,
    )
}


class RuleParameters(NamedTuple):
    """The limits and costs of one type of duty. The defaults limit and cost nothing."""

    splits: "splits.Limits" = splits.Limits()
    spread: "spread.Limits" = spread.Limits()
    waits: "waits.Limits" = waits.Limits()
    recovery: "recovery.Limits" = recovery.Limits()
    driving: "driving.Limits" = driving.Limits()
    breaks: "breaks.Limits" = breaks.Limits()
    rests: "rests.Limits" = rests.Limits()
    reliefs: "reliefs.Limits" = reliefs.Limits()
    pieces: "pieces.Limits" = pieces.Limits()
    depots: "depots.Limits" = depots.Limits()
    travel: "travel.Limits" = travel.Limits()
    pay: "pay.Limits" = pay.Limits()
    slack: "slack.Limits" = slack.Limits()
    preferences: "preferences.Limits" = preferences.Limits()


class Attributes(NamedTuple):
    """What the families know of one task."""

    spread: "spread.Attributes"
    breaks: "breaks.Attributes"
    reliefs: "reliefs.Attributes"
    depots: "depots.Attributes"
    recovery: "recovery.Attributes"
    pieces: "pieces.Attributes"


def parameters_of(setting: Setting) -> RuleParameters:
    return RuleParameters(**{name: family.limits(setting) for name, family in _FAMILIES.items()})


def attributes_of(setting: Setting) -> Records:
    columns = {name: _FAMILIES[name].attributes(setting) for name in Attributes._fields}
    return from_columns(Attributes, len(setting.rows), **columns)


def transfers_of(
    parameters: Records, attributes: Records, tasks: Records, connections: Records
) -> Transfers:
    costs, of_tasks = preferences.least_costs(parameters["preferences"], connections), attributes[0]
    transfers = reliefs.transfers(
        parameters["reliefs"],
        of_tasks["reliefs"],
        connections,
        of_tasks["recovery"]["least"],
        *costs,
    )
    ways = of_tasks["depots"]
    transfers = transfers._replace(detour_from=ways["way_home"], detour_to=ways["way_out"])
    return pieces.narrow_transfers(transfers, parameters["pieces"], of_tasks["pieces"], tasks)


def takes_detour(parameters: RuleParameters, before: RelaxedState, after: RelaxedState) -> bool:
    """Whether the gap that leads from one relaxed state to the other does."""
    return parameters.splits.at_depot and after.splits > before.splits


def at_flat_cost(parameters: RuleParameters, per_duty: float) -> RuleParameters:
    """The same limits, with every duty at one cost."""
    return parameters._replace(
        pay=pay.Limits(),
        slack=slack.Limits(per_duty),
        preferences=preferences.Limits(),
        recovery=recovery.Limits(),
        pieces=parameters.pieces._replace(preferred=0, per_short=0.0),
    )


def reweighted(
    parameters: RuleParameters, duty_weight: float, internal_weight: float
) -> RuleParameters:
    """With other weights in the thesis's cost."""
    limits = slack.weighted(parameters.slack.full_spread, duty_weight, internal_weight)
    return parameters._replace(slack=limits)


@lru_cache(maxsize=256)
def resource_bounds_of(parameters: RuleParameters) -> ResourceBounds:
    resource_bounds = ResourceBounds()
    for narrow, limits in _offered(parameters, "narrow"):
        resource_bounds = narrow(limits, resource_bounds)
    return resource_bounds


def relaxed_steps_after(
    parameters: RuleParameters, relaxed_state: RelaxedState, resource_bounds: ResourceBounds
) -> RelaxedSteps:
    """The relaxed states that one more gap can lead to, each with the shortest gap that does. A gap
    may count for several families at once, as both a break and a rest, or for none."""
    reached = {relaxed_state: resource_bounds.shortest_gap}
    for relaxed_steps, limits in _offered(parameters, "relaxed_steps"):
        # A split is neither a break nor a rest.
        same_splits = [state for state in reached if state.splits == relaxed_state.splits]
        for so_far, least in [(state, reached[state]) for state in same_splits]:
            for gap, better in relaxed_steps(limits, so_far, resource_bounds):
                better = rests.rounded(parameters.rests, better, resource_bounds)
                reached[better] = min(max(gap, least), reached.get(better, NEVER))
    for better, gap in reached.items():
        yield gap, better
        if gap < resource_bounds.shortest_off < NEVER:  # a longer one is spared the toll
            yield resource_bounds.shortest_off, better


def granularity_of(duty_types: list[RuleParameters], tick: int) -> float:
    """A number of which every cost is a multiple, if every time is one of `tick`; 0 if unknown."""
    tick = math.gcd(*(splits.finer_tick(parameters.splits, tick) for parameters in duty_types))
    steps = [
        step
        for parameters in duty_types
        for cost_steps, limits in _offered(parameters, "cost_steps")
        for step in cost_steps(limits, tick)
        if step
    ]
    ratios = [Fraction(step / steps[0]).limit_denominator(1000) for step in steps]
    if not steps or not all(
        math.isclose(ratio * steps[0], step, rel_tol=1e-12)
        for ratio, step in zip(ratios, steps, strict=True)
    ):
        return 0.0
    return float(steps[0]) / math.lcm(*(ratio.denominator for ratio in ratios))


def _offered(parameters: RuleParameters, name: str) -> Iterator[tuple[Any, Any]]:
    """The function of this name from each family that has one, with that family's limits."""
    for field, family in _FAMILIES.items():
        if hasattr(family, name):
            yield getattr(family, name), getattr(parameters, field)
