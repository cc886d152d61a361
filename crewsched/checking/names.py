"""Every name that a breach can have, and what it means. Run as a module, it prints
docs/breaches.md."""

import sys

BREACHES: dict[str, dict[str, str]] = {
    "Coverage": {
        "trip_missed": "A trip, or a part of one, is in no duty and is not listed as unassigned.",
        "trip_doubled": "A trip, or a part of one, is in two duties, or in one and unassigned too.",
        "trip_unknown": "A trip is named that the timetable lacks.",
        "trip_changed": "A duty has a trip at other times or stops, or cut at no relief point.",
        "empty_duty": "A duty has no trip.",
        "duty_doubled": "Two duties share an id, or one duty is on two rosters.",
    },
    "Events": {
        "events": "A duty's events leave a hole, overlap, lack an end, or mark a split wrongly.",
        "sign_on": "Signing on is given too little time.",
        "sign_off": "Signing off is given too little time.",
        "unpaid_time": "More of a duty is unpaid than the rules allow.",
    },
    "Connections": {
        "overlap": "A crew's next trip starts before its last one ends.",
        "no_connection": "A crew or a bus has no known or allowed way to where it must go next.",
        "deadhead": "There is too little time to drive empty to the next trip.",
        "travel": "A crew's travel without a bus is missing, or has too little time.",
        "min_layover": "A crew has too little time between two trips.",
        "recovery": "A layover is shorter than the recovery that the trip before it needs.",
        "max_wait": "A crew waits too long between two trips.",
    },
    "Length": {
        "min_spread": "The time from sign-on to sign-off is too short.",
        "max_spread": "The time from sign-on to sign-off is too long.",
        "max_driving": "A duty has too much driving.",
        "max_work": "A duty has too much work, which is its spread less its unpaid time.",
        "earliest_start": "A duty signs on too early.",
        "latest_start": "A duty signs on too late.",
        "earliest_end": "A duty signs off too early.",
        "latest_end": "A duty signs off too late.",
        "min_piece": "A piece of work on one bus is too short.",
        "max_piece": "A piece of work on one bus is too long.",
    },
    "Breaks": {
        "break": "A duty that needs a break takes none that is long enough.",
        "break_window": "A gap is long enough for the break, but comes too early or too late.",
        "max_continuous_driving": "A crew drives for too long without a break.",
        "max_continuous_work": "A crew works for too long without a break.",
        "rest": "A duty's rests add up to too little, or the longest is too short.",
        "rest_window": "The first rest begins too late.",
    },
    "Reliefs": {
        "relief_point": "A crew takes or leaves a bus where it may not.",
        "changeover": "A crew has too little time to change from one bus to another.",
        "max_changes": "A crew changes bus too often.",
        "undriven_deadhead": "A crew leaves its bus without driving the deadhead after its trip.",
        "relief_cars": "The crews need more relief cars at once than there are.",
    },
    "Blocks": {
        "block_cover": "A trip is in no block or in several, or a through journey is on two buses.",
        "block_overlap": "A block's next trip starts before its last one ends.",
        "range": "A bus goes further, or stays out longer, than its range.",
        "vehicle_type": "A block's type of vehicle is unknown, or may not run one of its trips.",
    },
    "Moved trips": {
        "retime": "A trip moves that may not, or by a part of a minute.",
        "retime_minutes": "A trip moves further than `retime.max_minutes`.",
        "retime_order": "Two departures of a line from a stop change their order.",
        "retime_headway": "The time between two departures of a line changes too much.",
    },
    "Batteries": {
        "battery": "A battery falls below its reserve. The size is in kWh.",
        "night": "A bus is not full when it leaves again the next day. The size is in kWh.",
        "charger": "A bus charges where no charger serves its type.",
        "charge_place": "A bus charges while it drives, or where it does not stand.",
        "charge_length": "A charge is shorter than its charger's `min_minutes`.",
        "charger_count": "More buses charge at a place than it has chargers.",
    },
    "Depots": {
        "depot": "A block's depot is unknown or may not serve its line, or is not its crew's.",
        "depot_buses": "More buses are out at once than a depot or a type has.",
        "pull_out": "The drive from the depot is missing, or has too little time.",
        "pull_in": "The drive to the depot is missing, or has too little time.",
        "bus_standing": "A bus stands too long away from its depot with no crew.",
        "bus_jump": "A bus moves with nobody to drive it, or has two crews at once.",
        "crew_jump": "Nothing takes a crew from where one event ends to where the next begins.",
    },
    "Splits and quotas": {
        "split_gap": "The gap in a split duty is too long.",
        "split_count": "A duty has too many splits, or too few.",
        "split_share": "Too many of the duties are split.",
        "max_duties": "There are too many duties.",
        "type_unknown": "A duty is of a type that the rules lack.",
        "type_min_count": "There are too few duties of a type.",
        "type_max_count": "There are too many duties of a type.",
        "type_min_share": "Too small a share of the duties is of a type.",
        "type_max_share": "Too large a share of the duties is of a type.",
    },
    "Rosters": {
        "duty_missed": "A duty is on no roster.",
        "duty_unknown": "A roster has a duty that does not run on that date.",
        "one_duty_a_day": "A crew has two duties on one date.",
        "max_working_days": "A crew works too many days in the week.",
        "min_working_days": "A full-time crew works too few days in the week.",
        "max_days_in_a_row": "A crew works too many days in a row, counting into its next week.",
        "min_days_in_a_row": "A crew works too few days between two days off.",
        "max_days_off_in_a_row": "A crew has too many days off in a row.",
        "min_days_off_in_a_row": "A crew has too few days off between two working days.",
        "days_off_together": "A week lacks its days off together.",
        "shift_stretch": "A crew has one shift on too few days in a row, or on too many.",
        "forbidden_sequence": "A crew's shifts and days off come in an order that is forbidden.",
        "max_start_range": "A week's earliest and latest start lie too far apart.",
        "kind_duty": "A roster has a duty of a type or a length that its kind may not have.",
        "kind_quota": "A depot has too few rosters of a kind, or too many.",
        "spare_share": "A depot has too few spare rosters, or too many.",
        "max_weekly_hours": "A full-time week has too many paid hours.",
        "part_time_weekly_hours": "A part-time week has too many paid hours.",
        "part_time_daily_hours": "A duty has too many paid hours for a part-time crew.",
        "part_time_crews": "There are too many part-time crews.",
        "min_rest": "A crew has too little rest between two duties.",
        "weekly_rest": "The longest rest of a week is too short, or reduced in two weeks running.",
        "same_depot": "A crew works at more than one depot.",
        "on_leave": "A driver has a duty on a day of their leave.",
        "not_qualified": "A driver has a depot, a line or a type of bus that is not theirs.",
        "rotation": "Next week a roster has no crew or several, or a crew changes contract.",
    },
}

HEADER = """\
# Breaches

`make docs` writes this page from `crewsched/checking/names.py`.

Each breach that `crewsched check` finds has one of these names, a message, and a size: minutes for
a limit on time, else a count. The message names a stop by its name and a trip by its departure, as
in "the 06:15 from Centro". The ids are beside it, in `duty_id`, `trip_id` and `roster_id`. A breach
between two trips has the id of the later one. The limits are set in the [rules](rules.md)."""


def manual() -> str:
    lines = [HEADER]
    for subject, meanings in BREACHES.items():
        lines += ("", f"## {subject}", "", "| Name | Meaning |", "| --- | --- |")
        lines += (f"| `{name}` | {meaning} |" for name, meaning in meanings.items())
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    sys.stdout.write(manual())
