"""Writing the report's files.

index.html holds the overview. Each schedule's data is a script of its own, which a page opened from
disk may load where it may not fetch. A schedule never changes, so its file is written once.
"""

from contextlib import suppress
from pathlib import Path

from connectors.files import remove, write_file
from connectors.outputs.report import contents
from connectors.outputs.report.drivers import awards, write_calendars
from connectors.outputs.report.messages import translated
from connectors.outputs.report.notices import notices_of
from connectors.outputs.report.rendering import as_script, render
from connectors.outputs.report.words import Language, language_of
from connectors.store.wording import stored_message
from connectors.warehouse.reader import Warehouse, open_warehouse
from crewsched.compiled.threads import in_parallel

DATA_FORMAT = 5
SCHEDULES_PER_QUERY = 100
MOST_INLINED_BYTES = 3_000_000
"""Up to this size, index.html carries all the data too, and can be sent on alone."""


def index_of(out: Path) -> Path:
    return out / "report" / "index.html"


def write_report(out: Path, chosen: Language | None = None, afresh: bool = False) -> Path:
    language = language_of(out, chosen)
    folder = out / "report" / "data"
    with open_warehouse(out) as warehouse:
        overview = contents.overview(warehouse)
        overview["notices"] = notices_of(warehouse, language)
        files = {
            row["schedule_id"]: folder / f"{row['schedule_id']}.js" for row in overview["schedules"]
        }
        missing = [
            schedule_id
            for schedule_id, file in files.items()
            if afresh or not _is_current(file, language)
        ]

        def write_pages(schedule_ids: list[str]) -> None:
            with warehouse.database.cursor() as cursor:
                pages = contents.details(Warehouse(cursor), schedule_ids)
            for schedule_id, details in pages.items():
                details["unassigned"] = [
                    (trip_id, translated(stored_message(why, wording), language), *part)
                    for trip_id, why, wording, *part in details["unassigned"]
                ]
                write_file(files[schedule_id], _script(schedule_id, details, language))

        starts = range(0, len(missing), SCHEDULES_PER_QUERY)
        in_parallel(write_pages, [missing[at : at + SCHEDULES_PER_QUERY] for at in starts])
        files["rosters"] = folder / "rosters.js"
        write_file(files["rosters"], _script("rosters", contents.roster_rows(warehouse), language))
        drivers, files["drivers"] = awards(warehouse, language), folder / "drivers.js"
        write_file(files["drivers"], _script("drivers", drivers, language))
        write_calendars(warehouse, drivers, out / "report" / "drivers", language)
        overview["has_drivers"] = bool(drivers)

    small = sum(file.stat().st_size for file in files.values()) <= MOST_INLINED_BYTES
    inlined = "".join(file.read_text("utf-8") for file in files.values()) if small else ""
    write_file(index_of(out), render("index.html", language, overview | {"inlined": inlined}))
    for leftover in set(folder.iterdir()) - set(files.values()):
        remove(leftover)
    return index_of(out)


def _heading(language: Language) -> bytes:
    """Begins each data file, so that those of another format or language are written again."""
    return f"/* {DATA_FORMAT} {language} */".encode()


def _is_current(file: Path, language: Language) -> bool:
    with suppress(FileNotFoundError), file.open("rb") as script:
        return script.read(len(_heading(language))) == _heading(language)
    return False


def _script(name: str, data: object, language: Language) -> bytes:
    return _heading(language) + f"report.receive({as_script(name)},{as_script(data)});\n".encode()
