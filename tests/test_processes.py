"""The tests leave no process behind."""

import subprocess
import sys

import psutil
import pytest

from tests.builders import LINE_165, alive
from tests.processes import family

SLEEP = [sys.executable, "-c", "import time; time.sleep(600)"]
ORPHAN = f"import subprocess; print(subprocess.Popen({SLEEP}, stdout=-3, start_new_session=1).pid)"


def test_a_failure_ends_even_an_orphan_and_no_other_process():
    earlier = subprocess.Popen(SLEEP)
    with pytest.raises(TimeoutError), family(lambda: [spared.pid]) as ended:
        spared = subprocess.Popen(SLEEP)
        orphan = psutil.Process(int(subprocess.check_output([sys.executable, "-c", ORPHAN])))
        raise TimeoutError
    assert (len(ended), alive([orphan]), earlier.poll(), spared.poll()) == (1, [], None, None)


def test_a_process_that_outlives_the_session_is_ended_and_fails_it(tmp_path):
    (tmp_path / "test_leak.py").write_text(
        "import pathlib, pytest; from subprocess import Popen\n"
        "@pytest.fixture(scope='session')\n"
        "def leak():\n"
        f"    pathlib.Path(__file__).with_name('pid').write_text(str(Popen({SLEEP}).pid))\n"
        "def test_it(leak): pass\n"
    )
    command = [sys.executable, "-m", "pytest", "-p", "tests.conftest", tmp_path]
    done = subprocess.run(command, cwd=LINE_165.parents[1], capture_output=True, text=True)
    pid = int((tmp_path / "pid").read_text())
    assert (done.returncode, f"{pid}: {' '.join(SLEEP)}" in done.stdout) == (1, True), done.stdout
    assert alive(each for each in psutil.process_iter() if each.pid == pid) == []
