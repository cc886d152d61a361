"""The fewest buses, the fewest moves for those, and what each group of moves buys.

The flow knows no range, no battery and no crew. So each group is tried with real blocks, and only
those are made that save something there.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from crewsched.deadline import Deadline
from crewsched.joint.attempts import outlay_of
from crewsched.model.peaks import most_at_once
from crewsched.model.schedule import BlockMode, Shift
from crewsched.model.timetable import Timetable
from crewsched.network.fleets import fleets_of
from crewsched.network.source_blocks import given_connections
from crewsched.network.travel_times import TravelTimes
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.retiming.choices import Choice, Choices, Moves, choices_of
from crewsched.retiming.flow import Outcome, ShiftingFlow
from crewsched.retiming.tuning import (
    AS_LAST_WEEK,
    HURRIED_MINUTES,
    PER_MINUTE,
    PRICES_FIRST,
    TRIAL_EFFORT,
)
from crewsched.rules import Rules
from crewsched.text import MINUTE
from crewsched.vehicles.blocks import BlockRequest, make_blocks


class Retiming(NamedTuple):
    shifts: tuple[Shift, ...]
    fewest_buses: int
    """With any moves that are allowed."""
    buses: int
    """Of the blocks that were tried with these moves; 0 if there was no need to."""


def moves_for_buses(
    timetable: Timetable,
    rules: Rules,
    mode: BlockMode,
    fixed: Moves,
    earlier: Sequence[Shift],
    deadline: Deadline,
) -> Retiming:
    """It takes no seed. `fixed` has the trips that a scheduler has decided, with 0 if they stay."""
    times, choices = TravelTimes(timetable, rules), choices_of(timetable, rules.retime, fixed)
    given = {trip_id: seconds for trip_id, seconds in fixed.items() if seconds}
    search = _Search(times, given, {shift.trip_id: shift.seconds for shift in earlier})
    with deadline.share(0.85) as turn:
        fewest = _fewest_buses(times, choices, mode, turn)
        moves = search.best_moves(choices, fewest, turn)
    with deadline.share(0.5) as turn:
        groups = list(search.groups_in(moves, turn))
    shifts, buses = search.worth_making(groups, mode, deadline)
    return Retiming(shifts, fewest, buses)


def _fewest_buses(times: TravelTimes, choices: Choices, mode: BlockMode, deadline: Deadline) -> int:
    trips = times.timetable.trips
    sure = ((t.start_s + max(choices[t.id]), t.end_s + min(choices[t.id])) for t in trips)
    at_once = most_at_once(span for span in sure if span[0] < span[1])
    flow = ShiftingFlow(
        times, choices, given_connections(times.timetable) if mode == "joint" else {}
    )
    with deadline.share(0.4) as turn:
        return max(at_once, (flow.is_whole and flow.fewest_buses(turn)) or 0)


def _short_moves(choices: Choices) -> Choices:
    return {
        trip_id: tuple(s for s in own if abs(s) <= HURRIED_MINUTES * MINUTE) or own
        for trip_id, own in choices.items()
    }


class _Search:
    def __init__(self, times: TravelTimes, given: Moves, earlier: Moves) -> None:
        self._times, self._given, self._earlier = times, given, earlier
        rule, trips = times.rules.retime, times.timetable.trips
        dearest = max(rule.cost_per_trip, rule.cost_per_minute)
        self._per_money = PRICES_FIRST / dearest if dearest else 0.0
        self._per_bus = len(trips) * self._price(("", rule.max_minutes * MINUTE))
        if dearest and (daily := max(f.cost_per_day for f in fleets_of(times).values())):
            self._per_bus = min(self._per_bus, self._per_money * daily)

    def best_moves(self, choices: Choices, fewest: int, deadline: Deadline) -> Moves:
        """A whole programme over every choice would take too long. So it has only those that the
        fractional one uses, and their neighbours if that is not enough. If time is too short even
        for the fractional one, it makes do with short moves."""
        best, buses = Outcome(float("inf"), {}), fewest
        while buses < best.buses and not deadline.passed:
            with deadline.share(0.6) as turn:
                relaxed = self._cheapest(choices, buses, turn, whole=False)
            if not relaxed:
                if (fewer := _short_moves(choices)) == choices:
                    break
                choices = fewer
                continue
            for reach_s in (0, MINUTE):
                near = self._near(choices, relaxed, reach_s)
                with deadline.share(0.5) as turn:
                    found = self._cheapest(near, buses, turn, whole=True)
                best = min(best, found or best, key=self._rank)
                if round(best.buses) <= buses:
                    return best.moves
            buses = max(buses + 1, int(relaxed.buses))  # `fewest` is far lower if time ran out
        return best.moves or self._given

    def groups_in(self, moves: Moves, deadline: Deadline) -> Iterator[Moves]:
        """Each has the fewest more of these moves that save a bus."""
        made, trips = dict(self._given), self._times.timetable.trips
        while made.keys() < moves.keys():
            now = {trip.id: (made.get(trip.id, 0),) for trip in trips}
            either = now | {t: (0, s) for t, s in moves.items() if t not in made}
            buses = ShiftingFlow(self._times, now).fewest_buses(deadline)
            found = buses and self._cheapest(
                either, buses - 1, deadline, whole=True, at_any_price=True
            )
            if not found:  # the time is up, or the given moves need the others
                yield {trip_id: s for trip_id, s in moves.items() if trip_id not in made}
                return
            if not (group := {t: s for t, s in found.moves.items() if t not in made}):
                return
            made |= group
            yield group

    def worth_making(
        self, groups: Sequence[Moves], mode: BlockMode, deadline: Deadline
    ) -> tuple[tuple[Shift, ...], int]:
        """The first few, and the buses then. One that saves nothing alone goes with the next."""
        best = tuple(Shift(trip_id, seconds) for trip_id, seconds in self._given.items())
        if not groups:
            return best, 0
        with deadline.share(1 / (1 + len(groups))) as turn:
            needs, buses = self._needs(best, mode, turn)
        waiting, number = dict[str, int](), 1
        for at, group in enumerate(groups):
            waiting |= group
            tried = (*best, *(Shift(*move) for move in waiting.items()))
            with deadline.share(1 / (len(groups) - at)) as turn:
                after, fewer = self._needs(tried, mode, turn)
            if after < needs:
                best += tuple(Shift(*move, number, buses - fewer) for move in waiting.items())
                needs, buses, waiting, number = after, fewer, {}, number + 1
        return best, buses

    def _needs(
        self, shifts: Sequence[Shift], mode: BlockMode, deadline: Deadline
    ) -> tuple[tuple[float, ...], int]:
        """What the buses then cost, in the order of the objective, and their number."""
        rules, timetable = self._times.rules, self._times.timetable.retimed(shifts)
        modes: list[BlockMode] = ["build"]
        modes += ["feed"] if mode == "joint" and given_connections(timetable) else []
        built = (
            make_blocks(timetable, rules, BlockRequest(m, effort=TRIAL_EFFORT), deadline)
            for m in modes
        )
        outlays = [outlay_of(VehicleSchedule(timetable, rules, blocks)) for blocks in built]
        is_priced = any(fleet.cost_per_day for fleet in fleets_of(self._times).values())
        moving = sum(rules.retime.cost_of(shift.seconds) for shift in shifts)
        return min(
            ((o.floor.unassigned, round(o.money + moving, 6) * is_priced, o.buses), o.buses)
            for o in outlays
        )

    def _cheapest(
        self,
        choices: Choices,
        buses: int,
        deadline: Deadline,
        *,
        whole: bool,
        at_any_price: bool = False,
    ) -> Outcome | None:
        per_bus = self._per_bus + at_any_price * sum(
            self._price((t, s[-1])) for t, s in choices.items()
        )
        flow = ShiftingFlow(self._times, choices)
        return flow.cheapest(self._price, buses, per_bus, deadline, whole=whole)

    def _price(self, choice: Choice) -> float:
        trip_id, seconds = choice
        price = bool(seconds) + PER_MINUTE * abs(seconds) / MINUTE
        price += self._per_money * self._times.rules.retime.cost_of(seconds)
        return price * (AS_LAST_WEEK if self._earlier.get(trip_id) == seconds else 1)

    def _rank(self, outcome: Outcome) -> float:
        return self._per_bus * outcome.buses + sum(map(self._price, outcome.moves.items()))

    @staticmethod
    def _near(choices: Choices, relaxed: Outcome, reach_s: int) -> Choices:
        def is_near(trip_id: str, seconds: int) -> bool:
            steps = (seconds - reach_s, seconds, seconds + reach_s)
            return not seconds or any(s and (trip_id, s) in relaxed.shares for s in steps)

        return {t: tuple(s for s in own if is_near(t, s)) or own for t, own in choices.items()}
