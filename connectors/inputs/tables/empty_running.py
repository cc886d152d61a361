"""What a bus plan's rows of empty running tell: travel times, and where its depot is."""

from collections import defaultdict
from collections.abc import Sequence

from connectors.inputs.reading import Reading
from connectors.inputs.tables.rows import TripRow
from crewsched import TravelTime
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import fold


def learn_from_empty_running(rows: Sequence[TripRow], reading: Reading) -> None:
    """Of several times for one way, the shortest, so that all the plan's own runs still fit."""
    least: dict[tuple[str, str], int] = {}
    for row in (row for row in rows if row.is_empty):
        way, seconds = (row.cells["origin"], row.cells["destination"]), row.end_s - row.start_s
        least[way] = min(seconds, least.get(way, seconds))
    if not least:
        return
    reading.travel_times += (TravelTime(*way, seconds) for way, seconds in least.items())
    blocks = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.start_s):
        if block := row.cells.get("block_id"):
            blocks[block, row.cells["day_type"], row.cells.get("date")].append(row)
    homes = {
        fold(block[0].cells["origin"]): block[0].cells["origin"]
        for block in blocks.values()
        if block[0].is_empty
    }
    all_pull = all(block[0].is_empty and block[-1].is_empty for block in blocks.values())
    reading.depots += homes.values() if all_pull else ()
    ways = some(
        Message("{origin} to {destination}", origin=origin, destination=destination)
        for origin, destination in least
    )
    message = Message("Took travel times from the rows of empty running: {ways}.", ways=ways)
    reading.inform("empty_running", message)
