"""iCalendar files, after RFC 5545. Libraries for it are too slow for a city's drivers."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import NamedTuple

LONGEST_LINE_BYTES = 75


class Appointment(NamedTuple):
    uid: str
    """A calendar that has it already replaces it."""
    start: dt.datetime
    end: dt.datetime
    """With no time zone, they are read on the clock of wherever the calendar is."""
    summary: str
    location: str


def as_ical(name: str, appointments: Iterable[Appointment], made_at: dt.datetime) -> bytes:
    lines = [
        "BEGIN:VCALENDAR",
        "VERSION:2.0",
        "PRODID:-//crewsched//EN",
        f"X-WR-CALNAME:{_text(name)}",
    ]
    stamp = _time(made_at.replace(tzinfo=dt.UTC))
    for uid, start, end, summary, location in appointments:
        lines += ("BEGIN:VEVENT", f"UID:{uid}@crewsched", f"DTSTAMP:{stamp}")
        lines += (f"DTSTART:{_time(start)}", f"DTEND:{_time(end)}", f"SUMMARY:{_text(summary)}")
        lines += (*[f"LOCATION:{_text(location)}"] * bool(location), "END:VEVENT")
    return b"".join(map(_folded, (*lines, "END:VCALENDAR")))


def _time(moment: dt.datetime) -> str:
    return (
        moment.isoformat(timespec="seconds")
        .replace("+00:00", "Z")
        .replace("-", "")
        .replace(":", "")
    )


def _text(text: str) -> str:
    escaped = re.sub(r"[\\;,]", r"\\\g<0>", text)
    return re.sub(r"[\x00-\x1f\x7f]", " ", re.sub(r"\r?\n", r"\\n", escaped))


def _folded(line: str) -> bytes:
    data, parts = line.encode(), []
    while len(data) > LONGEST_LINE_BYTES:
        cut = next(at for at in range(LONGEST_LINE_BYTES, 0, -1) if data[at] & 0xC0 != 0x80)
        parts.append(data[:cut])
        data = b" " + data[cut:]
    return b"\r\n".join((*parts, data, b""))
