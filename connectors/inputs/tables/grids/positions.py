"""What each position along a run is: a stop, a length of time, a label of the trip or a remark."""

import re
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

from connectors.inputs.day_names import days_named
from connectors.inputs.reading import ReadOptions
from connectors.inputs.tables.grids.clocks import LONGEST_LENGTH_S, Clocks
from connectors.inputs.tables.grids.labels import Edge, field_in, is_next_departure, without_edge
from connectors.inputs.tables.grids.panels import Panel, sections_in
from connectors.inputs.tables.titles import Title, read_title
from crewsched.text import HOUR, fold

TRIP_FIELDS = ("trip_id", "line", "day_type", "block_id", "kind", "direction")
LENGTHS = ("duration", "layover", "headway")
HALF_DAY = 12 * HOUR
"""Times are compared on a dial, since 1:10 after 12:55 is no length either."""
NEAR_S, FAR_S = 3 * HOUR // 4, 2 * HOUR
"""From its run's other times. A small value is a time if it is near, and a length if it is far."""


class Position(NamedTuple):
    at: int
    label: str
    role: str
    """`stop`, a field, or blank."""
    stop: str = ""
    """Blank if nothing names it."""
    edge: Edge = ""
    section: tuple[int, Title] = (0, Title())
    """Of tables side by side: where its own begins, and its title."""


def positions_of(panel: Panel, clocks: Clocks, options: ReadOptions) -> list[Position]:
    assert panel.names
    columns = list(zip(*(run.cells for run in panel.runs), strict=True))
    times = [[clocks.seconds.get(cell) for cell in column] for column in columns]
    titles = next((layer for layer in panel.layers if sections_in(layer, options)), None)
    found, section = list[Position](), (0, Title())
    for at, name in enumerate(panel.names):
        others = [layer[at] for layer in panel.layers if layer is not titles and layer[at]]
        stop, edge = without_edge(name)
        edge = edge or next((e for rest, e in map(without_edge, others) if not rest), "")
        label = name or next((other for other in others if field_in(other)), "")
        if (titles and titles[at] and titles[at] != titles[section[0]]) or (titles and not at):
            section = at, read_title(titles[at], options)
        is_timed = any(time is not None for time in times[at])
        role = _role(label, bool(edge), is_timed, clocks, options) or _by_cells(columns[at])
        found.append(Position(at, label, role, " ".join(stop.split()), edge, section))
    timed = [p for p in found if p.role == "stop" and any(t is not None for t in times[p.at])]
    roles = dict(_lengths(timed, times, options))
    return _named([p._replace(role=roles.get(p.at, p.role)) for p in found])


def _role(label: str, has_edge: bool, is_timed: bool, clocks: Clocks, options: ReadOptions) -> str:
    given = (field for field, heading in options.columns.items() if fold(heading) == fold(label))
    meant = options.meaning_of(label) if label else ""
    field = next(given, None) or field_in(label) or ""
    if meant != label and meant in ("stop", "skip"):
        return meant
    if not is_timed:
        return "line" if field == "line_id" else field * (field not in ("start", "end"))
    if is_next_departure(label):
        return "skip"
    if field in ("start", "end") or not field or (has_edge and field not in LENGTHS):
        return "stop"
    # A time with a colon is no trip's number, so a stop must be called Bus or Escala.
    return (
        field.removesuffix("_id" * (field == "line_id"))
        if clocks.are_numbers or field in LENGTHS
        else "stop"
    )


def _by_cells(cells: tuple[str, ...]) -> str:
    filled = {cell for cell in cells if cell}
    return "day_type" if cells[0] and all(map(days_named, filled)) else ""


def _lengths(
    stops: list[Position], times: list[list[int | None]], options: ReadOptions
) -> Iterator[tuple[int, str]]:
    """The role of each position with only small values that is no sure stop. One that stands still
    while the others move on is a length too."""
    values = {s: {run: t for run, t in enumerate(times[s.at]) if t is not None} for s in stops}
    sure = [
        stop
        for stop in stops
        if max(values[stop].values()) >= LONGEST_LENGTH_S
        or options.meaning_of(stop.label) == "stop"
    ]
    nearest_first = sorted(stops, key=lambda s: min((abs(s.at - x.at) for x in sure), default=0))
    for stop in (stop for stop in nearest_first if stop not in sure):
        own, before = values[stop], [other for other in sure if other.at < stop.at]
        distances_s = [
            min(
                (time - values[other][run]) * (1 if other in before else -1) % HALF_DAY
                for other in others
            )
            for run, time in own.items()
            if (others := [other for other in sure if run in values[other]])
        ]
        moving = sum(len({of[run] for run in own if run in of}) > 1 for of in values.values())
        distance_s = median(distances_s or [0])
        if distance_s > FAR_S or (len({*own.values()}) == 1 and moving > 1):
            yield stop.at, "duration"
        elif distance_s > NEAR_S and len({*own.values()}) == 1:
            yield stop.at, "doubtful"
        else:
            sure.append(stop)


def _named(positions: list[Position]) -> list[Position]:
    """A stop with no name is the second half of a merged cell. At the end, a label must say so."""
    last = max((position.at for position in positions if position.role == "stop"), default=0)
    for at, position in enumerate(positions):
        is_nameless = not position.stop or field_in(position.stop) in ("start", "end")
        if position.role == "stop" and is_nameless:
            before = positions[at - 1] if at and (position.edge or at < last) else None
            stop = before.stop if before and before.role in ("stop", "") else ""
            positions[at] = position._replace(stop=stop)
    return positions


def is_wordy(cell: str) -> bool:
    return bool(re.search(r"[^\W\d_]", cell))
