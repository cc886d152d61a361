"""This tree beside an earlier commit: the same cases, in turn, each with its own compiled code.

python -m benchmarks.release --help
"""

import compileall
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.tools import LINE_165, ask, crewsched, run_cases, show

ROOT = Path(__file__).parents[1]
PROBE = Path(__file__).with_name("release_probe.py")
RELEASE = "da48962"


def search(data: Path, commit: str = RELEASE, repeats: int = 3) -> None:
    """Times are the least of `repeats`, since other work on a machine can only add to them."""
    with _checked_out(commit) as earlier:
        runs = [
            [
                _probe(tree, data, earlier.with_name(f"{tree.name}-{turn}"))
                for tree in (earlier, ROOT)
            ]
            for turn in range(repeats)
        ]

    def rows() -> Iterator[tuple[object, ...]]:
        for case in runs[0][0]:
            then, now = (min((run[side][case] for run in runs), key=_seconds) for side in (0, 1))
            figures = (figure for pair in zip(then, now, strict=True) for figure in pair)
            yield case, *figures, _seconds(now) / _seconds(then)

    show("Case|Duties then|now|Bound then|now|Cost then|now|Seconds then|now|Ratio", rows())


def commands(data: Path, commit: str = RELEASE, repeats: int = 11) -> None:
    """Whole commands, as a user waits for them. Line 165 is run in `repeats` pairs, and the pair of
    median ratio is shown, since a machine's speed may drift from one pair to the next."""
    line = (LINE_165, "--rules", "porto-alegre")
    cases: dict[str, tuple[int, tuple[object, ...]]] = {
        "Line 165, first run, which compiles": (1, (*line, "--direct")),
        "Line 165, `--direct`": (repeats, (*line, "--direct")),
        "Line 165, through Prefect": (repeats, line),
        "Fortaleza's week, through Prefect": (1, (data.absolute() / "gtfs/fortaleza.zip",)),
    }

    def rows(earlier: Path) -> Iterator[tuple[object, ...]]:
        for case, (turns, arguments) in cases.items():
            runs = [
                [_command(tree, earlier.parent, arguments) for tree in (earlier, ROOT)]
                for _ in range(turns)
            ]
            runs.sort(key=lambda pair: _seconds(pair[0]) / _seconds(pair[1]))
            then, now = runs[len(runs) // 2]
            figures = (figure for pair in zip(then, now, strict=True) for figure in pair)
            yield case, *figures, _seconds(then) / _seconds(now)

    with _checked_out(commit) as earlier:
        for tree, package in product((earlier, ROOT), ("crewsched", "connectors", "flows")):
            compileall.compile_dir(tree / package, quiet=1)  # as installing does
        headings = "Duties then|now|Cost then|now|Optimal then|now|Seconds then|now|Times as fast"
        show(f"Case|{headings}", rows(earlier))


@contextmanager
def _checked_out(commit: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(Path(scratch, "earlier"), filter="data")
        yield Path(scratch, "earlier")


def _command(tree: Path, scratch: Path, arguments: tuple[object, ...]) -> list[float]:
    out, home = scratch / "out", scratch / f"home-of-{tree.name}"
    env = {
        "PYTHONPATH": tree,
        "NUMBA_CACHE_DIR": home / "numba",
        "PREFECT_HOME": home / "prefect",
    }
    shutil.rmtree(out, ignore_errors=True)
    usage = crewsched("run", *arguments, "--out", out, cwd=tree, env=os.environ | env)
    totals = "SELECT sum(duties), sum(cost), count_if(stop_reason = 'optimal') FROM kpis"
    return [*ask(out, totals), usage.seconds]


def _seconds(figures: list[float]) -> float:
    return figures[-1]


def _probe(tree: Path, data: Path, cache: Path) -> dict[str, Any]:
    environment = os.environ | {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, "-P", str(PROBE), str(data.absolute())]
    return dict(json.loads(subprocess.check_output(command, cwd=tree, env=environment)))


if __name__ == "__main__":
    run_cases(search, commands)
