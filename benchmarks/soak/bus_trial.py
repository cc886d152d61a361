"""One seeded tiny case with buses: what each block mode claims, against every blocking."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from random import Random
from typing import Any

from benchmarks.soak.bus_drawing import draw_bus_case
from benchmarks.soak.bus_exact import Blocked, Rank, blockings, every_plan, outlay, rank
from benchmarks.soak.drawing import NO_TYPES
from benchmarks.soak.exact import Optimum
from benchmarks.soak.trial import IMPOSSIBLE, NO_SCHEDULE, Verdict, solved
from crewsched import Result, Rules, Timetable, check
from crewsched.checking.rules.recovery import lacking
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import fleets

OPTIONS: tuple[dict[str, Any], ...] = ({"time_limit": 1e-3}, {"effort": 0.01})
"""Other ways to solve, whose claims must hold as well. Each case tries one."""
MOST_CHARGED_BLOCKINGS = 150
"""Detours multiply them, and each takes the checker some milliseconds."""
TOO_SMALL, FLAT_ALONE = "fleet is too small", "a bus that runs nothing else lacks"


def run_bus_trial(seed: int, sizes: range, *, with_batteries: bool = False) -> Verdict:
    truth = _drawn(Random(seed), sizes, with_batteries)
    timetable, rules = truth.timetable, truth.rules
    modes = ["joint", "build", *["feed"] * bool(timetable.trips[0].block_id)]
    results = {mode: solved(timetable, rules, blocks=mode, seed=seed) for mode in modes}
    hasty = solved(timetable, rules, blocks=modes[seed % len(modes)], **OPTIONS[seed // 6 % 2])
    claims = [
        f"{mode}: {claim}"
        for mode, result in (*results.items(), (modes[seed % len(modes)], hasty))
        for claim in truth.false_claims(result, mode)
    ]
    joint, feed = results["joint"], results.get("feed")
    if isinstance(joint, str):
        reached = not truth.holds_every_trip or truth.best is None
        return Verdict(len(timetable.trips), len(truth.plans), claims, reached, False)
    if (
        isinstance(feed, Result)
        and truth.is_legal(feed)
        and _beats(truth.rank(feed), truth.rank(joint))
    ):
        claims.append(f"joint has {truth.rank(joint)}, and feed {truth.rank(feed)}.")
    figures = truth.is_optimal(joint), joint.stop_reason == "optimal"
    return Verdict(len(timetable.trips), len(truth.plans), claims, *figures)


def _drawn(rng: Random, sizes: range, with_batteries: bool) -> "Truth":
    """A case in which no trip can have a crew shows little, and so few are kept."""
    while True:
        case = draw_bus_case(rng, sizes, with_batteries)
        if case[1].charger and any(islice(blockings(*case), MOST_CHARGED_BLOCKINGS, None)):
            continue
        truth = Truth(*case)
        if (truth.best and truth.best[0] < len(truth.bare.tasks)) or rng.random() < 0.1:
            return truth


class Truth:
    def __init__(self, timetable: Timetable, rules: Rules) -> None:
        self.timetable, self.rules = timetable, rules
        self.bare, self.plans = VehicleSchedule(timetable, rules), every_plan(timetable, rules)
        ranks = (rank(p.buses, p.money, crews, self.bare) for p in self.plans for crews in p.crews)
        self.best = min(ranks, default=None)
        self.most_run = max(len(_trips_in(plan)) for plan in self.plans)
        self.holds_every_trip = self.most_run == len(timetable.trips)

    def rank(self, result: Result) -> Rank:
        vehicles = VehicleSchedule(self.timetable, self.rules, result.schedule.blocks)
        driven = [e for duty in result.schedule.duties for e in duty.events if e.trip_id]
        tasks = vehicles.tasks_in((e.trip_id or "", e.start_s, e.end_s) for e in driven)
        crews = Optimum(len(vehicles.tasks) - len(tasks), result.kpis.duties, result.kpis.cost)
        return rank(*outlay(vehicles), crews, self.bare)

    def is_optimal(self, result: Result) -> bool:
        return self.best is not None and not _beats(self.best, self.rank(result))

    def is_legal(self, result: Result) -> bool:
        """Whether its blocks would be, if they were not the source's."""
        vehicles = VehicleSchedule(self.timetable, self.rules, result.schedule.blocks)
        blocks = ((vehicles.trips_of(b), vehicles.fleet_of(b)) for b in vehicles.blocks)
        after = result.schedule.next_in_block()
        parts = (
            after.get(one) != other and not vehicles.block_of.keys().isdisjoint((one, other))
            for one, other in self.timetable.through.items()
        )
        return not any(parts) and not any(lacking(*b, vehicles.travel_times) for b in blocks)

    def false_claims(self, result: Result | str, mode: str) -> Iterator[str]:
        if isinstance(result, str):
            is_possible = self.best is not None
            is_sure = result.startswith(NO_SCHEDULE) or (
                self.holds_every_trip and mode == "joint" and "min_count" not in result
            )
            yield from [f"The optimum is {self.best}, but it says: {result}"] * (
                is_possible and is_sure
            )
            return
        for alternative in result.alternatives:
            yield from map(str, check(alternative.schedule, self.timetable, self.rules))
        is_listed = self.is_legal(result) and not any(b.charges for b in result.schedule.blocks)
        if is_listed and (self.best is None or _beats(self.rank(result), self.best)):
            yield f"It has {self.rank(result)}, which beats the optimum, {self.best}."
        yield from self._false_reasons(result, mode)
        yield from self._false_bound_on_buses(result, mode)
        if mode == "joint":
            yield from self.false_proofs(result)

    def false_proofs(self, result: Result) -> Iterator[str]:
        found, best = self.rank(result), self.best or self.rank(result)
        if result.stop_reason == "optimal" and not self.is_optimal(result):
            yield f"{found} is called optimal, but the optimum is {best}."
        if result.stop_reason == "fewest_duties" and found[:3] != best[:3]:
            yield f"{found} is said to have the fewest duties, but the optimum is {best}."
        rivals = [
            (p, crews) for p in self.plans for crews in p.crews if crews.unassigned <= found[0]
        ]
        fewest = min((crews.duties for _, crews in rivals), default=result.kpis.duties)
        if result.duties_lower_bound > fewest:
            yield f"The bound is {result.duties_lower_bound} duties, but {fewest} will do."
        optimal = [c.cost for p, c in rivals if rank(p.buses, p.money, c, self.bare) == best]
        if (
            found[0] == best[0]
            and result.cost_lower_bound > min(optimal, default=0) * (1 + 1e-6) + 1e-4
        ):
            yield f"The bound on cost is {result.cost_lower_bound}, but {optimal} will do."

    def _false_bound_on_buses(self, result: Result, mode: str) -> Iterator[str]:
        """That of `build` is for blocks that keep the travel times."""
        timetable, left = self.timetable, {left.trip_id for left in result.schedule.unassigned}
        covered, plans = {trip.id for trip in timetable.trips} - left, self.plans
        if mode == "build" and timetable.trips[0].block_id:
            plain = timetable.with_trips(replace(trip, block_id=None) for trip in timetable.trips)
            legal = set(blockings(plain, self.rules))
            plans = [plan for plan in plans if plan.blocks in legal]
        buses = [plan.buses for plan in plans if covered == _trips_in(plan)]
        if result.vehicles_lower_bound > min(buses, default=result.vehicles_lower_bound):
            yield f"The bound is {result.vehicles_lower_bound} buses, but {min(buses)} will do."

    def _false_reasons(self, result: Result, mode: str) -> Iterator[str]:
        possible = {task[:2] for p in self.plans for column in p.columns for task in column.tasks}
        run = sum(len(block.trip_ids) for block in result.schedule.blocks)
        for left in result.schedule.unassigned:
            start_s = left.part[0] if left.part else self.timetable.trip(left.trip_id).start_s
            if (left.trip_id, start_s) in possible and any(w in left.reason for w in IMPOSSIBLE):
                yield f"A legal duty holds trip {left.trip_id}, of which it says: {left.reason}"
            if TOO_SMALL in left.reason and max(self.most_run, self._most_run_with_no_range) > run:
                yield f"Other blocks or no range give more trips a bus, but it says: {left.reason}"
            if FLAT_ALONE in left.reason and any(_runs_alone(left.trip_id, p) for p in self.plans):
                yield f"A bus can run trip {left.trip_id} alone, but it says: {left.reason}"
        reasons = " ".join(left.reason for left in result.schedule.unassigned)
        if (
            mode == "build"
            and run == self.most_run < self._most_run_with_no_range
            and not any(cause in reasons for cause in ("range", "batter", "charger"))
        ):
            yield f"Range binds, but it says: {reasons}"

    @property
    def _most_run_with_no_range(self) -> int:
        if self.holds_every_trip or not any(
            k.has_range or k.battery_kwh for k in self.rules.vehicle_type
        ):
            return self.most_run
        kept = set(fleets.TypeKeys.model_fields)
        types = [kind.model_dump(include=kept) for kind in self.rules.vehicle_type]
        every = blockings(self.timetable, self.rules.changed(NO_TYPES | {"vehicle_type": types}))
        return max(sum(len(block.trip_ids) for block in blocks) for blocks in every)


def _runs_alone(trip_id: str, plan: Blocked) -> bool:
    buses = Counter(block.bus or block.id for block in plan.blocks)
    return any(b.trip_ids == (trip_id,) and buses[b.bus or b.id] == 1 for b in plan.blocks)


def _trips_in(plan: Blocked) -> set[str]:
    return {trip_id for block in plan.blocks for trip_id in block.trip_ids}


def _beats(one: Rank, other: Rank) -> bool:
    return one < (*other[:3], other[3] - 1e-4 - 1e-6 * abs(other[3]))
