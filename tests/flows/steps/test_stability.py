"""A small change of timetable gives a small change of plan, and says so."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

import pytest

from connectors import read_timetable
from crewsched import DatedDuty, check_rosters, load_rules, make_rosters, solve
from tests.builders import (
    LINE_165,
    query,
    rules,
    shuttle,
    write_table,
)

WEEK = ("--week", "2026-05-18", "--direct")
ROSTERS = "SELECT roster_id, date, duty_id FROM rosters ORDER BY ALL"


def work(schedule):
    return {duty.id: [e.slot for e in duty.events if e.trip_id] for duty in schedule.duties}


@pytest.fixture(scope="module")
def line():
    table = read_timetable(LINE_165)
    return table.with_trips(table.trips[::3])


@pytest.mark.parametrize("limit", [None, 1e-3])
@pytest.mark.parametrize("mode", ["free", "build", "joint"])
def test_a_moved_trip_leaves_most_duties_alone_under_any_limit(line, mode, limit, endless_grace):
    agreement, moved = load_rules("clt"), line.trips[40]
    before = solve(line, agreement, blocks=mode, effort=0.05).schedule
    later = replace(moved, start_s=moved.start_s + 60, end_s=moved.end_s + 60)
    table = line.with_trips(later if trip is moved else trip for trip in line.trips)
    after = solve(table, agreement, blocks=mode, previous=before, time_limit=limit, effort=0.05)
    changed = [
        name for name, slots in work(before).items() if work(after.schedule).get(name) != slots
    ]
    assert (after.kpis.unassigned, 1 <= len(changed) <= 3) == (0, True)


@pytest.mark.parametrize("mode", ["free", "build", "joint"])
def test_the_same_trips_under_new_ids_change_nothing(line, mode):
    before = solve(line, blocks=mode, effort=0.01).schedule
    renamed = line.with_trips(replace(trip, id=f"new {trip.id}") for trip in line.trips)
    after = solve(renamed, blocks=mode, previous=before, seed=3)
    assert work(after.schedule) == work(before)
    assert [block.id for block in after.schedule.blocks] == [block.id for block in before.blocks]


def a_week(starts, monday=dt.date(2026, 5, 18)):
    return [
        DatedDuty(monday + dt.timedelta(day), h * 3600, (h + 7) * 3600, 7 * 3600, "1", "any", name)
        for day in range(7)
        for name, h in starts(day).items()
    ]


@pytest.mark.parametrize("keys", [{}, {"rotating": True}, {"part_time_crews": 2}])
def test_only_weeks_that_become_illegal_change(keys):
    agreement = rules(roster={"max_working_days": 5} | keys)
    usual = {f"D{number}": 5 + number for number in range(10)}
    before = make_rosters(a_week(lambda _: usual), agreement).rosters

    def weeks(rosters):
        return {r.id: [(d.date.weekday(), d.duty_id) for d in r.duties] for r in rosters}

    same = a_week(lambda _: usual, dt.date(2026, 5, 25))
    assert weeks(make_rosters(same, agreement, 1, previous=before).rosters) == weeks(before)
    later = a_week(lambda day: usual | ({"D0": 16, "X": 9} if day == 2 else {}))
    after = make_rosters(later, agreement, previous=before).rosters
    assert check_rosters(after, later, agreement) == []
    assert sum(weeks(after).get(name) != week for name, week in weeks(before).items()) <= 4


def test_a_run_repairs_the_rosters_and_tells_each_crew(cli):
    write_table(Path("t.csv"), *shuttle(trips=3), "1,late,16:12,16:42,A,B")
    cli("run", "t.csv", "--rosters", *WEEK)
    before, [(duty,)] = query("out", ROSTERS), query("out", "SELECT max(duty_id) FROM duties")
    assert query("out", "FROM duty_changes") == query("out", "FROM roster_changes") == []
    write_table(Path("t.csv"), *shuttle(trips=3), "1,late,16:12,16:46,A,B")
    assert "Changed: 1 duty and " in cli("run", "t.csv", "--time-limit", 30, *WEEK)[1]
    assert query("out", ROSTERS) == before
    assert query("out", "SELECT duty_id, change FROM duty_changes") == [(duty, "retimed")]
    assert query("out", "SELECT change, count(*) FROM roster_changes GROUP BY 1") == [
        ("retimed", 5)
    ]
    page = Path("out/report/index.html").read_text()
    assert f"{duty} now signs off at 17:16, not 17:12; roster" in page
    assert f"Monday 18 May: {duty} now runs 15:42–17:16, not 15:42–17:12." in page
    said = cli("compare", "out")[1]
    assert (f"Changed: {duty}" in said, "Gone" in said, "time_limit" in said) == (True, False, True)


def test_rosters_that_cannot_be_repaired_are_withdrawn(cli):
    Path("r.toml").write_text("[roster]\nmax_weekly_hours = 8\n")
    Path("dearer.toml").write_text("[pay]\nguaranteed_minutes = 500\n")
    write_table(Path("t.csv"), *shuttle(trips=2))
    for name, options in (("r.toml", ["--rosters"]), ("dearer.toml", [])):
        code, said = cli("run", "t.csv", "--rules", name, *WEEK, *options)
        assert (code, bool(query("out", ROSTERS))) == (0, bool(options)), said
    assert "The rosters no longer fit the duties." in said
