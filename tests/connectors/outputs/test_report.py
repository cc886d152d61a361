"""The report, in a real browser."""

import re
import shutil
import zipfile
from pathlib import Path

import pytest

from connectors.outputs.report.messages import translated
from connectors.outputs.report.words import words_in
from connectors.store.wording import stored_message
from tests.builders import (
    query,
    write_table,
)
from tests.connectors.outputs.folders import FORMULA, SCRIPT, publish

RELEASED_FOLDERS = sorted(Path(__file__).parents[2].glob("release/format-*.zip"))


def test_the_overview_puts_trouble_first_and_sorts(page):
    assert "Too long for any duty" in page.inner_text("#attention")
    assert SCRIPT in page.inner_text("#schedules tbody tr >> nth=0")
    for expected in (["3", "3", "4"], ["4", "3", "3"]):
        page.click("#schedules th:has-text('Trips')")
        assert page.locator("#schedules td:nth-child(3)").all_inner_texts() == expected
    page.fill("#filter", "sum")
    assert page.locator("#schedules tbody tr:visible").count() == 2


def test_a_schedule_has_its_charts_and_cards(page, out):
    page.click(f"#schedules tr:has-text('Friday') a:text('{FORMULA}')")
    duties = page.locator("section:has(h2:has-text('Duty cards')) .chart")
    duties.wait_for()
    for kind, number in query(
        out, "SELECT kind, count(*) FROM duty_events WHERE day_type = 'friday' GROUP BY 1"
    ):
        assert duties.locator(f"rect.{kind}").count() == number
    duties.locator("rect.trip").first.hover()
    assert f"06:10–06:50 (40 min)\n{SCRIPT} → [red]O'Hare" in page.inner_text("#tip")
    assert page.locator(".chart path.series").count() == 4
    page.click("text=Duty cards")
    page.wait_for_selector(".card")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf())) == page.locator(".card").count() == 2


def test_a_duty_is_picked_and_filtered_in_both_charts_and_each_bus_has_a_board(page, out):
    page.click(f"#schedules tr:has-text('Friday') a:text('{FORMULA}')")
    page.locator("#page .chart rect.trip").first.click()
    trips = "SELECT count(*) FROM duty_events WHERE day_type = 'friday' AND kind = 'trip'"
    [(of_first,)], [(of_all,)] = query(out, f"{trips} AND duty_id = 'D01'"), query(out, trips)
    assert page.locator("rect.trip.picked").count() == 2 * of_first
    [(fragile,)] = query(out, "SELECT count(*) FROM fragile_connections WHERE day_type = 'friday'")
    assert page.locator(".chart path.fragile").count() == 2 * fragile > 0
    assert "of trips start over 5 minutes late" in page.inner_text("#page")
    page.fill("#page input", "d02")
    assert page.locator("section:has(input) .chart rect.trip").count() == of_all - of_first
    page.click("text=Running boards")
    page.wait_for_selector(".card")
    assert page.locator(".card tr.trip").count() == of_all


@pytest.mark.parametrize(
    ("bound", "said"), [(198, "more than 1.00% cheaper"), (11, "No close bound on the cost")]
)
def test_a_bound_that_is_a_mere_count_is_not_shown_as_a_gap(page, bound, said):
    schedule = {"stop_reason": "effort", "objective": "pay", "cost": 200, "cost_lower_bound": bound}
    assert said in page.evaluate("schedule => verdict(schedule)", schedule)


def test_rosters_lead_to_cards(page, out):
    page.click("nav >> text=Rosters")
    page.wait_for_selector(".roster")
    assert [(page.locator(".roster a").count(),)] == query(out, "SELECT count(*) FROM rosters")
    page.click(".roster a >> nth=0")
    page.wait_for_selector(".card")
    assert page.locator(".card").count() == 1


def test_a_large_report_loads_each_schedule_on_demand_in_portuguese(
    page, out, cli, tmp_path, monkeypatch
):
    monkeypatch.setattr("connectors.outputs.report.site.MOST_INLINED_BYTES", 0)
    shutil.copytree(out, tmp_path / "out", ignore=shutil.ignore_patterns("report"))
    assert cli("report", "--lang", "pt-BR")[0] == 0
    page.goto((tmp_path / "out/report/index.html").as_uri())
    assert page.evaluate("report.data.size") == 0
    page.click("#schedules a >> nth=0")
    page.wait_for_selector("text=Fichas de serviço")
    assert "Dia útil" in page.inner_text("#page h1")
    [stored] = query(out, "SELECT reason, wording FROM unassigned_trips")
    reason = stored_message(*stored)
    assert translated(reason, "pt-BR") != reason
    for part in ("#attention", "#page"):
        assert translated(reason, "pt-BR") in page.text_content(part)


def test_a_rotation_is_explained_and_joint_blocks_show_other_fleets(page, cli, tmp_path):
    (tmp_path / "r.toml").write_text(
        'objective = "pay"\n[vehicle]\ncost_per_day = 10\ncost_per_empty_hour = 12\n'
        "[roster]\nrotating = true\n"
    )
    # One bus could run both trips, and a second would spare the drive back.
    table = write_table(tmp_path / "t.csv", "1,a,06:00,07:00,A,B", "1,b,08:00,09:00,A,B")
    (tmp_path / "ways.csv").write_text("origin,destination,minutes\nA,B,60\n")
    options = ("--rules", "r.toml", "--travel-times", "ways.csv", "--blocks", "joint")
    out = publish(tmp_path, table, *options, "--rosters")
    page.goto((out / "report/index.html").as_uri())
    page.click("#schedules a")
    fleets = page.locator("section:has-text('One bus fewer') tbody td:first-child")
    fleets.first.wait_for()
    expected = query(out, "SELECT vehicles::VARCHAR FROM alternatives ORDER BY vehicles")
    assert [(text,) for text in fleets.all_inner_texts()] == expected
    page.click("nav >> text=Rosters")
    [(crews,)] = query(out, "SELECT count(DISTINCT next_roster_id) FROM roster_weeks")
    page.wait_for_selector(f"text=In {crews} weeks it has {crews} Sundays off")


def test_a_comparison_pales_the_duties_that_stay(page, out, feed, cli, tmp_path):
    (tmp_path / "r.toml").write_text("[duty]\nmax_spread_minutes = 200\n")
    other = publish(tmp_path, feed, "--blocks", "build", "--rules", "r.toml")
    assert cli("compare", out, other)[0] == 0
    page.goto((other / "report/comparison.html").as_uri())
    assert page.inner_text("#rules tbody").split() == ["duty.max_spread_minutes", "450", "200"]
    assert FORMULA in page.inner_text(".pair >> nth=0")
    sides = page.locator(".pair >> nth=0").locator(".chart")
    rows = [(side.locator("> g").count(), side.locator("> .dim").count()) for side in sides.all()]
    assert rows == [(2, 1), (3, 1)]


def test_check_draws_each_breach_on_its_duty(page, feed, cli, tmp_path):
    rows = f"duty_id,trip_id\n{SCRIPT},a\n{SCRIPT},late\nfine,b\n"
    (tmp_path / "mine.csv").write_text(rows)
    options = ("--line", FORMULA, "--day-type", "weekday", "--to", "check.html")
    (tmp_path / "r.toml").write_text('[[depot]]\nname = "G"\nlatitude = -30\nlongitude = -51.01\n')
    options += ("--rules", "r.toml")
    assert cli("check", feed, "mine.csv", *options)[0] == 3
    page.goto((tmp_path / "check.html").as_uri())
    assert page.locator("h3").all_inner_texts() == ["Yours · Duties: 2", "Ours · Duties: 2"]
    assert f"{SCRIPT} The spread is " in page.inner_text("#verdict")
    page.hover(".chart .breach circle")
    assert "the most is 450 min" in page.inner_text("#tip")


@pytest.mark.parametrize("general", ["", "split.min_gap_minutes = 40"])
def test_splits_are_drawn_by_the_rules_of_the_duty_type(page, cli, tmp_path, general):
    """Of pauses of 100, 120 and 40 minutes, two reach the type's 90. The last is a break."""
    (tmp_path / "r.toml").write_text(
        f"{general}\nbreak = {{ length_minutes = 40, max_continuous_work_minutes = 120 }}\n"
        '[[duty_type]]\nname = "long"\nduty.max_spread_minutes = 600\n'
        "split = { min_gap_minutes = 90, max_count = 2, paid_minutes = 10 }\n"
    )
    trips = ("a,06:00,07:00,A,B", "b,08:40,09:40,B,A", "c,11:40,12:40,A,B", "d,13:20,14:20,B,A")
    table = write_table(tmp_path / "t.csv", *(f"1,{trip}" for trip in trips))
    (tmp_path / "mine.csv").write_text("duty_id,trip_id\nx,a\nx,b\nx,c\ny,d\n")
    paid_then_unpaid = ["07:00–07:10", "07:10–08:40", "09:40–09:50", "09:50–11:40"]

    def drawn(kind, chart):
        bars = page.locator("#page .chart").nth(chart).locator(f"rect.{kind}")
        return [bar.get_attribute("data-tip").split("\n")[1][:11] for bar in bars.all()]

    page.goto((publish(tmp_path, table, "--rules", "r.toml") / "report/index.html").as_uri())
    page.click("#schedules a")
    page.wait_for_selector("#page .chart")
    assert (drawn("split", 0), drawn("break", 0)) == (paid_then_unpaid, ["12:40–13:20"])
    page.click("text=Duty cards")
    assert page.inner_text(".card .tiles div:has-text('Driving') b") == "4:00"
    assert page.locator(".card tr.split").count() == 4

    assert cli("check", table, "mine.csv", "--rules", "r.toml", "--to", "check.html")[0] == 0
    page.goto((tmp_path / "check.html").as_uri())
    assert (drawn("split", 0), drawn("break", 0)) == (paid_then_unpaid, [])
    assert (drawn("split", 1), drawn("break", 1)) == (paid_then_unpaid, ["12:40–13:20"])


@pytest.mark.parametrize("release", RELEASED_FOLDERS, ids=lambda path: path.stem)
def test_a_released_folder_shows_its_split(page, cli, tmp_path, release):
    with zipfile.ZipFile(release) as archive:
        archive.extractall()
    assert cli("report")[0] == 0
    [(schedule_id,)] = query(
        "out",
        "SELECT schedule_id FROM kpis JOIN schedules USING (line, day_type) WHERE split_duties",
    )
    page.goto(f"{(tmp_path / 'out/report/index.html').as_uri()}#cards/{schedule_id}")
    page.wait_for_selector(".card")
    assert page.locator(".card:has(tr.split)").count() == 1


@pytest.mark.parametrize(
    ("part_timers", "printed", "english", "portuguese"),
    [
        (
            0,
            "2 crews for the week; no fewer than 2 can work it.",
            ["2 Crews, proven the fewest"],
            ["2 Tripulações, mínimo comprovado"],
        ),
        (
            2,
            "3 crews for the week, 1 full-time and 2 part-time. "
            "With 2 part-time, it needs at least 1 full-time crew.",
            ["3 Crews", "2 Part-time", "1 Full-time, proven the fewest with 2 part-time"],
            [
                "3 Tripulações",
                "2 Tempo parcial",
                "1 Tempo integral, mínimo comprovado havendo 2 em tempo parcial",
            ],
        ),
        (
            4,
            "4 crews for the week, 0 full-time and 4 part-time.",
            ["4 Crews", "4 Part-time", "0 Full-time"],
            ["4 Tripulações", "4 Tempo parcial", "0 Tempo integral"],
        ),
    ],
    ids=["none", "some", "all"],
)
def test_the_bound_on_crews_says_what_it_is_of(
    page, cli, tmp_path, part_timers, printed, english, portuguese
):
    """Two crews can work these ten duties, so no page may say that three or four are the fewest.
    A part-time crew has hours for three."""
    (tmp_path / "r.toml").write_text(
        f"pay.guaranteed_minutes = 450\nroster.part_time_crews = {part_timers}\n"
    )
    table = write_table(tmp_path / "t.csv", "1,a,06:00,07:00,A,B", "1,b,06:00,07:00,A,B")
    code, summary = cli("run", table, "--rules", "r.toml", "--direct", "--rosters")
    assert code == 0
    assert printed in " ".join(summary.split())
    assert ("at least" in summary, "no fewer" in summary) == (part_timers == 2, part_timers == 0)

    def tiles(selector):
        return [" ".join(text.split()) for text in page.locator(selector).all_inner_texts()]

    for language, expected in (("en", english), ("pt-BR", portuguese)):
        assert cli("report", "--lang", language)[0] == 0
        page.goto((tmp_path / "out/report/index.html").as_uri())
        assert tiles("#overview .crews") == expected
        page.click("nav a[href='#rosters']")
        page.wait_for_selector(".roster")
        assert tiles("#page .tiles div")[:-3] == expected


def test_both_languages_have_the_same_words():
    def keys(words):
        return {
            key: keys(value) if isinstance(value, dict) else re.findall("{.*?}", value)
            for key, value in words.items()
        }

    assert keys(words_in("en")) == keys(words_in("pt-BR"))
