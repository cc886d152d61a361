"""Which lines belong together: those that share buses, or whose trips meet at terminals."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import accumulate, combinations, product

from connectors.inputs.groups import lines_by_block, linked_groups
from connectors.inputs.reading import LineDay, Reading
from connectors.inputs.terms import mode_term
from crewsched import Place, Trip
from crewsched.errors import some
from crewsched.messages import Message

MOST_POOLED_TRIPS = 700
"""A day of so many is solved in well under a minute, under a real agreement too."""
NOTABLE_SAVING = 0.15


def sharing_buses(readings: Sequence[Reading], by_block: bool) -> list[list[str]]:
    """Groups of lines that through journeys join, and blocks too if `by_block`."""

    def shares(reading: Reading) -> Iterator[tuple[str, Hashable]]:
        trips = [(day, trip) for day in reading.days for trip in day.timetable.trips]
        followed = {trip_id for _, trip in trips for trip_id in trip.followed_by}
        for day, trip in trips:
            yield from (
                (day.line, trip_id) for trip_id in (*trip.followed_by, *{trip.id} & followed)
            )
            if by_block and trip.block_id:
                yield from ((day.line, (on, trip.block_id)) for on in day.dates or [day.day_type])

    return [
        group for reading in readings for group in lines_by_block(shares(reading)) if len(group) > 1
    ]


def suggested_pools(
    readings: Sequence[Reading], kind_of: Callable[[str], object], same_place_metres: float
) -> list[list[str]]:
    """Those that gain most come together first, while a pool stays quick to solve. Lines of
    different kinds stay apart, and so do those whose kind is None."""
    days = [day for reading in readings for day in reading.days if kind_of(day.line) is not None]
    busiest = {day.line: day.timetable.trips for day in sorted(days, key=_size)}
    place_of = _places(days, same_place_metres)
    arrive, leave = defaultdict[str, Counter[str]](Counter), defaultdict[str, Counter[str]](Counter)
    for line, trips in busiest.items():
        for trip in trips:
            leave[place_of[trip.origin]][line] += 1
            arrive[place_of[trip.destination]][line] += 1
    ties = defaultdict[tuple[str, str], float](float)
    for place in arrive:
        for one, other in product(arrive[place], leave[place]):
            # A line that leaves its buses where another lacks them is that line's way back.
            spare, lacking = (arrive[place][line] - leave[place][line] for line in (one, other))
            meetings = min(arrive[place][one], leave[place][other]) + 10 * max(
                0, min(spare, -lacking)
            )
            ties[min(one, other), max(one, other)] += meetings / (
                len(busiest[one]) + len(busiest[other])
            )
    for group in sharing_buses(readings, by_block=True):
        ties |= dict.fromkeys(combinations(sorted(busiest.keys() & group), 2), math.inf)
    pool_of = {line: [line] for line in busiest}
    for one, other in sorted(ties, key=lambda pair: (-ties[pair], pair)):
        pool = pool_of[one] + pool_of[other]
        is_quick = sum(len(busiest[line]) for line in pool) <= MOST_POOLED_TRIPS
        if pool_of[one] is not pool_of[other] and is_quick and kind_of(one) == kind_of(other):
            pool_of |= dict.fromkeys(pool, pool)
    return list({id(pool): pool for pool in pool_of.values() if len(pool) > 1}.values())


def advise(
    readings: Sequence[Reading], days: Sequence[LineDay], blocks: str, metres: float
) -> None:
    """Say so where lines that are scheduled apart would gain much from being together."""
    reading = readings[0]
    schedule_of = {trip.line: day.line for day in days for trip in day.timetable.trips}
    parted = [
        group
        for group in sharing_buses(readings, True)
        if len({*map(schedule_of.get, group)} - {None}) > 1
    ]
    has_through = any(trip.followed_by for day in days for trip in day.timetable.trips)
    if blocks != "feed" and parted:
        groups = some("+".join(group[:4]) for group in parted)
        message = Message(
            "The source runs one bus through the lines {lines}, which are scheduled apart. "
            "--blocks feed keeps its buses.",
            lines=groups,
        )
        reading.warn("shared_buses", message)
    if blocks == "free" and has_through:
        message = Message(
            "Through journeys may be given two buses. --blocks feed or build keeps each on one."
        )
        reading.warn("through_journeys", message)
    for day in days:
        modes = {reading.modes.get(trip.line) for trip in day.timetable.trips} - {None}
        if len(modes) > 1:
            message = Message(
                "Pool {pool} mixes {modes}, whose vehicles it takes to be alike. --pool auto "
                "keeps them apart.",
                pool=day.line,
                modes=some(map(mode_term, sorted(map(str, modes)))),
            )
            reading.warn("mixed_modes", message)
    date = max(days, key=_size).dates[:1]
    today = [day for day in days if set(date) <= set(day.dates) and bool(date) == bool(day.dates)]
    if len(today) > 1 and blocks != "feed" and all(day.line in schedule_of for day in today):
        place_of, of_mode = _places(today, metres), defaultdict[str | None, list[Trip]](list)
        for day in today:
            of_mode[reading.modes.get(day.line)] += day.timetable.trips
        apart = sum(_buses(day.timetable.trips, place_of) for day in today)
        together = sum(_buses(trips, place_of) for trips in of_mode.values())
        if together <= (1 - NOTABLE_SAVING) * apart:
            message = Message(
                "Each line is scheduled alone, though many meet at their terminals: with no empty "
                "running they need {apart:,} buses apart and {together:,} together. --pool auto "
                "is likely to save duties.",
                apart=apart,
                together=together,
            )
            reading.warn("pooling_saves", message)


def _size(day: LineDay) -> int:
    return len(day.timetable.trips)


def _buses(trips: Sequence[Trip], place_of: dict[str, str]) -> int:
    """Each place's greatest deficit, summed (Ceder and Stern, Transportation Science 15, 1981)."""
    changes = defaultdict(list)
    for trip in trips:
        changes[place_of[trip.origin]].append((trip.start_s, 1))
        changes[place_of[trip.destination]].append((trip.end_s, -1))
    return sum(
        max(accumulate((step for _, step in sorted(steps)), initial=0))
        for steps in changes.values()
    )


def _places(days: Sequence[LineDay], metres: float) -> dict[str, str]:
    """One id for all the terminals that count as one place."""
    places = {place.id: place for day in days for place in day.timetable.places}
    links = [[place.id, place.station or place.id] for place in places.values()]
    mapped: list[Place] = sorted(
        (place for place in places.values() if place.latitude is not None), key=_north
    )
    for at, one in enumerate(mapped):
        for other in mapped[at + 1 :]:
            if _north(other) - _north(one) > metres:
                break
            links += [[one.id, other.id]] * ((one.metres_to(other) or 0) <= metres)
    return {stop: group[0] for group in linked_groups(links) for stop in group}


def _north(place: Place) -> float:
    return 111_000 * (place.latitude or 0)
