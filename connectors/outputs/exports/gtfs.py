"""The source's own feed, in which only the blocks and the times of moved trips are ours."""

import csv
import datetime as dt
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from pathlib import Path, PurePosixPath

from connectors.inputs import limits
from connectors.inputs.delimited import separator_in, split_rows
from connectors.inputs.encodings import to_utf8
from connectors.inputs.gtfs.files import FeedFiles
from connectors.outputs.exports.block_ids import block_ids
from connectors.outputs.exports.packing import write_package
from connectors.outputs.exports.selection import Exported
from connectors.outputs.exports.source_feed import SourceFeed
from connectors.store.folder import Store
from crewsched import InputError
from crewsched.text import clock, count, seconds_of

MOST_DAYS_CHECKED = 3 * 366


def export_gtfs(schedules: Sequence[Exported], to: Path, store: Store) -> list[str]:
    sources = {(one.kpis["source_kind"], one.kpis["source_hash"]) for one in schedules}
    if any(kind != "gtfs" for kind, _ in sources):
        raise InputError("A table has no feed to put the blocks in. Export it with --format tods.")
    if len(sources) != 1:
        raise InputError("The schedules are of several feeds. Export each one's with --line.")
    feed = SourceFeed(schedules[0], store)
    blocks = _blocks_by_trip(schedules, feed)
    files = dict(_files_of(feed.path))
    files["trips.txt"] = _with_blocks(files["trips.txt"], blocks)
    if shifts := _shifts_by_trip(schedules):
        files["stop_times.txt"] = _with_shifts(files["stop_times.txt"], shifts)
    write_package(files, to)
    planned = {row["trip_id"] for one in schedules for row in one.blocks}
    caveats = (
        (len(shifts.keys() & feed.trips.keys()), "Moved in stop_times.txt: {}."),
        (
            len(shifts.keys() - feed.trips.keys()),
            "Made from frequencies.txt, and so not moved: {}.",
        ),
        (len(planned - feed.trips.keys()), "Made from frequencies.txt, and so with no block: {}."),
        (sum(not block for block in blocks.values()), "With no block that holds every day: {}."),
        (len(feed.trips.keys() - blocks.keys()), "Not planned, and left as they were: {}."),
    )
    said = [words.format(count(trips, "trip")) for trips, words in caveats if trips]
    if feed.path.is_dir():
        said.append("Of a feed in a folder, only the tables that we read are kept. Run its zip.")
    return [f"Wrote {to}", *said]


def _blocks_by_trip(schedules: Sequence[Exported], feed: SourceFeed) -> dict[str, str]:
    """GTFS gives a trip one block for all its days. Where ours differ, it has none."""
    ids, blocks, spans = block_ids(schedules), dict[str, str](), dict[str, tuple[int, int]]()
    for schedule in schedules:
        blocks |= {
            row["trip_id"]: "" for row in schedule.unassigned if row["trip_id"] not in blocks
        }
        for row in (row for row in schedule.blocks if row["trip_id"] in feed.trips):
            name, holds = ids[schedule.kpis["schedule_id"], row["block_id"]]
            is_own = schedule.kpis["blocks"] == "feed"
            is_own &= feed.trips[row["trip_id"]]["block_id"] == row["block_id"]
            blocks[row["trip_id"]] = row["block_id"] if is_own else name * holds
            spans |= {} if is_own else {row["trip_id"]: (row["start_s"], row["end_s"])}
    blocks = {trip_id: block for trip_id, block in blocks.items() if trip_id in feed.trips}
    clashing = set(_clashing(blocks, spans, feed))
    return {trip_id: block * (block not in clashing) for trip_id, block in blocks.items()}


def _shifts_by_trip(schedules: Sequence[Exported]) -> dict[str, int]:
    shifts = {row["trip_id"]: row["shift_s"] for one in schedules for row in one.shifts}
    for schedule in schedules if shifts else ():
        own = {row["trip_id"]: row["shift_s"] for row in schedule.shifts}
        for trip_id in (row["trip_id"] for row in schedule.blocks):
            if own.get(trip_id) != shifts.get(trip_id):
                raise InputError(
                    f"Trip {trip_id} moves on some of its days only, and GTFS gives it one time "
                    "for all. Export one --day-type, or put it in retime.except_trips."
                )
    return shifts


def _clashing(
    blocks: dict[str, str], spans: dict[str, tuple[int, int]], feed: SourceFeed
) -> Iterator[str]:
    """Blocks with two trips at once, on a date that joins services which the plan had apart."""
    first, last = feed.calendar.span(dict.fromkeys(feed.calendar.services, 1)) or (dt.date.min,) * 2
    days = range(min((last - first).days + 1, MOST_DAYS_CHECKED))
    together = {feed.calendar.services_on(first + dt.timedelta(day)) for day in days}
    trips = defaultdict(list)
    for trip_id in filter(blocks.get, spans):
        trips[blocks[trip_id]].append((*spans[trip_id], feed.trips[trip_id]["service_id"]))
    for block, of_block in trips.items():
        at_once = ({a[2], b[2]} for a, b in combinations(sorted(of_block), 2) if b[0] < a[1])
        if any(pair <= services for pair in at_once for services in together):
            yield block


def _files_of(path: Path) -> Iterator[tuple[str, bytes]]:
    """All that lie beside its trips, such as its fares."""
    with FeedFiles(path, path.name) as feed:
        yield from ((table, feed.read(table) or b"") for table in feed.tables)
        folder, read = PurePosixPath(feed.member("trips.txt")).parent, {*feed.tables}
    if path.is_file():
        with zipfile.ZipFile(path) as archive:
            for entry in archive.infolist():
                name = PurePosixPath(entry.filename)
                is_other = name.suffix in (".txt", ".geojson") and name.name.lower() not in read
                if name.parent == folder and is_other and "\\" not in name.name:
                    limits.check_packing(entry.filename, entry.compress_size, entry.file_size)
                    yield name.name, archive.read(entry)


def _with_blocks(trips: bytes, blocks: dict[str, str]) -> bytes:
    def change(row: dict[str, str]) -> None:
        row["block_id"] = blocks.get(row["trip_id"], row["block_id"])

    return _rewritten(trips, "trips.txt", change, "block_id")


def _with_shifts(stop_times: bytes, shifts: dict[str, int]) -> bytes:
    def change(row: dict[str, str]) -> None:
        for name in ("arrival_time", "departure_time") if row["trip_id"] in shifts else ():
            if written := re.fullmatch(r"(\d+:\d\d)(:\d\d)?", row.get(name, "")):
                if (at_s := seconds_of(written[1]) + shifts[row["trip_id"]]) < 0:
                    raise InputError(
                        f"Trip {row['trip_id']} moves to before midnight, which GTFS cannot say. "
                        "Put it in retime.except_trips."
                    )
                row[name] = clock(at_s) + (written[2] or ":00")

    return _rewritten(stop_times, "stop_times.txt", change)


def _rewritten(
    data: bytes, table: str, change: Callable[[dict[str, str]], None], *needed: str
) -> bytes:
    text = to_utf8(data, table).decode()
    separator = separator_in(text.lstrip().partition("\n")[0])
    headings, *rows = (cells for _, cells in split_rows(text, separator, table) if any(cells))
    names = [heading.lower() for heading in headings]
    names += (name for name in needed if name not in names)
    writer = csv.writer(written := io.StringIO(), lineterminator="\n")
    writer.writerow(names)
    for row in rows:
        if any(row[len(headings) :]):
            raise InputError(f"{table} has more values than headings. Quote names with a comma.")
        cells = (row + [""] * len(names))[: len(names)]
        change(named := dict(reversed([*zip(names, cells, strict=True)])))
        writer.writerow(
            named[n] if names.index(n) == at else cells[at] for at, n in enumerate(names)
        )
    return written.getvalue().encode()
