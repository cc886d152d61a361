"""A broken rule, before it is pinned on a duty."""

from collections.abc import Iterator
from typing import NamedTuple

from crewsched.messages import Message
from crewsched.text import MINUTE, minutes


class Finding(NamedTuple):
    rule: str
    size: float
    message: Message
    trip_id: str | None = None
    mend: Message | None = None
    """The change of key that would allow it, such as "Raise duty.max_work_minutes". Where there is
    a `need`, it comes last in a sentence, and so has no capital."""
    need: Message | None = None
    """If more trips could mend it, what they are needed for."""


Findings = Iterator[Finding]


def raising(key: str) -> Message:
    return Message("Raise {key}", key=key)


def lowering(key: str) -> Message:
    return Message("lower {key}", key=key)


def at_most(
    rule: str,
    what: Message,
    seconds: int,
    limit: int | None,
    key: str = "",
    trip_id: str | None = None,
) -> Findings:
    """`limit` is in minutes, as its key has it."""
    if limit is not None and seconds > limit * MINUTE:
        message = Message(
            "{what} is {length}; the most is {most} min.",
            what=what,
            length=minutes(seconds),
            most=limit,
        )
        yield Finding(
            rule, seconds / MINUTE - limit, message, trip_id, raising(key) if key else None
        )


def at_least(
    rule: str,
    what: Message,
    seconds: int,
    least_s: int,
    mend: Message | None = None,
    need: Message | None = None,
    *,
    trip_id: str | None = None,
) -> Findings:
    if seconds < least_s:
        message = Message(
            "{what} is {length}; the least is {least}.",
            what=what,
            length=minutes(seconds),
            least=minutes(least_s),
        )
        yield Finding(rule, (least_s - seconds) / MINUTE, message, trip_id, mend, need)
