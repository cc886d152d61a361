"""Seeded calls of the public API that together go through every kernel.

`test_bounds.py` makes them with every index checked, and fails if they miss a kernel. For a new
kernel, add a function to `SAMPLE` that reaches it. Keep it small: every test run pays for it.
"""

import datetime as dt
from contextlib import suppress
from random import Random

from benchmarks.soak.bus_drawing import draw_bus_case
from benchmarks.soak.moves_trial import draw_moves_case
from benchmarks.soak.trial import run_trial
from connectors import read_timetable
from crewsched import AceParameters, DatedDuty, InputError, load_rules, make_rosters, solve
from tests.builders import LINE_165, rules, timetable


def _every_nth_trip(nth):
    line = read_timetable(LINE_165)
    return line.with_trips(line.trips[::nth])


def drawn_rules():
    """Rules from the whole schema, both solvers, and free, built and given blocks."""
    for seed in range(24):
        assert run_trial(seed, range(6, 16), most_chains=200).false_claims == []


def nothing_to_solve():
    for blocks in ("free", "build", "joint"):
        for rows in ([], ["06:00 07:00 A B"], ["06:00 23:00 A B"]):
            solve(timetable(*rows), blocks=blocks, effort=0.01)


def too_few_duties():
    for blocks in ("free", "joint"):
        solve(_every_nth_trip(10), rules(duty={"max_duties": 3}), blocks=blocks, effort=0.02)


def earlier_and_kept_duties():
    table = _every_nth_trip(8)
    for blocks in ("free", "build", "joint"):
        earlier = solve(table, blocks=blocks, effort=0.02).schedule
        keep = {duty.id: duty.trip_ids for duty in earlier.duties[:2]}
        solve(table, blocks=blocks, effort=0.02, seed=1, previous=earlier, keep=keep)


def blocks_and_duties_together():
    """With depots, types, ranges and reliefs."""
    for seed in range(30):
        with suppress(InputError):
            solve(*draw_bus_case(Random(seed), range(3, 8)), blocks="joint", effort=0.05)


def batteries_and_chargers():
    for seed in range(15):
        with suppress(InputError):
            solve(*draw_bus_case(Random(seed), range(3, 8), with_batteries=True), blocks="build")


def relief_cars():
    table = timetable("06:00 09:00 A B", "09:10 12:00 B A", "12:10 15:00 A B", travel={"AB": 20})
    agreement = rules(depot=[{"name": "A"}], travel={"relief_cars": 1})
    for blocks in ("build", "joint"):
        solve(table, agreement, blocks=blocks, effort=0.05)


def moved_trips():
    for seed in range(10):
        with suppress(InputError):
            solve(*draw_moves_case(Random(seed), range(3, 5)), blocks="build", effort=0.05)
    solve(_every_nth_trip(8), rules(retime={"max_minutes": 15}), blocks="build", effort=0.02)


def subproblems_and_labels():
    solve(_every_nth_trip(3), load_rules("porto-alegre"))
    solve(_every_nth_trip(8), load_rules("austria"), effort=0.1)


def extreme_populations():
    for size in (1, 12):
        sizes = dict.fromkeys(("population_a", "population_b", "n_feasible", "n_cross"), size)
        ace = AceParameters(**sizes, f_a=1, f_b=1, f_c=1, p_m=1, max_generations=15)
        solve(_every_nth_trip(30), solver="ace", ace=ace)


def rosters():
    dates = (dt.date(2024, 3, 4 + day) for day in range(7))
    week = [
        DatedDuty(date, hour * 3600, (hour + 7) * 3600, 7 * 3600, "1", "any", f"at {hour}")
        for date in dates
        for hour in (5, 15)
    ]
    shifts = [{"name": name, "starts_from": at} for name, at in (("a", "04:00"), ("b", "12:00"))]
    patterned = {"shift": shifts, "forbidden": ["b a"], "days_off_together": 2}
    patterned |= {"guaranteed_weekly_hours": 30, "reduced_weekly_rest_hours": 24, "rotating": True}
    for keys in ({}, {"rotating": True}, {"rotating": True, "part_time_crews": 2}, patterned):
        for duties in (week, week[:1]):
            made = make_rosters(duties, rules(roster=keys))
            make_rosters(week[2:], rules(roster=keys), previous=made.rosters)


SAMPLE = (
    drawn_rules,
    nothing_to_solve,
    too_few_duties,
    earlier_and_kept_duties,
    blocks_and_duties_together,
    batteries_and_chargers,
    relief_cars,
    moved_trips,
    subproblems_and_labels,
    extreme_populations,
    rosters,
)
