"""Planning every date up to --until."""

import zipfile
from pathlib import Path

import pytest

from tests.builders import (
    CALENDAR,
    STOP_TIMES,
    calls,
    query,
    shuttle,
    write_feed,
    write_table,
)

WEEK = ("--week", "2026-05-18", "--direct")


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


def test_the_duties_of_a_holiday_that_is_over_are_no_change(cli):
    feed = feed_with_a_change(Path("f.zip"))
    calendar = "service_id,date,exception_type\nnew,20240325,2\nold,20240325,1\n"
    with zipfile.ZipFile(feed) as usual:
        files = {Path(name).stem: usual.read(name).decode() for name in usual.namelist()}
    write_feed(feed, **files | {"calendar_dates": calendar})
    for week, day_types in (("2024-03-25", 3), ("2024-04-01", 2)):
        assert cli("run", feed, "--week", week, "--direct")[0] == 0
        assert len(query("out", "FROM kpis")) == day_types
    assert query("out", "FROM duty_changes") == []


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
