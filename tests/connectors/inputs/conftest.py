import pytest

from connectors.inputs.reading import ReadOptions
from connectors.inputs.sources import choose_days, locate, read_sources
from crewsched.text import clock


class Found:
    """What was read, in a form that is easy to compare."""

    def __init__(self, readings, options):
        self.days = choose_days([day for reading in readings for day in reading.days], options)
        self.rejected = {trip: why for reading in readings for trip, why in reading.rejected}
        self.notes = {note.code: note.message for reading in readings for note in reading.notes}
        self.trips = [
            f"{trip.id} {clock(trip.start_s)} {clock(trip.end_s)} {trip.origin} {trip.destination}"
            for day in self.days
            for trip in day.timetable.trips
        ]
        self.counts = {(day.line, day.day_type): len(day.timetable.trips) for day in self.days}


@pytest.fixture
def read(tmp_path):
    def read(*paths, **options):
        parsed = ReadOptions.parse(options, "test")
        return Found(read_sources([locate(str(path), tmp_path) for path in paths], parsed), parsed)

    return read


@pytest.fixture
def table(tmp_path, read):
    def table(content, **options):
        path = tmp_path / "t.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path, **options)

    return table
