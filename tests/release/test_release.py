"""The two promises: released programs keep working, and what they stored still opens."""

import re
import zipfile
from pathlib import Path

import duckdb
import pytest

from flows.settings import load_settings
from flows.steps.plan.planning import plan_run
from tests.builders import query
from tests.release.stored import write_trips
from tests.release.surface import surface

HERE = Path(__file__).parent
WAREHOUSE = "out/crewsched.duckdb"
HISTORY = ("runs", "kpis_by_run", "duty_events_by_run")


@pytest.mark.parametrize("release", sorted(HERE.glob("*.txt")), ids=lambda path: path.stem)
def test_all_that_was_released_is_still_offered(release):
    assert sorted(set(release.read_text().splitlines()) - surface()) == []


@pytest.fixture(params=sorted(HERE.glob("format-*.zip")), ids=lambda path: path.stem)
def stored(request, cli):
    """Unpacks a released folder, and gives the columns and rows of each of its tables and views."""
    with zipfile.ZipFile(request.param) as archive:
        archive.extractall()
    with duckdb.connect(WAREHOUSE, read_only=True) as database:
        names = [name for (name,) in database.sql("SHOW TABLES").fetchall()]
        columns = {name: ", ".join(database.table(name).columns) for name in names}
    return {name: (own, rows(name, own)) for name, own in columns.items()}


def rows(view, columns):
    return set(map(repr, query("out", f"SELECT {columns} FROM {view}")))


def test_the_folder_names_no_machine(stored):
    texts = [row for _, own in stored.values() for row in own]
    assert len(stored["runs"][1]) == 2
    assert [text for text in texts if re.search(r"""['"]/\w+/""", text)] == []


@pytest.mark.parametrize("rebuilt", [False, True])
def test_a_stored_folder_opens_whole(stored, cli, rebuilt):
    if rebuilt:
        Path(WAREHOUSE).unlink()
        del stored["notes"], stored["long_duties"]
    assert cli("sql", "SELECT sum(split_duties) FROM kpis", "--csv")[1].split()[-1] == "1"
    assert cli("report")[0] == 0
    for form in ("csv", "xlsx", "tods"):
        assert cli("export", "--format", form, "--to", f"export.{form}")[0] == 0
    for view, (columns, before) in stored.items():
        assert rows(view, columns) == before, view


def test_a_new_run_is_published_on_top(stored, cli):
    write_trips(12)
    parquet = {path: path.read_bytes() for path in Path("out").rglob("*.parquet")}
    assert cli("run", "--config", "weekly.toml", "--workers", "1")[0] == 3
    for view in HISTORY:
        columns, before = stored[view]
        assert rows(view, columns) > before, view
    assert rows("notes", stored["notes"][0]) == stored["notes"][1]
    assert query("out", "SELECT count(*) > 0 FROM long_duties") == [(True,)]
    assert query("out", "SELECT previous_trips, trips FROM changes WHERE line = '1'") == [(10, 12)]
    assert all(path.read_bytes() == data for path, data in parquet.items())


def test_the_stored_duties_are_offered_to_the_next_search(stored):
    write_trips(12)
    jobs = plan_run(load_settings(Path("weekly.toml"))).jobs
    assert jobs
    assert all(job.previous for job in jobs)
    afresh = plan_run(load_settings(Path("weekly.toml"), fresh=True)).jobs
    assert not any(job.previous for job in afresh)
