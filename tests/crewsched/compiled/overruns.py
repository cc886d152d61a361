"""Kernels that reach one past the end of an array. It prints those that were stopped."""

from typing import Annotated

import numpy as np

from crewsched.compiled.kernels import inline, kernel, step, view
from crewsched.compiled.lanes import LANES, filled, load, store
from crewsched.compiled.records import on_stack

PLACES = ("kernel", "step", "inline", "view", "record", "load", "store")
LENGTH = 2


class Holder:
    values: Annotated[np.ndarray, np.int64, LENGTH]
    room: int


_blank_holder = on_stack(Holder)


@step
def _write(rows, index):
    rows[index, 0] = 1


@inline
def _read(rows, index):
    return rows[index, 0]


@view
def _row(rows, index):
    return rows[index]


@step
def _reach(place, rows, index):
    if place == 1:
        _write(rows, index)
    elif place == 2:
        rows[0, 0] = _read(rows, index)
    elif place == 3:
        rows[0, 0] = _row(rows, index)[0]
    elif place == 4:
        _blank_holder().values[index] = 1
    elif place == 5:
        store(rows, 0, load(rows, index))
    else:
        store(rows, index, filled(np.float32(1)))


@kernel
def reach(place, rows, index):
    if place:
        _reach(place, rows, index)
    else:
        rows[index, 0] = 1


if __name__ == "__main__":
    rows = np.zeros((LENGTH + 1, LANES), np.float32)[:LENGTH]  # a missed overrun harms nothing
    for place, name in enumerate(PLACES):
        reach(place, rows, LENGTH - 1)
        try:
            reach(place, rows, LENGTH)
        except IndexError:
            print(name)
