"""Duties that a scheduler has fixed: the blocks that suit them, and what is wrong with them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from crewsched.checking.check import check
from crewsched.checking.layout import lay_out_all
from crewsched.errors import InputError
from crewsched.model.breach import Breach
from crewsched.model.schedule import Block, Schedule
from crewsched.model.timetable import Timetable
from crewsched.network.travel_times import TravelTimes
from crewsched.network.vehicle_schedule import Part
from crewsched.rules import Rules
from crewsched.vehicles.blocks import BlockMode, make_blocks

Kept = Mapping[str, Sequence[str | Part]]
"""The work of each duty, by its id: trip ids, or parts of trips as `lay_out_all` takes them."""

STAYING_IS_WORTH = 100
"""Minutes of waiting. Less than an earlier schedule's link, which the duty was likely made for."""
MOST_BREACHES_NAMED = 8


def blocks_round(
    keep: Kept, timetable: Timetable, rules: Rules, mode: BlockMode, previous: Schedule | None
) -> tuple[tuple[Block, ...], list[Breach]]:
    """With the kept duties' breaches under them. A duty that built blocks would spoil stays on one
    bus, even if that takes a bus more."""
    known = {trip.id for trip in timetable.trips}
    trips = {name: [own if isinstance(own, str) else own[0] for own in keep[name]] for name in keep}
    if unknown := [(name, own) for name in trips for own in trips[name] if own not in known]:
        message = "Trip {} is not in the timetable."
        return (), [
            Breach("trip_unknown", 1, message.format(own), name, own) for name, own in unknown
        ]
    in_turn = {
        name: sorted(own, key=lambda t: timetable.trip(t).slot) for name, own in trips.items()
    }
    links = {name: [(a, b) for a, b in pairwise(own) if a != b] for name, own in in_turn.items()}
    wishes: dict[tuple[str | None, str | None], float] = {
        link: STAYING_IS_WORTH for own in links.values() for link in own
    }
    tied: dict[str, str] = {}
    while True:
        blocks = make_blocks(_with_ties(timetable, rules, tied), rules, mode, previous, wishes)
        breaches = _breaches(keep, timetable, rules, blocks) if keep else []
        spoilt = dict(link for own in breaches for link in links.get(own.duty_id or "", ()))
        if mode in ("free", "feed") or spoilt.keys() <= tied.keys():
            return blocks, breaches
        tied |= spoilt


def refusal(breaches: Sequence[Breach]) -> InputError:
    listed = (
        f"\n  {own.duty_id or own.trip_id}: {own.message}" for own in breaches[:MOST_BREACHES_NAMED]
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
    work = {name: own for name, own in keep.items() if own}
    found = check(lay_out_all(work, timetable, rules, blocks), timetable, rules)
    return [own for own in found if own.duty_id or own.rule in ("trip_doubled", "block_cover")]
