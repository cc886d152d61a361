"""Battery buses, from a table to the warehouse, the exports and back."""

import csv
from pathlib import Path

import pytest

from tests.builders import query, write_feed

RULES = """
[travel]
crew_travel = true
[[depot]]
name = "Depot"
[[vehicle_type]]
name = "e"
battery_kwh = 100
reserve_share = 0.1
kwh_per_km = 1
[[charger]]
place = "{place}"
kw = {kw}
"""
OPTIONS = ("--rules", "r.toml", "--travel-times", "ways.csv", "--week", "2026-05-18")
PLAN = "SELECT block_id, kind, start_s, end_s, origin, battery_share FROM block_events ORDER BY ALL"


def write_case(place="P", kw=120, lines="1"):
    """Each line has a long block, which must charge at P, 4 minutes from A, and a short one."""
    rows = [
        f"{n},{n}t{at},{6 + 2 * at}:00,{7 + 2 * at}:00,A,A,30,{n}long"
        for n in lines
        for at in range(4)
    ]
    rows += (f"{line},{line}u,06:30,07:30,A,A,30,{line}short" for line in lines)
    heading = "line,trip_id,start,end,origin,destination,km,block_id"
    Path("t.csv").write_text("\n".join([heading, *rows]))
    Path("ways.csv").write_text("origin,destination,minutes,km\nA,Depot,10,5\nA,P,4.5,2\n")
    Path("r.toml").write_text(RULES.format(place=place, kw=kw))


def run(cli, *more, blocks="feed"):
    return cli("run", "t.csv", *OPTIONS, "--blocks", blocks, "--direct", *more)


def test_a_run_says_which_blocks_a_battery_bus_can_run(cli):
    write_case()
    code, said = run(cli, "--delays", "10%")
    assert code == 0 and "can run 2 of 2 blocks as they are, 1 of them with no charging" in said
    assert "below its battery's reserve on" in said
    assert query("out", "SELECT max(buses), max(chargers) FROM charger_use") == [(1, 1)]
    assert query("out", "SELECT count(*) FROM block_events WHERE battery_share IS NULL") == [(0,)]
    write_case(kw=5)
    code, said = run(cli)
    assert code == 3 and "can run 1 of 2 blocks" in said
    assert query("out", "SELECT block_id, can_run, is_planned FROM battery_blocks ORDER BY 1") == [
        ("1long", False, False),
        ("1short", True, True),
    ]


@pytest.mark.parametrize(
    ("kind", "name"), [("csv", "p.csv"), ("xlsx", "p.xlsx"), ("tods", "p.zip")]
)
def test_charges_come_back_from_an_export(cli, kind, name):
    write_case()
    run(cli, blocks="build")
    assert cli("export", "--format", kind, "--to", name)[0] == 0
    code, said = cli("check", "t.csv", name, *OPTIONS, "--blocks", "build", "--no-solve")
    assert code == 0, said
    assert run(cli, "--keep", name, "--out", "kept", blocks="build")[0] == 0
    assert query("kept", PLAN) == query("out", PLAN)


def test_check_finds_the_charges_that_were_taken_out_or_spoilt(cli):
    write_case()
    run(cli)
    cli("export", "--format", "csv", "--to", "p.csv")
    with (events := Path("p_block_events.csv")).open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))

    def checked(rows):
        with events.open("w", newline="") as file:
            (writer := csv.DictWriter(file, rows[0])).writeheader()
            writer.writerows(rows)
        return cli("check", "t.csv", "p.csv", *OPTIONS, "--blocks", "feed", "--no-solve")

    code, said = checked([row for row in rows if row["kind"] != "charge"])
    assert code == 3 and "battery" in said
    code, said = checked([row | {"end_time": "soon"} for row in rows])
    assert code == 2 and "the end of a charge is 'soon'" in said


def test_a_depot_by_coordinates_keeps_its_charges_through_tods(cli):
    Path("r.toml").write_text(
        RULES.format(place="Depot", kw=50).replace(
            '"Depot"', '"Depot"\nlatitude = -30.0\nlongitude = -51.02', 1
        )
        + "[vehicle]\nplan_night = true\n"
    )
    options = (
        write_feed(Path("f.zip")),
        "--rules",
        "r.toml",
        "--blocks",
        "build",
        "--date",
        "2024-03-04",
    )
    cli("run", *options, "--direct")
    [(back_s, charged_from_s)] = query(
        "out",
        "SELECT max(end_s) FILTER (kind = 'pull_in'), min(start_s) FILTER (kind = 'charge') "
        "FROM block_events",
    )
    assert charged_from_s == back_s
    cli("export", "--format", "tods", "--to", "p.zip")
    code, said = cli("check", options[0], "p.zip", *options[1:], "--no-solve")
    assert code == 0, said


def test_lines_that_share_a_charger_are_warned_of_it(cli):
    write_case(lines="12")
    assert "charge 2 buses at once at P" in run(cli)[1]


def test_a_charger_at_no_place_is_refused(cli):
    write_case(place="Depo")
    code, said = run(cli)
    assert code == 2 and "no stop or depot is called 'Depo'" in said and "Depot" in said


def test_explain_prices_a_charger_and_a_battery(cli):
    write_case(kw=5)
    run(cli)
    said = cli("explain")[1]
    assert "One more charger at P" in said and "Batteries 10% larger" in said
    said = cli("explain", "--try", 'charger = [{ place = "P", kw = 120 }]')[1]
    assert "-4" in said


def test_the_report_shows_charges_batteries_and_chargers(cli, browser):
    write_case()
    run(cli, "--delays", "10%")
    [(charges,)] = query("out", "SELECT count(*) FROM block_events WHERE kind = 'charge'")
    page, errors = browser.new_page(), []
    page.on("pageerror", errors.append)
    page.goto(Path("out/report/index.html").resolve().as_uri())
    page.click("#schedules a")
    page.wait_for_selector(".chart path.battery")
    assert page.locator(".chart rect.charge").count() == charges
    for words in ("P: at most 1 of 1 in use", "Yes, if it charges", "below its reserve"):
        assert words in page.inner_text("#page")
    page.click("text=Running boards")
    page.wait_for_selector(".card")
    assert page.locator(".card tr.charge").count() == charges
    page.go_back()
    page.click("text=Duty cards")
    page.wait_for_selector("text=charges at P from")
    assert errors == []
