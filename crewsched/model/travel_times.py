"""Travel times that a user gives."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Literal, NamedTuple

from crewsched.text import DAY

Mode = Literal["bus", "crew"]


class TravelTime(NamedTuple):
    """It holds for the way back too, unless that has its own."""

    origin: str
    destination: str
    seconds: int
    mode: Literal["bus", "crew", ""] = ""
    """For an empty bus, for a crew without one, or blank for both."""
    from_s: int = 0
    """From this time of day, until another takes over. The earliest holds before its time too."""
    km: float = 0.0
    """Its length for a bus, or 0 if that is not known."""


class GivenTimes:
    def __init__(self, given: Iterable[TravelTime]) -> None:
        self._by_way: dict[tuple[str, str, str], list[TravelTime]] = defaultdict(list)
        for time in sorted(given, key=lambda time: time.from_s):
            self._by_way[time.origin, time.destination, time.mode].append(time)
        later = (time for times in self._by_way.values() for time in times[1:])
        self._changes_s = sorted({time.from_s for time in later})

    def __iter__(self) -> Iterator[TravelTime]:
        return chain.from_iterable(self._by_way.values())

    def period_s(self, at_s: int) -> int:
        """One time that stands for all those at which every travel time is as it is at this one."""
        changes = bisect_right(self._changes_s, at_s)
        return self._changes_s[changes - 1] if changes else -DAY

    def find(self, origin: str, destination: str, mode: Mode, at_s: int) -> TravelTime | None:
        for way in ((origin, destination), (destination, origin)) if self._by_way else ():
            if times := self._by_way.get((*way, mode)) or self._by_way.get((*way, "")):
                return times[max(0, bisect_right(times, at_s, key=lambda time: time.from_s) - 1)]
        return None

    def seconds(self, origin: str, destination: str, mode: Mode, at_s: int) -> int | None:
        found = self.find(origin, destination, mode, at_s)
        return None if found is None else found.seconds
