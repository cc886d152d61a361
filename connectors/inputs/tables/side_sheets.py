"""A workbook's timetables, told from the cover, the settings and the stops that lie beside them."""

from collections.abc import Iterator
from typing import NamedTuple

from connectors.inputs.advice import Advice, Option, RefusalError
from connectors.inputs.reading import Reading, ReadOptions
from connectors.inputs.tables.grids.clocks import LONGEST_LENGTH_S, clocks_in
from connectors.inputs.tables.grids.journeys import Grid
from connectors.inputs.tables.headers import NoHeaderError, Table
from connectors.inputs.tables.sheets import Sheet
from connectors.inputs.tables.titles import is_unnamed, read_title
from connectors.inputs.vocabulary import words_for, words_in
from crewsched import InputError
from crewsched.messages import Message
from crewsched.text import fold

MANY_TIMES, SAMPLED_ROWS = 12, 200
LEAST_RUNS = 3
"""A grid of fewer may be a few settings that happen to be times."""

Found = Table | Grid | InputError
"""What a sheet is, or why it cannot be read."""


class _Signs(NamedTuple):
    sheet: Sheet
    layout: Found
    is_titled: bool
    """With a line or a day."""
    is_aside: bool
    """By its title, such as Notes."""
    times_s: list[int]
    """Those near its top."""

    @property
    def is_sure(self) -> bool:
        if isinstance(self.layout, Grid):
            return (len(self.layout.journeys) >= LEAST_RUNS or self.is_titled) and not self.is_aside
        return isinstance(self.layout, Table)

    @property
    def is_timed(self) -> bool:
        return len(self.times_s) > 1 and not self.is_aside

    def is_like_a_timetable(self, stops: set[str]) -> bool:
        if not self.is_timed or self.is_titled:
            return self.is_timed
        has_stops = any(fold(cell) in stops for _, row in self.sheet.rows for cell in row)
        has_clocks = isinstance(self.layout, Grid) or max(self.times_s) >= LONGEST_LENGTH_S
        return has_clocks and (has_stops or len(self.times_s) >= MANY_TIMES)


def without_side_sheets(
    found: list[tuple[Sheet, Found]], options: ReadOptions, reading: Reading
) -> Iterator[tuple[Sheet, Found]]:
    """Beside a sure timetable, a sheet counts only if something says that it is one too."""
    book = [_signs(sheet, layout, options) for sheet, layout in found]
    sure = [signs.layout for signs in book if signs.is_sure] or _likeliest(book)
    stops = {stop for grid in sure if isinstance(grid, Grid) for stop in _stops(grid)}
    for signs in book:
        sheet, layout = signs.sheet, signs.layout
        if any(layout is one for one in sure) or signs.is_like_a_timetable(stops):
            yield sheet, layout
        elif isinstance(layout, Grid) or signs.is_timed:
            message = Message(
                "{sheet} has times, but seems to be no timetable, and was passed over. If it is "
                "one, name each sheet with --sheet.",
                sheet=sheet.where,
            )
            reading.warn("skipped_sheet", message)
        elif sheet.rows:
            pass_over(sheet, reading)


def pass_over(sheet: Sheet, reading: Reading) -> None:
    message = Message("{sheet} holds no timetable, and was passed over.", sheet=sheet.where)
    reading.inform("skipped_sheet", message)


def _signs(sheet: Sheet, layout: Found, options: ReadOptions) -> _Signs:
    title, top = sheet.title or "", sheet._replace(rows=sheet.rows[:SAMPLED_ROWS])
    has_name = not is_unnamed(options.meaning_of(title))
    is_titled = has_name and any(read_title(title, options, of_sheet=True))
    is_aside = not is_titled and words_for("aside").issuperset(words_in(title))
    seconds = clocks.seconds if (clocks := clocks_in(top)) else {}
    times_s = [seconds[cell] for _, row in top.rows for cell in row if cell in seconds]
    return _Signs(sheet, layout, is_titled, is_aside, times_s)


def _likeliest(book: list[_Signs]) -> list[Found]:
    """Where no sheet is a sure timetable, each that has times counts, if they agree on a stop."""
    book = [signs for signs in book if not signs.is_aside] or book
    timed = [signs.layout for signs in book if len(signs.times_s) > 1]
    grids = [layout for layout in timed if isinstance(layout, Grid)]
    if len(grids) > 1 and not set.intersection(*map(_stops, grids)):
        titles = (grid.sheet.title or "" for grid in grids)
        choices = (Advice(f"If {title!r} is, add", Option("sheet", title)) for title in titles)
        cause = f"{grids[0].sheet.where} and others may or may not be timetables."
        raise RefusalError(cause, *choices)
    return timed or [max((signs.layout for signs in book), key=_recognised)]


def _recognised(layout: Found) -> int:
    return layout.recognised if isinstance(layout, NoHeaderError) else 0


def _stops(grid: Grid) -> set[str]:
    return {fold(stop.stop) for stop in grid.stops}
