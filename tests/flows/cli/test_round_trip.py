"""Whatever we export passes `check`, and is kept unchanged."""

import csv
from pathlib import Path
from random import Random

import pytest

from benchmarks.soak.bus_drawing import draw_bus_case
from benchmarks.soak.drawing import NO_TYPES
from benchmarks.soak.trial import solved
from connectors.inputs.reading import ReadOptions
from connectors.inputs.tables.duties import read_duties
from connectors.inputs.tables.plans import read_plan
from connectors.outputs.rules_file import rules_as_toml
from crewsched import Block, InputError, solve
from crewsched.text import clock
from tests.builders import query, rules, shuttle, timetable, write_table

PLAN = (
    "SELECT duty_id, kind, trip_id, start_s, end_s, paid, block_id FROM duty_events ORDER BY ALL",
    "SELECT duty_id, duty_type, depot FROM duties ORDER BY ALL",
    "SELECT block_id, trip_id, depot, vehicle_type FROM block_events ORDER BY ALL",
    "SELECT roster_id, date, duty_id, part_time, next_roster_id FROM rosters ORDER BY ALL",
)
EXPORTS = {"csv": "plan.csv", "xlsx": "plan.xlsx", "tods": "plan.zip"}


def write_case(table, agreement):
    def write(name, *rows):
        with Path(name).open("w", newline="") as file:
            csv.writer(file).writerows(rows)

    def moment(at_s):
        return f"{clock(at_s)}:{at_s % 60:02}"

    trips = (
        (
            t.line,
            t.id,
            clock(t.start_s),
            clock(t.end_s),
            t.origin,
            t.destination,
            t.block_id,
            passes,
        )
        for t in table.trips
        for passes in ["; ".join(f"{place.id} {moment(at_s)}" for place, at_s in t.calls)]
    )
    write(
        "t.csv",
        ["line", "trip_id", "start", "end", "origin", "destination", "block", "passes"],
        *trips,
    )
    ways = [(*way, seconds // 60) for way, seconds in table.travel_times]
    ways += [(time.origin, time.destination, time.seconds // 60) for time in table.special_times]
    write("ways.csv", ("origin", "destination", "minutes"), *ways)
    # A table knows no stop that no trip uses, so such a depot goes by its travel times.
    depots = [depot.model_dump() | {"place": None} for depot in agreement.depot]
    Path("r.toml").write_text(rules_as_toml(agreement.changed({"depot": depots}), []))


@pytest.mark.parametrize("seed", range(12))
def test_an_export_passes_check_and_is_kept_unchanged(cli, seed):
    mode, rng = ("free", "feed", "build", "joint")[seed % 4], Random(seed)
    options = ["--rules", "r.toml", "--travel-times", "ways.csv", "--pool", "all", "--blocks", mode]
    options += ["--week", "2026-05-18", "--effort", "0.2"]
    for _ in range(50):
        table, agreement = draw_bus_case(rng, range(5, 8))
        agreement = agreement.changed(NO_TYPES) if mode == "free" else agreement
        result = solved(table, agreement, blocks=mode, effort=0.01)  # quicker than a whole run
        if isinstance(result, str) or result.kpis.unassigned:
            continue
        write_case(table, agreement)
        if cli("run", "t.csv", *options, "--rosters", "--fresh", "--direct")[0] == 0:
            break
    else:
        pytest.fail("No case that was drawn has a crew for every trip.")
    for kind, name in EXPORTS.items():
        assert cli("export", "--format", kind, "--to", name)[0] == 0
        code, said = cli("check", "t.csv", name, *options, "--no-solve")
        assert code == 0, said
        code, said = cli("run", "t.csv", *options, "--keep", name, "--direct", "--out", kind)
        assert code == 0, said
        assert [query(kind, view) for view in PLAN] == [query("out", view) for view in PLAN]


def test_check_takes_its_source_and_blocks_from_a_config_file_and_judges_rosters(cli):
    write_table(Path("t.csv"), *shuttle(trips=12))
    Path("c.toml").write_text('source = "t.csv"\nblocks = "build"\ndirect = true\nrosters = true\n')
    cli("run", "--config", "c.toml")
    cli("export", "--format", "csv", "--to", "plan.csv")
    code, said = cli("check", "--config", "c.toml", "plan.csv", "--no-solve")
    assert (code, "Changes of bus" in said) == (0, True)
    rosters = Path("plan_rosters.csv")
    rosters.write_text(rosters.read_text().replace("R02,", "R01,"))
    code, said = cli("check", "--config", "c.toml", "plan.csv", "--no-solve")
    assert (code, "one_duty_a_day" in said) == (3, True)


def test_two_reliefs_within_a_minute_are_told_apart_unless_the_time_is_retyped(tmp_path):
    (table := tmp_path / "plan.csv").write_text(
        "duty_id,kind,trip_id,start_time,end_time,start_s,end_s\n"
        "a,trip,t,15:30,15:30,55800,55843\nb,trip,t,15:30,15:50,55843,57360\n"
    )
    rows = read_duties(table, ReadOptions()).assignments
    assert [row.times for row in rows] == [(55800, 55843), (55843, 57000)]


def test_rosters_are_read_as_a_spreadsheet_saves_them(tmp_path):
    (duties := tmp_path / "p.csv").write_text("duty_id,trip_id\nD1,a\n")
    rosters, heading = tmp_path / "p_rosters.csv", "Our rosters\n\nroster_id;date;duty_id\n"
    rosters.write_text(heading + "R1;5/4/2026;D1\nR1;5/5/2026;D1\n")
    assert [str(row.date) for row in read_plan(duties, ReadOptions()).rosters] == [
        "2026-05-04",
        "2026-05-05",
    ]
    for text, words in (
        (heading + "R1;5/4/2026;D1\n", "row 4: the date"),
        ("a,b\n", "no headings"),
    ):
        rosters.write_text(text)
        with pytest.raises(InputError, match=words):
            read_plan(duties, ReadOptions())


def test_check_does_not_add_up_the_buses_of_different_days(cli):
    rows = ["line,trip_id,start,end,origin,destination,days", "1,a,06:00,07:00,A,B,weekday"]
    Path("t.csv").write_text("\n".join([*rows, "1,b,06:00,07:00,A,B,sunday"]))
    Path("d.csv").write_text("duty,trip,days\nx,a,weekday\nx,b,sunday\n")
    shown = [row.split() for row in cli("check", "t.csv", "d.csv")[1].splitlines()]
    assert (["Duties", "2", "2", "2"] in shown, ["Buses", "1", "1", "1"] in shown) == (True, True)


@pytest.mark.parametrize("mode", ["build", "joint"])
def test_a_block_ends_where_a_kept_duty_does_if_that_is_no_relief_point(mode):
    table = timetable("09:00 09:40 A A", "09:40 11:00 A A", "12:00 13:00 M M")
    agreement = rules(vehicle={"relief_points": ["M"]})
    result = solve(table, agreement, blocks=mode, keep={"K": ["t1"]})
    assert ("t1",) in [block.trip_ids for block in result.schedule.blocks]
    assert result.kpis.unassigned == 0


@pytest.mark.parametrize("mode", ["build", "joint"])
def test_the_bus_of_a_kept_duty_goes_by_the_depot_where_the_road_is_too_long(mode):
    rows = "09:55 10:15 A A", "10:35 11:25 B A", "11:45 12:45 A B", "11:55 13:00 A C"
    table = timetable(*rows, travel={"AB": 30, "AC": 30, "BC": 5, "AG": 5, "BG": 10, "CG": 40})
    agreement = rules(depot=[{"name": "G", "buses": 2}])
    kpis = solve(table, agreement, blocks=mode, keep={"K": ["t1", "t2"]}).kpis
    assert (kpis.unassigned, kpis.vehicles) == (0, 2)


def test_given_blocks_that_no_bus_can_drive_are_refused():
    table = timetable("06:00 07:00 A B", "07:02 08:00 A B", travel={"AB": 60})
    blocks, keep = [Block("b", ("t1", "t2"))], {"K": ["t1", "t2"]}
    with pytest.raises(InputError, match="The time that block b has to get from B to A"):
        solve(table, blocks="build", keep=keep, keep_blocks=blocks)
