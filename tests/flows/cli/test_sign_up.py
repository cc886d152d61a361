"""Named drivers, through the command."""

import csv
import datetime as dt
import os
from pathlib import Path

import pytest
from icalendar import Calendar

from tests.builders import query, shuttle, start_command, workbook, write_table
from tests.connectors.outputs.folders import SCRIPT

RUN = ("run", "t.csv", "--week", "2027-01-04", "--until", "2027-01-24")
STAFF = ("--drivers", "drivers.csv", "--bids", "bids.csv", "--leave", "leave.csv")
NAME = "Zoë Quill"


@pytest.fixture
def files(cli):
    """Two duties on each weekday, so two rosters, and three drivers."""
    write_table(Path("t.csv"), *shuttle(trips=12))
    tables = {
        "drivers": f'Driver ID;Seniority;Name\n007;2;{NAME}\n8;1;"{SCRIPT}"\n9;3;\n',
        "bids": "driver_id,rank,roster_id\n7,2,R01\n7,1,r02\n8,1,R02\n",
        "leave": "driver_id,from,to\n007,2027-01-11,2027-01-12\n",
    }
    for name, text in tables.items():
        Path(f"{name}.csv").write_text(text)


def drivers_of(roster_id):
    sql = f"SELECT driver_id FROM assignments WHERE roster_id = '{roster_id}' ORDER BY date"
    return [driver for (driver,) in query("out", sql)]


def page_of(driver_id, suffix):
    [file] = Path("out/report/drivers").glob(f"{driver_id}-*.{suffix}")
    return file


def test_a_sign_up_reaches_the_warehouse_the_calendars_and_tods(files, cli, browser):
    code, printed = cli(*RUN, *STAFF, "--direct")
    said = "with 1 spare. Spares cover 2 duties.\nOf 2 who bid, 1 got their first choice."
    assert (code, said in printed) == (0, True)
    assert drivers_of("R01") == [*["007"] * 5, "9", "9", *["007"] * 8]
    events = Calendar.from_ical(page_of("007", "ics").read_bytes()).walk("VEVENT")
    assert [event.decoded("dtstart") for event in events] == [
        dt.datetime.combine(date, dt.time()) + dt.timedelta(seconds=start_s)
        for date, start_s in query(
            "out", "SELECT date, start_s FROM assignments WHERE driver_id = '007' ORDER BY 1"
        )
    ]
    assert Calendar.from_ical(page_of("8", "ics").read_bytes())["X-WR-CALNAME"] == SCRIPT

    page = browser.new_page(viewport={"width": 390, "height": 800})
    page.goto(Path("out/report/index.html").absolute().as_uri() + "#drivers")
    assert (
        "R02: It went to a more senior driver."
        in page.locator("#page tr", has_text=NAME).inner_text()
    )
    for driver_id, leave, cover in (("007", 2, 0), ("8", 0, 0), ("9", 0, 2)):
        page.goto(page_of(driver_id, "html").absolute().as_uri())
        assert [page.locator(f"td.{kind}").count() for kind in ("leave", "cover")] == [leave, cover]
        assert page.evaluate("[window.hacked, document.documentElement.scrollWidth]") == [None, 390]
    assert not {"R01", "007", NAME} & {*page.inner_text("body").split()}

    cli("export", "--format", "tods", "--to", "tods")
    with Path("tods/employee_run_dates.txt").open() as file:
        assert {row["employee_id"] for row in csv.DictReader(file)} == {"007", "8", "9"}
    assert cli("check", "t.csv", "tods", "--no-solve", "--week", "2027-01-04")[0] == 0


def test_later_runs_keep_the_drivers_and_what_nobody_covers_is_open(files, cli):
    cli(*RUN, *STAFF, "--direct")
    before = drivers_of("R01")
    write_table(Path("t.csv"), *shuttle(trips=12, first="06:05"))
    assert (cli(*RUN, "--direct")[0], drivers_of("R01")) == (0, before)
    workbook(
        Path("leave.xlsx"),
        Leave=[
            ["Driver", "First day", "Last day"],
            [7, dt.date(2027, 1, 11), dt.date(2027, 1, 12)],
            [8, dt.date(2027, 1, 12), None],
        ],
    )
    code, printed = cli(*RUN, "--leave", "leave.xlsx", "--direct")
    assert (code, "No driver for 1 dated duty" in printed, drivers_of("R01")) == (3, True, before)
    assert query("out", "SELECT date::TEXT, roster_id, reason FROM open_duties") == [
        ("2027-01-12", "R02", "Its driver is away, and no spare driver can take it (working: 1).")
    ]
    assert "Duties with no driver" in Path("out/report/index.html").read_text()


def test_a_total_is_no_driver_and_a_column_that_is_not_used_is_named(files, cli):
    Path("drivers.csv").write_text("id,seniority,Routes known\n007,1,9\n8,2,9\nTotal:,3,\n")
    Path("bids.csv").write_text("driver_id,rank,roster_id\n7,1,R2\n")
    printed = cli(*RUN, *STAFF[:4], "--direct")[1]
    assert ("Drivers: 2," in printed, "not used: Routes known" in printed) == (True, True)
    assert {*drivers_of("R02")} == {"007"}


def test_posted_rosters_keep_their_rules_until_new_ones_are_asked_for(files, cli):
    Path("four.toml").write_text("roster.max_working_days = 4")
    days = "SELECT max(working_days) FROM roster_weeks"
    cli(*RUN, *STAFF, "--direct")
    for options, most in (((), 5), (STAFF[4:], 5), (["--rosters"], 4)):
        printed = cli(*RUN, *options, "--rules", "four.toml", "--direct")[1]
        assert query("out", days) == [(most,)]
        assert ("which differ in max_working_days" in printed) == (most == 5)


def test_a_shorter_run_says_what_it_drops_and_sends_nobody_home(files, cli):
    cli(*RUN, *STAFF, "--direct")
    printed = cli("run", "t.csv", "--date", "2027-01-12", "--direct")[1]
    assert "run with --until 2027-01-24" in printed
    assert query("out", "FROM roster_changes") == []
    cli(*RUN, "--direct")
    assert drivers_of("R01") == [*["007"] * 5, "9", "9", *["007"] * 8]


def test_a_driver_gets_no_line_that_they_may_not_drive(files, cli):
    write_table(Path("t.csv"), *shuttle(trips=4), *shuttle("2", trips=4))
    Path("drivers.csv").write_text("driver_id,seniority,lines\na,1,2\nb,2,1 2\n")
    Path("bids.csv").write_text("driver,1st choice,2nd choice\na,R01,R02\n")
    Path("rules.toml").write_text("roster.spare_share = 0.1\nroster.guaranteed_weekly_hours = 40")
    code, printed = cli(*RUN, *STAFF[:4], "--pool", "all", "--rules", "rules.toml", "--direct")
    assert "is weekly guarantee and overtime" in printed
    driven = """SELECT DISTINCT trip_line FROM assignments
        JOIN duty_events USING (line, day_type, duty_id)
        JOIN trips USING (line, day_type, trip_id) WHERE driver_id = 'a'"""
    assert (code in (0, 3), ("1",) in query("out", driven)) == (True, False)
    cli("export", "--format", "bid-sheet", "--to", "posted.csv")
    assert Path("posted_rosters.csv").read_text().splitlines()[-1].count("stand-by") == 5


@pytest.mark.parametrize(
    ("table", "row", "cause"),
    [
        ("drivers", "10;3;", "drivers.csv, row 5: seniority 3 is in row 4 too"),
        ("drivers", "9;4;", "drivers.csv, row 5: driver_id 9 is in row 4 too"),
        ("drivers", "10;first;", "drivers.csv, row 5: seniority must be a whole number"),
        ("bids", "77,1,R01", "bids.csv, row 5: its driver_id is not among the drivers"),
        ("bids", "9,1,R77", "bids.csv, row 5: there is no roster 'R77'"),
        ("bids", "8,1,R01", "bids.csv, row 5: this driver has two bids of rank 1"),
        ("leave", "77,2027-01-11,2027-01-11", "leave.csv, row 3: its driver_id is not among"),
        ("leave", "8,2027-01-12,2027-01-11", "leave.csv, row 3: the leave ends before it starts"),
        ("leave", "8,03/02/2027,04/02/2027", "leave.csv, row 3: day and month could be either"),
        ("leave", "8,soon,2027-01-11", "leave.csv, row 3: a date cannot be read"),
    ],
)
def test_a_bad_row_is_refused_and_nothing_is_published(files, cli, table, row, cause):
    with Path(f"{table}.csv").open("a") as file:
        file.write(row)
    code, printed = cli(*RUN, *STAFF, "--direct")
    assert (code, cause in printed, Path("out/runs").exists()) == (2, True, False)


def test_names_and_leave_reach_no_log_or_artifact(files, cli):
    Path("leave.csv").write_text("driver_id,from,to\n007,2026-12-19,2027-01-12\n")
    printed = (command := start_command(*RUN, *STAFF)).communicate()[0]
    kept = b"".join(
        file.read_bytes() for file in Path(os.environ["PREFECT_HOME"]).glob("prefect.db*")
    )
    assert (command.returncode, b"crewsched-kpis" in kept) == (0, True)
    assert [
        text for text in ("Quill", "2026-12-19") if text in printed or text.encode() in kept
    ] == []
