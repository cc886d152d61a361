"""The kinds of value that keys take, and the ways in which two keys can contradict each other."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field

from crewsched.text import seconds_of

Minutes = Annotated[int, Field(ge=0, le=48 * 60)]
SomeMinutes = Annotated[int, Field(gt=0, le=48 * 60)]
Premium = Annotated[float, Field(ge=0, le=10)]
Share = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=0, le=10**6)]
Amount = Annotated[float, Field(ge=0, le=10**9)]
ServiceTime = Annotated[str, Field(pattern=r"^([0-3]?[0-9]|4[0-7]):[0-5][0-9]$")]
"""A time of the service day, which may pass 24:00."""
TimeOfDay = Annotated[str, Field(pattern=r"^([01]?[0-9]|2[0-3]):[0-5][0-9]$")]

OF_THE_SCHEDULE = "holds for the whole schedule"
"""Annotates a key that no type of duty may change."""

Values = Mapping[str, Any]
"""The keys that are set, by their full names, such as `duty.max_spread_minutes`."""


def in_order(values: Values, low: str, high: str) -> Iterator[str]:
    if low in values and high in values and _size(values[low]) > _size(values[high]):
        yield f"{low} ({values[low]}) is above {high} ({values[high]}). Change one of them."


def needs(values: Values, key: str, needed: str) -> Iterator[str]:
    if values.get(key) and not values.get(needed):
        yield f"{key} has no effect without {needed}. Set both or neither."


def leaves_room(values: Values, limit: str, *parts: str) -> Iterator[str]:
    taken = sum(values[key] for key in parts)
    if limit in values and values[limit] <= taken:
        yield (
            f"{limit} ({values[limit]}) leaves no time for a trip after {' + '.join(parts)} "
            f"({taken}). Raise it, or shorten those."
        )


def _size(value: float | str) -> float:
    return seconds_of(value) if isinstance(value, str) else value
