"""Stored English messages, put into the report's language. A catalogue explains its notation."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from connectors.outputs.report.words import Language

PLACEHOLDER = re.compile(r"([{<]\w+)(?:\|([^}>]+))?[}>]")
"""Its bracket and name, and the separator if it is a list."""
FIGURES = {"number": re.compile(r"-?\d[\d,.]*(e[+-]\d+)?"), "time": re.compile(r"-?\d+:\d\d")}
DECIMAL_COMMA = str.maketrans(",.", ".,")
MOST_TRIES = 5000
"""Per message. A real one takes hundreds at most, but odd names can fit in countless ways."""

Entry = tuple[list[str], str]
"""An English template, split into words, name, separator, words and so on, and its translation."""


@lru_cache(maxsize=1 << 12)
def translated(message: str, language: Language) -> str:
    """The message in `language`, or as it is if the catalogue has no one way to read all of it."""
    if language != "en":
        with suppress(_TooManyTriesError):
            return _Translator(language).phrase("message", message) or message
    return message


def catalogue(language: Language) -> dict[str, dict[str, str]]:
    path = Path(__file__).with_name("languages") / f"{language}.messages.toml"
    return tomllib.loads(path.read_text("utf-8"))


@cache
def _entries(language: Language, kind: str) -> list[Entry]:
    """The wordiest first, so that no placeholder swallows words that another entry knows."""
    table = catalogue(language)[kind]
    entries = [(PLACEHOLDER.split(english), table[english]) for english in table]
    return sorted(entries, key=lambda entry: -len("".join(entry[0][::3])))


class _TooManyTriesError(Exception):
    pass


class _Translator:
    def __init__(self, language: Language) -> None:
        self.language, self.tries = language, 0

    def phrase(self, kind: str, text: str) -> str | None:
        if kind in FIGURES:
            return text.translate(DECIMAL_COMMA) if FIGURES[kind].fullmatch(text) else None
        for parts, translation in _entries(self.language, kind):
            if text.endswith(parts[-1]) and all(words in text for words in parts[::3]):
                readings = {
                    _filled(translation, reading) for reading in self._readings(parts, text)
                }
                # With two, a name holds our own words, and to choose might be to translate it.
                if len(readings) == 1:
                    return readings.pop()
        return None

    def _readings(self, parts: list[str], text: str) -> Iterator[dict[str, list[str]]]:
        """Each way in which the text fits, as the translated items of each placeholder."""
        if len(parts) == 1 or not text.startswith(parts[0]):
            yield from [{}] * (parts == [text])
            return
        (words, name, separator), rest = parts[:3], parts[3:]
        end = len(text) - len(rest[0]) if len(rest) == 1 else len(words)
        while (end := text.find(rest[0], end)) >= len(words):
            self.tries += 1
            if self.tries > MOST_TRIES:
                raise _TooManyTriesError
            for others in self._readings(rest, text[end:]):
                if items := self._items(name, separator, text[len(words) : end]):
                    yield {name: items, **others}
            end += 1

    def _items(self, name: str, separator: str | None, text: str) -> list[str]:
        """Empty unless all of them can be read."""
        items = text.split(separator) if separator else [text]
        if name.startswith("{"):
            return items
        kind = name.strip("<0123456789")
        phrases = [phrase for item in items if (phrase := self.phrase(kind, item)) is not None]
        return phrases if len(phrases) == len(items) else []


def _filled(template: str, items: dict[str, list[str]]) -> str:
    return PLACEHOLDER.sub(lambda found: (found[2] or "").join(items[found[1]]), template)
