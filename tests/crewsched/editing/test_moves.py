"""Moves, on days that a person can work out."""

from dataclasses import replace

import pytest

from crewsched import Block, InputError, Timetable, lay_out_all
from crewsched.deadline import Deadline
from crewsched.editing.bus_moves import move_trips
from crewsched.editing.carrying import carry_over
from crewsched.editing.crew_moves import NEW, dissolve, hand_over, pin
from crewsched.editing.mending import mend
from crewsched.editing.result import Claims, result_of
from crewsched.editing.verdict import verdict_on
from tests.builders import rules, timetable

TRIPS = timetable(
    *("06:00 07:00 A A", "07:10 08:10 A A", "08:20 09:20 A A"),
    *("06:05 07:05 A A", "07:15 08:15 A A", "10:00 11:00 A A", "11:10 12:10 A A"),
)
FOUR_HOURS = rules(
    "pay", duty={"max_spread_minutes": 240, "sign_on_minutes": 0, "sign_off_minutes": 0}
)
CLAIMS = Claims("build", "hybrid", 0, 3, 1.0, 2, 0)


def plan(table=TRIPS, agreement=FOUR_HOURS, blocks=(), **duties):
    work = {name: trips.split() for name, trips in duties.items()}
    listed = [Block(f"V0{n}", tuple(trips.split())) for n, trips in enumerate(blocks, 1)]
    return verdict_on(lay_out_all(work, table, agreement, listed), table, agreement)


def three_duties(**options):
    return plan(a="t1 t2 t3", b="t4 t5", c="t6 t7", **options)


def keys(*trip_ids):
    return [(trip_id, TRIPS.trip(trip_id).start_s) for trip_id in trip_ids]


def work(verdict):
    return {name: " ".join(one.duty.trip_ids) for name, one in verdict.duties.items()}


def mended(verdict, wishes=()):
    with Deadline() as deadline:
        return verdict.after(mend(verdict, wishes, deadline))


def test_what_is_in_the_way_goes_to_the_tray_and_is_missed():
    start = three_duties()
    after = start.after(hand_over(start, keys("t2"), "b"))
    assert work(after) == {"a": "t1 t3", "b": "t4 t2", "c": "t6 t7"}
    assert [breach.message for breach in after.breaches] == ["The 07:15 from A is in no duty."]
    with pytest.raises(InputError, match=r"cannot be published\. The 07:15 from A is in no duty"):
        result_of(after, CLAIMS)


def test_a_new_duty_takes_the_next_number_of_its_series():
    start = three_duties(agreement=FOUR_HOURS.changed({"numbering": {"first": 101}}))
    once = start.after(hand_over(start, keys("t3"), NEW))
    assert work(once.after(hand_over(once, keys("t2"), NEW))).keys() == {"101", "102", *"abc"}


def test_a_pinned_duty_neither_gives_nor_takes():
    start = three_duties()
    pinned = start.after(pin(start, ["a"], pinned=True))
    for move in ((keys("t3"), "b"), (keys("t6"), "a")):
        with pytest.raises(InputError, match="Duty a is pinned"):
            hand_over(pinned, *move)


def test_mending_keeps_the_move_and_changes_the_fewest_duties():
    start = three_duties()
    draft = start.after(hand_over(start, keys("t3", "t2"), "c"))
    assert [breach.rule for breach in draft.breaches] == ["max_spread"]
    # Nobody who starts at six can work t7, so keeping the move takes a new duty.
    kept = work(mended(draft, keys("t3", "t2")))
    assert kept == {"a": "t1", "b": "t4 t5", "c": "t2 t3 t6", "D01": "t7"}
    assert len(work(mended(draft))) == 3


def test_mending_shares_a_dissolved_duty_out():
    start = plan(a="t1 t2", b="t4 t5", c="t6 t7", d="t3")
    after = mended(start.after(dissolve(start, ["d"])))
    assert (after.breaches, len(after.duties)) == ([], 3)
    assert sum(work(after)[name] != work(start)[name] for name in "abc") == 1


def test_crews_stay_on_their_buses_when_the_rest_of_the_day_is_swapped():
    start = three_duties(blocks=["t1 t2 t3 t6 t7", "t4 t5"])
    after = start.after(move_trips(start, ["t2", "t3", "t6", "t7"], "V02", ["t5"]))
    assert work(after) == {"a": "t1 t5", "b": "t4 t2 t3", "c": "t6 t7"}
    assert after.breaches == []
    assert not CLAIMS.hold_for(after)
    assert CLAIMS._replace(blocks="joint").hold_for(after)


def test_the_empty_running_follows_a_trip():
    table = timetable("06:00 07:00 A B", "08:00 09:00 A B", travel={"AB": 30})
    start = plan(table, blocks=["t1", "t2"], a="t1", b="t2")
    after = start.after(move_trips(start, ["t2"], "V01"))
    assert [after.duties[name].duty.seconds_in("deadhead") for name in "ab"] == [1800, 0]
    assert (start.figures.vehicles, after.figures.vehicles) == (2, 1)


def test_a_through_journey_moves_whole():
    table = Timetable(replace(t, followed_by=("t2",) * (t.id == "t1")) for t in TRIPS.trips)
    start = three_duties(table=table, blocks=["t1 t2 t3 t6 t7", "t4 t5"])
    assert move_trips(start, ["t2"], NEW).blocks["V03"].trip_ids == ("t1", "t2")


def test_mending_parts_trips_that_overlap_on_one_bus():
    start = three_duties(blocks=["t1 t2 t3 t6 t7", "t4 t5"])
    draft = start.after(move_trips(start, ["t5"], "V01"))
    assert [breach.rule for breach in draft.breaches] == ["block_overlap"]
    after = mended(draft, keys("t5"))
    assert (after.breaches, after.vehicles.block_of["t5"].id, after.figures.vehicles) == (
        [],
        "V01",
        2,
    )


def test_edits_are_carried_over_to_renamed_trips_unless_those_have_moved():
    start = three_duties()
    draft = start.after(hand_over(start, keys("t3"), "b"))
    draft = draft.after(pin(draft, ["b", "c"], pinned=True))
    renamed = Timetable(
        replace(trip, id=f"n{trip.id[1]}", end_s=trip.end_s + 60 * (trip.id == "t7"))
        for trip in TRIPS.trips
    )
    new = plan(renamed, a="n1 n2", b="n4 n5", c="n3 n6 n7")
    change, lost = carry_over(draft, new)
    after = new.after(change)
    assert (work(after), lost) == ({"a": "n1 n2", "b": "n4 n5 n3", "c": "n6 n7"}, ["c"])
    assert [name for name, duty in after.draft.duties.items() if duty.pinned] == ["b"]
