"""Tiny cases for every solver and block mode. It prints their figures, as JSON."""

import datetime as dt
import json

from crewsched import AceParameters, DatedDuty, load_rules, make_rosters, solve
from tests.builders import rules, timetable

TABLE = timetable(
    "06:00 07:00 A B",
    "06:30 07:40 B A",
    "07:10 08:10 B A",
    "09:00 10:00 A B",
    "10:50 12:00 A B",
    travel={"AB": 20},
)
CASES = {
    "free": ("standard", {}),
    "rests and pay": ("austria", {}),
    "build": ("standard", {"blocks": "build"}),
    "joint": ("standard", {"blocks": "joint", "effort": 0.001}),
    "ace": ("standard", {"solver": "ace", "ace": AceParameters(max_generations=10)}),
}


def figures():
    found = {}
    for name, (preset, options) in CASES.items():
        result = solve(TABLE, load_rules(preset), **options)
        found[name] = [result.kpis.duties, result.kpis.cost, result.cost_lower_bound]
    types = [{"name": "short", "range_minutes": 200, "buses": 1}, {"name": "long", "buses": 1}]
    mixed = rules(depot=[{"name": "A"}], vehicle_type=types)
    found["mixed fleet"] = solve(TABLE, mixed, blocks="build", effort=0.001).kpis.deadhead_minutes
    week = [
        DatedDuty(dt.date(2024, 3, day), hour * 3600, (hour + 7) * 3600, 7 * 3600, "1", "any", "D")
        for day, hour in ((4, 16), (5, 5), (6, 5))
    ]
    found["rosters"] = [len(roster.duties) for roster in make_rosters(week).rosters]
    return found


if __name__ == "__main__":
    print(json.dumps(figures()))
