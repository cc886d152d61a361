"""What the page is sent. It refers to tasks and trips by their positions, and knows no rule."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from operator import itemgetter
from typing import Any

from connectors.outputs.report.messages import translated
from connectors.outputs.report.splits import split_positions
from connectors.outputs.report.ways import way_of
from connectors.outputs.report.words import Language
from connectors.store.batteries import battery_records
from crewsched import Breach, Duty, InputError
from crewsched.checking.wording import stop_name
from crewsched.editing.judged import JudgedDuty, reliefs_among
from crewsched.editing.offers import Offer
from crewsched.editing.verdict import Verdict
from crewsched.messages import Message
from crewsched.network.movements import moves_of
from crewsched.network.tasks import Task, TaskKey
from crewsched.text import HOUR
from crewsched.vehicles.buses import bus_numbers
from flows.editor.desk import Desk

Json = dict[str, Any]
_OF_A_LEVEL = ("kind", "start_s", "end_s", "battery_share", "kwh")


class View:
    def __init__(self, desk: Desk, language: Language) -> None:
        self._desk, self._language = desk, language
        self._vehicles = vehicles = desk.published.vehicles
        self._keys = [task[:2] for task in vehicles.tasks]
        self._task_at = {key: at for at, key in enumerate(self._keys)}
        self._trip_at = {trip.id: at for at, trip in enumerate(vehicles.timetable.trips)}

    def keys(self, positions: Iterable[int]) -> list[TaskKey]:
        listed = list(dict.fromkeys(positions))
        if not all(0 <= at < len(self._keys) for at in listed):
            raise InputError(Message("That work is not in this plan. Reload the page."))
        return [self._desk.verdict.as_drafted(self._keys[at]) for at in listed]

    def plan(self) -> Json:
        """What no edit changes, with the published times."""
        timetable, rules = self._vehicles.timetable, self._vehicles.rules
        return {
            "trips": [
                (
                    trip.id,
                    trip.line,
                    trip.start_s,
                    trip.end_s,
                    trip.headsign,
                    way_of(trip, timetable),
                )
                for trip in timetable.trips
            ],
            "tasks": [
                (self._trip_at[task.id], *task[1:3], *map(self._name, task[3:5]))
                for task in self._vehicles.tasks
            ],
            "reasons": [
                (self._trip_at[left.trip_id], self.say(left.reason))
                for left in self._desk.unassigned
            ],
            "has_blocks": bool(self._vehicles.blocks),
            "may_retime": bool(rules.retime.max_minutes),
            "objective": rules.objective,
            "max_duties": rules.duty.max_duties,
            "published": self._desk.published.figures._asdict(),
        }

    def draft(self, since: Verdict | None) -> Json:
        """Of the duties and the blocks, only those that differ from what the page has."""
        desk, verdict = self._desk, self._desk.verdict
        had, history = since.duties if since else {}, desk.history
        has_same_buses = since and since.vehicles is verdict.vehicles and verdict.draft.blocks
        edits = desk.published.draft.change_to(verdict.draft)
        return {
            "duties": [
                self._duty(j) for name, j in verdict.duties.items() if j is not had.get(name)
            ],
            "order": list(verdict.duties),
            "pinned": [name for name, duty in verdict.draft.duties.items() if duty.pinned],
            "edited": [
                n for n, j in verdict.duties.items() if j is not desk.published.duties.get(n)
            ],
            "edited_blocks": list(edits.blocks),
            "shifts": [
                (self._trip_at[t], verdict.as_drafted((t, 0))[1], verdict.draft.shifts.get(t, 0))
                for t in {**verdict.draft.shifts, **edits.shifts}
            ],
            "has_edits": bool(edits),
            "blocks": None if has_same_buses else list(self._blocks(verdict)),
            "tray": [self._loose(tasks, verdict) for tasks in _stretches(verdict)],
            "breaches": self._breaches(verdict),
            "figures": verdict.figures._asdict(),
            "quotas": [quota._asdict() for quota in verdict.quotas()],
            "bounds": desk.claims._asdict() | {"hold": desk.claims.hold_for(verdict)},
            "undo": self.say(history.done[-1][0].what) if history.done else None,
            "redo": self.say(history.undone[-1].what) if history.undone else None,
        }

    def offers(self, offers: Iterable[Offer]) -> list[Json]:
        return [offer._asdict() | {"back": self._positions(offer.back)} for offer in offers]

    def changes(self, rosters: dict[str, list[str]]) -> Json:
        """What publishing would change. `rosters` are those that have each duty."""
        before, after = self._desk.published, self._desk.verdict
        edits = before.draft.change_to(after.draft)
        names = (
            n
            for n in {**before.duties, **after.duties}
            if before.duties.get(n) is not after.duties.get(n)
        )

        def side(verdict: Verdict, name: str) -> Json | None:
            if not (judged := verdict.duties.get(name)):
                return None
            duty = judged.duty
            times = {"start": duty.start_s, "end": duty.end_s, "type": duty.duty_type}
            return times | {"trips": len(duty.trip_ids), "wage": judged.wage}

        had, has = ({n for n, d in v.draft.duties.items() if d.pinned} for v in (before, after))
        uncrewed = {task[:2] for task in after.tray} - {
            after.as_drafted(t[:2]) for t in before.tray
        }
        return {
            "duties": [(n, side(before, n), side(after, n), rosters.get(n, [])) for n in names],
            "blocks": list(edits.blocks),
            "retimed": [self._trip_at[trip_id] for trip_id in edits.shifts],
            "pinned": sorted(has - had),
            "unpinned": sorted(had - has),
            "uncrewed": sorted(self._positions(uncrewed)),
        }

    def say(self, message: str) -> str:
        return translated(message, self._language)

    def _duty(self, judged: JudgedDuty) -> Json:
        duty = judged.duty
        return {
            "id": duty.id,
            "type": duty.duty_type,
            "paid": judged.paid_s / HOUR,
            "wage": judged.wage,
            "splits": split_positions(duty, self._vehicles.rules),
            "events": list(self._events(duty)),
            "work": self._positions(task[:2] for task in judged.tasks),
            "edges": judged.piece_edges,
            "cuts": judged.cuts,
        }

    def _events(self, duty: Duty) -> Iterator[tuple[object, ...]]:
        """Each with the trip whose bus makes it, if it is driven."""
        trips = {
            move.seq: self._trip_at.get(trip_id) for trip_id, move in moves_of(duty, self._vehicles)
        }
        for seq, event in enumerate(duty.events, 1):
            stops = map(self._name, (event.origin, event.destination))
            yield event.kind, trips.get(seq), event.start_s, event.end_s, *stops, event.paid

    def _blocks(self, verdict: Verdict) -> Iterator[tuple[object, ...]]:
        levels = defaultdict(list)
        for row in battery_records(verdict.vehicles):
            place = row["place"] and self._name(row["place"])
            levels[row["block_id"]].append([*itemgetter(*_OF_A_LEVEL)(row), place])
        for bus, number in zip(verdict.buses, bus_numbers(verdict.buses), strict=True):
            for block, _ in bus:
                fleet = " ".join(filter(None, (block.depot, block.vehicle_type)))
                trips = [self._trip_at[trip_id] for trip_id in block.trip_ids]
                yield block.id, number, fleet, trips, levels[block.id]

    def _loose(self, tasks: Sequence[Task], verdict: Verdict) -> Json:
        cuts = [0, *reliefs_among(tasks, verdict.vehicles), len(tasks)]
        return {"work": self._positions(task[:2] for task in tasks), "cuts": cuts}

    def _breaches(self, verdict: Verdict) -> list[Json]:
        of_blocks = {
            id(b): name for name in verdict.draft.blocks for b in verdict.breaches_of(name)
        }

        def shown(breach: Breach) -> Json:
            is_of_bus = breach.rule.startswith(("block_", "retime")) and breach.trip_id
            block = verdict.vehicles.block_of.get(breach.trip_id or "") if is_of_bus else None
            return {
                "text": self.say(breach.message),
                "duty": breach.duty_id,
                "block": block.id if block else of_blocks.get(id(breach)),
                "trip": self._trip_at.get(breach.trip_id or ""),
                "in_tray": breach.rule == "trip_missed",
            }

        return list(map(shown, verdict.breaches))

    def _positions(self, keys: Iterable[TaskKey]) -> list[int]:
        return [self._task_at[self._desk.verdict.as_published(key)] for key in keys]

    def _name(self, stop: str) -> str:
        return stop_name(stop, self._vehicles.travel_times)


def _stretches(verdict: Verdict) -> list[list[Task]]:
    """The tray's tasks, with those that a bus runs in a row together. Without blocks, those that a
    published duty had in a row."""
    drafts = () if verdict.draft.blocks else verdict.published.draft.duties.values()
    published = dict(pair for duty in drafts for pair in pairwise(duty.work))
    stretches, waiting = list[list[Task]](), dict[TaskKey | None, list[Task]]()
    for task in verdict.tray:
        if not (stretch := waiting.pop(task[:2], [])):
            stretches.append(stretch)
        stretch.append(task)
        waiting[task.successor or published.get(task[:2])] = stretch
    return stretches
