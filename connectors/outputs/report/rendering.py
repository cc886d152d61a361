"""From a template in `assets/` to a page that needs no other file."""

import datetime as dt
import json
from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from connectors.inputs.days import plain_day_type
from connectors.outputs.report.messages import translated
from connectors.outputs.report.words import Language, words_in
from connectors.outputs.wage_units import HOURS
from connectors.store.wording import stored_message

ASSETS = Path(__file__).with_name("assets")


class Json(NamedTuple):
    """A value that is encoded already."""

    text: str


def render(template: str, language: Language, values: Mapping[str, Any], *folders: Path) -> bytes:
    """`folders` have further templates and assets."""
    page = _environment(language, *folders).get_template(template)
    words = words_in(language)
    return page.render(values, language=language, words=words, as_script=as_script).encode()


def load_templates(language: Language) -> None:
    """Compile them ahead of need, while there is nothing else to do."""
    environment = _environment(language)
    for name in environment.list_templates(["html"]):
        environment.get_template(name)


def as_script(data: Any) -> str:
    """JSON in which no text can end the script element that holds it."""
    if isinstance(data, dict) and any(isinstance(value, Json) for value in data.values()):
        members = (f"{as_script(key)}:{as_script(value)}" for key, value in data.items())
        return "{" + ",".join(members) + "}"
    compact = partial(json.dumps, separators=(",", ":"), default=str)
    return (data.text if isinstance(data, Json) else compact(data)).replace("<", "\\u003c")


@cache
def _environment(language: Language, *folders: Path) -> Environment:
    marks = str.maketrans(",.", ".," if language == "pt-BR" else ",.")

    def number(value: float | None, decimals: int = 0) -> str:
        return "" if value is None else f"{value:,.{decimals}f}".translate(marks)

    def hours(minutes: float) -> str:
        return f"{number(round(minutes) // 60)}:{round(minutes) % 60:02}"

    def date(value: dt.date) -> str:
        return f"{value:%d/%m/%Y}" if language == "pt-BR" else f"{value:%Y-%m-%d}"

    def wages(amount: float, unit: str | None) -> str:
        if unit is None:
            return ""
        return (
            f"{number(amount, 1)} {unit}" if unit == HOURS else f"{unit} {number(amount)}".strip()
        )

    def said(text: str, wording: str | None = None) -> str:
        return translated(stored_message(text, wording), language)

    environment = Environment(
        loader=FileSystemLoader([ASSETS, *folders]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "hours": hours, "date": date, "wages": wages}
    environment.filters["plain_day_type"] = plain_day_type
    environment.filters["said"] = said
    return environment
