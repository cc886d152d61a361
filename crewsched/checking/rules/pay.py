"""Wages, worked out from a duty's events."""

from collections.abc import Iterator
from typing import NamedTuple

from crewsched.checking.rules import splits
from crewsched.model.schedule import DRIVING, Duty
from crewsched.rules import Rules
from crewsched.text import DAY, HOUR, MINUTE

_COMPONENT_OF: dict[str, str] = dict.fromkeys((*DRIVING, "idle"), "platform") | {
    "sign_on": "signing",
    "sign_off": "signing",
    "travel": "travel",
    "break": "paid_breaks",
}


class Component(NamedTuple):
    component: str
    hours: float
    """Paid, per crew member. A premium adds none."""
    amount: float


def paid_s(duty: Duty, rules: Rules) -> int:
    return max(duty.work_s, rules.pay.guaranteed_minutes * MINUTE)


def overtime_s(duty: Duty, rules: Rules) -> int:
    after = rules.pay.overtime_after_minutes
    return 0 if after is None else max(0, duty.work_s - after * MINUTE)


def wage(duty: Duty, rules: Rules) -> float:
    """What the whole crew earns for a duty."""
    hours = (paid_s(duty, rules) + sum(_premiums_s(duty, rules).values())) / HOUR
    return rules.pay.hourly_rate * rules.pay.crew_size * hours + rules.pay.per_duty


def components(duty: Duty, rules: Rules, day_premium: float = 0.0) -> Iterator[Component]:
    """The parts of the wage that are not nothing. The rules' rate includes the `day_premium`."""
    worked_s = dict.fromkeys(_COMPONENT_OF.values(), 0)
    for event in (event for event in duty.events if event.paid):
        worked_s[_COMPONENT_OF[event.kind]] += event.duration_s
    worked_s["guarantee"] = paid_s(duty, rules) - duty.work_s
    rate = rules.pay.hourly_rate * rules.pay.crew_size / (1 + day_premium) / HOUR
    premiums_s = _premiums_s(duty, rules)
    premiums_s["day_premium"] = day_premium * (paid_s(duty, rules) + sum(premiums_s.values()))
    yield from (Component(name, s / HOUR, rate * s) for name, s in worked_s.items() if s)
    yield from (Component(name, 0.0, rate * s) for name, s in premiums_s.items() if s)
    if rules.pay.per_duty:
        yield Component("per_duty", 0.0, rules.pay.per_duty)


def _premiums_s(duty: Duty, rules: Rules) -> dict[str, float]:
    """As time at the hourly rate."""
    pay, premiums_s = rules.pay, {"overtime_premium": _overtime_premiums_s(duty, rules)}
    if pay.spread_premium_after_minutes is not None:
        beyond_s = duty.spread_s - pay.spread_premium_after_minutes * MINUTE
        premiums_s["spread_premium"] = pay.spread_premium * max(0, beyond_s)
    if pay.night_premium:
        gaps = splits.among(duty, rules) if pay.night_premium_on_unpaid_breaks else [duty.events]
        unpaid = (event for gap in gaps for event in gap if not event.paid)
        off_s = sum(night_s(event.start_s, event.end_s, rules) for event in unpaid)
        at_night_s = night_s(duty.start_s, duty.end_s, rules) - off_s
        premiums_s["night_premium"] = pay.night_premium * at_night_s
    return premiums_s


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
