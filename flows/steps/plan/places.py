"""The places that the rules name, held against those of the sources."""

from collections import defaultdict
from collections.abc import Sequence

from connectors.inputs.reading import LineDay, Reading, places_named, places_with_platforms
from crewsched import InputError, Rules
from crewsched.checking.rules.connections import hurried
from crewsched.checking.rules.recovery import lacking
from crewsched.errors import some, suggest
from crewsched.messages import Message
from crewsched.network.fleets import Fleet, fleets_of
from crewsched.network.travel_times import TravelTimes
from crewsched.text import count, fold, minutes

MOST_PLATFORMS_NAMED = 40


def inspect_places(
    days: list[LineDay], rules: list[Rules], readings: Sequence[Reading], blocks: str
) -> None:
    travel_times = list(map(TravelTimes, (day.timetable for day in days), rules))
    distinct = list({id(agreement): agreement for agreement in rules}.values())
    for agreement in distinct:
        _refuse_unknown(agreement, readings)
    for of_day in (times for times in travel_times if times.depots):
        for trip in {trip.line: trip for trip in of_day.timetable.trips}.values():
            of_day.serving([trip])
    _note_unused(travel_times, distinct, readings[0])
    _note_platforms(travel_times, readings[0])
    _inspect_chargers(travel_times, readings)
    if not all(agreement.depot for agreement in distinct):
        message = Message("The rules have no [[depot]], so garage runs are not planned.")
        readings[0].inform("no_depot", message)
    _note_unknown_lines(distinct, days, readings)
    if blocks in ("feed", "joint"):
        _note_short_recovery(travel_times, readings[0], blocks)
        _note_tight_deadheads(travel_times, readings[0])


def _refuse_unknown(rules: Rules, readings: Sequence[Reading]) -> None:
    """Rules that know neither depots nor mid-trip reliefs were released with a warning for this."""
    if not rules.depot and not rules.vehicle.mid_trip_reliefs:
        return
    names = {name for reading in readings for name in reading.stop_names}
    names |= {depot.name for depot in rules.depot}
    folded, lines = (
        set(map(fold, names)),
        sorted({n for reading in readings for n in reading.lines}),
    )
    for name in (name for name in rules.vehicle.relief_points if fold(name) not in folded):
        raise InputError(
            f"vehicle.relief_points: no stop or depot is called {name!r}. "
            f"{suggest(name, sorted(names))}"
        )
    for depot in rules.depot:
        for line in (line for line in depot.lines if line not in lines):
            message = Message(
                "Depot {depot!r} names no line: {line!r}. {suggestion}",
                depot=depot.name,
                line=line,
                suggestion=suggest(line, lines),
            )
            readings[0].warn("unknown_line", message)


def _inspect_chargers(travel_times: list[TravelTimes], readings: Sequence[Reading]) -> None:
    """A charger need not be on the map of every line, but must be on the sources'."""
    named = {keys.place for times in travel_times for keys in times.rules.charger}
    named -= {charger.rules.place for times in travel_times for charger in times.chargers}
    stops = sorted({name for reading in readings for name in reading.stop_names}) if named else []
    for name in sorted(name for name in named if fold(name) not in set(map(fold, stops))):
        depots = [depot.name for times in travel_times for depot in times.rules.depot]
        raise InputError(
            f"charger: no stop or depot is called {name!r}, and no travel time names it. "
            f"{suggest(name, sorted({*stops, *depots}))}"
        )
    for times in (times for times in travel_times if times.rules.vehicle.plan_night):
        for fleet in (
            f for f in fleets_of(times).values() if f.vehicle_type.battery_kwh and f.size
        ):
            depot, kind = fleet.name
            usable = (c for c in times.chargers if c.rules.count and c.rules.serves(kind or ""))
            if fleet.depot and not any(times.is_at(c.stop, fleet.depot.stop) for c in usable):
                raise InputError(
                    f"vehicle.plan_night is set, but depot {depot!r} has no charger for type "
                    f"{kind!r}. Add a [[charger]] there, or give it none of that type in `buses`."
                )


def _note_unknown_lines(
    rules: list[Rules], days: list[LineDay], readings: Sequence[Reading]
) -> None:
    lines = {line for reading in readings for line in reading.lines}
    named = {
        line
        for agreement in rules
        for kind in agreement.vehicle_type
        for line in (*kind.lines, *kind.kwh_per_km_on)
    }
    named |= {
        line for agreement in rules for case in agreement.recovery.cases for line in case.lines
    }
    named.update(line for agreement in rules for line in agreement.retime.lines)
    if unknown := sorted(named - lines):
        message = Message("The rules name lines that no source has: {lines}.", lines=some(unknown))
        readings[0].warn("unknown_line", message)
    trips = {
        trip_id
        for one in rules
        for kind in one.vehicle_type
        for trip_id in (*kind.trips, *kind.except_trips)
    }
    if trips and (
        unknown := sorted(trips - {trip.id for day in days for trip in day.timetable.trips})
    ):
        message = Message(
            "The vehicle types name trips that are not here: {trips}.", trips=some(unknown)
        )
        readings[0].warn("unknown_trip", message)


def _note_short_recovery(travel_times: list[TravelTimes], reading: Reading, blocks: str) -> None:
    short = {
        trip_id: None
        for times in travel_times
        for trips in times.given_blocks.values()
        for trip_id in lacking(trips, Fleet(), times)
    }
    if short and blocks == "feed":
        message = Message(
            "The blocks leave too little recovery after {trips}, and are taken at their word: "
            "{names}.",
            trips=count(len(short), "trip"),
            names=some(short),
        )
        reading.warn("short_recovery", message)
    elif short:
        message = Message(
            "The blocks leave too little recovery after {trips}, so --blocks joint cannot keep "
            "them as they are.",
            trips=count(len(short), "trip"),
        )
        reading.inform("short_recovery", message)


def _note_unused(travel_times: list[TravelTimes], rules: list[Rules], reading: Reading) -> None:
    if not (named := {name for agreement in rules for name in places_named(agreement)}):
        return
    known = {fold(depot.name) for agreement in rules for depot in agreement.depot}
    beyond_terminals = any(
        agreement.vehicle.mid_trip_reliefs or agreement.depot for agreement in rules
    )
    for times in travel_times:
        timetable = times.timetable
        places = timetable.known_places.values() if beyond_terminals else timetable.places
        known.update(name for place in places for name in place.names)
        for name in places_with_platforms(times.rules):
            if any(place.id in times.platforms.of(name) for place in places):
                known.add(fold(name))
    if unknown := sorted(name for name in named if fold(name) not in known):
        message = Message(
            "The rules name terminals that no trip here uses: {stops}.", stops=some(unknown)
        )
        reading.warn("unknown_terminal", message)


def _note_platforms(travel_times: list[TravelTimes], reading: Reading) -> None:
    covered: dict[str, dict[str, str]] = defaultdict(dict)
    for times in travel_times:
        for name in places_with_platforms(times.rules):
            stops = map(times.place, times.platforms.of(name))
            covered[name] |= {stop.id: f"{stop.id} ({stop.name})" for stop in stops}
    for name, stops_of in covered.items():
        if len(stops_of) > 1:
            listed = some(sorted(stops_of.values()), MOST_PLATFORMS_NAMED)
            message = Message(
                "The place {name!r} covers the stops {stops}.", name=name, stops=listed
            )
            reading.inform("platforms", message)


def _note_tight_deadheads(travel_times: list[TravelTimes], reading: Reading) -> None:
    of_blocks = (hurried(b, times) for times in travel_times for b in times.given_blocks.values())
    if tight := {deadhead for deadheads in of_blocks for deadhead in deadheads}:
        short_s, before, after = max(tight, key=lambda deadhead: (deadhead[0], deadhead[1].id))
        message = Message(
            "The blocks leave less than the travel time for {deadheads}, and are taken at their "
            "word. The worst is {length} short, from {origin} after trip {trip} to {destination}. "
            "Check --travel-times.",
            deadheads=count(len(tight), "deadhead"),
            length=minutes(short_s),
            origin=before.destination,
            trip=before.id,
            destination=after.origin,
        )
        reading.warn("tight_block", message)
