"""Some duties are fixed, and the rest is solved round them."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

from benchmarks.soak.drawing import NO_TYPES
from benchmarks.soak.exact import Case
from benchmarks.soak.trial import draw_case
from connectors import read_timetable
from crewsched import InputError, load_rules, solve
from tests.builders import LINE_165, query, shuttle, write_table

TRIPS = (
    "SELECT duty_id, list(trip_id ORDER BY seq) FROM duty_events WHERE kind = 'trip' GROUP BY ALL"
)


@pytest.mark.parametrize(("mode", "effort"), [("free", 1), ("joint", 0.01)])
def test_a_third_of_line_165_kept_still_takes_39_duties(mode, effort):
    table, thesis = read_timetable(LINE_165), load_rules("porto-alegre")
    first = solve(table, thesis, blocks=mode).schedule
    keep = {f"mine {duty.id}": duty.trip_ids for duty in first.duties[::3]}
    previous = first if mode == "joint" else None
    result = solve(table, thesis, seed=1, keep=keep, blocks=mode, previous=previous, effort=effort)
    assert (result.kpis.duties, result.duties_lower_bound, result.kept_duties) == (39, 39, 13)
    assert keep.items() <= {duty.id: duty.trip_ids for duty in result.schedule.duties}.items()


@pytest.mark.parametrize("seed", range(8))
def test_keeping_a_duty_of_the_best_schedule_loses_nothing(seed):
    case, mode = draw_case(40_000 + seed, range(6, 10), most_chains=100)
    if mode == "build":
        case, mode = Case(case.timetable, case.rules.changed(NO_TYPES)), "free"
    try:
        best = solve(case.timetable, case.rules, blocks=mode)
    except InputError:
        return
    events = [event for duty in best.schedule.duties[:1] for event in duty.events if event.trip_id]
    keep = {"kept": [(event.trip_id, event.start_s, event.end_s) for event in events]}
    again = solve(case.timetable, case.rules, blocks=mode, keep=keep)
    assert (again.kpis.unassigned, again.kpis.cost) == pytest.approx(
        (best.kpis.unassigned, best.kpis.cost)
    )
    assert again.cost_lower_bound <= best.kpis.cost + 1e-4


@pytest.mark.parametrize("mode", ["free", "build"])
def test_an_exported_workbook_is_edited_checked_and_kept(cli, mode):
    table = write_table(Path("t.csv"), *shuttle(trips=4))
    cli("run", table, "--direct", "--blocks", mode)
    cli("export", "--format", "xlsx", "--to", "plan.xlsx")
    book = load_workbook("plan.xlsx")
    for row in book["1 weekday"].iter_rows(min_row=2):
        row[0].value = "early/1" if row[6].value in ("1-0", "1-1") else "late"
    book.save("plan.xlsx")
    assert cli("check", table, "plan.xlsx", "--no-solve", "--blocks", mode)[0] == 0
    code, said = cli("run", table, "--direct", "--blocks", mode, "--keep", "plan.xlsx")
    assert (code, "Kept 2 duties as given" in said) == (0, True)
    assert dict(query("out", TRIPS)) == {"early/1": ["1-0", "1-1"], "late": ["1-2", "1-3"]}


def test_an_illegal_duty_is_refused_with_its_breaches(cli):
    Path("d.csv").write_text("duty,trip\nlong,1-0\nlong,1-11\n")
    code, said = cli(
        "run", write_table(Path("t.csv"), *shuttle(trips=12)), "--direct", "--keep", "d.csv"
    )
    assert (code, "long: The spread is" in said, Path("out").exists()) == (2, True, False)


def test_a_weekly_run_releases_a_duty_whose_trips_have_changed_and_keeps_ids(cli):
    Path("weekly.toml").write_text('source = "t.csv"\nkeep = "d.csv"\ndirect = true\n')
    Path("d.csv").write_text("duty,trip,start,end\na,1-0,06:00,06:40\nb,x,04:00,04:30\n")
    late = "1,y,20:00,20:30,A,B"
    write_table(Path("t.csv"), *shuttle(trips=1), "1,x,04:00,04:30,A,B", late)
    assert cli("run", "--config", "weekly.toml")[0] == 0
    assert dict(query("out", TRIPS)) == {"a": ["1-0"], "b": ["x"], "D01": ["y"]}
    write_table(Path("t.csv"), *shuttle(trips=1), "1,x,03:30,04:00,A,B", late)
    code, said = cli("run", "--config", "weekly.toml")
    assert (code, "have changed, of line 1 on weekday: b" in said) == (0, True)
    assert dict(query("out", TRIPS)) == {"a": ["1-0"], "D02": ["x"], "D01": ["y"]}
