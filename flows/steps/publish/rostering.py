"""The rosters of a run: carried over, repaired, or made afresh."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from zoneinfo import ZoneInfo

from connectors.inputs.days import first_timezone, week_of
from connectors.store.codec import decode_rules
from connectors.store.rosters import (
    StoredDuties,
    StoredRosters,
    holding_run_id,
    roster_records,
    spare_records,
    stored_rosters,
)
from connectors.store.succession import Entry
from connectors.store.tables import Record
from crewsched import DatedDuty, InputError, Rostering, Rules, make_rosters
from crewsched.errors import some
from crewsched.model.rosters import dawns_s
from crewsched.rosters.advice import cheaper_duties
from crewsched.rules.roster import RosterRules
from crewsched.text import count
from flows.steps.plan.given import given_rosters
from flows.steps.plan.planning import Run
from flows.steps.publish.roster_changes import roster_changes
from flows.steps.publish.signing_up import Staffing, last_sign_up, sign_up

RUNS_RECALLED = 3
"""After a week with a holiday, crews go back to the rosters that they had before it."""
CREWS_WORTH_SAYING = 0.03


@dataclass
class RosterUpdate:
    run_id: str | None = None
    """Whose rosters hold from now on."""
    rules: RosterRules | None = None
    """Those that they keep, if this run made them."""
    made: Rostering | None = None
    """Of the planned week."""
    records: list[Record] = field(default_factory=list)
    spares: list[Record] = field(default_factory=list)
    staffing: Staffing | None = None
    changes: list[Record] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def update_rosters(run: Run, before: list[Entry], current: list[Entry]) -> RosterUpdate:
    """Rosters cover every current schedule of the planned weeks, whichever run made it."""
    holding, is_asked = holding_run_id(run.store), run.settings.rosters or bool(run.kept_rosters)
    has_staff = run.settings.has_staff
    if not (is_asked or has_staff):
        if not holding:
            return RosterUpdate()
        if _dated(before) == _dated(current):
            kept = decode_rules(run.store.run_record(holding)["rules"]).roster
            return RosterUpdate(holding, notices=_other_rules(run, kept))
    try:
        earlier = list(islice(stored_rosters(run.store), RUNS_RECALLED if holding else 0))
    except (InputError, OSError):  # the run has said which schedule is damaged
        earlier = []
    if is_asked or (has_staff and not earlier):
        return _make(run, current, run.rules, earlier)
    if earlier:
        with nullcontext() if has_staff else suppress(InputError):
            update = _make(run, current, _with_roster(run.rules, earlier[0].rules.roster), earlier)
            update.notices += _other_rules(run, earlier[0].rules.roster)
            return update
    return RosterUpdate(
        notices=["The rosters no longer fit the duties. Make new ones with --rosters."]
    )


def _with_roster(rules: Rules, roster: RosterRules) -> Rules:
    keys = rules.model_dump(mode="json") | {"roster": roster.model_dump(mode="json")}
    return Rules.parse(keys, "The rosters no longer fit. Make new ones with --rosters")


def _other_rules(run: Run, kept: RosterRules) -> list[str]:
    """Posted rosters are not given up for a rules file that was changed, or forgotten."""
    keys = [key for key, value in kept if value != getattr(run.rules.roster, key)]
    notice = (
        f"The rosters keep the rules that they were made under, which differ in {some(keys)}. "
        "To make new ones under this run's, add --rosters."
    )
    return [notice] if keys else []


def _make(
    run: Run, current: list[Entry], rules: Rules, earlier: list[StoredRosters]
) -> RosterUpdate:
    update, ids = (
        RosterUpdate(run.id, rules.roster),
        {entry.key: entry.schedule_id for entry in current},
    )
    posted = earlier[0].weeks if earlier else {}
    usable = (e for e in earlier if e.rules.roster == rules.roster and not run.settings.fresh)
    usable_weeks = [pair for rosters in usable for pair in rosters.weeks.items()]
    bases = [week for _, week in usable_weeks]
    last, timezone, weeks = last_sign_up(run), _timezone(run, current), dict[dt.date, Rostering]()
    drivers = run.staff.drivers or (last.staff.drivers if last else ())
    stored = StoredDuties(run.store, with_needs=any(d.lines or d.vehicle_types for d in drivers))
    alike: dict[object, Rostering] = {}
    for monday, duties in _weeks(run, current, stored, update).items():
        given = given_rosters(run.kept_rosters, duties)[0] if run.kept_rosters else []
        had = next((week for at, week in usable_weeks if at == monday), None)
        key = _shape(duties), _layout(had), tuple(dawns_s(monday, timezone))
        base: Rostering | None
        if key in alike and not given:
            made = _moved(alike[key], duties)
            base = had or made
        else:
            base = max(bases, key=lambda week: _likeness(week, duties, monday), default=None)
            base = Rostering(tuple(given), len(given)) if given else base
            made = make_rosters(
                duties, rules, run.settings.seed, timezone, base.rosters if base else ()
            )
            if base and [one.depot for one in base.spares] == [one.depot for one in made.spares]:
                made = replace(made, spares=base.spares)
            update.notices += _notices(made, None if given else base, rules)
            update.notices += cheaper_duties(duties, rules) if not base else ()
            bases.insert(0, made)
            alike[key] = made
        weeks[monday] = made
        update.records += roster_records(made, ids)
        update.spares += spare_records(made, monday)
        if known := posted.get(monday) or base or next(reversed(posted.values()), None):
            changes = roster_changes(known.rosters, made.rosters, monday)
            update.changes += (one for one in changes if run.settings.date in (None, one["date"]))
        if given and any(roster_changes(given, made.rosters, monday)):
            update.notices.append(
                "The rosters to keep break the rules or lack duties, so were mended."
            )
    update.made = next(iter(weeks.values()), None)
    if drivers and weeks:
        update.staffing = sign_up(run, last, weeks, rules, timezone, ids)
        update.notices += [*update.staffing.notices, *_cut_short(posted, weeks)]
    update.notices = list(dict.fromkeys(update.notices))
    return update


def _cut_short(posted: Collection[dt.date], planned: Collection[dt.date]) -> Iterator[str]:
    """Both are Mondays."""
    if posted and max(posted) > max(planned):
        sunday = max(posted) + dt.timedelta(6)
        yield (
            f"The drivers' assignments and calendars ran to {sunday}, and now end earlier. "
            f"To have them again, run with --until {sunday}."
        )


def _weeks(
    run: Run, current: list[Entry], stored: StoredDuties, update: RosterUpdate
) -> dict[dt.date, list[DatedDuty]]:
    """By their Mondays, in order."""
    mondays = run.mondays or sorted({week_of(d)[0] for entry in run.entries for d in entry.dates})
    weeks: dict[dt.date, list[DatedDuty]] = {monday: [] for monday in mondays}
    left_out = []
    for entry in current:
        if not (dates := [date for date in entry.dates if week_of(date)[0] in weeks]):
            left_out.append(f"{entry.line} {entry.day_type}")
        for date in dates:
            weeks[week_of(date)[0]] += stored.on(date, *entry.key, entry.schedule_id)
    if left_out:
        update.notices.append(
            f"Not rostered, having no date in the planned week: {some(left_out)}."
        )
    return weeks


def _place(duty: DatedDuty) -> tuple[int, str, str, str]:
    """Which duty it is in any week that has the same schedules."""
    return duty.date.weekday(), duty.line, duty.day_type, duty.duty_id


def _shape(duties: Iterable[DatedDuty]) -> frozenset[object]:
    return frozenset(map(_place, duties))


def _layout(week: Rostering | None) -> object:
    return week and frozenset((roster.id, _shape(roster.duties)) for roster in week.rosters)


def _moved(week: Rostering, duties: list[DatedDuty]) -> Rostering:
    """The same rosters, for another week that has the same schedules."""
    today = {_place(duty): duty for duty in duties}
    rosters = (
        replace(one, duties=tuple(today[_place(d)] for d in one.duties)) for one in week.rosters
    )
    return replace(week, rosters=tuple(rosters))


def _likeness(week: Rostering, duties: list[DatedDuty], monday: dt.date) -> tuple[int, bool]:
    """How many of the duties it has, and whether it is of the very week."""

    def key(duty: DatedDuty) -> tuple[object, ...]:
        return duty.date.weekday(), duty.line, duty.duty_id, duty.start_s, duty.end_s

    had = [duty for roster in week.rosters for duty in roster.duties]
    return len({*map(key, had)} & {*map(key, duties)}), any(d.date == monday for d in had)


def _notices(made: Rostering, base: Rostering | None, rules: Rules) -> list[str]:
    notices = []
    fixed = [roster.id for roster in made.rosters if not (roster.followed_by or roster.part_time)]
    if rules.roster.rotating and fixed:
        notices.append(
            f"No rotation was found that keeps the rests of {some(fixed)}, which repeat."
        )
    spare = len(made.rosters) - made.crews_lower_bound
    if (
        base
        and not rules.roster.weighs_wages
        and spare > max(1, CREWS_WORTH_SAYING * len(made.rosters), _spare(base))
    ):
        notices.append(
            f"The rosters were kept as far as they could be. New ones may need up to "
            f"{count(spare, 'crew')} fewer: run with --fresh."
        )
    return notices


def _spare(rostering: Rostering) -> int:
    return len(rostering.rosters) - rostering.crews_lower_bound


def _timezone(run: Run, current: list[Entry]) -> ZoneInfo | None:
    """A table names none, but the config file's schedules do."""
    named = (
        *(entry.timezone for entry in current),
        *(schedule.timezone for schedule in run.settings.schedules),
    )
    return first_timezone(named)


def _dated(entries: list[Entry]) -> set[tuple[object, ...]]:
    return {(entry.schedule_id, *entry.dates) for entry in entries}
