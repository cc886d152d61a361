"""The cost and the figures of a schedule, worked out from its events."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from crewsched.rules import Rules
from crewsched.schedule import Duty, Schedule
from crewsched.text import DAY, HOUR, MINUTE
from crewsched.timetable import Timetable

# The weights of the thesis's cost function (Acosta 2019, table 2), against external slack.
DUTY_WEIGHT = 1.5
INTERNAL_SLACK_WEIGHT = 1.5
PEAK_WEIGHT = 0.5

PEAK_SAMPLE_S = 5 * MINUTE


@dataclass(frozen=True, slots=True, kw_only=True)
class Kpis:
    """Figures of one schedule. `cost` is what the rules' objective minimises last: the thesis's
    slack cost in minutes for "duties", and the wage bill for "pay"."""

    trips: int
    unassigned: int
    duties: int
    split_duties: int
    vehicles: int
    cost: float
    peak_cost: float
    internal_slack_minutes: float
    external_slack_minutes: float
    driving_minutes: float
    deadhead_minutes: float
    idle_minutes: float
    paid_hours: float
    overtime_hours: float
    wage_cost: float
    paid_to_driving: float | None


def measure(schedule: Schedule, timetable: Timetable, rules: Rules) -> Kpis:
    """The figures of any schedule. Whether it is legal is for `check` to say."""
    duties, longest = schedule.duties, rules.duty.max_spread_minutes
    covered = {trip_id for duty in duties for trip_id in duty.trip_ids}
    internal = sum(_internal_slack_s(duty, rules) for duty in duties) / MINUTE
    external = sum(max(0, longest * MINUTE - duty.spread_s) for duty in duties) / MINUTE
    slack_cost = external + INTERNAL_SLACK_WEIGHT * internal + DUTY_WEIGHT * longest * len(duties)
    wages = sum(wage(duty, rules) for duty in duties)
    driving_s = sum(duty.seconds_in("trip") for duty in duties)
    paid = sum(paid_s(duty, rules) for duty in duties)
    return Kpis(
        trips=len(timetable.trips),
        unassigned=sum(trip.id not in covered for trip in timetable.trips),
        duties=len(duties),
        split_duties=sum(duty.split for duty in duties),
        vehicles=len(schedule.blocks)
        or most_at_once((duty.start_s, duty.end_s) for duty in duties),
        cost=round(wages if rules.objective == "pay" else slack_cost, 6),
        peak_cost=round(_peak_cost(covered, timetable, rules), 6),
        internal_slack_minutes=internal,
        external_slack_minutes=external,
        driving_minutes=driving_s / MINUTE,
        deadhead_minutes=sum(duty.seconds_in("deadhead") for duty in duties) / MINUTE,
        idle_minutes=sum(duty.seconds_in("idle") for duty in duties) / MINUTE,
        paid_hours=paid / HOUR,
        overtime_hours=sum(overtime_s(duty, rules) for duty in duties) / HOUR,
        wage_cost=round(wages, 6),
        paid_to_driving=paid / driving_s if driving_s else None,
    )


def paid_s(duty: Duty, rules: Rules) -> int:
    return max(duty.work_s, rules.pay.guaranteed_minutes * MINUTE)


def overtime_s(duty: Duty, rules: Rules) -> int:
    after = rules.pay.overtime_after_minutes
    return 0 if after is None else max(0, duty.work_s - after * MINUTE)


def wage(duty: Duty, rules: Rules) -> float:
    """What the whole crew earns for a duty."""
    pay = rules.pay
    night_s = _night_s(duty.start_s, duty.end_s, rules)
    if duty.split:
        night_s -= sum(_night_s(e.start_s, e.end_s, rules) for e in duty.events if not e.paid)
    premiums_s = pay.overtime_premium * overtime_s(duty, rules) + pay.night_premium * night_s
    return pay.hourly_rate * pay.crew_size * (paid_s(duty, rules) + premiums_s) / HOUR


def peak_weights(starts: NDArray[np.int64], ends: NDArray[np.int64]) -> NDArray[np.float64]:
    """For trips in order of start: 0 at the busiest moment of the day, rising to 1 (3.3.1.3)."""
    if not len(starts):
        return np.zeros(0)
    ends = np.sort(ends)
    samples = np.arange(starts[0], ends[-1] + PEAK_SAMPLE_S, PEAK_SAMPLE_S)
    under_way = np.searchsorted(starts, samples, "right") - np.searchsorted(ends, samples, "left")
    weights: NDArray[np.float64] = 1 - under_way[np.searchsorted(samples, starts)] / under_way.max()
    return weights


def most_at_once(spans: Iterable[tuple[int, int]]) -> int:
    """The most spans that overlap. One that ends as another starts does not overlap it."""
    changes = sorted(change for start, end in spans for change in ((start, 1), (end, -1)))
    return max(accumulate(step for _, step in changes), default=0)


def _peak_cost(covered: set[str], timetable: Timetable, rules: Rules) -> float:
    trips, duty = timetable.trips, rules.duty
    weights = peak_weights(np.array([t.start_s for t in trips]), np.array([t.end_s for t in trips]))
    taken = duty.sign_on_minutes + duty.sign_off_minutes + rules.break_.length_minutes
    room = max(1, duty.max_spread_minutes - taken)  # the thesis's 360 minutes
    return PEAK_WEIGHT * room * float(weights[[trip.id in covered for trip in trips]].sum())


def _internal_slack_s(duty: Duty, rules: Rules) -> int:
    """The time between trips, less the break that the spread requires."""
    needs_break = duty.spread_s > rules.break_.required_above_spread_minutes * MINUTE
    between_s = duty.spread_s - duty.seconds_in("sign_on", "trip", "sign_off")
    return between_s - needs_break * rules.break_.length_minutes * MINUTE


def _night_s(start_s: int, end_s: int, rules: Rules) -> int:
    dusk_s, length_s = rules.pay.night_s
    dusks = range(dusk_s + (start_s // DAY - 1) * DAY, end_s, DAY)
    return sum(max(0, min(end_s, dusk + length_s) - max(start_s, dusk)) for dusk in dusks)
