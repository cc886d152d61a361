"""The order of the search, and the work that each stage may do."""

import math
from itertools import cycle

from crewsched.deadline import GRACE_S
from crewsched.duties.columns.master import Master
from crewsched.duties.columns.network import can_sweep
from crewsched.duties.evolution.generations import evolve
from crewsched.duties.evolution.parameters import AceParameters
from crewsched.duties.hybrid.goals import (
    Relaxed,
    branch_on_pool,
    cover_most_tasks,
    dive_for_count,
    dive_once,
    guide_of,
    polish,
    prove_cost,
    reduce_cost,
    reduce_count,
    relax_cost,
    relax_count,
    settle_each_count,
    tighten_cost,
)
from crewsched.duties.hybrid.state import Search
from crewsched.duties.hybrid.subproblems import improve_subproblems, redo_ending
from crewsched.duties.local.annealing import anneal
from crewsched.duties.problem import Duties, Problem
from crewsched.duties.tuning import (
    COUNTING,
    COVER,
    CURTAILED,
    GAP_WORTH_ALL_WORK,
    GUIDED_SUBPROBLEM,
    GUIDED_SUBPROBLEM_TASKS,
    LAST_DIVES,
    LEAST_GAIN_OF_A_TURN,
    LEAST_STAKE,
    MOST_TASKS_BRANCHED,
    MOST_TASKS_COUNTED_FIRST,
    MOST_TASKS_DIVED_SOON,
    MOST_TASKS_LABELLED_IN_FULL,
    MOST_TASKS_PROVEN_ANYWAY,
    MOST_TASKS_SOON_PROVEN,
    MOST_TURNS_OF_SUBPROBLEMS,
    POLISHING_MOVES_PER_PAIR,
    ROUGH,
    SHRINK,
    SKETCH,
    SUBPROBLEM,
    SUBPROBLEM_TASKS,
    SUBPROBLEMS_IN_VAIN,
    TASKS_PER_GUIDED_SUBPROBLEM,
    WHOLE,
    WIDE_GAP,
    Budget,
)
from crewsched.model.result import Progress


def begin(search: Search) -> None:
    """A legal schedule, early: a short evolution that grows fast, then the moves that it lacks."""
    problem, rng, deadline = search.problem, search.rng, search.deadline
    dives_at_once = problem.resource_bounds.sweep_is_exact and _is_small(problem, 1)
    generations = max(2, min(4 if dives_at_once else 20, 20_000 // problem.size))
    quickly = AceParameters(
        population_a=10 if generations > 5 else 3,
        p_m=1.0,
        mutation_trips=2 * problem.size // generations + 1,
        max_generations=generations,
    )
    with deadline.extended(GRACE_S / 2) as grace:
        evolved = evolve(problem, quickly, rng, grace)
    for generation, (current, goal, duties) in enumerate(evolved.history.tolist(), 1):
        search.history.append(Progress("evolution", generation, current, goal, round(duties)))
    search.iteration = len(evolved.history)
    with deadline.extended(GRACE_S) as grace:
        for duties in [duties for _, duties in evolved.feasible] or [evolved.fittest]:
            covered = anneal(problem, duties, COVER, 300 * problem.size, rng, grace)
            search.offer(covered.duties, "evolution")
    # A large problem waits long for its first dive, and a time limit may come before it.
    longer = (300, min(problem.size, 3000)) if problem.size > MOST_TASKS_DIVED_SOON else ()
    for moves_per_task in (100, *longer):
        moves = moves_per_task * problem.size
        shrunk = anneal(problem, search.best.duties, SHRINK, moves, rng, deadline)
        search.offer(shrunk.duties, "annealing")


def resume(search: Search, duties: Duties) -> None:
    """Begin from duties that were made for a problem much like this one."""
    problem = search.problem
    if search.offer(duties, "start").unassigned:
        with search.deadline.extended(GRACE_S) as grace:
            covered = anneal(problem, duties, COVER, 300 * problem.size, search.rng, grace)
        search.offer(covered.duties, "annealing")


def improve(search: Search, effort: float) -> None:
    """Work on each goal in turn, until it is proven or its share of the effort is spent."""
    problem = search.problem
    budget = WHOLE._replace(
        dives=math.ceil(WHOLE.dives * effort * min(1, MOST_TASKS_DIVED_SOON / problem.size)),
        proof_is_worth=WHOLE.proof_is_worth * effort,
        counts=math.ceil(WHOLE.counts * effort),
        exact_columns=round(WHOLE.exact_columns * min(effort, 30)),
        exact_work=math.ceil(WHOLE.exact_work * effort) * (problem.size <= MOST_TASKS_BRANCHED),
    )
    if problem.size > MOST_TASKS_LABELLED_IN_FULL:
        budget = budget._replace(
            proof=CURTAILED._replace(labels=math.ceil(CURTAILED.labels * effort))
        )
    search.count_duties()
    if not can_sweep(problem):
        _in_subproblems(search, round(effort * problem.size / 50), SUBPROBLEM_TASKS[-1:])
        return
    is_large = problem.size > MOST_TASKS_COUNTED_FIRST[problem.resource_bounds.sweep_is_exact]
    if is_large or not problem.duties_first:
        _cost_first(search, budget, effort)
        return
    if not search.cover_proven and not search.deadline.passed:
        cover_most_tasks(search, budget)
        search.count_duties()
    if search.deadline.passed or not search.keeps_quotas:
        return
    counted = relax_count(search, budget)
    if search.deadline.passed:
        dive_once(search, counted.master, budget)
        return
    # The cheapest schedules are also the tightest, so one dive often meets both goals.
    aim = search.fewest_duties
    priced = relax_cost(search, counted, aim, budget)
    if not search.optimal and budget.dives:
        dive_once(search, priced.master, budget)
    if search.count_matters:
        reduce_count(search, counted, budget)
    if search.count_matters:
        reduce_cost(search, priced, budget)
        _in_subproblems(search, round(effort * 20), SUBPROBLEM_TASKS, until_count_proven=True)
    if search.count_matters and budget.exact_work:
        dive_for_count(search, counted, budget._replace(dives=round(LAST_DIVES * effort)))
    if search.deadline.passed or search.optimal:
        return
    if len(search.best.duties) != aim:
        priced = relax_cost(search, counted, len(search.best.duties), budget)
    _last_of_the_cost(search, priced, budget, effort)


def _last_of_the_cost(search: Search, priced: Relaxed, budget: Budget, effort: float) -> None:
    """With the number of duties settled, little is at stake, and the work shrinks with the gap."""
    problem, is_small = search.problem, _is_small(search.problem, effort)
    if not is_small or _stake(search, effort) > LEAST_STAKE:
        dives = budget.dives // 3 if is_small else budget.dives - 1
        reduce_cost(search, priced, budget._replace(dives=dives))
    _in_subproblems(
        search, int(_stake(search, effort) * effort * problem.size / 25), SUBPROBLEM_TASKS
    )
    stake = _stake(search, effort)
    if not is_small:
        polish(search, search.best.duties, round(stake * POLISHING_MOVES_PER_PAIR))
    elif not search.optimal and (problem.size <= effort * MOST_TASKS_SOON_PROVEN or stake == 1):
        budget = budget._replace(
            exact_columns=round(budget.exact_columns * math.sqrt(stake)),
            exact_work=round(budget.exact_work * stake),
            reaches=budget.reaches[: 1 + int(stake * len(budget.reaches))],
        )
        prove_cost(search, priced, (search.fewest_duties, search.most_duties), budget)


def _stake(search: Search, effort: float) -> float:
    """The share of its budget that the gap in cost deserves, in a problem the size of a line."""
    if not MOST_TASKS_PROVEN_ANYWAY < search.problem.size <= MOST_TASKS_BRANCHED:
        return 1.0
    gap = 1 - search.cost_bound / max(search.best.cost, 1e-9)
    return min(1.0, effort * max(LEAST_STAKE, gap / GAP_WORTH_ALL_WORK))


def _cost_first(search: Search, budget: Budget, effort: float) -> None:
    """One relaxation serves for every goal, as a cheap schedule has few duties and covers all."""
    if search.deadline.passed:
        return
    is_small = _is_small(search.problem, effort)
    priced = relax_cost(search, None, None, SKETCH if is_small else budget._replace(proving=0))
    dived = dive_once(search, priced.master, budget)
    if not is_small:
        search.guide = guide_of(priced.master)
        is_far = search.best.cost > (1 + WIDE_GAP) * priced.master.cost
        if (is_far or not search.cover_proven) and not search.deadline.passed:
            redo_ending(search, dived, _solve_guided)
        tighten_cost(search, priced, budget)
        with search.deadline.narrowed(0.9):
            _while_subproblems_gain(search, effort)
    if not search.cover_proven and not search.deadline.passed:
        cover_most_tasks(search, budget)
    bound_count(search, budget, priced.master)
    if is_small and search.keeps_quotas:
        settle_each_count(search, priced.master, budget)
        search.guide = guide_of(priced.master)
        _in_subproblems(search, round(effort * search.problem.size / 25), GUIDED_SUBPROBLEM_TASKS)


def bound_count(search: Search, budget: Budget, priced: Master) -> None:
    search.count_duties()
    if search.keeps_quotas and not search.count_proven and not search.deadline.passed:
        relax_count(search, budget if search.problem.duties_first else COUNTING, priced)


def _is_small(problem: Problem, effort: float) -> bool:
    """Whether branching is likely to settle its cost, and sooner than more dives would."""
    return problem.size <= effort * MOST_TASKS_BRANCHED / 2


def _while_subproblems_gain(search: Search, effort: float) -> None:
    """In turns, each of which frees every task several times."""
    per_turn, in_vain = math.ceil(effort * search.problem.size / TASKS_PER_GUIDED_SUBPROBLEM), 0
    for _ in range(MOST_TURNS_OF_SUBPROBLEMS):
        before, least_gain = search.best, LEAST_GAIN_OF_A_TURN * search.best.cost
        if search.cover_proven and before.cost - search.cost_bound < least_gain / effort:
            return
        polish(search, before.duties, POLISHING_MOVES_PER_PAIR)
        _in_subproblems(search, per_turn, GUIDED_SUBPROBLEM_TASKS)
        best = search.best
        has_gained = best.rank[:2] < before.rank[:2] or before.cost - best.cost > least_gain
        in_vain = 0 if has_gained else in_vain + per_turn
        is_far = best.cost > (1 + WIDE_GAP) * search.cost_bound
        if in_vain > is_far * effort * SUBPROBLEMS_IN_VAIN:
            return


def bound_only(search: Search) -> None:
    """Bounds for a schedule that another solver made."""
    if not search.keeps_quotas and can_sweep(search.problem):
        cover_most_tasks(search, WHOLE)
    search.count_duties()
    if search.keeps_quotas and can_sweep(search.problem) and not search.deadline.passed:
        counted = relax_count(search, WHOLE)
        if not search.deadline.passed:
            relax_cost(search, counted, search.fewest_duties, WHOLE)


def bound_roughly(search: Search) -> None:
    search.count_duties()
    if search.keeps_quotas and can_sweep(search.problem) and not search.deadline.passed:
        bound_count(search, COUNTING, relax_cost(search, None, None, ROUGH).master)


def _in_subproblems(
    search: Search, subproblems: int, sizes: tuple[int, ...], until_count_proven: bool = False
) -> None:
    sizes = tuple(size for size in sizes if size < 0.7 * search.problem.size)
    done, turns = 0, cycle(sizes)
    while sizes and done < subproblems:
        if search.optimal or search.deadline.passed or (until_count_proven and search.count_proven):
            return
        done += improve_subproblems(
            search, next(turns), _solve_guided if search.guide else _solve_subproblem
        )


def _solve_guided(subproblem: Search) -> None:
    subproblem.count_duties()
    master = relax_cost(subproblem, None, None, GUIDED_SUBPROBLEM).master
    hoped = master.estimate().least_cost(subproblem.fewest_duties, subproblem.most_duties, 0)
    if not subproblem.cover_proven or hoped < subproblem.best.cost - subproblem.problem.granularity:
        dive_once(subproblem, master, GUIDED_SUBPROBLEM)
        branch_on_pool(subproblem, master, GUIDED_SUBPROBLEM)


def _solve_subproblem(subproblem: Search) -> None:
    if not subproblem.cover_proven:
        cover_most_tasks(subproblem, SUBPROBLEM)
    subproblem.count_duties()
    counted: Relaxed | None = (
        relax_count(subproblem, SUBPROBLEM) if subproblem.count_matters else None
    )
    if counted and subproblem.count_matters:
        reduce_count(subproblem, counted, SUBPROBLEM)
    reduce_cost(
        subproblem,
        relax_cost(subproblem, counted, len(subproblem.best.duties), SUBPROBLEM),
        SUBPROBLEM,
    )
