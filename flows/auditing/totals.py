"""The verdicts on several timetables, added up under the column names of the view `kpis`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

from connectors.outputs.comparison.sides import Plan, Side
from crewsched import Breach, Kpis, Schedule
from flows.auditing.audit import Verdict
from flows.settings import Settings

Totals = dict[str, Any]

_OF_A_SEARCH = (
    "duties_lower_bound",
    "cost_lower_bound",
    "vehicles_lower_bound",
    "solve_s",
    "solver",
    "seed",
    "stop_reason",
)


def breaches(verdicts: Sequence[Verdict]) -> list[dict[str, Any]]:
    return [
        {"line": verdict.day.line, "day_type": verdict.day.day_type} | asdict(breach)
        for verdict in verdicts
        for breach in verdict.breaches
    ]


def yours(verdicts: Sequence[Verdict], settings: Settings) -> Totals:
    figures = _sums([verdict.theirs for verdict in verdicts])
    figures["vehicles"] = _on_busiest_day(verdicts, [v.theirs.vehicles for v in verdicts])
    return _about(verdicts, settings) | figures | dict.fromkeys(_OF_A_SEARCH)


def ours(verdicts: Sequence[Verdict], settings: Settings) -> Totals | None:
    if not (results := [verdict.ours for verdict in verdicts if verdict.ours]):
        return None
    sums = {name: sum(getattr(result, name) for result in results) for name in _OF_A_SEARCH[:4]}
    search = {"solver": settings.solver, "seed": settings.seed}
    stopped = {"stop_reason": _joined([result.stop_reason for result in results])}
    figures = _sums([result.kpis for result in results])
    figures["vehicles"] = _on_busiest_day(verdicts, [result.kpis.vehicles for result in results])
    bounds = [result.vehicles_lower_bound for result in results]
    sums["vehicles_lower_bound"] = _on_busiest_day(verdicts, bounds)
    return _about(verdicts, settings) | figures | sums | search | stopped


def sides(verdicts: Sequence[Verdict], names: tuple[str, str], blocks: str) -> tuple[Side, Side]:
    """Theirs and ours, to compare."""

    def plan(verdict: Verdict, schedule: Schedule, kpis: Kpis, found: list[Breach]) -> Plan:
        day, figures = verdict.day, asdict(kpis) | {"blocks": blocks}
        about = (day.line, day.day_type, day.dates, day.timetable, verdict.rules)
        return Plan(*about, schedule, figures, found)

    theirs = [
        plan(verdict, verdict.schedule, verdict.theirs, verdict.breaches) for verdict in verdicts
    ]
    best = [
        plan(verdict, verdict.ours.schedule, verdict.ours.kpis, [])
        for verdict in verdicts
        if verdict.ours
    ]
    return Side(names[0], theirs, verdicts[0].rules), Side(names[1], best, verdicts[0].rules)


def _about(verdicts: Sequence[Verdict], settings: Settings) -> Totals:
    return {
        "line": _joined([verdict.day.line for verdict in verdicts]),
        "line_name": _joined([verdict.day.line for verdict in verdicts]),
        "day_type": _joined([verdict.day.day_type for verdict in verdicts]),
        "objective": _joined([verdict.rules.objective for verdict in verdicts]),
        "currency": _joined([verdict.rules.pay.currency for verdict in verdicts]),
        "blocks": settings.blocks,
        "run_id": None,
        "stale": False,
        "kept_duties": 0,
    }


def _sums(kpis: Sequence[Kpis]) -> Totals:
    sums = {
        field.name: sum(getattr(figures, field.name) or 0 for figures in kpis)
        for field in fields(Kpis)
    }
    driving = sums["driving_minutes"]
    return sums | {"paid_to_driving": 60 * sums["paid_hours"] / driving if driving else None}


def _on_busiest_day(verdicts: Sequence[Verdict], buses: Sequence[int]) -> int:
    """The same buses serve on every day."""
    of_days = Counter[object]()
    for verdict, needed in zip(verdicts, buses, strict=True):
        of_days.update(dict.fromkeys(verdict.day.dates or [verdict.day.day_type], needed))
    return max(of_days.values(), default=0)


def _joined(names: Sequence[str]) -> str:
    return ", ".join(dict.fromkeys(names))
