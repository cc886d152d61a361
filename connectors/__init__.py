"""The outside world: timetables in, results out."""

from connectors.sources import read_timetable

__all__ = ["read_timetable"]
