"""How the schedules of different blocks compare."""

from typing import NamedTuple

from crewsched.checking.buses import spans_of
from crewsched.checking.rules.fleets import running_cost
from crewsched.duties.hybrid.stability import earlier_duties, worths_of
from crewsched.duties.request import Request
from crewsched.duties.search import Searched
from crewsched.duties.tuning import KEEPING_IS_WORTH
from crewsched.joint.tuning import KEPT_CONNECTION_IS_WORTH
from crewsched.model.peaks import most_at_once
from crewsched.network.fleets import FleetName
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.vehicles.warm_start import EarlierBlocks, connections_of


class Rank(NamedTuple):
    """The objective. Lower is better."""

    unassigned: int
    of_buses: float
    """Their number, or their cost if they have one. It is 0 where that cost is added to wages."""
    duties: int
    """0 unless fewer duties beat a lower cost."""
    cost: float


class Outlay(NamedTuple):
    """What some blocks need, whatever their crews."""

    buses_of: dict[FleetName, int]
    money: float
    floor: Rank
    """No schedule under them has a lower rank."""

    @property
    def buses(self) -> int:
        return sum(self.buses_of.values())


class Attempt(NamedTuple):
    searched: Searched
    outlay: Outlay
    rank: Rank
    iteration: int


def outlay_of(vehicles: VehicleSchedule) -> Outlay:
    buses = {fleet: most_at_once(spans) for fleet, spans in spans_of(vehicles).items()}
    money = sum(fleet.cost_per_day * count for fleet, count in buses.items()) + sum(
        running_cost(block, vehicles) for block in vehicles.blocks
    )
    left = (trip for trip in vehicles.timetable.trips if trip.id not in vehicles.block_of)
    floor = Rank(sum(len(vehicles.tasks_of(trip.id)) for trip in left), sum(buses.values()), 0, 0)
    if any(fleet.has_costs for fleet in vehicles.fleets.values()):
        is_first = vehicles.rules.objective == "duties"
        floor = floor._replace(of_buses=round(money, 6) * is_first, cost=money * (not is_first))
    return Outlay({fleet.name: count for fleet, count in buses.items()}, money, floor)


def rated(searched: Searched, request: Request, earlier: EarlierBlocks, iteration: int) -> Attempt:
    outlay, plan = outlay_of(searched.vehicles), searched.search.best
    worth = searched.search.problem.cost_scale * _kept_is_worth(searched, request, earlier)
    spoilt = len(searched.vehicles.tasks) * (len(request.keep) - searched.kept)
    cost = round(plan.cost - worth + outlay.floor.cost, 6)
    rank = Rank(searched.unassigned + spoilt, outlay.floor.of_buses, plan.rank[1], cost)
    return Attempt(searched, outlay, rank, iteration)


def _kept_is_worth(searched: Searched, request: Request, earlier: EarlierBlocks) -> float:
    if not request.previous:
        return 0.0
    worth = worths_of(earlier_duties(request.previous, searched.merged))
    of_duties = sum(worth.get(duty, 0) for duty in searched.search.best.duties)
    kept = connections_of(searched.vehicles.blocks) & connections_of(earlier)
    return KEEPING_IS_WORTH * of_duties + KEPT_CONNECTION_IS_WORTH * len(kept)
