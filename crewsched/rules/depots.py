"""Where buses are kept, and where their crews sign on."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from pydantic import Field

from crewsched.rules.validation import Checked
from crewsched.text import fold

MOST_DEPOTS = 50


class DepotRules(Checked):
    """Every bus pulls out of its depot and pulls in to it, and its crews sign on and off there."""

    name: Annotated[str, Field(min_length=1, max_length=60)]
    """As results and travel times call it. A stop of that name is the depot."""
    place: str | None = None
    """The stop at which it lies, by id or name."""
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """In place of a stop, with its longitude."""
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    """With neither, give travel times to and from it."""
    lines: list[str] = Field(default_factory=list)
    """The lines that it may serve. Empty means all."""
    buses: Annotated[int, Field(ge=1, le=10**6)] | None = None
    """The most buses that it holds."""

    def serves(self, line: str) -> bool:
        return not self.lines or line in self.lines


class DutyKeys(Checked):
    sign_on_at_reliefs: bool = False
    """With a depot: a crew that begins with a relief signs on there, and travels back to finish."""


def contradictions(depots: Sequence[DepotRules]) -> Iterator[str]:
    names = [fold(depot.name) for depot in depots]
    for depot in depots:
        if names.count(fold(depot.name)) > 1:
            yield f"Two depots are called {depot.name!r}. Rename one."
        if (depot.latitude is None) != (depot.longitude is None):
            yield f"depot {depot.name!r} needs both latitude and longitude, or neither."
        if depot.place and depot.latitude is not None:
            yield f"depot {depot.name!r} has both a place and a latitude. Keep one."
