"""Times of day and durations, as people and spreadsheets write them.

A bare number means little without its neighbours, so each column is judged as a whole.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from statistics import median
from typing import NamedTuple

from connectors.inputs.vocabulary import plain
from crewsched.text import DAY, HOUR, MINUTE, clock, minutes

_DATE = re.compile(
    r"(\d{1,4}[-/.](?:\d{1,2}|[a-z]{3})[-/.]\d{1,4})(?:,? +|t)(.+?)(?:z|[+-]\d\d:?\d\d)?"
)
_SUFFIX = r" ?(h|hs|hrs|uhr|uur|u|m|min|[ap]\.? ?m?\.?)?"
_CLOCK = re.compile(r"(\d{1,2})(?: ?[:hu] ?([0-5]\d)(?:[:m]([0-5]\d)(?:[.,]\d+)?s?)?)?" + _SUFFIX)
_DIGITS = re.compile(r"(\d{1,2})([0-5]\d)([0-5]\d)?()")
_SHORT = re.compile(r"(\d{1,2})\.?([0-5]\d)() ?(h|uhr|uur|[ap]\.? ?m?\.?)")
_POINT = re.compile(r"(\d{1,2})[.,](\d+)")
_NEXT_DAY = re.compile(r"([01])[.d] ?(\d+:.*)|(.*?) ?\(?\+([01])d?\)?")
_FRACTION = re.compile(r"[01]?[.,]\d+|1|0")
_MINUTES = re.compile(r"(\d{1,4}(?:[.,]\d+)?(?:e[+-]?0?\d)?) ?(?:'|m|min\w*\.?)?")
LATEST_S = 48 * HOUR
LONGEST_S = 12 * HOUR
FRACTIONS_THAT_TELL = 7
"""Decimal hours would seldom have this many, and none above .59."""


class Moment(NamedTuple):
    seconds: int
    date: str = ""
    """As written."""


class Doubt(NamedTuple):
    """A cell that stands for a column with two readings."""

    cell: str
    message: str


class Column:
    """Times of day."""

    def __init__(self, cells: Iterable[str]) -> None:
        distinct = set(cells)
        points = [point for point in map(_POINT.fullmatch, sorted(distinct)) if point]
        whole_parts = (int(point[1]) for point in points)
        self._day_fractions = _are_day_fractions(distinct) and max(whole_parts, default=0) < 2
        days = (found[1] for cell in distinct if (found := _DATE.fullmatch(cell.lower())))
        self._first_day = min(filter(None, map(_day_near_epoch, days)), default=None)
        self._military = any(re.fullmatch(r"\d{3,4}", cell) for cell in distinct)
        hundredths = [int(point[2].ljust(2, "0")[:2]) for point in points]
        beyond = sum(decimals > 59 for decimals in hundredths)
        beyond += sum(len(point[2]) > 2 for point in points)
        self._has_points = bool(points) and not self._day_fractions
        self.decimal_hours = self._has_points and 5 * beyond >= len(points)
        self.doubt: Doubt | None = None
        could_be_hours = {*hundredths} <= {0, 25, 50} or any(len(point[2]) == 1 for point in points)
        is_open = could_be_hours and len({*hundredths}) < FRACTIONS_THAT_TELL
        if self._has_points and not self.decimal_hours and is_open and any(hundredths):
            cell = next(point[0] for point in points if int(point[2]))
            either = clock(_hours_and_minutes(cell) or 0), clock(round(_number(cell) * HOUR))
            self.doubt = Doubt(cell, "That is {}, or in hours {}. Write a colon.".format(*either))

    def moment(self, cell: str) -> Moment | None:
        text, date, days = " ".join(cell.lower().lstrip("'").split()), "", 0
        if dated := _DATE.fullmatch(text):
            date, text = dated.groups()
        if day := date and _day_near_epoch(date):
            date, days = "", day - (self._first_day or day)
        if later := _NEXT_DAY.fullmatch(text):
            text, days = later[2] or later[3], int(later[1] or later[4])
        seconds = self._seconds(text)
        if seconds is None or seconds + days * DAY >= LATEST_S:
            return None
        return Moment(seconds + days * DAY, date)

    def _seconds(self, text: str) -> int | None:
        if self._day_fractions and _FRACTION.fullmatch(text):
            return round(_number(text) * DAY)
        if self._has_points and re.fullmatch(r"\d{1,2}([.,]\d+)?", text):
            in_hours = MINUTE * round(_number(text) * 60)
            return in_hours if self.decimal_hours else _hours_and_minutes(text)
        if self._military and text.isdecimal():
            text = text.zfill(4)  # a spreadsheet turns 0010 into 10
        return _clock(re.sub(r"^(\d+)\.(\d\d)\.(\d\d)$", r"\1:\2:\3", text))


class Durations:
    """A bare number is minutes. `usual` is the range, in seconds, of a median that makes sense."""

    def __init__(self, cells: Iterable[str], usual: tuple[int, int]) -> None:
        texts = {" ".join(cell.lower().split()): cell for cell in cells}
        numbers = {text: _number(text) for text in texts if re.fullmatch(r"\d*[.,]?\d+", text)}
        self._day_fractions = _are_day_fractions(numbers) and max(numbers.values()) <= 1
        clocks = [
            seconds for text in texts if ":" in text and (seconds := _clock(text)) is not None
        ]
        self.minutes_and_seconds = (
            bool(clocks)
            and min(clocks) >= HOUR
            and (median(clocks) > usual[1] or max(clocks) > LONGEST_S)
        )
        """Whether 25:00 is 25 minutes."""
        self.doubt: Doubt | None = None
        points = [text for text in numbers if not text.isdecimal()]
        if points and not self._day_fractions and median(numbers.values()) * MINUTE < usual[0]:
            cell = min(points)
            lengths = (_hours_and_minutes(cell), _number(cell) * HOUR, _number(cell) * MINUTE)
            either = " or ".join(minutes(length) for length in lengths if length is not None)
            self.doubt = Doubt(texts[cell], f"That may be {either}. Write whole minutes, or 0:45.")

    def seconds(self, cell: str) -> int | None:
        text = " ".join(plain(cell).split())
        if self._day_fractions and _FRACTION.fullmatch(text):
            return round(_number(text) * DAY)
        if number := _MINUTES.fullmatch(text):
            return round(_number(number[1]) * MINUTE)
        seconds = _clock(text)
        return seconds // 60 if seconds and self.minutes_and_seconds and ":" in text else seconds


@lru_cache(maxsize=256)
def _day_near_epoch(date: str) -> int | None:
    """A program with no type for a time of day puts it on its first date, such as 1899-12-30."""
    parts = sorted(map(int, re.findall(r"\d+", date)))
    if len(parts) < 3 or parts[2] not in (1899, 1900, 1904):
        return None
    return parts[1] if parts[2] == 1899 else 31 + parts[1] * (parts[0] > 0)


def _are_day_fractions(cells: Iterable[str]) -> bool:
    return any(re.fullmatch(r"[01]?[.,]\d{4,}", cell) for cell in cells)


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _hours_and_minutes(text: str) -> int | None:
    """A spreadsheet drops the last 0 of 6.30."""
    hours, _, rest = text.replace(",", ".").partition(".")
    return _clock(f"{hours or 0}:{rest.ljust(2, '0')}")


def _clock(text: str) -> int | None:
    found = _DIGITS.fullmatch(text) or _SHORT.fullmatch(text) or _CLOCK.fullmatch(text)
    if not found or not (found[2] or (found[4] or "m")[0] != "m"):
        return None
    hours, minutes_past, seconds = (int(part or 0) for part in found.groups()[:3])
    if (half := (found[4] or " ")[0]) in "ap":
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (half == "p")
    return hours * HOUR + minutes_past * MINUTE + seconds
