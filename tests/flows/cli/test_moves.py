"""Moved trips, from a feed to the warehouse, the exports and back."""

import re
import zipfile
from pathlib import Path

import pytest

from connectors import read_timetable
from connectors.store.folder import Store
from connectors.store.journal import Journal
from crewsched.editing.crew_moves import NEW, hand_over
from crewsched.editing.result import result_of
from flows.editor.desk import Desk
from tests.builders import STOP_TIMES, calls, query, start_command, write_feed
from tests.processes import PATIENCE_S

OPTIONS = ("--rules", "r.toml", "--blocks", "build", "--date", "2024-03-04")
MOVED = "SELECT trip_id, shift_s, timetabled_time, start_time, buses_saved FROM retimed_trips"
PLAN = "SELECT duty_id, kind, trip_id, start_s, end_s FROM duty_events ORDER BY ALL"
RETIME = '[retime]\nmax_minutes = 2\nfirst_and_last = true\ntrips = ["back"]\n'


def write_case(rules=RETIME, **tables):
    """The bus of `out` reaches B two minutes after `back` has left."""
    Path("r.toml").write_text(rules)
    times = calls("out", "06:00:00", "07:02:30") + calls("back", "07:00:30", "07:40:00", "B", "A")
    return write_feed(Path("f.zip"), stop_times=STOP_TIMES + times, **tables)


def test_a_run_says_what_it_moved_and_the_feed_gets_the_new_times(cli):
    code, said = cli("run", write_case(), *OPTIONS, "--direct")
    assert code == 0 and "Moved 1 trip, which saves 1 bus" in said
    assert query("out", MOVED) == [("back", 120, "07:00", "07:02", 1)]
    for view in ("trips", "block_trips", "duty_events"):
        assert query("out", f"SELECT end_time FROM {view} WHERE trip_id = 'back'") == [("07:42",)]
    assert (
        "Moved in stop_times.txt: 1 trip" in cli("export", "--format", "gtfs", "--to", "g.zip")[1]
    )
    written = zipfile.ZipFile("g.zip").read("stop_times.txt").decode()
    assert calls("back", "07:02:30", "07:42:00", "B", "A") in written


@pytest.mark.parametrize(
    ("kind", "name"), [("csv", "p.csv"), ("xlsx", "p.xlsx"), ("tods", "p.zip")]
)
def test_moves_come_back_from_an_export(cli, kind, name):
    cli("run", write_case(), *OPTIONS, "--direct")
    cli("export", "--format", kind, "--to", name)
    code, said = cli("check", "f.zip", name, *OPTIONS, "--no-solve")
    assert code == 0, said
    assert cli("run", "f.zip", *OPTIONS, "--keep", name, "--direct", "--out", "kept")[0] == 0
    assert query("kept", PLAN) == query("out", PLAN)
    write_case(RETIME.replace("= 2", "= 1"))
    code, said = cli("check", "f.zip", name, *OPTIONS, "--no-solve")
    assert code == 3 and "retime_minutes" in said


@pytest.mark.parametrize(
    ("transfer", "timed"),
    [
        ("B,B,,,out,back,1", ["out", "back"]),
        ("B,B,,,,,1", ["out", "back"]),
        ("B,B,r2,r2,,,1", []),
        ("B,B,,,out,back,2", []),
    ],
)
def test_timed_transfers_are_read_by_trip_by_route_and_by_stop(cli, transfer, timed):
    heading = "from_stop_id,to_stop_id,from_route_id,to_route_id,from_trip_id,to_trip_id"
    feed = write_case(transfers=f"{heading},transfer_type\n{transfer}\n")
    trips = read_timetable(feed, date="2024-03-04").trips
    assert [trip.id for trip in trips if trip.has_timed_transfer] == timed
    cli("run", feed, *OPTIONS, "--direct")
    assert len(query("out", MOVED)) == (not timed)


def test_explain_offers_the_moves_to_a_plan_that_has_none(cli):
    trips = "route_id,service_id,trip_id\n" + "".join(f"r1,wk,{name}\n" for name in "abcde")
    times = calls("a", "05:00:00", "05:40:00") + calls("b", "06:30:00", "07:02:00")
    times += calls("c", "08:00:00", "08:40:00") + calls("d", "05:45:00", "06:31:00", "B", "A")
    times += calls("e", "07:10:00", "07:50:00", "B", "A")
    write_feed(Path("f.zip"), trips=trips, stop_times=STOP_TIMES + times)
    cli("run", "f.zip", *OPTIONS[2:], "--direct")
    assert "moving 1 trip would save 1 bus: b by +1" in cli("explain")[1]


def test_the_report_groups_the_moves_by_what_they_buy(cli, browser):
    cli("run", write_case(), *OPTIONS, "--direct")
    page = browser.new_page()
    page.goto(Path("out/report/index.html").resolve().as_uri())
    page.click("#schedules a")
    page.click("text=This trip: one bus")
    assert page.inner_text("details[open] tbody").split()[-4:] == ["07:00", "07:02", "+2", "min"]


def test_the_editor_publishes_a_plan_with_its_moves(cli):
    cli("run", write_case(), *OPTIONS, "--direct")
    store = Store(Path("out"))
    [entry] = store.current()
    desk = Desk(store, Journal(store.out, entry.key, entry.schedule_id))
    verdict = desk.verdict.after(hand_over(desk.verdict, [("back", 25350)], NEW))
    result = result_of(verdict, desk.claims)
    assert (result.kpis.duties, result.schedule.shifts[0].seconds) == (2, 120)


def test_a_trip_is_moved_by_hand_on_screen_and_published(cli, browser):
    cli("run", write_case(RETIME.replace("= 2", "= 3")), *OPTIONS, "--direct")
    server = start_command("edit", "--out", "out", "--port", 0, "--no-browser")
    page = browser.new_page()
    page.set_default_timeout(100 * PATIENCE_S)
    page.goto(server.stdout.readline().split()[-1])
    page.click("#show_buses")
    page.click('#chart rect[data-tip*="back"]')
    page.click("#later")
    page.wait_for_selector("#about >> text=07:03 (+3 min)")
    page.keyboard.press(".")
    page.wait_for_selector("#breaches >> text=the most is 3 min")
    page.reload()
    page.click("#undo")
    page.click("#publish")
    page.wait_for_selector("#changes >> text=Moved trips: 07:03 (+3 min)")
    page.click("#confirm")
    page.wait_for_selector("#status >> text=Published")
    assert query("out", MOVED) == [("back", 180, "07:00", "07:03", 0)]
    cli("run", "f.zip", *OPTIONS, "--direct")
    assert query("out", MOVED) == [("back", 180, "07:00", "07:03", 0)]


def test_moves_for_wages_are_offered_made_and_reported(cli, browser):
    trips = "route_id,service_id,trip_id\n" + "".join(f"r1,wk,{name}\n" for name in "abcd")
    times = calls("a", "05:00:00", "05:40:00") + calls("b", "06:00:00", "06:40:00", "B", "A")
    times += calls("c", "18:00:00", "18:40:00") + calls("d", "19:00:00", "19:40:00", "B", "A")
    times += calls("e", "12:00:00", "12:30:00")
    write_feed(Path("f.zip"), trips=trips + "r1,wk,e\n", stop_times=STOP_TIMES + times)
    pay = 'objective = "pay"\n[pay]\nguaranteed_minutes = 0\nhourly_rate = 60.0\nper_duty = 999.0\n'
    pay += "[duty]\nmax_spread_minutes = 540\n"
    Path("r.toml").write_text(pay)
    cli("run", "f.zip", *OPTIONS, "--direct")
    # The noon trip joins either crew, and moves towards its other work.
    assert re.search("moving 1 trip would save 3.00 in wages: e by [+-]3", cli("explain")[1])
    Path("r.toml").write_text(pay + "[retime]\nmax_minutes = 3\n")
    said = cli("run", "f.zip", *OPTIONS, "--direct")[1]
    assert "Moved 1 trip, which saves 3.00 in wages" in said
    page = browser.new_page()
    page.goto(Path("out/report/index.html").resolve().as_uri())
    page.click("#schedules a")
    assert "3.00 of wages" in page.inner_text("summary:has-text('This trip')")
