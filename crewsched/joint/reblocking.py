"""From blocks and duties to the joint annealing's arrays, and back."""

import math

import numpy as np
from numpy.random import Generator

from crewsched.checking.buses import spans_of
from crewsched.compiled.threads import in_parallel
from crewsched.deadline import Deadline
from crewsched.duties.problem import Problem
from crewsched.duties.request import Work
from crewsched.duties.tuning import UNASSIGNED_PENALTY
from crewsched.joint.annealing import Annealed, Weights, anneal_jointly
from crewsched.joint.moves import Ground
from crewsched.joint.stock import near_places, stock_of
from crewsched.joint.tuning import (
    CHARGING_EFFORT,
    FAR_COOLING,
    GENTLE_BUS,
    MOST_MOVES,
    MOST_TINY_TRIPS,
    MOVES_PER_TRIP,
    NEAR_COOLING,
    STRICT_BUS,
    STRICT_MINUTE,
    TINY_COOLING,
    Cooling,
)
from crewsched.model.peaks import most_at_once
from crewsched.model.schedule import Block
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE
from crewsched.vehicles.builder import Builder, Naming
from crewsched.vehicles.network import Blocking
from crewsched.vehicles.prices import prices_of
from crewsched.vehicles.rules.shared import NONE
from crewsched.vehicles.warm_start import EarlierBlocks, keeping


class Reblocker:
    def __init__(
        self,
        builder: Builder,
        bare: VehicleSchedule,
        outline: Problem,
        earlier: EarlierBlocks,
        fixed: Work = (),
    ) -> None:
        """`bare` has no blocks, and `outline` its tasks. `fixed` are duties that may not change."""
        self._builder, self._bare, self._outline, self._earlier = builder, bare, outline, earlier
        self._prices = prices_of(builder.setting, keeping(earlier))
        self._has_costs = bool(self._prices.dearest)
        if not self._has_costs:
            self._prices.rates["per_day"] = 1
        held = {task for duty in fixed for task in duty}
        self._is_fixed = np.array([task[:2] in held for task in bare.tasks], np.bool_)
        self._may_drive, self._ground = near_places(builder.network), list[Ground]()

    def anneal(
        self,
        start: tuple[tuple[Block, ...], Work],
        effort: float,
        rng: Generator,
        deadline: Deadline,
        paid_for: float = 0.0,
    ) -> tuple[tuple[Block, ...], Work] | None:
        """Buses up to a daily cost of `paid_for` are free, or that many if they have no costs.
        None if there is no time."""
        blocking, tasks = self._builder.blocking(start[0]), self._bare.tasks
        if not (ground := self._ground_for(blocking, deadline)):
            return None
        number = {task[:2]: at for at, task in enumerate(tasks)}
        duties = [tuple(sorted(number[task] for task in duty)) for duty in start[1]]

        def cool(job: tuple[tuple[Cooling, Weights], Generator]) -> Annealed:
            (cooling, weights), stream = job
            weights = weights._replace(paid_for=paid_for)
            return anneal_jointly(ground, (blocking, duties), cooling, weights, stream, deadline)

        jobs = list(zip(self._settings(effort), rng.spawn(2), strict=True))
        best = min(in_parallel(cool, jobs), key=lambda annealed: annealed.rank)
        work = [[tasks[at][:2] for at in duty] for duty in best.duties]
        naming, spans = Naming(self._earlier), spans_of(self._bare.with_blocks(start[0]))
        buses = sum(map(most_at_once, spans.values())) + bool(paid_for)
        return self._builder.charged(
            best.blocking, buses, effort * CHARGING_EFFORT, deadline, naming
        ), work

    def _ground_for(self, blocking: Blocking, deadline: Deadline) -> Ground | None:
        """It is made again only if these blocks drive somewhere that it has no tasks for."""
        network, limits = self._builder.network, self._builder.network.connections
        before = np.flatnonzero(blocking.following != NONE)
        ways = before, limits.ends["origin"][blocking.following[before]]
        if (limits.may_drive[ways] & ~self._may_drive[ways]).any() or not self._ground:
            self._may_drive[ways] = limits.may_drive[ways]
            network = network._replace(connections=limits._replace(may_drive=self._may_drive))
            self._ground.clear()
            if stock := stock_of(network, self._bare, deadline):
                self._ground += [
                    Ground(network, self._prices, stock, self._outline, self._is_fixed)
                ]
        return self._ground[0] if self._ground else None

    def _settings(self, effort: float) -> list[tuple[Cooling, Weights]]:
        trips = len(self._bare.timetable.trips)
        is_tiny = trips <= MOST_TINY_TRIPS
        moves = MOVES_PER_TRIP * (max(trips / 10, 1) if is_tiny else trips)
        coolings = (TINY_COOLING, TINY_COOLING) if is_tiny else (FAR_COOLING, NEAR_COOLING)
        return [
            (
                cooling._replace(moves=math.ceil(effort * min(MOST_MOVES, moves))),
                self._weights(gentle, is_tiny),
            )
            for cooling, gentle in zip(coolings, (is_tiny, False), strict=True)
        ]

    def _weights(self, is_gentle: bool, is_tiny: bool) -> Weights:
        """Where buses come before duties, no weight is right for every case. A strict one keeps
        that order, and a gentle one lets the annealing pass through schedules with more buses."""
        rates, trips = self._prices.rates, self._builder.network.trips
        out_s = 2 * (trips["end"] - trips["start"]).max()
        dearest_trip = (rates["per_day"] + out_s * (rates["per_trip"] + rates["per_empty"])).max()
        buses_first = self._outline.duties_first or not self._has_costs
        if not buses_first:
            money = 1 / self._outline.cost_scale
        elif is_gentle or not self._has_costs:
            money = (GENTLE_BUS if is_gentle else STRICT_BUS) / dearest_trip
        else:
            amounts = rates["per_day"], MINUTE * rates["per_trip"], MINUTE * rates["per_empty"]
            money = STRICT_MINUTE / min(rate for listed in amounts for rate in listed if rate)
        task_lost = UNASSIGNED_PENALTY + float(money * dearest_trip)
        # Else a trip with no crew yet gives up its bus, and only a tiny case's heat undoes that.
        without_bus = 0.0 if is_tiny else task_lost
        return Weights(task_lost, float(money), self._outline.cost_scale, buses_first, without_bus)
