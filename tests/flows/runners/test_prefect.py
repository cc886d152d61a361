"""Against a real Prefect server, worker and Dask cluster, all on 127.0.0.1."""

import contextlib
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import Client
from prefect.client.base import PrefectHttpxSyncClient
from prefect.settings import PREFECT_API_URL, temporary_settings

from crewsched import InputError
from flows.runners import dask_cluster
from tests.builders import LINE_165, alive, query, shuttle, start_command, wait_for, write_table
from tests.processes import PATIENCE_S, descendants, solvers_of

EVENTS = "FROM duty_events ORDER BY ALL"
CONFIG = "deployments/weekly.toml"


def start(*arguments, **options):
    command = [sys.executable, "-m", *map(str, arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A copy of the example deployment, in which a first run has had no server to talk to.
    As in many Prefect projects, the user has modules with the names of ours."""
    folder = tmp_path_factory.mktemp("agency")
    for name in ("deployments", "examples"):
        shutil.copytree(LINE_165.parents[1] / name, folder / name)
    for name in ("flows", "connectors"):
        (folder / f"{name}.py").write_text("raise SystemExit('This is not crewsched.')")
    write_table(
        folder / "t.csv", *(r for n in "123456" for r in shuttle(n + "{x}", 60, every=9 + int(n)))
    )
    return folder


@pytest.fixture(scope="module")
def office():
    """The environment of a machine with no time zones, behind a proxy that answers nobody."""
    with socket.socket() as proxy:
        proxy.bind(("127.0.0.1", 0))
        address = "{}:{}".format(*proxy.getsockname())
        proxies = {"HTTP_PROXY": f"http://{address}", "ALL_PROXY": f"socks://{address}"}
        inherited = {k: v for k, v in os.environ.items() if not k.lower().endswith("_proxy")}
        yield inherited | proxies | {"PYTHONTZPATH": ""}


@pytest.fixture(scope="module")
def first_run(folder, office):
    run, started = start_command("run", "t.csv", "--out", "first", cwd=folder, env=office), set()

    def has_ended():
        started.update(descendants(run.pid))
        return run.poll() is not None

    wait_for(has_ended, PATIENCE_S)
    return run.returncode, run.communicate()[0], started, alive(started)


@contextlib.contextmanager
def serving(folder, **options):
    """Yields what it has printed by the time that it serves. When told to stop, it must leave
    nothing behind."""
    log = folder / "serve.log"
    with log.open("w") as file:
        command = [sys.executable, "-um", "crewsched", "serve", "--config", CONFIG]
        process = subprocess.Popen(command, cwd=folder, stdout=file, stderr=file, **options)
    wait_for(lambda: "Ctrl-C" in log.read_text() or process.poll() is not None, PATIENCE_S)
    yield log.read_text()
    started = descendants(process.pid)
    process.terminate()
    process.wait(PATIENCE_S)
    wait_for(lambda: not alive(started))


@pytest.fixture(scope="module")
def api(folder, first_run, office):
    """The server that `crewsched serve` starts, on the database that the first run wrote to."""
    with serving(folder, env=office) as printed:
        url = re.search(r"Serving at (http://127.0.0.1:\d+/api)", printed)[1]
        # Prefect's client tries again when the server answers that its database is busy.
        options = {"trust_env": False, "timeout": PATIENCE_S, "raise_on_all_errors": False}
        with PrefectHttpxSyncClient(base_url=url, **options) as client:
            yield client


def environment(api):
    return os.environ | {"PREFECT_API_URL": str(api.base_url).rstrip("/")}


def run_deployment(api, name):
    wait_for(lambda: api.get(f"/deployments/name/crewsched/{name}").is_success)
    deployment = api.get(f"/deployments/name/crewsched/{name}").json()
    now = {"state": {"type": "SCHEDULED"}}
    created = api.post(f"/deployments/{deployment['id']}/create_flow_run", json=now)
    assert created.is_success, created.text
    run_id = created.json()["id"]

    def ending():
        state = api.get(f"/flow_runs/{run_id}").json()["state"]
        return state["type"] in ("COMPLETED", "FAILED", "CRASHED") and state

    state = wait_for(ending, PATIENCE_S)
    assert state["type"] == "COMPLETED", state["message"]
    return deployment, run_id


def test_a_run_needs_no_server_and_leaves_no_noise_or_process(first_run):
    code, printed, started, left = first_run
    assert (code, left) == (0, []), printed
    assert len(started) >= 2
    assert not re.search(r"INFO|WARNING|Traceback|Error", printed)


def test_its_tasks_are_recorded_under_their_line_and_day_type(api):
    names = {task["name"] for task in api.post("/task_runs/filter", json={}).json()}
    assert {f"{n}{{x}} weekday" for n in "123456"} <= names


def test_serve_runs_the_schedules_of_a_config_file(api, folder):
    deployment, run_id = run_deployment(api, "network")
    schedule = deployment["schedules"][0]["schedule"]
    assert (schedule["cron"], schedule["timezone"]) == ("0 4 * * MON", "America/Sao_Paulo")
    assert query(folder / "out", "SELECT line, duties FROM kpis") == [("line165", 39)]
    ours = {"artifacts": {"flow_run_id": {"any_": [run_id]}}}
    [artifact] = api.post("/artifacts/filter", json=ours).json()
    assert json.loads(artifact["data"])[0]["duties"] == 39


def test_another_config_does_not_take_its_deployments(api, folder, tmp_path):
    for name in ("deployments", "examples"):
        shutil.copytree(folder / name, tmp_path / name)
    with serving(tmp_path, env=environment(api)) as printed:
        [other] = re.findall(r"so this one is (network-\w+)", printed)
    for name, home in (("network", folder), (other, tmp_path)):
        deployment = api.get(f"/deployments/name/crewsched/{name}").json()
        assert deployment["parameters"]["config"] == str(home / CONFIG)
        assert home == tmp_path or not deployment["paused"]


def test_a_config_is_not_served_twice(api, folder):
    again = start_command("serve", "--config", CONFIG, cwd=folder)
    printed = again.communicate(timeout=PATIENCE_S)[0]
    assert ("served already" in printed, again.returncode) == (True, 2)


def test_serve_refuses_an_absent_server(cli):
    Path("c.toml").write_text(
        f"source = '{LINE_165}'\n[schedule]\ncron = '0 4 * * 1'\ntimezone = 'UTC'"
    )
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with temporary_settings({PREFECT_API_URL: f"http://127.0.0.1:{deaf.getsockname()[1]}/api"}):
            code, printed = cli("serve", "--config", "c.toml")
    assert (code, printed.startswith("error: No Prefect server answers")) == (2, True)


def test_a_work_pool_runs_them_too(api, folder):
    options = {"cwd": folder, "env": environment(api) | {"PWD": str(folder)}}
    pool = ("--pool", "crewsched", "--type", "process", "--install-policy", "never")
    start("prefect", "worker", "start", *pool, **options)
    wait_for(lambda: api.get("/work_pools/crewsched").is_success, PATIENCE_S)
    deploy = ("deploy", "--all", "--prefect-file", "deployments/prefect.yaml")
    assert start("prefect", "--no-prompt", *deploy, **options).wait(PATIENCE_S) == 0
    shutil.rmtree(folder / "out", ignore_errors=True)
    deployment, _ = run_deployment(api, "line165")
    assert deployment["work_pool_name"] == "crewsched"
    assert query(folder / "out", "SELECT line, duties FROM kpis") == [("line165", 39)]


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.start("scheduler", "--port", "0")
        self.client = Client(scheduler_file=str(folder / "scheduler.json"), timeout=PATIENCE_S)

    def start(self, role, *options, **popen):
        local = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard")
        arguments = (role, *options, *local, "--scheduler-file", "scheduler.json")
        return start("dask", *arguments, cwd=self.folder, **popen)

    def add_worker(self, name, **popen):
        return self.start("worker", "--name", name, "--nthreads", "1", "--no-nanny", **popen)

    def address_of(self, name):
        """Once that worker has joined."""

        def addresses():
            workers = self.client.scheduler_info()["workers"]
            return [address for address, worker in workers.items() if worker["name"] == name]

        return wait_for(addresses, PATIENCE_S)[0]

    def run(self, api, folder, *options):
        options = (*options, "--dask", self.client.scheduler.address)
        return start_command("run", *options, cwd=folder, env=environment(api))


@pytest.fixture(scope="module")
def lasting_cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("dask"))
    with cluster.client:
        yield cluster


@pytest.fixture
def cluster(lasting_cluster):
    """With no workers, since those that a test adds end with it."""
    wait_for(lambda: not lasting_cluster.client.nthreads())
    return lasting_cluster


def test_a_cluster_with_no_workers_is_not_waited_for_in_silence(api, folder, cluster):
    run = cluster.run(api, folder, "t.csv", "--line", "1{x}", "--out", "idle", "--dask-wait", "1")
    printed = run.communicate(timeout=PATIENCE_S)[0]
    assert (run.returncode, "has no workers" in printed, "Traceback" in printed) == (2, True, False)


def test_a_worker_with_other_code_is_refused(cluster, tmp_path):
    (tmp_path / "flows.py").touch()
    cluster.add_worker("other", env=os.environ | {"PYTHONPATH": str(tmp_path)})
    address = cluster.address_of("other")
    with pytest.raises(InputError, match=f"or none, is on {address}"):
        dask_cluster.connect(cluster.client.scheduler.address)


def test_dask_gives_the_local_result_though_a_worker_is_killed(api, folder, cluster):
    victim, _ = map(cluster.add_worker, ("victim", "survivor"))
    address, _ = map(cluster.address_of, ("victim", "survivor"))
    run = cluster.run(api, folder, "t.csv", "--out", "dask")
    wait_for(lambda: cluster.client.processing()[address] or run.poll() is not None, PATIENCE_S)
    victim.kill()
    printed = run.communicate(timeout=PATIENCE_S)[0]
    assert run.returncode == 0, printed
    assert query(folder / "dask", EVENTS) == query(folder / "first", EVENTS)


def test_ctrl_c_stops_the_search_on_the_cluster(api, folder, cluster, heeding_ctrl_c):
    worker = cluster.add_worker("busy")
    cluster.address_of("busy")
    endless = ("--rules", "austria", "--effort", 1000)
    run = cluster.run(api, folder, LINE_165, *endless, "--out", "stopped")
    [solver] = wait_for(lambda: solvers_of(worker.pid), PATIENCE_S)
    run.send_signal(signal.SIGINT)
    printed = run.communicate(timeout=PATIENCE_S)[0]
    wait_for(lambda: not alive([solver]))
    assert (run.returncode, worker.poll()) == (130, None), printed


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        ("", "has no schedule"),
        ('[schedule]\ncron = "often"\ntimezone = "UTC"', "cron is 'often'"),
        ('[schedule]\ncron = "0 4 * * 1"\ntimezone = "Mars"', "no time zone 'Mars'"),
    ],
)
def test_a_bad_schedule_is_refused(cli, schedule, message):
    Path("c.toml").write_text(f"source = '{LINE_165}'\n{schedule}")
    code, printed = cli("serve", "--config", "c.toml")
    assert (code, message in printed) == (2, True)
