"""A legal draft becomes an ordinary run."""

import json
from dataclasses import replace
from pathlib import Path

from connectors.files import write_file
from connectors.inputs.reading import Reading, Source
from connectors.store.codec import About, decode_rules, encode_result
from connectors.store.folder import Store
from connectors.store.rosters import holding_run_id, stored_rosters
from connectors.store.succession import Entry
from connectors.store.tables import read_records
from connectors.store.timetables import under_another_id
from crewsched import InputError
from crewsched.editing.result import result_of
from crewsched.messages import Message
from flows.editor.desk import Desk
from flows.settings import Settings
from flows.steps.plan.identity import edited_id
from flows.steps.plan.planning import Run, start_of_run
from flows.steps.publish.publishing import Outcome, publish_under_lock
from flows.steps.solve import fresh_gap_of

OVERTAKEN = Message(
    "Another run has published this schedule since your draft began. Your draft is kept: carry it "
    "over to the new plan, or discard it."
)


def publish_draft(store: Store, desk: Desk) -> Outcome:
    """Other schedules stay as they are by then, whoever has published them."""
    result, verdict = result_of(desk.verdict, desk.claims), desk.verdict
    pinned = [name for name, duty in verdict.draft.duties.items() if duty.pinned]
    with store.publishing():
        current = store.current()
        old = next((e for e in current if e.schedule_id == desk.journal.schedule_id), None)
        if not old:
            raise InputError(OVERTAKEN)
        run, new_id = _run(store, old, current), edited_id(old, verdict.draft)
        premium = _day_premium(store.schedule_file(old.schedule_id, "pay"))
        about = About(new_id, desk.claims.blocks, premium, fresh_gap_of(desk.figures), pinned)
        trips = under_another_id(store.trips_file(old.schedule_id), new_id)
        write_file(store.trips_file(new_id), trips)
        store.save_schedule(
            new_id, encode_result(result, verdict.vehicles.timetable, verdict.rules, about)
        )
        unedited_id = old.unedited_id or old.schedule_id
        new = replace(old, schedule_id=new_id, unedited_id=unedited_id, solved_run_id=run.id)
        run.entries = [new if entry is old else entry for entry in current]
        run.earlier_ids[old.key] = old.schedule_id
        return publish_under_lock(run)


def _run(store: Store, edited: Entry, current: list[Entry]) -> Run:
    """With the settings and the rules that made the schedule, and the weeks that are rostered."""
    made_by = store.run_record(edited.solved_run_id)
    stored = json.loads(made_by["settings"])
    not_again = {"out", "lang", "rosters", "drivers", "bids", "leave", "delays", "fresh"}
    values = {key: stored[key] for key in stored.keys() & Settings.model_fields.keys() - not_again}
    settings = Settings.model_validate_json(json.dumps(values | {"out": str(store.out)}))
    run_id, started_at = start_of_run()
    run = Run(settings, decode_rules(made_by["rules"]), run_id, "edited", started_at)
    if holding_run_id(store) and (posted := next(stored_rosters(store), None)):
        run.mondays = sorted(posted.weeks)
        run.rules = run.rules.model_copy(update={"roster": posted.rules.roster})
    sources = dict.fromkeys((entry.source, entry.location, entry.source_hash) for entry in current)
    run.readings = [Reading(Source(name, place, Path(), sha256)) for name, place, sha256 in sources]
    return run


def _day_premium(pay: Path) -> float:
    """That which is in the schedule's hourly rate. An earlier release did not store it."""
    rows = read_records(pay) if pay.exists() else []
    premium = sum(row["amount"] for row in rows if row["component"] == "day_premium")
    by_time = sum(row["amount"] for row in rows if row["component"] != "per_duty")
    return round(float(premium / (by_time - premium)), 9) if premium else 0.0
