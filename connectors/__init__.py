"""The outside world: timetables in, results out."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from connectors.inputs.sources import read_timetable

__all__ = ["read_timetable"]


def __getattr__(name: str) -> object:
    """A solver's process reads no source, and starts sooner without the readers."""
    if name != "read_timetable":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from connectors.inputs.sources import read_timetable

    return read_timetable
