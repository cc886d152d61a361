"""Service that runs through the time at which a table's day begins."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from connectors.inputs.advice import Option
from connectors.inputs.reading import Reading, ReadOptions
from connectors.inputs.tables.rows import TripRow
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import DAY, HOUR, clock

RUNNING_ON_S, RESTING_S = HOUR, 3 * HOUR


def note_cut_nights(rows: Sequence[TripRow], options: ReadOptions, reading: Reading) -> None:
    """Of each bus, or else each line, that runs on across that time and rests at another."""
    groups, cut = defaultdict(list), {}
    for row in rows:
        name = row.cells.get("block_id") or row.cells["line"]
        groups[name, row.cells["day_type"]].append(row)
    for (name, _), group in groups.items():
        group.sort(key=lambda row: row.start_s)
        if group[-1].is_after_midnight and group[0].start_s + DAY - group[-1].end_s < RUNNING_ON_S:
            rests = ((b.start_s - a.end_s, a.end_s, b.start_s) for a, b in pairwise(group))
            if (rest := max(rests, default=(0, 0, 0)))[0] >= RESTING_S:
                cut[name] = rest[1:]
    if cut:
        ends_s, begins_s = zip(*cut.values(), strict=True)
        is_morning = min(begins_s) >= DAY
        start_s = min(begins_s) // HOUR * HOUR if is_morning else -(-max(ends_s) // HOUR) * HOUR
        option = Option("day-start", clock(start_s % DAY))
        message = Message(
            "The day begins at {time}, which cuts the night of these blocks or lines in two: "
            "{names}. To keep it whole, add {option}.",
            time=options.day_start,
            names=some(cut),
            option=str(option),
        )
        reading.warn("cut_night", message)
