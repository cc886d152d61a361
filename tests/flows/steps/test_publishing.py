"""What a run publishes of its pay, and that a failed run publishes nothing."""

from pathlib import Path

from tests.builders import (
    query,
    shuttle,
    write_table,
)

WEEK = ("--week", "2026-05-18", "--direct")


def test_pay_adds_up_and_has_each_premium(cli):
    Path("r.toml").write_text(
        "[pay]\nhourly_rate = 10\nguaranteed_minutes = 300\nnight_premium = 0.2\nper_duty = 7\n"
        "day_premiums = { weekday = 0.5 }\n"
    )
    cli("run", write_table(Path("t.csv"), "1,a,04:00,06:00,A,B"), "--rules", "r.toml", *WEEK)
    # Sign-on is at 03:30, so 90 minutes lie in the night.
    assert dict(query("out", "SELECT component, round(amount, 6) FROM duty_pay")) == {
        "platform": 20,
        "signing": 10,
        "guarantee": 20,
        "night_premium": 3,
        "day_premium": 26.5,
        "per_duty": 7,
    }
    assert query("out", "SELECT round(wage_cost, 6), paid_hours FROM duties") == [(86.5, 5)]


def test_a_run_that_cannot_write_the_warehouse_has_published_nothing(cli, monkeypatch):
    cli("run", write_table(Path("t.csv"), *shuttle(trips=2)), *WEEK)

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("connectors.warehouse.swapping.shutil.copyfile", full_disk)
        patch.setattr("connectors.store.folder.Store.keep_source", lambda *_: None)
        assert cli("run", write_table(Path("t.csv"), *shuttle(trips=4)), *WEEK)[0] == 1
    assert cli("sql", "SELECT trips FROM kpis", "--csv")[1].split() == ["trips", "2"]
    with monkeypatch.context() as patch:
        patch.setattr("connectors.outputs.report.site.write_file", full_disk)
        code, said = cli("run", "t.csv", *WEEK)
    assert (code, "the report is the old one" in said) == (0, True)
    assert query("out", "SELECT trips FROM kpis") == [(4,)]
