"""Every option that a refusal advises is typed as it is printed, and then the file is read."""

import ast
import re
import shlex
from pathlib import Path

import pytest

import connectors.inputs.tables
from connectors.inputs.advice import FILE, RefusalError
from flows.cli.app import app
from tests.builders import feed_tables, write_zip
from tests.workbooks import write_workbook

MOST_STEPS = 3
TRIPS = "trip_id,start,end,origin,destination\n1,6:00,6:30,Mill,Quay\n2,6:40,7:10,Quay,Mill\n"
GRID = [["Mill", "Quay"], ["6:00", "6:30"], ["7:00", "7:30"], ["8:00", "8:30"]]
SQUARE = [["", "Mill", "Quay"], ["Mill", 0, 20], ["Quay", 22, 0]]
INSPECT = "inspect t.csv"
CASES = {
    "unknown headings": (INSPECT, "Odjazd,Przyjazd,Z,Do\n5:30,6:07,Mill,Quay\n6:15,6:52,Quay,Mill"),
    "one unknown heading": (INSPECT, TRIPS.replace("end", 'the "last" $time')),
    "two of a field": (INSPECT, "start,departure,end,from,to\n5:55,6:00,6:30,Mill,Quay"),
    "misleading headings": (INSPECT, "start,departure_time,end\nMill,6:00,Quay\nQuay,6:40,Mill"),
    "departures": (INSPECT, "departure,from,to\n6:00,Mill,Quay"),
    "two lists of departures": (INSPECT, "Saída Mill,Saída Quay\n5:30,6:15\n6:00,6:50"),
    "either way round": (INSPECT, ",Ann,Bob\nMill,6:00,6:20\nQuay,6:25,6:45"),
    "codes for stops": (INSPECT, ",P1,P2,P3\nvia Zoo,6:00,6:20,6:30"),
    "a slow bus": (INSPECT, "Mill,Zoo,Quay,Cykl\n6:00,6:10,6:25,25:00\n7:00,7:10,7:25,26:00"),
    "a time or a length": (INSPECT, "Mill,Quay,Paus\n22:30,23:00,0:20"),
    "a frequency": (INSPECT, "Mill,Quay,Frequency\n6:00,6:25,15\n9:00,9:25,20"),
    "a title with a day": (INSPECT, TRIPS.replace("2,6", "From Sunday 4 March\n2,6")),
    "unknown days": (f"{INSPECT} --date 2027-03-01", "day,start,end,from,to\nFérias,6:00,6:30,A,B"),
    "codes for kinds": (
        f"{INSPECT} --column kind=event",
        "event,from,to,start,end\n0,Garagem,Mill,5:40,6:00\n1,Mill,Quay,6:00,6:30",
    ),
    "a kind under another name": (
        INSPECT,
        "Identifier,Route,From,Start,End,To\nRegular,7,Mill,6:00,6:30,Quay\n"
        "Deadhead,,Quay,6:30,6:50,Mill\nSpecial,7,Mill,7:00,7:30,Quay",
    ),
    "no blocks": (f"{INSPECT} --blocks feed", TRIPS),
    "a sheet of run times": (
        "inspect t.xlsx",
        {
            "Rooster": [["van", "vertrektijd", "naar"], ["Mill", "6:00", "Quay"]],
            "Afstanden": [["van", "naar", "min tijd", "max tijd"], ["Mill", "Quay", 25, 30]],
        },
    ),
    "a spoilt sheet": ("inspect t.xlsx", {"Mon-Fri": GRID, "Sunday": [["6:00"], ["7:00"]]}),
    "two small grids": ("inspect t.xlsx", {"A": GRID[:2], "B": [["Zoo", "Pier"], GRID[1]]}),
    "two squares": ("inspect plain.csv --travel-times t.xlsx", {"Day": SQUARE, "Night": SQUARE}),
    "travel times": ("inspect plain.csv --travel-times t.csv", "from,to,how long\nQuay,Mill,20"),
    "headings of duties": ("check plain.csv t.csv --no-solve", "Służba,Kurs nr\nA,1\nA,2"),
    "days of duties": ("check plain.csv t.csv --no-solve", "duty,day,trip\nA,W1,1\nA,W1,2"),
    "jobs": (
        "check plain.csv t.csv --no-solve",
        "run_id,event_sequence,job_type,trip_id\nA,1,Kierowca,1\nA,2,Kierowca,2\nB,1,Pilot,1\nB,2,Pilot,2",
    ),
    "other modes": ("inspect trams.zip", ""),
}


def follow(arguments, steps):
    """The number of ways that were followed to their end."""
    try:
        assert not app(arguments, exit_on_error=False)
    except RefusalError as refusal:
        ways = [advice for advice in refusal.advice if advice.options]
        assert ways and steps, f"{arguments}: {refusal}"
        printed = [" ".join(map(str, way.options)) for way in ways]
        assert all(options in str(refusal) for options in printed)
        typed = (shlex.split(options.replace(FILE, "times.csv")) for options in printed)
        return sum(follow([*without(arguments, more), *more], steps - 1) for more in typed)
    assert steps < MOST_STEPS, "it was not refused"
    return 1


def without(arguments, more):
    return arguments[:-2] if more[0] == arguments[-2] == "--blocks" else arguments


@pytest.mark.parametrize("case", CASES)
def test_advice_works(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command, content = CASES[case]
    Path("plain.csv").write_text(TRIPS)
    Path("times.csv").write_text("from,to,minutes\nMill,Quay,30\nQuay,Mill,30\n")
    write_zip("trams.zip", feed_tables(routes="route_id,route_short_name,route_type\nr1,1,0\n"))
    if isinstance(content, dict):
        write_workbook(Path("t.xlsx"), content)
    else:
        Path("t.csv").write_text(content, "utf-8")
    assert follow(command.split(), MOST_STEPS) > 0


def test_no_refusal_of_a_table_advises_an_option_that_it_does_not_carry():
    files = Path(connectors.inputs.tables.__file__).parent.rglob("*.py")
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8"))))
    refusals = [ast.unparse(node) for node in nodes if isinstance(node, ast.Raise)]
    assert len(refusals) > 30
    assert [text for text in refusals if re.search(r" --[a-z]", text)] == []
