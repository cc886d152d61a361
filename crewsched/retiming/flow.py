"""A flow of buses over a copy of each trip for each of its times, of which it runs one.

Fleets that may run the same trips are taken as one, with the nearest of their depots and no range.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crewsched.deadline import Deadline
from crewsched.linear.programme import Programme
from crewsched.network.fleets import fleets_of
from crewsched.network.travel_times import TravelTimes
from crewsched.retiming.choices import Choice, Choices, Moves, exclusions
from crewsched.vehicles.flow import MOST_ARCS, Layer, Weights, arcs_of
from crewsched.vehicles.network import build_network
from crewsched.vehicles.prices import prices_of
from crewsched.vehicles.rules import fleets
from crewsched.vehicles.rules.shared import Setting
from crewsched.vehicles.warm_start import Guidance

MOST_NODES = 200
SLIP = 1e-4


class Outcome(NamedTuple):
    buses: float
    shares: Mapping[Choice, float]
    """Of the choices that it makes. They are fractions unless it was solved in whole numbers."""

    @property
    def moves(self) -> Moves:
        return {trip_id: s for (trip_id, s), share in self.shares.items() if s and share > 0.5}


class ShiftingFlow:
    """It can be solved once."""

    def __init__(
        self, times: TravelTimes, choices: Choices, given: Mapping[str, str] | None = None
    ) -> None:
        """With `given` connections, which are taken at their word, it holds any legal blocks."""
        trips = times.timetable.trips
        copies = sorted(
            ((at, s) for at, trip in enumerate(trips) for s in choices[trip.id]),
            key=lambda copy: (trips[copy[0]].start_s + copy[1], trips[copy[0]].end_s + copy[1]),
        )
        choice_of = [(trips[at].id, s) for at, s in copies]
        # Only a trip that stays has its id, and so its given connections.
        moved = [replace(trips[at].later_by(s), id="") if s else trips[at] for at, s in copies]
        setting = Setting(moved, list(fleets_of(times).values()), times)
        original, network = np.array([at for at, _ in copies]), build_network(setting, given)
        may_run = fleets.limits(setting._replace(trips=trips)).may_run[:, original]
        network = network._replace(fleets=fleets.Limits(may_run, np.full(len(may_run), math.inf)))
        network = network if given is None else network.relaxed()
        self._programme = programme = Programme(mip_max_nodes=MOST_NODES, mip_rel_gap=0)
        is_run = np.bincount(original, network.runnable, len(trips)) > 0
        covers, prices = programme.add_rows(len(trips), is_run, 1), prices_of(setting, Guidance())
        kinds, kind_of = np.unique(may_run, axis=0, return_inverse=True)
        self._columns: dict[Choice, list[int]] = defaultdict(list)
        self._buses, self.is_whole = list[int](), True
        """Whether it has every connection."""
        for alike in (
            np.flatnonzero(kind_of == at).tolist() for at, k in enumerate(kinds) if k.any()
        ):
            pooled = network.pooled(alike)
            layer = Layer(programme, pooled, prices.pooled(alike), Weights(), 0)
            layer.build(covers[original])
            self._buses += layer.buses.tolist()
            self.is_whole &= arcs_of(pooled) <= MOST_ARCS
            for number, column in zip(layer.numbers.tolist(), layer.runs.tolist(), strict=True):
                self._columns[choice_of[number]].append(column)
        # A trip that no bus may run stays put, and its neighbours must leave it its place.
        idle = {trip.id for trip, has_bus in zip(trips, is_run, strict=True) if not has_bus}
        sets = list(exclusions(times.timetable, times.rules.retime, choices))
        programme.limit_sums(
            [[column for choice in own for column in self._columns[choice]] for own in sets],
            [1 - sum(trip_id in idle and not s for trip_id, s in own) for own in sets],
        )

    def fewest_buses(self, deadline: Deadline) -> int | None:
        """No whole flow has fewer. None if there is none, or no time."""
        costs = np.zeros(self._programme.width)
        costs[self._buses] = 1
        self._programme.set_costs(costs)
        self._programme.set_options(solver="ipm", run_crossover="off")
        solution = self._programme.solve(deadline)
        return math.ceil(solution.bound - SLIP) if solution.status == "optimal" else None

    def cheapest(
        self,
        price: Callable[[Choice], float],
        buses: int,
        per_bus: float,
        deadline: Deadline,
        *,
        whole: bool,
    ) -> Outcome | None:
        """So many buses are free, and each one more has its price."""
        programme, costs = self._programme, np.zeros(self._programme.width)
        for choice, columns in self._columns.items():
            costs[columns] = price(choice)
        programme.set_costs(costs)
        extra = programme.add_columns(
            per_bus, programme.limit_sums([self._buses], buses), -1, math.inf
        )
        if whole:
            runs = [column for columns in self._columns.values() for column in columns]
            programme.require_whole(np.array([*runs, *extra]))
        else:
            programme.set_options(solver="ipm")  # the simplex is slow over many copies
        if (values := programme.solve(deadline).values) is None:
            return None
        shares = {choice: values[columns].sum() for choice, columns in self._columns.items()}
        return Outcome(
            buses + values[extra[0]], {c: share for c, share in shares.items() if share > SLIP}
        )
