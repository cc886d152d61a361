"""The three goals of the objective. Each is relaxed for a bound, dived for schedules, and then, if
few duties can still matter, settled exactly."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Floats
from crewsched.compiled.threads import in_parallel
from crewsched.deadline import GRACE_S
from crewsched.duties.columns.bounds import SLIP, Certificate, round_up
from crewsched.duties.columns.converging import Aim, converge, drive_out_sketches, prove, towards
from crewsched.duties.columns.diving import dive
from crewsched.duties.columns.integer import Demands, choose
from crewsched.duties.columns.listing import every_duty_under
from crewsched.duties.columns.master import Master
from crewsched.duties.columns.network import is_worth_threads
from crewsched.duties.columns.sweeping import prices_of
from crewsched.duties.hybrid.state import Guide, Search
from crewsched.duties.local.annealing import anneal
from crewsched.duties.plan import Plan, pack
from crewsched.duties.problem import Duties
from crewsched.duties.tuning import (
    COLUMNS_PER_TASK,
    COVER,
    DUTIES_NEAR_A_TASK,
    POLISH,
    Budget,
    Cooling,
)


class Relaxed(NamedTuple):
    master: Master
    certificate: Certificate


def cover_most_tasks(search: Search, budget: Budget) -> None:
    problem = search.problem.at_flat_cost(0)
    most = min(problem.size, problem.most_duties)
    master = Master(
        problem, prices_of(np.zeros(problem.size)), search.best.duties, search.deadline, 1.0
    )
    # Here a duty more, or one over a quota, is worth as many tasks as it holds.
    master.state.side_rows["highest_dual"] = 2.0 * problem.longest_duty
    aim = Aim(
        lambda certificate: certificate.least_unassigned(most),
        towards(search.best.unassigned),
    )
    certificate = converge(master, aim, budget)
    search.fewest_unassigned = round(round_up(certificate.least_unassigned(most), 1))
    _dive_until(search, master, budget, lambda: search.cover_proven)
    if not search.cover_proven:
        fewer = search.best.unassigned - 1
        demands = Demands(0, most, fewer, most_cost=fewer, unassigned_price=1.0)
        bound = min(_exactly(search, Relaxed(master, certificate), demands, budget), fewer + 1)
        search.fewest_unassigned = round(max(search.fewest_unassigned, round_up(bound, 1)))


def relax_count(search: Search, budget: Budget, priced: Master | None = None) -> Relaxed:
    """It can start from a relaxation of the cost."""
    problem, best = search.problem.at_flat_cost(1), search.best
    duals = _shares(search) * 0.9 * max(1, len(best.duties))
    columns = priced.columns() if priced else []
    master = Master(problem, prices_of(duals), columns or best.duties, search.deadline)
    return _counted(search, master, converge(master, _count_aim(search), budget))


def tighten_count(search: Search, relaxed: Relaxed, budget: Budget) -> Relaxed:
    with search.deadline.narrowed(budget.time_share):
        certificate = prove(relaxed.master, _count_aim(search), relaxed.certificate, budget)
    return _counted(search, relaxed.master, certificate)


def _count_aim(search: Search) -> Aim:
    best = search.best
    return Aim(
        lambda certificate: certificate.least_duties(best.unassigned),
        towards(len(best.duties)),
        is_whole=True,
    )


def _counted(search: Search, master: Master, certificate: Certificate) -> Relaxed:
    bound = round(round_up(certificate.least_duties(search.best.unassigned), 1))
    search.fewest_duties = max(search.fewest_duties, bound)
    search.report()
    return Relaxed(master, certificate)


def reduce_count(search: Search, counted: Relaxed, priced: Master, budget: Budget) -> None:
    _dive_until(search, counted.master, budget, lambda: search.count_proven)
    if priced.work < budget.retrying_work:
        _dive_until(search, priced, budget, lambda: search.count_proven)
    if not search.count_proven:
        fewer = len(search.best.duties) - 1
        demands = Demands(search.fewest_duties, fewer, search.best.unassigned, most_cost=fewer)
        bound = min(_exactly(search, counted, demands, budget), fewer + 1)
        search.fewest_duties = round(max(search.fewest_duties, round_up(bound, 1)))
    # A whole duty is at stake, so a problem that is little work gets more dives.
    for master in (priced, counted.master):
        if master.work < budget.retrying_work:
            _dive_until(search, master, budget.scaled(4), lambda: search.count_proven)


def relax_cost(
    search: Search, counted: Relaxed | None, duties: int | None, budget: Budget
) -> Relaxed:
    """`duties` is how many to aim for where their number comes first. None leaves it open."""
    problem, best = search.problem, search.best
    # A task is worth its share of a duty, less the slack that it fills.
    filled = -problem.resource_bounds.cost_per_driving * (problem.end - problem.start)
    per_duty = (best.cost + filled.sum()) / max(1, len(best.duties))
    shares = counted.certificate.prices.duals if counted else _shares(search) * len(best.duties)
    columns = counted.master.columns() if counted else best.duties
    prices, guide = prices_of(shares * per_duty - filled), None if counted else search.guide
    if counted:
        prices.tolls[:] = per_duty * counted.certificate.prices.tolls
    if guide:
        prices, columns = guide.prices, [*best.duties, *guide.rows.unpack()]
    master = Master(
        problem, prices, columns[: COLUMNS_PER_TASK * problem.size // 2], search.deadline
    )
    if guide:
        master.charge(max(master.surcharge, guide.surcharge))
    scope = (search.fewest_duties, search.most_duties)
    if problem.duties_first and duties is not None:
        scope = (duties, duties)
    master.require(*scope)
    unassigned = search.fewest_unassigned if counted is None else best.unassigned
    is_rival = scope[0] <= len(best.duties) <= scope[1] and best.unassigned <= unassigned
    aim = _cost_aim(
        search, (*scope, unassigned), per_duty * (duties or len(best.duties)), is_rival, budget
    )
    certificate = converge(master, aim, budget)
    search.accept(certificate)
    return Relaxed(master, certificate)


def tighten_cost(search: Search, relaxed: Relaxed, budget: Budget) -> Relaxed:
    master, scope = relaxed.master, (search.fewest_duties, search.most_duties)
    aim = _cost_aim(search, (*scope, search.best.unassigned), search.best.cost, True, budget)
    with search.deadline.narrowed(budget.time_share):
        search.accept(certificate := prove(master, aim, relaxed.certificate, budget))
    return Relaxed(master, certificate)


def settle_each_count(search: Search, relaxed: Relaxed, budget: Budget) -> None:
    """Branch on the number of duties. A relaxation can spend a fraction of a duty, and of a share
    of them, which on a small line makes most of the gap."""
    master, tried = relaxed.master, set[int]()
    if search.problem.duties_first:
        if master.work < budget.retrying_work:
            _settle_counts(search, relaxed, (search.fewest_duties, search.most_duties), budget)
        return
    while len(tried) < budget.counts and master.work < budget.retrying_work:
        counts = range(search.fewest_duties, search.most_duties + 1)
        untried = (count for count in counts if count not in tried)
        open_counts = list(filter(search.may_cost_less, untried))
        if not open_counts or search.deadline.passed:
            return
        tried.add(duties := min(open_counts, key=search.least_costs.__getitem__))
        fork = master.fork()
        certificate, fork.dives = _relax_counts(search, fork, (duties, duties), budget), 0
        _settle_counts(search, Relaxed(fork, certificate), (duties, duties), budget)


def _settle_counts(
    search: Search, relaxed: Relaxed, counts: tuple[int, int], budget: Budget
) -> None:
    def is_settled() -> bool:
        return not any(map(search.may_cost_less, range(counts[0], counts[1] + 1)))

    _dive_until(search, relaxed.master, budget, is_settled)
    if not is_settled() and budget.exact_work and not search.deadline.passed:
        prove_cost(search, relaxed, counts, budget)


def _relax_counts(
    search: Search, master: Master, counts: tuple[int, int], budget: Budget
) -> Certificate:
    master.require(*counts)
    aim = _cost_aim(search, (*counts, search.best.unassigned), search.best.cost, True, budget)
    search.accept(certificate := converge(master, aim, budget))
    return certificate


def _cost_aim(
    search: Search, scope: tuple[int, int, int], cost: float, is_rival: bool, budget: Budget
) -> Aim:
    """`cost` is about that of the relaxation. `is_rival` says that the best schedule is within
    `scope`, so that the bound need rise no further than its cost."""
    problem, incumbent = search.problem, search.best.cost if is_rival else math.inf
    precision = 2e-6 if problem.resource_bounds.sweep_is_exact else budget.precision
    close_enough = max(problem.granularity / 5, precision * cost)
    return Aim(
        lambda certificate: certificate.least_cost(*scope),
        lambda bound: close_enough * (round_up(bound, problem.granularity) < incumbent - SLIP),
        known=scope[0] * problem.resource_bounds.least_cost,
    )


def guide_of(master: Master) -> Guide:
    drive_out_sketches(master)
    used = np.flatnonzero(master.values * master.is_duty)
    prices, rows = master.certificate().prices, master.pool.rows.only(used)
    return Guide(prices, rows, master.values[used], master.next_surcharge, pack([]))


def branch_on_pool(search: Search, master: Master, budget: Budget) -> None:
    """The best that the columns met so far can make."""
    demands = _cheaper(search, (search.fewest_duties, search.most_duties))
    _recombine(search, master, master.columns_under(demands.most_cost), demands, budget)


def branch_on_list(search: Search, budget: Budget) -> None:
    """The best that the guide's listed duties can make."""
    assert search.guide
    listed = search.guide.listed.only(slice(budget.exact_columns)).unpack()
    duties = list(dict.fromkeys([*search.best.duties, *listed]))
    demands = _cheaper(search, (search.fewest_duties, search.most_duties))
    choice = choose(search.problem, duties, demands, budget.exact_work, search.deadline)
    if choice.duties is not None:
        search.offer(choice.duties, "branching")


def _cheaper(search: Search, counts: tuple[int, int]) -> Demands:
    return Demands(*counts, search.best.unassigned, search.best.cost - _least_saving(search))


def _least_saving(search: Search) -> float:
    return max(search.problem.granularity, SLIP * search.problem.cost_scale / 2)


def prove_cost(search: Search, relaxed: Relaxed, counts: tuple[int, int], budget: Budget) -> None:
    """For the schedules whose number of duties is within `counts`."""
    step, demands = _least_saving(search), _cheaper(search, counts)
    best, bounds = search.best, search.least_costs[counts[0] : counts[1] + 1]
    bound = max(search.cost_bound, round_up(bounds.min(), search.problem.granularity))
    # If too many duties could be in a cheaper schedule, take those that could be in the cheapest.
    for reach in budget.reaches:
        below = min(best.cost, round_up(bound + reach * (best.cost - bound), step))
        duties = _candidates(search, relaxed, demands._replace(most_cost=below - step), budget)
        if duties is not None:
            proven = min(_recombine(search, relaxed.master, duties, demands, budget), below)
            np.maximum(bounds, proven, out=bounds)
            search.report()
            return


def dive_once(search: Search, master: Master, budget: Budget) -> Duties:
    """Dive, mend the result if it has tasks left over, and polish it if it ties with the best on
    tasks and duties. Returns the duties as they were dived."""
    dived = dive(master, search.rng, min(1.0, 2 * budget.time_share))
    plan = search.offer(dived, "diving")
    if plan.unassigned > search.fewest_unassigned and not search.optimal:
        moves = budget.mending_moves_per_task * search.problem.size
        # Duties that lack a car are more easily moved than made again.
        start = dived if len(search.problem.cars.free) else plan.duties
        with search.deadline.extended(GRACE_S) as grace:
            mended = anneal(search.problem, start, COVER, moves, search.rng, grace)
        plan = search.offer(mended.duties, "annealing")
    if plan.rank[:2] == search.best.rank[:2] and not search.count_matters:
        polish(search, plan.duties, budget.polishing_moves_per_pair)
    return dived


def polish(search: Search, duties: Duties, moves_per_pair: int) -> None:
    """A dive's last duties get what the others leave, and a few exchanges often mend that."""
    if search.optimal or not moves_per_pair:
        return
    problem, deadline = search.problem, search.deadline
    moves = moves_per_pair * problem.size * min(len(duties), DUTIES_NEAR_A_TASK)
    coolings = POLISH[: len(POLISH) if is_worth_threads(problem) else 1]

    def cool(job: tuple[Cooling, Generator]) -> Plan:
        return anneal(problem, duties, job[0], moves, job[1], deadline)

    for plan in in_parallel(
        cool, list(zip(coolings, search.rng.spawn(len(coolings)), strict=True))
    ):
        search.offer(plan.duties, "annealing")


def _dive_until(search: Search, master: Master, budget: Budget, done: Callable[[], bool]) -> None:
    for tried in range(budget.dives):
        is_affordable = not tried or master.work < budget.retrying_work
        if is_affordable and not done() and not search.deadline.passed:
            dive_once(search, master, budget)


def _exactly(search: Search, relaxed: Relaxed, demands: Demands, budget: Budget) -> float:
    """Look for a schedule within `demands`, and return a bound on such schedules: infinite if there
    is none, and -inf if too many duties could be in one."""
    if not budget.exact_work:
        return -math.inf
    duties = _candidates(search, relaxed, demands, budget)
    # A whole duty or task is at stake, which is worth more work than a few minutes of slack.
    generous = budget._replace(exact_work=4 * budget.exact_work)
    bound = _recombine(search, relaxed.master, duties or [], demands, generous)
    return -math.inf if duties is None else bound


def _candidates(
    search: Search, relaxed: Relaxed, demands: Demands, budget: Budget
) -> Duties | None:
    """Every duty that a schedule within `demands` could hold, unless there are too many."""
    master, certificate = relaxed
    cost = demands.most_cost - demands.unassigned_price * demands.most_unassigned
    return every_duty_under(
        master.problem,
        master.network,
        certificate.prices,
        certificate.ceiling(cost, *demands[:3]),
        budget.exact_columns,
        search.deadline.alarm,
    )


def _recombine(
    search: Search, master: Master, duties: Duties, demands: Demands, budget: Budget
) -> float:
    """Choose among `duties` and those that the search has met, and return the choice's bound."""
    if search.deadline.passed:
        return -math.inf
    known = [*master.columns(), *(duty for plan, _ in search.found for duty in plan.duties)]
    columns = list(dict.fromkeys([*duties, *known]))
    choice = choose(master.problem, columns, demands, budget.exact_work, search.deadline)
    if choice.duties is not None:
        search.offer(choice.duties, "branching")
    return choice.bound


def _shares(search: Search) -> Floats:
    durations = search.problem.end - search.problem.start
    shares: Floats = durations / durations.sum()
    return shares
