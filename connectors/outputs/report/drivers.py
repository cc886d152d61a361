"""Each driver's own page and calendar file, which hold nothing of any other driver."""

import datetime as dt
import hashlib
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

from connectors.files import draft_of, slug
from connectors.inputs.days import first_timezone, week_of
from connectors.outputs.report.ical import Appointment, as_ical
from connectors.outputs.report.messages import translated
from connectors.outputs.report.rendering import render
from connectors.outputs.report.words import Language, words_in
from connectors.store.tables import Record
from connectors.store.wording import stored_message
from connectors.warehouse.reader import Warehouse
from crewsched.model.rosters import dawn_s

_DUTIES = """
    SELECT driver_id, date, if(line = 'all', '', line || ' ') || duty_id, start_s, end_s,
        start_time || '\N{EN DASH}' || end_time, cause IS NOT NULL, coalesce(place_name, origin)
    FROM assignments LEFT JOIN (
        SELECT line, day_type, duty_id, origin, origin AS place FROM duty_events WHERE seq = 1
    ) USING (line, day_type, duty_id) LEFT JOIN places USING (line, day_type, place)
    ORDER BY date"""
_LEAVE = """
    SELECT driver_id, first_date, last_date FROM stored.driver_leave
    WHERE run_id = (SELECT roster_run_id FROM stored.runs JOIN stored.latest USING (run_id))"""


def awards(warehouse: Warehouse, language: Language) -> list[Record]:
    """By seniority: what each driver got, and what came of each bid before that."""

    @lru_cache(None)
    def said(reason: str, wording: str | None) -> str:
        return translated(stored_message(reason, wording), language)

    bids = defaultdict(list)
    for row in warehouse.records("FROM bids WHERE reason IS NOT NULL ORDER BY rank"):
        bids[row["driver_id"]].append((row["roster_id"], said(row["reason"], row["wording"])))
    return [
        {name: row[name] for name in ("driver_id", "name", "seniority", "roster_id")}
        | {"reason": said(row["reason"], row["wording"]), "bids": bids[row["driver_id"]]}
        | {"file": _file_name(row["driver_id"])}
        for row in warehouse.records("FROM drivers ORDER BY seniority")
    ]


def _file_name(driver_id: str) -> str:
    return f"{slug(driver_id)}-{hashlib.sha256(driver_id.encode()).hexdigest()[:8]}"


def write_calendars(
    warehouse: Warehouse, drivers: list[Record], folder: Path, language: Language
) -> None:
    """The folder is replaced whole, so that a driver who has left has no page."""
    with draft_of(folder) as draft, draft_of(folder) as old:
        if drivers:
            draft.mkdir()
            for name, data in _files(warehouse, drivers, language):
                (draft / name).write_bytes(data)
        if folder.exists():
            folder.rename(old)
        if drivers:
            draft.rename(folder)


def _files(
    warehouse: Warehouse, drivers: list[Record], language: Language
) -> Iterator[tuple[str, bytes]]:
    def by_driver(query: str) -> dict[str, list[Any]]:
        rows = defaultdict(list)
        for driver_id, *rest in warehouse.database.sql(query).fetchall():
            rows[driver_id].append(rest)
        return rows

    duties, leave, words = by_driver(_DUTIES), by_driver(_LEAVE), words_in(language)
    standby = by_driver(
        "SELECT driver_id, s.date FROM drivers JOIN spare_rosters s USING (roster_id)"
    )
    dates = {row[0] for rows in duties.values() for row in rows}
    weeks = sorted({tuple(week_of(date)) for date in dates})
    [(zones, made_at)] = warehouse.database.sql(
        "SELECT list(DISTINCT timezone), (SELECT max(finished_at) FROM runs) FROM stored.current "
        "JOIN stored.latest USING (run_id)"
    ).fetchall()
    zone = first_timezone(zones)

    def moment(date: dt.date, at_s: int) -> dt.datetime:
        in_utc = dt.datetime.fromtimestamp(dawn_s(date, zone) + at_s, dt.UTC)
        return in_utc if zone else in_utc.replace(tzinfo=None)

    for driver in drivers:
        own, file = duties[driver_id := driver["driver_id"]], driver["file"]
        days: dict[dt.date, tuple[str, ...]] = {date: ("standby",) for [date] in standby[driver_id]}
        for first, last in leave[driver_id]:
            days |= {date: ("leave",) for week in weeks for date in week if first <= date <= last}
        days |= {
            date: ("cover" if covers else "duty", name, times)
            for date, name, _, _, times, covers, _ in own
        }
        page = {"driver": driver, "weeks": weeks, "days": days}
        yield f"{file}.html", render("calendar.html", language, page)
        appointments = (
            Appointment(
                f"{date}-{file}",
                moment(date, start_s),
                moment(date, end_s),
                f"{words['duty']} {name}",
                place or "",
            )
            for date, name, start_s, end_s, _, _, place in own
        )
        yield f"{file}.ics", as_ical(driver["name"] or driver_id, appointments, made_at)
