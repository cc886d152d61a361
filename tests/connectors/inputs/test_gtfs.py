import datetime as dt

import pytest

from connectors.inputs import limits
from crewsched import InputError
from tests.builders import CALENDAR, STOP_TIMES, calls, feed_tables, write_feed, write_zip

CLEAN = ["out 06:00 06:40 A B", "back 07:00 07:40 B A"]
BACK = calls("back", "07:00:00", "07:40:00", "B", "A")
TRIPS = "route_id,service_id,trip_id\n"
ROUTES = "route_id,agency_id,route_short_name,route_type\n"
DATES = "service_id,date,exception_type\n"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs,exact_times\n"


@pytest.fixture
def feed(tmp_path, read):
    def feed(options=None, **changes):
        return read(write_feed(tmp_path / "feed.zip", **changes), **(options or {}))

    return feed


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "latin-1": lambda text: text.encode("latin-1"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old mac line ends": lambda text: text.replace("\n", "\r"),
    "padded": each_line(lambda line: " " + line.replace(",", " , ") + " "),
    "quoted and padded": each_line(lambda line: '"' + line.replace(",", '", "') + '"'),
    "trailing commas": each_line(lambda line: line + ",,"),
    "trailing commas below the header": lambda text: text.replace("\n", ",\n").replace(
        ",\n", "\n", 1
    ),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "no last line end": str.rstrip,
    "semicolons": lambda text: text.replace(",", ";"),
}


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_however_the_tables_were_saved(tmp_path, read, save):
    found = read(write_zip(tmp_path / "f.zip", {n: save(t) for n, t in feed_tables().items()}))
    assert found.trips == CLEAN
    place = found.days[0].timetable.place("A")
    assert (place.name, place.latitude) == ("São José", -30.0)


def test_a_sub_folder_with_mac_litter_and_a_plain_folder(tmp_path, read):
    members = {f"gtfs/{name}": text for name, text in feed_tables().items()}
    members |= {f"__MACOSX/gtfs/{name}": "\0junk" for name in feed_tables()}
    assert read(write_zip(tmp_path / "f.zip", members)).trips == CLEAN
    for name, text in members.items():
        (tmp_path / "open" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "open" / name).write_text(text)
    assert read(tmp_path / "open").trips == CLEAN


def test_two_feeds_in_one_zip_are_refused_by_name(tmp_path, read):
    members = {
        f"{top}/{name}": text for top in ("old", "new") for name, text in feed_tables().items()
    }
    with pytest.raises(InputError, match="2 feeds: new, old"):
        read(write_zip(tmp_path / "f.zip", members))


def test_member_names_steer_no_write(tmp_path, read):
    (tmp_path / "in").mkdir()
    path = write_zip(tmp_path / "in/f.zip", {f"../{n}": t for n, t in feed_tables().items()})
    assert read(path).trips == CLEAN
    assert sorted(file.name for file in tmp_path.rglob("*")) == ["f.zip", "in"]


def test_header_only_and_missing_optional_tables(feed):
    bare = feed(agency=None, calendar_dates=DATES, frequencies="", stops="stop_id\nA\nB\n")
    assert bare.trips == CLEAN
    assert "A, B" in bare.notes["no_coordinates"]


def test_ids_stay_text(feed):
    found = feed(
        routes=ROUTES + "NA,x,02/,3\n",
        trips=TRIPS + "NA,wk,007\nNA,wk,7\n",
        stop_times=STOP_TIMES
        + calls("007", "6:00:00", "6:40:00", "NA", "null")
        + calls("7", "7:00:00", "7:40:00", "01", "1"),
    )
    assert found.trips == ["007 06:00 06:40 NA null", "7 07:00 07:40 01 1"]
    assert found.counts == {("02/", "weekday"): 2}


@pytest.mark.parametrize(
    ("rows", "trip"),
    [
        (calls("out", "24:50:00", "25:20:00"), "out 24:50 25:20 A B"),
        (calls("out", "23:50:00", "00:20:00"), "out 23:50 24:20 A B"),
        ("out,6:40:00,,B,10\nout,,,C,9\nout,,6:00:00,A,2\n", "out 06:00 06:40 A B"),
        ("out,5:55:00,6:00:00,A,1\nout,6:40:00,6:45:00,B,2\n", "out 06:00 06:40 A B"),
    ],
)
def test_times(feed, rows, trip):
    assert trip in feed(stop_times=STOP_TIMES + rows + BACK).trips


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("", "no stop times"),
        ("out,6:00:00,6:00:00,A,1\n", "row 2: it has only one stop"),
        (calls("out", "6:00:00", ""), "row 3: its last stop has no time"),
        (calls("out", "6:00:00", "6:00:00"), "no length"),
        (calls("out", "6:00:00", "5:00:00"), "before it starts"),
        (calls("out", "6:75:00", "7:00:00"), "'6:75:00' is not a time"),
        ("out,6:00:00,,A,1\nout,6:40:00,,B,1\n", "share stop_sequence 1"),
        ("out,6:00:00,,A,first\nout,6:40:00,,B,2\n", "'first' is not a number"),
    ],
)
def test_an_unreadable_trip_is_rejected_with_its_reason(feed, rows, reason):
    found = feed(stop_times=STOP_TIMES + rows + BACK)
    assert found.trips == CLEAN[1:]
    assert reason in found.rejected["out"]


def test_trips_with_no_service_or_no_row_are_rejected(feed):
    assert (
        "'lost' is in no calendar"
        in feed(trips=TRIPS + "r1,lost,out\nr1,wk,back\n").rejected["out"]
    )
    assert "not in trips.txt" in feed(trips=TRIPS + "r1,wk,back\n").rejected["out"]


def test_twins_are_kept_unless_dropped(feed):
    twins = {
        "stop_times": STOP_TIMES + calls("out", "6:00", "6:40") + calls("back", "6:00", "6:40")
    }
    kept, dropped = feed(**twins), feed({"drop_twins": True}, **twins)
    assert (len(kept.trips), len(dropped.trips)) == (2, 1)
    assert "--drop-twins" in kept.notes["twin_trips"]
    assert "twin of trip back" in dropped.rejected["out"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"trips": TRIPS + "r1,wk,out\nr1,wk,out\n"},
            "trips.txt, row 3: trip_id 'out' is already used",
        ),
        ({"trips": "route_id,trip_id\nr1,out\n"}, "trips.txt has no column service_id"),
        ({"stop_times": STOP_TIMES}, "stop_times.txt is missing or has no rows"),
        ({"calendar": None}, "both missing or empty"),
        (
            {"calendar": CALENDAR + "wk,1,1,1,1,1,0,0,4/3/24,20240331\n"},
            "row 2: start_date is '4/3/24'",
        ),
        ({"calendar_dates": DATES + "wk,20240305,3\n"}, "row 2: exception_type is '3'"),
        ({"stops": "stop_id,stop_code,stop_lat\nA,Rua 1, 20,-30\n"}, "row 2: '-30' lies beyond"),
        ({"trips": TRIPS + 'r1,wk,"out\nr1,wk,back\n'}, "row 2: the quote before 'out'"),
        ({"frequencies": FREQUENCIES + "out,6:00:00,7:00:00,0,\n"}, "row 2: headway_secs is '0'"),
        ({"routes": ROUTES + "r1,x,1,1\n"}, "no bus trips, only 2 subway trips.*--modes subway"),
    ],
)
def test_one_message_names_the_fault(feed, changes, message):
    with pytest.raises(InputError, match=message):
        feed(**changes)


def starts(found):
    return [trip.split()[1] for trip in found.trips if trip.startswith("out")]


@pytest.mark.parametrize(
    ("rows", "departures"),
    [
        ("out,06:00:00,07:00:00,1200,\n", ["06:00", "06:20", "06:40"]),
        ("out,6:00:00,7:00:00,1800,1\nout,6:30:00,7:30:00,1800,1\n", ["06:00", "06:30", "07:00"]),
        (
            "out,6:00:00,9:00:00,3600,1\nout,6:30:00,7:30:00,1800,1\n",
            ["06:00", "06:30", "07:00", "08:00"],
        ),
        ("out,23:30:00,00:30:00,1800,0\nghost,6:00:00,7:00:00,60,\n", ["23:30", "24:00"]),
    ],
)
def test_frequencies(feed, rows, departures):
    found = feed(frequencies=FREQUENCIES + rows)
    assert starts(found) == departures
    assert {trip.duration_s for trip in found.days[0].timetable.trips} == {2400}
    assert ("stray_frequencies" in found.notes) == ("ghost" in rows)


@pytest.mark.parametrize(
    ("routes", "lines"),
    [
        ("r1,x,1,3\nr2,,1,700\n", ["1"]),
        ("r1,x,1,3\nr2,y,1,3\n", ["1 (x)", "1 (y)"]),
        ("r1,x,,11\nr2,x,,200\n", ["r1", "r2"]),
        ("r1,x,r2,3\nr2,x,,3\n", ["r2", "route r2"]),
        ("r1,x,1,3\n", ["1", "r2"]),
        ("r1,x,1,3\nr2,x,2,4\n", ["1"]),
    ],
)
def test_routes_become_lines(feed, routes, lines):
    found = feed(routes=ROUTES + routes, trips=TRIPS + "r1,wk,out\nr2,wk,back\n")
    assert [line for line, _ in found.counts] == lines


def test_other_modes_are_noted_or_chosen(feed):
    mixed = {"routes": ROUTES + "r1,x,1,3\nr2,x,2,4\n", "trips": TRIPS + "r1,wk,out\nr2,wk,back\n"}
    assert "1 ferry trip" in feed(**mixed).notes["other_modes"]
    assert feed({"modes": "ferry"}, **mixed).trips == CLEAN[1:]
    assert feed({"modes": "all"}, **mixed).trips == feed({"modes": "bus,4"}, **mixed).trips == CLEAN


def test_only_a_known_parent_station_joins_stops(feed):
    stops = "stop_id,parent_station\nA,hub\nB,hub\n"
    assert feed(stops=stops + "hub,\n").days[0].timetable.place("A").station == "hub"
    assert feed(stops=stops).days[0].timetable.place("A").station is None


TWO_SERVICES = TRIPS + "r1,wk,out\nr1,extra,back\n"


def test_a_day_that_differs_takes_its_name(feed):
    calendar = (
        CALENDAR + "wk,1,1,1,1,1,1,0,20240304,20240331\nextra,0,0,0,0,1,0,0,20240304,20240331\n"
    )
    found = feed(
        {"week": "2024-03-13"},
        calendar=calendar + "idle,1,1,1,1,1,1,1,20200101,20990101\n",
        trips=TWO_SERVICES,
    )
    assert found.counts == {("1", "weekday"): 1, ("1", "friday"): 2, ("1", "saturday"): 1}
    assert [date.day for date in found.days[0].dates] == [11, 12, 13, 14]
    assert "idle" in found.notes["unused_services"]
    [friday] = feed({"date": "2024-03-15"}, calendar=calendar, trips=TWO_SERVICES).days
    assert (friday.day_type, friday.dates) == ("friday", (dt.date(2024, 3, 15),))


@pytest.mark.parametrize(
    ("weekly", "dated"), [("off,0,0,0,0,0,0,0,20240101,20241231\n", ""), ("", "off,20240305,2\n")]
)
def test_a_service_that_never_runs_is_pointed_out(feed, weekly, dated):
    found = feed(
        calendar=CALENDAR + "wk,1,1,1,1,1,0,0,20240101,20241231\n" + weekly,
        calendar_dates=DATES + dated,
        trips=TRIPS + "r1,off,out\nr1,wk,back\n",
    )
    assert found.trips == CLEAN[1:]
    assert "off run on no date, which leaves out 1 trip." in found.notes["dormant_services"]
    assert "other_dates" not in found.notes


def test_calendar_dates_alone(feed):
    found = feed(calendar=None, calendar_dates=DATES + "wk,20240305,1\nwk,20240309,1\n")
    assert "dormant_services" not in found.notes
    assert found.counts == {("1", "weekday"): 2, ("1", "saturday"): 2}


def test_a_holiday_in_the_planned_week(feed):
    holiday = DATES + "wk,20240312,2\nextra,20240312,1\n"
    trips = TRIPS + "r1,wk,out\nr1,wk,noon\nr1,extra,back\n"
    times = feed_tables()["stop_times.txt"] + calls("noon", "12:00:00", "12:30:00")
    found = feed({"week": "2024-03-11"}, calendar_dates=holiday, trips=trips, stop_times=times)
    assert found.counts == {("1", "weekday"): 2, ("1", "tuesday"): 1}
    assert "Tuesday 2024-03-12" in found.notes["unusual_day"]


def test_an_old_and_a_new_timetable_are_never_added_up(feed):
    calendar = (
        CALENDAR + "wk,1,1,1,1,1,0,0,20240304,20240317\nextra,1,1,1,1,1,0,0,20240318,20240331\n"
    )
    assert feed({"week": "2024-03-04"}, calendar=calendar, trips=TWO_SERVICES).trips == CLEAN[:1]
    assert feed(calendar=calendar, trips=TWO_SERVICES).trips == CLEAN[1:]


def test_an_expired_feed_gets_its_most_typical_week_not_its_busiest(feed):
    found = feed(calendar_dates=DATES + "extra,20240326,1\n", trips=TWO_SERVICES)
    assert found.trips == CLEAN[:1]
    assert "most typical" in found.notes["planned_week"]
    assert "2024-03-31" in found.notes["feed_not_current"]
    with pytest.raises(InputError, match=r"no trips on 2025-01-01.*2024-03-04 to 2024-03-31"):
        feed({"date": "2025-01-01"})


def test_a_current_feed_gets_next_week(feed):
    [day] = feed(calendar=CALENDAR + "wk,1,1,1,1,1,0,0,20200101,99991231\n").days
    assert 0 < (day.dates[0] - dt.date.today()).days <= 7
    assert day.dates[0].weekday() == 0


def test_too_much_input_is_refused(feed, monkeypatch):
    with pytest.raises(InputError, match="would unpack"):
        feed(stop_times="0" * (limits.SUSPECT_BYTES + 1))
    with pytest.raises(InputError, match="line 1 has 28,801 trips on weekday, and the limit is"):
        feed(frequencies=FREQUENCIES + "out,6:00:00,14:00:00,1,\n")
    monkeypatch.setattr(limits, "FEED_ROWS", 4)
    with pytest.raises(InputError, match=r"stop_times.txt has 5 rows"):
        feed()


def test_a_thin_holiday_week_is_still_next_week(feed):
    monday = dt.date.today() + dt.timedelta(7 - dt.date.today().weekday())
    closed = "".join(f"wk,{monday + dt.timedelta(day):%Y%m%d},2\n" for day in range(1, 5))
    found = feed(
        calendar=CALENDAR + "wk,1,1,1,1,1,0,0,20200101,20991231\n", calendar_dates=DATES + closed
    )
    assert (found.days[0].dates, "unusual_day" in found.notes) == ((monday,), True)


def test_a_service_that_ends_before_it_starts_is_named(feed):
    calendar = (
        CALENDAR + "wk,1,1,1,1,1,0,0,20240304,20240331\nextra,1,1,1,1,1,0,0,20240331,20240304\n"
    )
    assert (
        "extra run on no date"
        in feed(calendar=calendar, trips=TWO_SERVICES).notes["dormant_services"]
    )


def test_a_stray_comma_in_a_name_shifts_no_column(feed):
    found = feed(
        agency="agency_id,agency_name,agency_url\nx,Buses, East,https://example.org\n",
        trips="route_id,service_id,trip_id,trip_headsign,direction_id,block_id,shape_id\n"
        "r1,wk,out,Quay, North,0,b,\nr1,wk,back,Mill,1,b,\n",
    )
    trips = found.days[0].timetable.trips
    assert [(t.headsign, t.block_id) for t in trips] == [("Quay, North", "b"), ("Mill", "b")]
    assert "row 2" in found.notes["stray_comma"]


def test_a_feed_is_read_in_one_code_page(tmp_path, read):
    tables = feed_tables(
        routes=ROUTES + "r1,x,港07,3\n", stops="stop_id,stop_name\nA,ひかりが丘\nB,市役所前\n"
    )
    path = write_zip(
        tmp_path / "f.zip", {name: text.encode("cp932") for name, text in tables.items()}
    )
    guessed, told = read(path), read(path, encoding="shift_jis")
    assert list(guessed.counts) == list(told.counts) == [("港07", "weekday")]
    assert ("encoding" in guessed.notes, "encoding" in told.notes) == (True, False)


def test_a_trip_on_demand_is_called_that(feed):
    header = STOP_TIMES.replace("\n", ",start_pickup_drop_off_window\n")
    found = feed(stop_times=header + "out,,,,1,9:00:00\nout,,,,2,9:00:00\n" + BACK)
    assert "on demand" in found.rejected["out"]


def test_an_impossible_speed_is_pointed_out(feed):
    found = feed(stops="stop_id,stop_lat,stop_lon\nA,-30,-51\nB,30,-51\n")
    assert "10,008 km/h" in found.notes["impossible_speed"]


def test_a_tram_is_not_the_bus_of_its_number(feed):
    found = feed(
        {"modes": "all"},
        routes=ROUTES + "r1,x,1,3\nr2,x,1,0\n",
        trips=TRIPS + "r1,wk,out\nr2,wk,back\n",
    )
    assert [line for line, _ in found.counts] == ["1", "1 (tram)"]


def test_two_agencies_twins_are_one_trip(feed):
    found = feed(
        {"drop_twins": True},
        routes=ROUTES + "r1,x,1,3\nr2,y,1,3\n",
        trips=TRIPS + "r1,wk,out\nr2,wk,back\n",
        stop_times=STOP_TIMES + calls("out", "6:00", "6:40") + calls("back", "6:00", "6:40"),
    )
    assert (found.trips, list(found.rejected)) == (CLEAN[:1], ["back"])


@pytest.mark.parametrize(
    ("days", "lines"), [("1,0,0,0,0,0,0", ["1", "2"]), ("0,0,0,0,0,1,1", ["1"])]
)
def test_a_line_brings_along_those_that_share_its_bus_on_some_day(feed, days, lines):
    found = feed(
        {"lines": "1", "blocks": "feed"},
        routes=ROUTES + "r1,x,1,3\nr2,x,2,3\n",
        calendar=feed_tables()["calendar.txt"] + f"extra,{days},20240304,20240331\n",
        trips="route_id,service_id,trip_id,block_id\nr1,wk,out,b\nr2,extra,back,b\n",
    )
    assert list(dict(list(found.counts))) == lines


def test_trips_are_measured_for_a_range(feed):
    assert [trip.km for trip in feed().days[0].timetable.trips] == [6.39, 6.39]


def test_a_trip_of_many_hours_is_read_and_pointed_out(tmp_path, read):
    times = (
        STOP_TIMES + calls("out", "01:05:00", "13:40:00") + calls("back", "14:05:00", "102:40:00")
    )
    found = read(write_feed(tmp_path / "f.zip", stop_times=times))
    assert "out (01:05 to 13:40), back (14:05 to 102:40)" in found.notes["slow_trips"]


@pytest.mark.parametrize("window", ["start_pickup_drop_off_window", "start_pickup_dropoff_window"])
def test_a_trip_of_one_row_may_run_on_demand(tmp_path, read, window):
    times = f"trip_id,stop_sequence,stop_id,{window}\nout,1,A,08:00:00\nback,1,A,08:00:00\n"
    with pytest.raises(InputError, match="runs on demand"):
        read(write_feed(tmp_path / "f.zip", stop_times=times))


def test_a_zip_of_xml_gets_the_advice_for_xml(tmp_path, read):
    with pytest.raises(InputError, match="Convert TransXChange or NeTEx"):
        read(write_zip(tmp_path / "f.zip", {"line7.xml": "<TransXChange/>"}))
