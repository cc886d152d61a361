"""The rosters for a week's duties: the fewest full-time crews, or else the least wages."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from crewsched.checking.rosters import kinds, rests
from crewsched.checking.rosters.check import check_rosters, wages_of, weeks_of
from crewsched.checking.rosters.spares import judge_spares
from crewsched.errors import IllegalScheduleError, InputError
from crewsched.model.matching import one_to_one
from crewsched.model.rosters import DatedDuty, Roster, Rostering, dawns_s
from crewsched.rosters.bounds import fewest_full_time
from crewsched.rules import Rules
from crewsched.rules.roster import RosterRules
from crewsched.text import HOUR, clock

_WAY_OUT = "Loosen the days, the stretches or the quotas in [roster], or add a part-time kind."


class _Team(NamedTuple):
    """The rosters of one depot, in the order of any rotation."""

    rosters: list[Roster]
    rotates: bool
    fewest_full_time: int
    least_extra_pay: float


def make_rosters(
    duties: Iterable[DatedDuty],
    rules: Rules | None = None,
    seed: int = 0,
    timezone: dt.tzinfo | None = None,
    previous: Iterable[Roster] = (),
) -> Rostering:
    """Give the duties of one Monday-to-Sunday week to the fewest full-time crews, helped by the
    part-time crews that the rules allow, then even them out. Under a weekly guarantee or weekly
    overtime, it seeks the least wages instead. With a `timezone`, rests count in real time across
    a change of the clocks.

    The `previous` rosters, of any week, are repaired instead. Their crews keep their ids, and their
    duties and days off as far as the rules allow, even where fewer crews would do.
    """
    # Imported here so that reading, checking and reporting never wait for numba to load.
    from crewsched.rosters.spares import spare_rosters

    rules, ordered = rules or Rules(), sorted(duties)
    if len({duty.date.isocalendar()[:2] for duty in ordered}) > 1:
        raise InputError("The duties are of more than one week. Roster one week at a time.")
    _refuse_misfits(ordered, rules.roster)
    if not ordered:
        return Rostering((), 0)
    dawns, teams = dawns_s(ordered[0].date, timezone), []
    previous = [roster for roster in previous if roster.duties]
    for depot in sorted({duty.depot for duty in ordered}) if rules.roster.same_depot else [None]:
        of_depot = [duty for duty in ordered if depot in (None, duty.depot)]
        crews = [roster for roster in previous if depot in (None, roster.duties[0].depot)]
        teams.append(_team(of_depot, rules.roster, dawns, crews, seed))
    rosters = _numbered(teams, {roster.id for roster in previous})
    wages, rate = wages_of(rosters, rules), rules.pay.hourly_rate * rules.pay.crew_size
    least = sum(duty.wage for duty in ordered) + rate * sum(team.least_extra_pay for team in teams)
    made = Rostering(
        tuple(replace(roster, wage=wages[roster.id]) for roster in rosters),
        sum(team.fewest_full_time for team in teams) + sum(one.part_time for one in rosters),
        round(min(least, sum(wages.values())), 4),
        spare_rosters(rosters, rules.roster),
    )
    breaches = check_rosters(made.rosters, ordered, rules, timezone)
    for breach in (*breaches, *judge_spares(made, rules.roster)):
        raise IllegalScheduleError(f"The checker rejected the rosters: {breach}")
    return made


def _refuse_misfits(duties: Sequence[DatedDuty], rules: RosterRules) -> None:
    usable = [kind for kind in rules.kinds if kind.keys.max_count != 0]
    for duty in {(d.start_s, d.end_s, d.paid_s, d.duty_type): d for d in duties}.values():
        name = f"Duty {duty.duty_id} of line {duty.line}"
        roomy = [kind for kind in usable if duty.paid_s <= kind.most_paid_s]
        if usable and not roomy:
            raise InputError(f"{name} breaks roster.max_weekly_hours even alone.")
        if all(any(kinds.judge_duties([duty], kind)) for kind in roomy):
            of_type = f" and is of type {duty.duty_type}" * bool(duty.duty_type)
            raise InputError(
                f"{name} pays {clock(duty.paid_s)}{of_type}, which no [[roster.kind]] allows. "
                "Widen one, or add another."
            )
        if not rules.rotating and duty.end_s - duty.start_s > 12 * HOUR:
            for breach in rests.judge(next(weeks_of([Roster("", (duty,))], rules, None))):
                raise InputError(f"{name} breaks roster.{breach.rule} even alone. {breach.message}")


def _team(
    duties: list[DatedDuty], rules: RosterRules, dawns: list[int], crews: list[Roster], seed: int
) -> _Team:
    from crewsched.rosters.outlines import Outlines
    from crewsched.rosters.search import Team
    from crewsched.rosters.swapping import shape_weeks

    team, fewest = Team(duties, rules, dawns, seed), fewest_full_time(duties, rules, dawns)
    is_plain = not (
        rules.kind or rules.weighs_wages or rules.min_working_days > 1 or shape_weeks(rules)
    )
    outlines = None if is_plain else Outlines(duties, rules, fewest)
    fewest, least_pay = outlines.bounds() if outlines else (fewest, 0.0)
    where = f" of depot {duties[0].depot}" * bool(rules.same_depot and duties[0].depot)
    if outlines and outlines.is_impossible:
        raise InputError(f"No rosters can cover the duties{where} under these rules. {_WAY_OUT}")
    rosters = team.repaired(crews, is_plain=is_plain) if crews else None
    if rosters and any(kinds.judge_team(list(weeks_of(rosters, rules, None)), rules)):
        rosters = None
    if not rosters and not (crews and is_plain):
        afresh = team.by_outlines(outlines) if outlines else team.by_hiring(fewest)
        rosters = _with_ids_of(crews, afresh or [])
    if rosters:
        return _Team(rosters, rules.rotating, fewest, least_pay)
    if rules.rotating:  # so few duties may have no order in which every row keeps its rests
        fixed = rules.model_copy(update={"rotating": False})
        try:
            return _Team(*_team(duties, fixed, dawns, crews, seed)[:2], fewest, least_pay)
        except InputError:
            pass
    raise InputError(f"The search found no rosters for the duties{where}. {_WAY_OUT}")


def _with_ids_of(earlier: Sequence[Roster], rosters: list[Roster]) -> list[Roster]:
    """Each takes the id of the earlier roster with which it shares the most duties."""
    held = {(d.date.weekday(), d.line, d.duty_id): one.id for one in earlier for d in one.duties}
    shared = Counter(
        (row, held[key])
        for row, roster in enumerate(rosters)
        for duty in roster.duties
        if (key := (duty.date.weekday(), duty.line, duty.duty_id)) in held
    )
    ids = one_to_one(pair for pair, _ in shared.most_common())
    used = set(ids.values())
    unused = (roster.id for roster in earlier if roster.id not in used)
    return [replace(one, id=ids.get(row) or next(unused, "")) for row, one in enumerate(rosters)]


def _numbered(teams: list[_Team], taken: set[str]) -> tuple[Roster, ...]:
    """No new crew takes an earlier one's id."""
    width = max(2, len(str(sum(len(team.rosters) for team in teams))))
    ids = (name for number in count(1) if (name := f"R{number:0{width}}") not in taken)
    rosters: list[Roster] = []
    for team in teams:
        for key in sorted(
            dict.fromkeys((r.part_time, r.kind) for r in team.rosters), key=lambda k: k[0]
        ):
            ring = [roster for roster in team.rosters if (roster.part_time, roster.kind) == key]
            rotates = team.rotates and not key[0]
            ring = ring if rotates else sorted(ring, key=_earliest_first)
            names = [roster.id or next(ids) for roster in ring]
            rosters += (
                replace(roster, id=name, followed_by=after if rotates else None)
                for name, roster, after in zip(names, ring, names[1:] + names[:1], strict=True)
            )
    return tuple(rosters)


def _earliest_first(roster: Roster) -> tuple[int, DatedDuty]:
    return roster.duties[0].start_s, roster.duties[0]
