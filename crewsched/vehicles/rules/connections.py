"""A bus has the time to get from each of its trips to the next."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from crewsched.compiled.kernels import Flags, Ints, inline
from crewsched.compiled.records import Records, from_columns, to_records
from crewsched.model.timetable import Trip
from crewsched.network.travel_times import Depot, TravelTimes
from crewsched.text import MINUTE
from crewsched.vehicles.rules.shared import NEVER, NONE, Position, Setting

Key = TypeVar("Key", bound=Hashable)


class Ends(NamedTuple):
    """Of a trip."""

    origin: int
    """Its column of the roads."""
    set_off: int
    """Its row: where it ends, and at what time of day."""
    given: int
    """The trip that follows it in the source, which is taken at its word. Or NONE."""
    tied_to: int
    tied_from: int
    """The rest of its through journey, and the part before it. Or NONE."""
    opens: bool
    closes: bool
    """Whether its bus must come from the depot, and must go back there."""


class Pulls(NamedTuple):
    """Between a trip and a depot. NEVER where there is no way."""

    outward: int
    homeward: int
    starts_at_depot: bool


class Limits(NamedTuple):
    ends: Records
    roads: Ints
    may_drive: Flags
    """Per trip and origin: whether its bus may go straight there."""
    pulls: Records
    """Per fleet and trip."""
    has_depots: bool
    max_standing: int
    ties_bind: bool
    """If not, a through journey may be parted."""


def limits(setting: Setting, given: Mapping[str, str]) -> Limits:
    trips, fleets, times = setting
    origins, origin_of = _numbered([trip.origin for trip in trips])
    set_offs, set_off_of = _numbered(
        [(t.destination, times.given.period_s(t.end_s)) for t in trips]
    )
    roads = np.array(
        [[_bus_s(times, stop, to, at_s) for to in origins] for stop, at_s in set_offs], np.int64
    ).reshape(len(set_offs), len(origins))
    number: dict[str | None, int] = {trip.id: at for at, trip in enumerate(trips)}
    through = times.timetable.through
    backwards = {after: before for before, after in through.items()}

    def partners(of_trip: Mapping[str, str]) -> list[int]:
        return [number.get(of_trip.get(trip.id), NONE) for trip in trips]

    ends = from_columns(
        Ends,
        len(trips),
        origin=origin_of,
        set_off=set_off_of,
        given=partners(given),
        tied_to=partners(through),
        tied_from=partners(backwards),
    )
    depots = {fleet.name[0]: fleet.depot for fleet in fleets}
    pulls = {name: _pulls(trips, depot, times) for name, depot in depots.items()}
    has_depots = None not in depots
    return Limits(
        ends,
        roads,
        may_drive=(roads < (NEVER if times.rules.travel.deadheads else 1))[set_off_of],
        pulls=np.stack([pulls[fleet.name[0]] for fleet in fleets]),
        has_depots=has_depots,
        max_standing=times.rules.vehicle.max_standing_minutes * MINUTE if has_depots else NEVER,
        ties_bind=True,
    )


def pooled(limits: Limits, fleets: list[int]) -> Limits:
    ways = {way: limits.pulls[way][fleets].min(axis=0) for way in ("outward", "homeward")}
    return limits._replace(pulls=from_columns(Pulls, (1, len(limits.ends)), **ways))


def drives_to(limits: Limits, trips: Records, layover: Ints, after: int) -> Ints:
    """From each trip to this one by road, or NEVER. It may be less than the truth for a connection
    that the source gives, so it serves for bounds."""
    ends, origin = limits.ends, limits.ends["origin"][after]
    road, gap = limits.roads[ends["set_off"], origin], trips["start"][after] - trips["end"]
    drive = np.where(limits.may_drive[:, origin] & (road + layover <= gap), road, NEVER)
    is_given = (ends["given"] == after) | (ends["tied_to"] == after)
    drive = np.where(is_given, np.minimum(road, gap), drive)
    return np.where(ends["closes"] | ends["opens"][after], NEVER, drive)


@inline
def is_given(limits: Limits, before: int, after: int) -> bool:
    ends = limits.ends[before]
    return bool(after == ends.given or after == ends.tied_to)


@inline
def connect(
    limits: Limits, fleet: int, before: int, after: int, gap: int, layover: int
) -> tuple[int, bool]:
    """The empty running between two trips, or NEVER, and whether it is by the depot. A bus goes
    there if the road takes too long, or if it would stand too long and has its layover anyway."""
    origin = limits.ends[after].origin
    if limits.ends[before].closes or limits.ends[after].opens:
        return NEVER, False
    road = limits.roads[limits.ends[before].set_off, origin]
    if limits.has_depots:
        home = limits.pulls[fleet, before].homeward + limits.pulls[fleet, after].outward
        stands_too_long = gap - road > limits.max_standing and home + layover <= gap
        if stands_too_long or home <= gap < road:
            return home, True
    if (road <= gap and limits.may_drive[before, origin]) or is_given(limits, before, after):
        return min(road, gap), False
    return NEVER, False


@inline
def keeps_ties(limits: Limits, trip: int, position: Position) -> bool:
    """A through journey stays whole, with a bus or without one."""
    ends = limits.ends[trip]
    goes_on = ends.tied_to == NONE or ends.tied_to == position.after
    return bool(goes_on and (ends.tied_from == NONE or ends.tied_from == position.before))


def _pulls(trips: Sequence[Trip], depot: Depot | None, times: TravelTimes) -> Records:
    def pulls(trip: Trip) -> Pulls:
        if not depot:
            return Pulls(0, 0, False)
        outward = _bus_s(times, depot.stop, trip.origin, trip.start_s)
        homeward = _bus_s(times, trip.destination, depot.stop, trip.end_s)
        return Pulls(outward, homeward, trip.origin == depot.stop)

    return to_records(Pulls, map(pulls, trips))


def _bus_s(times: TravelTimes, origin: str, destination: str, at_s: int) -> int:
    seconds = times.seconds(origin, destination, "bus", at_s)
    return NEVER if seconds is None else seconds


def _numbered(keys: list[Key]) -> tuple[list[Key], Ints]:
    numbers: dict[Key, int] = {}
    each = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
    return list(numbers), each
