"""How much input is too much. Each limit is several times what the largest cities need."""

from crewsched import InputError

FEED_BYTES = 2_000_000_000
"""Of a download, and of the GTFS tables that we read once unpacked."""
FEED_ROWS = 50_000_000
TABLE_BYTES = 200_000_000
TABLE_ROWS = 1_000_000
TABLE_CELLS = 50_000_000
FREQUENCY_TRIPS = 1_000_000
LINE_TRIPS = 20_000
POOL_TRIPS = 100_000

PACKING_RATIO = 200
"""Timetables pack about 5 to 50 times. A large file that packs far better holds no timetable."""
SUSPECT_BYTES = 20_000_000


def at_most(limit: int, found: int, what: str, mend: str) -> None:
    """`what` is a sentence's start, with `{}` for the amount found."""
    if found > limit:
        before, _, after = what.rpartition("{}")
        raise InputError(f"{before}{found:,}{after}, and the limit is {limit:,}. {mend}")


def check_packing(name: str, packed: int, unpacked: int) -> None:
    if unpacked > max(SUSPECT_BYTES, PACKING_RATIO * packed):
        raise InputError(
            f"{name} would unpack from {packed:,} to {unpacked:,} bytes, and the limit is "
            f"{PACKING_RATIO} times its packed size. Check that it is the right file."
        )
