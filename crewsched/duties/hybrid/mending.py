"""Starting from an earlier schedule, since crews dislike needless change.

The duties that are as they were stay, and the rest of the work is solved round them. That is the
first schedule, so a time limit cannot cost stability. A few more duties then change if that pays.
"""

from collections.abc import Sequence

import numpy as np

from crewsched.duties.columns.diving import dive
from crewsched.duties.columns.master import Master
from crewsched.duties.columns.network import can_sweep
from crewsched.duties.hybrid.goals import relax_cost, tighten_cost
from crewsched.duties.hybrid.kept import Remainder
from crewsched.duties.hybrid.stability import EarlierDuty, Worth, worths_of
from crewsched.duties.hybrid.stages import begin, bound_count, improve, resume
from crewsched.duties.hybrid.state import Search
from crewsched.duties.plan import Plan, cheapest, make_plan, pack
from crewsched.duties.problem import ILLEGAL, Duties, Problem
from crewsched.duties.tuning import (
    KEEPING,
    KEEPING_IS_WORTH,
    LEAST_OTHERS_CHANGED,
    MENDING_TIME_SHARE,
    RELUCTANCES,
    REMAINDER_EFFORT,
)


def legal_worths(problem: Problem, earlier: Sequence[EarlierDuty]) -> Worth:
    worth = worths_of(earlier)
    costs, _ = cheapest(problem, pack(list(worth)))
    return {duty: worth[duty] for duty, cost in zip(worth, costs, strict=True) if cost < ILLEGAL}


def mend(search: Search, worth: Worth, earlier: int, effort: float, unfinished: Duties) -> None:
    """`worth` has those of the `earlier` duties that are still legal."""
    problem, intact = search.problem, [duty for duty in worth if worth[duty] == 1]
    staying = [duty for duty in intact if duty in unfinished] if unfinished else intact
    with search.deadline.narrowed(MENDING_TIME_SHARE):
        mended = search.offer(_round(staying, search, worth, effort, unfinished), "mending")
    touched = max(earlier, len(mended.duties)) - len(set(intact) & set(mended.duties))
    search.count_duties()
    if not can_sweep(problem) or search.deadline.passed or not search.keeps_quotas:
        if not (search.keeps_quotas and search.cover_proven):
            improve(search, effort)
        return
    relaxed = relax_cost(search, None, len(mended.duties) if touched else None, KEEPING)
    bound_count(search, KEEPING, relaxed.master)
    tighten_cost(search, relaxed, KEEPING)
    if touched:
        _trade(search, relaxed.master, worth, max(LEAST_OTHERS_CHANGED, touched // 3))
    may_save_a_duty = search.count_matters and len(search.best.duties) > earlier - (touched > 0)
    if touched and (may_save_a_duty or not search.cover_proven):
        _search_in_full(search, worth, effort)


def _round(
    intact: Duties, search: Search, worth: Worth, effort: float, unfinished: Duties
) -> Duties:
    rest = Remainder(search, intact, is_frugal=True)
    part, position = rest.search, {task: at for at, task in enumerate(rest.tasks)}
    if not rest.tasks:
        return rest.kept.duties
    part.watch = None  # its bounds hold only beside the intact duties
    within = {
        duty: tuple(position[task] for task in duty)
        for duty in (*worth, *unfinished)
        if all(task in position for task in duty)
    }
    retimed = {within[duty]: value for duty, value in worth.items() if value < 1 and duty in within}
    begin(part, [within[duty] for duty in unfinished if duty in within])
    if retimed:
        resume(part, list(retimed))
    with part.deadline.narrowed(0.7 if retimed else 1):
        improve(part, effort * REMAINDER_EFFORT if intact else effort)
    if retimed and part.keeps_quotas:
        keep_most(part, retimed, [make_plan(part.problem, retimed)])
    return rest.joined(part.best).duties


def _search_in_full(search: Search, worth: Worth, effort: float) -> None:
    """A whole duty, or a trip with no crew, is worth more than stability. But a search that is cut
    short has no time to win back the old duties, so its saving in duties is let go."""
    mended = search.best
    with search.deadline.narrowed(MENDING_TIME_SHARE):
        improve(search, effort)
    if search.deadline.has_hurried and search.best.unassigned == mended.unassigned:
        search.settle_on(mended.duties, "keeping")
    elif search.keeps_quotas:
        keep_most(search, worth, [mended])


def keep_most(search: Search, worth: Worth, rivals: Sequence[Plan] = ()) -> None:
    """Trade the search's answer for one with as few duties that keeps more of the old ones."""
    search.settle_on(_steadiest(search.problem, worth, [search.best, *rivals]).duties, "keeping")
    if not set(search.best.duties) >= worth.keys() and can_sweep(search.problem):
        master = relax_cost(search, None, len(search.best.duties), KEEPING).master
        _trade(search, master, worth, len(worth))


def _trade(search: Search, master: Master, worth: Worth, most_changed: int) -> None:
    """Dive with the old duties made cheaper, and more so while too many of them change."""
    problem, plans = search.problem, [search.best]
    intact = {duty for duty in worth if worth[duty] == 1}
    unit = KEEPING_IS_WORTH * problem.cost_scale
    pinned = dict.fromkeys(search.best.duties, 0.0) | worth
    for reluctance in RELUCTANCES:
        if search.deadline.passed:
            break
        master.pin(list(pinned), reluctance * unit * np.array(list(pinned.values())))
        master.run(40)
        dived = [make_plan(problem, dive(master, search.rng)) for _ in range(KEEPING.dives)]
        steady = [
            plan
            for plan in dived
            if len(intact.difference(plan.duties)) <= most_changed
            or plan.unassigned < search.best.unassigned
        ]
        plans += steady
        if steady:
            break
    search.settle_on(_steadiest(problem, worth, plans).duties, "keeping")


def _steadiest(problem: Problem, worth: Worth, plans: list[Plan]) -> Plan:
    def standing(plan: Plan) -> tuple[int, int, float]:
        kept = sum(worth.get(duty, 0) for duty in plan.duties)
        return (*plan.rank[:2], plan.cost - KEEPING_IS_WORTH * problem.cost_scale * kept)

    return min(plans, key=standing)
