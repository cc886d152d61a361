"""Each format gives the same trips, and a workbook is more than its timetable."""

import datetime as dt
import zipfile

import pytest

from crewsched import InputError, Rules
from tests.builders import write_zip
from tests.workbooks import FORMATS, write_workbook

HEADER = ["trip_id", "start", "end", "origin", "destination"]
NIGHT = ["a 23:20 24:00 S N", "b 24:00 24:40 N S"]
TRIPS = [HEADER, ["a", "6:00", "6:30", "Mill", "Quay"], ["b", "6:40", "7:10", "Quay", "Mill"]]
every_format = pytest.mark.parametrize("path", FORMATS, indirect=True)


@pytest.fixture
def path(request, tmp_path):
    return tmp_path / f"t.{getattr(request, 'param', 'xlsx')}"


def at(hours, minutes=0):
    return dt.timedelta(hours=hours, minutes=minutes)


def night(midnight):
    return [
        HEADER,
        ["a", midnight + at(23, 20), midnight + at(24), "S", "N"],
        ["b", midnight + at(24), midnight + at(24, 40), "N", "S"],
    ]


@every_format
@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("midnight", [at(0), dt.datetime(2026, 12, 28)])
def test_times_at_and_past_midnight(path, read, midnight, from_1904):
    assert read(write_workbook(path, {"7": night(midnight)}, from_1904=from_1904)).trips == NIGHT


@every_format
def test_a_grid_past_midnight(path, read):
    rows = [["N", "M", "S"], [at(23, 20), at(23, 40), at(24)], [at(24, 10), at(24, 30), at(24, 50)]]
    trips = read(write_workbook(path, {"7": rows})).trips
    assert trips == ["row2 23:20 24:00 N S", "row3 24:10 24:50 N S"]


@every_format
def test_merged_and_hidden_rows(path, read):
    rows = [*TRIPS, ["c", "6:50", "7:20", "", "Mill"]]
    found = read(write_workbook(path, {"7": rows}, hidden={2}, merged=(3, 2, 3)))
    assert found.trips[1:] == ["b 06:40 07:10 Quay Mill", "c 06:50 07:20 Quay Mill"]
    assert "were read all the same: 3." in found.notes["hidden_cells"]


@every_format
def test_an_error_does_not_cut_a_trip_short(path, read):
    with pytest.raises(InputError, match="row 2: #N/A is a spreadsheet's error"):
        read(write_workbook(path, {"7": [["N", "M", "S"], [at(6), at(6, 10), "#N/A"]]}))


def test_strict_open_xml(path, read):
    with zipfile.ZipFile(write_workbook(path, {"7": night(at(0))})) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for part in (b"spreadsheetml", b"officeDocument"):
        usual, strict = (
            b"schemas.openxmlformats.org/%s/2006/" % part,
            b"purl.oclc.org/ooxml/%s/" % part,
        )
        members = {name: data.replace(usual, strict) for name, data in members.items()}
    assert read(write_zip(path, members)).trips == NIGHT


@pytest.mark.parametrize("title", ["Settings", "Ustawienia", "Sheet2"])
@pytest.mark.parametrize(
    "rows",
    [
        [["Trip length (min)", 30], ["First bus at Mill", at(6)], ["Last bus at Mill", at(18)]],
        [[f"Bus {name}", at(hour)] for name, hour in zip("abcd", (6, 18, 7, 19), strict=True)],
        [["Peak begins", at(7)], ["Peak ends", at(9)]],
    ],
)
def test_a_sheet_of_settings_is_passed_over(path, read, title, rows):
    found = read(write_workbook(path, {title: rows, "Trips": TRIPS}))
    assert found.counts == {("t", "weekday"): 2}
    assert f"sheet {title!r}" in found.notes["skipped_sheet"]


def test_sheets_can_be_chosen(path, read):
    write_workbook(path, {"Line 7": TRIPS, "Line 8": TRIPS[:2], "Line 9": TRIPS})
    assert read(path, sheets="line 8").counts == {("8", "weekday"): 1}
    assert list(read(path, sheets=["Line 7", "Line 9"]).counts) == [
        ("7", "weekday"),
        ("9", "weekday"),
    ]
    with pytest.raises(InputError, match=r"no sheet 'Lime 7'\. Did you mean 'Line 7'"):
        read(path, sheets="Lime 7")


@pytest.mark.parametrize(
    ("rows", "there", "back"),
    [
        (
            [
                ["", "Mill", "Quay", "Shed"],
                ["Mill", 0, 20, 9],
                ["Quay", 22, 0, 5],
                ["Shed", 9, 5, 0],
            ],
            20,
            22,
        ),
        (
            [["Minutes"], ["From/To", "Mill", "Quay"], ["Mill", "-", "0:20"], ["Quay", "", "-"]],
            20,
            20,
        ),
        ([["", "Mill", "Quay"], ["Mill", 0, 0], ["Quay", 22, 0]], 22, 22),
        ([["Start Place", "End Place", "Minutes"], ["Quay", "Mill", 20]], 20, 20),
    ],
)
def test_travel_times_as_a_square_or_beside_notes(path, table, rows, there, back):
    notes = [["Outside the peaks, the base time holds."], ["Morning peak", at(7), at(9)]]
    write_workbook(path, {"Periods": notes, "Deadhead": rows})
    [day] = table("start,end,from,to\n6:00,6:30,Mill,Quay\n", travel_times=path).days
    ways = ("Mill", "Quay"), ("Quay", "Mill")
    assert [day.timetable.travel_s(*way, Rules()) / 60 for way in ways] == [there, back]
