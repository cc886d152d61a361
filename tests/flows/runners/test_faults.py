"""Crashes, full disks, rivals and analysts, with real processes."""

import os
import resource
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from flows.cli import main
from flows.runners.workers import Workers
from flows.settings import load_settings
from flows.steps.plan.planning import plan_run
from tests.builders import alive, query, shuttle, start_command, wait_for, write_table
from tests.processes import PATIENCE_S, descendants, solvers_of

LINES = "SELECT count(DISTINCT line) FROM duty_events"


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published")
    write_table(folder / "t.csv", *shuttle("1"), *shuttle("2"))
    assert main(["run", str(folder / "t.csv"), "--direct", "--out", str(folder / "out")]) == 0
    return folder


@pytest.fixture
def out(published, tmp_path):
    """Results for two lines, beside a copy of their table and another of ten more lines."""
    shutil.copytree(published, tmp_path, dirs_exist_ok=True)
    write_table(
        tmp_path / "more.csv", *(r for n in range(10) for r in shuttle(f"m{n}", 60, every=12))
    )
    return tmp_path / "out"


def test_a_run_killed_at_any_stage_leaves_a_whole_warehouse_and_resumes(cli, out):
    moments = (
        lambda: len(list(out.glob("schedules/m*"))) >= 3,
        lambda: list(out.glob(".draft-*/*.duckdb")),
    )
    for has_come in moments:
        run = start_command("run", "more.csv", "--direct")
        wait_for(lambda now=has_come, run=run: now() or run.poll() is not None, PATIENCE_S)
        children = descendants(run.pid)
        run.kill()
        run.communicate()
        wait_for(lambda children=children: not alive(children))
        assert query(out, LINES) in ([(2,)], [(12,)])
    assert "0 solved, 10 unchanged" in cli("run", "more.csv", "--direct")[1]
    assert query(out, "SELECT count(*), max(reused) FROM runs WHERE run_number < 3") >= [(2, 3)]
    assert query(out, LINES) == [(12,)]
    assert not list(out.glob(".draft-*"))


def test_a_full_disk_loses_nothing(cli, out):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    write_table(out.parent / "three.csv", *shuttle("3"))
    run = start_command("run", "three.csv", "--direct", preexec_fn=fill_disk)
    printed = run.communicate(timeout=PATIENCE_S)[0]
    assert (run.returncode, "Traceback" in printed, "unharmed" in printed) == (1, False, True)
    assert query(out, LINES) == [(2,)]
    assert cli("run", "t.csv", "--direct")[0] == 0
    assert query(out, LINES) == [(2,)], "the failed run is not published later either"
    assert cli("run", "three.csv", "--direct")[0] == 0
    assert query(out, LINES) == [(3,)]


def test_two_runs_at_once_both_land(cli, out):
    runs = [start_command("run", "more.csv", "--direct", "--line", line) for line in ("m1", "m2")]
    for run in runs:
        assert "1 solved" in run.communicate(timeout=PATIENCE_S)[0]
    assert query(out, LINES) == [(4,)]
    assert query(out, "SELECT list(run_number ORDER BY 1) FROM runs") == [([1, 2, 3],)]


def test_a_worker_that_dies_is_replaced(out):
    [job] = plan_run(load_settings(source=out.parent / "more.csv", line="m1", out=out)).jobs
    others = solvers_of(os.getpid())
    with Workers() as workers, ThreadPoolExecutor() as threads:
        tables = threads.submit(workers.solve, job, print)
        wait_for(lambda: solvers_of(os.getpid()) - others).pop().kill()
        assert "events" in tables.result()


class Analyst:
    """Another process with the warehouse open."""

    SCRIPT = (
        "import duckdb, sys\n"
        "database = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == 'True')\n"
        "for line in sys.stdin: print(database.execute(line).fetchall(), flush=True)\n"
        "database.close()"
    )

    def __init__(self, out, read_only):
        command = [sys.executable, "-c", self.SCRIPT, out / "crewsched.duckdb", str(read_only)]
        self.process = subprocess.Popen(command, stdin=-1, stdout=-1, text=True)
        self.ask("SELECT 1")

    def ask(self, sql):
        print(sql, file=self.process.stdin, flush=True)
        return self.process.stdout.readline().strip()


def test_a_reader_blocks_nothing(cli, out):
    analyst = Analyst(out, read_only=True)
    assert cli("run", "t.csv", "--direct")[0] == 0
    assert analyst.ask("SELECT count(*) FROM runs") == "[(1,)]"
    assert query(out, "SELECT count(*) FROM runs") == [(2,)]
    analyst.process.communicate()
    assert not (out / "superseded").exists()


@pytest.mark.parametrize("wrote_before", [True, False])
@pytest.mark.parametrize("crashes", [True, False])
def test_a_writer_blocks_nothing_and_loses_nothing(cli, out, wrote_before, crashes):
    analyst = Analyst(out, read_only=False)
    if wrote_before:
        analyst.ask("CREATE TABLE mine AS SELECT 42")
    assert cli("sql", "FROM kpis")[0] == 0
    code, printed = cli("run", "t.csv", "--direct")
    assert (code, "open for writing" in printed) == (0, True)
    analyst.ask("CREATE TABLE later AS SELECT 43")
    if crashes:
        analyst.process.kill()
    analyst.process.communicate()

    assert query(out, "SELECT count(*) FROM runs") == [(2,)]
    assert cli("run", "t.csv", "--direct")[0] == 0
    if wrote_before:
        assert query(out, "FROM mine") == [(42,)]
    tables = set()
    for file in (out / "crewsched.duckdb", *out.glob("superseded/*.duckdb")):
        with duckdb.connect(file, read_only=True) as database:
            tables |= set(database.sql("SHOW TABLES").fetchall())
    assert ("later",) in tables


@pytest.mark.parametrize("crashes", [True, False])
def test_a_writers_later_log_never_meets_the_new_file(cli, out, crashes):
    path, analysts = out / "crewsched.duckdb", []
    for runs in (2, 3):
        analysts.append(analyst := Analyst(out, read_only=False))
        assert cli("run", "t.csv", "--direct")[0] == 0
        for sql in (
            f"CREATE TABLE t{runs} (a INT)",
            "CHECKPOINT",
            f"INSERT INTO t{runs} VALUES (7)",
        ):
            analyst.ask(sql)
        assert query(out, "SELECT count(*) FROM runs") == [(runs,)]
        assert cli("export", "--format", "csv", "--to", "all")[0] == 0
    for analyst in analysts:
        if crashes:
            analyst.process.kill()
        analyst.process.communicate()

    assert cli("run", "t.csv", "--direct")[0] == 0
    assert query(out, "SELECT count(*) FROM runs") == [(4,)]
    assert not (path.is_symlink() or (out / "live").exists() or list(out.glob("*.wal")))
    for runs, file in enumerate(sorted(out.glob("superseded/*.duckdb")), 2):
        with duckdb.connect(file, read_only=True) as database:
            assert database.sql(f"FROM t{runs}").fetchall() == [(7,)]
    assert runs == 3


def test_where_an_open_file_cannot_be_replaced_the_run_still_lands(cli, out, monkeypatch):
    def replace_as_on_windows(source, target):
        if target.name == "crewsched.duckdb":
            raise PermissionError
        return os.replace(source, target)  # noqa: PTH105

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace_as_on_windows)
        code, printed = cli("run", "t.csv", "--direct")
    assert (code, "cannot be replaced" in printed) == (0, True)
    assert cli("sql", "SELECT count(*) AS n FROM runs", "--csv")[1] == "n\n2\n"
    cli("run", "t.csv", "--direct")
    assert query(out, "SELECT count(*) FROM runs") == [(3,)]


def test_the_warehouse_is_rebuilt_from_parquet(cli, out):
    before = query(out, "FROM duty_events ORDER BY ALL")
    (out / "crewsched.duckdb").unlink()
    assert cli("sql", "FROM kpis")[0] == 0
    assert query(out, "FROM duty_events ORDER BY ALL") == before
    (out / "crewsched.duckdb").write_bytes(b"garbage" * 1000)
    assert "was rebuilt" in cli("run", "t.csv", "--direct")[1]
    assert query(out, "FROM duty_events ORDER BY ALL") == before


def test_the_file_is_in_the_format_of_duckdb_1_0(out):
    header = (out / "crewsched.duckdb").read_bytes()[8:20]
    assert (header[:4], int.from_bytes(header[4:], "little")) == (b"DUCK", 64)


@pytest.mark.parametrize("newer", ["warehouse", "parquet"])
def test_a_newer_format_is_refused(cli, out, newer):
    if newer == "warehouse":
        with duckdb.connect(out / "crewsched.duckdb") as database:
            database.execute("UPDATE stored.runs SET format_version = 99")
    else:
        [file] = out.glob("runs/*/runs.parquet")
        table = pq.read_table(file).drop_columns("format_version")
        pq.write_table(table.append_column("format_version", pa.array([99])), file)
    code, printed = cli("run", "t.csv", "--direct")
    assert (code, "in format 99" in printed, len(list(out.glob("runs/*")))) == (2, True, 1)
