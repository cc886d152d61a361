"""Moving trips, on cases that a person can work out."""

from dataclasses import replace

import pytest

from benchmarks.soak.moves_trial import run_moves_trial
from connectors import read_timetable
from crewsched import InputError, Shift, check, lay_out_all, load_rules, measure, simulate, solve
from crewsched.deadline import Deadline
from crewsched.retiming.flow import ShiftingFlow
from tests.builders import LINE_165, rules, timetable

# The bus of t1 reaches B two minutes after t2 has left.
NEAR_MISS = ("06:00 07:02 A B", "07:00 08:00 B A")
FREE = {"max_minutes": 1, "first_and_last": True}


def solved(table, blocks="build", previous=None, vehicle=None, **keys):
    agreement = rules(retime=FREE | keys, vehicle=vehicle or {})
    result = solve(table, agreement, blocks=blocks, previous=previous)
    assert check(result.schedule, table, agreement) == []
    assert measure(result.schedule, table, agreement) == result.kpis
    return result


def moves(result):
    return [
        shift.seconds // 60 for shift in sorted(result.schedule.shifts, key=lambda s: s.trip_id)
    ]


@pytest.mark.parametrize("blocks", ["build", "joint"])
def test_two_minutes_save_a_bus_and_say_so(blocks):
    result = solved(timetable(*NEAR_MISS), blocks)
    assert (result.kpis.vehicles, result.vehicles_lower_bound, moves(result)) == (1, 1, [-1, 1])
    assert {(shift.group, shift.buses_saved) for shift in result.schedule.shifts} == {(1, 1)}
    assert result.stop_reason == "effort"
    assert simulate(result.schedule, timetable(*NEAR_MISS), rules(retime=FREE)).late_starts > 0


def test_as_few_trips_move_as_can_and_no_further():
    assert moves(solved(timetable(*NEAR_MISS), max_minutes=5)) in ([-2], [2])
    assert moves(solved(timetable("06:00 07:00 A B", "07:00 08:00 B A"), max_minutes=5)) == []


def test_short_moves_are_made_where_long_ones_run_out_of_time(monkeypatch):
    cheapest, widths = ShiftingFlow.cheapest, []

    def first_in_no_time(flow, price, buses, per_bus, deadline, *, whole):
        widths.append(flow._programme.width)
        deadline = deadline if widths[1:] else Deadline(0)
        return cheapest(flow, price, buses, per_bus, deadline, whole=whole)

    monkeypatch.setattr(ShiftingFlow, "cheapest", first_in_no_time)
    assert solved(timetable(*NEAR_MISS), max_minutes=9).kpis.vehicles == 1
    assert widths[1] < widths[0]


@pytest.mark.parametrize(
    "keys", [{"first_and_last": False}, {"start": "06:30"}, {"end": "06:30"}, {"lines": ["x"]}]
)
def test_a_trip_that_may_not_move_stays_and_the_bound_knows_it(keys):
    result = solved(timetable(*NEAR_MISS), **keys)
    assert (result.kpis.vehicles, result.vehicles_lower_bound, moves(result)) == (2, 2, [])


def test_a_timed_transfer_holds_a_trip_unless_it_is_allowed_to_move():
    table = timetable(*NEAR_MISS)
    table = table.with_trips(replace(trip, has_timed_transfer=True) for trip in table.trips)
    assert [moves(solved(table, timed_transfers=may)) for may in (False, True)] == [[], [-1, 1]]


@pytest.mark.parametrize(("per_trip", "buses"), [(40.0, 1), (60.0, 2)])
def test_moves_are_weighed_against_what_a_bus_costs(per_trip, buses):
    costs = {"cost_per_day": 100.0}
    assert (
        solved(timetable(*NEAR_MISS), vehicle=costs, cost_per_trip=per_trip).kpis.vehicles == buses
    )


# With signing, one crew would need a minute more than its 4 hours for both.
TOO_LONG = ("06:00 07:00 A B", "09:00 10:01 B A")
SHORT = {"max_spread_minutes": 240, "sign_on_minutes": 0, "sign_off_minutes": 0}


@pytest.mark.parametrize("blocks", ["build", "joint"])
def test_a_minute_saves_a_duty_and_next_week_keeps_it(blocks):
    table, agreement = timetable(*TOO_LONG), rules(retime=FREE, duty=SHORT)
    result = solve(table, agreement, blocks=blocks)
    [shift] = result.schedule.shifts
    assert (result.kpis.duties, result.duties_lower_bound) == (1, 1)
    assert (abs(shift.seconds), shift.group, shift.duties_saved) == (60, 1, 1)
    for seed in range(1, 4):
        again = solve(table, agreement, blocks=blocks, seed=seed, previous=result.schedule)
        assert again.schedule == result.schedule


@pytest.mark.parametrize(("per_trip", "moved"), [(0.0, [1, -1]), (0.9, [1, -1]), (1.1, [])])
def test_moves_are_weighed_against_the_wages_that_they_save(per_trip, moved):
    pay = {"hourly_rate": 60.0, "guaranteed_minutes": 0}
    agreement = rules("pay", retime=FREE | {"cost_per_trip": per_trip}, pay=pay)
    result = solve(timetable("06:00 07:00 A B", "07:05 08:00 B A"), agreement, blocks="build")
    assert moves(result) == moved
    assert [shift.wages_saved for shift in result.schedule.shifts] == [2.0] * len(moved)
    assert result.cost_lower_bound == pytest.approx(result.kpis.cost)


def test_the_trips_of_a_kept_duty_stay_though_a_move_would_save_wages():
    table = timetable("06:00 07:00 A B", "07:05 08:00 B A")
    agreement = rules("pay", retime=FREE, pay={"guaranteed_minutes": 0})
    assert moves(solve(table, agreement, blocks="build", keep={"K": ["t1", "t2"]})) == []


def test_a_move_by_hand_is_kept_next_week_unless_it_costs_a_bus():
    table = timetable("06:00 07:00 A B", "07:05 08:00 B A")
    by_hand = [Shift("t1", 60), Shift("t2", -60)]
    first = solve(table, rules(retime=FREE), blocks="build", keep_shifts=by_hand).schedule
    assert moves(solved(table, previous=first)) == [1, -1]
    slower = rules(retime=FREE, recovery={"minutes": 4})
    result = solve(table, slower, blocks="build", previous=first)
    assert (result.kpis.vehicles, len(result.schedule.shifts)) == (1, 1)


def test_next_week_keeps_the_same_moves():
    table = timetable(*NEAR_MISS)
    for trip, seconds in zip(table.trips, (-120, 120), strict=True):
        agreement = rules(retime=FREE | {"max_minutes": 2})
        first = solve(table, agreement, blocks="build", keep_shifts=[Shift(trip.id, seconds)])
        renamed = table.with_trips(replace(t, id=f"new {t.id}") for t in table.trips)
        assert moves(solved(renamed, previous=first.schedule, max_minutes=2)) == [seconds // 60]


@pytest.mark.parametrize(
    ("seconds", "keys", "rule"),
    [
        (120, {}, None),
        (180, {}, "retime_order"),
        (-240, {}, "retime_minutes"),
        (30, {}, "retime"),
        (60, {"max_minutes": 0}, "retime_minutes"),
        (60, {"first_and_last": False}, "retime"),
        (120, {"max_headway_change_minutes": 1}, "retime_headway"),
    ],
)
def test_the_judge_holds_moves_to_their_limits(seconds, keys, rule):
    table = timetable("06:00 07:00 A B", "06:02 07:02 A B")
    agreement, shifts = (
        rules(retime=FREE | {"max_minutes": 3} | keys),
        [Shift(table.trips[0].id, seconds)],
    )
    schedule = lay_out_all(
        {trip.id: [trip.id] for trip in table.trips}, table, agreement, (), shifts
    )
    assert [breach.rule for breach in check(schedule, table, agreement)] == [rule] * bool(rule)


def test_moves_need_blocks_of_our_own_and_kept_ones_must_be_legal():
    table = timetable(*NEAR_MISS)
    with pytest.raises(InputError, match="Add --blocks build or joint"):
        solve(table, rules(retime=FREE))
    with pytest.raises(InputError, match="the most is 1 min"):
        solve(
            table, rules(retime=FREE), blocks="build", keep_shifts=[Shift(table.trips[0].id, 120)]
        )


def test_six_trips_save_line_165_a_bus():
    agreement = load_rules("porto-alegre").changed({"retime": {"max_minutes": 2}})
    result = solve(read_timetable(LINE_165), agreement, blocks="build", effort=0.02)
    assert (result.kpis.vehicles, result.vehicles_lower_bound, len(moves(result))) == (18, 18, 6)


def test_no_trip_moves_for_a_bus_that_no_crew_could_drive():
    agreement = rules(retime=FREE, duty={"max_driving_minutes": 61})
    result = solve(timetable(*NEAR_MISS), agreement, blocks="joint")
    assert (result.kpis.unassigned, result.kpis.vehicles, moves(result)) == (1, 1, [])


def test_tiny_timetables_get_no_false_claim_and_mostly_the_best_moves_blocks_and_duties():
    verdicts = [run_moves_trial(seed, range(3, 4)) for seed in range(12)]
    assert [claim for verdict in verdicts for claim in verdict.false_claims] == []
    # It misses a move that pays only under other blocks, and saves those no bus.
    assert sum(verdict.at_optimum for verdict in verdicts) >= 11
