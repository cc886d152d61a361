"""Times, counts and names as people write them."""

import re
import unicodedata
from functools import lru_cache

from crewsched.messages import Message

MINUTE = 60
HOUR = 3600
DAY = 24 * HOUR


def clock(seconds: int) -> str:
    """`HH:MM`, running past 24:00, with a sign before the service day begins."""
    hours, minutes = divmod(abs(seconds) // MINUTE, 60)
    return f"{'-' if seconds < 0 else ''}{hours:02}:{minutes:02}"


def seconds_of(time: str) -> int:
    """The inverse of `clock`."""
    hours, minutes = time.split(":")
    return int(hours) * HOUR + int(minutes) * MINUTE


def minutes(seconds: float) -> Message:
    """A length of time for a message, such as `7.5 min`."""
    return Message("{minutes:g} min", minutes=round(float(seconds) / MINUTE, 2))


def count(number: int, singular: str, plural: str = "") -> Message:
    """A number with its noun, such as `1 trip` or `1,204 trips`."""
    if number == 1:
        return Message(f"1 {singular}")
    return Message("{number:,} " + (plural or f"{singular}s"), number=int(number))


@lru_cache(maxsize=1 << 16)
def fold(name: str) -> str:
    """A name without its case, accents and spacing, for comparing."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    # Only Latin accents go: in other scripts a combining mark makes a different letter.
    return re.sub(r"[\s\u0300-\u036f\u200b\ufeff]+", "", letters)


def natural_order(name: str) -> tuple[list[str | int], str]:
    """A sort key that puts line 9 before line 10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name
