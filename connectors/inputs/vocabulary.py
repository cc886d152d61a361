"""The words of operators' files, from a file per language in `words/`.

[headings]          of each field
[lesser_headings]   those that count only where a field has none of the above
[days]              names of days, and of sets of them
[words]             others, by what they mean
"""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path


@cache
def languages() -> dict[str, dict[str, dict[str, str]]]:
    """Per language and table, the meaning of each word. In `words`, one may have several."""
    found = {}
    for path in sorted(Path(__file__).with_name("words").glob("*.toml")):
        tables = tomllib.loads(path.read_text("utf-8"))
        found[path.stem] = {
            table: {
                word: key for key, words in tables.get(table, {}).items() for word in words.split()
            }
            for table in ("headings", "lesser_headings", "days")
        } | {"words": tables["words"]}
    return found


@cache
def meanings(table: str) -> dict[str, str]:
    """In any language."""
    return {word: key for language in languages().values() for word, key in language[table].items()}


@cache
def words_for(meaning: str, language: str | None = None) -> frozenset[str]:
    chosen = [languages()[language]] if language else languages().values()
    return frozenset(
        word for vocabulary in chosen for word in vocabulary["words"].get(meaning, "").split()
    )


@lru_cache(maxsize=1 << 14)
def plain(text: str) -> str:
    """Without case and accents."""
    return re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))


def words_in(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", plain(text))
