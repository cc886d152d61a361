"""Judging an operator's own duties by the rules, beside our best schedule for the same trips."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from connectors.inputs.reading import LineDay, Reading
from connectors.inputs.sources import locate
from connectors.inputs.tables.plans import BusRow, read_plan
from crewsched import (
    Breach,
    InputError,
    Kpis,
    Result,
    Rules,
    Schedule,
    check,
    lay_out_all,
    measure,
    solve,
)
from crewsched.compiled.threads import usable_cores
from crewsched.deadline import Deadline
from crewsched.errors import some
from crewsched.keeping import Keep, blocks_round
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.vehicles.blocks import BlockRequest
from flows.auditing.rosters import judge_rosters
from flows.runners.direct import Watcher
from flows.settings import Rulebook, Settings
from flows.standings import sampled
from flows.steps.plan.given import given_blocks
from flows.steps.plan.identity import solve_options
from flows.steps.plan.matching import GivenDuty, match, work_of
from flows.steps.plan.planning import read_days, rules_of
from flows.steps.plan.preflight import inspect
from flows.steps.plan.shifts import with_shifts


@dataclass(frozen=True)
class Verdict:
    """On the duties of one line, or of lines that share duties, on one day type."""

    day: LineDay
    schedule: Schedule
    breaches: list[Breach]
    theirs: Kpis
    ours: Result | None
    rules: Rules


def audit(
    settings: Settings, duties_file: Path, watcher: Watcher, *, beside_ours: bool
) -> tuple[list[Reading], list[Verdict]]:
    """Nothing is written. Day types that the duties do not touch are left out."""
    watcher.stage("Reading")
    rulebook = Rulebook(settings)
    assignments, buses, rosters, notes, beside = read_plan(duties_file, settings)
    with tempfile.TemporaryDirectory() as scratch:
        sources = [locate(name, Path(scratch), settings.api_key) for name in settings.sources]
        readings, days = read_days(sources, settings, rulebook, beside)
    readings[0].notes += notes
    inspect(days, [rules_of(day, rulebook) for day in days], rulebook.general, settings, readings)
    cases = match(assignments, days, readings, settings)
    if not any(duty.trips for _, members in cases for duty in members):
        ids = some(dict.fromkeys(row.trip_id or f"block {row.bus[0]}" for row in assignments))
        raise InputError(
            f"No trip of {duties_file.name} ({ids}) is in the timetable. Check the trip ids and "
            "day types, and choose the week of the duties with --week."
        )
    watcher.stage("Checking")

    def verdict(day: LineDay, duties: list[GivenDuty]) -> Verdict:
        judged = _judge(day, duties, buses, rules_of(day, rulebook), settings, readings[0])
        if not beside_ours:
            return judged
        with sampled(partial(watcher.stands, f"{day.line} {day.day_type}")) as note:
            ours = solve(day.timetable, judged.rules, watch=note, **solve_options(settings))
        return replace(judged, ours=ours)

    with ThreadPoolExecutor(usable_cores()) as threads:
        verdicts = list(threads.map(lambda case: verdict(*case), cases))
    plans = [(judged.day, judged.schedule, judged.rules) for judged in verdicts]
    is_whole = not (settings.lines or settings.day_types or settings.date)
    if rosters and is_whole:
        verdicts[0].breaches.extend(judge_rosters(rosters, plans, rulebook.general, readings[0]))
    return readings, verdicts


def _judge(
    day: LineDay,
    duties: list[GivenDuty],
    buses: list[BusRow],
    rules: Rules,
    settings: Settings,
    reading: Reading,
) -> Verdict:
    """Under the blocks that `--keep` would give them."""
    duties, shifts = with_shifts(duties, day, rules)
    timetable, wanted = (
        day.timetable.retimed(shifts),
        BlockRequest(settings.blocks, effort=settings.effort),
    )
    work, unknown = work_of(duties, VehicleSchedule(timetable, rules))
    keep = Keep(
        work,
        given_blocks(
            duties, buses, replace(day, timetable=timetable), reading, settings.blocks, rules
        ),
    )
    with Deadline(settings.time_limit) as deadline:
        blocks = blocks_round(keep, timetable, rules, wanted, deadline).blocks
    schedule = lay_out_all(work, timetable, rules, blocks, shifts)
    breaches, theirs = (
        unknown + check(schedule, timetable, rules),
        measure(schedule, timetable, rules),
    )
    return Verdict(day, schedule, breaches, theirs, None, rules)
