"""Every breach of the rules in a schedule, whoever made it.

This is plain Python over the published events. It shares no logic with the search, so that a
fault there cannot hide itself here. Each rule is one function, listed in `_DUTY_RULES`.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from crewsched.breach import Breach
from crewsched.check_blocks import check_blocks, check_handovers
from crewsched.rules import Rules
from crewsched.schedule import Duty, Event, Schedule
from crewsched.text import MINUTE, clock, minutes
from crewsched.timetable import Timetable


class _Finding(NamedTuple):
    rule: str
    size: float
    message: str
    trip_id: str | None = None


class _Gap(NamedTuple):
    """Two trips in a row, the events between them, and the deadhead that they need."""

    before: Event
    after: Event
    events: list[Event]
    travel_s: int | None

    @property
    def free_s(self) -> int:
        return self.after.start_s - self.before.end_s - (self.travel_s or 0)

    @property
    def name(self) -> str:
        return f"between trips {self.before.trip_id} and {self.after.trip_id}"


class _Case(NamedTuple):
    duty: Duty
    trips: list[Event]
    gaps: list[_Gap]
    splits: list[_Gap]
    final_place: str
    final_deadhead_s: int
    timetable: Timetable
    rules: Rules


def check(schedule: Schedule, timetable: Timetable, rules: Rules) -> list[Breach]:
    """All breaches in `schedule`. It is legal and accounts for every trip if there are none."""
    breaches = list(_coverage(schedule, timetable))
    if schedule.blocks and (of_blocks := list(check_blocks(schedule, timetable))):
        return breaches + of_blocks  # nothing can be said of duties cut from unsound blocks
    splits, next_in_block, readable = 0, schedule.next_in_block(), []
    for duty in schedule.duties:
        findings = list(_trips_as_timetabled(duty, timetable))
        if not findings:
            case = _case(duty, timetable, rules, next_in_block)
            readable.append(duty)
            splits += bool(case.splits)
            findings = [finding for rule in _DUTY_RULES for finding in rule(case)]
        breaches += (Breach(f.rule, f.size, f.message, duty.id, f.trip_id) for f in findings)
    if schedule.blocks:
        breaches += check_handovers(replace(schedule, duties=tuple(readable)), timetable, rules)
    return breaches + list(_duty_counts(len(schedule.duties), splits, rules))


def _coverage(schedule: Schedule, timetable: Timetable) -> Iterator[Breach]:
    holders: dict[str, list[str]] = {trip.id: [] for trip in timetable.trips}
    for duty in schedule.duties:
        for trip_id in duty.trip_ids:
            holders.get(trip_id, []).append(f"duty {duty.id}")
    for left in schedule.unassigned:
        if left.trip_id not in holders:
            message = f"Trip {left.trip_id} is not in the timetable."
            yield Breach("trip_unknown", 1, message, trip_id=left.trip_id)
        holders.get(left.trip_id, []).append("the unassigned trips")
    for trip_id, places in holders.items():
        if not places:
            yield Breach("trip_missed", 1, f"Trip {trip_id} is in no duty.", trip_id=trip_id)
        elif len(places) > 1:
            message = f"Trip {trip_id} is in {' and '.join(places)}."
            yield Breach("trip_doubled", len(places) - 1, message, trip_id=trip_id)
    for duty_id, uses in Counter(duty.id for duty in schedule.duties).items():
        if uses > 1:
            yield Breach("duty_doubled", uses - 1, f"{uses} duties have this id.", duty_id)


def _duty_counts(duties: int, splits: int, rules: Rules) -> Iterator[Breach]:
    most = rules.duty.max_duties
    if most is not None and duties > most:
        yield Breach("max_duties", duties - most, f"There are {duties} duties; {most} are allowed.")
    allowed = int(rules.split.max_share * duties + 1e-9)
    if splits > allowed:
        message = f"{splits} of {duties} duties are split; {allowed} may be."
        yield Breach("split_share", splits - allowed, message)


def _trips_as_timetabled(duty: Duty, timetable: Timetable) -> Iterator[_Finding]:
    trips = [event for event in duty.events if event.kind == "trip" or event.trip_id is not None]
    if not trips:
        yield _Finding("empty_duty", 1, "The duty has no trip.")
    for event in trips:
        try:
            trip = timetable.trip(event.trip_id or "")
        except KeyError:
            message = f"Trip {event.trip_id} is not in the timetable."
            yield _Finding("trip_unknown", 1, message, event.trip_id)
            continue
        if event != Event("trip", trip.start_s, trip.end_s, trip.origin, trip.destination, trip.id):
            yield _Finding("trip_changed", 1, f"Trip {trip.id} is not as timetabled.", trip.id)


def _case(duty: Duty, timetable: Timetable, rules: Rules, next_in_block: dict[str, str]) -> _Case:
    events = list(duty.events)
    positions = [index for index, event in enumerate(events) if event.kind == "trip"]

    def after(event: Event) -> tuple[str, int]:
        trip = timetable.trip(str(event.trip_id))
        follower = next_in_block.get(trip.id)
        return timetable.after_trip(trip, timetable.trip(follower) if follower else None, rules)

    gaps = []
    for a, b in pairwise(positions):
        place, driven_on_s = after(events[a])
        onward_s = timetable.travel_s(place, events[b].origin, rules)
        travel_s = None if onward_s is None else driven_on_s + onward_s
        gaps.append(_Gap(events[a], events[b], events[a + 1 : b], travel_s))
    least = rules.split.min_gap_minutes
    splits = [gap for gap in gaps if least is not None and gap.free_s >= least * MINUTE]
    trips = [events[index] for index in positions]
    return _Case(duty, trips, gaps, splits, *after(trips[-1]), timetable, rules)


def _at_most(rule: str, what: str, seconds: int, limit: int | None) -> Iterator[_Finding]:
    if limit is not None and seconds > limit * MINUTE:
        message = f"{what} is {minutes(seconds)}; the most is {limit} min."
        yield _Finding(rule, seconds / MINUTE - limit, message)


def _at_least(rule: str, what: str, seconds: int, least_s: int) -> Iterator[_Finding]:
    if seconds < least_s:
        message = f"{what} is {minutes(seconds)}; the least is {minutes(least_s)}."
        yield _Finding(rule, (least_s - seconds) / MINUTE, message)


def _events_tile(case: _Case) -> Iterator[_Finding]:
    if any(gap.free_s < 0 for gap in case.gaps):
        return  # No events could tile this duty, and `_connections` gives the cause.
    events = case.duty.events
    for before, after in pairwise(events):
        if before.end_s != after.start_s or before.duration_s < 0:
            message = f"The events do not meet at {clock(before.end_s)}."
            yield _Finding("events", abs(after.start_s - before.end_s) / MINUTE, message)
    ends = [event.kind for event in events if event.kind in ("sign_on", "sign_off")]
    if not ends == [events[0].kind, events[-1].kind] == ["sign_on", "sign_off"]:
        yield _Finding("events", 1, "The duty must run from one sign-on to one sign-off.")


def _signing(case: _Case) -> Iterator[_Finding]:
    duty, first = case.rules.duty, case.trips[0]
    before_s = duty.sign_on_minutes * MINUTE + case.timetable.garage_s(first.origin, case.rules)
    after_s = duty.sign_off_minutes * MINUTE + case.timetable.garage_s(case.final_place, case.rules)
    if all(gap.free_s >= 0 for gap in case.gaps):
        yield from _at_least("sign_on", "Sign-on", case.duty.seconds_in("sign_on"), before_s)
        yield from _at_least("sign_off", "Sign-off", case.duty.seconds_in("sign_off"), after_s)


def _connections(case: _Case) -> Iterator[_Finding]:
    layover_s = case.rules.duty.min_layover_minutes * MINUTE
    for gap in case.gaps:
        trip_id, overlap_s = gap.after.trip_id, gap.before.end_s - gap.after.start_s
        driven_s = sum(event.duration_s for event in gap.events if event.kind == "deadhead")
        if overlap_s > 0:
            message = (
                f"Trip {trip_id} starts {minutes(overlap_s)} before {gap.before.trip_id} ends."
            )
            yield _Finding("overlap", overlap_s / MINUTE, message, trip_id)
        elif gap.travel_s is None:
            way = f"from {gap.before.destination} to {gap.after.origin}"
            yield _Finding("no_connection", 1, f"There is no way {way} {gap.name}.", trip_id)
        elif gap.free_s < 0 or driven_s < gap.travel_s:
            time_s = min(driven_s, -overlap_s)
            yield from _at_least("deadhead", f"The deadhead {gap.name}", time_s, gap.travel_s)
        else:
            yield from _at_least("min_layover", f"The layover {gap.name}", gap.free_s, layover_s)


def _spread(case: _Case) -> Iterator[_Finding]:
    rules, spread_s = case.rules, case.duty.spread_s
    most = (case.splits and rules.split.max_spread_minutes) or rules.duty.max_spread_minutes
    yield from _at_most("max_spread", "The spread", spread_s, most)
    yield from _at_least(
        "min_spread", "The spread", spread_s, rules.duty.min_spread_minutes * MINUTE
    )


def _driving(case: _Case) -> Iterator[_Finding]:
    driving_s = case.duty.seconds_in("trip", "deadhead")
    yield from _at_most("max_driving", "Driving", driving_s, case.rules.duty.max_driving_minutes)


def _continuous_driving(case: _Case) -> Iterator[_Finding]:
    rule = case.rules.break_
    stints = [case.trips[0].duration_s]
    for gap in case.gaps:
        stints[-1] += gap.travel_s or 0
        if gap.free_s >= rule.length_minutes * MINUTE:
            stints.append(0)
        stints[-1] += gap.after.duration_s
    stints[-1] += case.final_deadhead_s
    for stint_s in stints:
        limit = rule.max_continuous_driving_minutes
        yield from _at_most("max_continuous_driving", "Driving without a break", stint_s, limit)


def _required_break(case: _Case) -> Iterator[_Finding]:
    rule, duty = case.rules.break_, case.duty
    length_s = rule.length_minutes * MINUTE
    if case.splits or not length_s or duty.spread_s <= rule.required_above_spread_minutes * MINUTE:
        return
    opens_s = duty.start_s + (rule.earliest_minutes or 0) * MINUTE
    closes_s = duty.end_s
    if rule.latest_minutes is not None:
        closes_s = duty.start_s + rule.latest_minutes * MINUTE
    if any(
        event.kind == "break"
        and event.duration_s >= length_s
        and opens_s <= event.start_s <= closes_s
        for gap in case.gaps
        for event in gap.events
    ):
        return
    misses_s = [
        max(opens_s + length_s - gap.after.start_s, gap.after.start_s - gap.free_s - closes_s)
        for gap in case.gaps
        if gap.free_s >= length_s
    ]
    if not misses_s:
        longest_s = max([0, *(gap.free_s for gap in case.gaps)])
        yield from _at_least("break", "The longest gap for a break", longest_s, length_s)
    elif min(misses_s) > 0:
        message = f"No break can start between {clock(opens_s)} and {clock(closes_s)}."
        yield _Finding("break_window", min(misses_s) / MINUTE, message)
    else:
        yield _Finding("break", rule.length_minutes, "The duty does not take the break it needs.")


def _waits(case: _Case) -> Iterator[_Finding]:
    length_s = case.rules.break_.length_minutes * MINUTE
    for gap in case.gaps:
        if gap not in case.splits:
            wait_s = gap.free_s - length_s if gap.free_s >= length_s else gap.free_s
            limit = case.rules.duty.max_wait_minutes
            yield from _at_most("max_wait", f"The wait {gap.name}", wait_s, limit)


def _splits(case: _Case) -> Iterator[_Finding]:
    if len(case.splits) > 1:
        message = f"The duty is split {len(case.splits)} times; once is the most."
        yield _Finding("split_count", len(case.splits) - 1, message)
    if case.duty.split != bool(case.splits):
        yield _Finding("events", 1, "The duty is wrongly marked as split or not split.")
    for gap in case.splits:
        limit = case.rules.split.max_gap_minutes
        yield from _at_most("split_gap", f"The split {gap.name}", gap.free_s, limit)


def _work(case: _Case) -> Iterator[_Finding]:
    rule, duty = case.rules.break_, case.duty
    may_be_unpaid = 0 if rule.paid else rule.max_length_minutes or rule.length_minutes
    unpaid_s = duty.spread_s - duty.work_s - sum(gap.free_s for gap in case.splits)
    yield from _at_most("unpaid_time", "Unpaid time", unpaid_s, 0 if case.splits else may_be_unpaid)
    yield from _at_most("max_work", "Work", duty.work_s, case.rules.duty.max_work_minutes)


_DUTY_RULES: tuple[Callable[[_Case], Iterator[_Finding]], ...] = (
    _events_tile,
    _signing,
    _connections,
    _spread,
    _driving,
    _continuous_driving,
    _required_break,
    _waits,
    _splits,
    _work,
)
