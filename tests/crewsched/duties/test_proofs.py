"""No claim of the solver is false: its bounds, its stop reason, and that a trip is impossible."""

from itertools import product
from pathlib import Path
from random import Random

import pytest

from benchmarks.soak.bus_drawing import draw_bus_case
from benchmarks.soak.drawing import SCHEMA, draw_rules, keys
from benchmarks.soak.moves_trial import draw_moves_case
from benchmarks.soak.roster_trial import draw_roster_rules
from benchmarks.soak.trial import run_trial
from connectors import read_timetable
from crewsched import Rules, load_rules, solve
from crewsched.duties.tuning import WHOLE
from tests.builders import rules, timetable

FAULTS = Path(__file__).parents[2] / "faults"


def _solved(folder):
    travel = next((FAULTS / folder).glob("travel.csv"), None)
    table = read_timetable(FAULTS / folder / "trips.csv", travel_times=travel)
    return solve(table, load_rules(FAULTS / folder / "rules.toml"))


@pytest.mark.parametrize("first_seed", range(0, 150, 25))
def test_tiny_cases_end_at_their_optimum_and_prove_it(first_seed):
    verdicts = {s: run_trial(s, range(9), 300) for s in range(first_seed, first_seed + 25)}
    assert {seed: verdict for seed, verdict in verdicts.items() if verdict.false_claims} == {}
    assert {seed: verdict for seed, verdict in verdicts.items() if not verdict.at_optimum} == {}
    # Rates that are drawn a billion times apart can leave a gap in the last digits.
    assert sum(not verdict.proven for verdict in verdicts.values()) <= 2


@pytest.mark.parametrize("seed", range(50))
def test_a_larger_case_has_no_false_claim(seed):
    assert run_trial(seed, range(10, 25), most_chains=400).false_claims == []


def test_every_key_is_drawn():
    def draw_bus_rules(rng):
        return draw_bus_case(rng, range(2, 3))[1]

    def draw_moves(rng):
        return draw_moves_case(rng, range(2, 3))[1]

    draws = product((draw_rules, draw_roster_rules, draw_bus_rules, draw_moves), range(60))
    unset, drawn = Rules().model_dump(), [draw(Random(seed)).model_dump() for draw, seed in draws]

    def at(path, values):
        return at(path[1:], values[path[0]]) if path else values

    never = [key for key, _ in keys(SCHEMA) if all(at(key, one) == at(key, unset) for one in drawn)]
    assert never == []


@pytest.mark.parametrize(
    ("folder", "duties", "cost"),
    [("split-layer-false-unassigned", 1, 727.5), ("split-layer-false-optimal", 4, 30)],
)
def test_an_unpaid_break_may_be_longer_than_the_shortest_split(folder, duties, cost):
    result = _solved(folder)
    assert (result.kpis.duties, result.kpis.cost, result.stop_reason) == (duties, cost, "optimal")


def test_a_share_of_split_duties_costs_no_more_than_it_must():
    assert _solved("split-share-dear").kpis.cost == pytest.approx(49.18, abs=0.005)


def test_a_cap_leaves_no_trip_that_could_be_covered():
    assert _solved("coverable-left").kpis.unassigned == 14


def test_a_layover_does_not_count_one_duty_in_two_peaks():
    # With their layovers, the early trips keep two crews busy at 06:00 and still at 12:35.
    rows = ["06:00 07:00 A A"] * 2 + ["12:35 13:00 B B"]
    agreement = rules(duty={"min_layover_minutes": 340}, break_={"length_minutes": 0})
    result = solve(timetable(*rows), agreement)
    assert result.duties_lower_bound == result.kpis.duties == 3


def test_a_far_garage_does_not_keep_a_trip_out_of_the_middle_of_a_duty():
    table = timetable("06:00 07:00 A B", "07:00 08:00 B A", "10:00 11:00 A A")
    result = solve(table, rules(travel={"garage_minutes": {"B": 350}}))
    assert (result.kpis.duties, result.kpis.unassigned) == (1, 0)


@pytest.mark.parametrize("seed", range(50, 70))
def test_the_way_of_a_large_problem_makes_no_false_claim(seed, monkeypatch):
    for name, value in (
        ("tuning.QUICK_SWEEP", 0),
        ("tuning.SHARED_LANES", 4),
        ("hybrid.stages.WHOLE", WHOLE._replace(exact_work=0)),
        ("hybrid.parts.TASKS_PER_SUBPROBLEM", 1),
        ("tuning.USUAL_SWEEP", 0),
        ("tuning.MOST_TASKS_ON_ONE_THREAD", (0, 0)),
        ("hybrid.parts.SUBPROBLEM_TASKS", (6,)),
        ("hybrid.parts.SUBPROBLEMS_IN_VAIN", 20),
        ("hybrid.subproblems.ENDING_TASKS", (7, 4)),
        ("tuning.SMALLEST_SWEEP_REBUILT", 0),
    ):
        monkeypatch.setattr(f"crewsched.duties.{name}", value)
    assert run_trial(seed, range(10, 25), most_chains=400).false_claims == []
