"""The long soaks. Each exits with 1 if the solver makes a false claim.

python -m benchmarks.soak --help
"""

import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import median

from benchmarks.soak.bus_trial import run_bus_trial
from benchmarks.soak.moves_trial import run_moves_trial
from benchmarks.soak.roster_trial import run_roster_trial
from benchmarks.soak.trial import Verdict, run_trial
from benchmarks.tools import run_cases, show


def duties(cases: int = 1000, first_seed: int = 0, workers: int = 2) -> None:
    """Solve random cases of 15 to 45 trips, and hold each claim against the exact answer."""
    trial = partial(run_trial, sizes=range(15, 46), most_chains=3000)
    _soak(trial, range(first_seed, first_seed + cases), workers, "duties")


def buses(cases: int = 1000, first_seed: int = 0, workers: int = 2) -> None:
    """Solve random cases of 3 to 5 trips in each block mode, against every blocking."""
    trial = partial(run_bus_trial, sizes=range(3, 6))
    _soak(trial, range(first_seed, first_seed + cases), workers, "blockings")


def batteries(cases: int = 1000, first_seed: int = 0, workers: int = 2) -> None:
    """The same with 2 to 4 trips, where every case has batteries and chargers."""
    trial = partial(run_bus_trial, sizes=range(2, 5), with_batteries=True)
    _soak(trial, range(first_seed, first_seed + cases), workers, "blockings")


def moves(cases: int = 1000, first_seed: int = 0, workers: int = 2) -> None:
    """Let 3 or 4 trips move by a minute, against every move, blocking and duty."""
    trial = partial(run_moves_trial, sizes=range(3, 5))
    _soak(trial, range(first_seed, first_seed + cases), workers, "plans")


def rosters(cases: int = 1000, first_seed: int = 0, workers: int = 2) -> None:
    """Roster random weeks of 5 to 7 duties, against every division of them into four rows."""
    trial = partial(run_roster_trial, sizes=range(5, 8))
    _soak(trial, range(first_seed, first_seed + cases), workers, "divisions")


def _soak(trial: Callable[[int], Verdict], seeds: range, workers: int, listed: str) -> None:
    began, verdicts = time.perf_counter(), []
    with ProcessPoolExecutor(workers) as pool:
        for seed, verdict in zip(seeds, pool.map(partial(_guarded, trial), seeds), strict=True):
            verdicts.append(verdict)
            for finding in verdict.false_claims[:1] or ["not the optimum"] * (
                not verdict.at_optimum
            ):
                print(f"Seed {seed}: {finding}", flush=True)
    trips, choices, claims, at_optimum, proven = zip(*verdicts, strict=True)
    sizes = (round(median(trips)), round(median(choices)), max(choices))
    counts = (sum(map(bool, claims)), sum(at_optimum), sum(proven))
    show(
        f"Cases|Median size|Median {listed}|Most {listed}|False claims|At the optimum|Proven|"
        "Seconds",
        [(len(seeds), *sizes, *counts, round(time.perf_counter() - began))],
    )
    sys.exit(any(claims))


def _guarded(trial: Callable[[int], Verdict], seed: int) -> Verdict:
    try:
        return trial(seed)
    except Exception as error:  # a crash is a finding too, and the other seeds go on
        return Verdict(0, 0, [repr(error)], False, False)


if __name__ == "__main__":
    run_cases(duties, buses, batteries, moves, rosters)
