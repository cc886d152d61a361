import re
from dataclasses import replace

import pytest

from connectors import read_timetable
from crewsched import InputError, Standing, check, load_rules, solve
from crewsched.solve import finish
from tests.builders import LINE_165, rules, timetable

TABLE, RULES = read_timetable(LINE_165), load_rules("porto-alegre")


def held(result):
    return sorted(" ".join(duty.trip_ids) for duty in result.schedule.duties)


@pytest.mark.parametrize("seed", range(3))
def test_line_165_needs_39_duties(seed):
    result = solve(TABLE, RULES, seed=seed)
    assert result.kpis.duties == result.duties_lower_bound == 39
    assert 29_124 <= result.cost_lower_bound <= result.kpis.cost <= 29_134
    assert (result.stop_reason == "optimal") == (result.cost_lower_bound == result.kpis.cost)
    assert result.history[0].stage == "evolution"


def test_a_seed_repeats_whatever_the_trips_and_terminals_are_called():
    stop = {"B": "9", "C": "4"}
    renamed = TABLE.with_trips(
        replace(t, id=f"x{t.id[::-1]}", origin=stop[t.origin], destination=stop[t.destination])
        for t in TABLE.trips
    )
    one, again, other = solve(TABLE, RULES), solve(TABLE, RULES), solve(renamed, RULES)
    assert one.schedule == again.schedule
    assert [[e.start_s for e in duty.events] for duty in one.schedule.duties] == [
        [e.start_s for e in duty.events] for duty in other.schedule.duties
    ]


def test_a_time_limit_leaves_a_legal_schedule_and_true_bounds():
    result = solve(TABLE, RULES, time_limit=0.005)
    assert result.stop_reason == "time_limit"
    assert check(result.schedule, TABLE, RULES) == []
    assert result.kpis.unassigned == 0
    assert 30 <= result.duties_lower_bound <= 39
    assert result.cost_lower_bound <= 29_130


def test_a_watcher_sees_the_schedule_and_its_bounds_close_in():
    seen = []
    result = solve(TABLE, RULES, watch=seen.append)
    assert held(result) == held(solve(TABLE, RULES))
    ranks = [(own.unassigned, own.duties, own.cost) for own in seen]
    assert ranks == sorted(ranks, reverse=True)
    assert ranks[0] > ranks[-1] == (0, result.kpis.duties, result.kpis.cost)
    assert all(own.duties_lower_bound <= 39 for own in seen)
    assert all(own.cost_lower_bound <= result.kpis.cost for own in seen)
    assert re.fullmatch(
        r"39 duties, cost 29,1\d\d.00, bound 29,1\d\d.00, gap 0.0\d%", str(seen[-1])
    )


def test_a_bound_that_is_a_mere_count_shows_no_gap():
    assert str(Standing(1.0, 0, 212, 45_000, 42, 2_500)) == "212 duties, cost 45,000.00"
    assert str(Standing(9.0, 0, 60, 200, 42, 180)).endswith("bound 180.00, gap 10.00%")


@pytest.mark.parametrize("blocks", ["free", "build", "joint"])
@pytest.mark.parametrize("is_weekly", [False, True])
def test_a_search_that_was_stopped_is_not_lost(blocks, is_weekly):
    table, agreement = TABLE.with_trips(TABLE.trips[::5]), load_rules("clt")
    last_week = solve(TABLE.with_trips(table.trips[:8]), agreement, blocks=blocks, effort=0.01)
    options = {"blocks": blocks, "previous": last_week.schedule if is_weekly else None}
    stopped = solve(table, agreement, effort=0.01, **options)
    no_time = {"time_limit": 1e-6, "keep": {}, "keep_blocks": ()}
    kpis = finish(stopped.schedule, table, agreement, **no_time, **options).kpis
    assert kpis.unassigned == stopped.kpis.unassigned
    assert kpis.cost <= stopped.kpis.cost


def test_among_equals_the_load_is_even():
    # Two crews start together and end together, so who takes the middle trips costs nothing.
    rows = (
        ["06:00 06:30 A A"] * 2 + ["06:40 07:10 A A", "07:20 07:50 A A"] + ["08:00 08:30 A A"] * 2
    )
    for seed in range(4):
        duties = solve(timetable(*rows), seed=seed).schedule.duties
        assert [len(duty.trip_ids) for duty in duties] == [3, 3]


def test_among_equals_the_break_is_near_the_middle():
    # Each duty has two of the 60-minute trips. Pairing 07:00 with 08:00 would put a break at 09:00.
    ends = ["06:00 07:00 A A"] * 2 + ["11:00 12:00 A A"] * 2
    table = timetable(
        *ends, "07:00 08:00 A A", "08:00 09:00 A A", "09:00 10:00 A A", "10:00 11:00 A A"
    )
    for seed in range(4):
        for duty in solve(table, seed=seed).schedule.duties:
            [rest] = [event for event in duty.events if event.kind == "break"]
            assert abs(rest.start_s + 900 - 9 * 3600) <= 900


@pytest.mark.parametrize(
    ("rows", "agreement", "advice"),
    [
        (["06:00 13:00 A B"], rules(), "Raise duty.max_spread_minutes"),
        (["06:00 08:00 A B"], rules(duty={"max_driving_minutes": 90}), "duty.max_driving_minutes"),
        (["06:00 07:00 A B"], RULES, "none makes a legal duty.*allow deadheads"),
        (["06:00 07:00 A B"], rules(duty={"min_spread_minutes": 200}), "min_spread_minutes"),
        (["06:00 07:00 A B"] * 2, rules(duty={"max_duties": 1}), "duty.max_duties"),
        (["06:00 07:00 A B"] * 2 + ["08:00 09:00 B A"], RULES, "needed elsewhere"),
    ],
)
@pytest.mark.parametrize("solver", ["hybrid", "ace"])
def test_an_unassigned_trip_says_what_to_do(rows, agreement, advice, solver):
    [left] = solve(timetable(*rows), agreement, solver=solver).schedule.unassigned
    assert re.search(advice, left.reason)


def test_pay_prefers_two_short_duties_to_one_with_a_long_paid_wait():
    table = timetable("06:00 07:00 A A", "11:00 12:00 A A")
    assert held(solve(table, rules(pay={"guaranteed_minutes": 0}))) == ["t1 t2"]
    assert held(solve(table, rules("pay", pay={"guaranteed_minutes": 0}))) == ["t1", "t2"]


def test_a_small_change_keeps_most_duties():
    before = solve(TABLE, RULES).schedule
    moved = TABLE.with_trips(
        replace(trip, id=f"new{trip.id}", start_s=trip.start_s + shift, end_s=trip.end_s + shift)
        for trip in TABLE.trips
        for shift in [300 * (trip.id in ("40", "120", "230"))]
    )
    after = solve(moved, RULES, seed=5, previous=before)

    def slots(schedule):
        return {
            tuple((e.start_s, e.end_s, e.origin) for e in duty.events if e.kind == "trip")
            for duty in schedule.duties
        }

    assert after.kpis.duties <= solve(moved, RULES).kpis.duties
    assert len(slots(before) & slots(after.schedule)) >= 0.7 * len(before.duties)


@pytest.mark.parametrize(
    "bad", [{"solver": "best"}, {"seed": -1}, {"time_limit": 0}, {"effort": 0}]
)
def test_bad_arguments_are_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        solve(TABLE, **bad)


def test_a_pool_too_large_to_solve_whole_is_never_worse_than_its_lines(monkeypatch):
    monkeypatch.setattr("crewsched.duties.tuning.LARGEST_SWEEP", 0)
    trips = [replace(trip, line=str(int(trip.id) % 5)) for trip in TABLE.trips]
    pool = TABLE.with_trips([*trips, *(replace(t, id=f"x{t.id}", line="x") for t in trips[::2])])
    alone = [solve(pool.with_trips(t for t in pool.trips if t.line == line)) for line in "01234x"]
    together = solve(pool, effort=0.03)
    assert together.duties_lower_bound <= together.kpis.duties < sum(r.kpis.duties for r in alone)
    assert "parts" in {moment.stage for moment in together.history}


def test_threads_do_not_change_the_answer(monkeypatch):
    line = read_timetable(LINE_165)
    morning, clt = line.with_trips(line.trips[:160]), load_rules("clt")
    monkeypatch.setattr("crewsched.duties.tuning.MOST_TASKS_ON_ONE_THREAD", (0, 0))
    results = []
    for cores in (1, 2):
        monkeypatch.setattr("crewsched.compiled.threads.usable_cores", lambda cores=cores: cores)
        results.append(solve(morning, clt, effort=0.1))
    assert results[0].schedule == results[1].schedule
    assert results[0].cost_lower_bound == results[1].cost_lower_bound
