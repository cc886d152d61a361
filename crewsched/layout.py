"""Spell a list of trips out as a duty: sign-on, deadheads, breaks, waits and sign-off."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from crewsched.rules import Rules
from crewsched.schedule import Duty, Event
from crewsched.text import MINUTE
from crewsched.timetable import Timetable, Trip


class _Gap(NamedTuple):
    """The time between two trips. The crew is free once any deadhead is driven."""

    before: Trip
    after: Trip
    deadhead_s: int
    deadhead_to: str

    @property
    def free_from_s(self) -> int:
        return self.before.end_s + self.deadhead_s

    @property
    def free_s(self) -> int:
        return self.after.start_s - self.free_from_s


class _Break(NamedTuple):
    start_s: int
    end_s: int
    paid: bool


def lay_out(
    duty_id: str,
    trip_ids: Iterable[str],
    timetable: Timetable,
    rules: Rules,
    next_in_block: Mapping[str, str] | None = None,
) -> Duty:
    """The duty that works these trips, legal if any arrangement of them is. Where a trip has one
    `next_in_block`, its crew drives the bus on to that trip's origin."""

    def after(trip: Trip) -> tuple[str, int]:
        follower = (next_in_block or {}).get(trip.id)
        return timetable.after_trip(trip, timetable.trip(follower) if follower else None, rules)

    trips = sorted(map(timetable.trip, trip_ids), key=lambda trip: trip.slot)
    first, last = trips[0], max(trips, key=lambda trip: trip.end_s)
    final_place, final_deadhead_s = after(last)
    done_s = last.end_s + final_deadhead_s
    start_s = (
        first.start_s
        - rules.duty.sign_on_minutes * MINUTE
        - timetable.garage_s(first.origin, rules)
    )
    end_s = done_s + rules.duty.sign_off_minutes * MINUTE + timetable.garage_s(final_place, rules)
    gaps = []
    for before, following in pairwise(trips):
        place, driven_on_s = after(before)
        onward_s = timetable.travel_s(place, following.origin, rules) or 0
        gaps.append(
            _Gap(before, following, driven_on_s + onward_s, following.origin if onward_s else place)
        )
    splits = _splits(gaps, rules)
    breaks = splits or _required_break(gaps, start_s, end_s, rules)
    breaks = _rests(gaps, final_deadhead_s, breaks, rules) | breaks

    events = [Event("sign_on", start_s, first.start_s, first.origin, first.origin), _work(first)]
    for gap in gaps:
        events += (event for event in _fill(gap, breaks.get(gap)) if event.duration_s > 0)
        events.append(_work(gap.after))
    if final_deadhead_s:
        events.append(Event("deadhead", last.end_s, done_s, last.destination, final_place))
    events.append(Event("sign_off", done_s, end_s, final_place, final_place))
    return Duty(duty_id, tuple(events), split=bool(splits))


def _work(trip: Trip) -> Event:
    return Event("trip", trip.start_s, trip.end_s, trip.origin, trip.destination, trip.id)


def _fill(gap: _Gap, rest: _Break | None) -> Iterator[Event]:
    place, free_from_s = gap.after.origin, gap.free_from_s
    yield Event("deadhead", gap.before.end_s, free_from_s, gap.before.destination, gap.deadhead_to)
    if rest:
        yield Event("idle", free_from_s, rest.start_s, place, place)
        yield Event("break", rest.start_s, rest.end_s, place, place, paid=rest.paid)
        free_from_s = rest.end_s
    yield Event("idle", free_from_s, gap.after.start_s, place, place)


def _splits(gaps: list[_Gap], rules: Rules) -> dict[_Gap, _Break]:
    least = rules.split.min_gap_minutes
    return {
        gap: _Break(gap.free_from_s, gap.after.start_s, paid=False)
        for gap in gaps
        if least is not None and gap.free_s >= least * MINUTE
    }


def _required_break(gaps: list[_Gap], start_s: int, end_s: int, rules: Rules) -> dict[_Gap, _Break]:
    """The longest break that the window allows, as near the middle of the duty as it can be."""
    rule = rules.break_
    if not rule.length_minutes or end_s - start_s <= rule.required_above_spread_minutes * MINUTE:
        return {}
    opens_s = start_s + (rule.earliest_minutes or 0) * MINUTE
    closes_s = end_s if rule.latest_minutes is None else start_s + rule.latest_minutes * MINUTE
    options = []
    for gap in gaps:
        earliest_s = max(gap.free_from_s, opens_s)
        length_s = min(gap.after.start_s - earliest_s, _longest_break_s(rules))
        if earliest_s <= closes_s and length_s >= rule.length_minutes * MINUTE:
            central_s = (start_s + end_s - length_s) // (2 * MINUTE) * MINUTE
            begin_s = max(earliest_s, min(central_s, closes_s, gap.after.start_s - length_s))
            rest = _Break(begin_s, begin_s + length_s, rule.paid)
            options.append(((-length_s, abs(begin_s - central_s)), gap, rest))
    if not options:
        return {}
    _, gap, rest = min(options, key=lambda option: option[0])
    return {gap: rest}


def _rests(
    gaps: list[_Gap], final_deadhead_s: int, taken: dict[_Gap, _Break], rules: Rules
) -> dict[_Gap, _Break]:
    """Further paid breaks, wherever driving or waiting would otherwise go on too long."""
    length_s = rules.break_.length_minutes * MINUTE
    most_driving, most_wait = (
        rules.break_.max_continuous_driving_minutes,
        rules.duty.max_wait_minutes,
    )
    usable = [gap for gap in gaps if 0 < length_s <= gap.free_s]
    chosen = {gap for gap in usable if most_wait is not None and gap.free_s > most_wait * MINUTE}
    if most_driving is not None and gaps:
        driven_s, last_chance, since_chance_s = gaps[0].before.duration_s, None, 0
        for gap in gaps:
            driven_s, since_chance_s = driven_s + gap.deadhead_s, since_chance_s + gap.deadhead_s
            if driven_s > most_driving * MINUTE and last_chance:
                chosen.add(last_chance)
                driven_s = since_chance_s
            if gap in usable:
                last_chance, since_chance_s = gap, 0
            if gap in taken or gap in chosen:
                driven_s = 0
            driven_s += gap.after.duration_s
            since_chance_s += gap.after.duration_s
        if driven_s + final_deadhead_s > most_driving * MINUTE and last_chance:
            chosen.add(last_chance)
    return {gap: _Break(gap.free_from_s, gap.free_from_s + length_s, True) for gap in chosen}


def _longest_break_s(rules: Rules) -> int:
    rule = rules.break_
    return MINUTE * (
        rule.length_minutes if rule.paid else rule.max_length_minutes or rule.length_minutes
    )
