import json

from tests.builders import run_python
from tests.crewsched.compiled import tiny


def test_plain_python_finds_what_the_compiled_code_finds():
    printed = run_python("-W", "error::RuntimeWarning", "-m", tiny.__name__, NUMBA_DISABLE_JIT=1)
    assert json.loads(printed) == tiny.figures()
