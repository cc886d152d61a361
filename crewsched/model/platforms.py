"""Which stops a relief point or a break place stands for.

An id is exact. A name covers every platform of its place: the stops of its station, and those
near enough to be one place with it.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol

from crewsched.model.places import Call, Place
from crewsched.text import MINUTE, fold

ONE_VISIT_S = 5 * MINUTE
"""A trip that is at two of the covered stops within this time makes one visit."""


class _Trip(Protocol):
    @property
    def slot(self) -> tuple[int, int, str, str]: ...
    @property
    def calls(self) -> tuple[Call, ...]: ...


class Platforms:
    def __init__(self, places: Iterable[Place], same_place_metres: float) -> None:
        self._places, self._metres = list(places), same_place_metres
        self._found: dict[str, dict[str, float]] = {}
        self._nearest: dict[tuple[str, ...], dict[str, float]] = {}

    def of(self, name: str) -> dict[str, float]:
        """By id, each with its metres from a stop that is called so. That stop has -1."""
        if name not in self._found:
            self._found[name] = dict(self._find(name))
        return self._found[name]

    def cover(self, names: Sequence[str], stop: str) -> bool:
        """No names cover every stop."""
        return not names or any(stop in self.of(name) for name in names)

    def calls_at(self, names: Sequence[str], trip: _Trip) -> list[Call]:
        """Those at the stops that are called so, and the nearest of each other visit to a place."""
        if not (names and trip.calls):
            return []
        start_s, end_s, origin, destination = trip.slot
        metres, chosen = self._nearness(tuple(names)), set[Call]()
        times_s = [start_s] * (origin in metres) + [end_s] * (destination in metres)
        calls = (call for call in trip.calls if call.place.id in metres)
        for call in sorted(calls, key=lambda call: metres[call.place.id]):
            is_new = all(abs(call.time_s - at_s) > ONE_VISIT_S for at_s in times_s)
            if is_new or metres[call.place.id] < 0:
                chosen.add(call)
            times_s.append(call.time_s)
        return [call for call in trip.calls if call in chosen]

    def _nearness(self, names: tuple[str, ...]) -> dict[str, float]:
        if names not in self._nearest:
            every = (found for name in names for found in self.of(name).items())
            self._nearest[names] = dict(sorted(every, key=lambda found: -found[1]))
        return self._nearest[names]

    def _find(self, name: str) -> Iterator[tuple[str, float]]:
        key = fold(name)
        called = [place for place in self._places if key in place.names]
        if not any(key in (fold(place.id), fold(place.station or "")) for place in called):
            stations = {place.station or place.id for place in called}
            for place in self._places if called else ():
                apart = (place.metres_to(other) for other in called)
                metres = min((found for found in apart if found is not None), default=math.inf)
                if metres <= self._metres or (place.station or place.id) in stations:
                    yield place.id, metres
        yield from ((place.id, -1) for place in called)
