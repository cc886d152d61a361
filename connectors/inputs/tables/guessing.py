"""Which of a sheet's columns could hold the fields that no heading names, going by their cells."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise

from connectors.inputs.advice import Advice, column
from connectors.inputs.tables.sheets import Row
from connectors.inputs.tables.times import Column, Durations
from crewsched.text import HOUR, fold

SAMPLED_ROWS, MOST_OFFERED, MOSTLY = 200, 3, 0.7
LONGEST_DURATION_S = 4 * HOUR
PLACES = ("origin", "destination")


def advise_columns(
    rows: Sequence[Row], found: Mapping[str, list[int]], needs: Sequence[tuple[str, ...]]
) -> list[Advice]:
    """`rows` begin with the header. There is no advice if some field fits no column."""
    headings = rows[0][1]
    cells = {
        at: [row[at] for _, row in rows[1:SAMPLED_ROWS] if any(row[at : at + 1])]
        for at, heading in enumerate(headings)
        if heading and headings.count(heading) == 1
    }
    sound = {
        field: at for field, ats in found.items() for at in ats if _fits(field, cells.get(at, []))
    }
    missing = [group for group in needs if not sound.keys() & set(group)]
    spare = {at: sample for at, sample in cells.items() if at not in sound.values()}
    if len(missing) == 1:
        fields = {at: next((f for f in missing[0] if _fits(f, spare[at])), None) for at in spare}
        return [
            Advice(f"If {headings[at]!r} is the {field}, add", column(field, headings[at]))
            for at, field in fields.items()
            if field
        ][:MOST_OFFERED]
    guessed = dict(_guesses(missing, spare))
    if not missing or len(guessed) < len(missing):
        return []
    options = (column(field, headings[at]) for field, at in guessed.items())
    return [Advice("If their cells do not mislead, add", *options)]


def _guesses(
    missing: list[tuple[str, ...]], spare: dict[int, list[str]]
) -> Iterator[tuple[str, int]]:
    """From left to right, but the two places are the columns that share the most names."""
    left = {at: {*map(fold, cells)} for at, cells in spare.items()}
    if all((place,) in missing for place in PLACES):
        pairs = combinations((at for at in left if _fits("origin", spare[at])), 2)
        for field, at in zip(
            PLACES, max(pairs, key=lambda p: len(left[p[0]] & left[p[1]]), default=()), strict=False
        ):
            del left[at]
            yield field, at
        missing = [group for group in missing if group[0] not in PLACES]
    for group in missing:
        fitting = ((field, at) for field in group for at in left if _fits(field, spare[at]))
        if guess := next(fitting, None):
            del left[guess[1]]
            yield guess


def _fits(field: str, cells: list[str]) -> bool:
    if field in ("start", "end"):
        fitting = sum(map(bool, map(Column(cells).moment, cells)))
    elif field in ("duration", "planned"):
        lengths_s = map(Durations(cells, (0, LONGEST_DURATION_S)).seconds, cells)
        fitting = sum(s is not None and s <= LONGEST_DURATION_S for s in lengths_s)
    elif field in PLACES:
        fitting = sum(not re.search(r"\d:\d\d", cell) for cell in cells) * _are_names(cells)
    else:
        return True
    counts_up = all(a.isdecimal() and b == str(int(a[:9]) + 1) for a, b in pairwise(cells))
    return fitting > MOSTLY * len(cells) and not (counts_up and len(cells) > 2)


def _are_names(cells: list[str]) -> bool:
    """Or numbers that come again and again, as those of terminals do."""
    return all(re.search(r"[^\W\d_]", cell) for cell in cells) or 2 * len({*cells}) <= len(cells)
