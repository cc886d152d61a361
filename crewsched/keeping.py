"""Duties that a scheduler has fixed: the blocks that suit them, and what is wrong with them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from crewsched.checking.check import check
from crewsched.checking.layout import lay_out_all
from crewsched.deadline import Deadline
from crewsched.errors import InputError
from crewsched.model.breach import Breach
from crewsched.model.schedule import Block
from crewsched.model.timetable import Timetable
from crewsched.network.travel_times import TravelTimes
from crewsched.network.vehicle_schedule import Part
from crewsched.rules import Rules
from crewsched.vehicles.blocks import BlockRequest, make_blocks
from crewsched.vehicles.warm_start import Worths

Kept = Mapping[str, Sequence[str | Part]]
"""The work of each duty, by its id: trip ids, or parts of trips as `lay_out_all` takes them."""

STAYING_IS_WORTH = 100
"""Minutes of waiting. Less than for an earlier connection, which the duty was likely made for."""
MOST_BREACHES_NAMED = 8
_OF_THE_WORK = ("trip_doubled", "block_cover")


def blocks_round(
    keep: Kept, timetable: Timetable, rules: Rules, request: BlockRequest, deadline: Deadline
) -> tuple[tuple[Block, ...], list[Breach]]:
    """With the kept duties' breaches under them. A duty that built blocks would spoil stays on one
    bus, even if that takes a bus more."""
    known, pairs_of = {trip.id for trip in timetable.trips}, {}
    trip_ids = {
        name: [entry if isinstance(entry, str) else entry[0] for entry in work]
        for name, work in keep.items()
    }
    if unknown := [
        Breach("trip_unknown", 1, f"Trip {trip_id} is not in the timetable.", name, trip_id)
        for name in trip_ids
        for trip_id in trip_ids[name]
        if trip_id not in known
    ]:
        return (), unknown
    for name, of_duty in trip_ids.items():
        in_turn = sorted(set(of_duty), key=lambda trip_id: (timetable.trip(trip_id).slot, trip_id))
        pairs_of[name] = list(pairwise(in_turn))
    worths: Worths = {pair: STAYING_IS_WORTH for pairs in pairs_of.values() for pair in pairs}
    tied: dict[str, str] = {}
    while True:
        blocks = make_blocks(_with_ties(timetable, rules, tied), rules, request, deadline, worths)
        breaches = _breaches(keep, timetable, rules, blocks) if keep else []
        spoilt = dict(
            pair for breach in breaches for pair in pairs_of.get(breach.duty_id or "", ())
        )
        if request.mode in ("free", "feed") or spoilt.keys() <= tied.keys():
            return blocks, breaches
        tied |= spoilt


def refusal(breaches: Sequence[Breach]) -> InputError:
    listed = (
        f"\n  {breach.duty_id or breach.trip_id}: {breach.message}"
        for breach in breaches[:MOST_BREACHES_NAMED]
    )
    more = len(breaches) - MOST_BREACHES_NAMED
    return InputError(
        f"The duties to keep break the rules. Mend them, or leave them out:{''.join(listed)}"
        + f"\n  and {more:,} more, which `crewsched check` lists" * (more > 0)
    )


def _with_ties(timetable: Timetable, rules: Rules, tied: dict[str, str]) -> Timetable:
    """Only those that a bus can make, since ties are taken at their word."""
    if not tied:
        return timetable
    travel_times, trips = TravelTimes(timetable, rules), []
    for trip in timetable.trips:
        if trip.id in tied and not trip.followed_by:
            after = timetable.trip(tied[trip.id])
            way_s = travel_times.deadhead_s(trip.destination, after.origin, trip.end_s)
            if (
                way_s is not None
                and trip.end_s + way_s + travel_times.layover_s(trip) <= after.start_s
            ):
                trip = replace(trip, followed_by=(after.id,))
        trips.append(trip)
    return timetable.with_trips(trips)


def _breaches(
    keep: Kept, timetable: Timetable, rules: Rules, blocks: tuple[Block, ...]
) -> list[Breach]:
    """Quotas and fleets are for the whole schedule to meet."""
    work = {name: entries for name, entries in keep.items() if entries}
    found = check(lay_out_all(work, timetable, rules, blocks), timetable, rules)
    return [breach for breach in found if breach.duty_id or breach.rule in _OF_THE_WORK]
