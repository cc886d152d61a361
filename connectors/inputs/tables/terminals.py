"""Terminals that go by name."""

from connectors.inputs.reading import Reading
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import fold


class Terminals:
    """One spelling for each terminal in all the tables of a run: the first that was seen."""

    def __init__(self) -> None:
        self._spellings: dict[str, str] = {}
        self._seen: dict[str, str] = {}

    def canonical(self, name: str, is_guess: bool = False) -> str:
        """Under an encoding that is a guess, what looks like an accent may be another letter."""
        if name not in self._seen:
            key = "".join(name.split()).encode().lower().decode() if is_guess else fold(name)
            self._seen[name] = self._spellings.setdefault(key, " ".join(name.split()))
        return self._seen[name]


def note_dead_ends(readings: list[Reading]) -> None:
    """With no travel times, a misspelt terminal is a place of its own, and costs duties."""
    trips = [trip for reading in readings for day in reading.days for trip in day.timetable.trips]
    dead_ends = {trip.origin for trip in trips} ^ {trip.destination for trip in trips}
    dead_ends -= {
        name for reading in readings for time in reading.travel_times for name in time[:2]
    }
    for reading in (reading for reading in readings if reading.kind == "table"):
        places = {place.id for day in reading.days for place in day.timetable.places}
        if in_source := sorted(dead_ends & places):
            message = Message(
                "Trips only begin, or only end, at {stops}. Check the spelling, or give "
                "--travel-times.",
                stops=some(map(repr, in_source)),
            )
            reading.warn("dead_end", message)
