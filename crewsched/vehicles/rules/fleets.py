"""Each bus runs only what its depot and its type may, and no fleet sends out more than it has."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Floats, Ints, inline
from crewsched.vehicles.rules.shared import NONE, Position, Setting


class Limits(NamedTuple):
    may_run: Flags
    """Per fleet and trip."""
    sizes: Floats


class Usage(NamedTuple):
    """How many buses each fleet has out, at each moment at which one could leave its depot."""

    leaves: Ints
    returns: Ints
    """Per fleet and trip: the moments from which its bus is out, if it opens a block, and free
    again, if it closes one."""
    out: Ints
    levels: Ints
    """Per fleet and number of buses, the moments at which so many are out."""
    peaks: Ints
    changes: Ints
    windows: Ints
    """What is yet to be added to `out` from each moment on, and the moments that this lies in."""


def limits(setting: Setting) -> Limits:
    trips, fleets, _ = setting
    may_run = [
        fleet.vehicle_type.may_run(trip)
        and (not fleet.depot or fleet.depot.rules.serves(trip.line))
        for fleet in fleets
        for trip in trips
    ]
    sizes = np.array([fleet.size for fleet in fleets], float)
    return Limits(np.array(may_run, np.bool_).reshape(len(fleets), len(trips)), sizes)


def pooled(limits: Limits, fleets: list[int]) -> Limits:
    return Limits(
        np.atleast_2d(limits.may_run[fleets].any(axis=0)), limits.sizes[fleets].sum()[None]
    )


def unused(leaves: Ints, returns: Ints) -> Usage:
    fleets, trips = leaves.shape
    out, changes, levels = np.zeros((3, fleets, trips + 1), np.int64)
    levels[:, 0] = leaves.max(axis=1) + 1
    windows = np.tile([trips, 0], (fleets, 1))
    return Usage(leaves, returns, out, levels, np.zeros(fleets, np.int64), changes, windows)


@inline
def note(usage: Usage, trip: int, position: Position, buses: int) -> None:
    """Count the ends of a block that lie at this trip. `recount` must follow."""
    fleet = position.fleet
    if fleet != NONE and position.before == NONE:
        _change(usage, fleet, usage.leaves[fleet, trip], buses)
    if fleet != NONE and position.after == NONE:
        _change(usage, fleet, usage.returns[fleet, trip], -buses)


@inline
def _change(usage: Usage, fleet: int, moment: int, buses: int) -> None:
    usage.changes[fleet, moment] += buses
    usage.windows[fleet, 0] = min(usage.windows[fleet, 0], moment)
    usage.windows[fleet, 1] = max(usage.windows[fleet, 1], moment + 1)


@inline
def recount(limits: Limits, usage: Usage) -> bool:
    """Take in what was noted, and say whether every fleet is within its size."""
    fits = True
    for fleet in range(len(usage.peaks)):
        more, peak = 0, usage.peaks[fleet]
        for moment in range(usage.windows[fleet, 0], usage.windows[fleet, 1]):
            more += usage.changes[fleet, moment]
            usage.changes[fleet, moment] = 0
            if more:
                buses = usage.out[fleet, moment]
                usage.levels[fleet, buses] -= 1
                usage.levels[fleet, buses + more] += 1
                usage.out[fleet, moment], peak = buses + more, max(peak, buses + more)
        while not usage.levels[fleet, peak]:
            peak -= 1
        usage.peaks[fleet] = peak
        usage.windows[fleet, 0], usage.windows[fleet, 1] = usage.out.shape[1], 0
        fits &= peak <= limits.sizes[fleet]
    return fits


@inline
def crowding(usage: Usage, fleet: int) -> float:
    """The peak, and a little more the longer the fleet is at it or near it. Unlike the peak, it
    falls with each step towards saving a bus."""
    peak, total, weight = usage.peaks[fleet], 0.0, 1.0
    for buses in range(peak, max(-1, peak - 8), -1):
        total += weight * usage.levels[fleet, buses]
        weight *= np.exp(-1.0)
    return float(peak + np.log(total))
