"""The first step of a run: read the sources, refuse what is wrong, and list what must be solved."""

import datetime as dt
import secrets
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path

from connectors.files import write_file
from connectors.inputs.affinity import advise, sharing_buses, suggested_pools
from connectors.inputs.pools import AUTO, grown_by, parse_pools, pool_lines
from connectors.inputs.reading import NO_PLAN, LineDay, PlanBeside, Reading, Source, needs_of
from connectors.inputs.sources import choose_days, locate, read_sources
from connectors.inputs.tables.plans import RosterRow
from connectors.inputs.tables.running_times import read_running_times
from connectors.inputs.urls import is_url
from connectors.store.codec import decode_schedule
from connectors.store.folder import Store
from connectors.store.succession import Entry
from connectors.store.timetables import encode_timetable
from connectors.warehouse.publish import check_warehouse
from crewsched import InputError, Rules, Schedule
from crewsched.errors import some, suggest
from crewsched.keeping import Keep
from crewsched.messages import Message
from crewsched.solve import refuse_unplannable
from flows.settings import Rulebook, Settings
from flows.steps.plan.coverage import refuse_lost_trips
from flows.steps.plan.edits import as_edited, edited_entry, edits_to_keep
from flows.steps.plan.identity import (
    request_id,
    schedule_id,
    search_id,
    settings_id,
    solve_options,
)
from flows.steps.plan.keeping import plan_to_keep, read_to_keep
from flows.steps.plan.lineage import earlier_day, earlier_entry, may_carry_on
from flows.steps.plan.preflight import inspect
from flows.steps.plan.staff import GivenStaff, read_staff
from flows.steps.plan.unchanged import read_unchanged
from flows.steps.solve import Job, Tables


@dataclass
class Run:
    """A run between its steps."""

    settings: Settings
    rules: Rules
    id: str
    request_id: str
    started_at: dt.datetime
    readings: list[Reading] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    jobs: list[Job] = field(default_factory=list)
    """For the entries that are not stored yet, largest first."""
    kept: dict[tuple[str, str], Keep] = field(default_factory=dict)
    """By line and day type."""
    pinned: dict[tuple[str, str], tuple[str, ...]] = field(default_factory=dict)
    """The ids of those kept duties that the editor has pinned."""
    found: dict[tuple[str, str], str] = field(default_factory=dict)
    """The schedules that were current when it began."""
    mondays: list[dt.date] = field(default_factory=list)
    """Of the weeks to roster. By default, those of its entries' dates."""
    staff: GivenStaff = field(default=GivenStaff(), repr=False)
    kept_rosters: list[RosterRow] = field(default_factory=list)
    earlier_ids: dict[tuple[str, str], str] = field(default_factory=dict)
    """By line and day type, the schedule whose place it takes for the crews."""
    copies: dict[str, dict[str, dict[str, str]]] = field(default_factory=dict)
    """Per job, the schedules that differ from its own only in their trips' ids, with those ids."""
    errors: dict[str, str] = field(default_factory=dict)
    """By schedule id."""
    notices: list[str] = field(default_factory=list)

    @property
    def store(self) -> Store:
        return Store(Path(self.settings.out))

    def waves(self) -> Iterator[list[Job]]:
        """The jobs, each once the schedule that it follows is stored. Collect a wave before asking
        for the next."""
        waiting = self.jobs
        while waiting:
            unsolved = {job.schedule_id for job in waiting}
            unsolved.update(copy for first in {*unsolved} for copy in self.copies.get(first, ()))
            ready = [job for job in waiting if job.follows not in unsolved]
            waiting = [job for job in waiting if job.follows in unsolved]
            if not ready:  # through their copies, they wait for each other
                ready, waiting = waiting, []
            yield [self._with_previous(job) for job in ready]

    def _with_previous(self, job: Job) -> Job:
        if job.follows and self.store.has_schedule(job.follows):
            return replace(job, previous=self.store.plan_tables(job.follows))
        return job


def refuse_no_source(settings: Settings) -> None:
    if not settings.sources:
        raise InputError("No source was given. Name a GTFS zip, folder or URL, or a table.")


def check_settings(settings: Settings) -> Rulebook:
    """Refuse all that can be refused without reading a source."""
    refuse_no_source(settings)
    rulebook = Rulebook(settings)
    for rules in rulebook.contents():
        refuse_unplannable(rules, settings.blocks, settings.solver)
    if settings.delays:
        read_running_times(settings.delays)
    for source in settings.sources:
        if not is_url(source) and not Path(source).expanduser().exists():
            locate(source, Path())
    Store(Path(settings.out)).check_usable()
    check_warehouse(Path(settings.out))
    return rulebook


def start_of_run() -> tuple[str, dt.datetime]:
    """Its id, and the time."""
    now = dt.datetime.now(dt.UTC).replace(tzinfo=None)
    return f"{now:%Y%m%dT%H%M%S}-{secrets.token_hex(3)}", now


def plan_run(settings: Settings, unattended: bool = False) -> Run:
    """Nothing is written until all input has been accepted."""
    run_id, started_at = start_of_run()
    rulebook, store = check_settings(settings), Store(Path(settings.out))
    before, staff = store.current(), read_staff(settings, store)
    days: list[LineDay] = []
    with tempfile.TemporaryDirectory() as scratch:
        sources = [
            locate(source, Path(scratch), settings.api_key, store.last_download)
            for source in settings.sources
        ]
        run = Run(
            settings, rulebook.general, run_id, request_id(sources, rulebook, settings), started_at
        )
        run.staff = staff
        run.found = {entry.key: entry.schedule_id for entry in before}
        unchanged = read_unchanged(store, run.request_id, sources, run_id)
        if unchanged and (entries := as_edited(unchanged[1], before, settings)):
            run.readings, run.entries = unchanged[0], entries
        else:
            given = read_to_keep(settings)
            run.readings, days = read_days(sources, settings, rulebook, given.beside)
            rules = [rules_of(day, rulebook) for day in days]
            inspect(days, rules, rulebook.general, settings, run.readings)
            context = partial(_context, run, rulebook, before)
            run.kept = plan_to_keep(given, settings, days, run.readings, context)
            run.kept_rosters = given.rosters
            run.entries = [
                _with_edits(run, _entry(run, day, day_rules), day, day_rules, before)
                for day, day_rules in zip(days, rules, strict=True)
            ]
        refuse_lost_trips(settings, run.readings, before, run.entries, unattended)
        for source in sources:
            store.keep_source(source)
    _list_jobs(run, days, rulebook, before)
    return run


def _list_jobs(run: Run, days: list[LineDay], rulebook: Rulebook, before: list[Entry]) -> None:
    firsts: dict[str, tuple[str, LineDay]] = {}
    ids = {entry.key: entry.schedule_id for entry in run.entries}
    for entry, day in zip(run.entries, days, strict=False):
        earlier = earlier_entry(day, before)
        leader = None if earlier else earlier_day(day, days)
        follows = ids[leader.line, leader.day_type] if leader else None
        if earlier_id := earlier.schedule_id if earlier else follows:
            run.earlier_ids[entry.key] = earlier_id
        if not run.store.has_schedule(entry.schedule_id):
            job = replace(_job(run, entry, day, rulebook, earlier), follows=follows)
            first, like = firsts.setdefault(search_id(day, job), (job.schedule_id, day))
            if like is day:
                run.jobs.append(job)
            else:
                pairs = zip(like.timetable.trips, day.timetable.trips, strict=True)
                new_ids = {trip.id: twin.id for trip, twin in pairs}
                run.copies.setdefault(first, {})[job.schedule_id] = new_ids
    run.jobs.sort(key=lambda job: -job.size)


def read_days(
    sources: list[Source], settings: Settings, rulebook: Rulebook, plan: PlanBeside = NO_PLAN
) -> tuple[list[Reading], list[LineDay]]:
    """What the sources hold, and what to schedule. `--line` may name a pool or any of its lines."""
    named = [text.partition("=") for text in settings.pools]
    lines = set(settings.lines)
    for name, _, listed in named:
        members = set(filter(None, map(str.strip, listed.split(","))))
        if members and lines & {name.strip(), *members}:
            lines = lines - {name.strip()} | members
    wanted = needs_of(*rulebook.contents()) | {"lines": tuple(sorted(lines))}
    wanted["named_stops"] += settings.named_stops
    readings = read_sources(sources, settings.model_copy(update=wanted), plan)
    known = {line for reading in readings for line in reading.lines}
    pools = parse_pools(settings.pools, known)
    for line in (line for override in settings.overrides for line in override.lines):
        if line not in known and line not in pools:
            message = Message(
                "An override names no line: {line!r}. {suggestion}",
                line=line,
                suggestion=suggest(line, sorted(known)),
            )
            readings[0].warn("unused_override", message)
    metres = rulebook.general.travel.same_place_metres
    if AUTO in settings.pools:
        kind_of = partial(_kind_of, readings, pools, rulebook)
        pools = grown_by(pools, suggested_pools(readings, cache(kind_of), metres))
    if settings.blocks != "free":
        pools = grown_by(pools, sharing_buses(readings, by_block=settings.blocks == "feed"))
    days = choose_days(pool_lines(readings, pools), settings)
    advise(readings, days, settings.blocks, metres)
    depots = sorted({name for reading in readings for name in reading.depots})
    if depots and settings.blocks == "feed" and rulebook.add_depots(depots):
        message = Message(
            "The blocks pull out from {depots}, which is taken as their depot.", depots=some(depots)
        )
        readings[0].inform("depot_of_source", message)
    return readings, days


def _kind_of(
    readings: list[Reading], pools: dict[str, list[str]], rulebook: Rulebook, line: str
) -> object:
    """What the lines of one pool must share. None for a line that is in a pool already."""
    if any(line in members for members in pools.values()):
        return None
    reading = next(reading for reading in readings if line in reading.lines)
    source = reading.source.sha256 if reading.kind == "gtfs" else None
    return source, reading.modes.get(line), rulebook.overrides_of(line)


def rules_of(day: LineDay, rulebook: Rulebook) -> Rules:
    """A pool takes its own overrides, or else the rules that all its lines share."""
    rules = rulebook.rules_for(day.line, day.day_type)
    lines = sorted({trip.line for trip in day.timetable.trips})
    if lines == [day.line] or rules != rulebook.rules_for("", day.day_type):
        return rules
    of_lines = [rulebook.rules_for(line, day.day_type) for line in lines]
    for line, other in zip(lines, of_lines, strict=True):
        if other != of_lines[0]:
            raise InputError(
                f"Lines {lines[0]} and {line} of pool {day.line} have different rules. Give the "
                "pool an override of its own, or pool them apart."
            )
    return of_lines[0]


def _entry(run: Run, day: LineDay, rules: Rules) -> Entry:
    lines = sorted({trip.line for trip in day.timetable.trips})
    holders = [reading for reading in run.readings if lines[0] in reading.lines]
    with_day = (
        holder
        for holder in holders
        if any(other.line in lines and other.day_type == day.day_type for other in holder.days)
    )
    reading = next(with_day, holders[0]) if len(holders) > 1 else holders[0]
    return Entry(
        line=day.line,
        day_type=day.day_type,
        schedule_id=schedule_id(
            day, rules, run.settings, run.kept.get((day.line, day.day_type), Keep({}))
        ),
        settings_id=settings_id(rules, run.settings),
        lines=lines,
        dates=day.dates,
        trips=len(day.timetable.trips),
        source=reading.source.name,
        source_kind=reading.kind,
        source_hash=reading.source.sha256,
        location=reading.source.location,
        location_id=reading.source.location_id,
        agencies=reading.agencies,
        solved_run_id=run.id,
        checked_run_id=run.id,
        timezone=reading.timezone,
        line_name=reading.long_names.get(day.line),
    )


def _with_edits(run: Run, entry: Entry, day: LineDay, rules: Rules, before: list[Entry]) -> Entry:
    """An edited plan stands while its input is the same. After that, its pins are kept."""
    if not (edited := edited_entry(day, before)) or not run.store.has_schedule(edited.schedule_id):
        return entry
    if edited.unedited_id == entry.schedule_id and not run.settings.fresh:
        return replace(entry, schedule_id=edited.schedule_id, unedited_id=entry.schedule_id)
    given = run.kept.get(entry.key, Keep({}))
    previous = _previous_schedule(run, day, rules, before)
    keep, pinned, warnings = edits_to_keep(
        run.store, edited, day, rules, run.settings, given, previous
    )
    for warning in warnings:
        run.readings[0].warn("edits_released", warning)
    if keep == given:
        return entry
    run.kept[entry.key], run.pinned[entry.key] = keep, pinned
    new_id = schedule_id(day, rules, run.settings, keep, pinned)
    return replace(entry, schedule_id=new_id, unedited_id=entry.schedule_id)


def _job(run: Run, entry: Entry, day: LineDay, rulebook: Rulebook, before: Entry | None) -> Job:
    trips = encode_timetable(day.timetable, entry.schedule_id, day.line, day.day_type)
    write_file(run.store.trips_file(entry.schedule_id), trips)
    rules, keep = rules_of(day, rulebook), run.kept.get(entry.key, Keep({}))
    return Job(
        schedule_id=entry.schedule_id,
        name=f"{day.line} {day.day_type}",
        size=entry.trips,
        trips=trips,
        rules=rules,
        options=solve_options(run.settings)
        | {"keep": keep.duties, "keep_blocks": keep.blocks, "keep_shifts": keep.shifts},
        previous=_previous(run, day, rules, before),
        day_premium=rulebook.day_premium(day.line, day.day_type),
        pinned=run.pinned.get(entry.key, ()),
        unfinished=run.store.unfinished(entry.schedule_id),
    )


def _previous(run: Run, day: LineDay, rules: Rules, before: Entry | None) -> Tables | None:
    if not before:
        return None
    try:
        carries_on = may_carry_on(before, day, rules, run.settings, run.store)
        return run.store.plan_tables(before.schedule_id) if carries_on else None
    except (InputError, OSError):
        run.notices.append(
            f"The stored schedule of {before.line} {before.day_type} is damaged, so its duties "
            f"were not kept. Restore schedules/{before.schedule_id} from a backup."
        )
        return None


def _context(
    run: Run, rulebook: Rulebook, before: list[Entry], day: LineDay
) -> tuple[Rules, Schedule | None]:
    rules = rules_of(day, rulebook)
    return rules, _previous_schedule(run, day, rules, before)


def _previous_schedule(
    run: Run, day: LineDay, rules: Rules, before: list[Entry]
) -> Schedule | None:
    tables = _previous(run, day, rules, earlier_entry(day, before))
    return decode_schedule(tables) if tables else None
