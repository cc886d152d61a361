"""The report's words in each language."""

import tomllib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args

from connectors.files import write_file

Language = Literal["en", "pt-BR"]


def language_of(out: Path, chosen: Language | None = None) -> Language:
    """A folder remembers the language that was last chosen for its report."""
    file = out / "language.txt"
    if chosen:
        write_file(file, chosen.encode())
    with suppress(OSError, UnicodeError):
        languages: dict[str, Language] = {language: language for language in get_args(Language)}
        return languages.get(file.read_text("utf-8").strip(), "en")
    return "en"


@cache
def words_in(language: Language) -> dict[str, Any]:
    return tomllib.loads(
        (Path(__file__).with_name("languages") / f"{language}.toml").read_text("utf-8")
    )
