"""Comparing two answers, and asking what the rules cost."""

from pathlib import Path

import pytest

from crewsched import load_rules
from crewsched.rules import PRESETS
from crewsched.rules.easing import EASINGS, easings_of
from tests.builders import shuttle, write_table

# Sign-on to sign-off, these take 460 minutes together, which is ten over the limit.
LONG_DAY = ("1,a,06:00,08:00,A,B", "1,b,10:40,12:40,B,A")
WEEK = ("--week", "2026-05-18", "--direct")


def row_of(printed, label):
    return next(line for line in printed.splitlines() if line.startswith(label)).split()


def test_two_runs_of_a_folder_differ_in_rules_figures_and_duties(cli, tmp_path):
    table = write_table(tmp_path / "t.csv", *LONG_DAY, *shuttle("2", trips=2))
    Path("longer.toml").write_text("[duty]\nmax_spread_minutes = 480\n")
    cli("run", table, "--direct", "--rosters")
    assert "has no earlier run" in cli("compare", "out")[1]
    cli("run", table, "--direct", "--rosters", "--rules", "longer.toml")
    code, printed = cli("compare", "out")
    assert (code, row_of(printed, "duty.max")[1:]) == (0, ["450", "480", "everywhere"])
    assert row_of(printed, "Duties")[1:] == ["15", "10", "-5"]
    assert row_of(printed, "Crews")[1:] == ["3", "2", "-1"]
    assert "1 weekday: 0 duties unchanged.\n  Changed: D01\n  Gone: D02" in printed
    assert "2 weekday" not in printed
    assert "The duties are the same." in cli("compare", "out", "--run", 2)[1]
    assert "has no run 7. Its runs are 1 to 2." in cli("compare", "out", "--run", 7)[1]
    assert cli("compare", "out", "nowhere")[0] == 2

    cli("run", table, "--direct", "--pool", "all", "--out", "pooled", "--rules", "longer.toml")
    printed = cli("compare", "out", "pooled", "--to", "page.html")[1]
    assert "all" in " ".join(row_of(printed, "pool"))
    assert row_of(printed, "Trips")[1:] == ["20", "20", "0"]
    assert "The duties are the same." in printed
    assert Path("page.html").exists()


def test_lines_apart_and_pooled_are_compared_date_by_date_and_in_one_unit(cli):
    rows = ["1,a,06:00,07:00,A,B,Mon-Fri", "1,b,20:00,21:00,A,B,Fri", "2,c,07:10,08:00,B,A,Mon-Fri"]
    Path("t.csv").write_text("\n".join(["line,trip_id,start,end,origin,destination,days", *rows]))
    Path("r.toml").write_text('[pay]\nhourly_rate = 30\ncurrency = "USD"\n')
    cli("run", "t.csv", *WEEK)
    cli("run", "t.csv", "--pool", "all", "--rules", "r.toml", "--out", "pooled", *WEEK)
    said = cli("compare", "out", "pooled")[1]
    friday = [row.split() for row in said[said.index("\nfriday") :].splitlines()]
    assert ["Duties", "3", "2", "-1"] in friday
    assert [len(row) for row in friday if row[:1] == ["Wages"]] == [3]
    assert ["pools", "none", "all", "everywhere"] in [row.split() for row in said.splitlines()]


def test_explain_finds_the_rule_that_costs_a_duty(cli, tmp_path):
    cli("run", write_table(tmp_path / "t.csv", *LONG_DAY), "--direct")
    printed = cli("explain")[1]
    assert "15 minutes more spread would save 1 duty a day." in printed
    assert row_of(printed, "5 minutes less to sign on")[-2:] == ["0", "proven"]
    both = "duty.sign_on_minutes=25, duty.sign_off_minutes=25"
    printed = cli("explain", "--try", both, "--try", "duty.max_spread_minutes=170")[1]
    assert f"{both} would save 1 duty a day." in printed
    assert "would leave no crew for 2 more trips" in printed
    for change, cause in [
        ("spread", "cannot be read"),
        ("duty.spread=1", "unknown key"),
        ("recovery.minutes=5", "changes the buses"),
    ]:
        code, printed = cli("explain", "--try", change)
        assert (code, cause in printed) == (2, True)


def test_explain_counts_one_week_of_a_period(cli, tmp_path):
    table = write_table(tmp_path / "t.csv", *LONG_DAY, *shuttle("2", trips=2))
    cli("run", table, "--direct", "--week", "2026-05-18", "--until", "2026-06-30")
    assert "15 minutes more spread would save 5 duties a week." in cli("explain")[1]


def test_explain_counts_wages_by_the_week_and_marks_what_is_not_proven(cli, tmp_path):
    table = write_table(tmp_path / "t.csv", *LONG_DAY, *shuttle("2", trips=60, every=13))
    cli("run", table, "--direct", "--rules", "clt", "--blocks", "build", "--effort", 0.1)
    printed = cli("explain", "--line", 1)[1]
    assert "A guarantee 15 minutes shorter would save 0.5 hours' pay a day." in printed
    printed = cli("explain", "--try", "pay.per_duty=1", "--time-limit", 1e-6)[1]
    assert "hours' pay a week (estimate)." in printed
    assert "Raise --time-limit" in printed


@pytest.mark.parametrize("easing", EASINGS, ids=lambda easing: easing.words)
def test_each_easing_moves_its_keys(easing):
    window = {"earliest_minutes": 60, "latest_minutes": 300}
    waits = {"min_layover_minutes": 2, "max_wait_minutes": 90, "min_spread_minutes": 120}
    agreements = [
        *map(load_rules, PRESETS),
        load_rules("clt").changed({"duty": waits, "break": window}),
        load_rules("clt").changed({"piece": {"min_minutes": 60, "max_minutes": 300}}),
        load_rules("clt").changed({"travel": {"relief_cars": 2}}),
    ]
    table, key = easing.keys.split()[0].split(".")

    def values(rules):
        own = rules.model_dump()[table]
        return [keys[key] for keys in (own if isinstance(own, list) else [own])]

    moves = {
        round(after - before, 6)
        for rules in agreements
        for found, eased in easings_of(rules, has_blocks=True)
        for before, after in zip(values(rules), values(eased), strict=True)
        if found == easing and before is not None
    }
    assert easing.step in moves
