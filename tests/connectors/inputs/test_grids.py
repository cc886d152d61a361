"""Grids that a careless reader would turn into trips that do not exist."""

import pytest

from crewsched import InputError

THROUGH = ["06:00 06:25 Mill Quay", "07:00 07:25 Mill Quay"]
BOTH_WAYS = ["06:00 06:25 Mill Quay", "06:40 07:05 Quay Mill"]


def slots(found):
    return [trip.partition(" ")[2] for trip in found.trips]


@pytest.mark.parametrize(
    "content",
    [
        "Trip,1,2\nJourney length,0:25,0:25\nMill,6:00,7:00\nMarket,6:10,7:10\nQuay,6:25,7:25",
        "番号,,,1,2\n所要時分,,,00:25:00,00:25:00\n記号,,,,\nMill,2,25,06:00,07:00\nQuay,2,25,06:25,07:25",
        "Mill,dep,06:00,07:00\nMarket,arr,06:10,07:10\n,dep,06:12,07:12\nQuay,arr,06:25,07:25",
        "id,name,first,second\n1,Mill,6:00,7:00\n2,Market,6:10,7:10\n,Zoo,6:15,7:15\n4,Quay,6:25,7:25",
        "Stop,101A,102B\nMill,06:00,07:00\nMarket,06:10,07:10\nQuay,06:25,07:25",
        "Notes,Sch,NSch\nMill,06:00,07:00\nMarket,06:10,07:10\nQuay,06:25,07:25",
        "Mill,Market,Zoo,Market,School,Quay\n6:00,6:05,6:10,6:15,6:20,6:25\n7:00,7:05,7:10,7:15,7:20,7:25",
        "Mill,6:00,7:00\nMarket,6:10,7:10\nCemetery,,\nZoo,6:15,7:15\nQuay,6:25,7:25",
        "Mill,Quay,Next trip\n6:00,6:25,7:00\n7:00,7:25,",
        "Stop,Run time,1,2\nMill,0:00,6:00,7:00\nMarket,0:10,6:10,7:10\nQuay,0:15,6:25,7:25",
        "Mill,Quay,km,Layover\n0600,0625,7.5,0:35\n0700,0725,7.5,0:35",
    ],
)
def test_what_is_no_stop_and_no_trip(table, content):
    assert slots(table(content)) == THROUGH


@pytest.mark.parametrize(
    "content",
    [
        "Trip,Mill,Quay,Headway,Quay,Mill,Layover\n1,06:00,06:25,,06:40,07:05,00:10",
        "Mill,Zoo,Quay arr,Quay dep,School,Mill\n6:00,6:10,6:25,6:40,6:50,7:05",
        "Mill,6:00,,Quay,6:40\nZoo,6:10,,Zoo,6:50\nQuay,6:25,,Mill,7:05",
    ],
)
def test_a_layover_is_not_driven(table, content):
    assert slots(table(content)) == BOTH_WAYS


def test_a_column_of_headways(table):
    rows = "1,06:00,07:00,,07:10,08:10,00:10\n2,08:30,09:30,02:30,09:45,10:45,00:15"
    [day] = table(f"Trip,Mill,Quay,Headway,Quay,Mill,Layover\n{rows}").days
    assert [trip.duration_s for trip in day.timetable.trips] == [3600] * 4


def test_the_next_departure_is_not_the_end(table):
    found = table(
        "DEPART,ARRIVE,ARRIVE,ARRIVE,,DEPART\nPier,Zoo,Mill,Pier,Recovery,Pier\n"
        "7:00 AM,7:15 AM,7:25 AM,7:40 AM,10,7:50 AM\n7:50 AM,8:05 AM,8:15 AM,8:30 AM,,"
    )
    assert slots(found) == ["07:00 07:40 Pier Pier", "07:50 08:30 Pier Pier"]


def test_a_terminal_is_one_place_to_leave_and_to_reach(table):
    found = table("Salida Facultad,Plaza,Puerto,Llegada Facultad\n06:00,06:15,06:30,06:50")
    assert slots(found) == ["06:00 06:50 Facultad Facultad"]


@pytest.mark.parametrize(
    "content",
    [
        "Pattern,P1,P2,P3\n,Mon - Fri,Sun,Mon - Fri\nMill,…,09:00,10:00\nZoo,8:10,9:10,10:10\n"
        "Quay,08:15,09:15,10:15",
        "Mill,,9:00,10:00\nZoo,8:10,9:10,10:10\nQuay,8:15,9:15,10:15\nNotes,,Sundays only,",
        "Weekdays,,,Sunday,,\nMill,Zoo,Quay,Mill,Zoo,Quay\n,8:10,8:15,9:00,9:10,9:15\n"
        "10:00,10:10,10:15,,,",
    ],
)
def test_sunday_is_not_planned_on_weekdays(table, content):
    found = table(content)
    assert found.counts == {("t", "weekday"): 2, ("t", "sunday"): 1}
    assert slots(found) == [
        "08:10 08:15 Zoo Quay",
        "10:00 10:15 Mill Quay",
        "09:00 09:15 Mill Quay",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "Mill,Quay,Then Every,Until\n6:00,6:25,,\n7:00,7:25,00:30,12:00",
            "row 3: it stands for many",
        ),
        ("Mill,Quay,Frequency\n6:00,6:25,15\n9:00,9:25,20", "row 2: with Frequency 15, it stands"),
        ("Mill,6:00,then,9:00\nZoo,6:10,every,9:10\nQuay,6:25,20,9:25", "stands for many"),
        ("Saída Bairro,Saída Centro\n5:30,6:15\n6:00,6:50", "lists 4 departures.*--run-times"),
        ("Mill - Quay,Quay - Mill\n5:30,6:15\n6:00,6:50", "lists 4 departures"),
        ("Ida,Volta\n5:30,6:15\n6:00,6:50", "no column for"),
        (
            "Id,time_start,time_end,duration\n1,5:40,7:30,110\n2,7:40,9:00,80",
            "for origin, destination",
        ),
        ("Z,Do,Odjazd,Przyjazd\nRynek,Huta,5:30,6:07\nHuta,Rynek,6:15,6:52", "no column for"),
        ("Mill,Zoo,Quay\n6:00,6:10,625\n7:00,7:10,7:25", "row 2: '625' is not a time"),
        ("Mill,Zoo,\n6:00,6:10,6:25\n7:00,7:10,7:25", "no stop heads the time 6:25"),
        ("Mill,6:00,7:00,8:00\nZoo,6:10,7:10,8:10\nQuay,6:25,7:05,8:25", "column 3: Quay at 07:05"),
        ("Mill,Quay\n6:00,6:25\n7:00,7:25\n8:00,18:25", "row 4: a bus would take 10:25"),
        (
            ",Ann,Bob\nMill,6:00,6:20\nQuay,6:25,6:45",
            "Ann 06:00 to Bob 06:20.*Mill 06:00 to Quay 06:25",
        ),
    ],
)
def test_a_refusal_is_better_than_an_invented_trip(table, content, message):
    with pytest.raises(InputError, match=message):
        table(content)


@pytest.mark.parametrize(
    ("name", "line", "day"),
    [
        ("Linea 7 Domingos", "7", "sunday"),
        ("harbour_saturday", "harbour", "saturday"),
        ("N5-sat", "N5", "saturday"),
        ("Route 12", "12", "weekday"),
        ("line165", "line165", "weekday"),
        ("export Monday 2 March", "export Monday 2 March", "weekday"),
    ],
)
def test_a_files_name_counts_and_what_is_assumed_is_said(tmp_path, read, name, line, day):
    (path := tmp_path / f"{name}.csv").write_text(
        "Mill,Zoo,Quay,Zoo,Mill\n6:00,6:10,6:25,6:40,6:50"
    )
    found = read(path)
    assert found.counts == {(line, day): 2}
    assert f"assumed line {line}, day type {day}" in found.notes["no_column"]
