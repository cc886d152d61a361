import os
import shutil
from contextlib import nullcontext

import pytest
from hypothesis import HealthCheck, settings
from playwright.sync_api import sync_playwright

from crewsched.deadline import Deadline
from flows.cli import main
from flows.runners import children, direct
from flows.runners.workers import Workers
from tests.processes import family

CHROMIUM = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
children.collect_garbage_seldom()


@pytest.fixture(scope="session", autouse=True)
def _private_prefect(tmp_path_factory):
    """The tests never touch the developer's own Prefect server or database."""
    os.environ.pop("PREFECT_API_URL", None)
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))


@pytest.fixture(scope="session", autouse=True)
def _no_process_is_left():
    with family() as ended:
        yield
    assert not ended, "These were left running, and have been ended:\n" + "\n".join(ended)


@pytest.fixture(scope="session", autouse=True)
def _lasting_workers(_no_process_is_left):
    """The runs made in this process share their solver processes, which take seconds to start.
    This gives a function that lists their ids."""
    with Workers() as workers, pytest.MonkeyPatch.context() as patch:
        patch.setattr(direct, "Workers", lambda keep: nullcontext(workers))
        yield lambda: [worker.pid for worker in workers._all]


@pytest.fixture(scope="module", autouse=True)
def _processes_end_with_their_module(_lasting_workers):
    """Those that its fixtures start."""
    with family(spare=_lasting_workers):
        yield


@pytest.fixture(autouse=True)
def _processes_end_with_their_test(_lasting_workers):
    with family(spare=_lasting_workers):
        yield


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("no Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def endless_grace(monkeypatch):
    """A search that is out of time gets its first schedule, however busy the machine is."""
    monkeypatch.setattr(Deadline, "extended", lambda self, seconds: Deadline())


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in a scratch folder, and returns its exit code and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return code, printed.out + printed.err

    return run
