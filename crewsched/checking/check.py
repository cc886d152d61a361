"""Every breach of the rules in a schedule, whoever made it."""

from crewsched.checking import integrity
from crewsched.checking.buses import follow_buses
from crewsched.checking.choosing import with_types
from crewsched.checking.judge import check_duty, judge_schedule
from crewsched.model.breach import Breach
from crewsched.model.schedule import Schedule
from crewsched.model.timetable import Timetable
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules


def check(schedule: Schedule, timetable: Timetable, rules: Rules) -> list[Breach]:
    """All breaches in `schedule`. It is legal and accounts for every trip if there are none.

    Where the rules have types of duty, a duty that names none is given the one that suits it best.
    """
    breaches = list(integrity.coverage(schedule, timetable))
    if schedule.blocks and (of_blocks := list(integrity.sound_blocks(schedule, timetable, rules))):
        return breaches + of_blocks  # nothing can be said of duties cut from unsound blocks
    vehicles = VehicleSchedule(timetable, rules, schedule.blocks)
    duties, before = with_types(schedule.duties, vehicles), len(breaches)
    for duty in duties:
        findings = check_duty(duty, vehicles)
        breaches += (Breach(f.rule, f.size, f.message, duty.id, f.trip_id) for f in findings)
    if len(breaches) == before:  # a duty that cannot be driven would only be reported twice
        breaches += follow_buses(duties, vehicles)
    breaches += (Breach(f.rule, f.size, f.message) for f in judge_schedule(duties, rules))
    return breaches
