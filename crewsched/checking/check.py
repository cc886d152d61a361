"""Every breach of the rules in a schedule, whoever made it."""

from collections.abc import Sequence

from crewsched.checking import integrity
from crewsched.checking.allotting import vehicle_schedule_of
from crewsched.checking.buses import follow_buses, judge_blocks
from crewsched.checking.choosing import with_types
from crewsched.checking.judge import check_duty, judge_schedule
from crewsched.checking.rules import retiming
from crewsched.model.breach import Breach
from crewsched.model.schedule import Duty, Schedule, Shift
from crewsched.model.timetable import Timetable
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules


def check(schedule: Schedule, timetable: Timetable, rules: Rules) -> list[Breach]:
    """All breaches in `schedule`. It is legal and accounts for every trip if there are none.

    Where the rules have types of duty, a duty that names none is given the one that suits it best.
    """
    timetable = timetable.retimed(schedule.shifts)
    breaches = [
        *integrity.coverage(schedule, timetable),
        *shift_breaches(schedule.shifts, timetable, rules),
    ]
    if schedule.blocks and (of_blocks := list(integrity.sound_blocks(schedule, timetable, rules))):
        return breaches + of_blocks  # nothing can be said of duties cut from unsound blocks
    vehicles = vehicle_schedule_of(timetable, rules, schedule.blocks)
    duties = with_types(schedule.duties, vehicles)
    of_duties = [breach for duty in duties for breach in duty_breaches(duty, vehicles)]
    breaches += (*of_duties, *judge_blocks(vehicles))
    if not of_duties:  # a duty that cannot be driven would only be reported twice
        breaches += follow_buses(duties, vehicles)
    return breaches + schedule_breaches(duties, rules)


def duty_breaches(duty: Duty, vehicles: VehicleSchedule) -> list[Breach]:
    return [
        Breach(finding.rule, finding.size, finding.message, duty.id, finding.trip_id)
        for finding in check_duty(duty, vehicles)
    ]


def shift_breaches(shifts: Sequence[Shift], timetable: Timetable, rules: Rules) -> list[Breach]:
    return [
        Breach(finding.rule, finding.size, finding.message, trip_id=finding.trip_id)
        for finding in retiming.judge(shifts, timetable.unmoved, rules.retime)
    ]


def schedule_breaches(duties: Sequence[Duty], rules: Rules) -> list[Breach]:
    """Of the limits on all the duties together."""
    findings = judge_schedule(duties, rules)
    return [Breach(finding.rule, finding.size, finding.message) for finding in findings]
