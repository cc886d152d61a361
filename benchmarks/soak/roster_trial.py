"""One seeded tiny week under random roster rules: what the search claims, against every way."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import permutations, product
from random import Random
from typing import Any

from benchmarks.soak.trial import Verdict
from crewsched import DatedDuty, InputError, Roster, Rules, check_rosters, make_rosters
from crewsched.checking.rosters import hours, kinds
from crewsched.checking.rosters.check import weeks_of
from crewsched.rules.roster import Kind
from crewsched.text import HOUR

MONDAY = dt.date(2024, 3, 4)
MOST_ROWS = 4
PROVEN_IMPOSSIBLE = ("No rosters can", "even alone", "no [[roster.kind]] allows")

Week = tuple[DatedDuty, ...]


def draw_week(rng: Random, size: int) -> list[DatedDuty]:
    """Its days come in runs, as stretches need."""
    days = list[int]()
    while len(days) < size:
        first = rng.randrange(7)
        days += (day % 7 for day in range(first, first + rng.randint(2, 5)))
    depots = rng.choice([[""], [""], [""], ["North", "South"]])
    return [
        replace(draw_duty(rng, MONDAY + dt.timedelta(day), str(n)), depot=rng.choice(depots))
        for n, day in enumerate(days[:size])
    ]


def draw_duty(rng: Random, date: dt.date, name: str) -> DatedDuty:
    start_s, paid_s = rng.choice([5, 6, 8, 13, 15, 21]) * HOUR, rng.choice([4, 7, 8, 10]) * HOUR
    times = start_s, start_s + paid_s + rng.choice([0, 0, 3]) * HOUR, paid_s
    pay = rng.choice("xy"), paid_s / HOUR, max(0, paid_s - 9 * HOUR)
    return DatedDuty(date, *times, rng.choice("12"), "any", name, "", *pay)


def draw_roster_rules(rng: Random) -> Rules:
    def some(chance: float, **choices: Sequence[object]) -> dict[str, Any]:
        return {key: rng.choice(values) for key, values in choices.items() if rng.random() < chance}

    def shift(name: str, starts_from: str) -> dict[str, Any]:
        in_a_row = some(0.25, min_days_in_a_row=[2], max_days_in_a_row=[2, 3])
        return {"name": name, "starts_from": starts_from} | in_a_row

    def kind(name: str) -> dict[str, Any]:
        keys = some(0.15, duty_types=[["x"]], max_duty_hours=[8], min_duty_hours=[7], min_count=[1])
        keys |= some(0.2, max_count=[1, 2], max_share=[0.5], min_share=[0.3], part_time=[True])
        keys |= some(0.25, max_working_days=[2, 4], max_weekly_hours=[20, 30], min_working_days=[2])
        return (
            {"name": name}
            | keys
            | some(0.3, guaranteed_weekly_hours=[0, 20], days_off_together=[3])
        )

    while True:
        keys = some(0.4, rotating=[True], min_rest_hours=[8, 14], max_working_days=[3, 4, 7])
        keys |= some(0.3, max_weekly_hours=[25, 35], weekly_rest_hours=[60, 100], spare_share=[0.3])
        keys |= some(0.3, guaranteed_weekly_hours=[20, 30], overtime_after_weekly_hours=[15, 25])
        keys |= some(
            0.2, min_days_in_a_row=[2, 3], max_days_in_a_row=[2, 3, 8], min_working_days=[2]
        )
        keys |= some(0.2, min_days_off_in_a_row=[2, 3], max_days_off_in_a_row=[4, 5, 8])
        keys |= some(
            0.2, days_off_together=[2, 4], reduced_weekly_rest_hours=[24], part_time_crews=[1]
        )
        keys |= some(0.2, max_start_range_minutes=[120, 540], same_depot=[False])
        if "overtime_after_weekly_hours" in keys:
            keys |= some(0.5, weekly_overtime_premium=[0.1, 2])
        if "part_time_crews" in keys:
            keys |= some(0.5, part_time_weekly_hours=[10, 16], part_time_daily_hours=[4, 7])
        if rng.random() < 0.4:
            keys["shift"] = [shift("early", "04:00"), shift("late", "12:00")]
            keys["forbidden"] = rng.sample(
                ["late early", "late off early", "off early off"], rng.randint(0, 2)
            )
        if rng.random() < 0.35:
            keys["kind"] = [kind("one"), kind("other")]
        try:
            return Rules().changed({"roster": keys})
        except InputError:
            continue


def run_roster_trial(seed: int, sizes: range) -> Verdict:
    rng = Random(seed)
    duties, rules = draw_week(rng, rng.choice(sizes)), draw_roster_rules(rng)
    ways = list(_ways(duties, rules))
    fewest, cheapest = (
        next((way for way in sorted(ways, key=key) if _is_legal(way, duties, rules)), None)
        for key in (_full_time, _wages)
    )
    try:
        made = make_rosters(duties, rules, seed)
    except InputError as refusal:
        is_proven = any(words in str(refusal) for words in PROVEN_IMPOSSIBLE)
        claims = [f"{refusal} But {fewest} is legal."] * bool(is_proven and fewest)
        return Verdict(
            len(duties), len(ways), claims, not fewest or "spare" in str(refusal), is_proven
        )
    claims = [str(breach) for breach in check_rosters(made.rosters, duties, rules)]
    bound = made.crews_lower_bound - sum(roster.part_time for roster in made.rosters)
    if fewest and bound > _full_time(fewest):
        claims.append(f"The bound is {bound} full-time crews, but {fewest} is legal.")
    if cheapest and made.wages_lower_bound > _wages(cheapest) + 1e-6:
        claims.append(f"The bound is {made.wages_lower_bound}, but {cheapest} is legal.")
    goal, best = (_wages, cheapest) if rules.roster.weighs_wages else (_full_time, fewest)
    least = made.wages_lower_bound if rules.roster.weighs_wages else bound
    reached = goal(made.rosters)
    return Verdict(
        len(duties),
        len(ways),
        claims,
        not best or reached <= goal(best) + 1e-6,
        reached <= least + 1e-3,
    )


def _full_time(rosters: Sequence[Roster]) -> float:
    return sum(not roster.part_time for roster in rosters)


def _wages(rosters: Sequence[Roster]) -> float:
    return sum(roster.wage for roster in rosters)


def _ways(duties: list[DatedDuty], rules: Rules) -> Iterator[tuple[Roster, ...]]:
    """Every division into rows, and kinds for those, that keeps the rules within a week."""
    usable = [kind for kind in rules.roster.kinds if kind.keys.max_count != 0]

    @cache
    def forms(week: Week) -> list[Roster]:
        def form(kind: Kind) -> Iterator[Roster]:
            roster = Roster(week[0].duty_id, week, kind.part_time, kind=kind.name)
            [seen] = weeks_of([roster], rules.roster, None)
            if not any(hours.judge(seen)) and not any(kinds.judge(seen)):
                yield replace(roster, wage=hours.wage(roster, kind, rules))

        return [roster for kind in usable for roster in form(kind)]

    def divisions(left: list[DatedDuty], rows: tuple[Week, ...]) -> Iterator[tuple[Week, ...]]:
        if not left:
            yield rows
            return
        for at, row in enumerate((*rows, ())[:MOST_ROWS]):
            if all(duty.date != left[0].date for duty in row):
                yield from divisions(left[1:], (*rows[:at], (*row, left[0]), *rows[at + 1 :]))

    for rows in divisions(sorted(duties), ()):
        yield from product(*map(forms, rows))


def _is_legal(rosters: Sequence[Roster], duties: list[DatedDuty], rules: Rules) -> bool:
    """In some order of rotation, if the rules have one."""
    fixed = [one for one in rosters if one.part_time or not rules.roster.rotating]
    teams = defaultdict(list)
    for one in (one for one in rosters if one not in fixed):
        teams[one.kind, rules.roster.same_depot and one.duties[0].depot].append(one)
    rings = list(teams.values())
    for orders in product(*(permutations(ring[1:]) for ring in rings)):
        turning = [
            replace(roster, followed_by=after.id)
            for ring, rest in zip(rings, orders, strict=True)
            for roster, after in zip((*ring[:1], *rest), (*rest, *ring[:1]), strict=True)
        ]
        if not check_rosters([*fixed, *turning], duties, rules):
            return True
    return False
