"""Ctrl-C, with real processes."""

import signal
import subprocess
import sys
from dataclasses import replace

import pytest

from connectors.store.tables import read_records
from flows.settings import load_settings
from flows.steps.plan.planning import plan_run
from flows.steps.solve import solve_job
from tests.builders import LINE_165
from tests.processes import PATIENCE_S

pytestmark = pytest.mark.usefixtures("heeding_ctrl_c")

TALKATIVE = "from flows import cli; from flows.cli import progress; progress.LOG_EVERY_S = 0"
ENDLESS = """
import time, crewsched.duties.search as search
def endless(searching, effort):
    print("Searching", flush=True)
    while not searching.deadline.passed: time.sleep(0.01)
search.improve = endless
"""


def interrupted(*arguments, once, prelude=""):
    command = [sys.executable, "-c", f"{prelude}\n{TALKATIVE}\nraise SystemExit(cli.main())"]
    with subprocess.Popen(
        [*command, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as run:
        assert any(once in line for line in run.stdout)
        run.send_signal(signal.SIGINT)
        printed = run.communicate(timeout=PATIENCE_S)[0]
    assert (run.returncode, "Traceback" in printed) == (130, False), printed
    return printed


def rank(tables):
    figures = read_records(tables["figures"])[0]
    return figures["unassigned"], figures["cost"]


def test_the_next_run_goes_on_from_the_best_schedule_so_far(tmp_path):
    options = {"rules": "austria", "effort": 1000, "out": tmp_path}
    flags = [f"--{name}={value}" for name, value in options.items()]
    assert "is kept" in interrupted("run", LINE_165, "--direct", *flags, once=", gap ")
    run = plan_run(load_settings(source=LINE_165, **options))
    [job] = run.jobs
    assert run.store.runs() == [], "nothing is published"
    hurried = replace(job, options=job.options | {"time_limit": 1e-6})
    tables, afresh = solve_job(hurried, print), solve_job(replace(hurried, unfinished=None), print)
    assert rank(tables) <= rank(job.unfinished) < rank(afresh)
    run.store.save_schedule(job.schedule_id, tables)
    assert list(tmp_path.glob("unfinished/*")) == []


def test_explain_ends_its_searches(cli):
    cli("run", LINE_165, "--direct", "--time-limit", 1)
    interrupted("explain", "--time-limit", 10 * PATIENCE_S, once="Searching", prelude=ENDLESS)
