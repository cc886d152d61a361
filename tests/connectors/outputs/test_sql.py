"""The warehouse, as `sql` and other clients see it."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.builders import (
    query,
)
from tests.connectors.outputs.folders import FORMULA


def test_sql_prints_text_as_text_and_cannot_write(cli, out, tmp_path):
    code, printed = cli("sql", "SELECT DISTINCT destination_name FROM trips", "--out", out)
    assert (code, "[red]O'Hare" in printed) == (0, True)
    assert (
        cli("sql", "SELECT max(line) AS l, -1 AS n FROM kpis", "--csv", "--out", out)[1]
        == f"l,n\n'{FORMULA},-1\n"
    )
    for statement in ("DROP VIEW kpis", "COPY kpis TO 'x.csv'", "SELEC 1", ""):
        assert cli("sql", statement, "--out", out)[0] == 2
    assert cli("sql", "FROM kpis")[0] == cli("report")[0] == 2
    assert not list(tmp_path.iterdir())


def test_duckdb_1_0_reads_every_view(out):
    oldest = Path(sys.prefix, "oldest-duckdb")
    if not oldest.exists():
        pytest.skip("`make test` installs DuckDB 1.0 where it can")
    views = [view for (view,) in query(out, "SHOW TABLES")]
    script = (
        "import duckdb, sys; database = duckdb.connect(sys.argv[1], read_only=True)\n"
        "print(duckdb.__version__, [len(database.table(v).fetchall()) for v in sys.argv[2:]])"
    )
    command = [sys.executable, "-c", script, out / "crewsched.duckdb", *views]
    printed = subprocess.check_output(command, env={"PYTHONPATH": str(oldest)}, text=True)
    assert printed == f"1.0.0 {[len(query(out, f'FROM {view}')) for view in views]}\n"
