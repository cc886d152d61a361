"""Finding a feed's tables in a zip or a folder. Nothing is ever unpacked to disk."""

import zipfile
import zlib
from contextlib import AbstractContextManager
from pathlib import Path, PurePosixPath

from connectors.inputs import limits
from connectors.inputs.tables.sheets import XML_MEND
from crewsched import InputError
from crewsched.errors import some

TABLES = (
    "agency.txt",
    "calendar.txt",
    "calendar_dates.txt",
    "frequencies.txt",
    "routes.txt",
    "shapes.txt",
    "stop_times.txt",
    "stops.txt",
    "transfers.txt",
    "trips.txt",
)
DEEPEST_FOLDER = 3
TABLE_ENDINGS = (".zip", ".csv", ".xlsx", ".xls", ".ods")


class FeedFiles(AbstractContextManager["FeedFiles"]):
    def __init__(self, path: Path, name: str) -> None:
        self.name, self._path = name, path
        try:
            self._archive = None if path.is_dir() else zipfile.ZipFile(path)
        except (zipfile.BadZipFile, NotImplementedError):
            raise InputError(f"{name} is cut short or is not a zip file. Fetch it again.") from None
        self._members = self._find_tables(
            self._archive.namelist() if self._archive else self._walk()
        )
        unpacked = sum(self._size(member) for member in self._members.values())
        limits.at_most(limits.FEED_BYTES, unpacked, f"{name} has {{}} bytes of tables", "Split it.")

    def __exit__(self, *_: object) -> None:
        if self._archive:
            self._archive.close()

    @property
    def tables(self) -> list[str]:
        return sorted(self._members)

    def member(self, table: str) -> str:
        return self._members[table]

    def read(self, table: str) -> bytes | None:
        """A table's bytes, or None if the feed has no such file."""
        if table not in self._members:
            return None
        try:
            if not self._archive:
                return (self._path / self._members[table]).read_bytes()
            entry = self._archive.getinfo(self._members[table])
            with self._archive.open(entry) as file:
                return file.read(entry.file_size + 1)  # never more than the size that was checked
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError) as error:
            raise InputError(
                f"Cannot read {table} in {self.name}: {error}. Fetch it again."
            ) from None

    def _walk(self) -> list[str]:
        paths = (
            path
            for depth in range(DEEPEST_FOLDER + 1)
            for path in self._path.glob("*/" * depth + "*")
        )
        return [path.relative_to(self._path).as_posix() for path in paths if path.is_file()]

    def _find_tables(self, members: list[str]) -> dict[str, str]:
        folders: dict[str, dict[str, str]] = {}
        for member in members:
            path = PurePosixPath(member.replace("\\", "/"))
            if path.name.lower() in TABLES and "__MACOSX" not in path.parts:
                tables = folders.setdefault(str(path.parent), {})
                if path.name.lower() in tables:
                    raise InputError(f"{self.name} holds {member} twice. Keep one.")
                tables[path.name.lower()] = member
        feeds = sorted(folder for folder, tables in folders.items() if "trips.txt" in tables)
        if len(feeds) > 1:
            names = some("the top folder" if folder == "." else folder for folder in feeds)
            raise InputError(f"{self.name} holds {len(feeds)} feeds: {names}. Give one at a time.")
        if not feeds:
            inner = [member for member in members if member.lower().endswith(TABLE_ENDINGS)]
            has_xml = any(member.lower().endswith(".xml") for member in members)
            mend = f"It holds XML, which is not read. {XML_MEND}" if has_xml else "Check the file."
            mend = f"Give the files in it themselves: {some(inner)}." if inner else mend
            raise InputError(f"{self.name} has no trips.txt, so it is not a GTFS feed. {mend}")
        return folders[feeds[0]]

    def _size(self, member: str) -> int:
        if not self._archive:
            return (self._path / member).stat().st_size
        entry = self._archive.getinfo(member)
        limits.check_packing(f"{member} in {self.name}", entry.compress_size, entry.file_size)
        return entry.file_size
