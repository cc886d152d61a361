"""Writing the report's files.

index.html holds the overview. Each schedule's data is a script of its own, which a page opened from
disk may load where it may not fetch. A schedule never changes, so its file is written once.
"""

import datetime as dt
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from connectors.files import remove, write_file
from connectors.outputs.report import contents
from connectors.outputs.report.words import Language, words_in
from connectors.warehouse.reader import open_warehouse

ASSETS = Path(__file__).with_name("assets")
DATA_FORMAT = b"/* 2 */"
"""Begins each data file, so that those of an earlier release are written again."""
MOST_INLINED_BYTES = 3_000_000
"""Up to this size, index.html carries all the data too, and can be sent on alone."""


def index_of(out: Path) -> Path:
    return out / "report" / "index.html"


def write_report(out: Path, language: Language = "en", afresh: bool = False) -> Path:
    folder = out / "report" / "data"
    with open_warehouse(out) as warehouse:
        overview = contents.overview(warehouse)
        files = {
            row["schedule_id"]: folder / f"{row['schedule_id']}.js" for row in overview["schedules"]
        }
        missing = [own for own, file in files.items() if afresh or not _is_current(file)]
        for schedule_id, details in contents.details(warehouse, missing):
            write_file(files[schedule_id], _script(schedule_id, details))
        files["rosters"] = folder / "rosters.js"
        write_file(files["rosters"], _script("rosters", contents.roster_rows(warehouse)))

    small = sum(file.stat().st_size for file in files.values()) <= MOST_INLINED_BYTES
    inlined = "".join(file.read_text() for file in files.values()) if small else ""
    page = (
        _environment(language)
        .get_template("index.html")
        .render(
            overview,
            language=language,
            words=words_in(language),
            inlined=inlined,
            as_script=_as_script,
        )
    )
    write_file(index_of(out), page.encode())
    for leftover in set(folder.iterdir()) - set(files.values()):
        remove(leftover)
    return index_of(out)


def _is_current(file: Path) -> bool:
    with suppress(FileNotFoundError), file.open("rb") as script:
        return script.read(len(DATA_FORMAT)) == DATA_FORMAT
    return False


def _script(name: str, data: object) -> bytes:
    return DATA_FORMAT + f"report.receive({_as_script(name)},{_as_script(data)});\n".encode()


def _as_script(data: Any) -> str:
    """JSON in which no text can end the script element that holds it."""
    return json.dumps(data, separators=(",", ":"), default=str).replace("<", "\\u003c")


def _environment(language: Language) -> Environment:
    marks = str.maketrans(",.", ".," if language == "pt-BR" else ",.")

    def number(value: float | None, decimals: int = 0) -> str:
        return "" if value is None else f"{value:,.{decimals}f}".translate(marks)

    def hours(minutes: float) -> str:
        return f"{number(round(minutes) // 60)}:{round(minutes) % 60:02}"

    def date(value: dt.date) -> str:
        return f"{value:%d/%m/%Y}" if language == "pt-BR" else f"{value:%Y-%m-%d}"

    environment = Environment(
        loader=FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "hours": hours, "date": date}
    return environment
