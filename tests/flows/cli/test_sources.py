"""What sources mean for a whole run: pools, through journeys, bus plans and like days."""

from pathlib import Path

import pytest

from tests.builders import CALENDAR, STOP_TIMES, calls, query, write_feed

TWO_ROUTES = {
    "routes": "route_id,route_short_name,route_long_name,route_type\nr1,,Outward,3\nr2,,Home,3\n",
    "trips": "route_id,service_id,trip_id,block_id\nr1,wk,out,b\nr2,wk,back,b\n",
}
TRANSFERS = "from_trip_id,to_trip_id,transfer_type\n"


def test_a_run_by_line_names_the_options_that_would_save(cli):
    feed = write_feed(Path("f.zip"), **TWO_ROUTES)
    _, said = cli("run", feed, "--direct")
    assert "--pool auto" in said and "--blocks feed" in said and "r1 Outward" in said
    assert query("out", "SELECT line_name, duties FROM kpis ORDER BY line") == [
        ("Outward", 1),
        ("Home", 1),
    ]
    _, said = cli("run", feed, "--direct", "--pool", "auto")
    assert "warning: f.zip: Each line" not in said
    assert query("out", "SELECT line, duties FROM kpis") == [("r1+r2", 1)]


@pytest.mark.parametrize("mode", ["build", "joint", "feed"])
def test_linked_trips_stay_on_one_bus(cli, mode):
    feed = write_feed(
        Path("f.zip"),
        routes=TWO_ROUTES["routes"],
        trips="route_id,service_id,trip_id\nr1,wk,p\nr1,wk,q\nr2,wk,r\nr2,wk,s\n",
        stop_times=STOP_TIMES
        + calls("p", "6:00", "6:30")
        + calls("q", "6:10", "6:40")
        + calls("r", "6:40", "7:10", "B", "A")
        + calls("s", "6:50", "7:20", "B", "A"),
        transfers=TRANSFERS + "p,s,4\nq,r,5\n",
    )
    assert cli("run", feed, "--direct", "--blocks", mode)[0] == 0
    blocks = "SELECT list(trip_id ORDER BY seq) FROM block_trips GROUP BY block_id ORDER BY ALL"
    assert query("out", blocks) == [(["p", "s"],), (["q", "r"],)]


def test_a_bus_plan_brings_its_depot(cli):
    Path("t.csv").write_text(
        "Umlauf;Fahrtart;Linie;von;nach;ab;an\n3;Leerfahrt;;Hof;Markt;5:45;6:00\n"
        "3;Linienfahrt;8;Markt;See;6:00;6:30\n3;Wendezeit;;See;See;6:30;6:40\n"
        "3;Linienfahrt;8;See;Markt;6:40;7:10\n3;Leerfahrt;;Markt;Hof;7:10;7:25\n"
        "3;Laden;;Hof;Hof;7:25;9:00\n"
    )
    assert cli("run", "t.csv", "--direct", "--blocks", "feed")[0] == 0
    assert query("out", "SELECT block_id, kind, start_time FROM block_events ORDER BY seq") == [
        ("3", *own)
        for own in (
            ("pull_out", "05:45"),
            ("trip", "06:00"),
            ("trip", "06:40"),
            ("pull_in", "07:10"),
        )
    ]


def test_days_that_differ_only_in_their_ids_take_one_search(cli):
    feed = write_feed(
        Path("f.zip"),
        calendar=None,
        calendar_dates="service_id,date,exception_type\nm,20240304,1\nt,20240305,1\n",
        trips="route_id,service_id,trip_id\nr1,m,m1\nr1,t,t1\n",
        stop_times=STOP_TIMES + calls("m1", "6:00", "6:40") + calls("t1", "6:00", "6:40"),
    )
    assert cli("run", feed, "--direct")[0] == 0
    assert query("out", "SELECT solved FROM runs") == [(1,)]
    trips = "SELECT day_type, trip_id FROM duty_events WHERE kind = 'trip' ORDER BY ALL"
    assert query("out", trips) == [("monday", "m1"), ("tuesday", "t1")]


def test_inspect_shows_what_was_understood_and_writes_nothing(cli):
    Path("t.csv").write_text("Linie,ab,an,von,nach\n8,6:00,6:30,Markt,See\n8,7:00,7:30,See,Markt\n")
    code, said = cli("inspect", "t.csv")
    assert (code, [path.name for path in Path().iterdir()]) == (0, ["t.csv"])
    for words in ("start = ab", "Mon Tue Wed Thu Fri", "relief points: Markt", "assumed day type"):
        assert words in said


@pytest.mark.parametrize("delays", ["0%", "late.csv"])
def test_late_running_is_simulated_and_published(cli, delays):
    Path("late.csv").write_text("line,planned,minutes\n1,40,70\n")
    code, said = cli("run", write_feed(Path("f.zip")), "--direct", "--delays", delays)
    is_late = delays != "0%"
    assert (code, f"{0.5 * is_late:.1%} of trips start" in said) == (0, True)
    assert query("out", "SELECT late_starts FROM punctuality") == [(0.5 * is_late,)]
    fragile = query("out", "SELECT trip_id, after_trip_id, late_share FROM fragile_connections")
    assert fragile == [("back", "out", 1.0)] * is_late


@pytest.mark.parametrize(("week", "crews"), [("2024-03-24", 1), ("2024-03-31", 2)])
def test_a_rest_is_an_hour_shorter_when_the_clocks_go_forward(cli, week, crews):
    feed = write_feed(
        Path("f.zip"),
        agency="agency_name,agency_timezone\nBuses,Europe/Lisbon\n",
        calendar=CALENDAR
        + "sa,0,0,0,0,0,1,0,20240301,20240430\nsu,0,0,0,0,0,0,1,20240301,20240430\n",
        trips="route_id,service_id,trip_id\nr1,sa,late\nr1,su,early\n",
        stop_times=STOP_TIMES + calls("late", "20:00", "21:00") + calls("early", "9:00", "10:00"),
    )
    assert cli("run", feed, "--direct", "--rosters", "--week", week)[0] == 0
    assert query("out", "SELECT crews, crews_lower_bound FROM roster_kpis") == [(crews, crews)]
