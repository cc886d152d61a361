"""The search's compiled rules, which weigh thousands of possible duties while the judge lays out
one. They only propose: the judge has the last word on every move."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from crewsched.checking.allotting import vehicle_schedule_of
from crewsched.compiled.kernels import Floats, Ints
from crewsched.duties.building import build_problem
from crewsched.duties.plan import appraise_rows, pack
from crewsched.duties.problem import Problem, group_of
from crewsched.editing.draft import Work
from crewsched.editing.judged import JudgedDuty
from crewsched.editing.verdict import Verdict
from crewsched.network.tasks import Task
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules.preferences import PreferenceRules

Rows = tuple[int, ...]
"""Tasks, by the search's numbers."""


class Holder(NamedTuple):
    """A duty, or some work from the tray."""

    name: str
    rows: Rows
    cuts: Sequence[int]
    piece_edges: Sequence[int]


class Appraiser:
    def __init__(self, vehicles: VehicleSchedule) -> None:
        self._vehicles, self.tasks = vehicles, vehicles.tasks
        self.problem, self.types = build_problem(vehicles), list(vehicles.rules.by_type())
        self.row_of = {task[:2]: row for row, task in enumerate(self.tasks)}
        self._starts_s = [task.start_s for task in self.tasks]
        self._ends_s = [task.end_s for task in self.tasks]
        self.wages([(0,)])  # so that the first question need not wait for the kernel

    def rows(self, tasks: Iterable[Task]) -> Rows:
        return tuple(self.row_of[task[:2]] for task in tasks)

    def work(self, rows: Rows) -> Work:
        return tuple(self.tasks[row][:2] for row in rows)

    def holders(self, verdict: Verdict) -> dict[str, Holder]:
        """The duties that are not pinned."""
        return {
            name: Holder(name, self.rows(judged.tasks), judged.cuts, judged.piece_edges)
            for name, judged in verdict.duties.items()
            if not verdict.draft.duties[name].pinned
        }

    def group(self, judged: JudgedDuty) -> int:
        return group_of(self.types.index(judged.duty.duty_type), judged.duty.split)

    def in_the_way(self, rows: Rows, run: Rows) -> tuple[int, int]:
        """The slice of some tasks that lies between the start and the end of a run."""
        first = bisect_right(rows, self._starts_s[run[0]], key=self._ends_s.__getitem__)
        last = bisect_left(rows, self._ends_s[run[-1]], key=self._starts_s.__getitem__)
        return first, max(first, last)

    def overlapping(self, rows: Rows, others: Rows) -> list[int]:
        """The positions of those tasks that run at the same time as one of the others."""
        between = range(*self.in_the_way(rows, others))
        slices = ((at, self.in_the_way(others, rows[at : at + 1])) for at in between)
        return [at for at, (first, last) in slices if first < last]

    def is_short_enough(self, rows: Rows) -> bool:
        spread_s = self._ends_s[max(rows)] - self._starts_s[min(rows)]
        return spread_s <= self.problem.resource_bounds.longest_spread

    def costs(self, duties: Sequence[Rows]) -> tuple[Floats, Ints]:
        """Per duty and type: its cost, or ILLEGAL, and its group."""
        return appraise_rows(self.problem, pack(duties))

    def wages(self, duties: Sequence[Rows]) -> Floats:
        return appraise_rows(self._of_wages, pack(duties))[0]

    @cached_property
    def _of_wages(self) -> Problem:
        """The same problem, with nothing but wages in its costs."""
        vehicles, rules = self._vehicles, self._vehicles.rules
        weights = (of_type.preference for of_type in rules.by_type().values())
        if rules.objective == "pay" and all(one == PreferenceRules() for one in weights):
            return self.problem
        types = [listed.model_copy(update={"preference": {}}) for listed in rules.duty_type]
        plain = {"objective": "pay", "preference": PreferenceRules(), "duty_type": types}
        for_pay = rules.model_copy(update=plain)
        return build_problem(vehicle_schedule_of(vehicles.timetable, for_pay, vehicles.blocks))


@lru_cache(maxsize=2)
def appraiser_of(vehicles: VehicleSchedule) -> Appraiser:
    return Appraiser(vehicles)
