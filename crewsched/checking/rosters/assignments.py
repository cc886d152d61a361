"""Every dated duty is assigned once, and each driver's real days keep the limits on work."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise

from crewsched.messages import Message
from crewsched.model.breach import Breach
from crewsched.model.drivers import Assignment, Award, Driver, Leave, Staff
from crewsched.model.rosters import DatedDuty, Rostering, dawn_s
from crewsched.rules import Rules
from crewsched.rules.roster import Kind, RosterRules
from crewsched.rules.roster.shifts import DAY_OFF
from crewsched.text import HOUR, MINUTE

Fault = tuple[str, dt.date]
"""The name of a breach, and its date."""
ONE_DAY, WEEK = dt.timedelta(1), dt.timedelta(7)


def check_assignments(
    assignments: Sequence[Assignment],
    past: Sequence[Assignment],
    weeks: Mapping[dt.date, Rostering],
    staff: Staff,
    awards: Sequence[Award],
    rules: Rules,
    timezone: dt.tzinfo | None,
) -> Iterator[Breach]:
    """The `past` has been worked, so only what the others add to it is a breach."""
    uses = Counter((one.duty, one.roster_id) for one in assignments)
    uses.subtract(
        (d, one.id) for week in weeks.values() for one in week.rosters for d in one.duties
    )
    for (duty, _), surplus in uses.items():
        if surplus:
            yield _breach(("duty_doubled" if surplus > 0 else "duty_missed", duty.date))
    worked, had = _by_driver(assignments), _by_driver(past)
    rosters = {roster.id: roster for roster in weeks[min(weeks)].rosters}
    held = {award.driver_id: rosters.get(award.roster_id or "") for award in awards}
    kinds, usual = {(k.name, k.part_time): k for k in rules.roster.kinds}, rules.roster.usual_kind
    for driver in staff.drivers:
        roster, duties = held[driver.id], worked[driver.id]
        limits = kinds[roster.kind, roster.part_time] if roster else usual, rules.roster, timezone
        faults = set(_of_days(had[driver.id] + duties, *limits)) - set(
            _of_days(had[driver.id], *limits)
        )
        faults.update(_of_person(driver, duties, staff.leave.get(driver.id, ())))
        yield from map(_breach, sorted(faults))


def _breach(fault: Fault) -> Breach:
    """It names no driver, as it may be logged."""
    return Breach(fault[0], 1, Message("The assignments of {date} break it.", date=str(fault[1])))


def _by_driver(assignments: Sequence[Assignment]) -> dict[str | None, list[DatedDuty]]:
    duties = defaultdict(list)
    for assignment in sorted(assignments, key=lambda one: one.duty.date):
        duties[assignment.driver_id].append(assignment.duty)
    return duties


def _of_person(driver: Driver, duties: list[DatedDuty], leave: Sequence[Leave]) -> Iterator[Fault]:
    for duty in duties:
        if any(away.first <= duty.date <= away.last for away in leave):
            yield "on_leave", duty.date
        if (
            (driver.depots and duty.depot not in ("", *driver.depots))
            or (driver.lines and not set(duty.lines or [duty.line]) <= set(driver.lines))
            or (driver.vehicle_types and not set(duty.vehicle_types) <= set(driver.vehicle_types))
        ):
            yield "not_qualified", duty.date


def _of_days(
    duties: list[DatedDuty], kind: Kind, rules: RosterRules, timezone: dt.tzinfo | None
) -> Iterator[Fault]:
    dawns = [dawn_s(duty.date, timezone) for duty in duties]
    spans = [(dawn + d.start_s, dawn + d.end_s) for dawn, d in zip(dawns, duties, strict=True)]
    rests_s = [after[0] - before[1] for before, after in pairwise(spans)]
    for (duty, following), rest_s in zip(pairwise(duties), rests_s, strict=True):
        if duty.date == following.date:
            yield "one_duty_a_day", duty.date
        elif rest_s < round(rules.min_rest_hours * HOUR):
            yield "min_rest", duty.date
    yield from _of_order(duties, kind, rules)
    longest_s, dates = dict[dt.date, float](), {duty.date for duty in duties}
    for monday, positions in groupby(range(len(duties)), lambda at: _monday(duties[at].date)):
        week = list(positions)
        yield from _of_week([duties[at] for at in week], monday, dates, kind, rules)
        free_from_s = max(dawn_s(monday, timezone), spans[week[0] - 1][1] if week[0] else 0)
        after_s = (rests_s[at] if at < len(rests_s) else float("inf") for at in week)
        longest_s[monday] = max(spans[week[0]][0] - free_from_s, *after_s)
    full, reduced = rules.weekly_rest_hours, rules.reduced_weekly_rest_hours
    full_s, least_s = round(full * HOUR), round((full if reduced is None else reduced) * HOUR)
    for monday, best_s in longest_s.items():
        if best_s < least_s or max(best_s, longest_s.get(monday + WEEK, full_s)) < full_s:
            yield "weekly_rest", monday


def _of_week(
    duties: list[DatedDuty], monday: dt.date, dates: set[dt.date], kind: Kind, rules: RosterRules
) -> Iterator[Fault]:
    if len(duties) > max(kind.working_days):
        yield "max_working_days", monday
    if sum(duty.paid_s for duty in duties) > kind.most_paid_s:
        yield "max_weekly_hours", monday
    starts_s, widest = [duty.start_s for duty in duties], rules.max_start_range_minutes
    if widest is not None and max(starts_s) - min(starts_s) > widest * MINUTE:
        yield "max_start_range", monday
    if together := kind.days_off_together:
        days = "".join("x" if monday + at * ONE_DAY in dates else "-" for at in range(6 + together))
        if "-" * together not in days:
            yield "days_off_together", monday


def _of_order(duties: list[DatedDuty], kind: Kind, rules: RosterRules) -> Iterator[Fault]:
    if not duties:
        return
    first = duties[0].date
    names = [DAY_OFF] * ((duties[-1].date - first).days + 1)
    for duty in duties:
        names[(duty.date - first).days] = rules.shift_of(duty.start_s) if rules.shift else ""
    longest = {shift.name: shift.max_days_in_a_row for shift in rules.shift}
    forbidden = [days for days in rules.sequences if days[0] != DAY_OFF != days[-1]]
    run = of_shift = 0
    for at, name in enumerate(names):
        run = 0 if name == DAY_OFF else run + 1
        of_shift = of_shift + 1 if at and name == names[at - 1] else 1
        if run > (kind.days_on[1] or run):
            yield "max_days_in_a_row", first + at * ONE_DAY
        if of_shift > (longest.get(name) or of_shift):
            yield "shift_stretch", first + at * ONE_DAY
        if any(tuple(names[at : at + len(days)]) == days for days in forbidden):
            yield "forbidden_sequence", first + at * ONE_DAY


def _monday(date: dt.date) -> dt.date:
    return date - date.weekday() * ONE_DAY
