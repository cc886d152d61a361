"""The manual's examples work as they are printed."""

import os
import re
import subprocess
import sys
from pathlib import Path
from tomllib import loads

import pytest

from connectors.warehouse.manual import manual
from crewsched import Rules, Schedule, Timetable, check, lay_out, load_rules
from crewsched.text import clock
from flows.cli import main
from flows.settings import Rulebook, load_settings
from tests.builders import query, shuttle, timetable, write_table

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def two_weeks(tmp_path_factory):
    """Two runs with breaks, a deadhead, a changed line, rosters and a trip too long for a crew."""
    folder = tmp_path_factory.mktemp("weeks")
    (folder / "travel.csv").write_text("origin,destination,minutes\nA,B,10\n")
    others = ("2,x,06:00,06:30,A,B", "2,y,07:00,07:30,A,B", "2,long,05:00,20:00,A,B")
    for trips in (8, 10):
        table = write_table(folder / "t.csv", *shuttle(trips=trips, every=75), *others)
        options = ["--travel-times", folder / "travel.csv", "--out", folder / "out", "--rosters"]
        assert main(["run", *map(str, [table, *options]), "--direct"]) == 3
    return folder / "out"


def test_the_page_of_views_is_up_to_date():
    assert (ROOT / "docs/views.md").read_text() == manual(), "Run `make docs`."


@pytest.mark.parametrize("sql", examples("docs/warehouse.md", "sql"), ids=lambda sql: sql[:40])
def test_each_query_has_an_answer(two_weeks, sql):
    assert query(two_weeks, sql)


@pytest.mark.parametrize(
    "page",
    [
        *("rules", "checking", "keeping", "depot", "vehicles", "electric", "retiming"),
        *("method", "results", "warehouse", "service-change", "rosters", "drivers"),
    ],
)
def test_the_commands_run(checkout, page):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = "".join(examples(f"docs/{page}.md", "sh"))
    done = subprocess.run(
        ["sh", "-ec", script], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert (checkout / "out/crewsched.duckdb").exists()
    if page == "service-change":
        assert re.search(r"Changed: \d dut(y|ies) and \d rosters?\.", done.stdout)
        assert "from Monday 18 May." in (checkout / "out/report/index.html").read_text()


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_the_python_prints_what_its_comments_say(checkout, page, capsys):
    [code] = examples(page, "python")
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print.*  # (.*)", code, re.M)


def test_the_files_are_read(checkout, cli):
    clauses = re.findall(r"^\|.*\| `(\S+ = .*)` \|$", (ROOT / "docs/rules.md").read_text(), re.M)
    assert len(clauses) > 10
    for text in (
        *examples("docs/rules.md", "toml"),
        *examples("docs/rosters.md", "toml"),
        *clauses,
    ):
        Path("rules.toml").write_text(text)
        assert load_rules("rules.toml") != load_rules("standard")
    Path("config.toml").write_text(*examples("docs/operating.md", "toml"))
    rulebook = Rulebook(load_settings(Path("config.toml")))
    assert rulebook.rules_for("111", "sunday").duty.max_work_minutes == 540
    names = ("trips", "grid", "travel", "square")
    for name, text in zip(names, examples("docs/inputs.md", "csv"), strict=True):
        Path(f"{name}.csv").write_text(text)
    for times in ("travel.csv", "square.csv"):
        assert cli("run", "trips.csv", "--travel-times", times, "--direct")[0] == 0
    assert "Mill 06:00 to Quay 06:25" in " ".join(cli("inspect", "grid.csv")[1].split())


WORKED_DAYS = re.findall(
    r"^```toml\n([^`]*)```\n\n```text\n([^`]*)```", (ROOT / "docs/rules.md").read_text(), re.M
)


@pytest.mark.parametrize(("keys", "day"), WORKED_DAYS, ids=range(len(WORKED_DAYS)))
def test_each_worked_day_is_legal_and_laid_out_as_printed(keys, day):
    trips = [" ".join(found) for found in re.findall(r"(\S+)-(\S+) trip (.) to (.)", day)]
    ways = {("A", "B"): 1800, ("Yard", "A"): 1200, ("Yard", "B"): 1200}
    table, agreement = Timetable(timetable(*trips).trips, (), ways), Rules().changed(loads(keys))
    duty = lay_out("d", [trip.id for trip in table.trips], table, agreement)
    assert check(Schedule((duty,)), table, agreement) == []
    assert day.splitlines() == [
        f"{clock(event.start_s)}-{clock(event.end_s)} {'' if event.paid else 'unpaid '}"
        + event.kind.replace("_", "-").replace("idle", "wait")
        + f" {event.origin} to {event.destination}" * (event.origin != event.destination)
        for event in duty.events
        if event.duration_s
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
