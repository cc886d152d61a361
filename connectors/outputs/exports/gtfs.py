"""The source's own feed, in which only the block_id of trips.txt is ours."""

import csv
import datetime as dt
import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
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
from crewsched.text import count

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
    write_package(files, to)
    planned = {row["trip_id"] for one in schedules for row in one.blocks}
    caveats = (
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
    text = to_utf8(trips, "trips.txt").decode()
    separator = separator_in(text.lstrip().partition("\n")[0])
    headings, *rows = (cells for _, cells in split_rows(text, separator, "trips.txt") if any(cells))
    names = [heading.lower() for heading in headings]
    names += ["block_id"] * ("block_id" not in names)
    trip, block = names.index("trip_id"), names.index("block_id")
    writer = csv.writer(written := io.StringIO(), lineterminator="\n")
    writer.writerow(names)
    for row in rows:
        if any(row[len(headings) :]):
            raise InputError("trips.txt has more values than headings. Quote names with a comma.")
        cells = (row + [""] * len(names))[: len(names)]
        cells[block] = blocks.get(cells[trip], cells[block])
        writer.writerow(cells)
    return written.getvalue().encode()
