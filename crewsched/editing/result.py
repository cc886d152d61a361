"""A legal draft as a result, with only those bounds that still hold."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from crewsched.checking.check import check
from crewsched.deadline import Deadline
from crewsched.editing.draft import work_in
from crewsched.editing.verdict import Verdict
from crewsched.errors import InputError
from crewsched.measuring import kpis_of
from crewsched.messages import Message
from crewsched.model.result import Alternative, Result, Solver
from crewsched.model.schedule import BlockMode
from crewsched.vehicles.buses import buses_of

BOUNDING_S = 20


class Claims(NamedTuple):
    """What was published with the plan, under the names of the view `kpis`."""

    blocks: BlockMode
    solver: Solver
    seed: int
    duties_lower_bound: int
    cost_lower_bound: float
    vehicles_lower_bound: int
    kept_duties: int

    @classmethod
    def among(cls, figures: Mapping[str, Any]) -> "Claims":
        """An earlier release did not store them all."""
        return cls._make(figures.get(name) or 0 for name in cls._fields)

    def hold_for(self, verdict: Verdict) -> bool:
        """The bounds on duties and cost are for the published times; for its blocks, unless those
        were chosen with the duties; for the work that had a crew; and for keeping what was kept."""
        draft, published = verdict.draft, verdict.published.draft
        pinned = {name: duty for name, duty in published.duties.items() if duty.pinned}
        kept = sum(
            name in draft.duties and draft.duties[name][:2] == pinned[name][:2] for name in pinned
        )
        return (
            (self.blocks == "joint" or draft.blocks == published.blocks)
            and draft.shifts == published.shifts
            and set(work_in(verdict.published.tray)).issuperset(work_in(verdict.tray))
            and (not self.kept_duties or self.kept_duties == kept == len(pinned))
        )


def result_of(verdict: Verdict, claims: Claims) -> Result:
    """It is checked once more, and whole."""
    schedule, vehicles = verdict.schedule, verdict.vehicles
    if breaches := check(schedule, vehicles.timetable, vehicles.rules):
        cause = breaches[0].message
        raise InputError(Message("An illegal draft cannot be published. {breach}", breach=cause))
    buses = buses_of(schedule.duties, vehicles)
    kpis, holds = kpis_of(schedule.duties, buses, vehicles), claims.hold_for(verdict)
    duties, cost = (claims.duties_lower_bound, claims.cost_lower_bound) if holds else (0, 0.0)
    with Deadline(BOUNDING_S) as deadline:
        if not holds and claims.blocks != "joint":
            # Imported here so that most edits never wait for numba to load.
            from crewsched.editing.solving import bounds_of

            duties, cost = bounds_of(verdict, deadline)
    lost = {task.id for task in verdict.tray} - {task.id for task in verdict.published.tray}
    return Result(
        schedule=schedule,
        kpis=kpis,
        duties_lower_bound=min(duties, kpis.duties),
        cost_lower_bound=round(min(cost, kpis.cost), 6),
        stop_reason="edited",
        alternatives=(Alternative(schedule, kpis, 0, buses),),
        history=(),
        solver=claims.solver,
        seed=claims.seed,
        solve_s=deadline.elapsed_s,
        vehicles_lower_bound=max(0, min(claims.vehicles_lower_bound - len(lost), kpis.vehicles)),
        kept_duties=claims.kept_duties * holds,
    )
