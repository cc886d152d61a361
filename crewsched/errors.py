"""The two ways a run can go wrong: the user's input, or our own work."""

from collections.abc import Iterable
from difflib import get_close_matches

from crewsched.messages import Message


class InputError(ValueError):
    """Input or options that cannot be used. The message names the cause and the mend."""


class IllegalScheduleError(RuntimeError):
    """The checker rejected a schedule that the search produced. This is always our fault."""


def suggest(unknown: str, known: Iterable[str], most: int = 12) -> Message:
    """A sentence offering the nearest known name, or else the first few."""
    names = list(known)
    if nearest := get_close_matches(unknown, names, n=1, cutoff=0.75):
        return Message("Did you mean {name!r}?", name=nearest[0])
    if len(names) > most and (nearest := get_close_matches(unknown, names, n=5, cutoff=0.5)):
        return Message("The nearest are: {names}.", names=nearest)
    return Message("Choose from: {names}.", names=some(names, most))


def some(names: Iterable[str], most: int = 5) -> Message:
    """A list cut short enough for a message."""
    listed = list(names)
    if len(listed) > most:
        return Message("{names} and {more:,} more", names=listed[:most], more=len(listed) - most)
    return Message("{names}", names=listed)
