"""The blocks that can take some trips, or swap for them, and at what price."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice, pairwise

from crewsched.checking.buses import judge_battery, judge_block, judge_sizes, spans_of
from crewsched.editing.bus_moves import (
    block_of,
    duties_under,
    exchanged,
    journeys,
    overlap,
    staying_on_board,
)
from crewsched.editing.charges import Blocks
from crewsched.editing.crew_moves import NEW
from crewsched.editing.draft import Change
from crewsched.editing.judged import excess
from crewsched.editing.offers import Offer, cheapest_first
from crewsched.editing.verdict import Verdict
from crewsched.errors import InputError
from crewsched.model.peaks import most_at_once
from crewsched.model.timetable import Trip
from crewsched.network.battery_buses import battery_buses
from crewsched.network.travel_times import TravelTimes

MOST_OFFERS = 24
"""Each takes the judge some milliseconds, as its crews' duties change too."""


def bus_offers(verdict: Verdict, trip_ids: Iterable[str]) -> list[Offer]:
    """A block of their own, and those that add the least empty running. A block may give back what
    is in the way, or the start or the rest of its day. Those that keep the crews legal lead."""
    return cheapest_first(islice(_offers(verdict, journeys(verdict, trip_ids)), MOST_OFFERS))


def _offers(verdict: Verdict, trips: list[Trip]) -> Iterator[Offer]:
    over = excess(verdict.schedule.duties, verdict.rules)
    for to, back in _deals(verdict, trips):
        blocks = exchanged(verdict, trips, to, back)
        with suppress(InputError):  # there is no way between a stop and that depot
            if (buses := _buses_with(verdict, blocks)) is not None:
                duties, now_over = duties_under(verdict, blocks, staying_on_board(verdict, blocks))
                new = list(filter(None, duties.values()))
                yield Offer(
                    to,
                    tuple((trip.id, trip.start_s) for trip in back),
                    now_over <= over and not any(judged.breaches for judged in new),
                    sum(one.wage for one in new) - sum(verdict.duties[n].wage for n in duties),
                    sum(one.cost for one in new) - sum(verdict.duties[n].cost for n in duties),
                    len(new) - len(duties),
                    buses - verdict.figures.vehicles,
                )


def _deals(verdict: Verdict, trips: list[Trip]) -> list[tuple[str, list[Trip]]]:
    vehicles, source = verdict.vehicles, block_of(verdict, trips)
    times, ranked = vehicles.travel_times, []
    rest = [trip for trip in vehicles.trips_of(source) if trip not in trips] if source else []
    earlier = [trip for trip in rest if trip.start_s < trips[0].start_s]
    later, depot = rest[len(earlier) :], vehicles.fleet_of(source).depot if source else None
    for block in (block for block in vehicles.blocks if block is not source):
        own, own_depot = vehicles.trips_of(block), vehicles.fleet_of(block).depot
        for first, last in _slices(own, trips, times, opens=not earlier, closes=not later):
            back = own[first:last]
            # Only the trips at the joins matter, so the others are left out.
            taker = [*own[:first][-1:], *trips, *own[last:][:1]]
            giver = [*earlier[-1:], *back, *later[:1]]
            is_a_change = (rest or len(back) < len(own)) and (source or not back)
            if is_a_change and all(_can_follow(*pair, times) for pair in pairwise(giver)):
                added_s = times.empty_s(taker, own_depot)
                added_s += times.empty_s(giver, depot) if giver else 0
                added_s -= times.empty_s(own[max(0, first - 1) : last + 1], own_depot)
                ranked.append((added_s, block.id, back))
    ranked.sort(key=lambda deal: deal[0])
    return [(NEW, [])] * bool(rest or not source) + [deal[1:] for deal in ranked]


def _slices(
    own: list[Trip], trips: list[Trip], times: TravelTimes, *, opens: bool, closes: bool
) -> list[tuple[int, int]]:
    """Of a block's own trips, that it might give back. None parts a through journey."""
    first, last = 0, len(own)
    while first < last and _can_follow(own[first], trips[0], times):
        first += 1
    while last > first and _can_follow(trips[-1], own[last - 1], times):
        last -= 1
    tied = {at for at, trip in enumerate(own, 1) if trip.id in times.timetable.through}
    firsts, lasts = {first, 0 if opens else first}, {last, len(own) if closes else last}
    return [(a, b) for a in sorted(firsts - tied) for b in sorted(lasts - tied)]


def _can_follow(before: Trip, after: Trip, times: TravelTimes) -> bool:
    """A quick test, before the judge's."""
    if before.end_s > after.start_s or times.is_given(before, after):
        return before.end_s <= after.start_s
    way_s = times.seconds(before.destination, after.origin, "bus", before.end_s) or 0
    return before.end_s + way_s <= after.start_s


def _buses_with(verdict: Verdict, blocks: Blocks) -> int | None:
    """How many the plan then needs. None if these blocks cannot be run."""
    new = verdict.vehicles.with_blocks(filter(None, blocks.values()))
    if any(overlap(new.trips_of(block)) or any(judge_block(block, new)) for block in new.blocks):
        return None
    if any(any(judge_battery(bus, new)) for bus in battery_buses(new)):
        return None
    whole = verdict.vehicles.with_blocks(verdict.draft.after(Change(blocks=blocks)).blocks.values())
    spans = spans_of(whole, verdict.span_of)
    return None if any(judge_sizes(spans)) else sum(map(most_at_once, spans.values()))
