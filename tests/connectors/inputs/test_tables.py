import datetime as dt

import pytest

from connectors import read_timetable
from crewsched import InputError, Rules
from tests.builders import workbook

HEADER = "trip_id,start,end,origin,destination\n"
TEXT = HEADER + "1,05:30,06:07,São José,Centro\n2,06:15,06:52,Centro,São José\n"
CLEAN = ["1 05:30 06:07 São José Centro", "2 06:15 06:52 Centro São José"]


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.replace(",", separator) for separator in ";\t|"),
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "cp1252", "utf-16")),
        *(TEXT.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,,,\n")),
        "sep=;\n" + TEXT.replace(",", ";"),
        "Line 165, winter timetable\n\n" + TEXT,
        TEXT.replace("2,06:15", HEADER.upper() + "2,06:15"),
        TEXT.replace("\n", ",remark\n"),
        TEXT + "Total,2\n",
        TEXT.replace(HEADER, "idv,hi,hf,ti,tf\n"),
        TEXT.replace(HEADER, "Viagem,HORÁRIO DE SAÍDA,Chegada (hh:mm),Origem,Destino\n"),
        TEXT.replace(HEADER, "Viaje,Hora de salida,Hora de llegada,Origen,Destino\n"),
        TEXT.replace(HEADER, "Fahrt,Abfahrt,Ankunft,von,nach\n"),
        TEXT.replace(HEADER, "Course,Heure de départ,Heure d'arrivée,De,Vers\n"),
        TEXT.replace(HEADER, "Corsa,Partenza,Arrivo,Da,A\n"),
        TEXT.replace(HEADER, "Rit,Vertrek,Aankomst,Van,Naar\n"),
        TEXT.replace("end", "minutes").replace("06:07", "37:00").replace("06:52", "37:00"),
        TEXT.replace("end", "Duração").replace("06:07", "37").replace("06:52", "0:37"),
        TEXT.replace("Centro,São José", " CENTRO , sao  jose"),
    ],
)
def test_however_it_was_saved_or_headed(table, content):
    assert table(content).trips == CLEAN


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("5:30", "06:07:00", "05:30 06:07"),
        ("5h30", "6h", "05:30 06:00"),
        ("5.30", "6.07", "05:30 06:07"),
        ("5.75", "6.9", "05:45 06:54"),
        ("530a", "6.07pm", "05:30 18:07"),
        ("5:30 Uhr", "6u07", "05:30 06:07"),
        ("23:50", "00:20+1", "23:50 24:20"),
        ("23:50:00", "1.00:20:00", "23:50 24:20"),
        ("0530", "607", "05:30 06:07"),
        ("5:30 PM", "6:07 p.m.", "17:30 18:07"),
        ("11:50 PM", "12:20 AM", "23:50 24:20"),
        ("12:10 PM", "1 PM", "12:10 13:00"),
        ("25:10", "01:40", "25:10 25:40"),
        ("2019-06-07T23:50:00", "08/06/2019 00:20", "23:50 24:20"),
        ("0.229166667", "0.254861111", "05:30 06:07"),
        ("00:10", "00:47", "24:10 24:47"),
        ("02:50", "03:30", "26:50 27:30"),
        ("03:00", "03:30", "03:00 03:30"),
    ],
)
def test_times(table, start, end, expected):
    assert table(f"{HEADER}1,{start},{end},A,B\n").trips == [f"1 {expected} A B"]


def test_the_day_start_can_move(table):
    early = HEADER + "1,02:10,02:47,A,B\n"
    assert "row 2" in table(early).notes["after_midnight"]
    assert table(early, day_start="02:00").trips == ["1 02:10 02:47 A B"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + "1,5:3,06:07,A,B\n", r"t.csv, row 2: start is '5:3'. Write a time"),
        (HEADER + "1,5.5,6.25,A,B\n", r"start is '5.5'. That is 05:50, or in hours 05:30"),
        (HEADER + "1,11:30,12:10,A,B\n2,1:00,1:40,B,A\n", "row 3.*That is 01:00 or 13:00"),
        ("start,minutes,from,to\n7:00,0.35,A,B\n", "may be 35 min or 21 min"),
        (HEADER + "1,05:30,06:07,#REF!,B\n", "row 2: #REF! is a spreadsheet's error"),
        ("line,start,end,from,to\n#N/A,5:30,6:07,A,B\n", "row 2: #N/A is a spreadsheet's error"),
        ("date,start,end,from,to\n08/06/2019,5:30,6:07,A,B\n", "Saturday 2019-06-08 or Tuesday"),
        (
            "Odjazd,Przyjazd,Z,Do\n5:30,6:07,Rynek,Huta\n6:15,6:52,Huta,Rynek\n",
            "no column for start",
        ),
        (
            "Mill,Quay\n5:30,6:07\nthen every 20 minutes\n9:30,10:07\n",
            "row 3 stands for many trips",
        ),
        ("Mill,Quay,Pier\n12:40,12:55,1:10\n", "Pier at 01:10 comes after 12:55"),
        ('<?xml version="1.0"?>\n<PublicationDelivery/>\n', "XML.*not read.*to GTFS"),
        (HEADER + "1,05:30,,A,B\n", "row 2: end is blank"),
        (HEADER + "1,,,A,B\n", "row 2: start is blank"),
        (HEADER + "1,05:30,06:07,,B\n", "row 2: origin is blank"),
        (HEADER + "1,09:30,09:07,A,B\n", "row 2: end is '09:07'. That is before the start"),
        (
            HEADER + "1,5:30,6:07,A,B\n1,6:30,7:07,A,B\n",
            "row 3: trip_id is '1'. Row 2 has that id too",
        ),
        (TEXT.replace("Centro\n", "Centro, RS\n"), "row 2: 'RS' lies beyond"),
        (TEXT.replace("1,05", '"1,05'), "quote"),
        (
            "start,departure,end,origin,destination\n",
            "both 'start' and 'departure'.*--column start=",
        ),
        ("Saída,Origem\n05:30,A\n", "no column for end, destination.*one row per trip"),
        (TEXT.replace("2,06", "From Monday 4 March\n2,06"), "row 3.*seems to begin another day"),
        (HEADER, "no trips"),
        ("", "is empty"),
        (b"\x89PNG\x00\x01\x02", "not text"),
    ],
)
def test_one_message_names_the_fault(table, content, message):
    with pytest.raises(InputError, match=message):
        table(content)


def test_a_trip_of_no_length_is_rejected(table):
    found = table(TEXT + "3,07:00,07:00,A,B\n")
    assert found.trips == CLEAN
    assert "row 4: it has no length" in found.rejected["3"]


def test_columns_can_be_named(table):
    renamed = TEXT.replace("start", "Abfahrt").replace("trip_id", "departure")
    assert table(renamed, columns={"start": "abfahrt", "trip_id": "departure"}).trips == CLEAN
    with pytest.raises(InputError, match="no column 'Beginn' for line"):
        table(TEXT, columns={"line": "Beginn"})


def test_lines_and_day_types(table):
    assert table(TEXT).counts == {("t", "weekday"): 2}
    assert table(TEXT, lines="165", day_types="Sábado").counts == {("165", "saturday"): 2}
    days = ["Útil", "DU", "Weekday", "SÁBADO", "Dom", "Férias", "ferias"]
    rows = "".join(f"7,{day},0{hour}:00,0{hour}:30,A,B\n" for hour, day in enumerate(days, 3))
    found = table("linha,tipo de dia,hi,hf,ti,tf\n" + rows, week="2024-03-04")
    assert list(found.counts.items()) == [
        (("7", day), trips)
        for day, trips in (("weekday", 3), ("saturday", 1), ("sunday", 1), ("Férias", 2))
    ]
    assert [len(day.dates) for day in found.days] == [5, 1, 1, 0]
    with pytest.raises(InputError, match="no line '8'"):
        table("linha,tipo de dia,hi,hf,ti,tf\n" + rows, lines="8")


def test_a_workbook_with_time_cells_and_a_sheet_per_day(tmp_path, read):
    header = HEADER.strip().split(",")
    path = workbook(
        tmp_path / "165.xlsx",
        Capa=[["Prepared by planning"]],
        Útil=[["Linha 165"], header, [1, dt.time(5, 30), dt.datetime(2024, 3, 4, 6, 7), 9, 4.0]],
        Domingo=[header, [1, dt.timedelta(hours=25), dt.datetime(1900, 1, 1, 1, 40), 9, 4]],
    )
    found = read(path)
    assert found.trips == ["1 05:30 06:07 9 4", "1 25:00 25:40 9 4"]
    assert list(found.counts) == [("165", "weekday"), ("165", "sunday")]


def test_a_sheet_of_times_that_cannot_be_read_is_not_skipped(tmp_path, read):
    good = [row.split(",") for row in TEXT.splitlines()]
    path = workbook(tmp_path / "t.xlsx", Útil=good, Domingo=[["Saída"], ["05:30"], ["06:30"]])
    with pytest.raises(InputError, match="sheet 'Domingo' has no column for end"):
        read(path)


def test_several_files_share_terminals_but_not_lines(tmp_path, read):
    (tmp_path / "a.csv").write_text(TEXT)
    (tmp_path / "b.csv").write_text(TEXT.replace("Centro", "CENTRO"))
    assert read(tmp_path / "a.csv", tmp_path / "b.csv").trips == CLEAN * 2
    with pytest.raises(InputError, match=r"in both a.csv and b.csv"):
        read(tmp_path / "a.csv", tmp_path / "b.csv", lines="1")


def test_travel_times(tmp_path):
    (tmp_path / "t.csv").write_text(TEXT)
    (tmp_path / "travel.csv").write_text("De;Para;Minutos\ncentro;SAO JOSE;25\nCentro;Lua;9\n")
    with pytest.warns(UserWarning, match="Lua"):
        found = read_timetable(tmp_path / "t.csv", travel_times=tmp_path / "travel.csv")
    assert found.travel_s("São José", "Centro", Rules()) == 25 * 60


def test_travel_times_with_no_rows_are_refused(tmp_path, table):
    (tmp_path / "travel.csv").write_text("origin,destination,minutes\n")
    with pytest.raises(InputError, match="a header but no times"):
        table(TEXT, travel_times=tmp_path / "travel.csv")


def test_a_misspelt_terminal_is_pointed_out(table):
    assert "dead_end" not in table(TEXT).notes
    assert "'Centro', 'Cetnro'" in table(TEXT.replace("Centro\n", "Cetnro\n")).notes["dead_end"]
