"""Duties as other programs write them, and TODS as its standard has it, in and out."""

import csv
import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

from tests.builders import CALENDAR, STOP_TIMES, feed_tables, query, write_zip

STOPS = (
    "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\n"
    "H,Hub,50.0,8.0,1,\nN,Hub bay,50.0,8.0,0,H\nM,Market,50.02,8.0,0,\nS,South,50.04,8.0,0,\n"
)
SERVICES = CALENDAR + "".join(
    f"{name},1,1,1,1,1,{weekend},{weekend},20240304,20240331\n"
    for name, weekend in (("W", 0), ("X", 0), ("ALL", 1))
)
NO_RULES = "[vehicle]\n"
RELIEFS = '[vehicle]\nrelief_points = ["M", "N", "S"]\nmid_trip_reliefs = true\n'
EVENTS = "service_id,run_id,event_sequence,job_type,event_type,trip_id,start_location,start_time,"
EVENTS += "start_mid_trip,end_location,end_time,end_mid_trip\n"


def write_feed(*services, first=8 * 60, **changes):
    """Trips 1, 2, ... of one block, to and fro: 40 minutes each, every 50."""
    trips, times = "route_id,service_id,trip_id,block_id\n", STOP_TIMES
    for number, service in enumerate(services, 1):
        trips += f"r1,{service},{number},b\n"
        for at, stop in enumerate("NMS"[:: 1 if number % 2 else -1]):
            time = "{:02}:{:02}:00".format(*divmod(first + 50 * (number - 1) + 20 * at, 60))
            times += f"{number},{time},{time},{stop},{at + 1}\n"
    tables = {"stops": STOPS, "calendar": SERVICES, "trips": trips, "stop_times": times}
    return write_zip(Path("feed.zip"), feed_tables(**tables | changes))


def run(service, name="1", job="Driver", early="08:00:00"):
    return (
        f"{service},{name},1,{job},Drive,1,N,{early},2,S,08:40:00,2\n"
        f"{service},{name},2,{job},Drive,2,S,08:50:00,2,N,09:30:00,2\n"
    )


@pytest.fixture
def checked(cli):
    """The number of duties, and the rules that they break."""

    def check(duties, rules=NO_RULES, *options):
        Path("rules.toml").write_text(rules)
        if isinstance(duties, dict):
            path = write_zip(
                Path("tods.zip"), {f"{name}.txt": text for name, text in duties.items()}
            )
        else:
            (path := Path("d.csv")).write_text(duties)
        _, printed = cli(
            "check", "feed.zip", path, "--no-solve", "--json", "--rules", "rules.toml", *options
        )
        verdict, _ = json.JSONDecoder().raw_decode(printed)
        return verdict["yours"]["duties"], [breach["rule"] for breach in verdict["breaches"]]

    return check


@pytest.mark.parametrize(
    "duties",
    [
        "run,service_id,trip_id\n1,W,1\n1,W,2\n2,X,3\n2,X,4\n",
        "run,days,trip_id\n1,Mon-Sat,1\n1,Mon-Sat,2\n2,Mon-Fri,3\n2,Mon-Fri,4\n",
        "duty_id,trip_id\nA,1.0\nA,2.0\nB,3.0\nB,4.0\n",
        "runs_id,service_id,block_id,run_number,piece_number,start_trip_id,start_stop_id,"
        "end_trip_id,end_stop_id\n1,W,b,1,1,1,N,3,S\n2,X,b,2,1,4,S,4,N\n",
        "duty,block,start,end\nA,b,7:50,9:35\nB,b,9:35,11:20\n",
    ],
)
def test_duties_as_other_programs_write_them(checked, duties):
    write_feed(*"WWXX")
    assert checked(duties) == (2, [])


@pytest.mark.parametrize(
    "duties",
    [
        "run,first_trip,start_stop_id,last_trip,end_stop_id\nA,1,N,2,M\nB,2,M,4,N\n",
        "duty,block,start,end\nA,b,8:00,9:10\nB,b,9:10,11:10\n",
    ],
)
def test_a_piece_may_end_in_the_middle_of_a_trip(checked, duties):
    write_feed(*"WWWW")
    assert checked(duties, RELIEFS, "--blocks", "feed") == (2, [])
    assert "relief_point" in checked(duties, NO_RULES, "--blocks", "feed")[1]


def test_a_piece_that_fits_no_trip_is_a_breach(checked):
    write_feed(*"WW")
    assert checked("duty,block,start,end\nA,b,8:00,9:30\nA,c,10:00,11:00\n") == (
        1,
        ["trip_unknown"],
    )


def test_crew_services_for_weekdays_and_weekends(checked):
    write_feed("ALL", "ALL")
    crews = CALENDAR + "c1,1,1,1,1,1,0,0,20240304,20240331\nc2,0,0,0,0,0,1,1,20240304,20240331\n"
    package = {"run_events": EVENTS + run("c1") + run("c2", "9"), "calendar_supplement": crews}
    assert checked(package) == (3, [])
    package["calendar_dates_supplement"] = "service_id,date,exception_type\nc2,20240306,1\n"
    assert "trip_doubled" in checked(package, NO_RULES, "--week", "2024-03-04")[1]


def test_crew_services_for_each_season(checked, cli):
    write_feed(*"WW")
    crews = CALENDAR + "s1,1,1,1,1,1,0,0,20240304,20240317\ns2,1,1,1,1,1,0,0,20240318,20240331\n"
    package = {"run_events": EVENTS + run("s1") + run("s2"), "calendar_supplement": crews}
    assert checked(package) == (1, [])
    assert cli("run", "feed.zip", "--direct", "--keep", "tods.zip")[0] == 0
    assert query("out", "SELECT duty_id FROM duties") == [("1",)]


def test_supplements_add_delete_and_change_trips(checked):
    write_feed(*"WWW")
    empty = "W,1,3,Driver,Drive,e,N,09:30:00,2,S,09:45:00,2\n"
    package = {
        "run_events": EVENTS + run("W") + empty,
        "trips_supplement": "route_id,service_id,trip_id,TODS_trip_type,TODS_delete\n"
        "r1,W,e,to the yard,\n,,3,,1\n",
        "stop_times_supplement": STOP_TIMES + "e,09:30:00,09:30:00,N,1\ne,09:45:00,09:45:00,S,2\n",
    }
    assert checked(package) == (1, [])
    package["stop_times_supplement"] += "1,08:55:00,,,3\n"
    assert checked(package) == (1, ["overlap"])


def test_a_conductor_does_not_drive(checked):
    write_feed(*"WW")
    rosters = "date,service_id,run_id,employee_id\n" + "".join(
        f"2024030{day},W,{name},e{name}\n" for day in range(4, 9) for name in "12"
    )
    package = {
        "run_events": EVENTS + run("W") + run("W", "2", "Conductor"),
        "employee_run_dates": rosters,
    }
    assert checked(package, NO_RULES, "--week", "2024-03-04") == (1, [])


def test_an_event_may_begin_before_its_trip(checked):
    write_feed(*"WW")
    assert checked({"run_events": EVENTS + run("W", early="07:57:00")}, RELIEFS) == (1, [])


def exported(cli, rules, *options):
    """The tables of the feed with our supplements merged in, and what the export said."""
    Path("rules.toml").write_text(rules)
    assert cli("run", "feed.zip", "--direct", "--rules", "rules.toml", *options)[0] == 0
    _, said = cli("export", "--format", "tods", "--to", "tods")
    validator = Path(sys.executable).with_name("tods-validate")
    for command in (["validate", "tods"], ["merge", "tods", "-o", "merged"]):
        subprocess.run([validator, *command, "--gtfs", "feed.zip"], check=True, capture_output=True)
    files = Path("merged").glob("*.txt")
    return {file.stem: list(csv.DictReader(file.read_text().splitlines())) for file in files}, said


YARD = '[[depot]]\nname = "Yard"\nlatitude = 50.01\nlongitude = 8.05\n'


def test_no_trip_calls_at_a_station(cli):
    write_feed(*"WW")
    merged, _ = exported(cli, '[[depot]]\nname = "Hub"\n')
    stops = {stop["stop_id"] for stop in merged["stops"] if stop["location_type"] != "1"}
    assert {call["stop_id"] for call in merged["stop_times"]} <= stops


def test_one_bus_is_one_block_on_every_day(cli):
    write_feed("ALL", "ALL", "W", "W")
    merged, _ = exported(cli, YARD, "--blocks", "build")
    blocks = defaultdict(set)
    for trip in merged["trips"]:
        blocks[trip["block_id"]].add(trip["trip_id"])
    [(name, trips)] = blocks.items()
    assert (name not in ("", "b"), trips > {*"1234"}) == (True, True)


def test_a_pull_out_before_midnight_is_owned_up_to(cli):
    write_feed(*"WW", first=0)
    merged, said = exported(cli, YARD)
    assert "no time before 00:00" in said and "1 pull-out" in said
    assert not any("pull-out" in trip["trip_id"] for trip in merged["trips"])


def test_a_transfer_wins_over_the_block(cli):
    trips = "route_id,service_id,trip_id,block_id\nr1,W,a1,x\nr1,W,b1,y\nr1,W,a2,x\nr1,W,b2,y\n"
    ends = {
        "a1": "08:00 N 08:40 S",
        "b1": "08:05 N 08:45 S",
        "a2": "08:50 S 09:30 N",
        "b2": "08:55 S 09:35 N",
    }
    times = STOP_TIMES + "".join(
        "{0},{1},{1},{2},1\n{0},{3},{3},{4},2\n".format(trip, *way.split())
        for trip, way in ends.items()
    )
    links = "from_trip_id,to_trip_id,transfer_type\na1,b2,4\n"
    write_feed(trips=trips, stop_times=times, transfers=links)
    assert cli("run", "feed.zip", "--direct", "--blocks", "feed")[0] == 0
    blocks = "SELECT list(trip_id ORDER BY trip_id) FROM block_trips GROUP BY block_id ORDER BY 1"
    assert query("out", blocks) == [(["a1", "b2"],), (["a2", "b1"],)]


@pytest.mark.parametrize("preset", ["de-local", "austria"])
def test_the_weekly_rest_is_the_laws(cli, preset):
    rows = "day_type,start,end,from,to\nweekday,06:15,07:00,A,A\nsaturday,17:35,18:20,A,A\n"
    Path("t.csv").write_text(rows)
    assert cli("run", "t.csv", "--direct", "--rules", preset, "--rosters")[0] == 0
    assert query("out", "SELECT count(DISTINCT roster_id) FROM rosters") == [(2,)]
