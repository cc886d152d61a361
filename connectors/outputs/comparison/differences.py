"""What differs between two sides: the rules, the figures and the duties."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from connectors.inputs.days import day_type_order
from connectors.outputs.comparison.sides import Plan, Side
from crewsched import Duty, Rules
from crewsched.text import natural_order

SUMMED = ("trips", "unassigned", "duties", "split_duties", "paid_hours", "overtime_hours")
COSTS = ("wage_cost", "bus_cost")


class RuleChange(NamedTuple):
    key: str
    before: str
    after: str
    where: list[str]
    """The schedules that it holds for. None are named if it holds in general."""


class Figure(NamedTuple):
    name: str
    """A column of `kpis`, "crews", or else a type of duty."""
    is_duty_type: bool
    before: float
    after: float


@dataclass(frozen=True)
class Pair:
    """The plans of both sides for the same work. Lines that only one side pools are one pair."""

    day_type: str
    before: list[Plan]
    after: list[Plan]

    @property
    def lines(self) -> list[str]:
        return sorted({plan.line for plan in (*self.before, *self.after)}, key=natural_order)

    def changed(self) -> tuple[list[tuple[Plan, Duty]], list[tuple[Plan, Duty]]]:
        """The duties that only the first side has, and those that only the second has."""
        return _only_in(self.before, self.after), _only_in(self.after, self.before)


@dataclass(frozen=True)
class Comparison:
    before: Side
    after: Side
    rules: list[RuleChange]
    week: list[Figure]
    days: dict[str, list[Figure]]
    pairs: list[Pair]


def compare(before: Side, after: Side) -> Comparison:
    pairs = list(_pairs(before.plans, after.plans))
    days = {}
    for day_type in sorted({pair.day_type for pair in pairs}, key=day_type_order):
        of_day = (
            [plan for plan in side.plans if plan.day_type == day_type] for side in (before, after)
        )
        days[day_type] = _figures(*of_day, weekly=False)
    week = _figures(before.plans, after.plans, weekly=True)
    if [week] == list(days.values()):  # there is one date
        week = []
    if before.crews and after.crews:
        week.append(Figure("crews", False, before.crews, after.crews))
    return Comparison(before, after, _rule_changes(before, after, pairs), week, days, pairs)


def _pairs(before: Sequence[Plan], after: Sequence[Plan]) -> Iterator[Pair]:
    keys = [{(plan.line, plan.day_type) for plan in plans} for plans in (before, after)]
    shared, pairs = keys[0] & keys[1], dict[tuple[str, str], Pair]()
    for side, plans in enumerate((before, after)):
        for plan in plans:
            key = plan.line if (plan.line, plan.day_type) in shared else "", plan.day_type
            pair = pairs.setdefault(key, Pair(plan.day_type, [], []))
            (pair.before, pair.after)[side].append(plan)
    for key in sorted(pairs, key=lambda key: (natural_order(key[0]), day_type_order(key[1]))):
        yield pairs[key]


def _only_in(plans: list[Plan], others: list[Plan]) -> list[tuple[Plan, Duty]]:
    """By times and places, since ids change from feed to feed."""

    def work(duty: Duty) -> tuple[object, ...]:
        return tuple(event.slot for event in duty.events if event.kind == "trip")

    theirs, alone = Counter(work(duty) for plan in others for duty in plan.schedule.duties), []
    for plan in plans:
        for duty in plan.schedule.duties:
            theirs[key := work(duty)] -= 1
            if theirs[key] < 0:
                alone.append((plan, duty))
    return alone


def _figures(before: Sequence[Plan], after: Sequence[Plan], *, weekly: bool) -> list[Figure]:
    """Those that are zero on both sides are left out."""
    one, other = _totals(before, weekly), _totals(after, weekly)
    types = sorted({key for key in (*one, *other) if key[1]})
    names = [(name, False) for name in (*SUMMED, "vehicles", *COSTS)]
    names[(at := SUMMED.index("duties") + 1) : at] = types
    return [Figure(*key, one[key], other[key]) for key in names if one[key] or other[key]]


def _totals(plans: Sequence[Plan], weekly: bool) -> dict[tuple[str, bool], float]:
    """A week's buses are those of its busiest day."""
    totals, buses = defaultdict[tuple[str, bool], float](float), Counter[object]()
    for plan in plans:
        days = plan.days if weekly else 1
        for name in (*SUMMED, *COSTS):
            totals[name, False] += days * (plan.figures.get(name) or 0)
        for duty_type in filter(None, (duty.duty_type for duty in plan.schedule.duties)):
            totals[duty_type, True] += days
        for day in plan.dates if weekly and plan.dates else [plan.day_type]:
            buses[day if isinstance(day, str) else day.weekday()] += plan.figures["vehicles"]
    totals["vehicles", False] = max(buses.values(), default=0)
    return totals


def _rule_changes(before: Side, after: Side, pairs: list[Pair]) -> list[RuleChange]:
    general = _changes(_keys(before.rules), _keys(after.rules))
    found: dict[tuple[str, str, str], list[str]] = {change: [] for change in general}
    both = [pair for pair in pairs if pair.before and pair.after]
    for pair in both:
        one, other = (
            _keys(plan.rules) | {"blocks": plan.figures["blocks"]}
            for plan in (pair.before[0], pair.after[0])
        )
        for change in _changes(one, other):
            # A stored schedule may be older than its run's rules for rosters.
            if change not in general and not change[0].startswith("roster."):
                found.setdefault(change, []).append(f"{pair.after[0].line} {pair.day_type}")
    return [RuleChange(*key, where * (len(where) < len(both))) for key, where in found.items()]


def _changes(one: dict[str, str], other: dict[str, str]) -> list[tuple[str, str, str]]:
    values = ((key, one.get(key, ""), other.get(key, "")) for key in one | other)
    return [change for change in values if change[1] != change[2]]


def _keys(rules: Rules) -> dict[str, str]:
    """Depots and types go by their names, so that their order is no difference."""
    values, given = rules.model_dump(), rules.model_dump(exclude_defaults=True)
    for table in ("depot", "duty_type", "vehicle_type"):
        values[table] = {table_keys["name"]: table_keys for table_keys in given.get(table, ())}
    return dict(_flattened(values, ""))


def _flattened(value: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flattened(inner, f"{path}.{key}" if path else key)
    elif isinstance(value, str | None):
        yield path, value or ""
    else:
        yield path, json.dumps(value, ensure_ascii=False)
