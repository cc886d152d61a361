"""The files that come with a table of duties, in a folder or a zip."""

import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from connectors.inputs import limits
from connectors.inputs.delimited import separator_in, split_rows
from connectors.inputs.encodings import to_utf8
from crewsched import InputError

RUN_EVENTS = "run_events.txt"
CALENDARS = ("calendar.txt", "calendar_dates.txt")
SUPPLEMENTS = {
    table.replace(".", "_supplement."): table
    for table in (*CALENDARS, "trips.txt", "stop_times.txt", "stops.txt", "routes.txt")
}


def duties_file(path: Path) -> Path:
    """A folder stands for its run events, or for the duties of our CSV export."""
    if not path.is_dir():
        return path
    has_csv = (path / "duties.csv").exists() and not (path / RUN_EVENTS).exists()
    return path / ("duties.csv" if has_csv else RUN_EVENTS)


def supplements_beside(path: Path) -> list[Path]:
    file = duties_file(path)
    beside = map(file.with_name, SUPPLEMENTS) if file.name == RUN_EVENTS else ()
    return [other for other in beside if other.is_file()]


def read_supplements(path: Path) -> dict[str, bytes]:
    """Those of TODS, by the table of the feed that each changes."""
    with tables_in(path, list(SUPPLEMENTS)) as members:
        files = supplements_beside(path) if members is None else members
        for file in files:
            what = f"{file.name} has {{}} bytes"
            limits.at_most(limits.TABLE_BYTES, file.stat().st_size, what, "Split it by line.")
        return {SUPPLEMENTS[file.name]: file.read_bytes() for file in files}


def trips_out_of_service(supplement: bytes) -> set[str]:
    """Those to which the supplement of trips gives a type, which a usual trip has not."""
    name = "trips_supplement.txt"
    text = to_utf8(supplement, name).decode()
    separator = separator_in(text.partition("\n")[0])
    headings, *rows = [cells for _, cells in split_rows(text, separator, name)] or [[]]
    records = (dict(zip(map(str.lower, headings), row, strict=False)) for row in rows)
    return {record.get("trip_id", "") for record in records if record.get("tods_trip_type")}


@contextmanager
def tables_in(path: Path, names: Sequence[str]) -> Iterator[list[Path] | None]:
    """Those of these files that a zip has, unpacked. None if it is no zip."""
    if path.is_dir() or path.suffix.lower() != ".zip" or not zipfile.is_zipfile(path):
        yield None
        return
    with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as scratch:
        members = {PurePosixPath(m.filename).name: m for m in reversed(archive.infolist())}
        for name in (found := [name for name in names if name in members]):
            what, size = f"{path.name}: {name} unpacks to {{}} bytes", members[name].file_size
            limits.at_most(limits.TABLE_BYTES, size, what, "Check fewer runs at a time.")
            try:
                Path(scratch, name).write_bytes(archive.read(members[name]))
            except (zipfile.BadZipFile, RuntimeError, NotImplementedError) as error:
                raise InputError(f"Cannot unpack {path.name}: {error}.") from None
        yield [Path(scratch, name) for name in found]
