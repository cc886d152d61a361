"""Relief cars, which the duties of a schedule share minute by minute."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Ints, inline
from crewsched.compiled.records import Records
from crewsched.duties.rules.shared import NEVER, seconds
from crewsched.rules import Rules
from crewsched.text import MINUTE


class Cars(NamedTuple):
    free: Ints = np.zeros(0, np.int64)
    """Per minute. It is empty if they need no counting."""
    first_minute: int = 0
    longest_walk: int = 0


def cars_of(rules: Rules, tasks: Records, longest_spread: int) -> Cars:
    if not rules.travel.relief_cars or not len(tasks):
        return Cars()
    first = (int(tasks["start"].min()) - longest_spread) // MINUTE
    minutes = (int(tasks["end"].max()) + longest_spread) // MINUTE + 2 - first
    walk = seconds(rules.travel.max_walk_minutes)
    return Cars(np.full(minutes, rules.travel.relief_cars), first, walk)


def travel_time(rules: Rules, way_s: int | None) -> int:
    """With no car at all, a way that is too long to walk is none."""
    longest = seconds(rules.travel.max_walk_minutes) if rules.travel.relief_cars == 0 else NEVER
    return NEVER if way_s is None or way_s > longest else way_s


@inline
def book(cars: Cars, rides: Ints, count: int, start: int, end: int) -> int:
    """Add a travel's first minute and its end to the `count` rides, unless it is walked."""
    if end - start <= cars.longest_walk:
        return count
    rides[count, 0] = start // MINUTE - cars.first_minute
    rides[count, 1] = -(-end // MINUTE) - cars.first_minute
    return count + 1
