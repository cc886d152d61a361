"""Getting from place to place."""

import math
from typing import Annotated

from pydantic import Field

from crewsched.model.places import Place
from crewsched.model.timetable import Timetable, Trip
from crewsched.model.travel_times import Mode
from crewsched.rules.validation import Checked
from crewsched.rules.values import Minutes
from crewsched.text import MINUTE


class TravelRules(Checked):
    """How a crew gets from the end of one trip to the start of the next."""

    deadheads: bool = True
    """Whether a crew may drive empty between places."""
    same_place_metres: Annotated[float, Field(ge=0)] = 400
    """Stops this close, or of one parent station, are one place."""
    speed_kmh: Annotated[float, Field(ge=1, le=300)] = 20
    """The speed of a deadhead."""
    detour: Annotated[float, Field(ge=1, le=10)] = 1.3
    """Road distance over great-circle distance."""
    garage_minutes: dict[str, Minutes] = Field(default_factory=dict)
    """By terminal: { Centro = 15 }. It lengthens signing, or with a depot is the way there."""
    crew_travel: bool = False
    """With blocks, whether a crew may travel from where it leaves one bus to where it takes one."""
    crew_speed_kmh: Annotated[float, Field(ge=1, le=300)] | None = None
    """The speed of that travel. Unset, it is that of a deadhead."""
    crew_travels_first: bool = True
    """Whether it travels before its pause, rather than after."""
    relief_cars: Annotated[int, Field(ge=0, le=10**6)] | None = None
    """The most crews of a schedule that travel by car at once. Unset, there are enough cars."""
    max_walk_minutes: Minutes = 5
    """A crew walks a way that takes no longer than this, and needs no car for it."""

    def estimate_s(self, here: Place, there: Place, mode: Mode) -> int | None:
        """From the map. 0 within one place, and None without coordinates."""
        if (here.station or here.id) == (there.station or there.id):
            return 0
        metres = here.metres_to(there)
        if metres is None:
            return None
        if metres <= self.same_place_metres:
            return 0
        speed_kmh = (mode == "crew" and self.crew_speed_kmh) or self.speed_kmh
        return MINUTE * math.ceil(metres * self.detour / (speed_kmh * 1000 / 60))

    # These two answer for the released methods of a timetable, which know no depot.

    def deadhead_s(self, timetable: Timetable, origin: str, destination: str) -> int | None:
        seconds = self._driving_s(timetable, origin, destination, 0)
        return seconds if self.deadheads or seconds == 0 else None

    def after_trip(
        self, timetable: Timetable, trip: Trip, next_in_block: Trip | None
    ) -> tuple[str, int]:
        if next_in_block is None:
            return trip.destination, 0
        gap_s = max(0, next_in_block.start_s - trip.end_s)
        driving_s = self._driving_s(timetable, trip.destination, next_in_block.origin, trip.end_s)
        return next_in_block.origin, gap_s if driving_s is None else min(gap_s, driving_s)

    def _driving_s(self, timetable: Timetable, origin: str, to: str, at_s: int) -> int | None:
        given = 0 if origin == to else timetable.given.seconds(origin, to, "bus", at_s)
        places = timetable.place(origin), timetable.place(to)
        return self.estimate_s(*places, "bus") if given is None else given
