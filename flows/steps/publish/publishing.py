"""The last step of a run: record it, and bring the warehouse and the report up to date."""

import datetime as dt
import json
import platform
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path

import duckdb

import crewsched
from connectors.inputs.reading import Reading
from connectors.inputs.urls import public_name
from connectors.outputs.report.site import write_report
from connectors.outputs.wage_units import wage_unit
from connectors.store.codec import decode_rules
from connectors.store.succession import Change, Entry, succeed
from connectors.store.tables import FORMAT_VERSION, Record, read_records
from connectors.store.wording import wording_of
from connectors.warehouse.publish import publish
from connectors.warehouse.reader import open_warehouse
from crewsched import Rostering
from crewsched.compiled.threads import in_parallel
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.rules.agreement import has_batteries
from flows.steps.plan.coverage import coverage
from flows.steps.plan.planning import Run
from flows.steps.publish.batteries import about_batteries
from flows.steps.publish.delays import Delays, simulate_delays
from flows.steps.publish.depots import overfull_depots
from flows.steps.publish.rostering import update_rosters
from flows.steps.publish.signing_up import Staffing
from flows.steps.solve import cost_gap

LIBRARIES = ("duckdb", "gtfs-kit", "highspy", "numba", "numpy", "prefect", "pyarrow")
DRIFT_WORTH_SAYING = 0.02
_CHANGED = """
    SELECT (SELECT count(*) FROM duty_changes) AS duties,
        (SELECT count(DISTINCT roster_id) FROM roster_changes) AS rosters
"""
_MOVED = """
    SELECT coalesce(sum(trips), 0)::BIGINT AS trips, sum(buses)::BIGINT AS buses,
        sum(duties)::BIGINT AS duties, sum(wages) AS wages
    FROM (
        SELECT count(*) AS trips, max(buses_saved) AS buses, max(duties_saved) AS duties,
            max(wages_saved) AS wages
        FROM retimed_trips
        GROUP BY line, day_type, move_group
    )
"""


@dataclass
class Outcome:
    """What a run published."""

    run_id: str
    out: Path
    schedules: list[Record]
    """The line, day type and KPIs of each."""
    solved: int
    failures: list[Record]
    readings: list[Reading]
    notices: list[str]
    searches: int = 0
    copied: int = 0
    """From another day that has the same trips."""
    rostering: Rostering | None = None
    staffing: Staffing | None = None
    delays: Delays = field(default_factory=Delays)
    changed: Record = field(default_factory=dict)
    """How many `duties` and `rosters`."""
    moved: Record = field(default_factory=dict)
    """Where trips may move: how many `trips` do, and the `buses`, `duties` and `wages` saved."""
    batteries: list[str] = field(default_factory=list)

    @property
    def complete(self) -> bool:
        is_left = any(row["unassigned"] for row in self.schedules)
        return not (self.failures or is_left or (self.staffing and self.staffing.open))


def publish_run(run: Run) -> Outcome:
    with run.store.publishing():
        _yield_to_the_editor(run)
        return publish_under_lock(run)


def _yield_to_the_editor(run: Run) -> None:
    """A plan that was edited while this run solved it must not be lost."""
    edited = {entry.key: entry for entry in run.store.current() if entry.unedited_id}
    for at, entry in enumerate(run.entries):
        now = edited.get(entry.key)
        if not now or now.schedule_id in (entry.schedule_id, run.found.get(entry.key)):
            continue
        if now.unedited_id == (entry.unedited_id or entry.schedule_id):
            run.entries[at] = replace(
                entry, schedule_id=now.schedule_id, unedited_id=now.unedited_id
            )
        else:
            run.errors[entry.schedule_id] = Message(
                "The plan was edited while this run solved it. Run again, to keep the edits."
            )


def publish_under_lock(run: Run) -> Outcome:
    store = run.store
    made = [entry for entry in run.entries if entry.schedule_id not in run.errors]
    failed = [entry for entry in run.entries if entry.schedule_id in run.errors]
    stored = in_parallel(
        read_records, [store.schedule_file(entry.schedule_id, "figures") for entry in made]
    )
    figures = [vars(entry) | rows[0] for entry, rows in zip(made, stored, strict=True)]
    for row in figures:
        rate = decode_rules(row["rules"]).pay.hourly_rate
        row["wage_unit"] = wage_unit(run.rules, row["day_type"], rate, row["currency"])
    failures = [vars(entry) | {"error": run.errors[entry.schedule_id]} for entry in failed]
    solved = sum(job.schedule_id not in run.errors for job in run.jobs)
    outcome = Outcome(run.id, store.out, figures, solved, failures, run.readings, [], len(run.jobs))
    outcome.copied = sum(
        len(copies) for first, copies in run.copies.items() if first not in run.errors
    )
    outcome.delays = simulate_delays(run, made)
    outcome.notices += [*dict.fromkeys(run.notices), *outcome.delays.notices]
    outcome.notices += _fresh_savings(run, figures)
    store.check_usable()
    store.sweep_drafts()
    before, number = store.current(), store.next_run_number()
    current, changes = succeed(
        before, made, failed, coverage(run.settings, run.readings, before, run.entries)
    )
    outcome.notices.extend(_lines_left_bare(before, current, changes))
    rosters = update_rosters(run, before, current)
    run.rules = run.rules.model_copy(update={"roster": rosters.rules or run.rules.roster})
    outcome.rostering, outcome.staffing = rosters.made, rosters.staffing
    outcome.notices += rosters.notices
    tables = {
        "runs": [_describe(run, number, outcome) | {"roster_run_id": rosters.run_id}],
        "rosters": rosters.records,
        "spare_rosters": rosters.spares,
        **(rosters.staffing.tables if rosters.staffing else {}),
        "punctuality": outcome.delays.punctuality,
        "fragile": outcome.delays.fragile,
        "current": [vars(entry) for entry in current],
        "roster_changes": rosters.changes,
        "changes": [
            change._asdict() | {"earlier_schedule_id": _earlier_id(run, change)}
            for change in changes
        ],
        "failures": [row | {"wording": wording_of(row["error"])} for row in failures],
        "rejected": [
            {"source": reading.source.name, "trip_id": trip_id, "reason": reason}
            | {"wording": wording_of(reason)}
            for reading in run.readings
            for trip_id, reason in reading.rejected
        ],
        "notes": [
            {"source": reading.source.name} | vars(note) | {"wording": wording_of(note.message)}
            for reading in run.readings
            for note in reading.notes
        ],
    }
    store.save_run(number, run.id, tables)
    try:
        outcome.notices += publish(store)
    except Exception:
        store.withdraw_run(number)
        raise
    _report(run, outcome)
    return outcome


def _report(run: Run, outcome: Outcome) -> None:
    """The run is published by now, so nothing here may say that it failed."""
    try:
        outcome.notices += overfull_depots(outcome.out, run.rules)
        if has_batteries(run.rules):
            outcome.batteries, warnings = about_batteries(outcome.out)
            outcome.notices += warnings
        with open_warehouse(outcome.out) as warehouse:
            [outcome.changed] = warehouse.records(_CHANGED)
            if run.rules.retime.max_minutes:
                [outcome.moved] = warehouse.records(_MOVED)
        write_report(outcome.out, run.settings.chosen_lang, afresh=bool(run.settings.delays))
    except (OSError, duckdb.Error) as error:
        outcome.notices.append(
            f"The run is published, but the report is the old one: {error}. "
            "Write it with `crewsched report`."
        )


def _earlier_id(run: Run, change: Change) -> str | None:
    return run.earlier_ids.get(change[:2]) if change.change in ("new", "changed") else None


def _fresh_savings(run: Run, figures: list[Record]) -> list[str]:
    """Where carrying on from week to week has taken a schedule further from its bound."""
    solved = {job.schedule_id for job in run.jobs}
    drifts = {
        f"{row['line']} {row['day_type']}": cost_gap(row) - row["fresh_gap"]
        for row in figures
        if row["schedule_id"] in solved and row["fresh_gap"] is not None
        if row["stop_reason"] != "time_limit"
    }
    costly = [
        f"{name} ({drift:.0%})" for name, drift in drifts.items() if drift > DRIFT_WORTH_SAYING
    ]
    advice = (
        f"Earlier duties were kept. --fresh may save up to this much of the cost: {some(costly)}."
    )
    return [advice] * bool(costly)


def _lines_left_bare(before: list[Entry], current: list[Entry], changes: list[Change]) -> list[str]:
    """Say so when lines lose their schedule, as when one line of a pool is run alone."""
    retired = {(change.line, change.day_type) for change in changes if change.change == "retired"}
    had = {line for entry in before if entry.key in retired for line in entry.lines}
    bare = sorted(had.difference(*(entry.lines for entry in current)))
    return [f"These lines no longer have a current schedule: {some(bare, 10)}."] if bare else []


def _describe(run: Run, number: int, outcome: Outcome) -> Record:
    sources = map(public_name, run.settings.sources)
    versions = {"crewsched": crewsched.__version__, "python": platform.python_version()}
    return {
        "run_number": number,
        "request_id": run.request_id,
        "started_at": run.started_at,
        "finished_at": dt.datetime.now(dt.UTC).replace(tzinfo=None),
        "status": "ok" if outcome.complete else "partial",
        "solved": outcome.solved,
        "reused": len(outcome.schedules) - outcome.solved,
        "failed": len(outcome.failures),
        "sources": [reading.source.location for reading in run.readings],
        "source_hashes": [reading.source.sha256 for reading in run.readings],
        "rules": run.rules.model_dump_json(),
        "settings": run.settings.model_copy(update={"sources": tuple(sources)}).model_dump_json(),
        "versions": json.dumps(versions | {name: version(name) for name in LIBRARIES}),
        "format_version": FORMAT_VERSION,
    }
