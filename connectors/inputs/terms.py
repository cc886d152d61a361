"""Our own names for days and modes, as parts of messages."""

import datetime as dt

from crewsched.messages import Message

_WEEKDAYS = (
    *(Message("Monday"), Message("Tuesday"), Message("Wednesday"), Message("Thursday")),
    *(Message("Friday"), Message("Saturday"), Message("Sunday")),
)
_DAY_TYPES = (
    *(Message("weekday"), Message("monday"), Message("tuesday"), Message("wednesday")),
    *(Message("thursday"), Message("friday"), Message("saturday"), Message("sunday")),
)
_MODES = (
    *(Message("bus"), Message("tram"), Message("subway")),
    *(Message("rail"), Message("ferry"), Message("cable")),
)


def weekday_term(date: dt.date) -> Message:
    return _WEEKDAYS[date.weekday()]


def day_type_term(name: str) -> str:
    """A name that the user gave stays plain text."""
    return next((term for term in _DAY_TYPES if term == name), name)


def mode_term(name: str) -> Message:
    """A mode that has no name goes by its number."""
    return next((term for term in _MODES if term == name), Message("{route_type}", route_type=name))
