"""Taking a bus over, and changing to another."""

from typing import Annotated

from pydantic import Field

from crewsched.rules.validation import Checked
from crewsched.rules.values import OF_THE_SCHEDULE, Minutes


class VehicleKeys(Checked):
    relief_points: Annotated[list[str], OF_THE_SCHEDULE] = Field(default_factory=list)
    """Stops by id, or places by name, where crews may change. Empty means all terminals."""
    changeover_minutes: Minutes = 5
    """The least time between leaving one bus and taking another, on top of any travel."""
    changeover_after_travel_minutes: Minutes | None = None
    """In its place, where the crew travels to the other bus."""
    max_changes: Annotated[int, Field(ge=0, le=100)] = 2
    """The most changes of bus in a duty."""
    mid_trip_reliefs: Annotated[bool, OF_THE_SCHEDULE] = False
    """Whether crews may also change where a trip passes one of the listed relief points."""
