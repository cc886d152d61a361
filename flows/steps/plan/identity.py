"""Names by content, by which work that has been done once is not done again."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from typing import Any

from connectors.files import slug
from connectors.inputs.days import next_week
from connectors.inputs.reading import LineDay, Source
from connectors.inputs.tables.packages import duties_file, supplements_beside
from connectors.inputs.tables.plans import companions
from connectors.store.folder import Store
from connectors.store.succession import Entry
from connectors.store.tables import Record, read_records
from crewsched import Rules
from crewsched.keeping import Keep
from flows.settings import Rulebook, Settings
from flows.steps.code import SOLVING_CODE, code_of
from flows.steps.solve import Job

_NO_PART_OF_A_DUTY = {"roster", "numbering"}


def solve_options(settings: Settings) -> dict[str, Any]:
    names = ("solver", "seed", "time_limit", "effort", "ace", "blocks")
    return {name: getattr(settings, name) for name in names}


def settings_id(rules: Rules, settings: Settings) -> str:
    return _digest(rules.model_dump(exclude={"roster"}), solve_options(settings))


def made_alike(entry: Entry, rules: Rules, settings: Settings, store: Store) -> bool:
    """Whether a stored schedule was made under these rules and settings."""
    if entry.settings_id == settings_id(rules, settings):
        return True
    # An earlier release knew fewer keys, and so gave the same rules another id.
    stored = read_records(store.schedule_file(entry.schedule_id, "figures"))[0]
    is_older = json.loads(stored["rules"]).keys() != rules.model_dump().keys()
    return is_older and has_rules(stored, rules, settings) and stored["seed"] == settings.seed


def has_rules(figures: Record, rules: Rules, settings: Settings) -> bool:
    """Whether a stored schedule has these rules, solver and block mode."""
    is_alike = all(figures[name] == getattr(settings, name) for name in ("solver", "blocks"))
    return is_alike and _agree(json.loads(figures["rules"]), rules.model_dump(mode="json"), 2)


def _agree(then: Any, now: Any, levels: int) -> bool:
    """In the keys that both know, which lie so many `levels` deep."""
    if isinstance(then, list) and levels and len(then) == len(now):
        return all(_agree(one, other, levels) for one, other in zip(then, now, strict=True))
    if isinstance(then, dict) and levels:
        keys = then.keys() & now.keys() - _NO_PART_OF_A_DUTY
        return all(_agree(then[key], now[key], levels - 1) for key in keys)
    return bool(then == now)


def schedule_id(
    day: LineDay, rules: Rules, settings: Settings, keep: Keep, pinned: Sequence[str] = ()
) -> str:
    timetable = day.timetable
    fields = attrgetter("id", "slot", "line", "block_id", "calls", "km", "followed_by", "headsign")
    trips = [(fields(trip), trip.timepoints, trip.has_timed_transfer) for trip in timetable.trips]
    content = (
        day.line,
        day.day_type,
        trips,
        timetable.places,
        timetable.travel_times,
        timetable.special_times,
        timetable.landmarks,
        keep,
        pinned,
    )
    key = _digest(content, settings_id(rules, settings), settings.fresh, SOLVING_CODE)
    return f"{slug(day.line)}-{slug(day.day_type)}-{key}"


def edited_id(entry: Entry, edits: object) -> str:
    return f"{slug(entry.line)}-{slug(entry.day_type)}-{_digest(entry.schedule_id, edits)}"


def search_id(day: LineDay, job: Job) -> str:
    """The same for two days of a line that differ only in the ids of their trips."""
    timetable, kinds = day.timetable, job.rules.vehicle_type
    ids_matter = (
        job.options["keep"]
        or timetable.through
        or job.rules.retime.trips + job.rules.retime.except_trips
        or any(kind.trips or kind.except_trips for kind in kinds)
    )
    by_block = job.options["blocks"] in ("feed", "joint")
    fields = attrgetter("slot", "line", "calls", "km", "has_timed_transfer")
    trips = [
        (*fields(trip), by_block and trip.block_id, ids_matter and trip.id)
        for trip in timetable.trips
    ]
    earlier = (
        [row["signature"] for row in read_records(job.previous["duties"])] if job.previous else []
    )
    return _digest(
        day.line,
        trips,
        timetable.travel_times,
        timetable.special_times,
        job.rules,
        job.options,
        job.day_premium,
        job.pinned,
        earlier,
    )


def request_id(sources: list[Source], rulebook: Rulebook, settings: Settings) -> str:
    """The same for two runs that would read the same schedules from the same bytes."""
    tables: list[bytes] = []
    for name in filter(None, (settings.travel_times, settings.run_times, settings.keep)):
        path = Path(name).expanduser()
        with suppress(OSError):
            tables += (
                file.read_bytes()
                for file in (duties_file(path), *companions(path), *supplements_beside(path))
            )
    return _digest(
        [(source.origin, source.sha256) for source in sources],
        settings.model_dump(
            exclude={"sources", "out", "workers", "direct", "dask", "dask_wait", "lang", "delays"}
            | {"drivers", "bids", "leave"}
        ),
        rulebook.contents(),
        tables,
        settings.week or settings.date or next_week(),
        code_of("crewsched", "connectors", "flows"),
    )


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]
