"""The three goals of the objective. Each is relaxed for a bound, dived for schedules, and then, if
few duties can still matter, settled exactly."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from crewsched.columns.bounds import SLIP, Certificate, round_up
from crewsched.columns.diving import dive
from crewsched.columns.integer import Demands, choose
from crewsched.columns.master import Master
from crewsched.columns.pricing import every_duty_under
from crewsched.hybrid.state import Search
from crewsched.search.annealing import CHEAPEN, anneal
from crewsched.search.compiled import Floats
from crewsched.search.problem import Duties, Tariff

COUNTING = Tariff(duties_first=True, per_duty=1.0, grain=1.0)


class Budget(NamedTuple):
    """Work, not time, so that the answer is the same on any machine and under any load."""

    looks: int
    """At the bound, while a relaxation converges."""
    dives: int
    annealing_moves_per_trip: int
    exact_columns: int


class Relaxed(NamedTuple):
    master: Master
    certificate: Certificate


def cover_most_trips(search: Search, budget: Budget) -> None:
    problem = search.problem._replace(tariff=Tariff())
    most = min(problem.size, problem.limits.max_duties)
    master = Master(problem, np.zeros(problem.size), search.best.duties, search.deadline, 1.0)
    certificate = master.converge(
        lambda certificate: certificate.least_unassigned(most),
        _towards(search.best.unassigned),
        budget.looks,
    )
    search.fewest_unassigned = round(round_up(certificate.least_unassigned(most), 1))
    _dive_until(search, master, budget, lambda: search.cover_proven)
    if not search.cover_proven:
        demands = Demands(0, most, search.best.unassigned - 1, unassigned_price=1.0)
        bound = _exactly(search, Relaxed(master, certificate), demands, 0.0, budget)
        bound = min(bound, demands.most_unassigned + 1)
        search.fewest_unassigned = round(max(search.fewest_unassigned, round_up(bound, 1)))


def relax_count(search: Search, budget: Budget) -> Relaxed:
    problem, best = search.problem._replace(tariff=COUNTING), search.best
    duals = _shares(search) * 0.9 * max(1, len(best.duties))
    master = Master(problem, duals, best.duties, search.deadline)
    certificate = master.converge(
        lambda certificate: certificate.least_duties(best.unassigned),
        _towards(len(best.duties)),
        budget.looks,
    )
    bound = round(round_up(certificate.least_duties(best.unassigned), 1))
    search.fewest_duties = max(search.fewest_duties, bound)
    return Relaxed(master, certificate)


def reduce_count(search: Search, relaxed: Relaxed, budget: Budget) -> None:
    _dive_until(search, relaxed.master, budget, lambda: search.count_proven)
    if not search.count_proven:
        fewer = len(search.best.duties) - 1
        demands = Demands(search.fewest_duties, fewer, search.best.unassigned)
        bound = min(_exactly(search, relaxed, demands, fewer, budget), fewer + 1)
        search.fewest_duties = round(max(search.fewest_duties, round_up(bound, 1)))


def relax_cost(search: Search, counted: Relaxed | None, duties: int, budget: Budget) -> Relaxed:
    """`duties` is how many to aim for where their number comes first."""
    problem, best = search.problem, search.best
    # A trip is worth its share of a duty, less the slack that it fills.
    filled = problem.tariff.per_internal_slack * (problem.end - problem.start)
    per_duty = (best.cost + filled.sum()) / max(1, len(best.duties))
    shares = counted.certificate.duals if counted else _shares(search) * len(best.duties)
    columns = counted.master.columns() if counted else best.duties
    master = Master(problem, shares * per_duty - filled, columns, search.deadline)
    scope = (
        (duties, duties)
        if problem.tariff.duties_first
        else (search.fewest_duties, search.most_duties)
    )
    master.require(*scope)
    close_enough = max(problem.tariff.grain / 5, 2e-6 * per_duty * duties)
    incumbent = best.cost if scope[0] <= len(best.duties) <= scope[1] else math.inf
    certificate = master.converge(
        lambda certificate: certificate.least_cost(*scope, best.unassigned),
        lambda bound: close_enough * (round_up(bound, problem.tariff.grain) < incumbent - SLIP),
        budget.looks,
    )
    search.cost_certificates.append(certificate)
    return Relaxed(master, certificate)


def reduce_cost(search: Search, relaxed: Relaxed, budget: Budget) -> None:
    _dive_until(search, relaxed.master, budget, lambda: search.optimal)


def prove_cost(search: Search, relaxed: Relaxed, budget: Budget) -> None:
    best, problem = search.best, search.problem
    cheaper = best.cost - max(problem.tariff.grain, SLIP * problem.cost_scale / 2)
    demands = Demands(search.fewest_duties, search.most_duties, best.unassigned)
    search.least_cost = max(
        search.least_cost, min(_exactly(search, relaxed, demands, cheaper, budget), best.cost)
    )


def _dive_until(search: Search, master: Master, budget: Budget, done: Callable[[], bool]) -> None:
    moves = budget.annealing_moves_per_trip * search.problem.size
    for _ in range(budget.dives):
        if done() or search.deadline.passed:
            return
        plan = search.offer(dive(master, search.rng), "diving")
        if not done() and (
            plan.unassigned > search.fewest_unassigned or plan.rank[:2] <= search.best.rank[:2]
        ):
            mended = anneal(
                search.problem, plan.duties, CHEAPEN, moves, search.rng, search.deadline
            )
            search.offer(mended.duties, "annealing")


def _exactly(
    search: Search, relaxed: Relaxed, demands: Demands, cost: float, budget: Budget
) -> float:
    """Look for a schedule within `demands` and `cost` among all duties that such a schedule could
    hold. Returns a bound on those schedules: infinite if there is none, -inf if there were too many
    duties to try."""
    master, certificate = relaxed
    if search.deadline.passed or not budget.exact_columns:
        return -math.inf
    duties: Duties | None = every_duty_under(
        master.problem,
        master.network,
        certificate.duals,
        certificate.split_price,
        certificate.ceiling(cost, *demands[:3]),
        budget.exact_columns,
        search.deadline.alarm,
    )
    if duties is None:
        return -math.inf
    choice = choose(master.problem, duties, demands, search.deadline)
    if choice.duties is not None:
        search.offer(choice.duties, "exact")
    return choice.bound


def _towards(incumbent: int) -> Callable[[float], float]:
    """A bound on a whole number is worth raising only while it may reach the next one."""

    def still_needed(bound: float) -> float:
        whole = round_up(bound, 1)
        return 0.0 if whole >= incumbent else (whole - bound) / 4 + 1e-4

    return still_needed


def _shares(search: Search) -> Floats:
    durations = search.problem.end - search.problem.start
    shares: Floats = durations / durations.sum()
    return shares
