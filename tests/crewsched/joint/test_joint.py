"""Blocks and duties together, against trying every blocking."""

from dataclasses import replace
from itertools import product
from random import Random

import pytest

from benchmarks.soak.bus_drawing import draw_bus_case
from benchmarks.soak.bus_exact import every_plan
from benchmarks.soak.bus_trial import run_bus_trial
from connectors import read_timetable
from crewsched import Timetable, TravelTime, check, load_rules, solve
from crewsched.deadline import Deadline
from crewsched.duties.plan import cheapest, pack
from crewsched.joint.relaxation.variants import variants_of
from crewsched.network.vehicle_schedule import VehicleSchedule
from tests.builders import LINE_165, rules, timetable


def drawn_case(seed, max_changes):
    """Without chargers. A limit on changes is counted only where there is no depot."""
    rng = Random(20_000 + seed)
    while True:
        table, drawn = draw_bus_case(rng, range(3, 5))
        if max_changes is None and not drawn.charger:
            return table, drawn
        if max_changes is not None and not drawn.depot:
            return table, drawn.changed({"vehicle": {"max_changes": max_changes}})


@pytest.mark.parametrize(("seed", "max_changes"), [*enumerate([None] * 40 + [0, 1] * 8)])
def test_the_relaxation_holds_every_duty_of_any_blocks_at_no_more_cost(seed, max_changes):
    case = drawn_case(seed, max_changes)
    columns = {id(c): c for plan in every_plan(*case) for c in plan.columns}.values()
    variants = variants_of(
        VehicleSchedule(*case), Deadline(), counts_changes=max_changes is not None
    )
    for column in columns:
        ways = (
            [at for at, variant in enumerate(variants.listed) if variant.task[:2] == task[:2]]
            for task in column.tasks
        )
        cost = cheapest(variants.problem, pack(list(product(*ways))))[0].min()
        assert cost <= column.cost * (1 + 1e-9) + 1e-6, column.duty


def test_the_bound_knows_what_the_fewest_buses_cost_the_crews():
    # Two crews with a bus each would spare the deadhead and the wait.
    table = timetable("06:00 07:00 A B", "09:00 10:00 A B", travel={"AB": 60})
    agreement = rules("pay", pay={"guaranteed_minutes": 0})
    result = solve(table, agreement, blocks="joint")
    assert solve(table, agreement).kpis.cost == result.kpis.cost - 1
    assert (result.kpis.vehicles, result.stop_reason) == (1, "optimal")


@pytest.mark.parametrize(("max_changes", "duties"), [(1, 2), (0, 3)])
def test_the_bound_counts_a_crews_changes_of_bus(max_changes, duties):
    # No bus can run both morning trips, but a crew can walk from one to the other.
    ways = [TravelTime("B", "C", 5 * 60, "crew"), TravelTime("B", "C", 60 * 60, "bus")]
    trips = timetable("06:00 07:00 A B", "07:20 08:00 C B", "20:00 21:00 A B").trips
    table = Timetable(trips, (), {("B", "A"): 30 * 60}, ways)
    agreement = rules(vehicle={"max_changes": max_changes}, travel={"crew_travel": True})
    result = solve(table, agreement, blocks="joint")
    assert (result.kpis.duties, result.duties_lower_bound) == (duties, duties)


@pytest.mark.parametrize("seed", range(30))
def test_a_tiny_timetable_gets_the_best_of_all_blockings_and_no_false_claim(seed):
    verdict = run_bus_trial(seed, range(3, 5))
    assert (verdict.false_claims, verdict.at_optimum) == ([], True)


def test_a_cap_that_leaves_many_trips_is_kept():
    table = read_timetable(LINE_165)
    capped = load_rules("porto-alegre").changed({"duty": {"max_duties": 30}})
    result = solve(table, capped, blocks="joint", time_limit=3)
    assert 0 < result.kpis.duties <= 30
    assert check(result.schedule, table, capped) == []


def test_a_trip_moves_to_the_depot_from_which_a_crew_can_work_it():
    # The bus of E costs nothing, but from there t1 is 20 minutes of driving too long.
    table = timetable("06:00 08:00 A B", travel={"AE": 40, "BE": 10, "AW": 15, "BW": 15})
    types = [
        {"name": "dear", "buses": {"W": 1}, "cost_per_day": 9.0},
        {"name": "cheap", "buses": {"E": 1}},
    ]
    depots, duty = [{"name": "E"}, {"name": "W"}], {"max_driving_minutes": 150}
    agreement = rules(depot=depots, vehicle_type=types, duty=duty)
    [left] = solve(table, agreement, blocks="build").schedule.unassigned
    assert "with the empty running that its block gives it" in left.reason
    result = solve(table, agreement, blocks="joint")
    assert (result.kpis.unassigned, result.schedule.blocks[0].depot) == (0, "W")


def test_a_trip_that_the_chaining_left_out_is_picked_up():
    # The one bus can run t1 or t2. The chaining takes the cheaper, for which there is no crew.
    table = timetable("06:00 09:00 A A", "06:30 07:30 B B", travel={"AG": 5, "BG": 20})
    agreement = rules(depot=[{"name": "G", "buses": 1}], duty={"max_driving_minutes": 150})
    assert solve(table, agreement, blocks="build").kpis.unassigned == 2
    [duty] = solve(table, agreement, blocks="joint").schedule.duties
    assert duty.trip_ids == ("t2",)


SOURCE = timetable("06:00 07:00 A B 1 x", "07:10 08:00 A B 1 x", travel={"AB": 30})


def test_it_keeps_a_connection_that_only_the_source_can_vouch_for():
    buses = {mode: solve(SOURCE, blocks=mode).kpis.vehicles for mode in ("build", "feed", "joint")}
    assert buses == {"build": 2, "feed": 1, "joint": 1}


def test_it_does_not_keep_the_sources_blocks_where_they_lack_recovery():
    agreement = rules(recovery={"minutes": 5})
    assert solve(SOURCE, agreement, blocks="feed").kpis.vehicles == 1
    assert solve(SOURCE, agreement, blocks="joint").kpis.vehicles == 2


def test_line_165_has_its_fewest_duties_with_its_fewest_buses_and_keeps_them():
    table, thesis = read_timetable(LINE_165), load_rules("porto-alegre")
    first = solve(table, thesis, blocks="joint")
    assert (first.kpis.duties, first.kpis.vehicles) == (39, 19)
    assert (first.duties_lower_bound, first.vehicles_lower_bound) == (39, 19)
    renamed = table.with_trips(replace(trip, id=f"new {trip.id}") for trip in table.trips)
    again = solve(renamed, thesis, blocks="joint", seed=1, previous=first.schedule)
    assert [[f"new {own}" for own in block.trip_ids] for block in first.schedule.blocks] == [
        list(block.trip_ids) for block in again.schedule.blocks
    ]


@pytest.mark.parametrize(("per_day", "buses", "other"), [(10.0, 1, 2), (0.5, 2, 1)])
def test_a_bus_is_bought_if_it_saves_more_empty_running_than_it_costs(per_day, buses, other):
    table = timetable("06:00 07:00 A B", "08:00 09:00 A B", travel={"AB": 60})
    agreement = rules("pay", vehicle={"cost_per_day": per_day, "cost_per_empty_hour": 12.0})
    result = solve(table, agreement, blocks="joint")
    # One bus: 12 of empty running and one duty of 7.5. Two: no empty running, and two duties.
    total = {1: per_day + 12 + 7.5, 2: 2 * per_day + 15}
    assert (result.kpis.vehicles, result.kpis.cost + result.kpis.bus_cost) == (buses, total[buses])
    rivals = {own.kpis.vehicles: own.kpis.cost + own.kpis.bus_cost for own in result.alternatives}
    assert rivals[other] == total[other]
