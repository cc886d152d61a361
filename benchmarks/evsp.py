"""Electric buses from several depots, on the instances of Wen and others (2016).

    python -m benchmarks.evsp FILE [--effort E] > plan.json

It prints the nodes that each bus visits. One entry of an instance's matrix is taken as a minute,
a km, a kWh and a unit of money.
"""

import json
import lzma
import math
import sys
import time
from pathlib import Path
from typing import NamedTuple

import cyclopts
import numpy as np

from crewsched import Block, Place, Rules, Timetable, TravelTime, Trip
from crewsched.deadline import Deadline
from crewsched.text import MINUTE
from crewsched.vehicles.blocks import BlockRequest, make_blocks
from crewsched.warm_up import warm_up_buses

BUS_COST = 10_000.0


class Instance(NamedTuple):
    timetable: Timetable
    rules: Rules


def read_instance(file: Path) -> Instance:
    """Times are rounded to seconds so that no plan is too tight."""
    data = lzma.decompress(file.read_bytes()) if file.suffix == ".xz" else file.read_bytes()
    numbers = np.array(data.split(), float)
    depots, stations, count = numbers[:3].astype(int).tolist()
    sites, size = depots + stations, depots + stations + count
    nodes = numbers[5 : 5 + 4 * size].reshape(size, 4).tolist()
    matrix = numbers[5 + 4 * size : -2].reshape(size, size).tolist()
    battery, minutes_per_unit = numbers[-2:].tolist()

    def stop(node: int, end: str) -> str:
        return str(node) if node < sites else f"{node} {end}"

    trips = [
        Trip(
            str(node),
            math.floor(MINUTE * start),
            math.ceil(MINUTE * end),
            f"{node} from",
            f"{node} to",
            km=km,
        )
        for node, (start, end, _, km) in enumerate(nodes)
        if node >= sites
    ]

    def seconds(a: int, b: int) -> int:
        """Rounding must not part two trips that a bus can run in a row."""
        rounded_s: int = math.ceil(MINUTE * matrix[a][b])
        if min(a, b) < sites:
            return rounded_s
        return min(rounded_s, max(1, trips[b - sites].start_s - trips[a - sites].end_s))

    times = [
        TravelTime(stop(a, "to"), stop(b, "from"), seconds(a, b), km=length)
        for a, row in enumerate(matrix)
        for b, length in enumerate(row)
        if a != b and (min(a, b) < sites or nodes[a][1] + length <= nodes[b][0])
    ]
    landmarks = [Place(str(node)) for node in range(sites)]
    changes = {
        "depot": [{"name": str(node)} for node in range(depots)],
        "vehicle_type": [{"name": "electric", "battery_kwh": battery, "kwh_per_km": 1.0}],
        "charger": [
            {"place": str(node), "count": count, "kw": 60 / minutes_per_unit}
            for node in range(depots, sites)
        ],
        "vehicle": {
            "cost_per_day": BUS_COST,
            "cost_per_empty_hour": 60.0,
            "max_standing_minutes": 2880,
        },
    }
    return Instance(
        Timetable(trips, special_times=times, landmarks=landmarks), Rules().changed(changes)
    )


def nodes_of(blocks: tuple[Block, ...], timetable: Timetable) -> list[list[int]]:
    """A bus of these instances does not go home in between, which is never the shorter way."""
    buses = dict[str | None, tuple[int, list[tuple[int, int]]]]()
    for block in blocks:
        visits = buses.setdefault(block.bus, (int(block.depot or ""), []))[1]
        visits += ((timetable.trip(name).start_s, int(name)) for name in block.trip_ids)
        visits += ((charge.start_s, int(charge.place)) for charge in block.charges)
    return [
        [depot, *(node for _, node in sorted(visits)), depot] for depot, visits in buses.values()
    ]


def main(file: Path, effort: float = 1.0, time_limit: float | None = None) -> None:
    timetable, rules = read_instance(file)
    warm_up_buses(rules)
    began = time.perf_counter()
    with Deadline(time_limit) as deadline:
        blocks = make_blocks(timetable, rules, BlockRequest("build", effort=effort), deadline)
    print(f"{file.name}: {time.perf_counter() - began:.1f} s", file=sys.stderr)
    print(json.dumps(nodes_of(blocks, timetable)))


if __name__ == "__main__":
    cyclopts.run(main)
