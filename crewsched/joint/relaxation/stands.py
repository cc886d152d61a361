"""The buses that stand with no crew, at each place and time.

A stand has a row for each time at which a crew could take a bus there. No more can have been taken
than were left, so the price of a bus, which is the row's dual, can only fall as time goes on.

Away from the depot, a bus may stand only so long. A second stand there has the sides swapped: a
crew that takes a bus supplies a promise to fetch one, that long before, and one that leaves a bus
draws such a promise.
"""

from bisect import bisect_left
from collections import defaultdict
from itertools import accumulate
from typing import Annotated, NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, Ints, inline, step
from crewsched.compiled.records import Records, to_records
from crewsched.duties.columns.relaxation import Lagrangian
from crewsched.joint.relaxation.variants import Variant, Variants
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE

BISECTIONS = 24


class Entry(NamedTuple):
    """The rows of a variant. One after the last stands for none."""

    task: int
    draws: Annotated[tuple[int, int], np.int64, 2]
    supplies: Annotated[tuple[int, int], np.int64, 2]


class _Touch(NamedTuple):
    """A variant's place in a stand."""

    stop: str
    at_s: int
    is_fetching: bool = False


class Stand(NamedTuple):
    first: int
    end: int
    """Of its rows."""
    is_home: bool
    """Whether buses may begin and end their day there."""


class Stands(NamedTuple):
    entries: Records
    places: Records
    buses: float
    """The most that the homes have between them."""
    demands: Floats
    """Per row: 1 for an open task, and at a stand what fixed duties draw, less what they supply."""
    waiting: Floats
    """Per row, what the buses that wait into it and out of it add to its shifted multiplier."""
    starts: Ints
    """Room for the runs of rows with one price."""


def stands_of(variants: Variants, bare: VehicleSchedule, *, has_buses: bool) -> Stands:
    """Their rows come after those of the tasks."""
    times, tasks, moments = bare.travel_times, len(bare.tasks), defaultdict(set)
    is_limited = bool(times.depots) and variants.may_stay
    touches = [_touches(variant, bare, is_limited) for variant in variants.listed]
    for touch in (touch for draws, _ in touches for touch in draws if touch and has_buses):
        moments[touch.stop, touch.is_fetching].add(touch.at_s)
    times_s = {stand: sorted(own) for stand, own in moments.items()}
    *firsts, none = accumulate(map(len, times_s.values()), initial=tasks)
    first_of = dict(zip(times_s, firsts, strict=True))

    def row(touch: _Touch | None) -> int:
        if not touch or (stand := (touch.stop, touch.is_fetching)) not in times_s:
            return none
        later = bisect_left(times_s[stand], touch.at_s)
        return first_of[stand] + later if later < len(times_s[stand]) else none

    entries = (
        (number, tuple(map(row, draws)), tuple(map(row, supplies)))
        for number, (draws, supplies) in zip(variants.task_of, touches, strict=True)
    )
    places = (
        Stand(first, first + len(times_s[stand]), times.is_depot(stand[0]) or not times.depots)
        for stand, first in first_of.items()
    )
    return Stands(
        to_records(Entry, entries),
        to_records(Stand, places),
        np.inf,
        (np.arange(none + 1) < tasks).astype(float),
        np.zeros(none + 1),
        np.zeros(none + 1, np.int64),
    )


def _touches(
    variant: Variant, bare: VehicleSchedule, is_limited: bool
) -> tuple[tuple[_Touch | None, ...], tuple[_Touch | None, ...]]:
    """What it draws, and what it supplies. A bus in mid-trip needs no stand: its trip takes it."""
    task, times = variant.task, bare.travel_times
    standing_s = bare.rules.vehicle.max_standing_minutes * MINUTE
    takes = leaves = fetches = needs_fetching = None
    if task.starts_trip and not variant.brings_bus:
        takes = _Touch(task.taken_at, task.from_s)
        if is_limited and not times.is_depot(task.taken_at):
            fetches = _Touch(task.taken_at, task.from_s - standing_s, True)
    if task.ends_trip and not variant.keeps_bus:
        leaves = _Touch(task.left_at, task.until_s + task.recovery_s)
        if is_limited and not times.is_depot(task.left_at):
            needs_fetching = _Touch(task.left_at, task.until_s, True)
    return (takes, needs_fetching), (leaves, fetches)


@step
def let_buses_wait(stands: Stands, state: Lagrangian) -> None:
    """Give every stand the waiting buses that suit the duties best. Its prices are then the nearest
    that never rise. At a home they lie between 0 and the worth of one more bus. Elsewhere a bus
    may be a burden, as some crew must take it home."""
    shifted = state.shifted
    for place in stands.places:
        for row in range(place.first, place.end):
            shifted[row] -= stands.waiting[row]
            stands.waiting[row] = -shifted[row]
        _never_rising(shifted, place.first, place.end, stands.starts)
    one_more = _price_of_a_bus(stands, state)
    for place in stands.places:
        for row in range(place.first, place.end):
            if place.is_home:
                shifted[row] = min(max(0.0, shifted[row]), one_more)
            stands.waiting[row] += shifted[row]


@inline
def _never_rising(values: Floats, first: int, end: int, starts: Ints) -> None:
    """Isotonic regression, by pooling adjacent violators. A run's mean stands at its start."""
    runs = 0
    for row in range(first, end):
        starts[runs], runs = row, runs + 1
        while runs > 1 and values[starts[runs - 2]] < values[starts[runs - 1]]:
            earlier, later = starts[runs - 2], starts[runs - 1]
            total = values[earlier] * (later - earlier) + values[later] * (row + 1 - later)
            values[earlier], runs = total / (row + 1 - earlier), runs - 1
    starts[runs] = end
    for run in range(runs):
        for row in range(starts[run] + 1, starts[run + 1]):
            values[row] = values[starts[run]]


@inline
def _price_of_a_bus(stands: Stands, state: Lagrangian) -> float:
    """At which the row of the fleet agrees with the buses that the homes then draw."""
    shifted, lowest, highest, so_far = state.shifted, 0.0, 0.0, 0.0
    for place in stands.places:
        if place.is_home and stands.buses < np.inf:
            so_far = max(so_far, state.task_rows[place.first].multiplier)
            highest = max(highest, so_far, shifted[place.first])
    for _ in range(BISECTIONS if highest else 0):
        price, over = (lowest + highest) / 2, -state.penalty[0] * stands.buses
        for place in stands.places:
            row = place.first
            while place.is_home and row < place.end and shifted[row] > price:
                over, row = over + (shifted[row] - price) / state.weights[row], row + 1
        if so_far + over > price:
            lowest = price
        else:
            highest = price
    return lowest
