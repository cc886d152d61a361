"""Which timetable, and which of its trips, each row of an operator's duties means."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from connectors.inputs.day_names import known_day_type
from connectors.inputs.groups import linked_groups
from connectors.inputs.pools import merge_days
from connectors.inputs.reading import LineDay, Reading
from connectors.inputs.tables.duties import Assignment
from crewsched import (
    Breach,
    InputError,
    Rules,
    Trip,
)
from crewsched.errors import some
from crewsched.network.tasks import Part, Task
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import DAY, MINUTE, clock, fold
from flows.settings import Settings


class Found(NamedTuple):
    """A trip of the source, and the position of its timetable."""

    day: int
    trip: Trip


@dataclass
class GivenDuty:
    id: str
    trips: list[Found]
    rows: list[Assignment]
    """Of each of those."""
    unknown: list[str]


def match(
    assignments: list[Assignment], days: list[LineDay], reading: Reading, settings: Settings
) -> list[tuple[LineDay, list[GivenDuty]]]:
    """Each timetable with its duties. Lines that share a duty make one timetable."""
    cases: list[tuple[LineDay, list[GivenDuty]]] = []
    for timetables, rows in _by_day(
        _with_days_of_runs(assignments, days),
        days,
        narrowed=bool(settings.day_types or settings.date),
    ):
        duties = _duties(rows, timetables, only_these_lines=bool(settings.lines))
        groups = linked_groups(
            [[at] for at in range(len(timetables))]
            + [[found.day for found in duty.trips] for duty in duties]
            + (_sharing_a_bus(duties) if settings.blocks != "free" else [])
        )
        for group in groups:
            first = group == groups[0]  # takes the duties of which no trip is known
            members = [
                duty for duty in duties if (duty.trips[0].day in group if duty.trips else first)
            ]
            cases.append((merge_days([timetables[at] for at in group], reading), members))
    return cases


def _sharing_a_bus(duties: list[GivenDuty]) -> list[list[int]]:
    days = defaultdict(list)
    for duty in duties:
        for found, row in zip(duty.trips, duty.rows, strict=True):
            if row.bus[0] and (row.exported or row.service is not None):
                days[row.line, row.bus[0]].append(found.day)
    return list(days.values())


def work_of(
    duties: list[GivenDuty], vehicles: VehicleSchedule
) -> tuple[dict[str, list[Part]], list[Breach]]:
    """By duty, and the rows that name no trip or no relief point."""
    timetable, rules = vehicles.timetable, vehicles.rules
    ids, uses = {trip.id for trip in timetable.trips}, Counter(duty.id for duty in duties)
    work, unknown = dict[str, list[Part]](), list[Breach]()
    for duty in duties:
        trips = [found.trip for found in duty.trips]
        name = f"{trips[0].line}:{duty.id}" if trips and uses[duty.id] > 1 else duty.id
        for trip, row in zip(trips, duty.rows, strict=True):
            trip_id = trip.id if trip.id in ids else f"{trip.line}:{trip.id}"
            part, misses_s = _part(row, vehicles.tasks_of(trip_id), rules)
            if part[1] < part[2]:
                work.setdefault(name, []).append(part)
            for at_s in misses_s:
                message = (
                    f"Crews change at {clock(at_s)}, when trip {trip_id} is at no relief point."
                )
                unknown.append(Breach("relief_point", 1, message, name, trip_id))
        unknown += (
            Breach("trip_unknown", 1, f"Trip {trip_id} is not in the timetable.", name, trip_id)
            for trip_id in duty.unknown
        )
    return work, unknown


def _part(row: Assignment, tasks: list[Task], rules: Rules) -> tuple[Part, list[int]]:
    """The part of a trip nearest to a row's times, and those of them that fit no relief point."""
    cuts_s = [tasks[0].start_s, *(task.end_s for task in tasks)]
    if not row.times or not (row.is_mid_trip or rules.vehicle.mid_trip_reliefs):
        return (tasks[0].id, cuts_s[0], cuts_s[-1]), []
    # A table may write the small hours as 00:30 or as 24:30.
    times_s = [at_s + DAY * round((cuts_s[0] - at_s) / DAY) for at_s in row.times]
    start_s, end_s = (min(cuts_s, key=lambda cut_s: abs(cut_s - at_s)) for at_s in times_s)
    pairs = zip(times_s, (start_s, end_s), strict=True)
    return (tasks[0].id, start_s, end_s), [at_s for at_s, cut in pairs if abs(at_s - cut) >= MINUTE]


def _with_days_of_runs(assignments: list[Assignment], days: list[LineDay]) -> list[Assignment]:
    """A TODS run's day type is its service, or is in its id where we made that."""
    names = {fold(day.day_type): day.day_type for day in days}

    @cache
    def day_of(run_id: str, service: str) -> str:
        longest_first = sorted(names.values(), key=len, reverse=True)
        ours = (name for name in longest_first if f"-{name}-" in run_id)
        return next(ours, names.get(fold(known_day_type(service) or service), ""))

    return [
        row if row.service is None else row._replace(day_type=day_of(row.duty_id, row.service))
        for row in assignments
    ]


def _by_day(
    assignments: list[Assignment], days: list[LineDay], narrowed: bool
) -> list[tuple[list[LineDay], list[Assignment]]]:
    """The timetables of each day that the duties are for, with the rows that are for it."""
    if all(assignment.day_type for assignment in assignments):
        rows = defaultdict(list)
        for assignment in assignments:
            rows[fold(assignment.day_type)].append(assignment)
        matched = {name: [day for day in days if fold(day.day_type) == name] for name in rows}
        for name in rows:
            if not matched[name] and not narrowed:
                known = some(dict.fromkeys(day.day_type for day in days))
                raise InputError(
                    f"The duties are for {rows[name][0].day_type!r}, but the source has {known}."
                )
        return [(matched[name], rows[name]) for name in rows if matched[name]]

    dates = sorted({date for day in days for date in day.dates})
    options = [[day for day in days if date in day.dates] for date in dates]
    options += [
        [day for day in days if day.day_type == name]
        for name in {day.day_type: 0 for day in days if not day.dates}
    ]
    ids = [{trip.id for day in option for trip in day.timetable.trips} for option in options]
    listed = {assignment.trip_id for assignment in assignments}
    likeliest = sorted(range(len(options)), key=lambda at: (-len(ids[at] & listed), len(ids[at])))
    left, result = assignments, []
    for at in likeliest:
        if fitting := [
            row
            for row in left
            if row.trip_id in ids[at] or not any(row.trip_id in known for known in ids)
        ]:
            result.append((options[at], fitting))
            taken = set(fitting)
            left = [row for row in left if row not in taken]
    return result


def _duties(
    assignments: list[Assignment], days: list[LineDay], only_these_lines: bool
) -> list[GivenDuty]:
    index = defaultdict(list)
    for at, day in enumerate(days):
        for trip in day.timetable.trips:
            # A pool renames clashing ids, and TODS those of a table.
            for name in {trip.id, f"{trip.line}:{trip.id}", f"{day.line}-{day.day_type}-{trip.id}"}:
                index[name].append(Found(at, trip))

    def find(row: Assignment) -> Found | None:
        rivals = index.get(row.trip_id, [])
        if len(rivals) > 1:
            rivals = [
                rival for rival in rivals if row.line in (rival.trip.line, days[rival.day].line)
            ]
            if len(rivals) != 1:
                raise InputError(
                    f"Several lines have a trip {row.trip_id!r}. Give the duties a line column."
                )
        return rivals[0] if rivals else None

    found = [(row, find(row)) for row in assignments]
    per_line = assignments[0].exported or _ids_restart_on_each_line(found)
    duties: dict[tuple[str, str], GivenDuty] = {}
    for row, known in found:
        duty = duties.setdefault(
            (row.service or row.line * per_line, row.duty_id), GivenDuty(row.duty_id, [], [], [])
        )
        duty.trips += [known] if known else []
        duty.rows += [row] if known else []
        duty.unknown += [] if known else [row.trip_id]
    # With --line, the duties of other lines are not in question.
    return [duty for duty in duties.values() if duty.trips or not only_these_lines]


def _ids_restart_on_each_line(found: list[tuple[Assignment, Found | None]]) -> bool:
    """An id that is used on two lines at the same time names two duties, not one crew on both."""
    rows = defaultdict(list)
    for row, known in found:
        if known:
            rows[row.duty_id].append((known.trip.start_s, known.trip.end_s, row.line))
    clashes = [
        any(one[1] > other[0] and one[2] != other[2] for one, other in pairwise(sorted(spans)))
        for spans in rows.values()
        if len({line for *_, line in spans}) > 1
    ]
    return len(clashes) > 1 and sum(clashes) > len(clashes) / 2
