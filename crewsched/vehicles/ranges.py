"""Cutting a fleet's outings to its range, so that its buses recharge when it can spare them."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from crewsched.model.timetable import Trip
from crewsched.network.fleets import Fleet
from crewsched.text import DAY, MINUTE

PASSES = 6
CROWDING = 2.5
"""A minute with one more bus out, or on charge, is this much dearer."""
EMPTY_MINUTE = 0.002
"""Against a minute at the busiest time."""


def cut_to_range(work: Sequence[Sequence[Trip]], fleet: Fleet) -> list[list[Trip]]:
    """Each in turn is cut as well as it can be, given the others. Any one trip is in range."""
    wholes = [outing for trips in work for outing in fleet.outings(trips)]
    options = [_options(trips, fleet) for trips in wholes]
    cuts = [[(0, len(trips))] for trips in wholes]
    busy = np.zeros(6 * DAY // MINUTE)

    def minutes(trips: Sequence[Trip]) -> slice:
        return slice(*((at_s + DAY) // MINUTE for at_s in fleet.span(trips)))

    def occupy(number: int, buses: int) -> None:
        for begin, end in cuts[number]:
            busy[minutes(wholes[number][begin:end])] += buses

    for number in range(len(wholes)):
        occupy(number, 1)
    spans = [
        {cut: minutes(trips[slice(*cut)]) for cut in own}
        for trips, own in zip(wholes, options, strict=True)
    ]
    for number in [*range(len(wholes))] * PASSES:
        occupy(number, -1)
        price = np.append(0, np.cumsum(CROWDING ** (busy - busy.max())))
        cuts[number] = _cheapest(options[number], spans[number], price)
        occupy(number, 1)
    return [trips[slice(*cut)] for trips, own in zip(wholes, cuts, strict=True) for cut in own]


def _options(trips: list[Trip], fleet: Fleet) -> dict[tuple[int, int], float]:
    """The slices that are within range, in order, with their minutes of empty running."""
    assert fleet.depot
    options = {}
    for begin in range(len(trips)):
        for end in range(begin + 1, len(trips) + 1):
            if trips[end - 1].end_s - trips[begin].start_s > fleet.range[1]:
                break
            if not any(fleet.beyond_range(own := trips[begin:end])):
                may_cut = fleet.travel_times.pulls_s(fleet.depot, own[0], own[-1]) < math.inf
                may_cut &= own[-1].id not in fleet.travel_times.timetable.through
                options[begin, end] = fleet.empty_s(own) / MINUTE if may_cut else 1e12
    return options


def _cheapest(
    options: dict[tuple[int, int], float],
    spans: dict[tuple[int, int], slice],
    price: NDArray[np.float64],
) -> list[tuple[int, int]]:
    best: dict[int, tuple[float, list[tuple[int, int]]]] = {0: (0.0, [])}
    for (begin, end), empty in options.items():
        span, (so_far, cuts) = spans[begin, end], best[begin]
        cost = so_far + price[span.stop] - price[span.start] + EMPTY_MINUTE * empty
        if end not in best or cost < best[end][0]:
            best[end] = cost, [*cuts, (begin, end)]
    return best[max(best)][1]
