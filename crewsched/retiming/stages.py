"""The order of the work: moves for buses, last week's moves, a plan, and moves for its crews."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from crewsched.checking.check import shift_breaches
from crewsched.deadline import Deadline
from crewsched.duties.request import Request, Start
from crewsched.errors import IllegalScheduleError, InputError
from crewsched.keeping import Keep, refusal
from crewsched.model.result import Result
from crewsched.model.schedule import Duty, Schedule, Shift
from crewsched.model.timetable import Timetable
from crewsched.network.travel_times import TravelTimes
from crewsched.retiming.buses import moves_for_buses
from crewsched.retiming.carrying import carried_over, earlier_shifts, regrouped
from crewsched.retiming.choices import choices_of
from crewsched.retiming.crews import moves_for_crews
from crewsched.retiming.tuning import (
    BUS_MOVES_TIME_SHARE,
    CREW_MOVES_TIME_SHARE,
    MOST_TRIPS_PLANNED,
    PLAN_TIME_SHARE,
)
from crewsched.rules import Rules

Planner = Callable[[Timetable, Request, float, Start | None], Result]
"""It plans a timetable as it is given, in so many seconds."""


def solve_with_moves(
    source: Timetable,
    rules: Rules,
    request: Request,
    keep: Keep,
    planner: Planner,
    deadline: Deadline,
) -> Result:
    retimer = _Retimer(source, rules, request, keep, planner, deadline)
    result = retimer.by_trial(retimer.for_crews(retimer.for_buses()))
    if retimer.has_hurried or deadline.has_hurried:
        result = replace(result, stop_reason="time_limit")
    elif result.stop_reason in ("optimal", "fewest_duties"):
        result = replace(result, stop_reason="effort")  # other moves might suit the crews better
    # The bound is for all the trips, and each that is left may save a bus.
    fewest = min(max(0, retimer.fewest_buses - result.kpis.unassigned), result.vehicles_lower_bound)
    return replace(result, vehicles_lower_bound=fewest, solve_s=deadline.elapsed_s)


class _Retimer:
    def __init__(
        self,
        source: Timetable,
        rules: Rules,
        request: Request,
        keep: Keep,
        planner: Planner,
        deadline: Deadline,
    ) -> None:
        self._source, self._rules, self._request, self._keep = source, rules, request, keep
        self._planner, self._deadline = planner, deadline
        self._previous = request.unfinished or request.previous
        self._earlier, self.has_hurried = earlier_shifts(self._previous, source), False
        with deadline.share(BUS_MOVES_TIME_SHARE) as turn:
            self._made, self.fewest_buses, self._hoped_buses = moves_for_buses(
                source, rules, request.blocks, keep.times(), self._earlier, turn
            )
        self._carried = self._carried_beside(self._made)

    def for_buses(self) -> Result:
        """The moves were made with no heed of crews. Where those then bind, a plan without the
        moves tells what they really save."""
        moved = self._plan(regrouped(self._made, self._carried, self._previous), PLAN_TIME_SHARE)
        given = tuple(shift for shift in self._made if not shift.group)
        is_as_hoped = not moved.kpis.unassigned and moved.kpis.vehicles <= self._hoped_buses
        if is_as_hoped or given == self._made or shift_breaches(given, self._source, self._rules):
            return moved
        carried = self._carried_beside(given)
        unmoved = self._plan(regrouped(given, carried, self._previous), PLAN_TIME_SHARE)
        if self._rank(unmoved) <= self._rank(moved):
            self._made, self._carried = given, carried
            return unmoved
        saved = max(0, unmoved.kpis.vehicles - moved.kpis.vehicles)
        if saved != sum({shift.group: shift.buses_saved for shift in self._made}.values()):
            self._made = tuple(
                replace(shift, group=1, buses_saved=saved) if shift.group else shift
                for shift in self._made
            )
        return _with_shifts(moved, regrouped(self._made, self._carried, self._previous))

    def for_crews(self, result: Result) -> Result:
        """Of the moves so far, it may take back only last week's for the crews."""
        settled = (*self._made, *(shift for shift in self._carried if not shift.group))
        fixed = self._keep.times() | {shift.trip_id: shift.seconds for shift in settled}
        schedule, steady = result.schedule, list(self._steady(result.schedule))
        with self._deadline.share(CREW_MOVES_TIME_SHARE) as turn:
            found = moves_for_crews(
                schedule, self._source, self._rules, fixed, steady, self._request, turn
            )
        if not found:
            return result
        carried = [s for s in self._carried if found.moves.get(s.trip_id) == s.seconds]
        shifts = regrouped(self._made, carried, self._previous)
        known, group = {s.trip_id for s in shifts}, 1 + max((s.group for s in shifts), default=0)
        shifts += tuple(
            Shift(trip_id, seconds, group, 0, found.duties_saved, found.wages_saved)
            for trip_id, seconds in found.moves.items()
            if trip_id not in known
        )
        final = self._plan(shifts, 1.0, Start(schedule.blocks, found.work, is_final=True))
        return replace(final, history=result.history)

    def by_trial(self, result: Result) -> Result:
        """A move may pay only under other blocks. A tiny timetable has the time to plan each."""
        given = tuple(shift for shift in result.schedule.shifts if not shift.group)
        choices = choices_of(self._source, self._rules.retime, self._keep.times() | _times(given))
        steps = [(trip_id, s) for trip_id, own in choices.items() if own[1:] for s in own]
        if self._request.blocks != "joint" or len(steps) * len(choices) > MOST_TRIPS_PLANNED:
            return result

        @cache
        def planned(moves: frozenset[tuple[str, int]]) -> Result | None:
            shifts = tuple(Shift(*move) for move in sorted(moves) if move[1])
            if self._deadline.passed or shift_breaches(shifts, self._source, self._rules):
                return None
            with suppress(InputError):  # these times may leave no plan within the quotas
                return self._plan(shifts, 0.2)
            return None

        def rank(plan: Result) -> tuple[float, ...]:
            sizes = [abs(shift.seconds) for shift in plan.schedule.shifts]
            return *self._rank(plan), len(sizes), sum(sizes)

        unmoved, best, last = planned(frozenset(_times(given).items())), result, None
        while unmoved and best is not last:
            last, now = best, _times(best.schedule.shifts)
            near = ({t: s for t, s in (now | dict([step])).items() if s} for step in steps)
            best = min(
                [best, *filter(None, (planned(frozenset(m.items())) for m in near))], key=rank
            )
        if best is result or not unmoved:
            return result
        before, after = unmoved.kpis, best.kpis
        wages = round(before.cost - after.cost, 6) * (self._rules.objective == "pay")
        saved = max(0, before.vehicles - after.vehicles), before.duties - after.duties, wages
        found = (s for s in best.schedule.shifts if s.trip_id not in _times(given))
        return _with_shifts(
            best, (*given, *(Shift(s.trip_id, s.seconds, 1, *saved) for s in found))
        )

    def _plan(self, shifts: tuple[Shift, ...], share: float, start: Start | None = None) -> Result:
        if breaches := shift_breaches(shifts, self._source, self._rules):
            raise refusal(breaches) if self._keep.shifts else IllegalScheduleError(str(breaches[0]))
        request, seconds = self._request, share * self._deadline.remaining_s
        if request.unfinished and (start or _times(request.unfinished.shifts) != _times(shifts)):
            request = request._replace(unfinished=None)
        result = self._planner(self._source.retimed(shifts), request, seconds, start)
        self.has_hurried |= result.stop_reason == "time_limit"
        return _with_shifts(result, shifts)

    def _carried_beside(self, made: Sequence[Shift]) -> list[Shift]:
        choices = choices_of(self._source, self._rules.retime, self._keep.times())
        times = TravelTimes(self._source, self._rules)
        with self._deadline.share(0.2) as turn:
            return carried_over(self._earlier, made, choices, times, turn)

    def _rank(self, result: Result) -> tuple[float, ...]:
        """The objective, with the cost of the moves. Slack is worth no move."""
        kpis, rule = result.kpis, self._rules.retime
        moving = sum(rule.cost_of(shift.seconds) for shift in result.schedule.shifts)
        left, money = len(result.schedule.unassigned), kpis.bus_cost and kpis.bus_cost + moving
        if self._rules.objective == "duties":
            return left, money or kpis.vehicles, kpis.duties
        return left, 0 if money else kpis.vehicles, round(kpis.cost + (money or moving), 6)

    def _steady(self, schedule: Schedule) -> Iterator[str]:
        """The duties that are kept, and those that are as they were last week."""
        previous = self._request.previous
        earlier = set(map(_slots, previous.duties)) if previous else set()
        for duty in schedule.duties:
            if duty.id in self._keep.duties or _slots(duty) in earlier:
                yield duty.id


def _with_shifts(result: Result, shifts: tuple[Shift, ...]) -> Result:
    moved = [replace(a, schedule=replace(a.schedule, shifts=shifts)) for a in result.alternatives]
    return replace(result, schedule=moved[0].schedule, alternatives=tuple(moved))


def _times(shifts: Sequence[Shift]) -> dict[str, int]:
    return {shift.trip_id: shift.seconds for shift in shifts}


def _slots(duty: Duty) -> tuple[object, ...]:
    return tuple(event.slot for event in duty.events if event.trip_id)
