"""A sheet cut into panels, once as if each row were a trip, and once as if each column were.

Along a run lie positions, of which most are stops. Rows or columns of labels lie across them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from connectors.inputs.day_names import days_named
from connectors.inputs.reading import ReadOptions
from connectors.inputs.tables.grids.labels import field_in, has_word, likeness, without_edge
from connectors.inputs.tables.sheets import Row, Sheet
from connectors.inputs.tables.titles import read_title
from connectors.inputs.vocabulary import words_in
from crewsched.text import DAY, HOUR, fold

Way = Literal["rows", "columns"]
ID_FIELDS = ("trip_id", "line", "line_id", "day_type", "block_id")
PAST_A_STOP_S = HOUR // 2
"""A bus that comes out of a row with no times within this has only passed a stop."""


class Run(NamedTuple):
    """One row or column of times."""

    number: int
    name: str
    cells: list[str]


class Panel(NamedTuple):
    titles: list[Row]
    names: list[str] | None
    """Of each position. None if nothing could name the stops."""
    layers: list[list[str]]
    """The other labels."""
    runs: list[Run]
    after_blanks: frozenset[int] = frozenset()
    """The positions that follow a blank row."""
    is_announced: bool = False
    """Whether a heading such as `Stop` stands over the names."""


class _Block(NamedTuple):
    headings: list[Row]
    rows: list[Row]


@dataclass(frozen=True)
class Cutter:
    sheet: Sheet
    times: dict[str, int]
    options: ReadOptions

    def panels(self, way: Way) -> list[Panel]:
        return list(self._by_rows() if way == "rows" else self._by_columns())

    def _blocks(self) -> list[_Block]:
        """The last has only the rows that follow all times."""
        width, blocks = max(len(cells) for _, cells in self.sheet.rows), [_Block([], [])]
        for at, (number, cells) in enumerate(self.sheet.rows):
            row = number, cells + [""] * (width - len(cells))
            is_passed = blocks[-1].rows and _has_only_marks(cells[1:])
            if self._has_times(cells) or is_passed or self._is_in_a_column_of_times(at):
                blocks[-1].rows.append(row)
            elif blocks[-1].rows:
                blocks.append(_Block([row], []))
            else:
                blocks[-1].headings.append(row)
        return blocks + [_Block([], [])] * bool(blocks[-1].rows)

    def _has_times(self, cells: list[str]) -> bool:
        label, times = next(filter(None, cells)), [cell for cell in cells if cell in self.times]
        are_ids = field_in(label) in ID_FIELDS and not any(":" in time for time in times)
        return bool(times) and not are_ids and sum(map(bool, cells)) > 1

    def _is_in_a_column_of_times(self, at: int) -> bool:
        """A row of one cell may be a departure, if a time lies right above or below it."""
        number, cells = self.sheet.rows[at]
        near = [c for n, c in self.sheet.rows[max(0, at - 1) : at + 2] if abs(n - number) == 1]
        pairs = (pair for other in near for pair in zip(cells, other, strict=False))
        return sum(map(bool, cells)) == 1 and any({*pair} <= self.times.keys() for pair in pairs)

    def _timed(self, rows: Sequence[Row]) -> list[int]:
        columns = zip(*(cells for _, cells in rows), strict=True)
        return [at for at, column in enumerate(columns) if not self.times.keys().isdisjoint(column)]

    def _is_title(self, cells: list[str]) -> bool:
        return any(read_title(" ".join(filter(None, cells)), self.options))

    def _by_rows(self) -> Iterator[Panel]:
        names, layers = None, list[list[str]]()
        for headings, rows in self._blocks()[:-1]:
            timed = self._timed(rows)
            own = self._names_among([cells for _, cells in reversed(headings)], timed)
            across = [c for _, c in headings if c is not own and self._is_layer(c, timed)]
            titles = [row for row in headings if row[1] is not own and row[1] not in across]
            names, layers = (own, across) if own else (names, across or layers)
            yield Panel(titles, names, layers, [Run(n, f"row{n}", cells) for n, cells in rows])

    def _is_layer(self, cells: list[str], timed: list[int]) -> bool:
        filled = [cell for cell in cells if cell]
        if all(field_in(cell) or not without_edge(cell)[0] for cell in filled):
            return True
        if len(filled) > 1 and sections_in(cells, self.options):
            return True
        is_dense = 2 * sum(bool(cells[at]) for at in timed) > max(2, len(timed))
        return is_dense and not self._is_title(cells)

    def _names_among(self, layers: Sequence[list[str]], timed: list[int]) -> list[str] | None:
        """Of equally good ones, the first. Numbers will do if the user says that it is a grid."""

        def merit(layer: list[str]) -> tuple[float, int]:
            labels = [layer[at] for at in timed if layer[at]]
            return sum(map(likeness, labels)), len({*labels})

        def could_do(layer: list[str]) -> bool:
            labels = [layer[at] for at in timed if not field_in(layer[at])]
            named = [x for x in labels if likeness(x) or (x and self.options.trips_in)]
            is_enough = len(named) > 1 and 2 * len(named) >= len(labels)
            return is_enough and not sections_in(layer, self.options)

        return max(filter(could_do, layers), key=merit, default=None)

    def _by_columns(self) -> Iterator[Panel]:
        for headings, rows in self._tall_blocks():
            timed = self._timed(rows)
            of_runs = [row for row in headings if self._heads_runs(row[1], timed)]
            titles, lines = [row for row in headings if row not in of_runs], [*of_runs, *rows]
            columns = [list(column) for column in zip(*(c for _, c in lines), strict=True)]
            served = [at for at, (_, cells) in enumerate(lines) if self._has_times(cells)]
            steps = enumerate(pairwise(number for number, _ in lines), 1)
            blanks = frozenset(at for at, (above, below) in steps if below > above + 1)
            names, layers, beside = None, list[list[str]](), list[list[str]]()
            for has_times, group in groupby(range(len(columns)), timed.__contains__):
                if not has_times:
                    beside = [columns[at] for at in group]
                    continue
                if own := self._names_among(beside, served):
                    names, layers = own, [layer for layer in beside if layer is not own]
                first = rows[0][0]
                runs = [Run(first, f"row{first}col{at + 1}", columns[at]) for at in group]
                over = names[: len(of_runs)] if names else []
                yield Panel(
                    titles, names, layers, runs, blanks, any(has_word(x, "stop") for x in over)
                )
                titles = []

    def _heads_runs(self, cells: list[str], timed: list[int]) -> bool:
        over = [cells[at] for at in timed if cells[at]]
        label = next(filter(None, cells[: timed[0]]), "")
        if len(over) == 1 and len(timed) > 1:
            return field_in(label) == "remarks" or (
                not label and not cells[timed[0]] and bool(days_named(over[0]))
            )
        return bool(over) and (sum(map(bool, cells)) > 1 or not self._is_title(cells))

    def _tall_blocks(self) -> list[_Block]:
        """With a trip in each column, a row with no times may be part of a block, or its foot."""
        blocks = self._blocks()
        tall = blocks[:1]
        for headings, rows in blocks[1:]:
            above, first = tall[-1].rows, (*headings, *rows)[:1]
            if rows and self._goes_on(above, headings, rows):
                above += (*headings, *rows)
                continue
            ends = [
                at
                for at, (a, b) in enumerate(pairwise((*headings, *rows[:1])), 1)
                if b[0] > a[0] + 1
            ]
            foot = headings[: min(ends, default=0 if rows else len(headings))]
            if first and first[0][0] == above[-1][0] + 1:
                above += (row for row in foot if _is_about_runs(row[1]))
            tall.append(_Block([row for row in headings if row not in above], rows))
        return [block for block in tall if block.rows]

    def _goes_on(self, above: list[Row], between: list[Row], below: list[Row]) -> bool:
        if any(self._is_title(cells) and sum(map(bool, cells)) == 1 for _, cells in between):
            return False
        if min(len(above), len(below)) == 1:  # no trip has one stop
            return True
        labels = (fold(without_edge(next(filter(None, c)))[0]) for _, c in (above[-1], below[0]))
        is_close = below[0][0] - above[-1][0] == len(between) + 1
        if len({*labels}) == 1 or not is_close or any(_is_about_runs(c) for _, c in between):
            return False
        upper, lower = (self._times_by_column(rows) for rows in (above, below))
        hops_s = [(lower[at][0] - upper[at][-1]) % DAY for at in upper.keys() & lower.keys()]
        return bool(hops_s) and max(hops_s) <= PAST_A_STOP_S

    def _times_by_column(self, rows: list[Row]) -> dict[int, list[int]]:
        return {
            at: [self.times[cells[at]] for _, cells in rows if cells[at] in self.times]
            for at in self._timed(rows)
        }


def _has_only_marks(cells: list[str]) -> bool:
    """Such as dashes or bars."""
    return any(cells) and not any(map(words_in, cells))


def _is_about_runs(cells: list[str]) -> bool:
    label, *rest = filter(None, cells)
    return bool(rest) and (bool(field_in(label)) or all(map(days_named, rest)))


def sections_in(layer: list[str], options: ReadOptions) -> bool:
    """Whether its labels are all days, all lines or all directions, over tables side by side."""
    titles = [read_title(label, options) for label in layer if label]
    return bool(titles) and any(all(kind) for kind in zip(*titles, strict=True))
