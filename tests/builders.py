"""Small timetables, feeds and look-ups that a person can check by eye."""

import contextlib
import os
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import duckdb
import psutil
from openpyxl import Workbook

from crewsched import Rules, Schedule, Timetable, Trip, lay_out
from crewsched.text import clock, seconds_of

LINE_165 = Path(__file__).parents[1] / "examples" / "line165.csv"


def timetable(*rows, places=(), travel=None):
    """Rows such as "06:00 06:40 A B", named t1, t2, ... Then may come a line and a block."""
    trips = []
    for number, row in enumerate(rows, 1):
        start, end, *rest = row.split()
        trips.append(Trip(f"t{number}", seconds_of(start), seconds_of(end), *rest))
    times = {tuple(pair): 60 * minutes for pair, minutes in (travel or {}).items()}
    return Timetable(trips, places, times)


def rules(objective="duties", break_=None, **tables):
    return Rules().changed({"objective": objective, "break": break_ or {}, **tables})


def by_hand(table, agreement, *duties):
    """A schedule from lists such as "t1 t2"."""
    return Schedule(
        tuple(lay_out(f"d{n}", duty.split(), table, agreement) for n, duty in enumerate(duties, 1))
    )


def shuttle(line="1", trips=8, first="06:00", every=50, length=40):
    """CSV rows of line,trip_id,start,end,origin,destination for a bus that goes to and fro."""
    rows = []
    for number in range(trips):
        start = seconds_of(first) + number * every * 60
        way = "A,B" if number % 2 == 0 else "B,A"
        rows.append(f"{line},{line}-{number},{clock(start)},{clock(start + length * 60)},{way}")
    return rows


def write_table(path, *rows):
    path.write_text("\n".join(["line,trip_id,start,end,origin,destination", *rows]) + "\n")
    return path


CALENDAR = (
    "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
)
STOP_TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"


def calls(trip_id, start, end, origin="A", destination="B"):
    return f"{trip_id},{start},{start},{origin},1\n{trip_id},{end},{end},{destination},2\n"


def feed_tables(**changes):
    """Two weekday trips on line 1 through March 2024. A table set to None is left out."""
    tables = {
        "agency": "agency_id,agency_name,agency_url,agency_timezone\n"
        "x,Buses,https://example.org,UTC\n",
        "routes": "route_id,agency_id,route_short_name,route_type\nr1,x,1,3\n",
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
        "A,São José,-30.0,-51.0\nB,Centro,-30.05,-51.0\n",
        "calendar": CALENDAR + "wk,1,1,1,1,1,0,0,20240304,20240331\n",
        "trips": "route_id,service_id,trip_id\nr1,wk,out\nr1,wk,back\n",
        "stop_times": STOP_TIMES
        + calls("out", "06:00:00", "06:40:00")
        + calls("back", "07:00:00", "07:40:00", "B", "A"),
    } | changes
    return {f"{name}.txt": text for name, text in tables.items() if text is not None}


def write_zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def write_feed(path, **changes):
    return write_zip(path, feed_tables(**changes))


def query(out, sql):
    with duckdb.connect(Path(out) / "crewsched.duckdb", read_only=True) as database:
        return database.sql(sql).fetchall()


def start_command(*arguments, **options):
    command = [sys.executable, "-m", "crewsched", *map(str, arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    )


def run_python(*arguments, **variables):
    """What a new interpreter prints, in the project's folder and with numba set as given."""
    inherited = {k: v for k, v in os.environ.items() if k not in ("NUMBA_BOUNDSCHECK", "NUMBA_OPT")}
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=LINE_165.parents[1],
        env=inherited | {name: str(value) for name, value in variables.items()},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def alive(processes):
    def is_alive(process):
        with contextlib.suppress(psutil.Error):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        return False

    return [process for process in processes if is_alive(process)]


def workbook(path, merged=(), **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(path)
    return path
