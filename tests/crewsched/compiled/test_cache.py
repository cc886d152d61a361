"""The compile cache, through a tiny kernel in a process of its own."""

import pickletools
import shutil

import pytest

from tests.builders import run_python

SCRIPT = """\
from crewsched.compiled.kernels import kernel

@kernel
def add(one, other):
    return one + other

print(add(1, 2), add(0.5, 0.25), "loaded", add.stats.cache_hits.total())
"""
COMPILED, LOADED = "3 0.75 loaded 0\n", "3 0.75 loaded 2\n"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("kernel")
    (home / "tiny.py").write_text(SCRIPT)
    assert run_python(home / "tiny.py", NUMBA_CACHE_DIR=home / "whole") == COMPILED
    return home


@pytest.fixture
def cache(home, tmp_path):
    return shutil.copytree(home / "whole", tmp_path / "cache")


@pytest.fixture
def run(home, cache):
    return lambda **settings: run_python(home / "tiny.py", NUMBA_CACHE_DIR=cache, **settings)


def _with_broken_machine_code(content):
    """It still unpickles, since the object file is only a string of bytes to pickle."""
    code = next(
        value
        for _, value, _ in pickletools.genops(content)
        if isinstance(value, bytes) and len(value) > 1000
    )
    return content.replace(code, b"\xff" * len(code))


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbi", lambda content: content[: len(content) // 2]),
        ("nbc", lambda content: b"garbage" * 100),
        ("nbc", _with_broken_machine_code),
    ],
    ids=["empty index", "cut index", "garbage", "wrong bytes"],
)
def test_a_damaged_file_is_compiled_again_and_then_loads(cache, run, suffix, damage):
    for file in cache.glob(f"*/*/*.{suffix}"):
        file.write_bytes(damage(file.read_bytes()))
    assert (run(), run()) == (COMPILED, LOADED)


def test_the_code_for_other_arguments_is_not_loaded(cache, run):
    first, second = sorted(cache.glob("*/*/*.nbc"))
    second.write_bytes(first.read_bytes())
    assert run() == "3 0.75 loaded 1\n"


@pytest.mark.parametrize("setting", ["NUMBA_BOUNDSCHECK", "NUMBA_OPT"])
def test_code_that_is_compiled_otherwise_has_its_own_folder(cache, run, setting):
    assert run(**{setting: 1}) == COMPILED
    assert len(list(cache.iterdir())) == len(list(cache.glob("*/*/*.nbi"))) == 2


def test_a_kernel_runs_with_no_writable_cache(home):
    assert run_python(home / "tiny.py", NUMBA_CACHE_DIR=home / "tiny.py/cache") == COMPILED
