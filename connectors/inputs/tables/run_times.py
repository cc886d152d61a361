"""A table of run times, which gives the end of each departure."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence

from connectors.inputs.reading import Reading
from connectors.inputs.tables.headers import Layout, Table
from connectors.inputs.tables.travel_times import timed_rows
from crewsched.text import fold

RUN_TIMES = Layout(
    needs=(("origin",), ("destination",), ("duration",)),
    optional=("line", "from_time"),
    example="Run times look like this:\n  line,origin,destination,minutes\n  12,Centro,Bairro,32",
)


class RunTimes:
    """Where the table has lines, a row with none is the time of a deadhead."""

    def __init__(self, tables: Sequence[Table], reading: Reading) -> None:
        self._times: dict[tuple[str, ...], list[tuple[int, int]]] = defaultdict(list)
        for table in tables:
            reading.columns.append((table.sheet.where, table.taken))
            for line, time in timed_rows(table, reading):
                if line or "line" not in table.columns:
                    self._times[line, fold(time.origin), fold(time.destination)].append(
                        (time.from_s, time.seconds)
                    )
                else:
                    reading.travel_times.append(time)

    def seconds(self, line: str, origin: str, destination: str, start_s: int) -> int | None:
        way = fold(origin), fold(destination)
        times = sorted(self._times.get((line, *way)) or self._times.get(("", *way), []))
        at = bisect_right(times, start_s, key=lambda band: band[0])
        return times[max(0, at - 1)][1] if times else None
