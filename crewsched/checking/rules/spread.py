"""The length of a duty, and of its work."""

from crewsched.checking.finding import Finding, Findings, at_least, at_most, lowering
from crewsched.checking.outline import Outline
from crewsched.messages import Message
from crewsched.model.schedule import Duty
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import MINUTE, clock, seconds_of

_SIGN_ON, _SIGN_OFF = Message("Sign-on"), Message("Sign-off")
_SPREAD, _WORK = Message("The spread"), Message("Work")
_TOO_SHORT = lowering("duty.min_spread_minutes"), Message("to reach the minimum spread")
_SIDES = {"earliest": Message("earliest"), "latest": Message("latest")}


def sign_on_s(stop: str, vehicles: VehicleSchedule, rules: Rules) -> int:
    travel_times, duty = vehicles.travel_times, rules.duty
    minutes = travel_times.place(stop).look_up(duty.sign_on_minutes_at, duty.sign_on_minutes)
    return minutes * MINUTE + travel_times.garage_s(stop)


def sign_off_s(stop: str, vehicles: VehicleSchedule, rules: Rules) -> int:
    travel_times, duty = vehicles.travel_times, rules.duty
    minutes = travel_times.place(stop).look_up(duty.sign_off_minutes_at, duty.sign_off_minutes)
    return minutes * MINUTE + travel_times.garage_s(stop)


def longest_minutes(rules: Rules, *, is_split: bool) -> int:
    return (is_split and rules.split.max_spread_minutes) or rules.duty.max_spread_minutes


def room_s(duty: Duty, rules: Rules) -> int:
    """How much later the duty could sign off within its longest spread and its most work."""
    longest = longest_minutes(rules, is_split=duty.split)
    most_work = rules.duty.max_work_minutes or longest
    return min(longest * MINUTE - duty.spread_s, most_work * MINUTE - duty.work_s)


def judge(duty: Duty, outline: Outline) -> Findings:
    rules, limits = outline.rules, outline.rules.duty
    if outline.can_be_driven:
        before_s = sign_on_s(outline.opening.place, outline.vehicles, rules)
        after_s = sign_off_s(outline.closing.place, outline.vehicles, rules)
        yield from at_least("sign_on", _SIGN_ON, duty.seconds_in("sign_on"), before_s)
        yield from at_least("sign_off", _SIGN_OFF, duty.seconds_in("sign_off"), after_s)
    longest = longest_minutes(rules, is_split=bool(outline.splits))
    yield from at_most("max_spread", _SPREAD, duty.spread_s, longest, "duty.max_spread_minutes")
    yield from at_least(
        "min_spread", _SPREAD, duty.spread_s, limits.min_spread_minutes * MINUTE, *_TOO_SHORT
    )
    yield from at_most(
        "max_work", _WORK, duty.work_s, limits.max_work_minutes, "duty.max_work_minutes"
    )
    yield from _in_window("start", duty.start_s, limits.earliest_start, limits.latest_start)
    yield from _in_window("end", duty.end_s, limits.earliest_end, limits.latest_end)


def _in_window(end: str, at_s: int, earliest: str | None, latest: str | None) -> Findings:
    for side, limit, sign in (("earliest", earliest, -1), ("latest", latest, 1)):
        if limit is not None and (beyond_s := sign * (at_s - seconds_of(limit))) > 0:
            found = {"time": clock(at_s), "side": _SIDES[side], "limit": limit}
            if end == "start":
                message = Message("The duty starts at {time}; the {side} is {limit}.", **found)
                need = Message("to start in its window")
            else:
                message = Message("The duty ends at {time}; the {side} is {limit}.", **found)
                need = Message("to end in its window")
            key = f"duty.{side}_{end}"
            mend = Message("move {key}", key=key)
            yield Finding(f"{side}_{end}", beyond_s / MINUTE, message, mend=mend, need=need)
