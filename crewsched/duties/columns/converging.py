"""How long to go on generating columns, and with what effort."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from crewsched.duties.columns.bounds import Certificate
from crewsched.duties.columns.master import Master
from crewsched.duties.tuning import (
    DEEP,
    MOST_STEADYING_ROUNDS,
    QUICK,
    ROUNDS_PER_CHECK,
    STEADYING_STEPS,
    TASKS_PER_STEADYING_ROUND,
    WHOLE_MARGIN,
    Budget,
    Effort,
)


class Aim(NamedTuple):
    bound_of: Callable[[Certificate], float]
    still_needed: Callable[[float], float]
    """The gain for which it is worth going on from a bound; none if that is good enough."""
    known: float = -np.inf
    """What is proven without this relaxation."""
    is_whole: bool = False
    """Whether only the bound's next whole number matters."""


def converge(master: Master, aim: Aim, budget: Budget) -> Certificate:
    """Run while the bound climbs fast enough, and return the best."""
    with master.deadline.narrowed(budget.time_share):
        is_rough = master.problem.resource_bounds.sweep_is_exact or budget.is_rough
        best = _climb(master, aim, max(1, budget.checks // (1 if is_rough else 12)), QUICK)
        if not is_rough and not _is_at_known_bound(master, aim):
            best = max(best, _climb(master, aim, budget.checks // 2, DEEP), key=aim.bound_of)
        return best if master.network.is_exact else prove(master, aim, best, budget)


def prove(master: Master, aim: Aim, best: Certificate, budget: Budget) -> Certificate:
    """Better a certificate with rounds of exact labelling, while the gain is worth their work."""
    if _is_at_known_bound(master, aim):
        return best
    usual, proven = master.settings, [aim.bound_of(best)]
    hoped = aim.bound_of(master.estimate())
    for turn in range(budget.proving):
        gain = hoped - proven[-1] if turn < 3 else (proven[-1] - proven[-3]) / 2
        worth = max(gain / max(abs(hoped), 1e-9), 1e-5) * budget.proof_is_worth
        is_dear = master.exact_work > worth * master.problem.size
        if master.deadline.passed or aim.still_needed(proven[-1]) <= 0 or is_dear:
            break
        _steady(master, turn)
        master.run_exactly(budget.proof)
        latest = master.certificate()
        best = max(best, latest, key=aim.bound_of)
        proven.append(aim.bound_of(best))
        # The two differ only where labels ran out, and such rounds are the dearest by far.
        if aim.bound_of(master.estimate()) - aim.bound_of(latest) > 0.02 * abs(hoped):
            break
    master.settings = usual
    return best


def _is_at_known_bound(master: Master, aim: Aim) -> bool:
    """As where every duty is paid its guarantee. Labels could then gain nothing, and are at their
    slowest, since all duties tie."""
    covers_all = master.duals.max() < master.settings.highest_dual
    is_near = master.cost <= aim.known + aim.still_needed(aim.known)
    return bool(is_near and covers_all and master.is_settled())


def _steady(master: Master, turn: int) -> None:
    """A few tasks with duals too high would cost the bound dearly, as every first task has a duty
    that holds them, so the duals are left to settle in ever smaller steps."""
    effort = QUICK if master.problem.resource_bounds.sweep_is_exact else DEEP
    rounds = min(MOST_STEADYING_ROUNDS, 1 + master.problem.size // TASKS_PER_STEADYING_ROUND)
    for step in STEADYING_STEPS[bool(turn) :]:
        master.steady(step)
        master.run(rounds, effort)


def _climb(master: Master, aim: Aim, checks: int, effort: Effort) -> Certificate:
    """Where the sweep is not exact its bound says little of progress, so an estimate is watched."""
    is_exact = master.network.is_exact
    best, proven, watched = None, -np.inf, [-np.inf] * 3
    for _ in range(checks):
        master.run(ROUNDS_PER_CHECK, effort)
        latest = master.certificate()
        bound = aim.bound_of(latest)
        if best is None or bound > proven:
            best, proven = latest, bound
        watched.append(max(bound if is_exact else aim.bound_of(master.estimate()), watched[-1]))
        if watched[-1] == watched[-3] and not master.is_settled():
            master.damp()
        needed, gained = (
            aim.still_needed(watched[-1]),
            watched[-1] - watched[-4 if is_exact else -3],
        )
        is_done = needed <= 0 and (is_exact or master.is_settled())
        is_done |= not is_exact and _is_at_known_bound(master, aim)
        if aim.is_whole and is_exact and master.is_settled():  # no bound passes the master's cost
            is_done |= master.cost < np.ceil(proven) - WHOLE_MARGIN
        if is_done or (gained < needed and master.is_settled()) or master.deadline.passed:
            break
    assert best is not None
    return best
