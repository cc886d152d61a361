"""The blocks that the joint search may begin from, beside those that `build` makes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from crewsched.checking.rules.recovery import lacking
from crewsched.deadline import Deadline
from crewsched.duties.building import build_problem, merge_tasks
from crewsched.duties.columns.placeable import placeable
from crewsched.duties.plan import cheapest, pack
from crewsched.duties.problem import ILLEGAL
from crewsched.duties.request import Request, Work
from crewsched.duties.search import as_rows
from crewsched.errors import InputError
from crewsched.joint.attempts import Attempt
from crewsched.joint.relaxation.guiding import connections_for
from crewsched.joint.relaxation.variants import Variant
from crewsched.joint.tuning import DIVED_CONNECTION_IS_WORTH, MOST_GUIDINGS, STAYING_WORTHS
from crewsched.model.schedule import Block
from crewsched.network.source_blocks import given_connections
from crewsched.network.tasks import TaskKey
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE
from crewsched.vehicles.blocks import BlockRequest, make_blocks
from crewsched.vehicles.builder import Builder, Naming
from crewsched.vehicles.warm_start import Guidance, earlier_blocks, keeping


class Starts:
    def __init__(self, bare: VehicleSchedule, request: Request) -> None:
        """`bare` has no blocks."""
        self._timetable, self._rules, self._request = bare.timetable, bare.rules, request
        self._bare, self._times = bare, bare.travel_times
        self.builder = Builder(bare.timetable.trips, self._times, given_connections(bare.timetable))
        self.earlier = earlier_blocks(request.previous, bare.timetable)

    def of_source(self, deadline: Deadline) -> VehicleSchedule | None:
        """As `feed` has them. None if there are none, or if they lack the recovery that the rules
        ask of blocks of our choosing, or part a through journey."""
        if not self._times.given_blocks:
            return None
        wanted = BlockRequest("feed", self._request.previous, self._request.effort)
        try:
            vehicles = self.under(make_blocks(self._timetable, self._rules, wanted, deadline))
        except InputError:  # as when no depot serves all the lines of a block
            return None
        blocks = ((vehicles.trips_of(block), vehicles.fleet_of(block)) for block in vehicles.blocks)
        is_short = any(lacking(trips, fleet, self._times) for trips, fleet in blocks)
        return None if is_short or vehicles.parted_journeys() or not vehicles.blocks else vehicles

    def like_source(self, deadline: Deadline) -> VehicleSchedule | None:
        """The source's connections, wherever they are legal and cost no bus."""
        given = [
            Block("", tuple(t.id for t in trips)) for trips in self._times.given_blocks.values()
        ]
        return self._built(keeping(given), deadline) if given else None

    def suiting(self, work: Work, deadline: Deadline) -> VehicleSchedule:
        """Blocks for duties that were made without any."""
        usual = keeping(self.earlier)
        worths = defaultdict(float, usual.worths)
        tried, spoilt = list[tuple[int, VehicleSchedule]](), work
        for attempt in range(MOST_GUIDINGS):
            for before, after in (pair for duty in spoilt for pair in pairwise(duty)):
                if before[0] != after[0]:
                    gap_s = after[1] - self._timetable.trip(before[0]).end_s
                    could_change = gap_s >= self._rules.vehicle.changeover_minutes * MINUTE
                    worths[before[0], after[0]] += STAYING_WORTHS[could_change] * 2**attempt
            spoilt = list(
                _spoilt(work, vehicles := self._built(usual._replace(worths=worths), deadline))
            )
            if tried and len(spoilt) >= tried[-1][0]:
                break
            tried.append((len(spoilt), vehicles))
            if not spoilt or deadline.passed:
                break
        return tried[-1][1]

    def connecting(self, duties: list[list[Variant]], deadline: Deadline) -> VehicleSchedule:
        """Blocks for duties of the relaxation, which say where they take and leave their buses."""
        worths = dict.fromkeys(connections_for(duties, self._bare), DIVED_CONNECTION_IS_WORTH)
        of_depot = {fleet.name[0]: fleet.name for fleet in self._bare.fleets.values()}
        tasks = (task for duty in duties for task, _, _ in duty)
        fleets = {task.id: of_depot[task.depot and task.depot.name] for task in tasks}
        has_one_type = len(of_depot) == len(self._bare.fleets)
        guidance = Guidance(worths, fleets if has_one_type else {})
        return self._built(keeping(self.earlier).beside(guidance), deadline)

    def with_a_bus_fewer(self, attempt: Attempt, deadline: Deadline) -> VehicleSchedule | None:
        """Much the same blocks, if the dearest fleet can spare a bus."""
        like, buses = attempt.searched.vehicles, attempt.outlay.buses_of
        dearest = max(buses, key=lambda name: like.fleets[name].cost_per_day)
        sizes = [buses.get(name, 0) - (name == dearest) for name in like.fleets]
        vehicles = self._built(keeping(like.blocks), deadline, sizes)
        return vehicles if len(vehicles.block_of) >= len(like.block_of) else None

    def under(self, blocks: tuple[Block, ...]) -> VehicleSchedule:
        return VehicleSchedule(self._timetable, self._rules, blocks)

    def _built(
        self, guidance: Guidance, deadline: Deadline, sizes: Sequence[float] = ()
    ) -> VehicleSchedule:
        naming = Naming(self.earlier)
        return self.under(
            self.builder.build(guidance, self._request.effort, deadline, naming, sizes)
        )


def has_duties(vehicles: VehicleSchedule, deadline: Deadline) -> bool:
    """False if these blocks leave some task in no legal duty."""
    return bool(placeable(build_problem(vehicles, merge_tasks(vehicles)), deadline).all())


def _spoilt(work: Work, vehicles: VehicleSchedule) -> Iterator[Sequence[TaskKey]]:
    """The duties that are not legal under these blocks."""
    merged = merge_tasks(vehicles)
    duties = as_rows(work, merged)
    costs, _ = cheapest(build_problem(vehicles, merged), pack(duties))
    priced = zip(duties, costs, strict=True)
    legal = {merged[rows[0]][0][:2] for rows, cost in priced if cost < ILLEGAL}
    return (duty for duty in work if duty[0] not in legal)
