"""Each schedule keeps within its depots, but several may share one."""

from pathlib import Path

from connectors.warehouse.reader import open_warehouse
from crewsched import Rules
from crewsched.rules.fleets import fleet_size

_MOST_OUT = """
    WITH spans AS (
        SELECT [depot, vehicle_type] AS fleet, coalesce(date::VARCHAR, day_type) AS day,
            min(start_s) AS out, max(end_s) AS back
        FROM block_events LEFT JOIN day_types USING (line, day_type) WHERE kind <> 'charge'
        GROUP BY depot, vehicle_type, day, line, day_type, block_id
    ), counts AS (
        SELECT fleet, day, sum(sum(step)) OVER (PARTITION BY fleet, day ORDER BY "at") AS buses
        FROM (
            SELECT fleet, day, out AS "at", 1 AS step FROM spans
            UNION ALL SELECT fleet, day, back, -1 FROM spans
        )
        GROUP BY fleet, day, "at"
    )
    SELECT fleet, max(buses) AS buses, arg_max(day, buses) AS day FROM counts GROUP BY fleet
"""


def overfull_depots(out: Path, rules: Rules) -> list[str]:
    if not any(depot.buses for depot in rules.depot) and not any(
        kind.buses for kind in rules.vehicle_type
    ):
        return []
    with open_warehouse(out) as warehouse:
        needs = warehouse.records(f"{_MOST_OUT} ORDER BY ALL")
    depots, kinds = (
        {depot.name: depot for depot in rules.depot},
        {kind.name: kind for kind in rules.vehicle_type},
    )
    return [
        f"Together, the schedules need {need['buses']} buses{f' of type {kind}' * bool(kind)}"
        f"{f' from depot {depot}' * bool(depot)} on {need['day']}, and it holds {size}. Pool their "
        "lines to plan them as one."
        for need in needs
        for depot, kind in [need["fleet"]]
        if need["buses"] > (size := fleet_size(depots.get(depot), kinds.get(kind)))
    ]
