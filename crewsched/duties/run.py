"""From a timetable to the search's arrays, through either solver, and back to a result."""

from crewsched.checking.reasons import why_no_schedule
from crewsched.compiled.threads import beside
from crewsched.duties.deadline import Deadline
from crewsched.duties.joint.stages import search_jointly
from crewsched.duties.searching import Request, search_duties
from crewsched.duties.spelling import checked_alternatives
from crewsched.duties.warm_up import warm_up, warm_up_joint
from crewsched.errors import InputError
from crewsched.keeping import Kept, blocks_round, refusal
from crewsched.model.result import Result
from crewsched.model.timetable import Timetable
from crewsched.rules import Rules
from crewsched.vehicles.buses import fewest_buses
from crewsched.vehicles.workings import Workings


def run(timetable: Timetable, rules: Rules, request: Request, keep: Kept) -> Result:
    warm_up()
    blocks, breaches = blocks_round(keep, timetable, rules, request.blocks, request.previous)
    if breaches:
        raise refusal(breaches)
    workings = Workings(timetable, rules, blocks)
    kept = {name: [leg[:2] for leg in workings.legs_in(own)] for name, own in keep.items() if own}
    request = request._replace(keep=kept)
    buses_for_all = beside(lambda: fewest_buses(timetable.trips, workings))
    is_joint = request.blocks == "joint" and bool(blocks)
    if is_joint:
        warm_up_joint()
    with Deadline(request.time_limit) as deadline:
        if is_joint:
            found = search_jointly(workings, request, deadline, buses_for_all())
        else:
            found = search_duties(workings, request, deadline).findings(request)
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
    buses = fewest_buses(covered, workings) if left else buses_for_all()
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
