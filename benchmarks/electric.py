"""Battery buses. DATA holds the folders sweden and evsp, and TOOLS their judges.

python -m benchmarks.electric --help
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

from benchmarks.evsp import nodes_of, read_instance
from benchmarks.tools import ask, crewsched, line_days, run_cases, show
from crewsched import Rules, Timetable
from crewsched.network.travel_times import TravelTimes
from crewsched.vehicles.blocks import BlockRequest, make_blocks
from crewsched.warm_up import warm_up_buses

NIGHT = 'extends = "{}"\n[vehicle]\nplan_night = true\n'


def sweden(data: Path, tools: Path) -> None:
    """The whole run with its crews, without the night and with it."""
    depot = data.resolve() / "sweden"  # the rules of the night extend these from another folder

    def row(name: str, folder: Path, rules: Path, blocks: str = "build") -> list[Any]:
        given = ("--rules", rules, "--travel-times", depot / "travel.csv", "--out", folder / name)
        usage = crewsched(
            "run", depot / "trips.csv", "--pool", "all", "--blocks", blocks, *given, "--direct"
        )
        crewsched("export", "--out", folder / name, "--format", "csv", "--to", folder / "plan.csv")
        score = _judged(tools / "electric_score.py", depot, folder / "plan_block_events.csv")
        figures = ask(folder / name, "SELECT vehicles_lower_bound, unassigned, duties FROM kpis")
        counts = (score["empty_km"], score["charges"], len(score["faults"]))
        return [name, score["buses"], *figures, *counts, round(usage.seconds)]

    with tempfile.TemporaryDirectory() as temporary:
        (night := Path(temporary, "night.toml")).write_text(NIGHT.format(depot / "rules.toml"))
        show(
            "Plan|Buses|Bound|Trips with no crew|Duties|Empty km|Charges|Faults|Seconds",
            (
                row(n, Path(temporary), r)
                for n, r in (("day", depot / "rules.toml"), ("night", night))
            ),
        )


def evsp(data: Path, tools: Path) -> None:
    """Each instance, beside the table in its README."""
    table = [line.split("|")[1:6] for line in (data / "evsp/README.md").read_text().splitlines()]

    def rows(plan: Path) -> Iterator[list[Any]]:
        for name, best, _, buses, seconds in (row for row in table if row and "_C" in row[0]):
            file, known = data / f"evsp/{name.strip()}.txt.xz", float(best.replace(",", ""))
            timetable, rules = read_instance(file)
            warm_up_buses(rules)
            began = time.perf_counter()
            blocks = make_blocks(timetable, rules, BlockRequest("build"))
            taken = round(time.perf_counter() - began)
            plan.write_text(json.dumps(nodes_of(blocks, timetable)))
            score = _judged(tools / "evsp_score.py", file, plan)
            ours = score["buses"], score["cost"], f"{score['cost'] / known - 1:+.3%}"
            yield [
                name.strip(),
                int(buses),
                known,
                *ours,
                len(score["faults"]),
                seconds.strip(),
                taken,
            ]

    with tempfile.TemporaryDirectory() as folder:
        show(
            "Instance|Their buses|Best known|Buses|Cost|Above it|Faults|Their time|Seconds",
            rows(Path(folder, "plan.json")),
        )


def ranges(data: Path, caps: tuple[float, ...] = (150,), longest_wait: int = 60) -> None:
    """Sweden with a cap on each block's km, beside eflips-schedule-rust, on the same connections.

    That knows no depot, so here the garage runs have no length, and no bus runs a second block.
    It is given no gap of over `longest_wait` minutes, which makes it many times as fast."""
    import eflips_schedule_rust

    [day] = line_days(
        data / "sweden/trips.csv",
        True,
        travel_times=str(data / "sweden/travel.csv"),
        named_stops=("Depot",),
    )
    ways = (w._replace(km=1e-9) if "Depot" in w[:2] else w for w in day.timetable.special_times)
    timetable = Timetable(day.timetable.trips, day.timetable.places, special_times=ways)

    def row(km: float) -> list[Any]:
        kind = {"name": "capped", "range_km": float(km), "recharge_minutes": 2880}
        changes = {"depot": [{"name": "Depot"}], "vehicle_type": [kind]}
        rules = Rules().changed(changes | {"vehicle": {"max_standing_minutes": 2880}})
        graph = json.dumps([_graph(TravelTimes(timetable, rules), km, longest_wait * 60)])
        warm_up_buses(rules)
        began = time.perf_counter()
        ours = make_blocks(timetable, rules, BlockRequest("build"))
        between = time.perf_counter()
        theirs = len(timetable.trips) - len(eflips_schedule_rust.solve(graph, 1.0, None))
        return [km, len(ours), between - began, theirs, time.perf_counter() - between]

    show("Cap, km|Our blocks|Seconds|Their blocks|Their seconds", map(row, caps))


def _graph(times: TravelTimes, cap_km: float, longest_s: int) -> dict[str, Any]:
    trips, depot, edges = times.timetable.trips, times.depots["Depot"], []
    for (one, before), (other, after) in combinations(enumerate(trips), 2):
        if not 0 <= (gap_s := after.start_s - before.end_s) <= longest_s:
            continue
        road_s = times.seconds(before.destination, after.origin, "bus", before.end_s)
        way = times.connection(before, after, depot)
        if way.by_depot or (road_s is not None and road_s <= gap_s):
            share = sum(times.km(move, before.end_s) for move in way.moves) / cap_km
            edges.append({"source": one, "target": other, "weight": gap_s, "delta_soc": share})
    weights = ([times.trip_km(trip) / cap_km, trip.duration_s] for trip in trips)
    return {"nodes": [{"id": at, "weight": w} for at, w in enumerate(weights)], "edges": edges}


def _judged(*command: Path) -> dict[str, Any]:
    done = subprocess.run([sys.executable, *command], capture_output=True, check=False)
    score: dict[str, Any] = json.loads(done.stdout)
    return score


if __name__ == "__main__":
    run_cases(sweden, evsp, ranges)
