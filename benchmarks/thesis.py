"""The thesis's four experiments on line 165, ten seeds each.

python -m benchmarks.thesis
"""

from statistics import median

from benchmarks.tools import LINE_165, show
from connectors import read_timetable
from crewsched import AceParameters, load_rules, solve
from crewsched.text import clock

EXPERIMENTS = ((3.5, 0.1), (3.5, 0.2), (2.0, 0.1), (2.0, 0.2))


def experiment(**parameters: float) -> list[object]:
    """The figures are those of the seed with the median cost. Mended schedules do not count."""
    timetable, rules = read_timetable(LINE_165), load_rules("porto-alegre")
    ace = AceParameters.parse(parameters, "benchmark")
    results = [solve(timetable, rules, solver="ace", seed=seed, ace=ace) for seed in range(10)]
    finished = sorted(
        (result for result in results if result.stop_reason == "feasible"),
        key=lambda result: result.kpis.cost,
    )
    row: list[object] = [ace.gamma, ace.p_m, ace.break_min_trips, len(finished)]
    if finished:
        kpis = finished[len(finished) // 2].kpis
        duties = [result.kpis.duties for result in finished]
        minutes = (
            kpis.cost + kpis.peak_cost,
            kpis.internal_slack_minutes,
            kpis.external_slack_minutes,
        )
        row += [f"{median(duties):g} ({min(duties)} to {max(duties)})"]
        row += [clock(round(60 * figure)) for figure in minutes]
    generations = round(median(len(result.history) for result in results))
    return [*row, *["-"] * (8 - len(row)), generations, max(result.solve_s for result in results)]


if __name__ == "__main__":
    rows = [experiment(gamma=gamma, p_m=p_m) for gamma, p_m in EXPERIMENTS]
    rows += [experiment(break_min_trips=trips) for trips in (2, 6)]
    show(
        "gamma|p_m|break_min_trips|Seeds that finish|Duties|Cost|Internal slack|External slack|"
        "Generations|Slowest (s)",
        rows,
    )
