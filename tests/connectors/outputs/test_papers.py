"""What is printed, posted or read on a phone: a depot's day with long ids, and one long board."""

import csv
import re
import zipfile
from pathlib import Path

import pytest
from openpyxl import load_workbook

from connectors import read_timetable
from crewsched.text import clock
from tests.builders import CALENDAR, STOP_TIMES, query, write_feed, write_table
from tests.connectors.outputs.folders import publish

RULES = """
pay = { hourly_rate = 20.0, currency = "USD" }
numbering = { first = 101, first_on = { friday = 501 } }
piece.min_minutes = 60
travel.crew_travel = true
depot = [{ name = "Yard", latitude = 50.01, longitude = 8.02 }]
"""
SMALLEST_TEXT = """() => {
  const sizes = [];
  for (const node of document.querySelectorAll("body *")) {
    const hasText = [...node.childNodes].some((child) => child.nodeType === 3 && child.data.trim());
    if (hasText && node.getClientRects().length) {
      sizes.push(parseFloat(getComputedStyle(node).fontSize) * (node.getScreenCTM?.().a ?? 1));
    }
  }
  return Math.min(...sizes);
}"""
PAPER_WIDTHS = {"portrait": 695, "landscape": 980}
"""In pixels, between the margins of A4 and of Letter, whichever is narrower."""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Line 1 shuttles all day. Line 2 has one more trip on Fridays, and one too long to crew."""
    folder = tmp_path_factory.mktemp("papers")
    trips, times = "route_id,service_id,trip_id,block_id\n", STOP_TIMES.strip() + ",timepoint\n"
    day = [(f"t{n}", "r1,wk", "OF_A6-Weekday-1", 300 + 20 * n, 15, n % 2) for n in range(48)]
    day += [("u", "r2,wk", "OF_A6-2", 420, 90, 0), ("v", "r2,fr", "OF_A6-3", 600, 90, 1)]
    for trip, service, block, start, length, is_back in [*day, ("x", "r2,wk", "", 360, 600, 0)]:
        trips += f"{service},{trip},{block}\n"
        for at, stop in enumerate("NPMS"[:: -1 if is_back else 1]):
            time = f"{clock(60 * (start + at * length // 3))}:00"
            times += f"{trip},{time},{time},{stop},{at},{int(stop != 'P')}\n"
    feed = write_feed(
        folder / "feed.zip",
        routes="route_id,agency_id,route_short_name,route_type\nr1,x,1,3\nr2,x,2,3\n",
        stops="stop_id,stop_name,stop_lat,stop_lon\nN,North Terminal by the Old Harbour,50,8\n"
        "P,Passed,50.01,8\nM,Market,50.02,8\nS,South,50.03,8\n",
        calendar=CALENDAR
        + "wk,1,1,1,1,1,0,0,20240304,20240331\nfr,0,0,0,0,1,0,0,20240304,20240331\n",
        trips=trips,
        stop_times=times,
        fare_attributes="fare_id,price\nsingle,2.75\n",
    )
    (folder / "r.toml").write_text(RULES)
    return publish(folder, feed, "--rules", folder / "r.toml", "--blocks", "feed", "--rosters")


def visit(page, out, kind, line="1", rest=""):
    wanted = f"SELECT schedule_id FROM schedules WHERE line = '{line}' AND day_type = 'weekday'"
    place = f"{kind}/{query(out, wanted)[0][0]}{rest}" if kind not in ("", "rosters") else kind
    page.goto("about:blank")
    page.goto(f"{(out / 'report/index.html').as_uri()}#{place}")
    page.wait_for_selector("#page h1" if kind else "#overview h1")


PAGES = [("", "portrait"), ("schedule", "landscape"), ("rosters", "landscape")]
PAGES += [("cards", "portrait"), ("boards", "portrait")]


@pytest.mark.parametrize(("kind", "paper"), PAGES)
def test_nothing_prints_under_nine_points_or_scrolls_sideways_on_a_phone(page, out, kind, paper):
    visit(page, out, kind)
    for media, width in (("screen", 390), ("print", PAPER_WIDTHS[paper])):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        if media == "print" or kind == "cards":
            assert page.evaluate(SMALLEST_TEXT) >= 12


def test_a_long_board_goes_on_to_another_page(page, out):
    visit(page, out, "boards")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf())) > page.locator(".card").count() == 1
    assert page.inner_text(".card tr.timepoints >> nth=0").split() == ["via", "05:10", "Market"]
    assert "Block OF_A6-Weekday-1" in page.inner_text(".card")


def test_a_card_says_where_each_piece_begins_and_what_becomes_of_its_bus(page, out):
    visit(page, out, "cards")
    pieces = "SELECT duty_id, bus_id, block_id, start_time, end_time FROM pieces WHERE line = '1'"
    for duty, bus, block, start, end in query(out, pieces):
        notices = page.locator(f".card:has(h1:text-is('Duty {duty}')) tr.relief").all_inner_texts()
        assert any(re.match(rf"{start}\tTake bus {bus} \(block {block}\)", n) for n in notices)
        assert any(re.match(rf"{end}\t(Leave|Park) bus {bus} ", n) for n in notices)
    assert page.locator("tr.relief").count() == 2 * len(query(out, pieces))


def test_the_overview_has_each_days_whole_need(page, out):
    visit(page, out, "")
    days = (
        "SELECT DISTINCT trips, duties, vehicles, paid_hours, wage_cost FROM daily_kpis ORDER BY 1"
    )
    rows = [row.split("\t") for row in page.locator("#days tbody tr").all_inner_texts()]
    assert [row[0] for row in rows] == ["Monday, Tuesday, Wednesday, Thursday", "Friday"]
    assert [[*row[2:4], *row[5:8]] for row in rows] == [
        [str(trips), str(duties), str(buses), f"{hours:,.1f} h", f"USD {wages:,.0f}"]
        for trips, duties, buses, hours, wages in query(out, days)
    ]
    [(wages,)] = query(out, "SELECT sum(wage_cost) FROM daily_kpis")
    assert page.inner_text(".tiles div:has-text('Wages') b") == f"USD {wages:,.0f}"


def test_a_trip_with_no_crew_looks_so_and_both_charts_share_a_scale(page, out):
    visit(page, out, "schedule", line="2")
    assert page.locator(".chart rect.uncrewed").count() == 1
    hours = "charts => charts.map((chart) => chart.querySelector('.grid').getAttribute('x1'))"
    [duties, buses] = page.locator(".scrolling .chart").evaluate_all(hours)
    assert duties == buses
    visit(page, out, "boards", line="2")
    assert "no crew" in page.inner_text("tr.uncrewed")


def test_lines_have_distinct_colours(page):
    colours = page.evaluate("Array.from({ length: 40 }, (_, index) => lineColour(index, 40))")
    assert len(set(colours)) == 40


@pytest.mark.parametrize("link", ["#schedule/gone", "#what", "#cards/%"])
def test_an_unknown_link_says_so(page, out, link):
    page.goto((out / "report/index.html").as_uri() + link)
    assert page.inner_text("#page h1") == "This link leads nowhere"
    visit(page, out, "cards", rest="/999")
    assert page.inner_text("#page h1") == "This link leads nowhere"


def test_rosters_have_dates_and_a_search(page, out):
    visit(page, out, "rosters")
    [(friday, roster)] = query(out, "SELECT date, roster_id FROM rosters WHERE duty_id = '501'")
    assert f"Friday\n{friday}" in page.inner_text(".roster thead")
    page.fill("#page input", "501")
    assert page.locator(".roster tbody tr:visible b").all_inner_texts() == [roster]


def test_a_schedule_that_covers_nothing_is_not_optimal(page, cli, tmp_path):
    _, printed = cli("run", write_table(tmp_path / "t.csv", "1,x,05:00,20:00,A,B"), "--direct")
    assert ("no trip has a crew" in printed, "optimal" in printed) == (True, False)
    for kind in ("", "schedule"):
        visit(page, tmp_path / "out", kind)
        text = page.inner_text("main:visible")
        assert ("No trip has a crew" in text, "Optimal" in text) == (True, False)


def test_the_page_of_check_opens_with_every_breach(page, out, cli, tmp_path):
    Path("d.csv").write_text("duty_id,trip_id\nA,t0\nA,t47\n")
    options = ("--line", "1", "--no-solve", "--to", "c.html", "--lang", "pt-BR")
    assert cli("check", out.with_name("feed.zip"), "d.csv", *options)[0] == 3
    page.goto((tmp_path / "c.html").as_uri())
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.emulate_media(media="print")
    assert page.inner_text("h1 + * h2") == "Fora das regras. Infrações: 47"
    assert page.locator("#verdict li:visible").count() == 47
    assert (page.locator("h3").count(), "Diferença" in page.inner_text("main")) == (1, False)
    assert "duty" not in page.inner_text("main").lower()


def test_a_folder_remembers_its_language(cli, tmp_path):
    table = write_table(tmp_path / "t.csv", "1,x,05:00,06:00,A,B")
    cli("run", table, "--direct", "--lang", "pt-BR")
    cli("run", table, "--direct", "--seed", "1")
    cli("compare", "out")
    for name in ("index", "comparison"):
        assert '<html lang="pt-BR">' in Path(f"out/report/{name}.html").read_text()
    assert "run 2" not in Path("out/report/comparison.html").read_text()


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_the_bid_sheet_has_each_duty_with_its_pieces_and_each_roster(cli, out):
    for name in ("bids.csv", "bids.xlsx"):
        assert cli("export", "--format", "bid-sheet", "--to", name, "--out", out)[0] == 0
    cells = ("bus", "start", "end")
    pieces = [
        (row["Line"], row["Day type"], row["Duty"], *(row[f"Piece {n} {cell}"] for cell in cells))
        for row in rows_of("bids.csv")
        for n in (1, 2, 3)
        if row.get(f"Piece {n} bus")
    ]
    stored = "SELECT line, day_type, duty_id, bus_id, start_time, end_time FROM pieces"
    assert sorted(pieces) == sorted(query(out, stored))
    rosters = rows_of("bids_rosters.csv")
    [(crews,)], [(wages,)] = (
        query(out, sql)
        for sql in ("SELECT crews FROM roster_kpis", "SELECT sum(wage_cost) FROM daily_kpis")
    )
    assert (len(rosters), {row["Sunday"] for row in rosters}) == (crews, {"off"})
    assert sum(float(row["Wages"]) for row in rosters) == pytest.approx(wages, abs=0.1)
    assert [sheet.max_row for sheet in load_workbook("bids.xlsx")] == [
        1 + len(rows_of("bids.csv")),
        1 + crews,
    ]


def test_a_bus_has_one_short_number_in_every_export(cli, out):
    assert cli("export", "--format", "csv", "--to", "all", "--out", out)[0] == 0
    for table in ("duties", "blocks", "block_events"):
        rows = rows_of(f"all/{table}.csv")
        assert {row["bus_id"] for row in rows if row["block_id"] == "OF_A6-Weekday-1"} == {"V01"}


def test_the_gtfs_export_is_the_feed_with_our_blocks(cli, out, tmp_path):
    feed = out.with_name("feed.zip")
    ours = publish(tmp_path, feed, "--blocks", "build", "--line", "1")
    code, printed = cli("export", "--format", "gtfs", "--to", "ours.zip")
    assert (code, "left as they were: 3 trips" in printed) == (0, True)
    with zipfile.ZipFile(feed) as before, zipfile.ZipFile("ours.zip") as after:
        assert sorted(before.namelist()) == sorted(after.namelist())
        assert [n for n in after.namelist() if after.read(n) != before.read(n)] == ["trips.txt"]
    blocks = {trip.id: trip.block_id for trip in read_timetable("ours.zip", "1", "weekday").trips}
    named = "SELECT trip_id, '1-weekday-' || block_id FROM block_trips"
    assert blocks == dict(query(ours, named))


def test_a_table_has_no_feed_to_export(cli, tmp_path):
    publish(tmp_path, write_table(tmp_path / "t.csv", "1,x,05:00,06:00,A,B"))
    code, printed = cli("export", "--format", "gtfs", "--to", "feed.zip")
    assert (code, "--format tods" in printed) == (2, True)
