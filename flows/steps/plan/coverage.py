"""How a run's sources relate to what earlier runs published."""

from collections.abc import Callable

from connectors.inputs.days import days_in_first_week
from connectors.inputs.reading import Reading
from connectors.inputs.urls import hides_only_keys, is_url
from connectors.store.succession import Entry
from crewsched import InputError
from flows.settings import Settings

LEAST_SHARE_KEPT = 0.5
"""An unattended run stops if a source has less than this share of the trips that it had."""


def coverage(
    settings: Settings, readings: list[Reading], before: list[Entry], now: list[Entry]
) -> Callable[[Entry], bool]:
    """A test of whether the run read all that an earlier entry was made from."""
    if settings.day_types or settings.date:
        return lambda _: False
    origins = {origin for reading in readings for origin in _origins(reading, before)}
    read = {line for entry in now for line in entry.lines}
    return lambda entry: (
        entry.origin in origins and (not settings.lines or read.issuperset(entry.lines))
    )


def refuse_lost_trips(
    settings: Settings,
    readings: list[Reading],
    before: list[Entry],
    now: list[Entry],
    unattended: bool,
) -> None:
    """Nobody looks at a feed that is pulled or scheduled, so a broken one must not be published."""
    is_covered, keys = coverage(settings, readings, before, now), {entry.key for entry in now}
    for reading in readings:
        unseen = unattended or settings.schedules or is_url(reading.source.location)
        if settings.accept_loss or not unseen:
            continue
        origins = _origins(reading, before)
        old = [
            entry
            for entry in before
            if entry.origin in origins and (is_covered(entry) or entry.key in keys)
        ]
        new = [entry for entry in now if entry.origin == reading.source.origin]
        had, has = (_weekly_trips(side, one_day=bool(settings.date)) for side in (old, new))
        if has < LEAST_SHARE_KEPT * had:
            raise InputError(
                f"{reading.source.name} has lost most of its trips: {has:,} in the week, where the "
                f"last run had {had:,}. Nothing was published. If that is right, add --accept-loss."
            )


def _weekly_trips(entries: list[Entry], *, one_day: bool) -> int:
    days = days_in_first_week([entry.dates for entry in entries])
    return sum(e.trips * (min(1, n) if one_day else n) for e, n in zip(entries, days, strict=True))


def _origins(reading: Reading, before: list[Entry]) -> set[tuple[str, str | None]]:
    """Where this source has been read from, under this name or another."""
    return {reading.source.origin} | {
        entry.origin
        for entry in before
        if not reading.lines.isdisjoint(entry.lines) and _may_be_renamed(entry, reading)
    }


def _may_be_renamed(entry: Entry, reading: Reading) -> bool:
    """A feed's file name often carries a date, a URL's key is changed now and then, and format 1
    knew a URL by its public name alone."""
    if entry.location == reading.source.location:
        return entry.location_id is None or hides_only_keys(entry.location)
    return entry.source_kind == reading.kind == "gtfs" and tuple(entry.agencies) == reading.agencies
