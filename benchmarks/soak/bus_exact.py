"""Exact answers for blocks and duties together: the checker judges every blocking of a tiny
timetable, and every duty of each. None of the search's code is used."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from benchmarks.soak.charges_exact import Charging
from benchmarks.soak.exact import Case, Column, Optimum
from crewsched import Block, Rules, Timetable, Trip
from crewsched.checking.buses import FAMILIES, judge_chargers, spans_of
from crewsched.checking.rules import cars
from crewsched.checking.rules.fleets import judge_sizes, running_cost
from crewsched.model.peaks import most_at_once
from crewsched.network.fleets import Fleet
from crewsched.network.vehicle_schedule import VehicleSchedule

Rank = tuple[int, float, int, float]


class Blocked(NamedTuple):
    """Some legal blocks, and what their crews can do."""

    blocks: tuple[Block, ...]
    buses: int
    money: float
    columns: list[Column]
    crews: set[Optimum]
    """For each number of tasks left and of duties, the least cost."""


def blockings(timetable: Timetable, rules: Rules) -> Iterator[tuple[Block, ...]]:
    """Those that leave trips without a bus too. A through journey is run whole or not at all."""
    bare, able = VehicleSchedule(timetable, rules), dict[tuple[Trip, ...], list[Fleet]]()
    charging = Charging(bare)
    for chains in _chainings(timetable.trips):
        after = {a.id: b and b.id for c in chains for a, b in zip(c, (*c[1:], None), strict=True)}
        ties = timetable.through.items()
        if any(after.get(a) != b for a, b in ties if a in after or b in after):
            continue
        for trips in chains - able.keys():
            able[trips] = [fleet for fleet in bare.fleets.values() if _can_run(fleet, trips, bare)]
        for fleets in product(*(able[trips] for trips in chains)):
            blocks = tuple(
                Block(f"bus {trips[0].id}", tuple(trip.id for trip in trips), *fleet.name)
                for trips, fleet in zip(chains, fleets, strict=True)
            )
            for plan in charging.plans(blocks):
                vehicles = bare.with_blocks(plan)
                if not any((*judge_sizes(spans_of(vehicles)), *judge_chargers(vehicles))):
                    yield plan


def every_plan(timetable: Timetable, rules: Rules) -> list[Blocked]:
    """Crews do not care which type their bus is, so blockings share what is known of them."""
    found, size = [], len(VehicleSchedule(timetable, rules).tasks)
    of_chains: dict[str, list[Column]] = {}
    of_blocks: dict[Hashable, tuple[list[Column], set[Optimum]]] = {}
    for blocks in blockings(timetable, rules):
        case = Case(timetable, rules, blocks)
        ways = (case.vehicles.ways_of(block) if block.charges else () for block in blocks)
        key = frozenset((b.trip_ids, b.depot, *own) for b, own in zip(blocks, ways, strict=True))
        if key not in of_blocks:
            with_bus, columns = case.vehicles.block_of, list[Column]()
            for chain in (c for c in case.chains() if all(task.id in with_bus for task in c)):
                if (words := repr(chain)) not in of_chains:
                    of_chains[words] = case.columns_of(chain)
                columns += of_chains[words]
            of_blocks[key] = columns, _best_crews(columns, size, rules)
        found.append(Blocked(blocks, *outlay(case.vehicles), *of_blocks[key]))
    return found


def outlay(vehicles: VehicleSchedule) -> tuple[int, float]:
    """The buses, and what they cost."""
    buses = {fleet: most_at_once(spans) for fleet, spans in spans_of(vehicles).items()}
    running = sum(running_cost(block, vehicles) for block in vehicles.blocks)
    return sum(buses.values()), running + sum(f.cost_per_day * n for f, n in buses.items())


def rank(buses: int, money: float, crews: Optimum, bare: VehicleSchedule) -> Rank:
    """The objective, as docs/vehicles.md has it."""
    left, duties, cost = crews
    has_costs = any(fleet.has_costs for fleet in bare.fleets.values())
    if bare.rules.objective == "duties":
        return left, round(money, 5) if has_costs else buses, duties, cost
    return (left, 0, 0, cost + money) if has_costs else (left, buses, 0, cost)


def _chainings(trips: Sequence[Trip]) -> Iterator[list[tuple[Trip, ...]]]:
    if not trips:
        yield []
        return
    last = trips[-1]
    for chains in _chainings(trips[:-1]):
        yield from (chains, [*chains, (last,)])
        for at, chain in enumerate(chains):
            if chain[-1].end_s <= last.start_s:
                yield [*chains[:at], (*chain, last), *chains[at + 1 :]]


def _can_run(fleet: Fleet, trips: Sequence[Trip], bare: VehicleSchedule) -> bool:
    times = bare.travel_times
    if fleet.depot and not times.reaches(fleet.depot, trips[0], trips[-1]):
        return False
    return not any(any(family.judge_block("", trips, fleet, times)) for family in FAMILIES)


def _best_crews(columns: list[Column], size: int, rules: Rules) -> set[Optimum]:
    least: dict[tuple[int, int], float] = {}
    for chosen in _packings(columns):
        if _keeps_quotas(chosen, rules):
            counts = size - sum(len(column.tasks) for column in chosen), len(chosen)
            cost = sum(column.cost for column in chosen)
            least[counts] = min(cost, least.get(counts, cost))
    return {Optimum(*counts, cost) for counts, cost in least.items()}


def _packings(columns: list[Column]) -> Iterator[list[Column]]:
    """Every set of duties that share no task."""
    yield []
    for at, column in enumerate(columns):
        held = {task[:2] for task in column.tasks}
        apart = [c for c in columns[at + 1 :] if not any(task[:2] in held for task in c.tasks)]
        yield from ([column, *others] for others in _packings(apart))


def _keeps_quotas(chosen: list[Column], rules: Rules) -> bool:
    duties, of_types = len(chosen), Counter(column.duty.duty_type for column in chosen)
    splits = sum(column.duty.split for column in chosen)
    return (
        duties <= (rules.duty.max_duties or duties)
        and not any(cars.judge_schedule([column.duty for column in chosen], rules))
        and splits <= rules.split.max_share * duties + 1e-9
        and all(
            max(kind.min_count, kind.min_share * duties - 1e-9)
            <= of_types[kind.name]
            <= min(
                duties if kind.max_count is None else kind.max_count, kind.max_share * duties + 1e-9
            )
            for kind in rules.duty_type
        )
    )
