"""Buses and crews together. DATA is the folder that docs/benchmarks.md describes.

python -m benchmarks.joint --help
"""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.large import Case, cairns_case, new_york_case
from benchmarks.tools import LINE_165, run_cases, show
from connectors import read_timetable
from crewsched import RunningTimes, load_rules, simulate, solve
from crewsched.joint.warm_up import warm_up_joint
from crewsched.model.schedule import BlockMode
from crewsched.network.source_blocks import given_blocks
from crewsched.network.travel_times import TravelTimes
from crewsched.text import MINUTE

FIGURES = "Unassigned|Duties|Bound|Buses|Bound|Cost|Bound|Seconds"
RECOVERIES = ((0, 0.0), (2, 0.0), (5, 0.0), (2, 0.1), (5, 0.1))
TIGHT_LAYOVER = 5.0


def line165() -> None:
    """Ten seeds."""
    table, rules = read_timetable(LINE_165), load_rules("porto-alegre")
    case = Case("", table, rules, "joint")
    show(f"Seed|{FIGURES}", ((seed, *_figures(case, seed)) for seed in range(10)))


def cairns(data: Path, modes: tuple[BlockMode, ...] = ("free", "build", "joint")) -> None:
    """Pooled, under clt."""
    case = cairns_case(data)
    show(f"Blocks|{FIGURES}", ((mode, *_figures(case._replace(blocks=mode))) for mode in modes))


def new_york(data: Path, depots: tuple[str, ...] = ("OF", "CA")) -> None:
    """With as much recovery as nine in ten of the operator's own layovers have."""

    def rows() -> Iterator[tuple[object, ...]]:
        for case in (new_york_case(data, depot) for depot in depots):
            travel_times, blocks = (
                TravelTimes(case.timetable, case.rules),
                given_blocks(case.timetable)[0],
            )
            layovers_s = [
                after.start_s
                - before.end_s
                - travel_times.connection(before, after, None).driving_s
                for trips in blocks.values()
                for before, after in pairwise(trips)
            ]
            minutes = int(np.quantile(layovers_s, 0.1, method="lower")) // MINUTE
            rules = case.rules.changed({"recovery": {"minutes": minutes}})
            for mode in ("build", "joint"):
                yield case.name, minutes, mode, *_figures(case._replace(rules=rules, blocks=mode))

    show(f"Depot|Recovery|Blocks|{FIGURES}", rows())


def recovery(spread: float = 0.1) -> None:
    """Line 165's late starts at several levels of recovery, and with a preference for more."""
    table, thesis = read_timetable(LINE_165), load_rules("porto-alegre")

    def row(minutes: int, share: float, weight: float) -> tuple[object, ...]:
        least, wish = {"minutes": minutes, "share": share}, {"per_tight_layover": weight}
        rules = thesis.changed({"recovery": least, "preference": wish})
        result = solve(table, rules, blocks="joint", effort=0.2)
        found = simulate(result.schedule, table, rules, RunningTimes(spread))
        shares = (100 * share for share in (found.late_starts, found.lost_breaks, found.overruns))
        return (
            f"{minutes} min + {share:.0%}",
            weight,
            result.kpis.duties,
            result.kpis.vehicles,
            *shares,
        )

    show(
        "Recovery|Preference|Duties|Buses|Late starts (%)|Lost breaks (%)|Overruns (%)",
        (row(*least, weight) for least in RECOVERIES for weight in (0.0, TIGHT_LAYOVER)),
    )


def _figures(case: Case, seed: int = 0) -> tuple[object, ...]:
    warm_up_joint()
    result, seconds = case.solve(seed=seed)
    kpis, buses = result.kpis, result.vehicles_lower_bound
    crews = kpis.unassigned, kpis.duties, result.duties_lower_bound
    return *crews, kpis.vehicles, buses, kpis.cost, result.cost_lower_bound, round(seconds, 1)


if __name__ == "__main__":
    run_cases(line165, cairns, new_york, recovery)
