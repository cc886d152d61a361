"""A grid as a table with a row per trip, which is then read like any other."""

import re

from connectors.inputs.reading import Reading
from connectors.inputs.tables.grids.journeys import Grid, Journey
from connectors.inputs.tables.grids.positions import TRIP_FIELDS
from connectors.inputs.tables.headers import Table
from connectors.inputs.tables.sheets import Row
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import clock

FIELDS = ("start", "end", "origin", "destination", "passes")


def as_table(grid: Grid, reading: Reading) -> Table:
    where, stops = grid.sheet.where, list(dict.fromkeys(stop.stop for stop in grid.stops))
    reading.columns.append((where, {"stops": some(stops, 12)}))
    message = Message(
        "{sheet} was read as a grid of the stops {stops}. Its first trip is from {journey}.",
        sheet=where,
        stops=some(stops, 8),
        journey=grid.journeys[0].summary,
    )
    reading.inform("grid", message)
    if skipped := [repr(label) for label in grid.skipped]:
        message = Message(
            "{sheet}: these are not taken for stops: {names}.", sheet=where, names=some(skipped)
        )
        reading.inform("no_stops", message)
    if grid.remarks:
        message = Message(
            "{sheet}: remarks are not read, so these trips run like the others: {trips}.",
            sheet=where,
            trips=some(grid.remarks),
        )
        reading.warn("remarks", message)
    given = {field for journey in grid.journeys for field, cell in journey.fields.items() if cell}
    fields = [*FIELDS, *(field for field in TRIP_FIELDS if field in given)]
    rows = [_row(item, fields) for item in grid.items]
    listed = grid.sheet._replace(rows=[(0, fields), *rows], title=grid.sheet.title or "")
    return Table(listed, 0, {field: at for at, field in enumerate(fields)}, is_grid=True)


def _row(item: Row | Journey, fields: list[str]) -> Row:
    """A title has only a start."""
    if not isinstance(item, Journey):
        return item[0], [" ".join(filter(None, item[1]))]
    (_, start_s), *later = item.calls
    passed = {re.sub("[;|]", ",", position.stop): at_s for position, at_s in later[:-1]}
    passes = "; ".join(f"{stop} {_time(at_s)}" for stop, at_s in passed.items())
    values = _time(start_s), _time(later[-1][1]) if later else "", *item.ends, passes
    cells = item.fields | dict(zip(FIELDS, values, strict=True))
    return item.run.number, [cells.get(field, "") for field in fields]


def _time(seconds: int) -> str:
    return f"{clock(seconds)}:{seconds % 60:02}"
