"""What duties are called."""

from collections.abc import Iterator
from itertools import count
from typing import Annotated

from pydantic import Field

from crewsched.rules.validation import Checked

Number = Annotated[int, Field(ge=1, le=10**6)]


class NumberingRules(Checked):
    """Duties are numbered in order of their first trips. A type of duty may have its own series."""

    first: Number | None = None
    """The first number. Unset, the duties are D01, D02 and so on."""
    first_on: dict[str, Number] = Field(default_factory=dict)
    """In its place on some day types: { saturday = 601, sunday = 701 }."""


def names_from(first: int | None, duties: int) -> Iterator[str]:
    """The ids of a series, in a schedule of so many duties."""
    width = max(2, len(str(duties)))
    return map(str, count(first)) if first else (f"D{number:0{width}}" for number in count(1))
