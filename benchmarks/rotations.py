"""The public benchmark of rotating rosters, through our own rules and search.

python -m benchmarks.rotations FILE            prints a rotation, as the benchmark's judge reads it
python -m benchmarks.rotations FOLDER JUDGE    times and judges them all
"""

import datetime as dt
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cyclopts

from benchmarks.tools import show
from crewsched import DatedDuty, Rules, make_rosters
from crewsched.text import HOUR, clock

MONDAY = dt.date(2024, 1, 1)
STARTS_S = {"D": 6 * HOUR, "A": 14 * HOUR, "N": 22 * HOUR}


def rotations(path: Path, judge: Path | None = None) -> None:
    if not judge:
        print(rotation(path))
        return

    def rows(answer: Path) -> Iterator[tuple[object, ...]]:
        files = sorted(path.glob("*.toml"), key=lambda file: int(file.stem))
        rotation(files[0])  # loads the compiled search
        for file in files:
            began = time.perf_counter()
            answer.write_text(found := rotation(file))
            seconds, command = (
                time.perf_counter() - began,
                list(map(str, (sys.executable, judge, file, answer))),
            )
            verdict = subprocess.run(command, capture_output=True, text=True).stdout.strip()
            yield file.stem, len(found.split()), verdict, seconds

    with tempfile.TemporaryDirectory() as scratch:
        show("Instance|Crews|Judge|Seconds", rows(Path(scratch) / "rotation.txt"))


def rotation(file: Path) -> str:
    instance = tomllib.loads(file.read_text())
    duties = [
        DatedDuty(
            MONDAY + dt.timedelta(day), at_s, at_s + 8 * HOUR, 8 * HOUR, "", name, str(number)
        )
        for name, shift in instance["shift"].items()
        for at_s in [STARTS_S[name]]
        for day, needed in enumerate(shift["needed"])
        for number in range(needed)
    ]
    rosters = make_rosters(duties, _rules(instance)).rosters
    weeks = ({duty.date.weekday(): duty.day_type for duty in roster.duties} for roster in rosters)
    return "\n".join("".join(week.get(day, "-") for day in range(7)) for week in weeks)


def _rules(instance: dict[str, Any]) -> Rules:
    """It has no limits on hours or rests, but for the sequences that it forbids."""

    def in_a_row(name: str, limits: list[int]) -> dict[str, int]:
        return {f"min_{name}_in_a_row": limits[0], f"max_{name}_in_a_row": limits[1]}

    keys = {
        "rotating": True,
        "min_rest_hours": 0,
        "weekly_rest_hours": 0,
        "max_working_days": 7,
        "max_weekly_hours": 56,
        **in_a_row("days", instance["work_days"]),
        **in_a_row("days_off", instance["days_off"]),
        "kind": [{"name": "all", "min_count": instance["crews"], "max_count": instance["crews"]}],
        "shift": [
            {"name": name, "starts_from": clock(STARTS_S[name]), **in_a_row("days", shift["days"])}
            for name, shift in instance["shift"].items()
        ],
        "forbidden": [" ".join(days).replace("-", "off") for days in instance["forbidden"]],
    }
    return Rules().changed({"roster": keys})


if __name__ == "__main__":
    cyclopts.run(rotations)
