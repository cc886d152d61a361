"""Which reading of a grid makes sense. A refusal is better than an invented trip."""

import math
from itertools import groupby
from statistics import mean

from connectors.inputs.advice import Advice, Option, RefusalError
from connectors.inputs.reading import ReadOptions
from connectors.inputs.tables.grids.clocks import Clocks, clocks_in
from connectors.inputs.tables.grids.journeys import STANDS_FOR_MANY, Grid
from connectors.inputs.tables.grids.labels import NUMBERED_CODE, has_word, likeness
from connectors.inputs.tables.grids.panels import Way
from connectors.inputs.tables.sheets import Sheet
from connectors.inputs.vocabulary import words_in
from crewsched import InputError
from crewsched.text import HOUR, MINUTE

WAYS: tuple[Way, ...] = ("rows", "columns")
NAMES, PACE, LENGTH, CHAINING, ANNOUNCED, FAULTLESS = 3, 2, 2, 1, 2, 1
"""Points for each sign of sense."""
CLEAR_LEAD, MOST_CALLS = 2, 3
BRISK_HOP_S, DOUBLINGS_TO_SENSELESS = 10 * MINUTE, 4
USUAL_TRIP_S, SENSELESS_TRIP_S = 3 * HOUR, 10 * HOUR


def find_grid(sheet: Sheet, options: ReadOptions) -> Grid | None:
    """None if the sheet is no grid."""
    readings = _readings(sheet, clocks, options) if (clocks := clocks_in(sheet)) else []
    return _clear_winner(readings, options) if readings else None


def _readings(sheet: Sheet, clocks: Clocks, options: ReadOptions) -> list[Grid]:
    """Best first. One with a fault stays in: a slip of the pen must not turn a table sideways."""
    grids = (Grid(sheet, clocks, way, options) for way in WAYS if options.trips_in in (None, way))
    return sorted(filter(_could_be, grids), key=sense, reverse=True)


def _could_be(grid: Grid) -> bool:
    """Trips that all begin at 0:00 are running times."""
    are_offsets = not any(journey.calls[0][1] for journey in grid.journeys)
    named = {(stop.stop, stop.edge) for stop in grid.stops if stop.stop}
    return len(named) > 1 and bool(grid.stops[0].stop) and not are_offsets


def _clear_winner(readings: list[Grid], options: ReadOptions) -> Grid | None:
    best, sheet = readings[0], readings[0].sheet
    rivals = [grid for grid in readings if sense(best) - sense(grid) < CLEAR_LEAD]
    has_corner = not sheet.rows[0][1][0]  # a list would head its first column too
    is_open = has_corner and (len(rivals) > 1 or options.trips_in)
    if any(grid.is_list for grid in rivals) and not is_open:
        return None
    for number, cells in sheet.rows:
        sheet.refuse_errors(number, cells)
        text = " ".join(cells)
        has_minutes = any(word.startswith("min") for word in words_in(text))
        if (has_minutes and has_word(text, "every")) or has_word(text, "hourly"):
            raise InputError(f"{sheet.where}, row {number} {STANDS_FOR_MANY}")
    if doubt := best.clocks.doubt:
        raise InputError(f"{sheet.where} has the time {doubt.cell!r}. {doubt.message}")
    if best.faults:
        raise best.faults[0]
    if len(rivals) > 1:
        raise RefusalError(f"{sheet.where} can be read either way round.", *map(_choice, rivals))
    if _naming(best) <= NUMBERED_CODE and best.remarks and not options.trips_in:
        raise RefusalError(f"{sheet.where} has codes where its stops should be.", _choice(best))
    return best


def _choice(grid: Grid) -> Advice:
    first = f"With a trip in each {grid.way[:-1]}, the first is from {grid.journeys[0]}"
    if grid.faults:
        return Advice(f"{first}, but there is a fault: {grid.faults[0].cause.rstrip('.')}")
    return Advice(f"{first}: add", Option("trips-in", grid.way))


def sense(grid: Grid) -> float:
    """Stops have names, times run forward at a bus's pace, and trips end where others begin."""
    journeys = grid.journeys
    hops_s = [hop_s for journey in journeys for *_, hop_s in journey.hops]
    runs = (list(of_run) for _, of_run in groupby(journeys, lambda journey: journey.run))
    ends = [(of_run[0].ends[0], of_run[-1].ends[1]) for of_run in runs]
    origins = {origin for origin, _ in ends}
    return (
        NAMES * _naming(grid)
        + PACE * mean(map(_briskness, hops_s or [0]))
        + LENGTH * mean(_shortness(journey.length_s) for journey in journeys)
        + CHAINING * mean(end in origins and end != origin for origin, end in ends)
        + ANNOUNCED * any(panel.is_announced for panel in grid.panels)
        + FAULTLESS * (not grid.faults)
    )


def _naming(grid: Grid) -> float:
    """A few labels that come again and again are kinds of trip, and not stops."""
    panels = ([likeness(name) for name in panel.names or () if name] for panel in grid.panels)
    variety = min(1.0, MOST_CALLS * len({stop.stop for stop in grid.stops}) / max(map(len, panels)))
    return variety * mean(likeness(stop.stop) for stop in grid.stops)


def _briskness(hop_s: int) -> float:
    doublings = math.log2(max(hop_s, BRISK_HOP_S) / BRISK_HOP_S)
    return -1 if hop_s < 0 else max(0.0, 1 - doublings / DOUBLINGS_TO_SENSELESS)


def _shortness(length_s: int) -> float:
    return min(1.0, max(0.0, (SENSELESS_TRIP_S - length_s) / (SENSELESS_TRIP_S - USUAL_TRIP_S)))
