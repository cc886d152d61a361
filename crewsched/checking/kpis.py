"""The cost and the figures of a schedule, worked out from its events."""

from collections import Counter

from crewsched.checking.choosing import with_types
from crewsched.checking.costs import duty_cost
from crewsched.checking.judge import rules_of
from crewsched.checking.rules import pay, preferences, slack
from crewsched.model.result import Kpis
from crewsched.model.schedule import EMPTY_RUNNING, Schedule
from crewsched.model.timetable import Timetable
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import HOUR, MINUTE
from crewsched.vehicles.buses import bus_cost, buses_of, share_out


def measure(schedule: Schedule, timetable: Timetable, rules: Rules) -> Kpis:
    """The figures of any schedule. Whether it is legal is for `check` to say."""
    vehicles = VehicleSchedule(timetable, rules, schedule.blocks)
    duties, driven_s = with_types(schedule.duties, vehicles), Counter[str | None]()
    typed = [(duty, rules_of(duty, rules)) for duty in duties]
    for event in (event for duty in duties for event in duty.events):
        driven_s[event.trip_id] += event.duration_s
    covered = {trip.id for trip in timetable.trips if driven_s[trip.id] >= trip.duration_s}
    driving_s = sum(duty.seconds_in("trip") for duty in duties)
    paid_s = sum(pay.paid_s(*own) for own in typed)
    buses = buses_of(duties, vehicles)
    return Kpis(
        trips=len(timetable.trips),
        unassigned=sum(trip.id not in covered for trip in timetable.trips),
        duties=len(duties),
        split_duties=sum(duty.split for duty in duties),
        vehicles=sum(map(len, share_out([bus.block for bus in buses], vehicles).values())),
        cost=round(sum(duty_cost(duty, vehicles) for duty in duties), 6),
        peak_cost=round(slack.peak_cost(covered, timetable, rules), 6),
        internal_slack_minutes=sum(slack.internal_s(*own) for own in typed) / MINUTE,
        external_slack_minutes=sum(slack.external_s(duty, rules) for duty in duties) / MINUTE,
        driving_minutes=driving_s / MINUTE,
        deadhead_minutes=sum(duty.seconds_in(*EMPTY_RUNNING) for duty in duties) / MINUTE,
        idle_minutes=sum(duty.seconds_in("idle") for duty in duties) / MINUTE,
        paid_hours=paid_s / HOUR,
        overtime_hours=sum(pay.overtime_s(*own) for own in typed) / HOUR,
        wage_cost=round(sum(pay.wage(*own) for own in typed), 6),
        paid_to_driving=paid_s / driving_s if driving_s else None,
        travel_minutes=sum(duty.seconds_in("travel") for duty in duties) / MINUTE,
        bus_changes=sum(preferences.bus_changes(duty, vehicles) for duty in duties),
        bus_cost=round(bus_cost(buses, vehicles), 6),
    )
