"""Types of bus, their ranges and numbers, and recovery."""

from dataclasses import replace

import pytest

from crewsched import Block, InputError, Timetable, Trip, check, lay_out_all, solve
from crewsched.text import HOUR
from crewsched.vehicles.blocks import BlockRequest, make_blocks
from tests.builders import rules, timetable

YARD = {"depot": [{"name": "Yard"}], "travel": {"garage_minutes": {"A": 10}}}
HOURLY = timetable(*(f"{hour:02}:00 {hour:02}:50 A A" for hour in range(6, 14)))
TWO_LINES = timetable("06:00 07:00 A A 1 x", "07:10 08:00 A A 2 x", "06:30 07:30 A A 1 y")


def runs(result):
    return sorted((block.vehicle_type, *block.trip_ids) for block in result.schedule.blocks)


@pytest.mark.parametrize("mode", ["build", "joint", "feed"])
def test_each_trip_gets_the_cheapest_type_that_may_run_it(mode):
    types = [
        {"name": "mini", "lines": ["1"], "cost_per_day": 1.0},
        {"name": "big", "cost_per_day": 3.0},
    ]
    result = solve(TWO_LINES, rules(vehicle_type=types), blocks=mode)
    assert runs(result) == [("big", "t1", "t2"), ("mini", "t3")]
    assert (result.kpis.vehicles, result.kpis.bus_cost) == (2, 4)


@pytest.mark.parametrize("mode", ["build", "joint", "feed"])
@pytest.mark.parametrize(
    ("tables", "left", "reason"),
    [
        ({"vehicle_type": [{"name": "a", "buses": 1}]}, "t3", "Raise vehicle_type.buses"),
        (YARD | {"depot": [{"name": "Yard", "buses": 1}]}, "t3", "Raise depot.buses"),
        ({"vehicle_type": [{"name": "a", "except_trips": ["t3"]}]}, "t3", "No vehicle type may"),
    ],
)
def test_a_trip_with_no_bus_is_unassigned_with_its_reason(mode, tables, left, reason):
    result = solve(TWO_LINES, rules(**tables), blocks=mode)
    [own] = result.schedule.unassigned
    assert (own.trip_id, result.kpis.vehicles) == (left, 1)
    assert reason in own.reason


@pytest.mark.parametrize("mode", ["build", "joint"])
@pytest.mark.parametrize("limit", [{"range_minutes": 250}, {"range_km": 75.0}])
def test_a_battery_bus_recharges_while_another_runs(mode, limit):
    # Four trips are 250 minutes out and, at 20 km/h, 73.3 km.
    agreement = rules(**YARD, vehicle_type=[{"name": "e", "recharge_minutes": 90} | limit])
    result = solve(HOURLY, agreement, blocks=mode)
    assert (result.kpis.vehicles, result.kpis.unassigned) == (2, 0)
    whole_day = (Block("b", tuple(trip.id for trip in HOURLY.trips)),)
    schedule = lay_out_all({t.id: [t.id] for t in HOURLY.trips}, HOURLY, agreement, whole_day)
    assert [breach.rule for breach in check(schedule, HOURLY, agreement)] == ["range"]


@pytest.mark.parametrize("mode", ["build", "joint"])
def test_two_depots_share_the_trips_that_neither_bus_has_the_range_for(mode):
    rows = "08:25 09:55 B A", "10:00 11:00 A B", "11:15 12:30 A B", "11:20 11:50 B A"
    table = timetable(*rows, travel={"AB": 25, "AG": 25, "AH": 35, "BG": 15, "BH": 25})
    types = [{"name": "e", "buses": 1, "range_minutes": 240}]
    result = solve(
        table, rules(depot=[{"name": "G"}, {"name": "H"}], vehicle_type=types), blocks=mode
    )
    assert (result.kpis.unassigned, result.kpis.vehicles) == (0, 2)


@pytest.mark.parametrize("mode", ["build", "joint"])
def test_range_is_named_where_it_binds_and_a_small_fleet_only_where_that_is_proven(mode):
    def reasons(table, **keys):
        agreement = rules(**YARD, vehicle_type=[{"name": "e", "buses": 1} | keys])
        return {left.reason for left in solve(table, agreement, blocks=mode).schedule.unassigned}

    [by_range] = reasons(HOURLY, range_minutes=250, recharge_minutes=90)
    [by_size] = reasons(TWO_LINES, range_minutes=250)
    assert ("range" in by_range, "too small" in by_range) == (True, False)
    assert ("range" in by_size, "too small" in by_size) == (False, True)


@pytest.mark.parametrize(("source", "breaches"), [("", [("deadhead", 58)]), ("1 x", [])])
def test_a_move_with_too_little_time_is_a_breach_unless_the_source_makes_it(source, breaches):
    table = timetable(f"06:00 07:00 A B {source}", f"07:02 08:00 A B {source}", travel={"AB": 60})
    schedule = lay_out_all({"d": ["t1", "t2"]}, table, rules(), (Block("b", ("t1", "t2")),))
    assert [(breach.rule, breach.size) for breach in check(schedule, table, rules())] == breaches


def test_a_trip_beyond_any_range_says_so():
    table = Timetable([Trip("far", 6 * HOUR, 8 * HOUR, "A", "A", km=120.0)])
    agreement = rules(**YARD, vehicle_type=[{"name": "e", "range_km": 100.0}])
    [left] = solve(table, agreement, blocks="build").schedule.unassigned
    assert "126.7 km, where range_km is 100" in left.reason


def test_vehicle_types_need_blocks():
    with pytest.raises(InputError, match="Add --blocks build"):
        solve(HOURLY, rules(vehicle_type=[{"name": "a"}]))


@pytest.mark.parametrize("mode", ["free", "build", "joint"])
@pytest.mark.parametrize(
    ("recovery", "buses"),
    [
        ({"minutes": 5, "share": 0.1}, 1),
        ({"minutes": 5, "share": 0.11}, 2),
        ({"cases": [{"terminals": ["a"], "start": "12:50", "minutes": 11}]}, 2),
        ({"cases": [{"terminals": ["a"], "start": "12:51", "minutes": 11}]}, 1),
        ({"minutes": 11, "cases": [{"lines": [""], "minutes": 10}]}, 1),
    ],
)
def test_a_bus_has_its_recovery_after_each_trip(mode, recovery, buses):
    agreement = rules(recovery=recovery, break_={"length_minutes": 0})
    result = solve(HOURLY, agreement, blocks=mode)
    assert min(result.kpis.vehicles, 2) == result.vehicles_lower_bound == buses


def test_the_checker_asks_recovery_of_every_block_but_the_sources_own():
    agreement = rules(recovery={"minutes": 15})
    schedule = solve(TWO_LINES, agreement, blocks="feed").schedule
    ours = tuple(replace(block, id=f"our {block.id}") for block in schedule.blocks)
    [breach] = check(replace(schedule, blocks=ours), TWO_LINES, agreement)
    assert (breach.rule, breach.size) == ("recovery", 5)


def test_a_preference_evens_out_the_layovers():
    table = timetable("06:00 07:00 A B", "06:30 07:06 A B", "07:06 08:00 B A", "07:12 08:00 B A")
    wish = rules(preference={"per_tight_layover": 10.0})
    assert [own.trip_ids for own in make_blocks(table, wish, BlockRequest("build"))] == [
        ("t1", "t3"),
        ("t2", "t4"),
    ]
    result = solve(table, wish)
    assert [duty.trip_ids for duty in result.schedule.duties] == [("t1", "t3"), ("t2", "t4")]
    assert result.kpis.cost - solve(table, rules()).kpis.cost == pytest.approx(2 * 10 * 0.4**2)


def test_built_blocks_keep_last_weeks_links_and_ids():
    table = timetable("06:00 07:00 A B", "06:30 07:06 A B", "07:10 08:00 B A", "07:12 08:00 B A")
    crossed = (Block("north", ("t1", "t4")), Block("south", ("t2", "t3")))
    earlier = lay_out_all({own.id: own.trip_ids for own in crossed}, table, rules(), crossed)
    assert make_blocks(table, rules(), BlockRequest("build")) != crossed
    assert solve(table, rules(), blocks="build", previous=earlier).schedule.blocks == crossed


def test_a_large_pool_shares_its_buses_among_its_lines(monkeypatch):
    monkeypatch.setattr("crewsched.vehicles.flow.MOST_ARCS", 3)
    table = timetable("06:00 07:00 A B 1", "07:00 08:00 B C 2", "08:00 09:00 C A 3")
    assert len(make_blocks(table, rules(), BlockRequest("build"))) == 1
