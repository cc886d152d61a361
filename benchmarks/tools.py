"""What the benchmarks share."""

import contextlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil
from cyclopts import App

from connectors.inputs.pools import parse_pools, pool_lines
from connectors.inputs.reading import LineDay, ReadOptions
from connectors.inputs.sources import choose_days, locate, read_sources
from connectors.warehouse.reader import open_warehouse
from crewsched import Timetable
from crewsched.text import clock

LINE_165 = Path(__file__).parents[1] / "examples" / "line165.csv"


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of all the command's processes together."""


def run_cases(*cases: Callable[..., None]) -> None:
    """Make each function a command."""
    app = App()
    for case in cases:
        app.command(case)
    app()


def show(headings: str, rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table."""

    def written(cell: object) -> str:
        if isinstance(cell, float):
            return f"{cell:,.2f}".rstrip("0").rstrip(".")
        return f"{cell:,}" if type(cell) is int else str(cell)

    names = headings.split("|")
    print("| " + " | ".join(names) + " |\n|" + " --- |" * len(names))
    for row in rows:
        print("| " + " | ".join(map(written, row)) + " |", flush=True)


def line_days(source: Path, pool: bool = False, **options: Any) -> list[LineDay]:
    parsed = ReadOptions.parse(options, "benchmark")
    readings = read_sources([locate(str(source), Path(tempfile.gettempdir()))], parsed)
    pools = parse_pools(["all"] * pool, readings[0].lines)
    return choose_days(pool_lines(readings, pools), parsed)


def multiplied(timetable: Timetable, copies: int) -> Timetable:
    """A busier line of the same shape: each copy of a trip moves by up to ten minutes."""
    rng = np.random.default_rng(0)
    return timetable.with_trips(
        replace(
            trip, id=f"{trip.id}-{copy}", start_s=trip.start_s + shift_s, end_s=trip.end_s + shift_s
        )
        for trip in timetable.trips
        for copy in range(copies)
        for shift_s in [60 * int(rng.integers(-10, 11)) if copy else 0]
    )


def write_table(timetable: Timetable, path: Path) -> Path:
    rows = (
        f"{trip.id},{clock(trip.start_s)},{clock(trip.end_s)},{trip.origin},{trip.destination}\n"
        for trip in timetable.trips
    )
    path.write_text("trip_id,start,end,origin,destination\n" + "".join(rows))
    return path


def crewsched(*arguments: object, **options: Any) -> Usage:
    """Run the command as a user would."""
    command = [sys.executable, "-m", "flows", *map(str, arguments)]
    began, peak = time.perf_counter(), 0
    with psutil.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options
    ) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with contextlib.suppress(psutil.TimeoutExpired):
                process.wait(0.25)
    if process.returncode not in (0, 3):
        sys.exit(f"{' '.join(command)} ended with {process.returncode}.")
    return Usage(time.perf_counter() - began, peak / 1e6)


def ask(out: Path, query: str) -> list[Any]:
    """The first row of a query on a warehouse."""
    with open_warehouse(out) as warehouse:
        return list(warehouse.records(query)[0].values())
