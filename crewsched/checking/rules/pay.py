"""Wages, worked out from a duty's events."""

from crewsched.checking.rules import splits
from crewsched.model.schedule import Duty
from crewsched.rules import Rules
from crewsched.text import DAY, HOUR, MINUTE


def paid_s(duty: Duty, rules: Rules) -> int:
    return max(duty.work_s, rules.pay.guaranteed_minutes * MINUTE)


def overtime_s(duty: Duty, rules: Rules) -> int:
    after = rules.pay.overtime_after_minutes
    return 0 if after is None else max(0, duty.work_s - after * MINUTE)


def wage(duty: Duty, rules: Rules) -> float:
    """What the whole crew earns for a duty."""
    pay = rules.pay
    premiums_s = _overtime_premiums_s(duty, rules)
    if pay.spread_premium_after_minutes is not None:
        beyond_s = duty.spread_s - pay.spread_premium_after_minutes * MINUTE
        premiums_s += pay.spread_premium * max(0, beyond_s)
    if pay.night_premium:
        gaps = splits.among(duty, rules) if pay.night_premium_on_unpaid_breaks else [duty.events]
        unpaid = (event for gap in gaps for event in gap if not event.paid)
        off_s = sum(night_s(event.start_s, event.end_s, rules) for event in unpaid)
        premiums_s += pay.night_premium * (night_s(duty.start_s, duty.end_s, rules) - off_s)
    hours = (paid_s(duty, rules) + premiums_s) / HOUR
    return pay.hourly_rate * pay.crew_size * hours + pay.per_duty


def _overtime_premiums_s(duty: Duty, rules: Rules) -> float:
    total, left_s = 0.0, duty.work_s
    for step in reversed(rules.pay.overtime_steps):
        total += step.premium * max(0, left_s - step.after_minutes * MINUTE)
        left_s = min(left_s, step.after_minutes * MINUTE)
    in_steps_s = duty.work_s - left_s
    return total + rules.pay.overtime_premium * (overtime_s(duty, rules) - in_steps_s)


def night_s(start_s: int, end_s: int, rules: Rules) -> int:
    dusk_s, length_s = rules.pay.night_s
    dusks = range(dusk_s + (start_s // DAY - 1) * DAY, end_s, DAY)
    return sum(max(0, min(end_s, dusk + length_s) - max(start_s, dusk)) for dusk in dusks)
