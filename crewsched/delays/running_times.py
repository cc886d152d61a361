"""How long trips really take."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from crewsched.errors import InputError
from crewsched.model.timetable import Timetable

FEWEST_OBSERVATIONS = 5
"""A trip that has fewer takes its line's."""


class Observation(NamedTuple):
    """One run of a trip. It names the trip, or its line and the time that was planned."""

    seconds: int
    trip_id: str = ""
    line: str = ""
    planned_s: int = 0


@dataclass(frozen=True)
class RunningTimes:
    """`spread` is the standard deviation, as a share of the planned time, of a lognormal whose
    mean is that time. It holds for the lines that have no observations."""

    spread: float = 0.1
    observed: Sequence[Observation] = ()

    def __post_init__(self) -> None:
        if not 0 <= self.spread <= 1:
            raise InputError(f"The spread is {self.spread:.0%}, but it should be from 0% to 100%.")

    def draw(self, timetable: Timetable, days: int, rng: Generator) -> NDArray[np.float64]:
        """Per trip and day, its running time over the planned one. Trips are independent."""
        sigma = np.sqrt(np.log1p(self.spread**2))
        ratios = rng.lognormal(-(sigma**2) / 2, sigma, (len(timetable.trips), days))
        for position, seen in enumerate(self.seen(timetable)):
            if seen:
                ratios[position] = rng.choice(seen, days)
        return ratios

    def seen(self, timetable: Timetable) -> list[list[float]]:
        """Per trip, the observed ratios that stand for it."""
        trips = {trip.id: trip for trip in timetable.trips}
        of_trip, of_line = defaultdict(list), defaultdict(list)
        for observation in self.observed:
            if (trip := trips.get(observation.trip_id)) and observation.line in ("", trip.line):
                ratio = observation.seconds / (observation.planned_s or trip.duration_s)
                of_trip[trip.id].append(ratio)
                of_line[trip.line].append(ratio)
            elif observation.planned_s:
                of_line[observation.line].append(observation.seconds / observation.planned_s)
        enough = {
            trip_id: seen for trip_id, seen in of_trip.items() if len(seen) >= FEWEST_OBSERVATIONS
        }
        return [enough.get(trip.id, of_line[trip.line]) for trip in timetable.trips]
