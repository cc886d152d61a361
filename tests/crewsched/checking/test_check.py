"""Each breach is put in on purpose, and must come back with its name and size."""

from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from crewsched import Schedule, Unassigned, check, solve
from tests.builders import by_hand, rules, timetable
from tests.strategies import agreements, timetables

# With 30 minutes at each end the spread is 300. The gaps are 10 and 50, and driving is 180.
DAY = timetable("06:00 07:00 A B", "07:10 08:10 B A", "09:00 10:00 A B")


def found(schedule, table, agreement):
    return [(breach.rule, breach.size) for breach in check(schedule, table, agreement)]


@pytest.mark.parametrize(
    ("table", "key", "at_limit", "beyond", "breach"),
    [
        ("duty", "max_spread_minutes", 300, 293, ("max_spread", 7)),
        ("duty", "min_spread_minutes", 300, 304, ("min_spread", 4)),
        ("duty", "min_layover_minutes", 10, 12, ("min_layover", 2)),
        ("duty", "max_driving_minutes", 180, 175, ("max_driving", 5)),
        ("duty", "max_work_minutes", 300, 299, ("max_work", 1)),
        ("duty", "max_wait_minutes", 20, 17, ("max_wait", 3)),
        ("break_", "length_minutes", 50, 56, ("break", 6)),
        ("break_", "earliest_minutes", 180, 188, ("break_window", 8)),
        ("break_", "latest_minutes", 160, 151, ("break_window", 9)),
        ("break_", "max_continuous_driving_minutes", 120, 110, ("max_continuous_driving", 10)),
    ],
)
def test_a_limit_includes_its_end(table, key, at_limit, beyond, breach):
    for value, expected in ((at_limit, []), (beyond, [breach])):
        agreement = rules(**{table: {key: value}})
        assert found(by_hand(DAY, agreement, "t1 t2 t3"), DAY, agreement) == expected


@pytest.mark.parametrize(
    ("second", "travel", "breach"),
    [
        ("06:55 07:30 B A", {}, ("overlap", 5)),
        ("07:10 07:30 C A", {}, ("no_connection", 1)),
        ("07:10 07:30 C A", {"BC": 25}, ("deadhead", 15)),
    ],
)
def test_trips_must_connect(second, travel, breach):
    table = timetable("06:00 07:00 A B", second, travel=travel)
    assert found(by_hand(table, rules(), "t1 t2"), table, rules()) == [breach]


@pytest.mark.parametrize(
    ("changes", "duties", "breach"),
    [
        ({}, ["t1 t2"], ("trip_missed", 1)),
        ({}, ["t1 t2", "t2 t3"], ("trip_doubled", 1)),
        ({"duty": {"max_duties": 1}}, ["t1", "t2", "t3"], ("max_duties", 2)),
        ({"split": {"min_gap_minutes": 45, "max_gap_minutes": 48}}, ["t1 t2 t3"], ("split_gap", 2)),
        ({"split": {"min_gap_minutes": 45, "max_share": 0.5}}, ["t1 t2 t3"], ("split_share", 1)),
        (
            {"split": {"min_gap_minutes": 10}, "break_": {"length_minutes": 10}},
            ["t1 t2 t3"],
            ("split_count", 1),
        ),
    ],
)
def test_breaches_of_counts(changes, duties, breach):
    agreement = rules(**changes)
    assert found(by_hand(DAY, agreement, *duties), DAY, agreement) == [breach]


def test_a_trip_listed_as_unassigned_is_accounted_for_once():
    duties = by_hand(DAY, rules(), "t1 t2").duties
    assert found(Schedule(duties, (Unassigned("t3", ""),)), DAY, rules()) == []
    twice = Schedule(duties, (Unassigned("t3", ""), Unassigned("t1", "")))
    assert found(twice, DAY, rules()) == [("trip_doubled", 1)]


@pytest.mark.parametrize(
    ("kind", "change", "rule"),
    [
        ("sign_on", {"start_s": 6 * 3600 - 60}, "sign_on"),
        ("sign_off", {"end_s": 10 * 3600 + 60}, "sign_off"),
        ("break", {"kind": "idle"}, "break"),
        ("break", {"paid": False}, "unpaid_time"),
        ("idle", {"end_s": 7 * 3600 + 60}, "events"),
        ("trip", {"origin": "B"}, "trip_changed"),
        ("trip", {"trip_id": "ghost"}, "trip_unknown"),
    ],
)
def test_events_that_were_tampered_with(kind, change, rule):
    [duty] = by_hand(DAY, rules(), "t1 t2 t3").duties
    events = list(duty.events)
    at = [event.kind for event in events].index(kind)
    events[at] = replace(events[at], **change)
    assert rule in dict(found(Schedule((replace(duty, events=tuple(events)),)), DAY, rules()))


@settings(max_examples=40)
@given(timetables(), agreements(), st.data())
def test_any_damage_to_a_legal_schedule_is_caught(table, agreement, data):
    schedule = solve(table, agreement).schedule
    assume(schedule.duties)
    duty, *others = data.draw(st.permutations(schedule.duties))
    at = data.draw(st.integers(0, len(duty.events) - 1))

    def breaches(*duties, agreement=agreement):
        return dict(found(replace(schedule, duties=(*duties, *others)), table, agreement))

    assert "trip_missed" in breaches()
    assert "trip_doubled" in breaches(duty, replace(duty, id="copy"))
    assert breaches(replace(duty, events=duty.events[:at] + duty.events[at + 1 :]))
    if agreement.duty_type:  # its type may have limits of its own
        return
    for table_name, key, seconds in (
        ("duty", "max_driving", duty.seconds_in("trip", "deadhead")),
        ("duty", "max_work", duty.work_s),
    ):
        limits = getattr(agreement, table_name).model_copy(
            update={f"{key}_minutes": seconds // 60 - 1}
        )
        assert key in breaches(duty, agreement=agreement.model_copy(update={table_name: limits}))
