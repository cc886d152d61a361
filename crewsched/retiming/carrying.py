"""Last week's moves, in today's timetable."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from crewsched.deadline import Deadline
from crewsched.model.matching import match_slots
from crewsched.model.schedule import Schedule, Shift
from crewsched.model.timetable import Timetable
from crewsched.network.travel_times import TravelTimes
from crewsched.retiming.choices import Choices
from crewsched.retiming.flow import ShiftingFlow
from crewsched.vehicles.warm_start import slots_of


def earlier_shifts(previous: Schedule | None, timetable: Timetable) -> list[Shift]:
    """Of the trips that are still timetabled as they were, under today's ids."""
    slots = slots_of(previous) if previous else {}
    shifts = [shift for shift in (previous.shifts if previous else ()) if shift.trip_id in slots]
    then = [
        (start_s - shift.seconds, end_s - shift.seconds, origin, destination)
        for shift in shifts
        for start_s, end_s, origin, destination in [slots[shift.trip_id]]
    ]
    matches = match_slots(then, [(trip.slot, (trip.id,)) for trip in timetable.trips])
    found = zip(shifts, matches, strict=True)
    return [replace(shift, trip_id=match[1][0]) for shift, match in found if match and not match[0]]


def carried_over(
    earlier: Sequence[Shift],
    made: Sequence[Shift],
    choices: Choices,
    times: TravelTimes,
    deadline: Deadline,
) -> list[Shift]:
    """Those that were made by hand or for the crews: as many as cost no bus beside the moves that
    are made today. Moves for the buses are found anew."""
    now = dict.fromkeys(choices, (0,)) | {s.trip_id: (s.seconds,) for s in made}
    wanted = [
        shift
        for shift in earlier
        if not shift.buses_saved and now[shift.trip_id] == (0,)
        if shift.seconds in choices[shift.trip_id]
    ]
    if not wanted or not (buses := ShiftingFlow(times, now).fewest_buses(deadline)):
        return []
    either = now | {shift.trip_id: (0, shift.seconds) for shift in wanted}
    found = ShiftingFlow(times, either).cheapest(
        lambda choice: -bool(choice[1]), buses, len(wanted) + 1, deadline, whole=True
    )
    return [shift for shift in wanted if found and shift.trip_id in found.moves]


def regrouped(
    made: Sequence[Shift], carried: Sequence[Shift], previous: Schedule | None
) -> tuple[Shift, ...]:
    """A carried group comes after today's. One that has lost a move no longer claims a saving."""
    had = Counter(shift.group for shift in (previous.shifts if previous else ()))
    has = Counter(shift.group for shift in carried)
    whole = sorted(group for group in has if group and has[group] == had[group])
    first = 1 + max((shift.group for shift in made), default=0)
    renumbered = (
        replace(shift, group=first + whole.index(shift.group))
        if shift.group in whole
        else Shift(shift.trip_id, shift.seconds)
        for shift in carried
    )
    return (*made, *renumbered)
