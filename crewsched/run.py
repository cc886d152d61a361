"""From a timetable to the search's arrays, through either solver, and back to a result."""

from crewsched.checking.reasons import why_no_schedule
from crewsched.compiled.threads import beside
from crewsched.deadline import Deadline
from crewsched.decoding import checked_alternatives
from crewsched.duties.evolution.parameters import AceParameters
from crewsched.duties.search import Request, Work, search_duties
from crewsched.duties.warm_up import warm_up
from crewsched.errors import InputError
from crewsched.keeping import Kept, blocks_round, refusal
from crewsched.model.result import Result
from crewsched.model.schedule import Schedule
from crewsched.model.timetable import Timetable
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.vehicles.blocks import BlockMode
from crewsched.vehicles.buses import fewest_buses


def run(timetable: Timetable, rules: Rules, request: Request, keep: Kept) -> Result:
    blocks, breaches = blocks_round(keep, timetable, rules, request.blocks, request.previous)
    if breaches:
        raise refusal(breaches)
    vehicles = VehicleSchedule(timetable, rules, blocks)
    kept = {
        name: [task[:2] for task in vehicles.tasks_in(own)] for name, own in keep.items() if own
    }
    return _run(vehicles, request._replace(keep=kept))


def recut(schedule: Schedule, timetable: Timetable, rules: Rules, time_limit: float) -> Result:
    """New duties for a schedule's own blocks. The search begins from the duties that it has."""
    mode: BlockMode = "build" if schedule.blocks else "free"
    request = Request("hybrid", 0, time_limit, 1.0, AceParameters(), None, mode)
    start = [[(e.trip_id, e.start_s) for e in own.events if e.trip_id] for own in schedule.duties]
    return _run(VehicleSchedule(timetable, rules, schedule.blocks), request, start)


def _run(vehicles: VehicleSchedule, request: Request, start: Work = ()) -> Result:
    warm_up()
    timetable, rules, kept = vehicles.timetable, vehicles.rules, request.keep
    buses_for_all = beside(lambda: fewest_buses(timetable.trips, vehicles))
    is_joint = request.blocks == "joint" and bool(vehicles.blocks)
    if is_joint:
        from crewsched.joint.stages import search_jointly
        from crewsched.joint.warm_up import warm_up_joint

        warm_up_joint()
    with Deadline(request.time_limit) as deadline:
        if is_joint:
            found = search_jointly(vehicles, request, deadline, buses_for_all())
        else:
            found = search_duties(vehicles, request, deadline, start).findings(request)
        solve_s = deadline.elapsed_s
    first = found.rivals[0][0]
    if kept and (first.kept < len(kept) or not first.search.keeps_quotas):
        raise InputError(
            "The duties to keep leave no schedule within duty.max_duties, split.max_share and the "
            "duty types' quotas. Keep fewer, or loosen those."
        )
    if not first.search.keeps_quotas:
        proven = not is_joint and (not first.runs or first.search.cover_proven)
        raise InputError(why_no_schedule(rules, proven=proven))
    alternatives = list(checked_alternatives(found.rivals, request))
    best, left = alternatives[0], {own.trip_id for own in alternatives[0].schedule.unassigned}
    covered = [trip for trip in timetable.trips if trip.id not in left]
    buses = fewest_buses(covered, vehicles) if left else buses_for_all()
    return Result(
        schedule=best.schedule,
        kpis=best.kpis,
        duties_lower_bound=found.fewest_duties,
        cost_lower_bound=best.kpis.cost if found.cost_proven else round(found.cost_bound, 6),
        stop_reason=found.stop_reason,
        alternatives=tuple(alternatives),
        history=tuple(found.history),
        solver=request.solver,
        seed=request.seed,
        solve_s=solve_s,
        vehicles_lower_bound=min(buses, best.kpis.vehicles),
        kept_duties=len(kept),
    )
