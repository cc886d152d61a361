"""The command that shows what a source was understood to hold."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from connectors.inputs.reading import LineDay, Reading
from crewsched.errors import some
from crewsched.model.schedule import BlockMode
from crewsched.text import clock, count
from flows.cli.options import Problem
from flows.cli.terminal import say, show_table

MOST_TERMINALS, MOST_RELIEF_POINTS, MOST_REJECTED = 40, 8, 20


def inspect(*source: str, problem: Problem | None = None, blocks: BlockMode | None = None) -> None:
    """Show what is understood of a source. Nothing is solved or written.

    Args:
        source: A GTFS zip, folder or URL, or an operator's table.
        blocks: As for run.
    """
    from connectors.inputs.sources import locate
    from flows.cli.summary import show_notes
    from flows.settings import Rulebook
    from flows.steps.plan import preflight
    from flows.steps.plan.planning import read_days, refuse_no_source, rules_of

    settings = (problem or Problem()).settings(list(source), blocks=blocks)
    refuse_no_source(settings)
    rulebook = Rulebook(settings)
    with tempfile.TemporaryDirectory() as scratch:
        sources = [locate(name, Path(scratch), settings.api_key) for name in settings.sources]
        readings, days = read_days(sources, settings, rulebook)
    rules = [rules_of(day, rulebook) for day in days]
    preflight.inspect(days, rules, rulebook.general, settings, readings)
    for where, taken in (mapping for reading in readings for mapping in reading.columns):
        say(f"{where}: {', '.join(f'{field} = {name}' for field, name in taken.items())}")
    say("")
    show_table(
        ("Line", "Day type", "Dates", "Trips", "First", "Last", "Blocks"), _days(days, readings)
    )
    say("")
    _show_terminals(days)
    for reading in readings:
        for trip_id, reason in reading.rejected[:MOST_REJECTED]:
            say(f"Rejected {trip_id}: {reason}", "yellow")
        show_notes(reading)


def _days(days: Sequence[LineDay], readings: Sequence[Reading]) -> Iterator[tuple[object, ...]]:
    long_names = {line: name for reading in readings for line, name in reading.long_names.items()}
    for day in days:
        trips = day.timetable.trips
        dates = " ".join(f"{date:%a}" for date in day.dates)
        yield (
            f"{day.line} {long_names.get(day.line, '')}".strip(),
            day.day_type,
            f"{dates}, from {day.dates[0]}" if dates else "none",
            *(len(trips), clock(trips[0].start_s), clock(max(trip.end_s for trip in trips))),
            len({trip.block_id for trip in trips} - {None}),
        )


def _show_terminals(days: Sequence[LineDay]) -> None:
    """Counted on each line's busiest day. Stops of one name are one row."""
    leave, arrive, passed, lines = Counter[str](), Counter[str](), Counter[str](), defaultdict(set)
    by_size = sorted(days, key=lambda day: len(day.timetable.trips))
    for day in {day.line: day for day in by_size}.values():
        names = {place.id: place.name or place.id for place in day.timetable.known_places.values()}
        for trip in day.timetable.trips:
            leave[names[trip.origin]] += 1
            arrive[names[trip.destination]] += 1
            passed.update(names[call.place.id] for call in trip.calls)
            for stop in (trip.origin, trip.destination):
                lines[names[stop]].add(trip.line)
    busiest = [name for name, _ in (leave + arrive).most_common()]
    rows = (
        (name, leave[name], arrive[name], len(lines[name])) for name in busiest[:MOST_TERMINALS]
    )
    show_table(("Terminal", "Departures", "Arrivals", "Lines"), rows)
    if len(busiest) > MOST_TERMINALS:
        say(f"The busiest {MOST_TERMINALS} of {count(len(busiest), 'terminal')}.")
    # A crew can be relieved where buses come and go, or pass.
    reliefs = ((leave & arrive) + passed).most_common(MOST_RELIEF_POINTS)
    named = some(
        (f"{name} ({count(buses, 'bus', 'buses')} a day)" for name, buses in reliefs),
        MOST_RELIEF_POINTS,
    )
    say(f"\nLikely relief points: {named or 'none'}.\n")
