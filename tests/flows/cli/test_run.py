"""The command from end to end, without Prefect."""

import json
import os
import re

import duckdb
import pyarrow.parquet as pq

from connectors.store.tables import schema
from tests.builders import LINE_165, query, shuttle, start_command, write_feed, write_table


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_table_becomes_checked_duties_in_the_warehouse(cli, tmp_path):
    code, printed = cli("run", LINE_165, "--line", "165", "--rules", "porto-alegre", "--direct")
    assert code == 0
    assert "301 in duties, 0 unassigned, 0 rejected" in printed
    assert query(
        "out", "SELECT line, day_type, trips, duties, duties_lower_bound, peak_cost FROM kpis"
    ) == [("165", "weekday", 301, 39, 39, 16860)]
    assert query("out", "SELECT count(trip_id), count(DISTINCT trip_id) FROM duty_events") == [
        (301, 301)
    ]
    assert query("out", "SELECT count(*) FROM day_types") == [(5,)]
    assert query("out", "SELECT max(end_time) FROM trips") == [("24:24",)]
    untiled = """
        SELECT duty_id FROM duties d JOIN duty_events e USING (duty_id) GROUP BY duty_id
        HAVING sum(e.end_s - e.start_s) <> max(d.end_s - d.start_s) OR count_if(kind = 'break') <> 1
    """
    assert query("out", untiled) == []
    [(status, rules)] = query("out", "SELECT status, rules FROM runs")
    assert (status, json.loads(rules)["travel"]["deadheads"]) == ("ok", False)
    [trips] = (tmp_path / "out/trips").iterdir()
    assert pq.read_schema(trips).equals(schema("trips"))

    with duckdb.connect("out/crewsched.duckdb", read_only=True) as database:
        for listing in ("duckdb_views()", "duckdb_columns()"):
            ours = f"FROM {listing} WHERE schema_name = 'main' AND NOT internal"
            [(described, total)] = database.sql(
                f"SELECT count(comment), count(*) {ours}"
            ).fetchall()
            assert described == total > 10


def test_ace_keeps_its_alternatives_and_history(cli):
    options = ("--rules", "porto-alegre", "--solver", "ace", "--ace", "n_feasible=2", "--direct")
    assert cli("run", LINE_165, *options)[0] == 0
    assert query(
        "out", "SELECT alternative, count(trip_id) FROM alternative_events GROUP BY 1 ORDER BY 1"
    ) == [
        (1, 301),
        (2, 301),
    ]
    assert query("out", "SELECT stop_reason FROM kpis") == [("feasible",)]
    assert query(
        "out", "SELECT count(*) > 100 AND min(goal_cost) < max(goal_cost) FROM cost_history"
    ) == [(True,)]


def test_bad_input_gets_one_message_and_changes_nothing(cli, tmp_path):
    write_feed(tmp_path / "feed.zip")
    (tmp_path / "bad.toml").write_text("duty.max_spread = 5")
    (tmp_path / "config.toml").write_text("sorce = 'feed.zip'")
    cases = {
        ("gone.csv",): "gone.csv does not exist",
        ("feed.zip", "--line", "99"): "no line '99' in feed.zip",
        ("feed.zip", "--rules", "bad.toml"): "unknown key duty.max_spread",
        ("feed.zip", "--day-type", "sunday"): "no day type 'sunday'",
        ("feed.zip", "--date", "4/3/24"): "YYYY-MM-DD",
        ("feed.zip", "--date", "2024-03-04", "--week", "2024-03-04"): "Choose one",
        ("feed.zip", "--pool", "p=1,2"): "no line '2'",
        ("feed.zip", "--seed", "x"): "--seed",
        ("feed.zip", "--workers", "0"): "workers is 0",
        ("feed.zip", "--solver", "ace", "--ace", "gama=2"): "Did you mean 'gamma'",
        ("feed.zip", "--out", "bad.toml"): "not a folder",
        ("--config", "config.toml"): "unknown key sorce",
        (): "No source",
    }
    for has_run in (False, True):
        before = snapshot(tmp_path)
        for arguments, message in cases.items():
            code, printed = cli("run", *arguments, "--direct")
            assert (code, printed.count("\n")) == (2, 1), printed
            assert message in printed
        assert snapshot(tmp_path) == before
        assert (tmp_path / "out").exists() == has_run
        assert cli("run", "feed.zip", "--direct")[0] == 0


def test_every_trip_is_in_a_duty_unassigned_or_rejected(cli, tmp_path):
    write_table(tmp_path / "t.csv", *shuttle(), "1,long,06:00,15:00,A,B", "1,none,07:00,07:00,A,B")
    code, printed = cli("run", "t.csv", "--direct")
    assert code == 3
    assert "8 in duties, 1 unassigned, 1 rejected" in printed
    assert query("out", "SELECT trip_id FROM unassigned_trips") == [("long",)]
    assert query("out", "SELECT source, trip_id FROM rejected_trips") == [("t.csv", "none")]
    assert query("out", "SELECT code FROM input_notes ORDER BY 1") == [
        ("no_column",),
        ("no_depot",),
        ("slow_trips",),
    ]


def test_names_steer_no_path_and_stay_text(cli, tmp_path):
    out = "it's [1] {x}"
    lines = ["../x", "A/B", "CON", "a", "A", "[red]'; DROP"]
    write_table(tmp_path / "t.csv", *(row for line in lines for row in shuttle(line, 2)))
    code, printed = cli("run", "t.csv", "--direct", "--out", out, "--workers", "1")
    assert (code, "[red]'; DROP" in printed) == (0, True)
    assert sorted(query(out, "SELECT line FROM kpis")) == sorted((line,) for line in lines)
    assert sorted(path.name for path in tmp_path.iterdir()) == [out, "t.csv"]
    assert len({path.name.lower() for path in (tmp_path / out / "trips").iterdir()}) == len(lines)


def test_workers_do_not_change_the_schedule(cli, tmp_path):
    write_table(
        tmp_path / "t.csv", *(r for n in range(4) for r in shuttle(str(n), 40, every=13 + n))
    )
    for workers in "12":
        assert cli("run", "t.csv", "--direct", "--out", workers, "--workers", workers)[0] == 0
    assert query("1", "FROM duty_events ORDER BY ALL") == query(
        "2", "FROM duty_events ORDER BY ALL"
    )


def test_a_config_file_holds_the_options_and_rules_by_line(cli, tmp_path):
    (tmp_path / "depot").mkdir()
    write_table(tmp_path / "depot/t.csv", *shuttle("1", 4), *shuttle("2", 4))
    (tmp_path / "depot/run.toml").write_text("""
        source = "t.csv"
        out = "results"
        direct = true
        seed = 7
        rules = { extends = "standard", duty = { sign_on_minutes = 5 } }
        [[override]]
        line = 2
        day-type = "Útil"
        rules.duty.max_driving_minutes = 80
    """)
    assert cli("run", "--config", "depot/run.toml", "--seed", "9")[0] == 0
    out = "depot/results"
    assert query(out, "SELECT line, duties, seed FROM kpis ORDER BY 1") == [
        ("1", 1, 9),
        ("2", 2, 9),
    ]
    assert query(out, "SELECT DISTINCT minutes FROM duty_events WHERE kind = 'sign_on'") == [(5,)]


def test_names_survive_an_ascii_locale(tmp_path):
    def printed(*arguments):
        environment = os.environ | {"PYTHONIOENCODING": "ascii"}
        process = start_command(*arguments, cwd=tmp_path, env=environment, encoding="utf-8")
        return process.communicate()[0], process.returncode

    write_table(tmp_path / "t.csv", *shuttle("São José"))
    assert printed("run", "t.csv", "--direct")[1] == 0
    assert printed("sql", "SELECT line FROM kpis", "--csv") == ("line\nSão José\n", 0)


def test_a_long_search_shows_how_it_stands(cli, monkeypatch):
    monkeypatch.setattr("flows.cli.progress.LOG_EVERY_S", 0)
    endless = ("--rules", "clt-urban", "--effort", 1000, "--time-limit", 4)
    _, printed = cli("run", LINE_165, "--line", "[b]165", *endless, "--direct")
    assert re.search(r"\[b\]165 weekday: \d+ duties, cost [\d,.]+", printed)
