"""The relief cars that the rows of an annealing use, which may be more than there are."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Ints, inline, step
from crewsched.duties.label import rides_of
from crewsched.duties.plan import Rows, most_rides
from crewsched.duties.problem import NO_GROUP, Problem


class CarPool(NamedTuple):
    free: Ints
    """Per minute."""
    lacking: Ints
    """One number: the minutes of cars that there are not."""
    rides: Ints
    counts: Ints
    """Each row has two versions of its rides, so that a change can be taken back."""
    version: Ints


def car_pool(problem: Problem, rows: Rows) -> CarPool:
    """No row has a ride yet."""
    size = len(rows.length) if len(problem.cars.free) else 0
    rides, counts = (
        np.zeros((size, 2, most_rides(rows), 2), np.int64),
        np.zeros((size, 2), np.int64),
    )
    lacking = np.zeros(1, np.int64)
    return CarPool(problem.cars.free.copy(), lacking, rides, counts, np.zeros(size, np.int64))


@inline
def rebook(problem: Problem, pool: CarPool, row: int, tasks: Ints, group: int) -> None:
    """For a row's new tasks. Only a legal duty travels."""
    if len(pool.version):
        other = 1 - pool.version[row]
        pool.counts[row, other] = 0
        if group != NO_GROUP:
            pool.counts[row, other] = rides_of(problem, group // 2, tasks, pool.rides[row, other])
        take_back(pool, row)


@inline
def take_back(pool: CarPool, row: int) -> None:
    """Go over to the row's other version."""
    if len(pool.version):
        _release(pool, row, 1)
        pool.version[row] = 1 - pool.version[row]
        _release(pool, row, -1)


@step
def _release(pool: CarPool, row: int, cars: int) -> None:
    rides = pool.rides[row, pool.version[row]]
    for ride in range(pool.counts[row, pool.version[row]]):
        for minute in range(rides[ride, 0], rides[ride, 1]):
            pool.lacking[0] += min(0, pool.free[minute]) - min(0, pool.free[minute] + cars)
            pool.free[minute] += cars
