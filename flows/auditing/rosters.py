"""Judging the rosters that come with a table of duties."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from connectors.inputs.days import first_timezone, first_week
from connectors.inputs.reading import LineDay, Reading
from connectors.inputs.tables.plans import RosterRow
from crewsched import Breach, DatedDuty, Rules, Schedule, check_rosters
from crewsched.checking.allotting import vehicle_schedule_of
from crewsched.checking.judge import rules_of
from crewsched.checking.rules.pay import paid_s
from crewsched.messages import Message
from flows.steps.plan.given import given_rosters

Judged = tuple[LineDay, Schedule, Rules]


def judge_rosters(
    rows: Sequence[RosterRow], plans: Sequence[Judged], rules: Rules, reading: Reading
) -> Iterator[Breach]:
    """In the planned week."""
    week = first_week(date for day, *_ in plans for date in day.dates)
    duties = [duty for plan in plans for duty in _dated(*plan) if duty.date in week]
    rosters, unknown = given_rosters(rows, duties)
    for row in unknown:
        message = Message(
            "Roster {roster} has duty {duty} on {date}, which is unknown.",
            roster=row.roster_id,
            duty=row.duty_id,
            date=str(row.date),
        )
        yield Breach("duty_unknown", 1, message, row.duty_id, roster_id=row.roster_id)
    for breach in check_rosters(rosters, duties, rules, first_timezone([reading.timezone])):
        if breach.roster_id:
            message = Message("{roster}: {breach}", roster=breach.roster_id, breach=breach.message)
            yield replace(breach, message=message)
        else:
            yield breach


def _dated(day: LineDay, schedule: Schedule, rules: Rules) -> Iterator[DatedDuty]:
    vehicles = vehicle_schedule_of(day.timetable.retimed(schedule.shifts), rules, schedule.blocks)
    for duty in schedule.duties:
        depot = vehicles.tasks_of(duty.trip_ids[0])[0].depot
        times = duty.start_s, duty.end_s, paid_s(duty, rules_of(duty, rules))
        names = day.line, day.day_type, duty.id, depot.name if depot else ""
        yield from (DatedDuty(date, *times, *names, duty.duty_type) for date in day.dates)
