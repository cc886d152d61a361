"""The last stage: solving parts of the best schedule again, for as long as that gains.

A part is solved in one of two ways. Anew, by a relaxation and a dive of its own. Or by branching
over a list of the duties that the whole relaxation likes best, which reaches twice as far.
"""

import math
from itertools import cycle

from crewsched.duties.columns.listing import most_promising
from crewsched.duties.columns.master import Master
from crewsched.duties.hybrid.goals import (
    branch_on_list,
    branch_on_pool,
    dive_once,
    guide_of,
    polish,
    relax_cost,
)
from crewsched.duties.hybrid.state import Search
from crewsched.duties.hybrid.subproblems import Solve, enlargement, improve_subproblems
from crewsched.duties.plan import Plan
from crewsched.duties.tuning import (
    GAP_WORTH_A_LIST,
    LEAST_GAIN,
    SUBPROBLEM,
    SUBPROBLEM_TASKS,
    SUBPROBLEMS_AT_ONCE,
    SUBPROBLEMS_IN_VAIN,
    TASKS_PER_SUBPROBLEM,
    WHOLE,
)
from crewsched.model.result import gap_between


def while_parts_gain(search: Search, effort: float, master: Master | None = None) -> None:
    """`master` has relaxed the whole problem. The way that has failed less of late goes next."""
    problem, sizes = search.problem, cycle(SUBPROBLEM_TASKS)
    if problem.size < 1.5 * SUBPROBLEM_TASKS[0]:
        return
    search.guide = guide_of(master) if master else None
    in_vain: dict[Solve, float] = {solve_anew: 0.0}
    if master and effort >= 1:  # one part takes longer that way than most lines' whole search
        in_vain[_solve_from_list] = 0.0
    unpolished, mark = problem.size, search.best
    while not search.optimal and not search.deadline.passed:
        gap, failed = search.duties_to_gain, sum(in_vain.values())
        patience = effort * _patience(search)
        if (count := int(min(SUBPROBLEMS_AT_ONCE, patience - failed))) < 1:
            return
        solve = min(in_vain, key=in_vain.__getitem__)
        if solve is _solve_from_list and master and not _has_list(search, master):
            del in_vain[solve]
            continue
        if solve is solve_anew and unpolished * TASKS_PER_SUBPROBLEM >= problem.size:
            moves_per_pair = math.ceil(min(1, effort) * SUBPROBLEM.polishing_moves_per_pair)
            polish(search, search.best.duties, moves_per_pair)
            unpolished = 0
        # Larger ones take longer, but find what the small ones cannot.
        growth, larger = 1 + failed / patience, enlargement(search.best)
        size = next(sizes) * larger * (growth + (solve is _solve_from_list))
        improve_subproblems(search, round(min(size, problem.size / 1.3)), count, solve)
        in_vain[solve] += count * growth * larger**3
        unpolished += count * (solve is solve_anew)
        if _has_gained(search, mark, LEAST_GAIN * gap):
            mark = search.best
            in_vain = {way: tries / 2 * (way is not solve) for way, tries in in_vain.items()}


def solve_anew(part: Search) -> None:
    part.count_duties()
    master = relax_cost(part, None, None, SUBPROBLEM).master
    hoped = master.estimate().least_cost(part.fewest_duties, part.most_duties, 0)
    if not part.cover_proven or hoped < part.best.cost - part.problem.granularity:
        dive_once(part, master, SUBPROBLEM)
        branch_on_pool(part, master, SUBPROBLEM)


def _solve_from_list(part: Search) -> None:
    branch_on_list(part, WHOLE)


def _has_list(search: Search, master: Master) -> bool:
    """It is made when it is first needed, which on most lines is never."""
    assert search.guide
    if not len(search.guide.listed.length):
        listed = most_promising(master, search.duties_to_gain * search.problem.cost_scale)
        search.guide = search.guide._replace(listed=listed)
    return bool(len(search.guide.listed.length))


def _patience(search: Search) -> float:
    """How many parts may fail in a row. The more there is to gain, the more."""
    gap = search.duties_to_gain
    least = min(SUBPROBLEMS_IN_VAIN / 2, 3 * search.problem.size / TASKS_PER_SUBPROBLEM)
    anew = max(least * (gap > LEAST_GAIN), SUBPROBLEMS_IN_VAIN * min(1.0, gap))
    if not (search.guide and len(search.guide.listed.length)):
        return anew
    share = gap_between(search.best.cost, search.cost_bound) / GAP_WORTH_A_LIST
    return anew + SUBPROBLEMS_IN_VAIN / 2 * min(1.0, share)


def _has_gained(search: Search, before: Plan, duties: float) -> bool:
    """A task more, or the cost of so many duties."""
    saved = (before.cost - search.best.cost) / search.problem.cost_scale
    return search.best.unassigned < before.unassigned or saved > duties
