"""Five real depots, through the command line. JUDGE is an independent script with their rules.

python -m benchmarks.new_york DATA JUDGE
"""

import contextlib
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cyclopts

from benchmarks.tools import ask, crewsched, show

DEPOTS = ("MA", "OF", "CA", "MV", "MQ")
OPTIONS = ("--pool", "all", "--blocks", "feed", "--travel-times", "travel.csv")


def depots(data: Path, judge: Path, only: list[str] | None = None, keys: str = "") -> None:
    """Our checker on the operator's duties, and the judge on ours. `keys` are further rules for
    ours, such as "piece.min_minutes = 120"."""

    def rows(scratch: Path, folders: Path, script: Path) -> Iterator[tuple[object, ...]]:
        for name in only or DEPOTS:
            out, tods = scratch / name, scratch / f"{name}-tods"
            extends = json.dumps(str(folders / name / "rules.toml"))
            (rules := scratch / "rules.toml").write_text(f"extends = {extends}\n{keys}\n")
            with contextlib.chdir(folders / name):
                check = ("check", "feed.zip", "run_events.txt", "--no-solve", "--json")
                theirs = _json("-m", "flows", *check, *OPTIONS, "--rules", "rules.toml")
                run = ("run", "feed.zip", *OPTIONS, "--rules", rules, "--direct")
                usage = crewsched(*run, "--out", out)
                crewsched("export", "--format", "tods", "--to", tods, "--out", out)
                ours = _json(script, ".", tods / "run_events.txt")
            bound, cost = ask(out, "SELECT cost_lower_bound, cost FROM kpis")
            [shortest] = ask(out, "SELECT min(minutes) FROM pieces")
            yield (
                name,
                *(len(theirs["breaches"]), theirs["yours"]["duties"], theirs["yours"]["wage_cost"]),
                *(len(ours["faults"]), ours["duties"], ours["long"], ours["wage_cost"]),
                *(bound, 100 * (cost / bound - 1), round(usage.seconds), round(usage.megabytes)),
                round(shortest),
            )

    with tempfile.TemporaryDirectory() as scratch:
        show(
            "Depot|Theirs: breaches|Duties|Wages|Ours: faults|Duties|Long|Wages|Bound|Over it (%)|"
            "Seconds|Memory (MB)|Shortest piece (min)",
            rows(Path(scratch), data.absolute() / "new_york", judge.absolute()),
        )


def _json(*arguments: object) -> Any:
    command = [sys.executable, *map(str, arguments)]
    return json.loads(subprocess.run(command, capture_output=True).stdout)


if __name__ == "__main__":
    cyclopts.run(depots)
