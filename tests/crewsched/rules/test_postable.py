"""Pieces of work, splits at the depot, relief cars and platforms, on days that one can follow."""

import pytest

from benchmarks.soak.exact import Case
from crewsched import Block, Call, InputError, Place, Timetable, Trip, check, lay_out_all, solve
from crewsched.text import HOUR, MINUTE, clock
from tests.builders import rules, timetable

YARD = [{"name": "Yard", "place": "Y"}]
ROOMY = {"max_spread_minutes": 840, "sign_on_minutes": 0, "sign_off_minutes": 0}
NO_BREAK = {"required_above_spread_minutes": 900}
MODES = ["free", "feed", "build", "joint"]


def near_yard(*rows):
    """The yard is 20 minutes from A and from B."""
    trips = timetable(*rows).trips
    times = {("Y", "A"): 1200, ("Y", "B"): 1200, ("A", "B"): 1800}
    return Timetable(trips, (), times, landmarks=[Place("Y")])


def shuttle(hours, block="b", first=6 * HOUR):
    starts = range(first, first + hours * HOUR, HOUR)
    ways = ("A B", "B A") * hours
    return [
        f"{clock(at)} {clock(at + 50 * MINUTE)} {way} 1 {block}"
        for at, way in zip(starts, ways, strict=False)
    ]


def judged(table, agreement, blocks=(), **work):
    duties = {name: trips.split() for name, trips in work.items()}
    schedule = lay_out_all(duties, table, agreement, blocks)
    return schedule, [(b.rule, b.duty_id, b.size) for b in check(schedule, table, agreement)]


def test_a_piece_runs_from_taking_the_bus_to_the_end_of_its_empty_running():
    table, block = near_yard(*shuttle(4)), Block("b", ("t1", "t2", "t3", "t4"), "Yard")
    agreement = rules(depot=YARD, break_=NO_BREAK, piece={"min_minutes": 90, "max_minutes": 180})
    _, breaches = judged(table, agreement, [block], early="t1", late="t2 t3 t4")
    assert breaches == [("min_piece", "early", 20), ("max_piece", "late", 10)]


def test_a_whole_block_may_be_short_but_not_long():
    table, blocks = near_yard(*shuttle(1)), [Block("b", ("t1",), "Yard")]
    assert judged(table, rules(depot=YARD, piece={"min_minutes": 120}), blocks, d="t1")[1] == []
    _, breaches = judged(table, rules(depot=YARD, piece={"max_minutes": 60}), blocks, d="t1")
    assert breaches == [("max_piece", "d", 30)]


@pytest.mark.parametrize("blocks", MODES)
def test_the_search_keeps_to_the_pieces_of_each_type(blocks):
    types = [
        {"name": "full", "piece": {"min_minutes": 280}},
        {"name": "part-time", "max_count": 0},
    ]
    table, agreement = timetable(*shuttle(10)), rules(break_=NO_BREAK, duty_type=types)
    result = solve(table, agreement, blocks=blocks)
    assert [len(duty.trip_ids) for duty in result.schedule.duties] == [5, 5]


def test_a_short_piece_has_its_price():
    table = timetable(*shuttle(7))
    pay = {"objective": "pay", "break_": NO_BREAK, "pay": {"guaranteed_minutes": 0}}
    long = {"piece": {"preferred_minutes": 300}, "preference": {"per_short_piece": 100.0}}
    result = solve(table, rules(**pay, **long), blocks="feed")
    assert sorted(len(duty.trip_ids) for duty in result.schedule.duties) == [1, 6]
    assert result.kpis.cost - result.kpis.wage_cost == pytest.approx(100)


SPLIT = {"min_gap_minutes": 90, "at_depot": True}


@pytest.mark.parametrize(
    ("blocks", "ways"),
    [
        ([], ["pull_in", "pull_out"]),
        ([Block("b", ("t1", "t2", "t3", "t4"), "Yard")], ["travel", "travel"]),
    ],
)
def test_a_split_is_spent_at_the_depot_and_the_way_there_is_paid(blocks, ways):
    table = near_yard(*shuttle(4))
    agreement = rules(depot=YARD, duty=ROOMY, split=SPLIT)
    schedule, breaches = judged(table, agreement, blocks, d="t1 t4", other="t2 t3")
    there, off, back = schedule.duties[0].between_trips()[0]
    assert (breaches, [there.kind, back.kind], there.paid and back.paid) == ([], ways, True)
    assert (off.origin, clock(off.start_s), clock(off.end_s), off.paid) == (
        *("Y", "07:10", "08:40", False),
    )


def test_a_gap_that_leaves_too_little_time_at_the_depot_is_paid():
    table = near_yard("06:00 06:50 A B", "08:40 09:30 B A")
    schedule, breaches = judged(table, rules(depot=YARD, duty=ROOMY, split=SPLIT), d="t1 t2")
    [duty] = schedule.duties
    assert (breaches, duty.split, duty.work_s) == ([], False, duty.spread_s)


def test_a_split_at_the_depot_needs_one():
    with pytest.raises(InputError, match=r"split\.at_depot needs a \[\[depot\]\]"):
        rules(split=SPLIT)


def two_buses():
    return near_yard(*(row for bus in "xy" for row in shuttle(7, bus)))


@pytest.mark.parametrize("blocks", MODES[1:])
def test_reliefs_are_spread_out_over_the_cars_that_there_are(blocks):
    table, plenty = two_buses(), rules(depot=YARD, break_=NO_BREAK, vehicle={"max_changes": 0})
    scarce = plenty.changed({"travel": {"relief_cars": 2}})
    result = solve(table, scarce, blocks=blocks)
    assert (result.kpis.unassigned, check(result.schedule, table, scarce)) == (0, [])
    if blocks != "joint":
        best = Case(table, scarce, result.schedule.blocks).optimum()
        assert (result.kpis.duties, result.kpis.cost) == pytest.approx(best[1:])


def test_the_judge_counts_the_cars_and_short_ways_are_walked():
    table = near_yard(*shuttle(2, "x"), *shuttle(2, "y"))
    blocks = [Block("x", ("t1", "t2"), "Yard"), Block("y", ("t3", "t4"), "Yard")]
    work = {name: f"t{number}" for number, name in enumerate("abcd", 1)}

    def breaches(**travel):
        return judged(table, rules(depot=YARD, travel=travel), blocks, **work)[1]

    assert breaches(relief_cars=4) == breaches(relief_cars=0, max_walk_minutes=20) == []
    assert breaches(relief_cars=3) == [("relief_cars", None, 1)]
    assert breaches(relief_cars=0) == [("relief_cars", name, 1) for name in "abcd"]


HUB = [
    Place("n", "Hub northbound", 50.0, 8.0),
    Place("s", "Hub southbound", 50.0002, 8.0),
    Place("e", "Library", 50.003, 8.0),
    Place("far", "Hub annex", 50.02, 8.0, "station"),
    Place("bay", "Bay 1", 50.03, 8.0, "station"),
]


@pytest.mark.parametrize(
    ("name", "cuts"),
    [
        ("Hub northbound", {"out": ["n"], "back": ["s"]}),
        ("n", {"out": ["n"], "back": []}),
        ("Bay 1", {"out": [], "back": ["far"]}),
    ],
)
def test_a_name_covers_each_platform_once_and_an_id_is_exact(name, cuts):
    north, south, library, annex, bay = HUB
    out = Call(library, 7 * HOUR - 60), Call(north, 7 * HOUR)
    back = Call(south, 9 * HOUR), Call(library, 9 * HOUR + 60), Call(annex, 9 * HOUR + 900)
    trips = [
        Trip("out", 6 * HOUR, 8 * HOUR, "A", "B", calls=out),
        Trip("back", 8 * HOUR, 10 * HOUR, "B", "A", calls=back),
    ]
    agreement = rules(vehicle={"relief_points": [name], "mid_trip_reliefs": True})
    vehicles = Case(Timetable(trips, landmarks=[bay]), agreement).vehicles
    assert {trip: [t.origin for t in vehicles.tasks_of(trip)[1:]] for trip in cuts} == cuts


def test_a_break_may_be_taken_at_any_platform():
    table = timetable("06:00 08:00 A s", "08:40 11:00 s A", places=HUB)
    table = Timetable(table.trips, HUB, landmarks=HUB)
    for name, rule in (("Hub northbound", []), ("n", ["break"])):
        _, breaches = judged(table, rules(break_={"places": [name]}), d="t1 t2")
        assert [breach[0] for breach in breaches] == rule


def test_duties_are_numbered_by_day_and_type_and_keep_their_numbers():
    short = {"name": "short", "duty": {"max_spread_minutes": 200}, "numbering": {"first": 301}}
    short["pay"] = {"guaranteed_minutes": 0}
    numbering = {"first": 101, "first_on": {"sunday": 701}}
    plain = rules("pay", duty_type=[{"name": "long"}, short | {"numbering": {}}])
    agreement = rules("pay", numbering=numbering, duty_type=[{"name": "long"}, short])
    table = timetable("06:00 09:00 A B", "09:40 12:00 B A", "07:00 08:00 A A", "16:00 17:00 A A")

    def ids(day, table=table, previous=None):
        schedule = solve(table, agreement.on(day), previous=previous).schedule
        return {duty.trip_ids[0]: duty.id for duty in schedule.duties}, schedule

    weekday, schedule = ids("friday", previous=solve(table, plain).schedule)
    assert weekday == {"t1": "101", "t3": "301", "t4": "302"}
    assert sorted(ids("sunday")[0].values()) == ["701", "702", "703"]
    fewer = table.with_trips(trip for trip in table.trips if trip.id != "t3")
    assert ids("friday", fewer, schedule)[0] == {"t1": "101", "t4": "302"}
