"""Which earlier schedule each of a run's schedules carries on from."""

from collections.abc import Sequence

from connectors.inputs.days import plain_day_type
from connectors.inputs.reading import LineDay
from connectors.store.folder import Store
from connectors.store.succession import Entry
from connectors.store.tables import read_records
from connectors.store.timetables import decode_timetable
from crewsched import Rules, Timetable
from flows.settings import Settings
from flows.steps.plan.identity import has_rules, made_alike


def earlier_entry(day: LineDay, before: Sequence[Entry]) -> Entry | None:
    """Of the same line: the one that held on its first date, or that has its name. A day that is
    new in the planned week, such as a holiday, takes the one that is nearest in size."""
    of_line = [entry for entry in before if entry.line == day.line]
    held = [entry for entry in of_line if day.dates and day.dates[0] in entry.dates]
    named = [entry for entry in of_line if entry.day_type == day.day_type]
    if day.day_type != plain_day_type(day.day_type):
        return next(iter(named), None)
    alike = [entry for entry in held if plain_day_type(entry.day_type) == day.day_type]
    nearest = sorted(of_line, key=lambda entry: abs(entry.trips - len(day.timetable.trips)))
    return next(iter(alike + named + nearest * bool(day.dates)), None)


def earlier_day(day: LineDay, days: Sequence[LineDay]) -> LineDay | None:
    """For a day that first comes after the planned week: the run's earlier day with the same trips,
    or else its latest of the same name, or else the nearest in size."""
    if (name := plain_day_type(day.day_type)) == day.day_type:
        return None
    earlier = [d for d in days if d.line == day.line and d.dates and d.dates[0] < day.dates[0]]
    slots = _slots(day.timetable)

    def distance(other: LineDay) -> tuple[bool, int, int]:
        worked = sum(date < day.dates[0] for date in other.dates)
        is_named = plain_day_type(other.day_type) == name
        size = abs(len(other.timetable.trips) - len(day.timetable.trips))
        last = other.dates[worked - 1].toordinal()
        return _slots(other.timetable) != slots, -last * is_named, size

    return min(earlier, key=distance, default=None)


def may_carry_on(
    entry: Entry, day: LineDay, rules: Rules, settings: Settings, store: Store
) -> bool:
    """Under other rules it may not. Nor where the trips are as they were, and the settings ask for
    a better search than it had."""
    if settings.fresh or not store.has_schedule(entry.schedule_id):
        return False
    if made_alike(entry, rules, settings, store):
        return True
    stored = read_records(store.schedule_file(entry.schedule_id, "figures"))[0]
    if not has_rules(stored, rules, settings):
        return False
    asks_less = settings.time_limit and stored["stop_reason"] != "time_limit"
    if asks_less and settings.effort <= 1 and stored["seed"] == settings.seed:
        return True
    return _slots(decode_timetable(store.trips_file(entry.schedule_id))) != _slots(day.timetable)


def _slots(timetable: Timetable) -> list[tuple[int, int, str, str]]:
    return sorted(trip.slot for trip in timetable.trips)
