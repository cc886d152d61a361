"""A timetable as passengers see it, with a column or a row per stop, turned into a row per trip."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from connectors.inputs.day_names import days_named
from connectors.inputs.reading import Reading
from connectors.inputs.tables.headers import Table, field_of
from connectors.inputs.tables.sheets import Row, Sheet
from connectors.inputs.tables.times import Column
from connectors.inputs.vocabulary import words_for, words_in
from crewsched import InputError
from crewsched.errors import some
from crewsched.text import DAY, HOUR, clock, fold

FIELDS = ("start", "end", "origin", "destination", "passes", "trip_id")
LABEL_FIELDS = ("trip_id", "line", "day_type", "block_id")
_STYLES = (
    r"(?i)'?\d{1,2} ?[:hu] ?\d\d.{0,10}|\d{1,2}\.?\d\d ?([ap]\.?m?\.?|uhr)",
    r"\d{1,2}([.,]\d+)?",
    r"\d{3,4}",
)
"""Of times. The first that a sheet has is the one, so that a run time or a length is not."""


class _Run(NamedTuple):
    """One row or column of times."""

    number: int
    name: str
    cells: list[str]


def find_grid(sheet: Sheet, reading: Reading) -> Table | None:
    """None if the sheet is no grid."""
    grid = _Grid(sheet)
    rows = grid.rows()
    if not rows:
        return None
    reading.columns.append((sheet.where, {"stops": some(grid.stops, 12)}))
    reading.inform("grid", f"{sheet.where} was read as a grid of the stops {some(grid.stops, 8)}.")
    if grid.remarks:
        message = f"{sheet.where}: remarks are not read, so these trips run like the others:"
        reading.warn("remarks", f"{message} {some(grid.remarks)}.")
    labels = [field for field in LABEL_FIELDS[1:] if any(field in row for _, row in rows)]
    fields = [*FIELDS, *labels]
    cells = [(number, [row.get(field, "") for field in fields]) for number, row in rows]
    listed = sheet._replace(rows=[(0, fields), *cells], title=sheet.title or "")
    return Table(listed, 0, {field: at for at, field in enumerate(fields)})


class _Grid:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        cells = {cell for _, row in sheet.rows for cell in row}
        styles = ({cell for cell in cells if re.fullmatch(style, cell)} for style in _STYLES)
        plausible = (
            in_style
            for in_style in styles
            if sum(not cell.isdecimal() or len(cell) > 2 for cell in in_style) > 1
        )
        written = next(plausible, set())
        self.column = Column(written)
        self.times = {
            cell: moment.seconds for cell in written if (moment := self.column.moment(cell))
        }
        self.stops: dict[str, None] = {}
        self.remarks: list[str] = []

    def rows(self) -> list[tuple[int, dict[str, str]]]:
        """Trips by field, and between them titles, which have only a start."""
        found, headings, header = list[tuple[int, dict[str, str]]](), list[Row](), list[str]()
        for has_times, group in groupby(self._kept_rows(), lambda row: self._has_times(row[1])):
            if not has_times:
                headings = list(group)
                continue
            block = list(group)
            if not (laid_out := self._lay_out(block, headings, header)):
                if found:
                    raise InputError(
                        f"{self.sheet.where}, row {block[0][0]}: no stops head these times."
                    )
                return []
            header, runs, titles = laid_out
            found += (
                (number, {"start": " ".join(filter(None, cells))}) for number, cells in titles
            )
            found += (trip for run in runs for trip in self._trips(header, run))
        if found:
            self._refuse_doubts()
        return found

    def _kept_rows(self) -> Iterator[Row]:
        """Without those of a stop that no trip serves."""
        for number, cells in self.sheet.rows:
            marks = [cell for cell in cells[1:] if cell]
            if not marks or any(map(words_in, marks)):
                yield number, cells

    def _has_times(self, cells: list[str]) -> bool:
        label = next(filter(None, cells))
        is_field = field_of(label) in (*LABEL_FIELDS, "line_id")
        return (
            not is_field and any(cell in self.times for cell in cells) and sum(map(bool, cells)) > 1
        )

    def _lay_out(
        self, block: list[Row], headings: list[Row], earlier: list[str]
    ) -> tuple[list[str], list[_Run], list[Row]] | None:
        """The label of each position in a run, the runs, and the rows that are titles."""
        width = max(len(cells) for _, cells in (*block, *headings))
        block, headings = (
            [(number, cells + [""] * (width - len(cells))) for number, cells in rows]
            for rows in (block, headings)
        )
        timed = [at for at in range(width) if any(cells[at] in self.times for _, cells in block)]
        for number, header in reversed([(0, earlier + [""] * width), *headings]):
            stops = [at for at in timed if not _is_field(header[at])]
            if _are_stops([header[at] for at in stops]) and not _is_list(block, header, stops):
                titles = [
                    row for row in headings if row[0] != number and not _is_subheading(row[1])
                ]
                return (
                    header[:width],
                    [_Run(number, f"row{number}", cells) for number, cells in block],
                    titles,
                )
        labels = [next((cell for cell in cells[: timed[0]] if cell), "") for _, cells in block]
        if not _are_stops(labels) or any(
            _is_field(cell) in ("start", "end") for _, row in headings for cell in row[timed[0] :]
        ):
            return None
        is_per_run = {
            number: sum(bool(cells[at]) for at in timed) >= min(2, len(timed))
            and sum(map(bool, cells)) > 1
            for number, cells in headings
        }
        run_headings = [
            (number, _spread(cells, timed)) for number, cells in headings if is_per_run[number]
        ]
        header = [*(_label(cells, timed) for _, cells in run_headings), *labels]
        runs = [
            _Run(
                block[0][0],
                f"row{block[0][0]}col{at + 1}",
                [cells[at] for _, cells in (*run_headings, *block)],
            )
            for at in timed
        ]
        return header, runs, [row for row in headings if not is_per_run[row[0]]]

    def _trips(self, header: list[str], run: _Run) -> Iterator[tuple[int, dict[str, str]]]:
        self.sheet.refuse_errors(run.number, run.cells)
        fields, calls, stop = {}, list[list[tuple[str, int]]]([[]]), ""
        for label, cell in zip(header, run.cells, strict=False):
            field = _is_field(label)
            if field in (*LABEL_FIELDS, "line_id"):
                fields["line" if field == "line_id" else field] = cell
            elif cell in self.times and not field:
                stop = re.sub(r"(?i)[ ,(]+(arr|dep|an|ab)\.?\)?$", "", label) or stop
                self._add_call(calls, stop, self.times[cell], run)
            elif re.search(r"\d[:.]\d", cell) and not field:
                raise InputError(
                    f"{self.sheet.where}, {run.name}: {cell!r} is not a time such as 05:30."
                )
            elif field in (None, "remarks") and len(cell) > 1 and re.search(r"[^\W\d_]", cell):
                self.remarks.append(f"{run.name} ({cell[:30]})")
        parts = [part for sequence in calls for part in _one_way(sequence)]
        for position, part in enumerate(parts):
            if len(part) < 2:
                raise InputError(
                    f"{self.sheet.where}, {run.name}: a trip has only one time, at {part[0][0]}."
                )
            self.stops |= dict.fromkeys(stop for stop, _ in part)
            (origin, start_s), (destination, end_s) = part[0], part[-1]
            passed = {re.sub("[;|]", ",", stop): at_s for stop, at_s in part[1:-1]}
            name = (fields.get("trip_id") or run.name) + f"-{position + 1}" * (len(parts) > 1)
            passes = "; ".join(f"{stop} {_time(at_s)}" for stop, at_s in passed.items())
            values = _time(start_s), _time(end_s), origin, destination, passes, name
            yield run.number, fields | dict(zip(FIELDS, values, strict=True))

    def _add_call(
        self, calls: list[list[tuple[str, int]]], stop: str, at_s: int, run: _Run
    ) -> None:
        """Times go back only at midnight, or where a table of the other direction begins."""
        if calls[-1] and at_s < (before_s := calls[-1][-1][1]):
            if before_s - at_s > 12 * HOUR:
                at_s += DAY
            elif (
                any(fold(stop) == fold(called) for called, _ in calls[-1])
                and before_s - at_s < 11 * HOUR
            ):
                calls.append([])
            else:
                raise InputError(
                    f"{self.sheet.where}, {run.name}: {stop} at {clock(at_s)} comes after "
                    f"{clock(before_s)}. Write afternoons as 13:00, and put each direction apart."
                )
        calls[-1].append((stop, at_s))

    def _refuse_doubts(self) -> None:
        if doubt := self.column.doubt:
            raise InputError(f"{self.sheet.where} has the time {doubt.cell!r}. {doubt.message}")
        for number, cells in self.sheet.rows:
            words = words_in(" ".join(cells))
            has_minutes = any(word.startswith("min") for word in words)
            if has_minutes and words_for("every").intersection(words):
                raise InputError(
                    f"{self.sheet.where}, row {number} stands for many trips. Write each out."
                )


def _is_field(label: str) -> str | None:
    """A stop may well be called A, or From."""
    field = field_of(label)
    return None if field in ("origin", "destination") else field


def _are_stops(labels: Sequence[str]) -> bool:
    """A blank is the second half of a merged cell. Trip 1 and Trip 2 are no stops."""
    named = [label for label in labels if label]
    if len({*named}) < 2 or not labels[0] or 2 * len(named) < len(labels):
        return False
    stems = {re.sub(r"\d+", "", label).strip() for label in named}
    is_numbered = len(stems) == 1 and (not min(stems) or bool(field_of(min(stems))))
    return not is_numbered and not all(map(days_named, named)) and not any(map(_is_field, named))


def _is_list(block: list[Row], header: list[str], stops: list[int]) -> bool:
    """A row per trip, under headings that are not known, has places beside its two times."""
    others = (at for at in range(len(block[0][1])) if at not in stops and not _is_field(header[at]))
    worded = [at for at in others if all(re.search(r"[^\W\d_]", cells[at]) for _, cells in block)]
    return len(worded) > (len(stops) > 2) or any(field_of(label) == "origin" for label in header)


def _is_subheading(cells: list[str]) -> bool:
    return all(field_of(cell) in ("start", "end") for cell in cells if cell)


def _spread(cells: list[str], timed: list[int]) -> list[str]:
    """Days that head several trips, as in a merged cell, hold for each."""
    cells = cells.copy()
    if all(days_named(cells[at]) for at in timed if cells[at]):
        for before, at in pairwise(timed):
            cells[at] = cells[at] or cells[before]
    return cells


def _label(cells: list[str], timed: list[int]) -> str:
    """Of a row above the stops. One of days need not say that it is."""
    if all(days_named(cells[at]) for at in timed):
        return "days"
    label = next((cell for cell in cells[: timed[0]] if cell), "")
    return label if _is_field(label) else "remarks"


def _one_way(calls: list[tuple[str, int]]) -> Iterator[list[tuple[str, int]]]:
    """There and back is two trips."""
    names, begin = [fold(stop) for stop, _ in calls], 0
    for at in range(1, len(calls) - 1):
        stands = names[at] == names[at + 1]
        if (
            at > begin
            and names[at - 1] != names[at]
            and names[at - 1] in names[at + 1 + stands :][:1]
        ):
            yield calls[begin : at + 1]
            begin = at + stands
    yield calls[begin:]


def _time(seconds: int) -> str:
    return f"{clock(seconds)}:{seconds % 60:02}"
