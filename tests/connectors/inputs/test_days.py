"""Days are sets of dates, whatever names them."""

import pytest

from connectors.inputs.day_names import days_named, read_day_names
from tests.builders import workbook

DAYS = "day,start,end,from,to\n"
HEADER = "start,end,from,to\n"


def rows(*days):
    return "".join(f"{day},{hour}:00,{hour}:30,Mill,Quay\n" for hour, day in enumerate(days, 13))


def by_day(found):
    return {day: trips for (_, day), trips in found.counts.items()}


@pytest.mark.parametrize(
    ("names", "numbers"),
    [
        ("Daily|täglich|Todos os dias|tous les jours|1111111|Mon–Sun", "0123456"),
        ("Mon-Sat|Seg a Sáb|Mo-Sa|du lundi au samedi|daily except Sunday|ma t/m za", "012345"),
        (
            "Seg a Sex|2ª a 6ª feira|Segunda-feira a sexta-feira|Monday to Friday|lun-ven|L-V",
            "01234",
        ),
        ("Weekends|Sat/Sun|Sáb, Dom e Feriados|Sa+So|fin de semana", "56"),
        ("Mon-Wed-Fri|Mon, Wed & Fri", "024"),
        ("Mon-Tue, Thu-Fri|Mon-Fri not Wed", "0134"),
        ("Fri-Mon", "0456"),
        ("Sonn- und Feiertag|Domingos e feriados|Sunday only", "6"),
    ],
)
def test_names_of_days(names, numbers):
    for name in names.split("|"):
        assert "".join(map(str, sorted(days_named(name).numbers))) == numbers, name


def test_a_short_name_takes_the_language_of_its_neighbours():
    assert days_named("Do") is days_named("School days") is None
    assert [read_day_names([other, "Do"])["Do"].name for other in ("Mo", "Lu")] == [
        "thursday",
        "sunday",
    ]


def test_each_date_gets_all_its_trips(table):
    found = table(
        DAYS + rows("Daily", "Mon-Sat", "Mon-Fri", "Fri", "2024-03-05"), week="2024-03-04"
    )
    assert by_day(found) == {"weekday": 3, "tuesday": 4, "friday": 4, "saturday": 2, "sunday": 1}


def test_a_whole_day_of_its_own_takes_the_place_of_the_weekday(table):
    found = table(DAYS + rows("Weekday", "Friday", "Weekday", "Friday", "Friday", "Weekday"))
    assert (by_day(found), "own_day" in found.notes) == ({"weekday": 3, "friday": 3}, True)


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        (["2024-03-09"], {"saturday": 1}),
        (["05.03.2024", "10.03.2024"], {"weekday": 1, "sunday": 1}),
        (["3/12/2024", "3/13/2024", "3/13/2024"], {"tuesday": 1, "wednesday": 2}),
    ],
)
def test_dated_rows(table, dates, expected):
    assert by_day(table(DAYS.replace("day", "date") + rows(*dates))) == expected


def test_a_title_holds_for_the_rows_under_it(table):
    trip = "6:00,6:30,Mill,Quay\n"
    found = table(f"Line 4, weekdays\n{HEADER}{trip * 2}Weekends\n{HEADER}{trip}Line 5\n{trip * 3}")
    weekend = {(line, day): n for line, n in (("4", 1), ("5", 3)) for day in ("saturday", "sunday")}
    assert found.counts == {("4", "weekday"): 2} | weekend


@pytest.mark.parametrize(
    ("titles", "means", "expected"),
    [
        (["Ida", "Volta"], {}, {("t", "weekday"): 2}),
        (["To Quay", "Sheet2"], {}, {("t", "weekday"): 2}),
        (["Line 4", "N5 Sat"], {}, {("4", "weekday"): 1, ("N5", "saturday"): 1}),
        (["Útil", "Férias"], {}, {("t", "weekday"): 1, ("t", "Férias"): 1}),
        (
            ["Red", "Blue"],
            {"red": "line", "Blue": "Sun"},
            {("Red", "weekday"): 1, ("t", "sunday"): 1},
        ),
    ],
)
def test_a_sheets_name_is_days_a_line_or_a_direction(tmp_path, read, titles, means, expected):
    cells = [HEADER.strip().split(","), ["6:00", "6:30", "Mill", "Quay"]]
    found = read(workbook(tmp_path / "t.xlsx", **dict.fromkeys(titles, cells)), means=means)
    assert found.counts == expected
    assert ("--means" in found.notes.get("unknown_days", "")) == ("Férias" in titles)
