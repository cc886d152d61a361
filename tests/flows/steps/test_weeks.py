"""What one run does to the results of earlier ones."""

from dataclasses import replace

import pyarrow.parquet as pq
import pytest

from flows.runners.workers import JobFailedError, Workers
from flows.settings import load_settings
from flows.steps.plan.planning import plan_run
from flows.steps.solve import solve_job
from tests.builders import (
    CALENDAR,
    STOP_TIMES,
    calls,
    query,
    shuttle,
    write_feed,
    write_table,
)
from tests.connectors.inputs.test_download import Server

RUN = ("run", "--direct", "--workers", "1")
CHANGES = "SELECT line, change FROM changes ORDER BY 1"


def lines(tmp_path, *names, later=()):
    rows = (r for n in names for r in shuttle(n, 14, first="06:05" if n in later else "06:00"))
    return write_table(tmp_path / "t.csv", *rows)


def test_only_what_changed_is_solved(cli, tmp_path):
    assert "3 solved, 0 unchanged" in cli(*RUN, lines(tmp_path, "1", "2", "3"))[1]
    assert "0 solved, 3 unchanged" in cli(*RUN, "t.csv")[1]
    assert "1 solved, 1 unchanged" in cli(*RUN, lines(tmp_path, "1", "2", later="2"))[1]
    assert query("out", CHANGES) == [("1", "unchanged"), ("2", "changed"), ("3", "retired")]
    assert query(
        "out", "SELECT count(*) FROM kpis_by_run GROUP BY run_number ORDER BY run_number"
    ) == [(3,), (3,), (2,)]
    assert "2 solved" in cli(*RUN, "t.csv", "--seed", "1")[1]
    assert "2 solved" in cli(*RUN, "t.csv", "--rules", "eu-561")[1]


def test_duties_are_kept_when_ids_change_and_a_trip_moves(cli, tmp_path):
    rows = shuttle("1", 40, every=20)
    cli(*RUN, write_table(tmp_path / "t.csv", *rows))
    renamed = [row.replace("1-", "new-").replace("06:00,06:40", "05:55,06:35") for row in rows]
    cli(*RUN, write_table(tmp_path / "t.csv", *renamed))
    [(added, removed, duties, before, kept)] = query(
        "out",
        "SELECT trips_added, trips_removed, duties, previous_duties, duties_kept FROM changes",
    )
    assert (added, removed, duties, kept) == (1, 1, before, before - 1)


def test_a_failing_line_keeps_its_last_schedule_marked_stale(cli, tmp_path, monkeypatch):
    cli(*RUN, lines(tmp_path, "1", "2"))

    def fail_on_line_2(_, job, watch):
        if job.name != "1 weekday":
            raise JobFailedError("out of memory")
        return solve_job(job, watch)

    with monkeypatch.context() as failing:
        failing.setattr(Workers, "solve", fail_on_line_2)
        code, printed = cli(*RUN, lines(tmp_path, "1", "2", "3", later="12"))
    assert (code, "Failed: 2 weekday. out of memory" in printed) == (3, True)
    starts = "SELECT line, stale, min(start_time) FROM kpis JOIN trips USING (line)"
    assert query("out", f"{starts} GROUP BY ALL ORDER BY 1") == [
        ("1", False, "06:05"),
        ("2", True, "06:00"),
    ]
    assert query("out", "SELECT line FROM failures ORDER BY 1") == [("2",), ("3",)]
    assert cli(*RUN, "t.csv")[0] == 0
    assert query("out", "SELECT count(*), count_if(stale) FROM kpis") == [(3, 0)]


def test_no_trip_is_current_twice_as_pools_come_and_go(cli, tmp_path):
    lines(tmp_path, "1", "2", "3")
    for options, current in (
        ((), ["1", "2", "3"]),
        (("--pool", "east=1,2", "--line", "east"), ["3", "east"]),
        (("--pool", "all"), ["all"]),
        (("--line", "2"), ["2"]),
    ):
        printed = cli(*RUN, "t.csv", *options)[1]
        assert [line for (line,) in query("out", "SELECT line FROM kpis ORDER BY 1")] == current
        assert query("out", "SELECT count(*) = count(DISTINCT trip_id) FROM trips") == [(True,)]
    assert "no longer have a current schedule: 1, 3" in printed


def test_other_sources_and_other_days_stay(cli, tmp_path):
    cli(*RUN, lines(tmp_path, "1"))
    cli(*RUN, write_table(tmp_path / "f.csv", *shuttle("1", 2)), "--day-type", "friday")
    cli(
        *RUN,
        write_feed(tmp_path / "feed.zip", routes="route_id,route_short_name,route_type\nr1,9,3\n"),
    )
    cli(*RUN, "t.csv")
    days = "SELECT line, day_type, count(*) FROM day_types GROUP BY ALL ORDER BY ALL"
    assert query("out", days) == [("1", "friday", 1), ("1", "weekday", 4), ("9", "weekday", 5)]


def feed_of(path, trips, **more):
    """Trip n is on line n % 2, and the first two share a bus."""
    listed = "".join(f"r{n % 2},wk,t{n},{'bus' if n < 2 else ''}\n" for n in range(trips))
    return write_feed(
        path,
        routes="route_id,route_short_name,route_type\nr0,0,3\nr1,1,3\n",
        trips="route_id,service_id,trip_id,block_id\n" + listed,
        stop_times=STOP_TIMES
        + "".join(calls(f"t{n}", f"{n + 6}:00:00", f"{n + 6}:30:00") for n in range(trips)),
        **more,
    )


def test_a_feed_under_a_new_name_retires_what_it_has_lost(cli, tmp_path):
    cli(*RUN, feed_of(tmp_path / "march.zip", 2))
    cli(*RUN, feed_of(tmp_path / "april.zip", 1))
    assert query("out", CHANGES) == [("0", "unchanged"), ("1", "retired")]


def test_a_pulled_feed_is_kept_and_must_not_shrink_unnoticed(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("FEED_KEY", "s3cret")
    (tmp_path / "c.toml").write_text('api_key = { env = "FEED_KEY", query = "k" }')
    full, thin = (feed_of(tmp_path / "f.zip", trips).read_bytes() for trips in (10, 3))
    answers = [
        (200, {"ETag": "a"}, full),
        (304, {}, b""),
        (200, {}, full[:300]),
        *[(200, {}, thin)] * 2,
    ]
    with Server(*answers) as server:
        pull = (*RUN, f"{server.url}?token=s3cret", "--config", "c.toml")
        results = [cli(*pull) for _ in range(4)]
        assert [code for code, _ in results] == [0, 0, 2, 2]
        assert "cut short" in results[2][1]
        assert "lost most of its trips" in results[3][1]
        assert query("out", "SELECT count(*) FROM trips") == [(10,)]
        assert cli(*pull, "--accept-loss")[0] == 0
    assert (
        "s3cret" not in f"{results}{query('out', 'FROM runs')}{query('out', 'FROM stored.current')}"
    )
    [([first],)] = query("out", "SELECT source_hashes FROM runs WHERE run_number = 1")
    assert "0 solved, 2 unchanged" in cli(*RUN, f"out/sources/{first}/feed.zip")[1]


def answer(tmp_path, *names):
    return 200, {"Last-Modified": "Mon, 04 Mar 2024"}, lines(tmp_path, *names).read_bytes()


def test_urls_that_differ_only_in_what_is_hidden_are_two_sources(cli, tmp_path):
    with Server(*(answer(tmp_path, *own) for own in ("12", "13", "4", "5"))) as server:
        north, south = (f"{server.url}.csv?authority={own}" for own in ("north", "south"))
        assert [cli(*RUN, url)[0] for url in (north, south)] == [0, 0]
        assert query("out", "SELECT list(line ORDER BY line) FROM kpis") == [(["1", "2", "3"],)]
        assert cli(*RUN, north, south, "--out", "both")[0] == 0
        assert query("both", "SELECT list(line ORDER BY line) FROM kpis") == [(["4", "5"],)]
    assert "If-Modified-Since" not in server.requests[1][1]


@pytest.mark.parametrize("second", ["token=new", "authority=north"])
def test_a_url_keeps_its_history_under_a_new_key_and_from_format_1(cli, tmp_path, second):
    with Server(answer(tmp_path, *"123"), answer(tmp_path, *"12")) as server:
        cli(*RUN, f"{server.url}.csv?{second.replace('new', 'old')}")
        if "authority" in second:
            [file] = tmp_path.glob("out/runs/*/current.parquet")
            pq.write_table(pq.read_table(file).drop_columns("location_id"), file)
        cli(*RUN, f"{server.url}.csv?{second}")
    assert query("out", CHANGES) == [("1", "unchanged"), ("2", "unchanged"), ("3", "retired")]


def test_a_damaged_earlier_schedule_is_passed_over(cli, tmp_path):
    cli(*RUN, lines(tmp_path, "1"))
    next(tmp_path.glob("out/schedules/*/events.parquet")).write_bytes(b"PAR1")
    code, printed = cli(*RUN, lines(tmp_path, "1", later="1"))
    assert (code, "1 weekday is damaged" in printed) == (0, True)
    assert query("out", CHANGES) == [("1", "changed")]


def test_a_tilde_is_the_home_folder(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    assert cli(*RUN, lines(tmp_path, "1"), "--out=~/x")[0] == 0
    assert cli("export", "--format=csv", "--out=~/x", "--to=~/y")[0] == 0
    assert {"x", "y"} <= {path.name for path in tmp_path.glob("home/*")}


def test_a_job_is_not_solved_by_other_code(tmp_path):
    [job] = plan_run(load_settings(source=lines(tmp_path, "1"), out=tmp_path / "out")).jobs
    with pytest.raises(RuntimeError, match="another version of crewsched"):
        solve_job(replace(job, code="other"), print)


def test_lines_that_share_a_block_are_pooled_and_overlaps_rebuilt(cli, tmp_path):
    assert cli(*RUN, feed_of(tmp_path / "f.zip", 3), "--blocks", "feed", "--line", "0")[0] == 0
    assert query(
        "out",
        "SELECT line, block_id, list(trip_id ORDER BY seq) FROM block_trips "
        "GROUP BY ALL ORDER BY ALL",
    ) == [
        ("0+1", "V01", ["t2"]),
        ("0+1", "bus", ["t0", "t1"]),
    ]
    (tmp_path / "t.csv").write_text("start,end,from,to,block\n6:00,7:00,A,B,x\n6:30,7:30,A,B,x\n")
    assert "whose trips overlap: x" in cli(*RUN, "t.csv", "--blocks", "feed")[1]
    assert query("out", "SELECT vehicles FROM kpis WHERE line = 't'") == [(2,)]
    assert cli(*RUN, lines(tmp_path, "1"), "--blocks", "feed")[0] == 2


def test_rosters_hold_and_follow_their_duties(cli, tmp_path):
    every_day = CALENDAR + "wk,1,1,1,1,1,1,1,20240304,20240331\n"
    feed_of(tmp_path / "f.zip", 12, calendar=every_day)
    assert "Rosters: 5 crews" in cli(*RUN, "f.zip", "--rosters")[1]  # 28 duties, six to a crew
    dated = "SELECT date, line, day_type, duty_id FROM {} ORDER BY ALL"
    assert query("out", dated.format("rosters")) == query(
        "out", dated.format("duties JOIN day_types USING (line, day_type)")
    )
    cli(*RUN, "f.zip")
    assert query("out", "SELECT crews, crews_lower_bound FROM roster_kpis") == [(5, 5)]
    cli(*RUN, feed_of(tmp_path / "f.zip", 11, calendar=every_day))
    assert query("out", dated.format("rosters")) == query(
        "out", dated.format("duties JOIN day_types USING (line, day_type)")
    )
