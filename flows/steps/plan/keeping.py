"""What a run is to keep: duties and blocks for each of its timetables, and rosters."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from connectors.inputs.advice import Advice, Option, RefusalError
from connectors.inputs.reading import NO_PLAN, LineDay, Reading
from connectors.inputs.tables.packages import CALENDARS
from connectors.inputs.tables.plans import GivenPlan, read_plan
from connectors.inputs.terms import day_type_term
from crewsched import InputError, Rules, Schedule
from crewsched.deadline import Deadline
from crewsched.errors import some
from crewsched.keeping import Keep, Kept, are_the_sources, blocks_round, refusal
from crewsched.messages import Message
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import DAY, MINUTE
from crewsched.vehicles.blocks import BlockRequest
from flows.settings import Settings
from flows.steps.plan.given import given_blocks
from flows.steps.plan.matching import GivenDuty, match, work_of
from flows.steps.plan.shifts import with_shifts

Context = Callable[[LineDay], tuple[Rules, Schedule | None]]
"""The rules of a timetable, and the schedule that it has now."""


def read_to_keep(settings: Settings) -> GivenPlan:
    """A run plans the feed's own trips, so of TODS's supplements only the calendars count."""
    if not settings.keep:
        return GivenPlan([], [], [], [], NO_PLAN)
    plan = read_plan(Path(settings.keep).expanduser(), settings)
    calendars = {name: data for name, data in plan.beside.supplements.items() if name in CALENDARS}
    return plan._replace(beside=replace(plan.beside, supplements=calendars))


def plan_to_keep(
    plan: GivenPlan,
    settings: Settings,
    days: list[LineDay],
    readings: list[Reading],
    context: Context,
) -> dict[tuple[str, str], Keep]:
    """The duties and blocks by line and day type."""
    kept, reading, name = dict[tuple[str, str], Keep](), readings[0], Path(settings.keep or "").name
    planned = {(day.line, day.day_type) for day in days}
    reading.notes += plan.notes
    for day, duties in match(plan.assignments, days, readings, settings) if settings.keep else ():
        if (day.line, day.day_type) not in planned:
            lines = ",".join(sorted({trip.line for trip in day.timetable.trips}))
            pool = Option("pool", f"{lines.replace(',', '+')}={lines}")
            raise RefusalError(f"Duties in {name} work several lines.", Advice("Add", pool))
        if duties and (day.line, day.day_type) in kept:
            raise InputError(
                f"{name} has other duties for line {day.line} on {day.dates[0]:%A} than on other "
                f"days of its {day.day_type} timetable. Keep those of one service."
            )
        if duties:
            rules, previous = context(day)
            duties, shifts = with_shifts(duties, day, rules)
            moved = replace(day, timetable=day.timetable.retimed(shifts))
            work = _work(duties, moved, rules, settings, reading)
            blocks = given_blocks(duties, plan.buses, moved, reading, settings.blocks, rules)
            follows_feed = settings.release_changed and settings.blocks == "feed"
            is_outdated = follows_feed and not are_the_sources(blocks, day.timetable)
            keep = Keep(work, [] if is_outdated else blocks, shifts)
            wanted = BlockRequest(settings.blocks, previous, settings.effort)
            with Deadline(settings.time_limit) as deadline:
                blocked = blocks_round(keep, day.timetable, rules, wanted, deadline)
            if blocked.breaches:
                raise refusal(blocked.breaches)
            kept[day.line, day.day_type] = keep
    return kept


def _work(
    duties: list[GivenDuty], day: LineDay, rules: Rules, settings: Settings, reading: Reading
) -> Kept:
    """A weekly run releases a duty whose trips have changed. Any other fault refuses the run."""
    changed = [duty for duty in duties if settings.release_changed and _has_changed(duty)]
    if changed:
        message = Message(
            "Released the kept duties whose trips have changed, of line {line} on {day_type}: "
            "{duties}.",
            line=day.line,
            day_type=day_type_term(day.day_type),
            duties=some(duty.id for duty in changed),
        )
        reading.warn("duties_released", message)
    staying = [duty for duty in duties if duty not in changed]
    work, faults = work_of(staying, VehicleSchedule(day.timetable, rules))
    if faults:
        raise refusal(faults)
    # Our TODS export puts the line and the day type before each duty's id.
    return {name.removeprefix(f"{day.line}-{day.day_type}-"): parts for name, parts in work.items()}


def _has_changed(duty: GivenDuty) -> bool:
    """A row's times must still be those of its trip, or of a part of it."""
    for (_, trip), row in zip(duty.trips, duty.rows, strict=True):
        if row.times:
            start_s, end_s = (at_s + DAY * round((trip.start_s - at_s) / DAY) for at_s in row.times)
            cuts_s = (trip.start_s, trip.end_s, *(call.time_s for call in trip.calls))
            is_part = all(
                any(abs(at_s - cut) < MINUTE for cut in cuts_s) for at_s in (start_s, end_s)
            )
            if not is_part:
                return True
    return bool(duty.unknown)
