"""What differs between two sides: the rules, the figures and the duties."""

import datetime as dt
import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from connectors.inputs.days import day_type_order
from connectors.inputs.groups import linked_groups
from connectors.outputs.comparison.days import LikeDays, like_days
from connectors.outputs.comparison.sides import Plan, Side
from crewsched import Duty, Rules
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import natural_order

SUMMED = ("trips", "unassigned", "duties", "split_duties", "paid_hours", "overtime_hours")
COSTS = ("wage_cost", "bus_cost")


class RuleChange(NamedTuple):
    key: str
    before: str
    after: str
    where: list[tuple[str, str]]
    """The lines and day types that it holds for. None are named if it holds in general."""


class Figure(NamedTuple):
    name: str
    """A column of `kpis`, "crews", or else a type of duty."""
    is_duty_type: bool
    before: float
    after: float
    is_comparable: bool = True
    """False for money that the two sides count in different units."""


Worked = tuple[Plan, Duty]


@dataclass(frozen=True)
class Pair:
    """The plans of both sides for the same work on the same days. Lines that only one side pools
    are one pair."""

    day_type: str
    before: list[Plan]
    after: list[Plan]

    @property
    def lines(self) -> list[str]:
        return sorted({plan.line for plan in (*self.before, *self.after)}, key=natural_order)

    def changed(self) -> tuple[list[Worked], list[Worked]]:
        """The duties that only the first side has, and those that only the second has."""
        return _only_in(self.before, self.after), _only_in(self.after, self.before)

    def by_fate(self) -> dict[str, list[str]]:
        """The names of those duties. One that both sides have under one name has changed."""
        has_lines = len(self.lines) > 1
        gone, new = (
            [f"{plan.line} " * has_lines + duty.id for plan, duty in side]
            for side in self.changed()
        )
        return {
            "Changed": [name for name in new if name in gone],
            "Gone": [name for name in gone if name not in new],
            "New": [name for name in new if name not in gone],
        }


@dataclass(frozen=True)
class Comparison:
    before: Side
    after: Side
    rules: list[RuleChange]
    """With the settings that differ."""
    week: list[Figure]
    days: dict[str, list[Figure]]
    pairs: list[Pair]


def compare(before: Side, after: Side) -> Comparison:
    days, same_units = like_days(before.plans, after.plans), _units(before) == _units(after)
    pairs = list({_identity(pair): pair for day in days for pair in _pairs(day)}.values())
    pairs.sort(key=lambda pair: (natural_order(pair.lines[0]), day_type_order(pair.day_type)))
    figures = {day.name: _figures([(day, 1)], same_units) for day in days}
    week = _figures([(day, day.in_week) for day in days if day.in_week], same_units)
    if [week] == list(figures.values()):  # there is one date
        week = []
    if before.crews and after.crews:
        week.append(Figure("crews", False, before.crews, after.crews))
    changes = [*_rule_changes(before, after, pairs), *_setting_changes(before, after)]
    return Comparison(before, after, changes, week, figures, pairs)


def _pairs(day: LikeDays) -> Iterator[Pair]:
    plans = [*day.before, *day.after]
    holders = defaultdict(list)
    for number, plan in enumerate(plans):
        for line in _lines(plan):
            holders[line].append(number)
    for group in map(sorted, linked_groups(holders.values())):
        before = [plans[number] for number in group if number < len(day.before)]
        after = [plans[number] for number in group if number >= len(day.before)]
        names = {plan.day_type for plan in (*before, *after)}
        yield Pair(names.pop() if len(names) == 1 else day.name, before, after)


def _identity(pair: Pair) -> tuple[int, ...]:
    return tuple(map(id, (*pair.before, *pair.after)))


def _lines(plan: Plan) -> set[str]:
    return {trip.line for trip in plan.timetable.trips}


def _units(side: Side) -> set[str]:
    """With no rate of pay, wages are in hours."""
    pays = (plan.rules.pay for plan in side.plans)
    return {"hours" if side.rules.pay.hourly_rate == 1 else pay.currency for pay in pays}


def _only_in(plans: list[Plan], others: list[Plan]) -> list[Worked]:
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


def _figures(days: Sequence[tuple[LikeDays, int]], same_units: bool) -> list[Figure]:
    """Each of the days counts so many times. Those that are zero on both sides are left out."""
    one = _totals([(day.before, times) for day, times in days])
    other = _totals([(day.after, times) for day, times in days])
    types = sorted({key for key in (*one, *other) if key[1]})
    names = [(name, False) for name in (*SUMMED, "vehicles", *COSTS)]
    names[(at := SUMMED.index("duties") + 1) : at] = types
    return [
        Figure(*key, one[key], other[key], same_units or key[1] or key[0] not in COSTS)
        for key in names
        if one[key] or other[key]
    ]


def _totals(days: Sequence[tuple[Sequence[Plan], int]]) -> dict[tuple[str, bool], float]:
    """The buses are those of the busiest day."""
    totals = defaultdict[tuple[str, bool], float](float)
    for plans, times in days:
        for plan in plans:
            for name in (*SUMMED, *COSTS):
                totals[name, False] += times * (plan.figures.get(name) or 0)
            for duty_type in filter(None, (duty.duty_type for duty in plan.schedule.duties)):
                totals[duty_type, True] += times
        buses = sum(plan.figures["vehicles"] for plan in plans)
        totals["vehicles", False] = max(totals["vehicles", False], buses)
    return totals


def _setting_changes(before: Side, after: Side) -> Iterator[RuleChange]:
    def settings(side: Side) -> dict[str, str]:
        pools = {plan.line for plan in side.plans if len(_lines(plan)) > 1}
        dates = sorted(date for plan in side.plans for date in plan.dates)
        return dict(side.settings) | {
            Message("pools"): some(sorted(pools, key=natural_order)) or Message("none"),
            Message("blocks"): some(sorted({plan.figures["blocks"] for plan in side.plans})),
            Message("dates"): _period(dates) if dates else "",
        }

    if before.plans and after.plans:
        yield from (RuleChange(*key, []) for key in _changes(settings(before), settings(after)))


def _period(dates: list[dt.date]) -> Message:
    return Message("{first} to {last}", first=str(dates[0]), last=str(dates[-1]))


def _rule_changes(before: Side, after: Side, pairs: list[Pair]) -> list[RuleChange]:
    general = _changes(_keys(before.rules), _keys(after.rules))
    found: dict[tuple[str, str, str], list[tuple[str, str]]] = {change: [] for change in general}
    both = [pair for pair in pairs if pair.before and pair.after]
    for pair in both:
        for change in _changes(_keys(pair.before[0].rules), _keys(pair.after[0].rules)):
            # A stored schedule may be older than its run's rules for rosters.
            if change not in general and not change[0].startswith("roster."):
                found.setdefault(change, []).append((pair.after[0].line, pair.day_type))
    return [RuleChange(*key, where * (len(where) < len(both))) for key, where in found.items()]


def _changes(one: dict[str, str], other: dict[str, str]) -> list[tuple[str, str, str]]:
    values = ((key, one.get(key, ""), other.get(key, "")) for key in one | other)
    return [change for change in values if change[1] != change[2]]


def _keys(rules: Rules) -> dict[str, str]:
    """Depots and types go by their names, so that their order is no difference."""
    values, given = rules.model_dump(), rules.model_dump(exclude_defaults=True)
    for table in ("depot", "duty_type", "vehicle_type"):
        values[table] = {table_keys["name"]: table_keys for table_keys in given.get(table, ())}
    values["charger"] = {keys["place"]: keys for keys in given.get("charger", ())}
    return dict(_flattened(values, ""))


def _flattened(value: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flattened(inner, f"{path}.{key}" if path else key)
    elif isinstance(value, str | None):
        yield path, value or ""
    else:
        yield path, json.dumps(value, ensure_ascii=False)
