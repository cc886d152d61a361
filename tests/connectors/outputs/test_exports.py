"""The CSV, workbook and TODS exports."""

import csv
import datetime as dt
import json
import subprocess
import sys
from pathlib import Path

from openpyxl import load_workbook

from tests.builders import (
    CALENDAR,
    LINE_165,
    STOP_TIMES,
    calls,
    shuttle,
    write_feed,
    write_table,
)
from tests.connectors.outputs.folders import FORMULA, SCRIPT, publish


def test_csv_has_every_trip_block_and_roster(cli, out, tmp_path):
    assert cli("export", "--format", "csv", "--to", "all", "--out", out)[0] == 0
    tables = {
        file.stem: list(csv.DictReader(file.read_text().splitlines()))
        for file in tmp_path.glob("all/*")
    }
    trips = [row for row in tables["duties"] if row["trip_id"]]
    assert len(trips) == len(tables["blocks"]) == 10
    assert [row["trip_id"] for row in trips if not row["duty_id"]] == ["long"]
    assert {row["line"] for row in tables["rosters"]} == {f"'{FORMULA}", SCRIPT}


def test_the_workbook_has_real_times_and_no_formulas(cli, out):
    assert cli("export", "--format", "xlsx", "--to", "w.xlsx", "--out", out)[0] == 0
    book = load_workbook("w.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert (book.sheetnames[:2], len(book.sheetnames)) == (["Summary", "Rosters"], 6)
    assert {cell.data_type for cell in cells if cell.value == FORMULA} == {"s"}
    assert dt.timedelta(hours=24, minutes=50) in [cell.value for cell in cells]


def tods_errors(*arguments):
    command = [Path(sys.executable).with_name("tods-validate"), "validate", "--format", "json"]
    report = json.loads(subprocess.run([*command, *arguments], capture_output=True).stdout)
    return [finding for finding in report["findings"] if finding["severity"] == "ERROR"]


def test_tods_is_valid_against_its_feed(cli, out, feed, tmp_path):
    code, printed = cli("export", "--format", "tods", "--to", "tods", "--out", out)
    assert (code, "2 trips made from frequencies.txt cannot be exported" in printed) == (0, True)
    assert tods_errors("tods", "--gtfs", feed) == []
    assert "deadhead" in (tmp_path / "tods/trips_supplement.txt").read_text()
    assert "20240329,1" in (tmp_path / "tods/calendar_dates_supplement.txt").read_text()
    events = tmp_path / "tods/run_events.txt"
    events.write_text(events.read_text().replace(",late,", ",ghost,"))
    assert tods_errors("tods", "--gtfs", feed)


def test_tods_of_a_table_stands_alone(cli, tmp_path):
    publish(tmp_path, LINE_165, "--effort", "0.1")
    assert cli("export", "--format", "tods", "--to", "tods.zip")[0] == 0
    assert tods_errors("tods.zip") == []


def test_tods_keeps_the_blocks_of_a_daily_service(cli, tmp_path):
    daily = CALENDAR + "wk,1,1,1,1,1,1,1,20240304,20240331\n"
    publish(tmp_path, feed := write_feed(tmp_path / "f.zip", calendar=daily), "--blocks", "build")
    assert cli("export", "--format", "tods", "--to", "tods")[0] == 0
    assert tods_errors("tods", "--gtfs", feed) == []
    assert (
        blocks_in("trips_supplement")
        == blocks_in("run_events")
        == {"1-weekday+saturday+sunday-V01"}
    )


def test_a_block_that_differs_by_day_is_named_by_the_runs_alone(cli, tmp_path):
    """On Fridays, the bus of `a` must leave `b` to another."""
    feed = write_feed(
        tmp_path / "f.zip",
        calendar=CALENDAR
        + "wk,1,1,1,1,1,0,0,20240304,20240331\nfr,0,0,0,0,1,0,0,20240304,20240331\n",
        trips="route_id,service_id,trip_id\nr1,wk,a\nr1,wk,b\nr1,fr,x\nr1,fr,y\n",
        stop_times=STOP_TIMES
        + calls("a", "06:00:00", "06:40:00")
        + calls("x", "06:05:00", "06:55:00")
        + calls("y", "06:45:00", "07:30:00", "B", "A")
        + calls("b", "07:00:00", "07:40:00", "B", "A"),
    )
    publish(tmp_path, feed, "--blocks", "build")
    assert cli("export", "--format", "tods", "--to", "tods")[0] == 0
    assert len(blocks_in("run_events", "a")) == 2
    assert not Path("tods/trips_supplement.txt").exists()


def blocks_in(table, trip_id="out"):
    rows = csv.DictReader(Path(f"tods/{table}.txt").read_text().splitlines())
    return {row["block_id"] for row in rows if row["trip_id"] == trip_id}


def test_what_xml_forbids_does_not_spoil_the_workbook(cli, tmp_path):
    publish(tmp_path, write_table(tmp_path / "t.csv", *shuttle("a\uffffb")))
    assert cli("export", "--format", "xlsx", "--to", "w.xlsx")[0] == 0
    book = load_workbook("w.xlsx")
    assert (book.sheetnames[1], book["Summary"]["A2"].value) == ("a_b weekday", "a\ufffdb")
