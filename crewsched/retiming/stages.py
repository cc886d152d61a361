"""The order of the moves: for the buses, then last week's, and last for a plan's crews."""

from collections.abc import Iterator
from typing import NamedTuple

from crewsched.deadline import Deadline
from crewsched.duties.request import Request, Work
from crewsched.keeping import Keep
from crewsched.model.schedule import Duty, Schedule, Shift
from crewsched.model.timetable import Timetable
from crewsched.network.travel_times import TravelTimes
from crewsched.retiming.buses import moves_for_buses
from crewsched.retiming.carrying import carried_over, earlier_shifts, regrouped
from crewsched.retiming.choices import choices_of
from crewsched.retiming.crews import moves_for_crews
from crewsched.rules import Rules


class Replanned(NamedTuple):
    shifts: tuple[Shift, ...]
    work: Work


class Retimer:
    """Making one finds the moves that come before the plan."""

    def __init__(
        self, source: Timetable, rules: Rules, request: Request, keep: Keep, deadline: Deadline
    ) -> None:
        self._source, self._rules, self._request, self._keep = source, rules, request, keep
        self._previous = request.unfinished or request.previous
        earlier, fixed = earlier_shifts(self._previous, source), keep.times()
        with deadline.share(0.8 if earlier else 1.0) as turn:
            self._made, self.fewest_buses = moves_for_buses(
                source, rules, request.blocks, fixed, earlier, turn
            )
        choices, times = choices_of(source, rules.retime, fixed), TravelTimes(source, rules)
        self._carried = carried_over(earlier, self._made, choices, times, deadline)
        self.shifts = regrouped(self._made, self._carried, self._previous)

    def for_crews(self, schedule: Schedule, deadline: Deadline) -> Replanned | None:
        """Of the moves so far, it may take back only last week's for the crews."""
        settled = (*self._made, *(shift for shift in self._carried if not shift.group))
        fixed = self._keep.times() | {shift.trip_id: shift.seconds for shift in settled}
        steady = list(self._steady(schedule))
        found = moves_for_crews(
            schedule, self._source, self._rules, fixed, steady, self._request, deadline
        )
        if not found:
            return None
        carried = [s for s in self._carried if found.moves.get(s.trip_id) == s.seconds]
        shifts = regrouped(self._made, carried, self._previous)
        known, group = {s.trip_id for s in shifts}, 1 + max((s.group for s in shifts), default=0)
        new = (
            Shift(trip_id, seconds, group, 0, found.duties_saved, found.wages_saved)
            for trip_id, seconds in found.moves.items()
            if trip_id not in known
        )
        return Replanned((*shifts, *new), found.work)

    def _steady(self, schedule: Schedule) -> Iterator[str]:
        """The duties that are kept, and those that are as they were last week."""
        previous = self._request.previous
        earlier = set(map(_slots, previous.duties)) if previous else set()
        for duty in schedule.duties:
            if duty.id in self._keep.duties or _slots(duty) in earlier:
                yield duty.id


def _slots(duty: Duty) -> tuple[object, ...]:
    return tuple(event.slot for event in duty.events if event.trip_id)
