"""Messages, put into the report's language by their codes."""

import tomllib
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any

from connectors.outputs.report.words import Language
from crewsched.messages import Message

DECIMAL_COMMA = str.maketrans(",.", ".,")


def translated(text: str, language: Language) -> str:
    """Users' own text stays as it is, and so does a message that the catalogue lacks."""
    if language == "en" or not isinstance(text, Message):
        return text
    return _Wording(language).format(
        catalogue(language).get(text.code, text.code), **text.arguments
    )


@cache
def catalogue(language: Language) -> dict[str, str]:
    path = Path(__file__).with_name("languages") / f"{language}.messages.toml"
    return tomllib.loads(path.read_text("utf-8"))


class _Wording(Formatter):
    def __init__(self, language: Language) -> None:
        self._language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, list | tuple):
            return ", ".join(translated(item, self._language) for item in value)
        if isinstance(value, str):
            return translated(value, self._language)
        return format(value, format_spec).translate(DECIMAL_COMMA)
