"""The order of the search. Each stage goes on while it gains enough for its work."""

from collections.abc import Sequence

from crewsched.deadline import GRACE_S
from crewsched.duties.columns.converging import settle_without_sketches
from crewsched.duties.columns.master import Master
from crewsched.duties.columns.network import can_sweep
from crewsched.duties.evolution.generations import evolve
from crewsched.duties.evolution.parameters import AceParameters
from crewsched.duties.hybrid.goals import (
    Relaxed,
    cover_most_tasks,
    dive_once,
    reduce_count,
    relax_cost,
    relax_count,
    settle_each_count,
    tighten_cost,
    tighten_count,
)
from crewsched.duties.hybrid.parts import solve_anew, while_parts_gain
from crewsched.duties.hybrid.state import Search
from crewsched.duties.hybrid.subproblems import redo_ending
from crewsched.duties.local.annealing import anneal
from crewsched.duties.problem import Duties
from crewsched.duties.tuning import (
    COUNTING,
    COVER,
    GAP_WORTH_ALL_WORK,
    GLANCE,
    LEAST_STAKE,
    LOSS_OF_A_DIVE,
    SHRINK,
    WHOLE,
    Budget,
)
from crewsched.model.result import Progress, gap_between


def begin(search: Search, unfinished: Sequence[tuple[int, ...]] = ()) -> None:
    """A legal schedule, early: a short evolution that grows fast, then the moves that it lacks."""
    problem, rng, deadline = search.problem, search.rng, search.deadline
    quickly = AceParameters(
        population_a=1,
        gamma=1000,
        break_min_trips=1,
        p_m=1.0,
        mutation_trips=problem.size,
        repair_share=0.0,
        max_generations=1,
    )
    with deadline.extended(GRACE_S / 2) as grace:
        evolved = evolve(problem, quickly, rng, grace, in_order=True)
    for generation, (current, goal, duties) in enumerate(evolved.history.tolist(), 1):
        search.history.append(Progress("evolution", generation, current, goal, round(duties)))
    search.iteration = len(evolved.history)
    with deadline.extended(GRACE_S) as grace:
        for duties in [duties for _, duties in evolved.feasible] or [evolved.fittest]:
            covered = anneal(problem, duties, COVER, 300 * problem.size, rng, grace)
            search.offer(covered.duties, "evolution")
    if unfinished:
        search.offer(list(unfinished), "start")
    # The wait for the first dive grows with the square of the size too.
    cooling, moves = SHRINK[problem.duties_first], problem.size * min(problem.size, 3000)
    search.offer(
        anneal(problem, search.best.duties, cooling, moves, rng, deadline).duties, "annealing"
    )


def resume(search: Search, duties: Duties) -> None:
    """Begin from duties that were made for a problem much like this one."""
    problem = search.problem
    if search.offer(duties, "start").unassigned:
        with search.deadline.extended(GRACE_S) as grace:
            covered = anneal(problem, duties, COVER, 300 * problem.size, search.rng, grace)
        search.offer(covered.duties, "annealing")


def improve(search: Search, effort: float) -> None:
    """Work on each goal in turn, until it is proven or its share of the effort is spent."""
    budget = WHOLE.scaled(effort)
    search.count_duties()
    if search.deadline.passed:
        return
    if not can_sweep(search.problem):
        while_parts_gain(search, effort)
        return
    priced = (_duties_first if search.problem.duties_first else _cost_first)(search, budget)
    if not priced or search.optimal or search.deadline.passed:
        return
    effort *= _stake(search)
    budget = WHOLE.scaled(effort)
    if search.problem.duties_first or effort > 1:
        priced = tighten_cost(search, priced, budget)
    with search.deadline.narrowed(budget.time_share):
        settle_each_count(search, priced, budget)
    if not search.optimal and not search.deadline.passed:
        while_parts_gain(search, effort, priced.master)


def _duties_first(search: Search, budget: Budget) -> Relaxed | None:
    """Returns a relaxation of the cost, if there is time for one and a schedule to better."""
    _cover(search, budget)
    if search.deadline.passed or not search.keeps_quotas:
        return None
    counted = relax_count(search, budget.unproven())
    if search.deadline.passed:
        return None
    # The cheapest schedules are also the tightest, so one dive often meets both goals.
    aim = search.fewest_duties
    priced = relax_cost(search, counted, aim, budget.unproven())
    # Its sketches must stay, as the proof of the cost is yet to come.
    _dive(search, priced.master.fork() if priced.master.sketched else priced.master, budget)
    if search.count_matters:
        counted = tighten_count(search, counted, budget)
    if search.count_matters:
        reduce_count(search, counted, priced.master, budget)
    if len(search.best.duties) == aim or search.deadline.passed:
        return priced
    return relax_cost(search, counted, None, budget.unproven())


def _cost_first(search: Search, budget: Budget) -> Relaxed | None:
    """One relaxation serves for every goal, as a cheap schedule has few duties and covers all. Its
    proof comes before the dive, which then starts from much better columns. The part of the proof
    that only a high effort buys comes later, so that a good schedule never waits for it."""
    usual = budget._replace(proof_is_worth=min(budget.proof_is_worth, WHOLE.proof_is_worth))
    priced = relax_cost(search, None, None, usual.with_more_time())
    _dive(search, priced.master, budget)
    _cover(search, budget)
    bound_count(search, budget, priced.master)
    return priced if search.keeps_quotas else None


def _dive(search: Search, master: Master, budget: Budget) -> None:
    if budget.dives and not search.optimal:
        settle_without_sketches(master, budget)
        dived = dive_once(search, master, budget)
        is_far = search.duties_to_gain * _stake(search) > LOSS_OF_A_DIVE
        if is_far and not search.deadline.passed:
            redo_ending(search, dived, solve_anew)


def _cover(search: Search, budget: Budget) -> None:
    if not search.cover_proven and not search.deadline.passed:
        cover_most_tasks(search, budget)
        search.count_duties()


def _stake(search: Search) -> float:
    """The share of the effort that the gap in cost deserves. Once the duties are the fewest and all
    is covered, only some slack is at stake."""
    if not search.problem.duties_first or search.count_matters or not search.cover_proven:
        return 1.0
    gap = gap_between(search.best.cost, search.cost_bound)
    return min(1.0, max(LEAST_STAKE, gap / GAP_WORTH_ALL_WORK))


def bound_count(search: Search, budget: Budget, priced: Master) -> None:
    search.count_duties()
    if search.keeps_quotas and not search.count_proven and not search.deadline.passed:
        relax_count(search, budget if search.problem.duties_first else GLANCE, priced)


def bound_only(search: Search) -> None:
    """Bounds for a schedule that another solver made."""
    if not search.keeps_quotas and can_sweep(search.problem):
        cover_most_tasks(search, WHOLE)
    search.count_duties()
    if search.keeps_quotas and can_sweep(search.problem) and not search.deadline.passed:
        counted = relax_count(search, WHOLE)
        if not search.deadline.passed:
            relax_cost(search, counted, search.fewest_duties, WHOLE)


def bound_roughly(search: Search, budget: Budget = COUNTING) -> None:
    search.count_duties()
    if search.keeps_quotas and can_sweep(search.problem) and not search.deadline.passed:
        bound_count(search, budget, relax_cost(search, None, None, budget).master)
