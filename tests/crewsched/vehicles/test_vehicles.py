from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest
from hypothesis import given, settings

from crewsched import Block, Schedule, check, lay_out, solve
from crewsched.network.travel_times import TravelTimes
from crewsched.vehicles.blocks import BlockRequest, make_blocks
from tests.builders import rules, timetable
from tests.strategies import agreements, timetables


def best_chaining(table, agreement):
    """The fewest blocks and then the least time between trips, by trying every successor."""
    trips = table.trips

    @cache
    def best(at, taken):
        if at == len(trips):
            return 0, 0
        blocks, gaps = best(at + 1, taken)
        options = [(blocks + 1, gaps)]
        for other in set(range(len(trips))) - taken:
            travel = table.travel_s(trips[at].destination, trips[other].origin, agreement)
            gap = trips[other].start_s - trips[at].end_s
            if travel is not None and gap >= travel + TravelTimes(table, agreement).layover_s(
                trips[at]
            ):
                blocks, gaps = best(at + 1, taken | {other})
                options.append((blocks, gaps + gap))
        return min(options)

    return best(0, frozenset())


@settings(max_examples=100)
@given(timetables(), agreements())
def test_built_blocks_agree_with_brute_force(table, agreement):
    costless = {"cost_per_day": 0.0, "cost_per_empty_hour": 0.0}
    untyped = {"duty_type": [], "preference": {"per_tight_layover": 0.0}}
    agreement = agreement.changed({"vehicle": costless} | untyped)
    blocks = [
        list(map(table.trip, b.trip_ids))
        for b in make_blocks(table, agreement, BlockRequest("build"))
    ]
    gaps = sum(b.start_s - a.end_s for block in blocks for a, b in pairwise(block))
    assert sorted(trip.id for block in blocks for trip in block) == sorted(
        t.id for t in table.trips
    )
    assert (len(blocks), gaps) == best_chaining(table, agreement)


TWO_BUSES = timetable(
    "06:00 07:00 A B 1 x",
    "07:30 08:00 A B 1 x",
    "07:23 08:00 A C 1 y",
    "08:10 08:40 C A 1 y",
    travel={"AB": 20, "BC": 5},
)


def test_a_crew_that_signs_off_first_drives_the_bus_on():
    agreement = rules(duty={"max_driving_minutes": 80})
    duty = solve(TWO_BUSES, agreement, blocks="feed").schedule.duties[0]
    assert [(event.kind, event.destination) for event in duty.events] == [
        ("sign_on", "A"),
        ("trip", "B"),
        ("deadhead", "A"),
        ("sign_off", "A"),
    ]


@pytest.mark.parametrize(
    ("duty", "vehicle", "breach"),
    [
        ("t1 t3 t4", {}, ("changeover", 2)),
        ("t1 t3 t4", {"changeover_minutes": 3, "max_changes": 0}, ("max_changes", 1)),
        ("t1 t2 t4", {}, ("relief_point", 1)),
        ("t3", {"relief_points": ["A"]}, ("relief_point", 1)),
    ],
)
def test_the_checker_watches_handovers(duty, vehicle, breach):
    agreement = rules(vehicle=vehicle)
    bare = Schedule((), blocks=make_blocks(TWO_BUSES, agreement, BlockRequest("feed")))
    duties = (lay_out("d", duty.split(), TWO_BUSES, agreement, bare.next_in_block()),)
    breaches = check(replace(bare, duties=duties), TWO_BUSES, agreement)
    assert [(b.rule, b.size) for b in breaches if b.rule != "trip_missed"] == [breach]


def test_the_checker_finds_undriven_deadheads_and_unsound_blocks():
    def found(*blocks):
        own = tuple(Block(str(number), tuple(trips.split())) for number, trips in enumerate(blocks))
        duties = tuple(lay_out(t.id, [t.id], TWO_BUSES, rules()) for t in TWO_BUSES.trips)
        return [breach.rule for breach in check(Schedule(duties, blocks=own), TWO_BUSES, rules())]

    assert found("t1 t2", "t3 t4") == ["undriven_deadhead"]
    assert found("t1", "t3 t2", "t4") == ["block_overlap"]
    assert found("t1", "t3 t4") == ["block_cover"]
