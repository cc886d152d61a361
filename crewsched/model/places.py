"""Stops, and the names by which users call them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from crewsched.text import fold

EARTH_RADIUS_METRES = 6_371_000

Value = TypeVar("Value")


@dataclass(frozen=True, slots=True)
class Place:
    """A stop where trips begin or end. Stops of one `station` count as one place."""

    id: str
    name: str = ""
    latitude: float | None = None
    longitude: float | None = None
    station: str | None = None

    @property
    def names(self) -> list[str]:
        """What a user may call it, folded for comparing: its id, its station or its name."""
        return [fold(name) for name in (self.id, self.station, self.name) if name]

    def is_among(self, names: Iterable[str]) -> bool:
        return not set(self.names).isdisjoint(map(fold, names))

    def look_up(self, by_name: Mapping[str, Value], default: Value) -> Value:
        """Its value in a user's table of places."""
        if not by_name:
            return default
        folded = {fold(name): value for name, value in by_name.items()}
        return next((folded[name] for name in self.names if name in folded), default)

    def metres_to(self, other: "Place") -> float | None:
        """The great-circle distance, or None unless both places have coordinates."""
        if self.latitude is None or self.longitude is None:
            return None
        if other.latitude is None or other.longitude is None:
            return None
        here, there = math.radians(self.latitude), math.radians(other.latitude)
        across = math.radians(other.longitude - self.longitude)
        haversine = (
            math.sin((there - here) / 2) ** 2
            + math.cos(here) * math.cos(there) * math.sin(across / 2) ** 2
        )
        return 2 * EARTH_RADIUS_METRES * math.asin(min(1.0, math.sqrt(haversine)))


class Call(NamedTuple):
    """A stop that a trip passes."""

    place: Place
    time_s: int
