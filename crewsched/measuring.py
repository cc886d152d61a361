"""The cost and the figures of a schedule, worked out from its events."""

from collections import Counter
from collections.abc import Sequence

from crewsched.checking.allotting import vehicle_schedule_of
from crewsched.checking.choosing import with_types
from crewsched.checking.costs import duty_cost
from crewsched.checking.judge import rules_of
from crewsched.checking.rules import pay, preferences, slack
from crewsched.model.buses import Bus
from crewsched.model.result import Kpis
from crewsched.model.schedule import EMPTY_RUNNING, Duty, Schedule
from crewsched.model.timetable import Timetable
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import HOUR, MINUTE
from crewsched.vehicles.buses import buses_of


def measure(schedule: Schedule, timetable: Timetable, rules: Rules) -> Kpis:
    """The figures of any schedule. Whether it is legal is for `check` to say."""
    vehicles = vehicle_schedule_of(timetable.retimed(schedule.shifts), rules, schedule.blocks)
    duties = with_types(schedule.duties, vehicles)
    return kpis_of(duties, buses_of(duties, vehicles), vehicles)


def kpis_of(duties: Sequence[Duty], buses: Sequence[Bus], vehicles: VehicleSchedule) -> Kpis:
    timetable, rules, driven_s = vehicles.timetable, vehicles.rules, Counter[str | None]()
    typed = [(duty, rules_of(duty, rules)) for duty in duties]
    for event in (event for duty in duties for event in duty.events):
        driven_s[event.trip_id] += event.duration_s
    covered = {trip.id for trip in timetable.trips if driven_s[trip.id] >= trip.duration_s}
    driving_s = sum(duty.seconds_in("trip") for duty in duties)
    paid_s = sum(pay.paid_s(*pair) for pair in typed)
    return Kpis(
        trips=len(timetable.trips),
        unassigned=sum(trip.id not in covered for trip in timetable.trips),
        duties=len(duties),
        split_duties=sum(duty.split for duty in duties),
        vehicles=len(buses),
        cost=round(sum(duty_cost(duty, vehicles) for duty in duties), 6),
        peak_cost=round(slack.peak_cost(covered, timetable, rules), 6),
        internal_slack_minutes=sum(slack.internal_s(*pair) for pair in typed) / MINUTE,
        external_slack_minutes=sum(slack.external_s(duty, rules) for duty in duties) / MINUTE,
        driving_minutes=driving_s / MINUTE,
        deadhead_minutes=sum(duty.seconds_in(*EMPTY_RUNNING) for duty in duties) / MINUTE,
        idle_minutes=sum(duty.seconds_in("idle") for duty in duties) / MINUTE,
        paid_hours=paid_s / HOUR,
        overtime_hours=sum(pay.overtime_s(*pair) for pair in typed) / HOUR,
        wage_cost=round(sum(pay.wage(*pair) for pair in typed), 6),
        paid_to_driving=paid_s / driving_s if driving_s else None,
        travel_minutes=sum(duty.seconds_in("travel") for duty in duties) / MINUTE,
        bus_changes=sum(preferences.bus_changes(duty, vehicles) for duty in duties),
        bus_cost=round(sum(_bus_cost(bus, vehicles) for bus in buses), 6),
    )


def _bus_cost(bus: Bus, vehicles: VehicleSchedule) -> float:
    """For the day, and for the running that its crews do."""
    fleet = vehicles.fleet_of(bus[0].block)
    events = (move.event for driven in bus for move in driven.moves if fleet.has_costs)
    return fleet.cost_per_day + sum(
        event.duration_s * (fleet.cost_per_trip_s if event.trip_id else fleet.cost_per_empty_s)
        for event in events
    )
