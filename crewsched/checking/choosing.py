"""The best type for each of an operator's duties."""

from collections.abc import Sequence
from dataclasses import replace

from crewsched.checking.costs import duty_cost
from crewsched.checking.judge import check_duty, judge_schedule
from crewsched.checking.rules import duty_types, splits
from crewsched.linear.assignment import Option, best_assignment
from crewsched.model.schedule import Duty
from crewsched.network.vehicle_schedule import VehicleSchedule


def with_types(duties: Sequence[Duty], vehicles: VehicleSchedule) -> Sequence[Duty]:
    """The same duties, each with a type if the rules have any."""
    rules = vehicles.rules
    if not rules.duty_type or all(duty.duty_type for duty in duties):
        return duties
    forms = [
        [duty] if duty.duty_type else [replace(duty, duty_type=name) for name in rules.by_type()]
        for duty in duties
    ]
    return choose_types(forms, vehicles)


def choose_types(forms: Sequence[Sequence[Duty]], vehicles: VehicleSchedule) -> list[Duty]:
    """One form of each duty, of those with the fewest breaches: the nearest to the quotas that they
    can be together, and then the cheapest."""
    if all(len(of_duty) == 1 for of_duty in forms):
        return [of_duty[0] for of_duty in forms]
    rules, rated = vehicles.rules, [fittest(of_duty, vehicles) for of_duty in forms]
    cheapest = [min(of_duty, key=lambda pair: pair[0])[1] for of_duty in rated]
    if not any(judge_schedule(cheapest, rules)):
        return cheapest
    rows = [
        (name, -1 if key.startswith("min") else 1, limit)
        for name, key, limit in duty_types.allowed(rules, len(forms))
    ]
    options = [
        [
            Option(0, cost, [duty.split, *(sign * (duty.duty_type == n) for n, sign, _ in rows)])
            for cost, duty in of_duty
        ]
        for of_duty in rated
    ]
    limits = [splits.allowed(rules, len(forms)), *(sign * limit for _, sign, limit in rows)]
    return [
        of_duty[at][1] for of_duty, at in zip(rated, best_assignment(options, limits), strict=True)
    ]


def fittest(forms: Sequence[Duty], vehicles: VehicleSchedule) -> list[tuple[float, Duty]]:
    """The forms of a duty that have the fewest breaches, with their costs."""
    if len(forms) > 1:
        breaches = [len(list(check_duty(duty, vehicles))) for duty in forms]
        forms = [duty for duty, n in zip(forms, breaches, strict=True) if n == min(breaches)]
    return [(duty_cost(duty, vehicles), duty) for duty in forms]
