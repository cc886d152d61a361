"""Drafts, publishing, and what later runs make of it, with no web between."""

import zipfile
from pathlib import Path

import pytest

from flows.editor.office import Office
from flows.editor.requests import Request
from flows.runners.direct import Watcher, collect, workers_for
from flows.settings import load_settings
from flows.steps.plan.planning import plan_run
from flows.steps.publish.publishing import publish_run
from tests.builders import query, shuttle, wait_for, write_table

WORK = (
    "SELECT duty_id, list(start_s ORDER BY seq) FROM duty_events WHERE kind = 'trip' GROUP BY ALL"
)
RUN = ("run", "t.csv", "--direct", "--week", "2027-01-04")


class Tab:
    """Asks as a page does."""

    def __init__(self, office=None, **first):
        self.office, self.key, self.revision = office or Office(Path("out"), "en"), None, None
        self.duties = {}
        self.ask("state", **first)

    def ask(self, action, **details):
        asked = {"key": self.key, "revision": self.revision} | details
        answer = self.office.answer(Request(action=action, **asked))
        if "plan" in answer:
            self.plan, self.key, self.duties = answer["plan"], answer["plan"]["key"], {}
        if "draft" in answer:
            self.draft = answer["draft"]
            self.duties |= {duty["id"]: duty["work"] for duty in self.draft["duties"]}
            self.duties = {name: self.duties[name] for name in self.draft["order"]}
        self.revision = answer["revision"]
        return answer

    def finish(self, action, **details):
        assert "refusal" not in self.ask(action, **details)
        return " ".join(wait_for(lambda: self.ask("state")["job"]["outcome"]))

    def split_off(self, name="D01"):
        """Its last trip becomes a duty, which no search would choose."""
        self.ask("hand_over", work=self.duties[name][-1:], to="")
        return max(self.duties)


def write_trips(shift_of_last=0, prefix=""):
    rows = [*shuttle(trips=12), *shuttle("2", trips=4)]
    rows[11] = shuttle(trips=12, first=f"06:0{shift_of_last}")[11]
    return write_table(Path("t.csv"), *(row.replace(",", f",{prefix}", 1) for row in rows))


def published(line="1"):
    return dict(query("out", WORK.replace("GROUP", f"AND line = '{line}' GROUP")))


@pytest.fixture
def tab(cli):
    write_trips()
    assert cli(*RUN, "--rosters")[0] == 0
    return Tab()


def test_a_draft_and_its_history_outlive_the_server_and_a_torn_line(tab):
    before = dict(tab.duties)
    tab.split_off()
    tab.ask("pin", duties=["D02"])
    tab.ask("undo")
    [journal] = Path("out/edits").glob("*.jsonl")
    journal.write_bytes(journal.read_bytes() + b'{"what":{"co')
    again = Tab()
    assert (again.duties, again.draft["redo"]) == (tab.duties, "Pin D02")
    again.ask("undo")
    assert Tab().duties == before


def test_a_tab_that_is_behind_changes_nothing_and_is_told(tab):
    other = Tab(tab.office)
    tab.split_off()
    assert "changed in another tab" in other.ask("dissolve", duties=["D02"])["refusal"]
    assert other.duties == tab.duties


def test_publishing_makes_an_ordinary_run(tab, cli):
    other_line, new = published("2"), tab.split_off()
    tab.ask("pin", duties=[new])
    changes = tab.ask("changes")["changes"]
    assert [(row[0], bool(row[3])) for row in changes["duties"]] == [("D01", True), (new, False)]
    wages = tab.draft["figures"]["wage_cost"]
    assert tab.finish("publish").startswith("Published.")
    kpis = "SELECT stop_reason, duties - duties_lower_bound, wage_cost FROM kpis WHERE line = '1'"
    assert query("out", kpis) == [("edited", 1, wages)]
    assert query("out", "SELECT duty_id FROM duties WHERE pinned") == [(new,)]
    assert query("out", "SELECT duty_id, change FROM duty_changes") == [
        ("D01", "changed"),
        (new, "new"),
    ]
    rostered = "SELECT (SELECT count(*) FROM rosters) = 5 * (SELECT count(*) FROM duties)"
    assert (query("out", rostered), published("2")) == ([(True,)], other_line)
    assert "Edited by hand" in Path("out/report/index.html").read_text()
    assert not tab.draft["has_edits"]
    assert f"New: {new}" in cli("compare", "out")[1]
    cli("export", "--format", "csv", "--to", "duties.csv")
    assert cli("check", "t.csv", "duties.csv", "--no-solve", "--week", "2027-01-04")[0] == 0


def test_an_illegal_draft_is_not_published(tab):
    tab.ask("dissolve", duties=["D01"])
    assert "An illegal draft cannot be published" in tab.finish("publish")
    assert query("out", "SELECT count(*) FROM runs") == [(1,)]
    assert tab.finish("solve").startswith("Changed")
    assert tab.draft["breaches"] == []


def test_edits_stand_in_later_runs_and_pins_until_their_trips_change(tab, cli):
    last = max(tab.duties, key=lambda name: tab.duties[name][-1])
    pins = [tab.split_off("D01"), tab.split_off(last)]
    tab.ask("pin", duties=pins)
    tab.finish("publish")
    edited = published()
    for again in ((*RUN, "--rosters"), (*RUN[:-1], "2027-01-11")):
        assert "0 solved" in cli(*again)[1]
        assert published() == edited
    write_trips(prefix="new-")
    cli(*RUN, "--fresh")
    assert [published()[name] for name in pins] == [edited[name] for name in pins]
    write_trips(shift_of_last=5)
    assert f"no longer allowed: {pins[1]}." in cli(*RUN)[1]
    assert query("out", "SELECT duty_id FROM duties WHERE pinned") == [(pins[0],)]
    assert published()[pins[0]] == edited[pins[0]]


def test_a_pin_that_new_rules_forbid_is_released_and_refuses_no_run(tab, cli):
    tab.ask("pin", duties=["D01"])
    tab.finish("publish")
    Path("short.toml").write_text("duty.max_spread_minutes = 120")
    code, printed = cli(*RUN, "--rules", "short.toml")
    assert (code, "no longer allowed: D01." in printed) == (0, True)


def test_a_draft_that_a_run_overtakes_is_kept_and_can_be_carried_over(tab, cli):
    new = tab.split_off()
    write_trips(shift_of_last=5)
    cli(*RUN)
    assert tab.ask("state")["overtaken"]
    assert "Your draft is kept" in tab.finish("publish")
    tab = Tab()
    assert new in tab.duties
    assert not tab.ask("carry_over")["overtaken"]
    assert tab.finish("publish").startswith("Published.")
    assert len(published()[new]) == 1


def test_a_run_of_another_line_does_not_stop_publishing_and_is_not_undone(tab, cli):
    tab.split_off()
    write_table(Path("t.csv"), *shuttle("2", trips=2))
    cli(*RUN, "--line", "2")
    assert tab.finish("publish").startswith("Published.")
    assert sum(map(len, published("2").values())) == 2


def test_a_run_that_began_before_an_edit_was_published_does_not_undo_it(tab):
    write_trips(shift_of_last=5)
    run = plan_run(load_settings(sources=["t.csv"], week="2027-01-04"))
    with workers_for(run, Watcher()) as workers:
        for job in run.jobs:
            collect(run, job, lambda job=job: workers.solve(job, print), Watcher())
    new = tab.split_off()
    tab.finish("publish")
    [failure] = publish_run(run).failures
    assert ("was edited while this run" in failure["error"], new in published()) == (True, True)


def test_edited_blocks_come_back_from_an_export_and_outlive_a_change_elsewhere(cli):
    def write(late):
        rows = [f"{row},x" for row in shuttle(trips=4)]
        rows += [f"{row.replace(',1-', ',y')},y" for row in shuttle(trips=2, first="12:00")]
        rows += [f"{row.replace(',1-', ',z')},z" for row in shuttle(trips=2, first=f"06:1{late}")]
        Path("t.csv").write_text(
            "\n".join(["line,trip_id,start,end,origin,destination,block", *rows])
        )

    write(0)
    cli(*RUN, "--blocks", "feed")
    tab, buses = Tab(), "SELECT vehicles, cost_lower_bound > 0 FROM kpis"
    tab.ask("move_trips", work=[6, 7], to="x")
    tab.finish("publish")
    assert query("out", buses) == [(2, True)]
    cli("export", "--format", "csv", "--to", "duties.csv")
    cli(*RUN, "--blocks", "feed", "--keep", "duties.csv", "--out", "kept")
    assert query("kept", buses) == [(2, True)]
    write(5)
    assert "1 solved" in cli(*RUN, "--blocks", "feed")[1]
    assert query("out", buses) == [(2, True)]


@pytest.mark.parametrize("mode", ["build", "joint"])
def test_pins_hold_under_blocks_that_we_build(cli, mode):
    write_trips()
    cli(*RUN, "--blocks", mode)
    tab = Tab()
    tab.ask("pin", duties=[new := tab.split_off()])
    tab.finish("publish")
    pinned = published()[new]
    write_trips(shift_of_last=5, prefix="new-")
    assert cli(*RUN, "--blocks", mode)[0] == 0
    assert published()[new] == pinned


@pytest.mark.parametrize(
    "archive", sorted(Path(__file__).parents[2].glob("release/*.zip")), ids=lambda p: p.stem
)
def test_what_a_release_stored_can_be_edited(cli, archive):
    with zipfile.ZipFile(archive) as folder:
        folder.extractall()
    office = Office(Path("out"), "en")
    for key in Tab(office).plan["keys"]:
        tab = Tab(office, key=key)
        assert (tab.draft["breaches"], tab.draft["has_edits"]) == ([], False)
        tab.ask("pin", duties=list(tab.duties))
        assert tab.finish("publish").startswith("Published.")
    assert query("out", "SELECT bool_and(pinned) FROM duties") == [(True,)]
