from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crewsched import InputError, Roster, check_rosters, make_rosters
from tests.builders import rules
from tests.crewsched.rosters.weeks import duty


def found(*duties, **roster):
    breaches = check_rosters([Roster("r", duties)], duties, rules(roster=roster))
    return [(breach.rule, breach.size) for breach in breaches]


def test_each_roster_rule():
    assert found(*(duty(day, 6) for day in range(6))) == []
    assert found(duty(0, 17), duty(1, 11.5)) == []
    assert found(duty(0, 17), duty(1, 11)) == [("min_rest", 30)]
    assert found(duty(0, 6), duty(6, 12)) == [("min_rest", 30)]  # round the end of the week
    assert found(duty(0, 1, 2), duty(0, 20, 2)) == [("one_duty_a_day", 1)]
    assert found(*(duty(day, 6) for day in range(6)), max_working_days=4) == [
        ("max_working_days", 2)
    ]
    assert found(*(duty(day, 6, 7.75) for day in range(6))) == [("max_weekly_hours", 90)]
    assert found(*(duty(day, 6 + 1.2 * day) for day in range(6))) == [("weekly_rest", 30)]


def test_each_duty_is_on_one_roster():
    one, other = duty(0, 6), duty(1, 6)
    breaches = check_rosters([Roster("a", (one,)), Roster("b", (one,))], [one, other], rules())
    assert [breach.rule for breach in breaches] == ["duty_doubled", "duty_missed"]


def test_a_full_week_meets_its_bound_with_even_hours():
    duties = [duty(day, start) for day in range(7) for start in (5, 6, 7, 8, 9, 10)]
    made = make_rosters(duties)
    assert len(made.rosters) == made.crews_lower_bound == 7
    assert {len(roster.duties) for roster in made.rosters} == {6}
    assert make_rosters(duties) == made


def test_crews_keep_their_start_time_and_have_days_off_together():
    duties = [
        duty(day, start)
        for day in range(7)
        for start in (6, 6.1, 6.2, 6.3, 6.4, 9, 9.1, 9.2, 9.3, 9.4)
    ]
    for roster in make_rosters(duties, rules(roster={"max_working_days": 5})).rosters:
        one, other = set(range(7)) - {worked.date.weekday() for worked in roster.duties}
        assert abs(one - other) in (1, 6)
        assert len({worked.start_s >= 9 * 3600 for worked in roster.duties}) == 1


@settings(max_examples=25)
@given(
    st.sets(st.tuples(st.integers(0, 6), st.integers(3, 26), st.integers(2, 12)), max_size=8),
    st.integers(1, 7),
    st.sampled_from([15, 45]),
    st.integers(0, 2),
    st.booleans(),
)
def test_headcount_and_bound_against_brute_force(rows, days, hours, part_timers, rotating):
    duties = [duty(*row, name=f"{row[2]}h") for row in sorted(rows)]
    keys = {"max_working_days": days, "max_weekly_hours": hours, "part_time_crews": part_timers}
    agreement = rules(roster=keys | {"part_time_weekly_hours": 12, "part_time_daily_hours": 8})

    @cache
    def is_legal(week, part_time):
        return not check_rosters([Roster("r", week, part_time)], week, agreement)

    def full_time(left, weeks):
        if not left:
            short = sum(is_legal(week, True) for week in weeks)
            legal = all(is_legal(week, False) for week in weeks)
            return [len(weeks) - min(short, part_timers)] * legal
        joined = (
            [*weeks[:at], (*week, left[0]), *weeks[at + 1 :]] for at, week in enumerate(weeks)
        )
        options = (*joined, [*weeks, (left[0],)])
        return [count for option in options for count in full_time(left[1:], option)]

    fewest, made = min(full_time(duties, [])), make_rosters(duties, agreement)
    part_time = sum(roster.part_time for roster in made.rosters)
    assert check_rosters(made.rosters, duties, agreement) == []
    assert made.crews_lower_bound <= fewest + part_time == len(made.rosters)
    if rotating:
        turning = agreement.changed({"roster": {"rotating": True}})
        made = make_rosters(duties, turning)
        assert check_rosters(made.rosters, duties, turning) == []
        assert made.crews_lower_bound <= len(made.rosters)


def test_the_bound_counts_only_the_part_time_crews_that_work():
    """Each depot may have two, for three duties a week each. North's 15 duties leave 9, for two
    full-time crews. South's one duty needs one crew of either kind."""
    north = [duty(day, start) for day in range(5) for start in (6, 7, 8)]
    duties = [*(replace(one, depot="North") for one in north), replace(duty(0, 9), depot="South")]
    made = make_rosters(duties, rules(roster={"part_time_crews": 2}))
    part_time = [roster.duties[0].depot for roster in made.rosters if roster.part_time]
    assert part_time == ["North", "North", "South"]
    assert made.crews_lower_bound == len(made.rosters) == 2 + 3
    assert len(make_rosters(duties).rosters) == 4  # so it is no bound without part-time crews


def test_the_bound_sees_that_one_long_duty_costs_a_crew_a_day():
    """Counting hours gives 15 crews. But 35 duties fit only four to a week, and 35 five."""
    duties = [duty(day, 6 + n / 10, 8.1 if n % 2 else 8) for day in range(7) for n in range(10)]
    made = make_rosters(duties, rules(roster={"max_working_days": 5, "max_weekly_hours": 40}))
    assert len(made.rosters) == made.crews_lower_bound == 16


def test_rules_across_the_rows_of_a_rotation():
    def across(first, second, **roster):
        rows = [Roster("a", first, followed_by="b"), Roster("b", second, followed_by="a")]
        found = check_rosters(rows, first + second, rules(roster=roster))
        return [(breach.roster_id, breach.rule, breach.size) for breach in found]

    assert across((duty(2, 17), duty(6, 17)), (duty(0, 11),)) == [("a", "min_rest", 30)]
    ending, beginning = (tuple(duty(d, 6) for d in days) for days in ((0, 3, 4, 5, 6), (0, 1, 2)))
    beginning = tuple(replace(worked, duty_id="other") for worked in beginning)
    assert across(ending, beginning) == [("a", "max_days_in_a_row", 1)]
    assert across(ending, beginning, max_days_in_a_row=7) == []
    away = (replace(duty(3, 6), depot="North"),)
    assert [rule for _, rule, _ in across((duty(2, 6),), away)] == ["same_depot"] * 2
    assert across((duty(2, 6),), away, same_depot=False) == []
    rows = [Roster("a", (duty(2, 6),), followed_by="b"), Roster("b", (duty(3, 6),), True)]
    found = check_rosters(rows, [duty(2, 6), duty(3, 6)], rules())
    assert {breach.rule for breach in found} == {"rotation", "part_time_crews"}


def test_each_depot_has_one_rotation_whose_free_sundays_are_spread_out():
    duties = [
        replace(duty(day, start, name=depot), depot=depot)
        for depot in ("North", "South")
        for day in range(7)
        for start in (5, 6, 7, 8, 12, 13, 14, 15)
    ]
    made = make_rosters(duties, rules(roster={"rotating": True, "max_working_days": 5}))
    assert len(made.rosters) == made.crews_lower_bound == 24
    for rows in (made.rosters[:12], made.rosters[12:]):
        assert [row.followed_by for row in rows] == [row.id for row in (*rows[1:], rows[0])]
        assert len({worked.depot for roster in rows for worked in roster.duties}) == 1
        free = [at for at, row in enumerate(rows * 2) if row.duties[-1].date.weekday() < 6]
        assert max(later - at for at, later in pairwise(free)) <= 5
    shared = make_rosters(duties, rules(roster={"same_depot": False, "max_working_days": 5}))
    assert len(shared.rosters) == 23


def test_a_duty_that_fits_no_week_is_refused():
    with pytest.raises(InputError, match="max_weekly_hours"):
        make_rosters([duty(0, 6)], rules(roster={"max_weekly_hours": 5}))
