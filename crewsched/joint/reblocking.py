"""From blocks and duties to the joint annealing's arrays, and back."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Ints
from crewsched.compiled.records import to_records
from crewsched.compiled.threads import in_parallel
from crewsched.deadline import Deadline
from crewsched.duties.problem import Problem
from crewsched.duties.search import Work
from crewsched.duties.tuning import Cooling
from crewsched.joint.annealing import Annealed, Ground, anneal_jointly
from crewsched.joint.linking import NONE, link_up
from crewsched.joint.relinking import FleetRow, chains_of
from crewsched.joint.tuning import (
    EMPTY_HOUR_TIE_BREAK,
    JOINT_COOLINGS,
    JOINT_MOVES_PER_TRIP,
    MOST_JOINT_MOVES,
    MOST_TINY_TRIPS,
    TINY_COOLING,
)
from crewsched.model.schedule import Block
from crewsched.network.fleets import Fleet, Name
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import HOUR, MINUTE
from crewsched.vehicles.chaining import Outing

NO_WISH = -2


class Reblocker:
    """For the blocks of some workings, and for all that it makes from them."""

    def __init__(
        self,
        vehicles: VehicleSchedule,
        loose: Problem,
        kept: set[tuple[str | None, str | None]],
        fixed: Work = (),
    ) -> None:
        """`loose` has the legs of every trip. `kept` are the links of an earlier schedule, and
        `fixed` the duties that may not change."""
        self.vehicles, self.fleets = vehicles, list(vehicles.fleets.values())
        every = VehicleSchedule(vehicles.timetable, vehicles.rules).tasks
        with_bus = [at for at, task in enumerate(every) if task.id in vehicles.block_of]
        self.tasks = [every[at] for at in with_bus]
        outings = list(self._outings(vehicles.blocks))
        linking, stock, self.trips = link_up(outings, self.fleets, self.tasks, vehicles)
        held = {task for duty in fixed for task in duty}
        is_fixed = np.array([task[:2] in held for task in self.tasks], np.bool_)
        self.ground = Ground(linking, stock, loose.only(with_bus), is_fixed)
        self.numbers = {trip.id: number for number, trip in enumerate(self.trips)}
        self.wanted = np.full(len(self.trips), NO_WISH)
        for before, after in sorted(kept, key=str):
            if before in self.numbers:
                self.wanted[self.numbers[before]] = self.numbers.get(after or "", NONE)

    def anneal(
        self,
        blocks: tuple[Block, ...],
        work: Work,
        more_buses: Mapping[Name, int],
        effort: float,
        rng: Generator,
        deadline: Deadline,
    ) -> tuple[list[Outing], Work]:
        """With no more buses than the blocks need, but for `more_buses`."""
        following = np.full(len(self.trips), NONE)
        for before, after in (own for _, trips in self._outings(blocks) for own in pairwise(trips)):
            following[self.numbers[before.id]] = self.numbers[after.id]
        position = {task[:2]: at for at, task in enumerate(self.tasks)}
        known = (own for own in work if all(task in position for task in own))
        duties = [tuple(sorted(position[task] for task in own)) for own in known]
        is_tiny = len(self.trips) <= MOST_TINY_TRIPS
        trips = MOST_TINY_TRIPS / 10 if is_tiny else len(self.trips)
        moves = math.ceil(effort * min(MOST_JOINT_MOVES, JOINT_MOVES_PER_TRIP * trips))

        def cool(job: tuple[Cooling, Generator]) -> Annealed:
            rows = to_records(FleetRow, map(self._row, self.fleets))
            chains = chains_of(following, self.wanted, rows, self.ground.linking)
            rows["buses"] = chains.out.max(axis=1) + [
                more_buses.get(f.name, 0) for f in self.fleets
            ]
            return anneal_jointly(self.ground, chains, duties, job[0], moves, job[1], deadline)

        coolings = (TINY_COOLING, JOINT_COOLINGS[0]) if is_tiny else JOINT_COOLINGS
        jobs = list(zip(coolings, rng.spawn(len(coolings)), strict=True))
        best = min(in_parallel(cool, jobs), key=lambda own: own.energy)
        annealed = [[self.tasks[at][:2] for at in duty] for duty in best.duties]
        return list(self._chained(best.following)), annealed

    def _outings(self, blocks: tuple[Block, ...]) -> Iterator[Outing]:
        for block in blocks:
            fleet = self.vehicles.fleet_of(block)
            yield from ((fleet, own) for own in fleet.outings(self.vehicles.trips_of(block)))

    def _chained(self, following: Ints) -> Iterator[Outing]:
        for number in np.setdiff1d(np.arange(len(following)), following).tolist():
            fleet, trips = self.fleets[self.ground.linking.journeys["fleet"][number]], []
            while number != NONE:
                trips.append(self.trips[number])
                number = following[number]
            yield fleet, trips

    def _row(self, fleet: Fleet) -> FleetRow:
        stock = self.ground.stock
        per_empty = fleet.cost_per_empty_s / stock.cost_scale
        if stock.duties_first and per_empty:  # money comes before duties
            per_empty = 2 / MINUTE
        return FleetRow(0, per_empty or EMPTY_HOUR_TIE_BREAK / HOUR, *fleet.range, fleet.km(1))
