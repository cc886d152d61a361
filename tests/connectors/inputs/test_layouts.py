"""The shapes that operators' files have, and the cells that workbooks hide things in."""

import pytest

from connectors.inputs.reading import ReadOptions
from connectors.inputs.tables.duties import read_duties
from crewsched import InputError, Rules
from tests.builders import workbook

HEADER = ["start", "end", "from", "to"]


def slots(found):
    return [trip.partition(" ")[2] for trip in found.trips]


@pytest.mark.parametrize(
    "content",
    [
        "Mill,Cross,Quay\n6:00,6:10,6:30\n-,7:10,7:30\nQuay,Cross,Mill\n8:00,8:20,8:30\n",
        "Mill,Cross,Quay,,Quay,Cross,Mill\n6:00,6:10,6:30,,,,\n,7:10,7:30,,8:00,8:20,8:30\n",
        "Mill,Cross,Quay,Quay,Cross,Mill\n6.00,6.10,6.30,8.00,8.20,8.30\n,7.10,7.30,,,\n",
        "Mill,6:00,|\nCross arr,6:08,\nCross dep,6:10,7:10\nQuay,6:30,7:30\n"
        "Inbound\nQuay,8:00\nCross,8:20\nMill,8:30\n",
    ],
)
def test_a_grid_of_stops(table, content):
    found = table(content)
    assert slots(found) == [
        "06:00 06:30 Mill Quay",
        "07:10 07:30 Cross Quay",
        "08:00 08:30 Quay Mill",
    ]
    assert [(p.id, at) for p, at in found.days[0].timetable.trips[0].calls] == [("Cross", 22_200)]


def test_a_grid_with_its_line_and_day_types_stacked(table):
    top = ",Route,9 - Blue,,,\n,DEPART,ARRIVE,DEPART,ARRIVE,\n"
    top += "Stop,Mill,Quay,Quay,Pier,Run time,Notes\n"
    found = table(
        f"Weekday\n{top}1,11:50 AM,12:05 PM,12:06 PM,12:30 PM,0:40,term time\n"
        f"2,,,4:10 PM,4:35 PM,0:25\nSaturday\n{top}1,8:05 AM,8:20 AM,8:21 AM,8:45 AM,0:40\n"
    )
    assert found.counts == {("9", "weekday"): 2, ("9", "saturday"): 1}
    assert slots(found)[:2] == ["11:50 12:30 Mill Pier", "16:10 16:35 Quay Pier"]
    assert "term time" in found.notes["remarks"]


def test_a_row_per_stop_with_a_row_of_days(table):
    found = table("Trip,1,2\n,Mo-Fr,Sa\nMill,6:00,9:00\nQuay,6:30,9:30\n")
    assert found.trips == ["1 06:00 06:30 Mill Quay", "2 09:00 09:30 Mill Quay"]
    assert [day for _, day in found.counts] == ["weekday", "saturday"]


def test_departures_with_run_times(tmp_path, read):
    times = [["line", "from", "to", "minutes", "from_time"], [4, "Mill", "Quay", 20]]
    times += [[4, "Mill", "Quay", 26, "07:00"], [None, "Quay", "Mill", 12]]
    departures = [
        ["line", "from", "to", "departure"],
        *([4, "Mill", "Quay", t] for t in ("6:00", "7:00")),
    ]
    found = read(workbook(tmp_path / "t.xlsx", Departures=departures, Times=times))
    assert slots(found) == ["06:00 06:20 Mill Quay", "07:00 07:26 Mill Quay"]
    assert found.days[0].timetable.travel_s("Quay", "Mill", Rules()) == 12 * 60


def test_a_depot_run_with_no_line_is_empty_running(table):
    found = table("line,start,end,from,to\n,5:40,5:55,Sheds,Mill\n4,6:00,6:30,Mill,Quay\n")
    assert (found.counts, "Sheds to Mill" in found.notes["empty_running"]) == (
        {("4", "weekday"): 1},
        True,
    )


def test_an_unknown_activity_is_asked_about(table):
    plan = "activity,start,end,from,to\nidle,5:40,5:55,Mill,Mill\nschool,6:00,6:30,Mill,Quay\n"
    with pytest.raises(InputError, match="--means school=trip"):
        table(plan)
    assert slots(table(plan, means={"school": "trip"})) == ["06:00 06:30 Mill Quay"]


def test_numbers_that_restart_in_each_direction(table):
    found = table("trip,direction,start,end,from,to\n1,up,6:00,6:30,A,B\n1,down,7:00,7:30,B,A\n")
    assert found.trips == ["1-up 06:00 06:30 A B", "1-down 07:00 07:30 B A"]


def test_lines_that_differ_in_case_are_pointed_out(table):
    found = table("line,start,end,from,to\nX2,6:00,6:30,A,B\nx2,7:00,7:30,B,A\n")
    assert "'X2' and 'x2'" in found.notes["line_spellings"]


def test_a_formula_with_no_value_is_refused_by_its_cell(tmp_path, read):
    rows = [HEADER, ["6:00", "6:30", "A", "B"], ["=B2", "=A3+B2-A2", "=D2", "=C2"]]
    with pytest.raises(InputError, match="cell A3 has a formula with no stored value"):
        read(workbook(tmp_path / "t.xlsx", Sheet=rows))


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path, read):
    rows = [
        ["block", *HEADER],
        *(
            [bus, f"{h}:00", f"{h}:30", "A", "B"]
            for h, bus in enumerate(["x", "", "y", "y", ""], 6)
        ),
    ]
    [day] = read(workbook(tmp_path / "t.xlsx", ["A2:A3"], Sheet=rows)).days
    assert [trip.block_id for trip in day.timetable.trips] == ["x", "x", "y", "y", None]


@pytest.mark.parametrize(("ids", "duties"), [("a,,b,", "aabb"), ("a,a,,", "aa")])
def test_a_duty_may_be_named_on_its_first_row_alone(tmp_path, ids, duties):
    rows = (f"{duty},t{number}\n" for number, duty in enumerate(ids.split(",")))
    (path := tmp_path / "d.csv").write_text("duty,trip\n" + "".join(rows))
    assert "".join(row.duty_id for row in read_duties(path, ReadOptions()).assignments) == duties


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (("Вокзал,Район А", "Район Б,Вокзал"), "cp1251"),
        (("Piątkowo,Łódź", "Główny,Śródmieście"), "cp1250"),
    ],
)
def test_a_code_page_is_guessed_with_a_warning_and_merges_nothing(table, names, encoding):
    found = table(
        f"start,end,from,to\n6:00,6:30,{names[0]}\n7:00,7:30,{names[1]}\n".encode(encoding)
    )
    assert {place.id for place in found.days[0].timetable.places} == set(",".join(names).split(","))
    assert f"{encoding}, which is a guess" in found.notes["encoding"]


def test_a_travel_times_own_heading_and_units(tmp_path, table):
    (travel := tmp_path / "travel.csv").write_text("from,to,how long\nB,A,25:00\n")
    trips = "start,end,from,to\n6:00,6:30,A,B\n"
    with pytest.raises(InputError, match='--column "duration=how long"'):
        table(trips, travel_times=travel)
    [day] = table(trips, travel_times=travel, columns={"duration": "how long"}).days
    assert day.timetable.travel_s("B", "A", Rules()) == 25 * 60
    travel.write_text("from,to,minutes\nB,A,1500\n")
    with pytest.raises(InputError, match="row 2: minutes is '1500'"):
        table(trips, travel_times=travel)


PLAN = "Route,From,To,Start,End,Type\n7,Yard,Mill,5:40,6:00,{}\n7,Mill,Quay,6:00,6:30,{}\n"


def test_dead_running_is_no_trip(table):
    assert slots(table(PLAN.format("Dead", "Revenue"))) == ["06:00 06:30 Mill Quay"]
    with pytest.raises(InputError, match="--means G=empty --means L=trip"):
        table(PLAN.format("G", "L"))


def test_a_column_that_is_not_used_is_not_said_to_be(table):
    found = table(PLAN.format("Minibus", "Articulated").replace("Yard", "Zoo"))
    assert (len(found.trips), "the columns Type" in found.notes["spare_columns"]) == (2, True)
    assert "row 2" in table(PLAN.format("", "")).notes["depot_trips"]
    metres = table("start,end,from,to,distance\n6:00,6:30,A,B,8500\n")
    assert "distance is '8500'" in metres.notes["odd_lengths"]


def test_headings_of_two_words_either_way_round(table):
    header = "Departure Location,Arrival Location,time_start,Arrival Time\n"
    assert slots(table(header + "Mill,Quay,6:00,6:30\n")) == ["06:00 06:30 Mill Quay"]


@pytest.mark.parametrize(
    ("day", "next_day"), [("1899-12-30", "1899-12-31"), ("1899-12-31", "1900-01-01")]
)
def test_times_on_a_programs_first_date(table, day, next_day):
    rows = f"{day} 23:45:00,{next_day} 00:15:00,A,B\n{next_day} 03:30:00,{next_day} 04:00:00,B,A\n"
    assert slots(table("start,end,from,to\n" + rows)) == ["23:45 24:15 A B", "27:30 28:00 B A"]


def test_a_night_that_the_day_start_cuts_in_two(table):
    rows = "1,23:30,00:20,A,B\n1,02:30,03:20,B,A\n1,03:30,04:20,A,B\n"
    night = "rotation_id,start,end,from,to\n" + rows
    assert "--day-start 05:00" in table(night).notes["cut_night"]
    whole = table(night, day_start="05:00")
    assert (slots(whole)[-1], "cut_night" in whole.notes) == ("27:30 28:20 A B", False)


def test_headings_for_the_run_times_of_another_file(tmp_path, table):
    (times := tmp_path / "r.csv").write_text("start,end,min_time,max_time\nMill,Quay,25,30\n")
    columns = {"origin": "start", "destination": "end", "duration": "max_time"}
    found = table("start,departure_time,end\nMill,6:00,Quay\n", run_times=times, columns=columns)
    assert slots(found) == ["06:00 06:30 Mill Quay"]


def test_the_departures_from_two_ends_are_not_paired(tmp_path, table):
    (times := tmp_path / "r.csv").write_text("from,to,minutes\nMill,Quay,30\nQuay,Mill,35\n")
    found = table("Saída Mill,Saída Quay\n5:00,\n5:30,6:15\n6:00,\n", run_times=times)
    assert slots(found) == [
        "05:00 05:30 Mill Quay",
        "05:30 06:00 Mill Quay",
        "06:00 06:30 Mill Quay",
        "06:15 06:50 Quay Mill",
    ]
