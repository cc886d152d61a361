"""The moves that save a plan duties or wages, under the blocks that it has."""

import math
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

import numpy as np

from crewsched.checking.buses import judge_blocks
from crewsched.deadline import Deadline
from crewsched.duties.building import build_problem
from crewsched.duties.plan import Plan, make_plan
from crewsched.duties.problem import Problem
from crewsched.duties.request import Request, Work
from crewsched.duties.search import as_rows
from crewsched.joint.attempts import outlay_of
from crewsched.joint.stock import parts_of
from crewsched.joint.tuning import MOST_TINY_TRIPS
from crewsched.model.schedule import Block, Duty, Schedule, Shift
from crewsched.model.timetable import Timetable, Trip
from crewsched.network.tasks import TaskKey
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.retiming.annealing import Annealed, Ground, anneal_moves
from crewsched.retiming.choices import Moves, choices_of
from crewsched.retiming.room import room_of
from crewsched.retiming.tuning import (
    COOLINGS,
    MOST_MOVES,
    MOVED_TRIP_WEIGHS,
    MOVES_PER_TASK,
    PER_MINUTE,
    TINY_COOLING,
)
from crewsched.rules import Rules
from crewsched.text import MINUTE


class CrewMoves(NamedTuple):
    moves: Moves
    """All that the plan then has."""
    work: Work
    duties_saved: int
    wages_saved: float


class _Timed:
    """A plan's blocks, at some times."""

    def __init__(self, source: Timetable, rules: Rules, schedule: Schedule, moves: Moves) -> None:
        timetable = source.retimed(Shift(*move) for move in moves.items())
        self.moves, self.vehicles = moves, VehicleSchedule(timetable, rules, schedule.blocks)
        self.problem = build_problem(self.vehicles)

    def plan(self, work: Work) -> Plan:
        return make_plan(self.problem, as_rows(work, [[task] for task in self.vehicles.tasks]))

    def rank(self, plan: Plan) -> tuple[float, ...]:
        """Slack is worth no move."""
        rule, is_paid = self.vehicles.rules.retime, not self.problem.duties_first
        cost = plan.cost + sum(map(rule.cost_of, self.moves.values()))
        return *plan.rank[:2], round(cost, 6) * is_paid, len(self.moves)


def moves_for_crews(
    schedule: Schedule,
    source: Timetable,
    rules: Rules,
    fixed: Moves,
    steady: Collection[str],
    request: Request,
    deadline: Deadline,
) -> CrewMoves | None:
    """None if it finds nothing better. `fixed` has the trips whose times are settled, and `steady`
    the ids of the duties that stay as they are."""
    now = _Timed(source, rules, schedule, {s.trip_id: s.seconds for s in schedule.shifts})
    work = {duty.id: _work_in(duty, now.vehicles) for duty in schedule.duties}
    ground = _ground(now, fixed, {key for name in steady for key in work[name]})
    before = now.plan(list(work.values()))
    ranges, trips = ground.room.ranges, now.vehicles.timetable.trips
    if not ((ranges["least"] < ranges["most"])[ground.trip_of] & ~ground.is_fixed).any():
        return None
    start = Annealed(np.array([now.moves.get(trip.id, 0) for trip in trips]), before.duties)
    coolings = [TINY_COOLING] * (len(trips) <= MOST_TINY_TRIPS)
    coolings += COOLINGS[now.problem.duties_first]
    steps = math.ceil(request.effort * min(MOST_MOVES, MOVES_PER_TASK * now.problem.size))
    rng = np.random.default_rng(request.seed)
    found = anneal_moves(now.problem, ground, start, coolings, steps, rng, deadline)
    moves = {trip.id: s for trip, s in zip(trips, found.shifts.tolist(), strict=True) if s}
    if moves == now.moves:
        return None
    keys = [
        (task.id, task.start_s + moves.get(task.id, 0) - now.moves.get(task.id, 0))
        for task in now.vehicles.tasks
    ]
    moved = [[keys[row] for row in duty] for duty in found.duties]
    then = _Timed(source, rules, schedule, moves)
    after = then.plan(moved)
    is_sound = outlay_of(then.vehicles).floor <= outlay_of(now.vehicles).floor
    if not is_sound or then.rank(after) >= now.rank(before) or any(judge_blocks(then.vehicles)):
        return None
    wages = round(before.cost - after.cost, 6) * (not now.problem.duties_first)
    return CrewMoves(moves, moved, len(before.duties) - len(after.duties), wages)


def _work_in(duty: Duty, vehicles: VehicleSchedule) -> list[TaskKey]:
    parts = ((e.trip_id, e.start_s, e.end_s) for e in duty.events if e.trip_id)
    return [task[:2] for task in vehicles.tasks_in(parts)]


def _ground(now: _Timed, fixed: Moves, held: Collection[TaskKey]) -> Ground:
    vehicles, problem, rule = now.vehicles, now.problem, now.vehicles.rules.retime
    room = room_of(vehicles, choices_of(vehicles.timetable.unmoved, rule, fixed), now.moves)
    parts, trip_of, next_part = parts_of(vehicles)
    shifts = np.array([now.moves.get(task.id, 0) for task in vehicles.tasks])
    hopeful: Problem = problem._replace(tasks=problem.tasks.copy())
    hopeful.tasks["start"] += room.ranges["most"][trip_of] - shifts
    hopeful.tasks["end"] += room.ranges["least"][trip_of] - shifts
    per_cost, weight = 1 / problem.cost_scale, MOVED_TRIP_WEIGHS[problem.duties_first]
    per_cost *= not problem.duties_first
    return Ground(
        room,
        hopeful,
        trip_of,
        next_part,
        first_part=parts["first"].copy(),
        has_bus=np.array([task.id in vehicles.block_of for task in vehicles.tasks], np.bool_),
        is_fixed=np.array([task[:2] in held for task in vehicles.tasks], np.bool_),
        per_trip=weight + per_cost * rule.cost_per_trip,
        per_second=(PER_MINUTE * weight + per_cost * rule.cost_per_minute) / MINUTE,
        per_cost=per_cost,
    )


@cache
def warm_up_moves() -> None:
    """Compile or load the annealing before a clock starts."""
    source = Timetable([Trip("out", 0, 600, "A", "B")])
    rules = Rules().changed({"retime": {"max_minutes": 1, "first_and_last": True}})
    schedule = Schedule((), (), (Block("bus", ("out",)),))
    moves_for_crews(schedule, source, rules, {}, (), Request(effort=1e-9), Deadline())
