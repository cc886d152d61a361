"""Bids, cover and leave."""

import datetime as dt
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import count
from random import Random

import pytest

from benchmarks.soak.roster_trial import MONDAY, draw_duty, draw_roster_rules
from crewsched import InputError, Roster, Rostering, make_rosters
from crewsched.checking.rosters.assignments import check_assignments
from crewsched.model.drivers import Driver, Leave, Staff
from crewsched.rosters.bidding import award_rosters
from crewsched.rosters.covering import assign_drivers
from tests.builders import rules
from tests.crewsched.rosters.weeks import duty


def day(number):
    return MONDAY + dt.timedelta(number)


def later(week, days):
    def moved(roster):
        duties = (replace(one, date=one.date + dt.timedelta(days)) for one in roster.duties)
        return replace(roster, duties=tuple(duties))

    return replace(week, rosters=tuple(map(moved, week.rosters)))


def on_line(name, line, *days, start=6, followed_by=None):
    duties = (replace(duty(one, start, name=name), line=line) for one in days)
    return Roster(name, tuple(duties), followed_by=followed_by)


def drivers(*lines):
    return [Driver(f"d{n}", n, lines=tuple(own)) for n, own in enumerate(lines, 1)]


def assigned(weeks, staff, agreement=None, earlier=()):
    awards = award_rosters(staff, weeks[min(weeks)], {})
    return assign_drivers(weeks, staff, awards, agreement or rules(), since=MONDAY, earlier=earlier)


def test_each_driver_gets_the_best_bid_that_is_left_and_that_they_may_work():
    week = Rostering(
        (on_line("A", "1", 0), on_line("B", "2", 0), on_line("C", "1", 0), on_line("D", "2", 0)), 4
    )
    bids = {"d2": ["A"], "d3": ["gone", "A", "B", "C"], "d5": ["A"]}
    awards = award_rosters(Staff(drivers("", "", "1", "1", "", ""), bids, {}), week, {})
    assert [award.roster_id for award in awards] == ["B", "A", "C", None, "D", None]
    assert [fate for _, fate in awards[2].bids] == [
        "It no longer exists.",
        "It went to a more senior driver.",
        "It needs a driver for 2.",
        "Awarded.",
    ]


def test_those_with_no_bid_make_room_for_one_who_may_work_less():
    week = Rostering((on_line("A", "1", 0), on_line("B", "2", 0)), 2)
    assert [one.roster_id for one in award_rosters(Staff(drivers("", "1"), {}, {}), week, {})] == [
        "B",
        "A",
    ]


def test_a_driver_whose_roster_has_gone_takes_that_of_the_most_junior():
    week = Rostering(tuple(on_line(name, "1", 0) for name in "BCD"), 3)
    held = {"d1": "A", "d2": "B", "d3": "C", "d4": "D"}
    awards = award_rosters(Staff(drivers("", "", "", ""), {}, {}), week, held)
    assert [one.roster_id for one in awards] == ["D", "B", "C", None]


def test_a_rotation_moves_on_also_before_the_period():
    rows = on_line("A", "1", 0, followed_by="B"), on_line("B", "1", 1, followed_by="A")
    weeks = {day(at): later(Rostering(rows, 2), at) for at in (7, 14)}
    made = assigned(weeks, Staff(drivers("", ""), {}, {}))
    assert [(one.roster_id, one.driver_id) for one in made] == [
        ("A", "d2"),
        ("B", "d1"),
        ("A", "d1"),
        ("B", "d2"),
    ]


def test_a_spare_rests_from_one_week_into_the_next_and_the_reason_says_so():
    week = Rostering((on_line("A", "1", 6, start=20), on_line("B", "1", 0)), 2)
    leave = {"d1": [Leave(day(6), day(6))], "d2": [Leave(day(7), day(7))]}
    made = assigned({MONDAY: week, day(7): later(week, 7)}, Staff(drivers("", "", ""), {}, leave))
    assert [one.driver_id for one in made] == ["d2", "d3", None, "d1"]
    assert made[2].reason == (
        "Its driver is away, and no spare driver can take it (short of rest or out of hours: 1)."
    )
    worked = [one for one in made if one.duty.date < day(7)]
    again = assigned(
        {day(7): later(week, 7)}, Staff(drivers("", "", ""), {}, leave), earlier=worked
    )
    assert again == made[2:]


def test_cover_is_moved_where_nothing_else_fills_a_duty():
    """Only d3 may drive line 2, and Monday's late cover would leave it no rest."""
    week = Rostering((on_line("A", "1", 0, start=20), on_line("B", "2", 1)), 2)
    leave = {name: [Leave(MONDAY, day(6))] for name in ("d1", "d2")}
    made = assigned({MONDAY: week}, Staff(drivers("", "", "", "1"), {}, leave))
    assert [one.driver_id for one in made] == ["d4", "d3"]


@cache
def drawn(seed):
    """Three weeks, of which the second has a holiday. There are barely enough spares."""
    for attempt in count():
        rng = Random(f"{seed} {attempt}")
        duties = [
            draw_duty(rng, day(at), str(n)) for at in range(7) for n in range(rng.randint(2, 4))
        ]
        with suppress(InputError):
            if not (agreement := draw_roster_rules(rng)).roster.kind or attempt == 0:
                week = make_rosters(duties, agreement)
                fewer = [one for one in duties if one.date != day(2) or one.duty_id == "0"]
                holiday = make_rosters(fewer, agreement, previous=week.rosters)
                break
    people = drivers(*(rng.choice(["", "", "", "1"]) for _ in range(len(week.rosters) + 3)))
    ids = [roster.id for roster in week.rosters]
    bids = {one.id: rng.sample(ids, 2) for one in people if rng.random() < 0.5}
    firsts = {one.id: rng.randrange(21) for one in people if rng.random() < 0.5}
    leave = {name: [Leave(day(at), day(at + rng.randrange(8)))] for name, at in firsts.items()}
    weeks = {MONDAY: week, day(7): later(holiday, 7), day(14): later(week, 14)}
    return weeks, Staff(people, bids, leave), agreement


@pytest.mark.parametrize("seed", range(8))
def test_drawn_sign_ups_are_legal_and_leave_nothing_open_that_a_spare_could_take(seed):
    weeks, staff, agreement = drawn(seed)
    awards, made = award_rosters(staff, weeks[MONDAY], {}), assigned(weeks, staff, agreement)

    def breaches(assignments):
        return list(check_assignments(assignments, (), weeks, staff, awards, agreement, None))

    assert breaches(made) == []
    assert breaches(made[1:])
    assert assigned(weeks, staff, agreement, made) == made
    for at, one in ((at, one) for at, one in enumerate(made) if not one.driver_id):
        for spare in (award.driver_id for award in awards if not award.roster_id):
            assert breaches([*made[:at], one._replace(driver_id=spare), *made[at + 1 :]])


@pytest.mark.parametrize("seed", range(8))
def test_new_leave_changes_only_its_own_days_where_there_are_spares(seed):
    weeks, staff, agreement = drawn(seed)
    staff = staff._replace(drivers=[*staff.drivers, *(Driver(f"s{n}", 100 + n) for n in range(25))])
    before = assigned(weeks, staff, agreement)
    away = next(one.driver_id for one in before if one.duty.date >= day(8) and not one.cause)
    leave = staff.leave | {away: [*staff.leave.get(away, ()), Leave(day(8), day(12))]}
    after = assigned(weeks, staff._replace(leave=leave), agreement, before)
    changed = [
        old for old, new in zip(before, after, strict=True) if old.driver_id != new.driver_id
    ]
    assert changed == [
        one for one in before if one.driver_id == away and day(8) <= one.duty.date <= day(12)
    ]
