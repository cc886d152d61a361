"""The moves that a table of duties makes, by giving its trips other times than the source does."""

from dataclasses import replace

from connectors.inputs.reading import LineDay
from connectors.inputs.tables.duties import Assignment
from crewsched import Rules, Shift, Trip
from crewsched.model.matching import LONGEST_RETIMING_S
from crewsched.text import DAY, MINUTE
from flows.steps.plan.matching import GivenDuty


def with_shifts(
    duties: list[GivenDuty], day: LineDay, rules: Rules
) -> tuple[list[GivenDuty], list[Shift]]:
    """The duties with their trips moved. Times mean no move unless the rules let trips move."""
    if not rules.retime.max_minutes:
        return duties, []
    ids, spans = {trip.id for trip in day.timetable.trips}, dict[Trip, list[tuple[int, int]]]()
    for duty in duties:
        for (_, trip), row in zip(duty.trips, duty.rows, strict=True):
            spans.setdefault(trip, []).extend(_times_of(row, trip))
    seconds = {trip: _shift_s(trip, own) for trip, own in spans.items() if own}
    moved = [
        replace(
            duty,
            trips=[f._replace(trip=f.trip.later_by(seconds.get(f.trip, 0))) for f in duty.trips],
        )
        for duty in duties
    ]
    names = {trip: trip.id if trip.id in ids else f"{trip.line}:{trip.id}" for trip in seconds}
    return moved, [Shift(names[trip], by_s) for trip, by_s in seconds.items() if by_s]


def _times_of(row: Assignment, trip: Trip) -> list[tuple[int, int]]:
    """Those of a whole piece of work say nothing of one trip."""
    if not row.times or row.last_trip_id is not None:
        return []
    start_s, end_s = (at_s + DAY * round((trip.start_s - at_s) / DAY) for at_s in row.times)
    return [(start_s, end_s)]


def _shift_s(trip: Trip, parts: list[tuple[int, int]]) -> int:
    """0 unless both of its ends have moved alike. A table may have dropped the seconds."""
    given = min(parts)[0], max(parts)[1]
    start, end = (
        at_s // MINUTE - own_s // MINUTE for at_s, own_s in zip(given, trip.slot[:2], strict=True)
    )
    return start * MINUTE if start == end and abs(start) * MINUTE <= LONGEST_RETIMING_S else 0
