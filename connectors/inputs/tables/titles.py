"""What a sheet's name or a section's title says of the trips under it."""

import re
from typing import NamedTuple

from connectors.inputs.day_names import days_named
from connectors.inputs.reading import ReadOptions
from connectors.inputs.tables.dates import is_date
from connectors.inputs.vocabulary import plain, words_for, words_in

MOST_OTHER_WORDS = 4
_LINE_CODE = r"(?!(?:19|20)\d\d\b)[A-Za-z]{0,3}\d{1,4}[A-Za-z]{0,2}"
_UNNAMED = re.compile(r"(sheet|planilha|plan|hoja|tabelle|feuille?|foglio|blad) ?\d*")


class Title(NamedTuple):
    day: str = ""
    """The words that name its days."""
    line: str = ""
    is_direction: bool = False
    """Or something else that makes no difference."""


def read_title(written: str, options: ReadOptions, of_sheet: bool = False) -> Title:
    """A sheet's name may be a line with no word to say so."""
    text = options.meaning_of(written)
    if text != written and text in ("line", "direction"):
        return Title(line=written) if text == "line" else Title(is_direction=True)
    if days_named(text) or is_date(text):
        return Title(text)
    line, words = "", "|".join(words_for("line") | {"línea"})
    labelled = re.search(rf"\b(?i:{words})[\W_]*(?i:n[or°º]\W*)?(\w*\d\w*|[A-Z]{{1,2}}\b)", text)
    bare = re.match(rf"({_LINE_CODE})(?![^\W_])", text) if of_sheet else None
    if named := labelled or bare:
        line, text = named[1], f"{text[: named.start()]} {text[named.end() :]}"
    parts = re.findall(r"[^\W_]+|[-\u2013,/&]", text)
    others = [part for part in parts if plain(part) not in words_for("direction")]
    is_direction = len(others) < len(parts) or is_unnamed(written)
    return Title(_days_among(others), line, is_direction)


def is_unnamed(sheet: str) -> bool:
    return bool(_UNNAMED.fullmatch(plain(sheet)))


def day_mentioned(text: str) -> str:
    return next((word for word in words_in(text) if len(word) > 3 and days_named(word)), "")


def read_file_name(stem: str, options: ReadOptions, may_name_days: bool) -> Title:
    """The line is the whole name, less the days in it, unless some word says which part it is."""
    spaced = stem if options.meaning_of(stem) != stem else re.sub(r"[_.]+", " ", stem)
    title = read_title(spaced, options, of_sheet=True)
    if not may_name_days or is_date(title.day) or (len(stem) < 3 and stem == spaced):
        title = title._replace(day="")
    if title.day:
        days = r"[\W_]*".join(map(re.escape, title.day.split()))
        return Title(title.day, title.line or re.sub(days, "", stem).strip(" _-.()") or stem)
    is_labelled = not words_for("line").isdisjoint(words_in(stem))
    return Title(line=(is_labelled and title.line) or stem)


def _days_among(parts: list[str]) -> str:
    """Not in a sentence, nor beside a number, as in "from Monday 2 March"."""
    for size in range(min(len(parts), 9), 0, -1):
        for at in range(len(parts) - size + 1):
            named = parts[at : at + size]
            rest = [part for part in (*parts[:at], *parts[at + size :]) if part.isalnum()]
            if not (named[0].isalnum() and named[-1].isalnum() and days_named(" ".join(named))):
                continue
            is_sure = not rest or size > 2 or max(map(len, named)) > 3
            is_dated = any(re.fullmatch(r"\d{1,2}(st|nd|rd|th)?", word) for word in rest)
            is_whole = not day_mentioned(" ".join(rest)) and len(rest) <= MOST_OTHER_WORDS
            return " ".join(named) if is_sure and is_whole and not is_dated else ""
    return ""
