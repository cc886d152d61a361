"""One schedule as it is being edited. Each step is on the disk before it counts."""

import secrets
from collections import OrderedDict
from dataclasses import replace

from connectors.store.codec import decode_pins, decode_rules, decode_schedule, decode_unassigned
from connectors.store.folder import Store
from connectors.store.journal import Action, Journal, acted_on
from connectors.store.tables import read_records
from connectors.store.timetables import decode_timetable
from crewsched.editing.result import Claims
from crewsched.editing.verdict import Verdict, verdict_on

REVISIONS_REMEMBERED = 4
"""A page that has one of these is sent only what has changed since."""


class Desk:
    def __init__(self, store: Store, journal: Journal) -> None:
        self.journal, schedule_id = journal, journal.schedule_id
        tables = store.plan_tables(schedule_id)
        self.figures = read_records(tables["figures"])[0]
        self.claims = Claims.among(self.figures)
        self.unassigned = decode_unassigned(store.schedule_file(schedule_id, "unassigned"))
        self.published = verdict_on(
            replace(decode_schedule(tables), unassigned=self.unassigned),
            decode_timetable(store.trips_file(schedule_id)),
            decode_rules(self.figures["rules"]),
            decode_pins(tables),
        )
        self.history = journal.replay(self.published.draft)
        self._verdicts = OrderedDict[str, Verdict]()
        self._settle(self.published.after(self.published.draft.change_to(self.history.draft)))

    @property
    def has_edits(self) -> bool:
        return bool(self.published.draft.change_to(self.verdict.draft))

    def verdict_at(self, revision: str | None) -> Verdict | None:
        return self._verdicts.get(revision or "")

    def act(self, action: Action) -> None:
        history = acted_on(self.history, action)
        if history is not self.history:
            verdict = self.verdict.after(self.verdict.draft.change_to(history.draft))
            verdict.breaches  # noqa: B018  if it cannot be judged, it must not be stored
            self.journal.add(action)
            self.history = history
            self._settle(verdict)

    def _settle(self, verdict: Verdict) -> None:
        self.verdict, self.revision = verdict, secrets.token_hex(6)
        self._verdicts[self.revision] = verdict
        if len(self._verdicts) > REVISIONS_REMEMBERED:
            self._verdicts.popitem(last=False)
