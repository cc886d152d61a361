"""Which timetable, and which of its trips, each row of an operator's duties means."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from connectors.inputs.groups import linked_groups
from connectors.inputs.pools import merge_days
from connectors.inputs.reading import LineDay, Reading
from connectors.inputs.tables.duties import Assignment
from crewsched import (
    Breach,
    InputError,
    Trip,
)
from crewsched.checking.wording import departure, not_in_timetable, stop_name
from crewsched.messages import Message
from crewsched.network.tasks import Part, Task
from crewsched.network.travel_times import TravelTimes
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE, clock
from flows.settings import Settings
from flows.steps.plan.duty_days import by_day
from flows.steps.plan.pieces import time_on, trip_by_trip


class Found(NamedTuple):
    """A trip of the source, and the position of its timetable."""

    day: int
    trip: Trip


@dataclass
class GivenDuty:
    id: str
    scope: str
    """The line or service that tells it from another duty of the same id."""
    trips: list[Found]
    rows: list[Assignment]
    """Of each of those."""
    unknown: list[str]


def match(
    assignments: list[Assignment], days: list[LineDay], readings: list[Reading], settings: Settings
) -> list[tuple[LineDay, list[GivenDuty]]]:
    """Each timetable with its duties. Lines that share a duty make one timetable."""
    cases: dict[object, tuple[LineDay, list[GivenDuty]]] = {}
    is_narrowed = bool(settings.day_types or settings.date)
    for timetables, rows in by_day(_as_in_source(assignments, days), days, readings, is_narrowed):
        duties = _duties(list(trip_by_trip(rows, timetables)), timetables, bool(settings.lines))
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
            day = merge_days([timetables[at] for at in group], readings[0])
            key = day.line, day.day_type, tuple(row for duty in members for row in duty.rows)
            dates = {*day.dates, *(cases[key][0].dates if key in cases else ())}
            cases[key] = replace(day, dates=tuple(sorted(dates))), members
    return list(cases.values())


def _as_in_source(assignments: list[Assignment], days: list[LineDay]) -> list[Assignment]:
    """A spreadsheet writes the id 007 as 7, and 1 as 1.0."""
    ids, alike = {trip.id for day in days for trip in day.timetable.trips}, defaultdict(list)
    for trip_id in filter(str.isdecimal, ids):
        alike[trip_id.lstrip("0")].append(trip_id)

    def meant(written: str) -> str:
        number = re.fullmatch(r"0*(\d*?)(?:[.,]0+)?", written) if written else None
        rivals = alike.get(number[1], []) if number and written not in ids else []
        return rivals[0] if len(rivals) == 1 else written

    return [
        row._replace(
            trip_id=meant(row.trip_id), last_trip_id=row.last_trip_id and meant(row.last_trip_id)
        )
        for row in assignments
    ]


def _sharing_a_bus(duties: list[GivenDuty]) -> list[list[int]]:
    days = defaultdict(list)
    for duty in duties:
        for found, row in zip(duty.trips, duty.rows, strict=True):
            if row.bus[0] and (row.exported or row.is_tods):
                days[row.line, row.bus[0]].append(found.day)
    return list(days.values())


def work_of(
    duties: list[GivenDuty], vehicles: VehicleSchedule
) -> tuple[dict[str, list[Part]], list[Breach]]:
    """By duty, and the rows that name no trip or no relief point."""
    timetable = vehicles.timetable
    ids, uses = {trip.id for trip in timetable.trips}, Counter(duty.id for duty in duties)
    work, unknown = dict[str, list[Part]](), list[Breach]()
    for duty in duties:
        trips = [found.trip for found in duty.trips]
        name = f"{duty.scope}:{duty.id}" if uses[duty.id] > 1 else duty.id
        for trip, row in zip(trips, duty.rows, strict=True):
            trip_id = trip.id if trip.id in ids else f"{trip.line}:{trip.id}"
            part, misses = _part(row, trip, vehicles.tasks_of(trip_id), vehicles.travel_times)
            if part[1] < part[2]:
                work.setdefault(name, []).append(part)
            unknown += (Breach("relief_point", 1, miss, name, trip_id) for miss in misses)
        unknown += (
            Breach("trip_unknown", 1, not_in_timetable(trip_id), name, trip_id)
            for trip_id in duty.unknown
        )
    return work, unknown


def _part(
    row: Assignment, trip: Trip, tasks: list[Task], times: TravelTimes
) -> tuple[Part, list[Message]]:
    """The part of a trip nearest to a row's ends, and those of them that fit no relief point."""
    cuts_s = [tasks[0].start_s, *(task.end_s for task in tasks)]
    ends_s, misses = [cuts_s[0], cuts_s[-1]], []
    for edge in (0, 1) if any(row.mid_trip) or times.rules.vehicle.mid_trip_reliefs else ():
        at_s = time_on(trip, row, edge)
        if at_s is None:
            misses.append(
                Message(
                    "Crews of the {trip} change at {stop}, which is no relief point.",
                    trip=departure(tasks[0].id, times.timetable),
                    stop=stop_name(row.stops[edge], times),
                )
            )
            continue
        _, ends_s[edge] = min((abs(cut_s - at_s), cut_s) for cut_s in cuts_s)
        if abs(at_s - ends_s[edge]) >= MINUTE:
            misses.append(
                Message(
                    "Crews change at {time}, when the {trip} is at no relief point.",
                    time=clock(at_s),
                    trip=departure(tasks[0].id, times.timetable),
                )
            )
    return (tasks[0].id, ends_s[0], ends_s[1]), misses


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

    found = [(row, find(row)) for row in assignments if find(row) or not row.may_be_empty]
    per_line = any(row.exported for row in assignments[:1]) or _ids_restart(
        found, attrgetter("line")
    )
    per_service = _ids_restart(found, attrgetter("service"), least=1)
    duties: dict[tuple[str, str], GivenDuty] = {}
    for row, known in found:
        scope = row.service if row.is_tods or per_service else row.line * per_line
        name = known.trip.line if known and scope == row.line else scope
        duty = duties.setdefault((scope, row.duty_id), GivenDuty(row.duty_id, name, [], [], []))
        duty.trips += [known] if known else []
        duty.rows += [row] if known else []
        duty.unknown += [] if known else [row.trip_id]
    # With --line, the duties of other lines are not in question.
    return [duty for duty in duties.values() if duty.trips or not only_these_lines]


def _ids_restart(
    found: list[tuple[Assignment, Found | None]],
    scope_of: Callable[[Assignment], str],
    least: int = 2,
) -> bool:
    """An id that is used on two lines or services at the same time names two duties, not one crew
    on both. It takes `least` such ids to tell."""
    rows = defaultdict(list)
    for row, known in found:
        if known:
            rows[row.duty_id].append((known.trip.start_s, known.trip.end_s, scope_of(row)))
    clashes = [
        any(one[1] > other[0] and one[2] != other[2] for one, other in pairwise(sorted(spans)))
        for spans in rows.values()
        if len({scope for *_, scope in spans}) > 1
    ]
    return len(clashes) >= least and sum(clashes) > len(clashes) / 2
