import csv
import json
import re

import pytest

from crewsched import load_rules
from crewsched.rules import PRESETS
from flows.cli import main
from tests.builders import query, shuttle, write_table


@pytest.fixture(autouse=True)
def _timetable(tmp_path):
    write_table(tmp_path / "t.csv", *shuttle("1", 4), *shuttle("2", 2, first="10:00"))


def duties(tmp_path, **trips):
    rows = [f"{duty};{trip}" for duty, own in trips.items() for trip in own.split()]
    (tmp_path / "d.csv").write_text("\n".join(["Serviço;Viagem", *rows]))
    return "d.csv"


def test_legal_duties_beside_ours(cli, tmp_path):
    code, printed = cli("check", "t.csv", duties(tmp_path, a="1-0 1-1", b="1-2 1-3", c="2-0 2-1"))
    assert code == 0
    assert re.search(r"Duties +3 +3 +3", printed)  # four trips in a row would have no break
    assert sorted(path.name for path in tmp_path.iterdir()) == ["d.csv", "t.csv"]


def test_a_duty_may_work_several_lines(cli, tmp_path):
    code, printed = cli("check", "t.csv", duties(tmp_path, a="1-0 1-1 1-2 1-3 2-0 2-1"))
    assert (code, "Checked 1+2 weekday" in printed) == (0, True)


def test_every_breach_is_listed_with_its_duty_and_size(cli, tmp_path):
    code, printed = cli(
        "check", "t.csv", duties(tmp_path, a="1-0 1-1 1-2 1-3", b="1-3 ghost", c="2-0")
    )
    assert code == 3
    assert re.search(r" a +break +20 ", printed)
    assert re.search(r" b +trip_unknown +1 +Trip ghost", printed)
    assert "The 08:30 from B is in duty a and duty b" in printed
    assert "The 10:50 from B is in no duty" in printed
    assert "4 breaches" in printed


def test_duties_that_cannot_be_read_or_matched_are_refused(cli, tmp_path):
    assert cli("check", "t.csv", "gone.csv")[0] == 2
    code, printed = cli("check", "t.csv", "t.csv")
    assert (code, "no column for duty_id" in printed) == (2, True)
    code, printed = cli("check", "t.csv", duties(tmp_path, a="x y"))
    assert (code, "No trip of d.csv" in printed) == (2, True)


def test_our_export_goes_back_in_edited_or_not(cli, tmp_path):
    write_table(tmp_path / "t.csv", *shuttle("=1", 4), *shuttle("2", 4))
    assert cli("run", "t.csv", "--direct", "--workers", "1")[0] == 0
    for form in ("xlsx", "csv"):
        assert cli("export", "--format", form, "--to", f"d.{form}")[0] == 0
        assert cli("check", "t.csv", f"d.{form}")[0] == 0
    rows = list(csv.reader((tmp_path / "d.csv").read_text().splitlines()))
    with (tmp_path / "d.csv").open("w") as file:
        csv.writer(file).writerows(row for row in rows if "2-3" not in row)
    code, printed = cli("check", "t.csv", "d.csv")
    assert (code, "The 08:30 from B is in no duty" in printed) == (3, True)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_printed_preset_is_that_preset(cli, tmp_path, preset):
    assert preset in cli("rules")[1]
    code, printed = cli("rules", preset)
    (tmp_path / "mine.toml").write_text(printed)
    assert (code, load_rules("mine.toml")) == (0, load_rules(preset))
    assert "not legal advice" in printed


def test_blocks_are_judged_and_the_answer_is_json(cli, tmp_path, capsys):
    rows = ["a,06:00,07:00,A,B,x", "b,07:02,08:00,B,A,y"]
    (tmp_path / "t.csv").write_text("\n".join(["trip_id,start,end,from,to,block_id", *rows]))
    arguments = ["check", "t.csv", duties(tmp_path, d="a b"), "--json"]
    assert main([*arguments, "--no-solve"]) == 0
    assert json.loads(capsys.readouterr().out)["ours"] is None
    assert main([*arguments, "--blocks", "feed"]) == 3
    answer = json.loads(capsys.readouterr().out)
    assert [(b["rule"], b["size"]) for b in answer["breaches"]] == [("changeover", 3)]
    assert (answer["yours"]["bus_changes"], answer["ours"]["duties"]) == (1, 2)
    assert cli("run", "t.csv", "--direct", "--workers", "1")[0] == 0
    columns = {name for name, *_ in query("out", "DESCRIBE kpis")}
    assert answer["yours"].keys() == answer["ours"].keys() == columns


def test_types_travel_and_day_rates_reach_the_warehouse_and_the_exports(cli, tmp_path):
    rows = ["a,06:00,07:00,A,B,x,Sun", "b,08:00,09:00,C,A,y,Sun"]
    (tmp_path / "t.csv").write_text("\n".join(["trip_id,start,end,from,to,block_id,day", *rows]))
    (tmp_path / "w.csv").write_text("from,to,minutes,mode\nB,C,10,bus\nB,C,25,Crew")
    (tmp_path / "r.toml").write_text(
        'travel.crew_travel = true\npay.day_premiums.sunday = 1.0\n[[duty_type]]\nname = "=early"'
    )
    options = ["--rules", "r.toml", "--travel-times", "w.csv", "--blocks", "feed"]
    assert cli("run", "t.csv", *options, "--direct", "--workers", "1")[0] == 0
    found = query("out", "SELECT duty_type, travel_minutes, wage_cost FROM duties")
    assert found == [("=early", 25, 15)]
    for form in ("csv", "xlsx"):
        assert cli("export", "--format", form, "--to", f"d.{form}")[0] == 0
        assert cli("check", "t.csv", f"d.{form}", *options, "--no-solve")[0] == 0
    assert cli("export", "--format", "tods", "--to", "tods")[0] == 0
    assert ",Travel,,B,07:00:00,C,07:25:00" in (tmp_path / "tods/run_events.txt").read_text()
