"""A small change of timetable gives a small change of plan, and says so."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

import pytest

from connectors import read_timetable
from crewsched import DatedDuty, check_rosters, load_rules, make_rosters, solve
from tests.builders import (
    CALENDAR,
    LINE_165,
    STOP_TIMES,
    calls,
    query,
    rules,
    shuttle,
    write_feed,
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


def feed_with_a_change(path):
    """Weekdays until 13 March, other weekdays from the 14th, and a holiday on the 25th."""
    trips = [("old", "a", "06:00"), ("old", "b", "16:00"), ("new", "c", "06:05")]
    trips += [("new", "d", "16:00"), ("new", "e", "17:00"), ("sun", "f", "09:00")]
    return write_feed(
        path,
        calendar=CALENDAR
        + "old,1,1,1,1,1,0,0,20240304,20240313\nnew,1,1,1,1,1,0,0,20240314,20240430\n"
        + "sun,0,0,0,0,0,0,1,20240304,20240430\n",
        calendar_dates="service_id,date,exception_type\nnew,20240325,2\nsun,20240325,1\n",
        trips="route_id,service_id,trip_id\n" + "".join(f"r1,{s},{t}\n" for s, t, _ in trips),
        stop_times=STOP_TIMES
        + "".join(calls(t, f"{at}:00", f"{at[:3]}45:00", "A", "A") for _, t, at in trips),
    )


def test_a_period_has_its_holiday_and_its_change_and_past_dates_keep_their_plan(cli):
    feed = feed_with_a_change(Path("f.zip"))
    options = ("--week", "2024-03-04", "--until", "2024-04-05", "--rosters", "--direct")
    code, said = cli("run", feed, *options)
    assert (code, "3 solved, 1 like another day" in said) == (0, True)
    assert query("out", "SELECT day_type, count(*) FROM day_types GROUP BY 1 ORDER BY 1") == [
        ("monday 2024-03-25", 1),
        ("sunday", 4),
        ("weekday", 8),
        ("weekday 2024-03-14", 16),
    ]
    trips = "SELECT day(date), trips FROM daily_kpis WHERE day(date) IN (13, 14, 25, 26) ORDER BY 1"
    assert query("out", trips) == [(13, 2), (14, 3), (25, 1), (26, 3)]
    changes = "SELECT change, date::VARCHAR FROM duty_changes ORDER BY duty_id"
    assert query("out", changes) == [("retimed", "2024-03-14"), ("changed", "2024-03-14")]
    worked = "SELECT (SELECT count(*) FROM rosters) = (SELECT sum(duties) FROM daily_kpis)"
    assert query("out", worked) == [(True,)]
    weeks = "SELECT list(roster_id || duty_id || isodow(date) ORDER BY date, duty_id) FROM rosters"
    around = (f"{weeks} WHERE date BETWEEN '{a}' AND '{b}'" for a, b in HOLIDAY_BETWEEN)
    assert len({str(query("out", week)) for week in around}) == 1

    other = write_feed(Path("f.zip"))
    assert cli("run", other, "--week", "2024-03-25", "--direct")[0] == 0
    assert query("out", trips) == [(13, 2), (14, 3), (25, 2), (26, 2)]
    assert query("out", "SELECT max(date)::VARCHAR FROM daily_kpis") == [("2024-03-29",)]


HOLIDAY_BETWEEN = (("2024-03-18", "2024-03-22"), ("2024-04-01", "2024-04-05"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--until", "2026-05-17", *WEEK), "the planned week begins on 2026-05-18"),
        (("--until", "2026-06-01", "--date", "2026-05-18"), "Use --week with --until"),
    ],
)
def test_a_period_that_cannot_be_is_refused(cli, options, words):
    code, said = cli("run", write_table(Path("t.csv"), *shuttle()), *options)
    assert (code, words in " ".join(said.split())) == (2, True)


def test_pay_adds_up_and_has_each_premium(cli):
    Path("r.toml").write_text(
        "[pay]\nhourly_rate = 10\nguaranteed_minutes = 300\nnight_premium = 0.2\nper_duty = 7\n"
        "day_premiums = { weekday = 0.5 }\n"
    )
    cli("run", write_table(Path("t.csv"), "1,a,04:00,06:00,A,B"), "--rules", "r.toml", *WEEK)
    # Sign-on is at 03:30, so 90 minutes lie in the night.
    assert dict(query("out", "SELECT component, round(amount, 6) FROM duty_pay")) == {
        "platform": 20,
        "signing": 10,
        "guarantee": 20,
        "night_premium": 3,
        "day_premium": 26.5,
        "per_duty": 7,
    }
    assert query("out", "SELECT round(wage_cost, 6), paid_hours FROM duties") == [(86.5, 5)]


def test_lines_apart_and_pooled_are_compared_date_by_date_and_in_one_unit(cli):
    rows = ["1,a,06:00,07:00,A,B,Mon-Fri", "1,b,20:00,21:00,A,B,Fri", "2,c,07:10,08:00,B,A,Mon-Fri"]
    Path("t.csv").write_text("\n".join(["line,trip_id,start,end,origin,destination,days", *rows]))
    Path("r.toml").write_text('[pay]\nhourly_rate = 30\ncurrency = "USD"\n')
    cli("run", "t.csv", *WEEK)
    cli("run", "t.csv", "--pool", "all", "--rules", "r.toml", "--out", "pooled", *WEEK)
    said = cli("compare", "out", "pooled")[1]
    friday = [row.split() for row in said[said.index("\nfriday") :].splitlines()]
    assert ["Duties", "3", "2", "-1"] in friday
    assert [len(row) for row in friday if row[:1] == ["Wages"]] == [3]
    assert ["pools", "none", "all", "everywhere"] in [row.split() for row in said.splitlines()]


def test_a_run_that_cannot_write_the_warehouse_has_published_nothing(cli, monkeypatch):
    cli("run", write_table(Path("t.csv"), *shuttle(trips=2)), *WEEK)

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("connectors.warehouse.swapping.shutil.copyfile", full_disk)
        patch.setattr("connectors.store.folder.Store.keep_source", lambda *_: None)
        assert cli("run", write_table(Path("t.csv"), *shuttle(trips=4)), *WEEK)[0] == 1
    assert cli("sql", "SELECT trips FROM kpis", "--csv")[1].split() == ["trips", "2"]
    with monkeypatch.context() as patch:
        patch.setattr("connectors.outputs.report.site.write_file", full_disk)
        code, said = cli("run", "t.csv", *WEEK)
    assert (code, "the report is the old one" in said) == (0, True)
    assert query("out", "SELECT trips FROM kpis") == [(4,)]
