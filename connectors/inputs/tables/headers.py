"""Which column holds what."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from connectors.inputs.advice import Advice, RefusalError, column
from connectors.inputs.tables.guessing import advise_columns
from connectors.inputs.tables.sheets import ROWS_ABOVE_HEADER, Sheet
from connectors.inputs.vocabulary import meanings, plain, words_for, words_in
from crewsched import InputError
from crewsched.errors import some, suggest
from crewsched.messages import Message

_STAND_INS = {"line": "line_id", "origin": "origin_id", "destination": "destination_id"}
"""An id serves where there is no name. Names come first, as one terminal often has several ids."""


class Layout(NamedTuple):
    """The columns of one kind of table."""

    needs: tuple[tuple[str, ...], ...]
    """Of each group, at least one."""
    optional: tuple[str, ...]
    example: str

    @property
    def fields(self) -> list[str]:
        return [*(field for group in self.needs for field in group), *self.optional]


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header_at: int
    """Position among the sheet's rows."""
    columns: dict[str, int]
    is_grid: bool = False

    @property
    def headings(self) -> list[str]:
        return self.sheet.rows[self.header_at][1]

    def records(self) -> Iterator[tuple[int, dict[str, str], list[str]]]:
        """Each row under the header, bar repeats of it: number, cells by field, and all cells."""
        width, keys = (
            len(self.headings),
            {at: _key(self.headings[at]) for at in self.columns.values()},
        )
        first = min(keys)
        for number, cells in self.sheet.rows[self.header_at + 1 :]:
            cells = cells + [""] * (width - len(cells))
            if _key(cells[first]) == keys[first] and all(
                _key(cells[at]) == keys[at] for at in keys
            ):
                continue
            if self.sheet.title is None and any(cells[width:]):
                raise InputError(
                    f"{self.sheet.where}, row {number}: {next(filter(None, cells[width:]))!r} lies "
                    "beyond the last heading. Put quotes round any value that holds the separator."
                )
            record = {field: cells[at] for field, at in self.columns.items()}
            self.sheet.refuse_errors(number, record.values())
            yield number, record, cells

    @property
    def taken(self) -> dict[str, str]:
        return {field: self.headings[at] for field, at in self.columns.items()}

    def remark(self, number: int, field: str, value: str, remark: Message) -> Message:
        """On a cell that is read all the same."""
        return Message(
            "{sheet}, row {row}: {heading} is {cell!r}. {remark}",
            sheet=self.sheet.where,
            row=str(number),
            heading=self.headings[self.columns[field]],
            cell=value,
            remark=remark,
        )

    def fault(self, number: int, field: str, value: str, mend: str, *advice: Advice) -> InputError:
        found = f"{self.headings[self.columns[field]]} is {repr(value) if value else 'blank'}"
        return RefusalError(f"{self.sheet.where}, row {number}: {found}. {mend}".strip(), *advice)


class NoHeaderError(RefusalError):
    """A sheet lacks columns that its layout needs."""

    def __init__(self, cause: str, *advice: Advice, example: str = "", recognised: int = 0) -> None:
        super().__init__(cause, *advice, example=example)
        self.recognised = recognised


def field_of(heading: str) -> str | None:
    return meanings("headings").get(_key(heading)) or meanings("lesser_headings").get(_key(heading))


def is_heading(cell: str, given: Mapping[str, str]) -> bool:
    return bool(field_of(cell)) or _key(cell) in map(_key, given.values())


def found_in(sheet: Sheet, given: Mapping[str, str]) -> dict[str, str]:
    """Those of the user's headings that a sheet has. The others are meant for another file."""
    keys = {_key(cell) for _, cells in sheet.rows[:ROWS_ABOVE_HEADER] for cell in cells}
    return {field: heading for field, heading in given.items() if _key(heading) in keys}


def is_labelled_once(cells: list[str]) -> bool:
    """Whether a column names each group of rows on its first row alone."""
    repeats = any(one == other != "" for one, other in pairwise(cells))
    return bool(cells) and bool(cells[0]) and 2 * cells.count("") >= len(cells) and not repeats


def find_table(sheet: Sheet, layout: Layout, given: Mapping[str, str]) -> Table:
    """Find the header among the top rows. `given` maps fields to headings of the user's own."""
    for field in given:
        if field not in (*meanings("headings").values(), *meanings("lesser_headings").values()):
            nearest = suggest(field, layout.fields, most=20)
            raise InputError(f"--column {field}=...: there is no such field. {nearest}")
    given = {field: heading for field, heading in given.items() if field in layout.fields}
    options = [_candidates(cells, layout, given) for _, cells in sheet.rows[:ROWS_ABOVE_HEADER]]
    if not options:
        raise NoHeaderError(f"{sheet.where} is empty.", example=layout.example)
    at = max(range(len(options)), key=lambda row: len(options[row]))
    if any(not options[at].keys() & set(group) for group in layout.needs):
        raise _lack_of_columns(sheet, layout, options)
    found, (number, headings) = options[at], sheet.rows[at]
    for field, heading in given.items():
        if field not in found or _key(headings[found[field][0]]) != _key(heading):
            nearest = suggest(heading, filter(None, headings))
            raise InputError(f"{sheet.where} has no column {heading!r} for {field}. {nearest}")
    for field, positions in found.items():
        if len(positions) > 1:
            one, other = (headings[position] for position in positions[:2])
            cause = f"{sheet.where}, row {number}: both {one!r} and {other!r} could be the {field}."
            choices = [Advice(f"For {name!r}, add", column(field, name)) for name in (one, other)]
            raise (
                RefusalError(cause, *choices)
                if one != other
                else InputError(f"{cause} Rename one.")
            )
    return Table(sheet, at, {field: positions[0] for field, positions in found.items()})


def _lack_of_columns(
    sheet: Sheet, layout: Layout, options: list[dict[str, list[int]]]
) -> NoHeaderError:
    """`options` are the columns that each of the top rows would give, were it the header."""

    def merit(row: int) -> tuple[int, int]:
        words = (cell for cell in sheet.rows[row][1] if cell[:1].isalpha())
        return len(options[row]), len({*words})

    at = max(range(len(options)), key=merit)
    found, (number, headings) = options[at], sheet.rows[at]
    missing = [group[0] for group in layout.needs if not found.keys() & set(group)]
    advice = advise_columns(sheet.rows[at:], found, layout.needs)
    cause = (
        f"{sheet.where} has no column for {', '.join(missing)}. Row {number} reads: "
        f"{some((heading[:30] for heading in headings if heading), 12)}."
    )
    return NoHeaderError(cause, *advice, example=layout.example, recognised=len(found))


def _candidates(cells: list[str], layout: Layout, given: Mapping[str, str]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    lesser: dict[str, list[int]] = {}
    for position, cell in enumerate(cells):
        if (field := field_of(cell)) and field not in given:
            ranked = found if _key(cell) in meanings("headings") else lesser
            ranked.setdefault(field, []).append(position)
    needed = {field for group in layout.needs for field in group}
    for field, positions in lesser.items():
        if _STAND_INS.get(field) not in found and (len(positions) == 1 or field in needed):
            found.setdefault(field, positions)
    for field, heading in given.items():
        exact = [position for position, cell in enumerate(cells) if cell == heading]
        alike = [position for position, cell in enumerate(cells) if _key(cell) == _key(heading)]
        if positions := exact or alike:
            others = {
                name: [at for at in ats if at not in positions] for name, ats in found.items()
            }
            found = {name: ats for name, ats in others.items() if ats} | {field: positions}
    for field, stand_in in _STAND_INS.items():
        if stand_in in found:
            found.setdefault(field, found[stand_in])
    return {field: positions for field, positions in found.items() if field in layout.fields}


@lru_cache(maxsize=1 << 14)
def _key(heading: str) -> str:
    """Without case, accents, punctuation, units and small words such as "de"."""
    words = words_in(re.sub(r"[(\[](h+:m+(:s+)?|min\w*)[)\]]", "", plain(heading)))
    words = [word for word in words if word not in words_for("small")] or words
    keys = "".join(words), "".join(reversed(words))  # time_start is the start time
    known = (
        key for key in keys if key in meanings("headings") or key in meanings("lesser_headings")
    )
    return next(known, keys[0]) or heading
