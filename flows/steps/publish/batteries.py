"""What a run says of its battery buses."""

from pathlib import Path

from connectors.warehouse.reader import Warehouse, open_warehouse
from crewsched.text import count

_IN_ALL = """
    SELECT count(*) FILTER (kind = 'charge') AS charges, min(battery_share) AS lowest
    FROM block_events
"""
_OF_THE_SOURCE = """
    WITH blocks AS (
        SELECT bool_or(can_run) AS can_run, bool_or(NOT needs_charging) AS with_none,
            bool_or(is_planned) AS is_planned
        FROM battery_blocks GROUP BY line, day_type, block_id
    )
    SELECT count(*) AS blocks, count_if(can_run)::BIGINT AS can_run,
        count_if(with_none)::BIGINT AS with_none, count_if(is_planned)::BIGINT AS planned
    FROM blocks
"""
_CROWDED = """
    WITH changes AS (
        SELECT place_name, coalesce(date::VARCHAR, day_type) AS day, line, start_s, chargers,
            buses - lag(buses, 1, 0) OVER (
                PARTITION BY line, day_type, place, date ORDER BY start_s) AS step
        FROM charger_use LEFT JOIN day_types USING (line, day_type)
    ), counts AS (
        SELECT place_name, day, max(chargers) AS chargers,
            sum(sum(step)) OVER (PARTITION BY place_name, day ORDER BY start_s) AS buses
        FROM changes GROUP BY place_name, day, start_s
    ), shared AS (
        SELECT place_name, day FROM changes GROUP BY ALL HAVING count(DISTINCT line) > 1
    )
    SELECT place_name, max(buses) AS buses, arg_max(day, buses) AS day, max(chargers) AS chargers
    FROM counts JOIN shared USING (place_name, day) WHERE buses > chargers GROUP BY ALL ORDER BY ALL
"""


def about_batteries(out: Path) -> tuple[list[str], list[str]]:
    """Lines for the summary, and warnings."""
    with open_warehouse(out) as warehouse:
        return _summary(warehouse), [
            f"Together, the schedules charge {need['buses']} buses at once at {need['place_name']} "
            f"on {need['day']}, and it has {count(need['chargers'], 'charger')}. Pool their lines "
            "to plan them as one."
            for need in warehouse.records(_CROWDED)
        ]


def _summary(warehouse: Warehouse) -> list[str]:
    [in_all], [source], lines = warehouse.records(_IN_ALL), warehouse.records(_OF_THE_SOURCE), []
    if source["blocks"]:
        lines.append(
            f"A battery bus can run {source['can_run']:,} of {count(source['blocks'], 'block')} as "
            f"they are, {source['with_none']:,} of them with no charging. The plan gives it "
            f"{source['planned']:,}. The view battery_blocks has each."
        )
    if in_all["lowest"] is not None:
        charges = count(in_all["charges"], "charge")
        lines.append(f"Batteries: {charges}, and the emptiest falls to {in_all['lowest']:.0%}.")
    return lines
