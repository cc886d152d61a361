"""What holds for any small timetable under any rules."""

import pytest
from hypothesis import given, settings

from crewsched import AceParameters, check, solve
from tests.oracle import agreements, every_outcome, timetables


def assert_legal_and_complete(result, timetable, rules):
    for alternative in result.alternatives:
        assert check(alternative.schedule, timetable, rules) == []
    held = [trip for duty in result.schedule.duties for trip in duty.trip_ids]
    left = [trip.trip_id for trip in result.schedule.unassigned]
    assert sorted(held + left) == sorted(trip.id for trip in timetable.trips)


def best_of(outcomes, rules):
    def rank(key):
        return key[0], key[1] * (rules.objective == "duties"), outcomes[key]

    return min(outcomes, key=rank)


def assert_bounds_hold(result, outcomes, rules):
    assert result.duties_lower_bound <= min(d for u, d in outcomes if u <= result.kpis.unassigned)
    assert result.cost_lower_bound <= outcomes[best_of(outcomes, rules)] + 1e-3


@settings(max_examples=300)
@given(timetables(), agreements())
def test_hybrid_agrees_with_brute_force(timetable, rules):
    result, outcomes = solve(timetable, rules), every_outcome(timetable, rules)
    assert_legal_and_complete(result, timetable, rules)
    assert_bounds_hold(result, outcomes, rules)
    unassigned, duties = best_of(outcomes, rules)
    assert result.kpis.unassigned == unassigned
    assert result.kpis.cost == pytest.approx(outcomes[unassigned, duties], abs=1e-3)
    assert result.cost_lower_bound == pytest.approx(result.kpis.cost)
    assert result.stop_reason == "optimal"
    if rules.objective == "duties":
        assert result.kpis.duties == result.duties_lower_bound == duties


@settings(max_examples=100)
@given(timetables(), agreements())
def test_ace_is_legal_and_its_bounds_hold(timetable, rules):
    result = solve(timetable, rules, solver="ace", ace=AceParameters(max_generations=50))
    assert_legal_and_complete(result, timetable, rules)
    assert_bounds_hold(result, every_outcome(timetable, rules), rules)


@settings(max_examples=50)
@given(timetables(), agreements())
def test_a_search_with_no_time_is_legal_and_its_bounds_hold(timetable, rules):
    result = solve(timetable, rules, time_limit=1e-4)
    assert_legal_and_complete(result, timetable, rules)
    assert_bounds_hold(result, every_outcome(timetable, rules), rules)
