"""Battery buses, on cases that a person can work out."""

from dataclasses import replace

import pytest

from benchmarks.soak.bus_trial import run_bus_trial
from crewsched import (
    Block,
    Charge,
    InputError,
    RunningTimes,
    Timetable,
    TravelTime,
    Trip,
    check,
    lay_out_all,
    simulate,
    solve,
)
from crewsched.text import MINUTE, seconds_of
from tests.builders import rules

BUS = {"name": "e", "battery_kwh": 100.0, "reserve_share": 0.1, "kwh_per_km": 1.0}


def shuttle(trips=4, layover=20, km=30.0, first="06:00", buses=1, block=None, name="t"):
    """Hour-long round trips from A, where the depot is 10 minutes and 5 km away."""
    starts = [seconds_of(first) + at * (60 + layover) * MINUTE for at in range(trips)]
    listed = [
        Trip(
            f"{name}{bus}{at}", start, start + 3600, "A", "A", "1", block and f"{block}{bus}", km=km
        )
        for bus in range(buses)
        for at, start in enumerate(starts)
    ]
    ways = [("A", "Depot", 600, "", 0, 5.0), ("A", "P", 240, "", 0, 2.0), ("P", "Depot", 600)]
    return Timetable(listed, special_times=[TravelTime(*way) for way in ways])


def electric(*chargers, types=(BUS,), **changes):
    duty = {"max_spread_minutes": 600}
    changes = {"break": {"required_above_spread_minutes": 600}} | changes
    return rules(
        duty=duty, depot=[{"name": "Depot"}], vehicle_type=[*types], charger=[*chargers], **changes
    )


def at(place, **keys):
    return {"place": place, "kw": 120.0} | keys


def solved(table, agreement, blocks="build", **options):
    result = solve(table, agreement, blocks=blocks, **options)
    assert check(result.schedule, table, agreement) == []
    return result


def charges(result):
    return [charge for block in result.schedule.blocks for charge in block.charges]


@pytest.mark.parametrize("blocks", ["build", "joint"])
def test_a_charger_at_the_terminal_saves_a_bus_and_the_bound_knows_the_battery(blocks):
    # Four trips and the garage runs use 130 kWh, and a battery gives 90.
    without, charged = (solved(shuttle(), electric(*some), blocks) for some in ([], [at("A")]))
    assert (without.kpis.vehicles, without.vehicles_lower_bound, charges(without)) == (2, 2, [])
    assert (charged.kpis.vehicles, {charge.place for charge in charges(charged)}) == (1, {"A"})


@pytest.mark.parametrize(
    ("charger", "kind", "buses"),
    [
        ({"kw": 31.0}, {}, 1),  # three layovers give 31 kWh, and the trips alone need 30
        ({"kw": 29.0}, {}, 2),
        ({"kw": 31.0, "connect_minutes": 2}, {}, 2),
        ({"min_minutes": 21}, {}, 2),
        ({"kw": 31.0}, {"margin_share": 0.05}, 2),
        ({"kw": 31.0}, {"kwh_per_km_on": {"1": 1.1}}, 2),
        ({}, {"charging_curve": [{"up_to_share": 1.0, "kw": 29.0}]}, 2),
        ({}, {"charging_curve": [{"up_to_share": 0.3, "kw": 500.0}]}, 2),
        ({}, {"charging_curve": [{"up_to_share": 0.4, "kw": 500.0}]}, 1),
    ],
)
def test_each_key_of_a_charge_counts(charger, kind, buses):
    agreement = electric(at("A", **charger), types=[BUS | kind])
    assert solved(shuttle(), agreement).kpis.vehicles == buses


@pytest.mark.parametrize(("kw", "count", "buses"), [(65.0, 1, 2), (55.0, 1, 3), (55.0, 2, 2)])
def test_two_buses_share_a_charger_as_far_as_its_time_allows(kw, count, buses):
    assert solved(shuttle(buses=2), electric(at("A", kw=kw, count=count))).kpis.vehicles == buses


def test_a_crew_drives_to_a_charger_and_takes_its_break_there():
    agreement = electric(at("P"), **{"break": {"required_above_spread_minutes": 200}})
    result = solved(shuttle(trips=3, layover=45), agreement)
    [duty], [charge] = result.schedule.duties, charges(result)
    moves = [(e.origin, e.destination) for e in duty.events if e.kind == "deadhead"]
    assert (result.kpis.vehicles, moves) == (1, [("A", "P"), ("P", "A")])
    [pause] = [event for event in duty.events if event.kind == "break"]
    assert pause.origin in ("P", "A") and charge.place == "P"


def test_a_bus_charges_on_its_way_home_while_its_crew_waits():
    result = solved(shuttle(trips=1, km=83.0), electric(at("A")))
    kinds = [event.kind for event in result.schedule.duties[0].events]
    assert "idle" in kinds and result.kpis.unassigned == 0


def test_a_mixed_fleet_gives_the_battery_bus_what_it_can_run():
    table = shuttle(trips=4)
    table = table.with_trips([*table.trips, *shuttle(trips=2, name="u").trips])
    result = solved(table, electric(types=[BUS, {"name": "diesel", "buses": 1}]))
    assert sorted((b.vehicle_type, len(b.trip_ids)) for b in result.schedule.blocks) == [
        ("diesel", 4),
        ("e", 2),
    ]


def test_the_night_fills_every_bus_or_leaves_trips():
    night = {"vehicle": {"plan_night": True}}
    result = solved(shuttle(trips=2, buses=2), electric(at("Depot", kw=7.0), **night))
    assert (result.kpis.unassigned, len(charges(result))) == (0, 2)
    # Each needs 70 kWh, and one charger of 5 kW gives 120 in a day.
    result = solved(shuttle(trips=2, buses=2), electric(at("Depot", kw=5.0), **night))
    assert "The chargers are too few" in result.schedule.unassigned[0].reason


def test_the_sources_blocks_get_charges_and_share_a_bus():
    early, late = shuttle(2, block="am"), shuttle(2, first="15:00", block="pm", name="u")
    table = early.with_trips([*early.trips, *late.trips])
    result = solved(table, electric(at("Depot")), "feed")
    assert [(b.id, b.bus) for b in result.schedule.blocks] == [("am0", "am0"), ("pm0", "am0")]
    assert solved(table, electric(), "feed").kpis.vehicles == 2


@pytest.mark.parametrize(
    ("table", "mode", "kind", "words"),
    [
        (shuttle(1, km=95.0), "build", {}, "runs nothing else lacks 15.0 kWh"),
        (shuttle(block="b"), "feed", {}, "too small for its block, b0: it lacks 40.0 kWh"),
        (shuttle(1, buses=2), "build", {"buses": 1}, "The fleet is too small"),
        (shuttle(), "build", {"buses": 1}, "within what the batteries last"),
    ],
)
def test_a_trip_with_no_bus_says_what_is_in_the_way(table, mode, kind, words):
    left = solved(table, electric(types=[BUS | kind]), mode).schedule.unassigned
    assert left and all(words in one.reason for one in left)


def charge(place, start, end):
    return Charge(place, seconds_of(start), seconds_of(end))


SOUND = (charge("A", "07:00", "07:20"), charge("A", "08:20", "08:40"))


@pytest.mark.parametrize(
    ("planned", "changes", "rule"),
    [
        (SOUND, {}, None),
        ((), {}, "battery"),
        ((*SOUND, charge("A", "09:30", "09:50")), {}, "charge_place"),
        ((*SOUND, charge("A", "08:30", "08:40")), {}, "charge_place"),
        ((*SOUND, charge("A", "09:40", "09:42")), {}, "charge_length"),
        ((*SOUND, charge("Depot", "12:00", "13:00")), {}, "charger"),
        (SOUND, {"vehicle": {"plan_night": True}}, "night"),
    ],
)
def test_the_judge_follows_a_battery_and_its_charges(planned, changes, rule):
    table, agreement = shuttle(), electric(at("A", min_minutes=5, count=2), **changes)
    trip_ids = tuple(trip.id for trip in table.trips)
    block = Block("b", trip_ids, "Depot", "e", planned)
    schedule = lay_out_all({"d": trip_ids}, table, agreement, [block])
    assert [breach.rule for breach in check(schedule, table, agreement)] == [rule] * bool(rule)


def test_the_judge_counts_chargers_and_follows_a_bus_through_its_blocks():
    table, agreement = shuttle(buses=2), electric(at("A"))
    work = {bus: tuple(f"t{bus}{trip}" for trip in range(4)) for bus in "01"}
    blocks = [Block(bus, trip_ids, "Depot", "e", SOUND) for bus, trip_ids in work.items()]

    def broken(blocks):
        return {
            b.rule for b in check(lay_out_all(work, table, agreement, blocks), table, agreement)
        }

    assert broken(blocks) == {"charger_count"}
    assert {"block_overlap", "battery"} <= broken([replace(b, bus="one") for b in blocks])


def test_kept_blocks_get_charges_if_they_name_none_and_are_refused_for_bad_ones():
    table, agreement = shuttle(), electric(at("A"))
    block = Block("mine", tuple(trip.id for trip in table.trips), "Depot", "e")
    [kept] = solved(table, agreement, keep_blocks=[block]).schedule.blocks
    assert kept.id == "mine" and kept.charges
    with pytest.raises(InputError, match="battery of block mine"):
        solved(
            table, agreement, keep_blocks=[replace(block, charges=(charge("A", "07:00", "07:05"),))]
        )


def test_next_week_keeps_the_blocks_and_their_charges():
    table, agreement = shuttle(trips=6), electric(at("A"))
    table = table.with_trips([*table.trips, *shuttle(first="06:30", name="u").trips])
    first = solved(table, agreement).schedule
    assert solved(table, agreement, previous=first, seed=1).schedule.blocks == first.blocks
    diesel = solved(table, electric(types=[{"name": "e"}]), previous=first)
    assert charges(diesel) == []


def test_late_running_shortens_charges_and_a_margin_absorbs_it():
    def low_days(kw, margin, spread):
        agreement = electric(at("A", kw=kw), types=[BUS | {"margin_share": margin}])
        schedule = solved(shuttle(), agreement).schedule
        return simulate(schedule, shuttle(), agreement, RunningTimes(spread)).low_battery_days

    assert low_days(41.0, 0.0, 0.0) == 0
    assert low_days(41.0, 0.0, 0.1) > 0.5
    assert low_days(70.0, 0.25, 0.1) < 0.05


def test_a_range_counts_the_km_of_the_travel_times():
    # The garage runs are 5 km each, where their ten minutes would give 3.3.
    ranged = [electric(types=[{"name": "r", "range_km": km}]) for km in (40.0, 39.0)]
    assert [solved(shuttle(1), one).kpis.unassigned for one in ranged] == [0, 1]


@pytest.mark.parametrize(
    ("chargers", "kind", "words"),
    [
        ([], {"kwh_per_km": None}, "no kwh_per_km"),
        ([], {"battery_kwh": None}, "reserve_share has no effect without battery_kwh"),
        ([], {"range_km": 100.0}, "both a battery and a range"),
        ([], {"margin_share": 0.9}, "leave nothing to use"),
        ([at("A", vehicle_types=["f"])], {}, "no type with a battery is called 'f'"),
        ([at("A"), at("a")], {}, "are at one stop"),
    ],
)
def test_rules_that_cannot_be_meant_are_refused(chargers, kind, words):
    with pytest.raises(InputError, match=words):
        solve(shuttle(), electric(*chargers, types=[BUS | kind]), blocks="build")


@pytest.mark.parametrize("seed", range(12))
def test_drawn_batteries_and_chargers_give_no_false_claim(seed):
    assert run_bus_trial(seed, range(3, 4), with_batteries=True).false_claims == []
