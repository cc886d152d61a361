"""Blocks and duties together, against trying every blocking."""

from dataclasses import replace
from itertools import islice
from random import Random

import pytest

from benchmarks.soak.exact import Case
from benchmarks.soak.joint import blockings, every_optimum
from benchmarks.soak.trial import draw_case
from connectors import read_timetable
from crewsched import InputError, check, load_rules, solve
from crewsched.duties.plan import cheapest, pack
from crewsched.joint.relaxation import relax_blocks
from crewsched.network.vehicle_schedule import VehicleSchedule
from tests.builders import LINE_165, rules, timetable

COSTLESS = {"vehicle": {"cost_per_day": 0.0, "cost_per_empty_hour": 0.0}, "vehicle_type": []}


@pytest.mark.parametrize("seed", range(25))
def test_the_loose_problem_holds_every_duty_of_any_blocks_at_no_more_cost(seed):
    drawn, _ = draw_case(20_000 + seed, range(5, 8), most_chains=60)
    bare = VehicleSchedule(drawn.timetable, drawn.rules)
    loose, position = relax_blocks(bare), {task[:2]: at for at, task in enumerate(bare.tasks)}
    every = list(islice(blockings(drawn.timetable, drawn.rules), 500))
    for blocks in Random(seed).sample(every, min(5, len(every))):
        columns = Case(drawn.timetable, drawn.rules, blocks).columns
        duties = [[position[task[:2]] for task in column.tasks] for column in columns]
        for column, cost in zip(columns, cheapest(loose, pack(duties))[0], strict=True):
            assert cost <= column.cost * (1 + 1e-9) + 1e-6, column.duty


@pytest.mark.parametrize("seed", range(16))
def test_a_tiny_timetable_gets_the_best_of_all_blockings(seed):
    drawn, _ = draw_case(30_000 + seed, range(4, 6), most_chains=30)
    table = drawn.timetable
    agreement = drawn.rules.changed(COSTLESS | {"depot": drawn.rules.model_dump()["depot"][:1]})
    try:
        result = solve(table, agreement, blocks="joint")
    except InputError:
        assert not any(every_optimum(table, agreement))
        return
    assert check(result.schedule, table, agreement) == []
    if optima := list(every_optimum(table, agreement)):
        best, kpis = min(optima, key=lambda own: own.rank(agreement)), result.kpis
        left = len(result.schedule.unassigned)
        found = left, kpis.vehicles, kpis.duties * (agreement.objective == "duties"), kpis.cost
        assert found == pytest.approx(best.rank(agreement), rel=1e-6, abs=1e-3)
        assert result.cost_lower_bound <= best.crews.cost * (1 + 1e-6) + 1e-4
        assert all(
            own.crews.duties >= result.duties_lower_bound for own in optima if own.crews[0] <= left
        )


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
