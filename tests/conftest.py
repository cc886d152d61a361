import os
from contextlib import nullcontext

import pytest
from hypothesis import HealthCheck, settings

from flows.cli import main
from flows.runners import children, direct
from flows.runners.workers import Workers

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
def _lasting_workers():
    """The runs made in this process share their solver processes, which take seconds to start."""
    with Workers() as workers, pytest.MonkeyPatch.context() as patch:
        patch.setattr(direct, "Workers", lambda: nullcontext(workers))
        yield


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in a scratch folder, and returns its exit code and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return code, printed.out + printed.err

    return run
