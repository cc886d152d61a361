"""How long trips really take: a stated spread, or a table of observed runs."""

import re
from pathlib import Path

from connectors.inputs.tables.headers import Layout, find_table, is_heading
from connectors.inputs.tables.rows import USUAL_TRIP_S
from connectors.inputs.tables.sheets import read_sheets
from connectors.inputs.tables.times import Durations
from crewsched import InputError, Observation, RunningTimes

OBSERVED = Layout(
    needs=(("duration",), ("trip_id", "planned")),
    optional=("line",),
    example="Observed running times look like this:\n  trip_id,minutes\n  12,41\nor this:\n"
    "  line,planned,minutes\n  165,37,41",
)
LARGEST_RATIO = 6
"""A run that took this many times the plan, or this part of it, is in other units."""


def stated_spread(given: str) -> float | None:
    percent = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?%", given.strip())
    return float(percent[1].replace(",", ".")) / 100 if percent else None


def read_running_times(given: str) -> RunningTimes:
    if (spread := stated_spread(given)) is not None:
        return RunningTimes(spread)
    if not (path := Path(given).expanduser()).is_file():
        raise InputError(f"--delays {given} is neither a spread such as 10% nor a file.")
    sheet = read_sheets(path, path.name, lambda cell: is_heading(cell, {}))[0]
    table = find_table(sheet, OBSERVED, {})
    records, observed = list(table.records()), []
    columns = {
        field: Durations((record.get(field, "") for _, record, _ in records), USUAL_TRIP_S)
        for field in ("duration", "planned")
    }
    for number, record, _ in records:
        trip_id, line = record.get("trip_id", ""), record.get("line", "")
        times = {
            field: column.seconds(record.get(field, "")) or 0 for field, column in columns.items()
        }
        for field in ("duration", *["planned"] * bool(record.get("planned") or not trip_id)):
            if not times[field]:
                field = field if field in record else "trip_id"
                raise table.fault(number, field, record[field], "Fill in the trip and its minutes.")
        if not trip_id and not line:
            raise InputError(
                f"{sheet.where}, row {number} names no trip or line. {OBSERVED.example}"
            )
        if (
            times["planned"]
            and not 1 / LARGEST_RATIO < times["duration"] / times["planned"] < LARGEST_RATIO
        ):
            mend = f"That is far from the planned {record['planned']}. Write both in minutes."
            raise table.fault(number, "duration", record["duration"], mend)
        observed.append(Observation(times["duration"], trip_id, line, times["planned"]))
    if not observed:
        raise InputError(f"{sheet.where} has a header but no times. {OBSERVED.example}")
    return RunningTimes(observed=observed)
