"""No kernel reads or writes outside its arrays. Numba checks that only when it is told to."""

import json

from tests.builders import run_python

# The least optimisation under which numba can still cache a kernel.
CHECKED = {"NUMBA_BOUNDSCHECK": 1, "NUMBA_OPT": 1}


def test_the_checks_reach_every_kind_of_compiled_code(tmp_path):
    module = "tests.crewsched.compiled.overruns"
    stopped = run_python("-m", module, NUMBA_CACHE_DIR=tmp_path, **CHECKED).split()
    assert stopped == ["kernel", "step", "inline", "view", "record", "load", "store"]


def test_the_sample_goes_through_every_kernel_and_none_overruns():
    calls = json.loads(run_python("-m", "tests.crewsched.compiled.census", **CHECKED))
    assert "crewsched.duties.plan.appraise_rows" in calls
    assert [name for name, count in calls.items() if not count] == [], "Add these to sample.py."
