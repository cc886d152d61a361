"""From what a search has found to a result that the checker has passed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crewsched.checking.check import check
from crewsched.checking.layout import lay_out_tasks
from crewsched.checking.reasons import why_no_schedule
from crewsched.deadline import Deadline
from crewsched.duties.plan import Plan
from crewsched.duties.problem import type_of
from crewsched.duties.request import Request
from crewsched.duties.search import Findings, Searched
from crewsched.errors import IllegalScheduleError, InputError
from crewsched.leftovers import Leftovers
from crewsched.measuring import kpis_of
from crewsched.messages import Message
from crewsched.model.result import Alternative, Result, StopReason
from crewsched.model.schedule import Schedule
from crewsched.numbering import duty_ids
from crewsched.vehicles.bounds import fewest_buses
from crewsched.vehicles.buses import buses_of

OVERTIME_S = 1.0
"""Past a time limit, for counting the buses and finding why trips are left. Both then have a
quicker and weaker answer."""


def decode(findings: Findings, request: Request, bus_bound: int, deadline: Deadline) -> Result:
    """`bus_bound` is for all the trips."""
    searched = findings.rivals[0][0]
    _refuse_broken_quotas(searched, request)
    with deadline.extended(OVERTIME_S) as overtime:
        leftovers = Leftovers(searched.vehicles, request.blocks, overtime)
        alternatives = tuple(_checked(findings, request, leftovers, overtime))
        best, vehicles = alternatives[0], searched.vehicles
        if left := {unassigned.trip_id for unassigned in best.schedule.unassigned}:
            covered = [trip for trip in vehicles.timetable.trips if trip.id not in left]
            for_covered = fewest_buses(covered, vehicles.travel_times, request.blocks, overtime)
            bus_bound = max(for_covered, bus_bound - len(left))
        stop_reason: StopReason = findings.stop_reason
        is_proven = request.blocks == "joint" and bool(vehicles.blocks)  # by the joint search
        is_claim = stop_reason in ("optimal", "fewest_duties") and not is_proven
        if is_claim and not leftovers.has_fewest_without_a_bus(vehicles):
            stop_reason = "time_limit" if deadline.has_hurried else "effort"
    return Result(
        schedule=best.schedule,
        kpis=best.kpis,
        duties_lower_bound=findings.fewest_duties,
        cost_lower_bound=best.kpis.cost if findings.cost_proven else round(findings.cost_bound, 6),
        stop_reason=stop_reason,
        alternatives=alternatives,
        history=tuple(findings.history),
        solver=request.solver,
        seed=request.seed,
        solve_s=deadline.elapsed_s,
        vehicles_lower_bound=min(bus_bound, best.kpis.vehicles),
        kept_duties=len(request.keep),
    )


def _refuse_broken_quotas(searched: Searched, request: Request) -> None:
    search = searched.search
    if request.keep and (searched.kept < len(request.keep) or not search.keeps_quotas):
        raise InputError(
            Message(
                "The duties to keep leave no schedule within duty.max_duties, split.max_share, "
                "travel.relief_cars and the duty types' quotas. Keep fewer, or loosen those."
            )
        )
    if not search.keeps_quotas:
        # Other blocks might allow one.
        proven = request.blocks == "free" and (not searched.merged or search.cover_proven)
        raise InputError(why_no_schedule(searched.vehicles.rules, proven=proven))


def _checked(
    findings: Findings, request: Request, leftovers: Leftovers, deadline: Deadline
) -> Iterator[Alternative]:
    for rank, (searched, plan, iteration) in enumerate(findings.rivals):
        vehicles, schedule = searched.vehicles, _laid_out(searched, plan, request)
        schedule = replace(schedule, unassigned=tuple(leftovers.of(schedule, searched, plan)))
        breaches = check(schedule, vehicles.timetable, vehicles.rules)
        is_heedless = request.blocks == "free"  # its search knows no limit on buses
        if faults := [b for b in breaches if not (is_heedless and b.rule == "depot_buses")]:
            raise IllegalScheduleError(f"The checker rejected the search's schedule: {faults[0]}")
        if not breaches:
            buses = buses_of(schedule.duties, vehicles, deadline)
            yield Alternative(schedule, kpis_of(schedule.duties, buses, vehicles), iteration, buses)
        elif not rank:
            raise InputError(
                Message(
                    "{breach} Raise depot.buses, or use --blocks build or joint, which plan "
                    "within it.",
                    breach=breaches[0].message,
                )
            )


def _laid_out(searched: Searched, plan: Plan, request: Request) -> Schedule:
    vehicles, merged = searched.vehicles, searched.merged
    type_names, types = list(vehicles.rules.by_type()), type_of(np.array(plan.groups, np.int64))
    ids = duty_ids(searched, plan, request)
    duties = (
        lay_out_tasks(duty_id, type_names[at], (t for row in duty for t in merged[row]), vehicles)
        for duty_id, duty, at in zip(ids, plan.duties, types, strict=True)
    )
    return Schedule(tuple(duties), (), vehicles.blocks)
