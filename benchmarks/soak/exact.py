"""Exact answers: the checker lists every legal duty, and HiGHS chooses among them.

None of the search's code is used.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import highspy

from crewsched import Block, Duty, Rules, Timetable
from crewsched.checking.allotting import vehicle_schedule_of
from crewsched.checking.costs import duty_cost
from crewsched.checking.judge import check_duty, gap_of
from crewsched.checking.layout import forms
from crewsched.checking.outline import Gap
from crewsched.checking.rules.cars import minutes_by_car
from crewsched.network.tasks import Task
from crewsched.text import MINUTE


class Column(NamedTuple):
    tasks: tuple[Task, ...]
    duty: Duty
    cost: float


class Optimum(NamedTuple):
    unassigned: int
    duties: int
    cost: float


class Case:
    """A problem small enough to list."""

    def __init__(self, timetable: Timetable, rules: Rules, blocks: tuple[Block, ...] = ()) -> None:
        self.timetable, self.rules, self.blocks = timetable, rules, blocks
        self.vehicles = vehicle_schedule_of(timetable, rules, blocks)

    def chains(self) -> Iterator[tuple[Task, ...]]:
        """Every list of tasks that a crew could reach in turn within the longest spread."""
        with_bus = self.vehicles.block_of
        trips = [task for task in self.vehicles.tasks if task.id in with_bus or not self.blocks]
        longest_s = MINUTE * max(
            of_type.split.max_spread_minutes or of_type.duty.max_spread_minutes
            for of_type in self.rules.by_type().values()
        )
        followers = {
            one[:2]: [
                other
                for other in trips
                if one.end_s <= other.start_s <= one.start_s + longest_s
                and any(gap.has_way and gap.free_s >= 0 for gap in self._gaps(one, other))
            ]
            for one in trips
        }
        unfinished: list[tuple[Task, ...]] = [(trip,) for trip in trips]
        while unfinished:
            yield (chain := unfinished.pop())
            in_reach = (
                t for t in followers[chain[-1][:2]] if t.end_s - chain[0].start_s <= longest_s
            )
            unfinished += ((*chain, trip) for trip in in_reach)

    def _gaps(self, one: Task, other: Task) -> Iterator[Gap]:
        types = self.rules.by_type().values()
        return (gap_of(one, other, self.vehicles, of_type) for of_type in types)

    def forms(self, chain: tuple[Task, ...]) -> list[Duty]:
        """As each type of duty."""
        return forms("d", [task[:3] for task in chain], self.vehicles)

    def cost(self, duty: Duty) -> float:
        return duty_cost(duty, self.vehicles)

    def breaches(self, duty: Duty) -> set[str]:
        return {breach.rule for breach in check_duty(duty, self.vehicles)}

    @cached_property
    def columns(self) -> list[Column]:
        """Every legal duty."""
        return [column for chain in self.chains() for column in self.columns_of(chain)]

    def columns_of(self, chain: tuple[Task, ...]) -> list[Column]:
        legal = (duty for duty in self.forms(chain) if not self.breaches(duty))
        return [Column(chain, duty, self.cost(duty)) for duty in legal]

    def optimum(self) -> Optimum | None:
        """The best schedule under the rules' objective, if any keeps the quotas."""
        model = _Model(self)
        if not model.is_feasible():
            return None
        unassigned = round(model.hold_least(model.unassigned))
        if self.rules.objective == "duties":
            model.hold_least(model.duties)
        cost = model.least(model.cost) * model.cost_unit
        return Optimum(unassigned, round(model.highs.val(model.duties)), cost)

    def fewest_duties(self, unassigned: int) -> int:
        """Of any legal schedule that leaves no more trips than this."""
        model = _Model(self)
        model.highs.addConstr(model.unassigned <= unassigned)
        return round(model.least(model.duties))


class _Model:
    def __init__(self, case: Case) -> None:
        highs = self.highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_abs_gap", 1e-9)
        nothing = highs.addVariable(0, 0)  # so that no sum is empty
        used = [(column, highs.addBinary()) for column in case.columns]
        left = {task[:2]: highs.addBinary() for task in case.vehicles.tasks}
        holders = {task: [is_left] for task, is_left in left.items()}
        for column, use in used:
            for task in column.tasks:
                holders[task[:2]].append(use)
        for of_task in holders.values():
            highs.addConstr(highs.qsum(of_task) == 1)
        self.cost_unit = (
            min((column.cost for column in case.columns if column.cost), default=100) / 100
        )
        self.unassigned = highs.qsum([nothing, *left.values()])
        self.duties = highs.qsum([nothing, *(use for _, use in used)])
        self.cost = highs.qsum([nothing, *(c.cost / self.cost_unit * use for c, use in used)])
        splits = highs.qsum([nothing, *(use for column, use in used if column.duty.split)])
        highs.addConstr(splits <= case.rules.split.max_share * self.duties + 1e-9)
        if case.rules.duty.max_duties:
            highs.addConstr(self.duties <= case.rules.duty.max_duties)
        riding = defaultdict(list)
        for column, use in used if case.rules.travel.relief_cars else ():
            for minute in minutes_by_car(column.duty, case.rules):
                riding[minute].append(use)
        for uses in riding.values():
            highs.addConstr(highs.qsum(uses) <= case.rules.travel.relief_cars)
        for kind in case.rules.duty_type:
            number = highs.qsum([nothing, *(u for c, u in used if c.duty.duty_type == kind.name)])
            highs.addConstr(number >= kind.min_count)
            highs.addConstr(number >= kind.min_share * self.duties - 1e-9)
            highs.addConstr(number <= kind.max_share * self.duties + 1e-9)
            if kind.max_count is not None:
                highs.addConstr(number <= kind.max_count)

    def is_feasible(self) -> bool:
        self.highs.run()
        return bool(self.highs.getModelStatus() != highspy.HighsModelStatus.kInfeasible)

    def least(self, objective: object) -> float:
        self.highs.minimize(objective)
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS ended with {self.highs.getModelStatus().name}.")
        return float(self.highs.getObjectiveValue())

    def hold_least(self, count: "highspy.highs_linear_expression") -> float:
        """Minimise a count, and keep it there."""
        least = self.least(count)
        self.highs.addConstr(count <= round(least))
        return least
