"""The schedules of a folder, and the answer to each request about them. It knows no HTTP."""

import threading
from collections import defaultdict
from functools import partial
from pathlib import Path

from connectors.inputs.days import day_type_order
from connectors.outputs.report.site import index_of
from connectors.outputs.report.words import Language
from connectors.outputs.wage_units import wage_unit
from connectors.store.codec import decode_rules
from connectors.store.folder import Store
from connectors.store.journal import Journal, journals_in
from connectors.store.rosters import holding_run_id, stored_rosters
from connectors.store.succession import Entry
from crewsched import InputError
from crewsched.editing.bus_offers import bus_offers
from crewsched.editing.carrying import carry_over
from crewsched.editing.history import Step
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import natural_order
from flows.editor import searches
from flows.editor.desk import Desk
from flows.editor.jobs import Job, told
from flows.editor.publishing import publish_draft
from flows.editor.requests import Request, named, step_for
from flows.editor.views import Json, View

Key = tuple[str, str]

PATIENCE_S = 30
_OUT_OF_DATE = Message(
    "The draft was changed in another tab, so that was not done. This is the draft as it is now."
)
_BUSY = Message("Wait until the search or the publishing has ended, or stop it.")


class Office:
    def __init__(self, out: Path, language: Language) -> None:
        self._store, self._language, self._lock = Store(out), language, threading.RLock()
        self._desks: dict[Key, tuple[Desk, View]] = {}
        self._latest: Path | None = None
        self._entries: dict[Key, Entry] = {}
        self._job: Job | None = None
        self._jobs_begun = 0

    def answer(self, request: Request) -> Json:
        """A change is made only to the revision that the page has. Whatever happens, the page gets
        what it lacks of the draft."""
        with self._lock:
            self._read_entries()
            key = request.key or self._first_key()
            desk, view = self._open(key)
            try:
                answer = self._act(request, key, desk, view)
            except (InputError, OSError) as error:
                answer = {"refusal": view.say(told(error))}
            return answer | self._state(key, request.revision)

    def close(self) -> None:
        """A search's best so far goes into the draft, and publishing is left to finish."""
        if self._job:
            self._job.stop()
            self._job.wait(PATIENCE_S)

    def _act(self, request: Request, key: Key, desk: Desk, view: View) -> Json:
        action, verdict, is_current = (
            request.action,
            desk.verdict,
            request.revision == desk.revision,
        )
        if action == "stop" and self._job:
            self._job.stop()
        if action in ("state", "stop") or (action.endswith("_offers") and not is_current):
            return {}
        if not is_current:
            raise InputError(_OUT_OF_DATE)
        if action == "crew_offers":
            return {"offers": view.offers(searches.offers(verdict, view.keys(request.work)))}
        if action == "bus_offers":
            trip_ids = (trip_id for trip_id, _ in view.keys(request.work))
            return {"offers": view.offers(bus_offers(verdict, trip_ids))}
        if action == "changes":
            return {"changes": view.changes(self._rosters_with(key))}
        if self._job and self._job.outcome is None:
            raise InputError(_BUSY)
        if action == "undo" or action == "redo":
            desk.act(action)
        elif action in ("solve", "mend", "publish"):
            self._begin(request, key, desk)
        elif action in ("carry_over", "abandon"):
            return {"notes": list(map(view.say, self._leave(key, carry=action == "carry_over")))}
        elif (step := step_for(request, verdict, view)).change:
            desk.act(step)
        if desk.verdict.vehicles is not verdict.vehicles:
            searches.prepare(desk.verdict)
        return {}

    def _begin(self, request: Request, key: Key, desk: Desk) -> None:
        names = named(request, desk.verdict)

        def search(job: Job) -> list[str]:
            step, outcome = searches.search(desk, names, job)
            with self._lock:
                if step.change:
                    desk.act(step)
            return [outcome]

        if request.action == "publish" and not desk.has_edits:
            raise InputError(Message("The draft is the same as the published plan."))
        work = partial(self._publish, key) if request.action == "publish" else search
        self._job, self._jobs_begun = Job(request.action, work), self._jobs_begun + 1
        self._job.start()

    def _publish(self, key: Key, _: Job) -> list[str]:
        desk = self._desks[key][0]
        outcome = publish_draft(self._store, desk)
        with self._lock:
            desk.journal.close()
            del self._desks[key]
        done = Message(
            "Published. The report is {path}", path=str(index_of(outcome.out).absolute())
        )
        return [done, *outcome.notices]

    def _leave(self, key: Key, *, carry: bool) -> list[str]:
        """Go from a draft that another run has overtaken to that run's plan."""
        old = self._desks[key][0]
        if not self._is_overtaken(old):
            return []
        if key not in self._entries:
            raise InputError(Message("This line and day type no longer have a schedule."))
        new, lost = self._new_desk(key), list[str]()
        if carry:
            change, lost = carry_over(old.verdict, new[0].verdict)
            if change:
                new[0].act(Step(Message("Carry the earlier draft over"), change))
        self._desks[key] = new
        notes: list[str] = [
            Message("The earlier draft is in {path}", path=str(old.journal.shelve()))
        ]
        if new[0].verdict.breaches:
            notes.insert(
                0, Message("Your duties took work from others of the new plan. Press Mend.")
            )
        if lost:
            notes.insert(
                0,
                Message(
                    "These were not carried over, as their trips have changed: {names}.",
                    names=some(lost, 20),
                ),
            )
        return notes

    def _state(self, key: Key, revision: str | None) -> Json:
        desk, view = self._open(key)
        since, job = desk.verdict_at(revision), self._job
        state: Json = {"revision": desk.revision, "overtaken": self._is_overtaken(desk)}
        if not since:
            state["plan"] = view.plan() | {
                "key": key,
                "keys": self._keys(),
                "drafted": self._drafted(),
                "unit": self._unit(desk),
            }
        if revision != desk.revision:
            state["draft"] = view.draft(since)
        if job:
            state["job"] = {
                "number": self._jobs_begun,
                "kind": job.kind,
                "seconds": job.deadline.elapsed_s,
                "standing": job.standing and job.standing._asdict(),
                "outcome": job.outcome and list(map(view.say, job.outcome)),
                "has_failed": job.has_failed,
            }
        return state

    def _open(self, key: Key) -> tuple[Desk, View]:
        """A draft stays with the plan that it began from. One with no edits follows the folder."""
        if key not in self._desks:
            drafts = [journal for journal in journals_in(self._store.out) if journal.key == key]
            if not drafts and key not in self._entries:
                raise InputError(Message("This line and day type no longer have a schedule."))
            current_id = key in self._entries and self._entries[key].schedule_id
            oldest = min(drafts, key=lambda one: one.schedule_id == current_id, default=None)
            self._desks[key] = self._new_desk(key, oldest)
        desk = self._desks[key][0]
        if key in self._entries and self._is_overtaken(desk) and not desk.has_edits:
            desk.journal.close()
            self._desks[key] = self._new_desk(key)
        return self._desks[key]

    def _new_desk(self, key: Key, journal: Journal | None = None) -> tuple[Desk, View]:
        journal = journal or Journal(self._store.out, key, self._entries[key].schedule_id)
        desk = Desk(self._store, journal)
        searches.prepare(desk.verdict)
        return desk, View(desk, self._language)

    def _is_overtaken(self, desk: Desk) -> bool:
        """Not by its own publishing, which is about to close it."""
        entry, job = self._entries.get(desk.journal.key), self._job
        is_publishing = job and job.kind == "publish" and job.outcome is None
        return not is_publishing and (not entry or entry.schedule_id != desk.journal.schedule_id)

    def _read_entries(self) -> None:
        if (latest := self._store.published_runs()[-1]) != self._latest:
            self._entries = {entry.key: entry for entry in self._store.current_after(latest)}
            self._latest = latest

    def _keys(self) -> list[Key]:
        keys = {*self._entries, *(journal.key for journal in journals_in(self._store.out))}
        return sorted(keys, key=lambda key: (natural_order(key[0]), day_type_order(key[1])))

    def _drafted(self) -> list[Key]:
        keys = (journal.key for journal in journals_in(self._store.out))
        return [key for key in keys if key not in self._desks or self._desks[key][0].has_edits]

    def _first_key(self) -> Key:
        drafted = self._drafted()
        if not (keys := self._keys()):
            raise InputError(f"{self._store.out} has no schedule to edit.")
        return min(keys, key=lambda key: key not in drafted)

    def _unit(self, desk: Desk) -> str:
        key, pay = desk.journal.key, desk.published.rules.pay
        entry = self._entries.get(key)
        made_by = self._store.run_record(entry.solved_run_id) if entry else desk.figures
        return wage_unit(decode_rules(made_by["rules"]), key[1], pay.hourly_rate, pay.currency)

    def _rosters_with(self, key: Key) -> dict[str, list[str]]:
        """By duty."""
        posted = next(stored_rosters(self._store), None) if holding_run_id(self._store) else None
        found = defaultdict[str, set[str]](set)
        for week in posted.weeks.values() if posted else ():
            for roster in week.rosters:
                for duty in (duty for duty in roster.duties if (duty.line, duty.day_type) == key):
                    found[duty.duty_id].add(roster.id)
        return {name: sorted(ids, key=natural_order) for name, ids in found.items()}
