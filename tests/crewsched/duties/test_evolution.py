import numpy as np
import pytest

from connectors import read_timetable
from crewsched import AceParameters, check, load_rules, solve
from crewsched.duties.building import build_problem
from crewsched.duties.evolution.cost import weigh
from crewsched.duties.evolution.selection import pick_best, pick_by_roulette
from crewsched.network.vehicle_schedule import VehicleSchedule
from tests.builders import LINE_165

TABLE, RULES = read_timetable(LINE_165), load_rules("porto-alegre")


def ace(seed=1, time_limit=None, **parameters):
    chosen = AceParameters(**parameters)
    return solve(TABLE, RULES, solver="ace", seed=seed, time_limit=time_limit, ace=chosen)


def test_it_keeps_its_feasible_schedules_and_its_history():
    result = ace()
    assert result.stop_reason == "feasible"
    assert len({alternative.schedule for alternative in result.alternatives}) == 4
    assert result.kpis.cost == min(alternative.kpis.cost for alternative in result.alternatives)
    assert result.duties_lower_bound == 39 < result.kpis.duties <= 48
    first, last = result.history[0], result.history[-1]
    assert first.goal_cost > 10 * first.current_cost
    assert last.current_cost > 5 * last.goal_cost


def test_the_cost_that_it_keeps_as_it_goes_is_the_cost_of_its_schedule():
    result = ace(n_feasible=12)
    complete = {round(moment.current_cost, 4) for moment in result.history if not moment.goal_cost}
    assert complete & {a.kpis.cost + a.kpis.peak_cost for a in result.alternatives}


def test_a_seed_repeats():
    one, again, other = (ace(seed, n_feasible=1).schedule for seed in (3, 3, 4))
    assert one == again != other


@pytest.mark.parametrize(
    ("limit", "reason"),
    [({"max_generations": 5}, "generations"), ({"time_limit": 0.01}, "time_limit")],
)
def test_cut_short_it_still_gives_legal_duties_and_says_why(limit, reason, endless_grace):
    result = ace(**limit)
    assert result.stop_reason == reason
    assert check(result.schedule, TABLE, RULES) == []
    assert result.kpis.unassigned == 0


def test_goal_cost_and_peak_term():
    _, costs = weigh(build_problem(VehicleSchedule(TABLE, RULES)), AceParameters())
    assert costs.peak.sum() == pytest.approx(16_860)
    assert costs.goal * 301 == pytest.approx(3.5 * (11_878 / 360) * (1.5 * 450 + 90))


def test_the_two_selections():
    fitness, rng = np.array([300.0, 100.0, 200.0]), np.random.default_rng(0)
    members = np.arange(3)
    pick_best.py_func(members, fitness, 2)
    assert list(members[:2]) == [1, 2]
    wins = np.zeros(3)
    for _ in range(20_000):
        pick_by_roulette.py_func(members, fitness, 1, 0.08, rng)
        wins[members[0]] += 1
    assert wins / wins.sum() == pytest.approx(np.array([16, 216, 116]) / 348, abs=0.01)
