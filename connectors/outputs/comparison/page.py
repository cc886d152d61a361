"""A comparison as one HTML file."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from connectors.files import write_file
from connectors.outputs.comparison.differences import Comparison, Pair
from connectors.outputs.comparison.sides import Plan
from connectors.outputs.report.messages import translated
from connectors.outputs.report.rendering import render
from connectors.outputs.report.splits import split_positions
from connectors.outputs.report.ways import way_of
from connectors.outputs.report.words import Language
from crewsched import Duty
from crewsched.checking.judge import rules_of
from crewsched.checking.rules.pay import paid_s
from crewsched.errors import some
from crewsched.text import HOUR


def write_comparison(
    comparison: Comparison, to: Path, language: Language, *, is_check: bool = False
) -> Path:
    """A check opens with its verdict on the first side, and may have no second."""
    path = to / "comparison.html" if to.is_dir() else to
    sides = [comparison.before, comparison.after][
        : 1 + bool(comparison.after.plans or not is_check)
    ]
    breaches = [
        (plan.line, plan.day_type, one.duty_id or one.roster_id or one.trip_id, one.message)
        for plan in comparison.before.plans
        for one in plan.breaches
    ]
    values = {
        "names": [translated(side.name, language) for side in sides],
        "pairs": [shown for p in comparison.pairs if (shown := _pair(p, len(sides), language))],
        "breaches": breaches if is_check else None,
    }
    write_file(path, render("comparison.html", language, vars(comparison) | values))
    return path


def _pair(pair: Pair, sides: int, language: Language) -> dict[str, Any] | None:
    """None if there is nothing to see."""
    changed = pair.changed()
    if not any(changed) and not any(plan.breaches for plan in pair.before):
        return None
    drawn = [
        _side(plans, {(plan.line, duty.id) for plan, duty in alone}, language)
        for plans, alone in zip((pair.before, pair.after)[:sides], changed, strict=False)
    ]
    name = translated(some(pair.lines), language)
    return {"name": name, "day_type": pair.day_type, "sides": drawn}


def _side(plans: list[Plan], changed: set[tuple[str, str]], language: Language) -> dict[str, Any]:
    duties = [
        _duty(plan, duty, language)
        | {"label": f"{plan.line} " * (len(plans) > 1) + duty.id}
        | {"changed": (plan.line, duty.id) in changed}
        for plan in plans
        for duty in plan.schedule.duties
    ]
    trips = [
        (f"{plan.line} {trip.id}", trip.id, trip.line, way_of(trip, plan.timetable))
        for plan in plans
        for trip in plan.timetable.trips
    ]
    return {"duties": duties, "trips": trips}


def _duty(plan: Plan, duty: Duty, language: Language) -> dict[str, Any]:
    spans = {event.trip_id: (event.start_s, event.end_s) for event in duty.events if event.trip_id}
    marks = defaultdict(list)
    for breach in plan.breaches:
        if breach.duty_id == duty.id or (not breach.duty_id and breach.trip_id in spans):
            span = spans.get(breach.trip_id or "", (duty.start_s, duty.end_s))
            marks[span].append(translated(breach.message, language))
    events = [
        (
            *(event.kind, event.trip_id and f"{plan.line} {event.trip_id}"),
            *(event.start_s, event.end_s),
            *(plan.place_name(stop) for stop in (event.origin, event.destination)),
            event.paid,
        )
        for event in duty.events
    ]
    return {
        "events": events,
        "type": duty.duty_type,
        "splits": split_positions(duty, plan.rules),
        "paid": paid_s(duty, rules_of(duty, plan.rules)) / HOUR,
        "breaches": [(*span, "\n".join(messages)) for span, messages in marks.items()],
    }
