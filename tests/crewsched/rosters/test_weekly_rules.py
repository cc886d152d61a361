"""Kinds, wages, stretches, shifts and spares."""

from dataclasses import replace

import pytest

from benchmarks.rotations import rotation
from benchmarks.soak.roster_trial import run_roster_trial
from crewsched import InputError, Roster, check_rosters, make_rosters
from crewsched.rosters.advice import cheaper_duties
from tests.builders import rules
from tests.crewsched.rosters.weeks import duty

SHIFTS = [{"name": "early", "starts_from": "04:00"}, {"name": "late", "starts_from": "12:00"}]


def week(days):
    """Such as "eell---": e starts at 06:00, and l at 13:00."""
    return tuple(duty(day, {"e": 6, "l": 13}[one]) for day, one in enumerate(days) if one != "-")


def broken(*rows, **keys):
    """The rows form a ring."""
    weeks = [tuple(replace(d, line=str(n)) for d in week(days)) for n, days in enumerate(rows)]
    rosters = [Roster(str(n), w, False, str((n + 1) % len(rows))) for n, w in enumerate(weeks)]
    agreement = rules(roster={"min_rest_hours": 0, "weekly_rest_hours": 0} | keys)
    return [(b.roster_id, b.rule) for b in check_rosters(rosters, sum(weeks, ()), agreement)]


@pytest.mark.parametrize(
    ("keys", "legal", "illegal", "rule"),
    [
        ({"min_working_days": 5}, "eeeee--", "eeee---", "min_working_days"),
        ({"min_days_in_a_row": 2}, "e--ee-e", "e--eee-", "min_days_in_a_row"),
        ({"min_days_off_in_a_row": 2}, "-eeeee-", "eee-e--", "min_days_off_in_a_row"),
        ({"max_days_off_in_a_row": 2}, "-ee-ee-", "-eeee--", "max_days_off_in_a_row"),
        ({"days_off_together": 2}, "-ee-ee-", "eee-ee-", "days_off_together"),
        ({"max_start_range_minutes": 419}, "lllll--", "eeeel--", "max_start_range"),
        (
            {"shift": SHIFTS, "forbidden": ["late early"]},
            "eelll--",
            "e--eell",
            "forbidden_sequence",
        ),
        (
            {"shift": SHIFTS, "forbidden": ["late off early"]},
            "eelll--",
            "eellll-",
            "forbidden_sequence",
        ),
        (
            {"shift": [SHIFTS[0], SHIFTS[1] | {"max_days_in_a_row": 2}]},
            "eeell--",
            "l--eell",
            "shift_stretch",
        ),
        (
            {"shift": [SHIFTS[0], SHIFTS[1] | {"min_days_in_a_row": 2}]},
            "l--eeel",
            "eeeel--",
            "shift_stretch",
        ),
        (
            {"kind": [{"name": "k", "max_working_days": 4}]},
            "eeee---",
            "ee-eee-",
            "max_working_days",
        ),
    ],
)
def test_each_rule_counts_round_the_week(keys, legal, illegal, rule):
    assert (broken(legal, **keys), broken(illegal, **keys)) == ([], [("0", rule)])


def test_a_reduced_weekly_rest_must_be_followed_by_a_full_one():
    """One day off between two earlies gives 40.5 hours, and two give 64.5."""
    keys = {"weekly_rest_hours": 45, "reduced_weekly_rest_hours": 24}
    assert broken("eeeeee-", "eeeee--", **keys) == []
    assert broken("eeeeee-", "eeeeee-", "eeeee--", **keys) == [("0", "weekly_rest")]
    assert broken("eeeeee-", "eeeee--", weekly_rest_hours=45) == [("0", "weekly_rest")]


def test_the_guarantee_and_overtime_are_paid_and_choose_the_rosters():
    """Ten duties of 9 hours and 7 hours. Two even weeks cost least."""
    duties = [
        replace(duty(day, 6 + hours / 10, hours), wage=10.0 * hours)
        for day in range(5)
        for hours in (7, 9)
    ]
    keys = {"guaranteed_weekly_hours": 40, "overtime_after_weekly_hours": 40}
    made = make_rosters(duties, rules(roster=keys, pay={"hourly_rate": 10.0}))
    # 39 hours are made up to 40, and 41 earn half an hour more.
    assert sorted(roster.wage for roster in made.rosters) == [400, 415]
    assert 800 <= made.wages_lower_bound <= 815


def test_kinds_keep_their_types_and_quotas():
    duties = [
        replace(duty(day, 6 + n, hours), duty_type=name)
        for day in range(5)
        for n, (name, hours) in enumerate([("long", 10)] * 4 + [("short", 3), ("usual", 8)])
    ]
    kinds = [
        {"name": "five days", "duty_types": ["usual", "long"], "max_count": 1},
        {"name": "four days", "duty_types": ["long"], "max_working_days": 4},
        {"name": "part", "duty_types": ["short"], "part_time": True},
    ]
    made = make_rosters(duties, rules(roster={"kind": kinds, "max_weekly_hours": 40}))
    assert sorted(roster.kind for roster in made.rosters) == [
        "five days",
        *["four days"] * 5,
        "part",
    ]
    with pytest.raises(InputError, match="No rosters can cover"):
        make_rosters(
            duties, rules(roster={"kind": [kinds[0], kinds[1] | {"max_count": 2}, kinds[2]]})
        )
    with pytest.raises(InputError, match="pays 03:00 and is of type short, which no"):
        make_rosters(duties, rules(roster={"kind": kinds[:2]}))


def test_a_repair_keeps_kinds_and_days_off_together():
    duties = [duty(day, start) for day in range(7) for start in (5, 6, 7, 8, 9)]
    agreement = rules(roster={"days_off_together": 2, "kind": [{"name": "k"}], "rotating": True})
    before = make_rosters(duties, agreement).rosters
    assert make_rosters(duties, agreement, previous=before).rosters == before
    more = make_rosters([*duties, *(duty(day, 10) for day in range(7))], agreement, previous=before)
    assert {roster.id for roster in before} < {roster.id for roster in more.rosters}


def test_spare_rosters_stand_by_where_the_duties_are():
    duties = [duty(day, 5 + n / 10) for day in range(7) for n in range(10 if day > 4 else 30)]
    keys = {"spare_share": 0.2, "max_working_days": 5, "days_off_together": 2}
    made = make_rosters(duties, rules(roster=keys))
    on = [sum(day in spare.weekdays for spare in made.spares) for day in range(7)]
    assert (len(made.rosters), len(made.spares)) == (34, 7)
    assert min(on[:5]) >= 5
    assert 1 <= min(on[5:]) <= max(on[5:]) <= 3


def test_it_says_which_limit_on_duties_would_save_crews():
    """Five duties of 8:54 pass 44 hours. Where all are that long, cutting them only makes more."""
    agreement = rules(roster={"max_working_days": 5, "max_weekly_hours": 44})
    alike = [duty(day, 6 + n / 10, 9) for day in range(7) for n in range(5)]
    assert list(cheaper_duties(alike, agreement)) == []
    tight = [duty(day, 6 + n / 100, 8.9 if n else 5) for day in range(7) for n in range(30)]
    [advice] = cheaper_duties(tight, agreement)
    cut = [replace(one, paid_s=min(one.paid_s, 528 * 60)) for one in tight]
    saved = len(make_rosters(tight, agreement).rosters) - len(make_rosters(cut, agreement).rosters)
    assert f"duties of at most 8:48 would need about {saved} crews fewer" in advice


def test_a_rotation_of_the_benchmarks_kind(tmp_path):
    shift = "[shift.{}]\ndays = [2, 5]\nneeded = [2, 2, 2, 2, 2, 1, 1]\n".format
    (file := tmp_path / "instance.toml").write_text(
        'crews = 5\nwork_days = [3, 6]\ndays_off = [2, 3]\nforbidden = ["ND"]\n'
        + shift("D")
        + shift("N")
    )
    ring = rotation(file).replace("\n", "")
    assert (len(ring), ring.count("D"), ring.count("N"), "ND" in ring * 2) == (35, 12, 12, False)


def test_drawn_weeks_against_every_way_to_roster_them():
    verdicts = [run_roster_trial(seed, range(4, 7)) for seed in range(1000, 1030)]
    assert [claim for verdict in verdicts for claim in verdict.false_claims] == []
    assert sum(verdict.at_optimum for verdict in verdicts) >= 29
