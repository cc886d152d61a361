"""Dates, whose order of day and month only the whole column can tell."""

import datetime as dt
import re
from collections.abc import Collection
from contextlib import suppress

_ISO = ("%Y-%m-%d", "%Y%m%d", "%d-%b-%Y", "%d-%b-%y")
_ORDERS = (("%d-%m-%Y", "%d-%m-%y"), ("%m-%d-%Y", "%m-%d-%y"))


def is_date(text: str) -> bool:
    return bool(read_dates([text]))


def read_dates(texts: Collection[str]) -> list[dict[str, dt.date]]:
    """Each way to read them all: none, one, or two. With points, the day comes first."""
    readings: list[dict[str, dt.date]] = []
    for order in _ORDERS[: 1 if any("." in text for text in texts) else 2]:
        found = {text: date for text in texts if (date := _date(text, (*_ISO, *order)))}
        if len(found) == len(texts) and found not in readings:
            readings.append(found)
    return readings


def _date(text: str, forms: tuple[str, ...]) -> dt.date | None:
    dashed = re.sub(r"[/.]", "-", re.sub(r"[ T]0?0:00(:00)?$", "", text))
    for form in forms if re.fullmatch(r"\d{8}|\d+-\w+-\d+", dashed) else ():
        with suppress(ValueError):
            if (date := dt.datetime.strptime(dashed, form).date()).year > 1904:
                return date
    return None
