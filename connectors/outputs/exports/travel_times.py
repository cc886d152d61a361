"""The travel times that schedules rely on, as a file to correct and give back."""

import io
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from connectors.files import write_file
from connectors.outputs.exports.selection import Exported
from connectors.spreadsheet_text import write_csv
from crewsched.text import clock, count

COLUMNS = "origin destination minutes mode from_time basis uses origin_label destination_label km"


def export_travel_times(schedules: Sequence[Exported], to: Path) -> list[str]:
    """Estimates come first, and of those the most used, as they are the most worth correcting."""
    rows, uses = {}, Counter[tuple[object, ...]]()
    for row in (row for schedule in schedules for row in schedule.ways):
        key = (row["origin"], row["destination"], row["mode"], row["from_s"])
        rows[key] = row
        uses[key] += row["uses"]
    ordered = sorted(rows, key=lambda key: (rows[key]["is_given"], -uses[key], key))
    lines = (
        [
            *key[:2],
            f"{row['minutes']:.6g}",
            row["mode"],
            clock(row["from_s"]) if row["from_s"] else "",
            "given" if row["is_given"] else "estimate",
            uses[key],
            row["origin_name"],
            row["destination_name"],
            row["km"],
        ]
        for key in ordered
        for row in [rows[key]]
    )
    path, text = to / "travel_times.csv" if to.is_dir() else to, io.StringIO()
    write_csv(text, COLUMNS.split(), lines)
    write_file(path, text.getvalue().encode())
    estimates = count(sum(not row["is_given"] for row in rows.values()), "estimate")
    return [f"Wrote {path}, with {estimates}. Correct the minutes, and give it as --travel-times."]
