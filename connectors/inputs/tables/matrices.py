"""Times between places: a row for each way, or a square with the origins down its side."""

import re
from collections.abc import Iterator
from itertools import count, takewhile

from connectors.inputs.advice import Advice, Option, RefusalError
from connectors.inputs.reading import ReadOptions
from connectors.inputs.tables.headers import Layout, NoHeaderError, Table, find_table, found_in
from connectors.inputs.tables.sheets import ROWS_ABOVE_HEADER, Row, Sheet, chosen_among
from connectors.inputs.vocabulary import words_for, words_in
from crewsched import InputError
from crewsched.text import fold

FIELDS = ("origin", "destination", "duration")


def find_times(sheets: list[Sheet], layout: Layout, options: ReadOptions) -> Table:
    """In the one sheet of a file that has them."""
    tables, refusals, chosen = (
        list[Table](),
        list[NoHeaderError](),
        chosen_among(sheets, options.sheets),
    )
    for sheet in chosen:
        try:
            tables.append(find_table(sheet, layout, found_in(sheet, options.columns)))
        except NoHeaderError as refusal:
            refusals.append(refusal)
            is_of_lengths = not words_for("distance").isdisjoint(words_in(sheet.title or ""))
            tables += _matrix(sheet) if not is_of_lengths or len(chosen) == 1 else ()
    if len(tables) > 1:
        titles = [table.sheet.title or "" for table in tables]
        choices = (Advice(f"For {title!r}, add", Option("sheet", title)) for title in titles)
        raise RefusalError(f"{tables[0].sheet.where} is not its only sheet of times.", *choices)
    if not tables and not refusals:
        raise InputError(f"{sheets[0].where} is hidden, as every sheet is. Show it.")
    if not tables:
        raise max(refusals, key=lambda refusal: refusal.recognised)
    return tables[0]


def _matrix(sheet: Sheet) -> list[Table]:
    for at, (_, headings) in enumerate(sheet.rows[:ROWS_ABOVE_HEADER]):
        across = {fold(heading) for heading in headings if heading}
        for side in range(min(3, len(headings) - 1)):
            rows = [row for row in sheet.rows[at + 1 :] if any(row[1][side : side + 1])]
            down = {fold(cells[side]) for _, cells in rows}
            if len(shared := across & down) > 1 and 2 * len(shared) > min(len(across), len(down)):
                listed = sheet._replace(
                    rows=[(0, ["row", "column", "cell"]), *_ways(headings, rows, side)]
                )
                return [Table(listed, 0, {field: at for at, field in enumerate(FIELDS)})]
    return []


def _ways(headings: list[str], rows: list[Row], side: int) -> Iterator[Row]:
    """Where only half of the square is filled in, the other may be blank, dashes or noughts."""
    worded = (
        all(re.search(r"[^\W\d_]{4}", "".join(r[at : at + 1])) for _, r in rows)
        for at in count(side + 1)
    )
    first = side + 1 + sum(takewhile(bool, worded))  # past a column of names beside the ids
    cells = {
        (row[side], destination): (number, cell)
        for number, row in rows
        for destination, cell in zip(headings[first:], row[first:], strict=False)
        if destination
        and fold(destination) != fold(row[side])
        and words_in(cell) not in ([], ["x"])
    }
    for (origin, destination), (number, cell) in cells.items():
        _, back = cells.get((destination, origin), (0, "0"))
        if re.search("[^0:.,]", cell) or not re.search("[1-9]", back):
            yield number, [origin, destination, cell]
