"""Every bus pulls out and pulls in with a crew, and every crew begins and ends at its depot."""

import warnings
from dataclasses import replace
from pathlib import Path

import pytest

from connectors import read_timetable
from crewsched import (
    Call,
    InputError,
    Place,
    Timetable,
    TravelTime,
    Trip,
    check,
    lay_out_all,
    load_rules,
    solve,
)
from crewsched.text import HOUR, clock
from tests.builders import rules, timetable

FAULTS = Path(__file__).parents[2] / "faults"
DEPOT = {"depot": [{"name": "Yard"}]}


def fault(folder, changes=None, **options):
    with warnings.catch_warnings(action="ignore"):
        travel = next((FAULTS / folder).glob("travel.csv"), None)
        table = read_timetable(FAULTS / folder / "trips.csv", travel_times=travel)
    return solve(
        table, load_rules(FAULTS / folder / "rules.toml").changed(changes or {}), **options
    )


def story(duty):
    shown = (event for event in duty.events if event.kind not in ("idle", "break"))
    return [f"{clock(event.start_s)} {event.kind} {event.destination}" for event in shown]


def test_a_crew_brings_its_bus_out_and_takes_it_in():
    result = fault("no-pull-in-out", DEPOT, blocks="feed")
    assert result.kpis.duties == 2
    assert story(result.schedule.duties[0]) == [
        "05:10 sign_on Yard",
        "05:40 pull_out A",
        "06:00 trip B",
        "07:00 pull_in Yard",
        "07:20 sign_off Yard",
    ]


def test_garage_runs_count_as_driving():
    near = {"travel": {"garage_minutes": {"B": 40}}}
    assert fault("garage-run-not-driving").kpis.duties == 1
    result = fault("garage-run-not-driving", DEPOT | near)
    assert (result.kpis.duties, result.kpis.deadhead_minutes) == (2, 160)


@pytest.mark.parametrize("mode", ["free", "build"])
def test_a_bus_does_not_stand_all_day(mode):
    result = fault("bus-left-standing", DEPOT, blocks=mode)
    assert result.kpis.vehicles == 1
    assert [story(duty)[3] for duty in result.schedule.duties] == [
        "07:00 pull_in Yard",
        "18:00 pull_in Yard",
    ]


def test_a_split_is_spent_at_the_depot():
    long_days = {"duty": {"max_spread_minutes": 900}, "split": {"min_gap_minutes": 180}}
    [duty] = fault("bus-left-standing", DEPOT | long_days).schedule.duties
    [split] = [event for event in duty.events if not event.paid]
    assert (clock(split.start_s), clock(split.end_s), split.origin) == ("07:40", "16:20", "Yard")


def test_a_bus_is_not_counted_in_two_places():
    result = fault("free-bus-teleports")
    assert (result.kpis.vehicles, result.vehicles_lower_bound) == (2, 2)


def test_a_missing_travel_time_is_asked_for():
    [left] = fault("feed-gap-is-driving", blocks="feed").schedule.unassigned
    assert "from B to C" in left.reason


LONG_LOOP = Timetable(
    [Trip("loop", 6 * HOUR, 13 * HOUR, "A", "A", calls=(Call(Place("M", "Market"), 9 * HOUR),))],
    travel_times={("A", "Yard"): 600, ("M", "Yard"): 1200, ("M", "A"): 900},
)
RELIEFS = {"mid_trip_reliefs": True, "relief_points": ["market"]}
SHORT = {"sign_on_minutes": 0, "sign_off_minutes": 0, "max_spread_minutes": 300}


def relieved(**tables):
    return rules(
        break_={"length_minutes": 0}, **{"duty": SHORT, "vehicle": RELIEFS} | DEPOT | tables
    )


def test_a_trip_too_long_for_one_crew_names_stops_that_would_serve():
    [left] = solve(LONG_LOOP, rules()).schedule.unassigned
    assert "such as M (Market) at 09:00" in left.reason


@pytest.mark.parametrize("mode", ["free", "build"])
def test_a_crew_travels_to_relieve_another_in_the_middle_of_a_trip(mode):
    result = solve(LONG_LOOP, relieved(), blocks=mode)
    first, second = map(story, result.schedule.duties)
    assert first[1:4] == ["05:50 pull_out A", "06:00 trip M", "09:00 travel Yard"]
    assert second[1:4] == ["08:40 travel M", "09:00 trip A", "13:00 pull_in Yard"]
    assert (result.kpis.vehicles, result.kpis.unassigned) == (1, 0)


def test_a_crew_that_signs_on_at_its_relief_finishes_there():
    agreement = relieved(duty=SHORT | {"sign_on_at_reliefs": True})
    second = story(solve(LONG_LOOP, agreement, blocks="build").schedule.duties[1])
    assert (second[0], second[-2:]) == ("09:00 sign_on M", ["13:10 travel M", "13:30 sign_off M"])


def test_a_part_with_no_crew_is_listed_and_checked():
    agreement = relieved(duty=SHORT | {"max_spread_minutes": 220})
    result = solve(LONG_LOOP, agreement)
    assert [left.part for left in result.schedule.unassigned] == [(9 * HOUR, 13 * HOUR)]
    [breach] = check(replace(result.schedule, unassigned=()), LONG_LOOP, agreement)
    assert breach.message == "The 06:00 from A, between 09:00 and 13:00, is in no duty."


@pytest.mark.parametrize("kind", ["pull_out", "pull_in", "travel"])
def test_the_checker_sees_a_jump(kind):
    schedule = solve(LONG_LOOP, relieved(), blocks="build").schedule

    def standing_still(duty):
        still = (replace(e, kind="idle") if e.kind == kind else e for e in duty.events)
        return replace(duty, events=tuple(still))

    duties = tuple(map(standing_still, schedule.duties))
    found = check(replace(schedule, duties=duties), LONG_LOOP, relieved())
    assert {breach.rule for breach in found} == {kind}


TWO_LINES = Timetable(
    timetable(*["06:00 07:00 A A 1"] * 2, "07:30 08:00 A A 2").trips,
    travel_times={("A", "Near"): 300, ("A", "Far"): 1800},
)


def two_depots(**near):
    return rules(depot=[{"name": "Near", **near}, {"name": "Far"}])


@pytest.mark.parametrize(
    ("mode", "near", "homes"),
    [
        ("free", {}, ["Near", "Near"]),
        ("free", {"lines": ["2"]}, ["Far", "Far", "Near"]),
        ("free", {"buses": 1}, ["Far", "Far", "Near"]),
        ("build", {"buses": 1}, ["Far", "Near"]),
        ("feed", {"lines": ["2"]}, ["Far", "Far"]),
    ],
)
def test_buses_come_from_the_nearest_depot_that_may_send_them(mode, near, homes):
    duties = solve(TWO_LINES, two_depots(**near), blocks=mode).schedule.duties
    assert sorted(duty.events[0].origin for duty in duties) == homes
    assert all(duty.events[0].origin == duty.events[-1].origin for duty in duties)


def test_a_crew_works_its_own_depots_buses():
    agreement = two_depots(lines=["2"])
    schedule = lay_out_all({"a": ["t1", "t3"], "b": ["t2"]}, TWO_LINES, agreement)
    assert [breach.rule for breach in check(schedule, TWO_LINES, agreement)] == ["depot"]


@pytest.mark.parametrize(
    ("depot", "mode", "message"),
    [
        ({"name": "Near", "buses": 1}, "free", "needs 2 buses, and holds 1"),
        ({"name": "Near", "lines": ["1"]}, "build", "No depot may serve line 2"),
        ({"name": "Yard", "place": "AA"}, "free", "no stop is called 'AA'. Choose from: A"),
        ({"name": "Yard", "latitude": 1.0, "longitude": 1.0}, "build", "no travel time between"),
    ],
)
def test_a_depot_that_cannot_work_is_refused(depot, mode, message):
    with pytest.raises(InputError, match=message):
        solve(TWO_LINES, rules(depot=[depot]), blocks=mode)


def test_travel_times_vary_through_the_day():
    times = [TravelTime("Yard", "A", 600), TravelTime("Yard", "A", 1500, from_s=7 * HOUR)]
    table = Timetable(timetable("06:00 08:00 A A").trips, special_times=times)
    [duty] = solve(table, rules(**DEPOT)).schedule.duties
    assert [duty.seconds_in("pull_out"), duty.seconds_in("pull_in")] == [600, 1500]


@pytest.mark.parametrize("mode", ["free", "build"])
def test_two_stops_at_the_depots_gates_are_no_jump_apart(mode):
    times = {("A", "Yard"): 0, ("B", "Yard"): 0, ("A", "B"): 300}
    table = Timetable(timetable("06:00 07:00 A A", "07:00 08:00 B B").trips, travel_times=times)
    kpis = solve(table, rules(**DEPOT), blocks=mode).kpis
    assert (kpis.duties, kpis.vehicles, kpis.deadhead_minutes) == (1, 1, 0)
