"""How long to go on generating columns, and with what effort.

A relaxation begins with sketches, which need only the sweep, and give a bound in a few dozen
rounds. A surcharge on them then drives them out. The duals never let the sweep's bounds fall
further below zero than that, so it sets both what exact labelling can prove, and its work.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from crewsched.duties.columns.bounds import Certificate, round_up
from crewsched.duties.columns.master import Master, Trial
from crewsched.duties.tuning import (
    DEEP,
    FEW_SKETCHES,
    FIRST_SURCHARGE,
    ROUNDS_PER_CHECK,
    SAMPLE,
    SKETCHING_CHECKS,
    THOROUGH,
    WHOLE_MARGIN,
    Budget,
)

WATCHED = 3
"""Checks over which progress is judged."""
PEAK_TASKS = 30


class Aim(NamedTuple):
    bound_of: Callable[[Certificate], float]
    still_needed: Callable[[float], float]
    """The gain for which it is worth going on from a bound; none if that is good enough."""
    known: float = -np.inf
    """What is proven without this relaxation."""
    is_whole: bool = False
    """Whether only the bound's next whole number matters."""


def towards(incumbent: int) -> Callable[[float], float]:
    """A bound on a whole number is worth raising only while it may reach the next one."""

    def still_needed(bound: float) -> float:
        whole = round_up(bound, 1)
        return 0.0 if whole >= incumbent else (whole - bound) / 4 + 1e-4

    return still_needed


def converge(master: Master, aim: Aim, budget: Budget) -> Certificate:
    """Run while the bound climbs fast enough, and return the best."""
    # Sketches need only bring the duals near, where duties are going to move them on.
    is_rough = not (master.problem.resource_bounds.sweep_is_exact or master.surcharge)
    checks = min(budget.checks, SKETCHING_CHECKS) if is_rough else budget.checks
    with master.deadline.narrowed(budget.time_share):
        return prove(master, aim, _climb(master, aim, checks), budget)


def prove(master: Master, aim: Aim, best: Certificate, budget: Budget) -> Certificate:
    """Better a certificate with rounds of exact labelling, while the gain is worth their work."""
    deadline, shortfall, trial = master.deadline, 0.0, Trial()
    for _ in range(budget.proving * (not master.network.is_exact)):
        proven = aim.bound_of(best)
        if deadline.passed or aim.still_needed(proven) <= 0 or _is_at_known_bound(master, aim):
            break
        # Doubling the surcharge makes a round about four times as long.
        rise = master.next_surcharge * master.sketched * master.values.sum() / 2
        # A rise is gained in one step, where a shortfall takes several.
        if is_raised := rise > shortfall and _is_worth(master, 2 * rise, trial.times(4), budget):
            master.charge(master.next_surcharge)
            master.run(2 * ROUNDS_PER_CHECK)
        if aim.is_whole and not _may_pass(master, aim, proven):
            if is_raised and master.sketched > FEW_SKETCHES:
                continue
            break
        work_before = master.work
        master.run(ROUNDS_PER_CHECK, DEEP)
        hoped, preparing = aim.bound_of(master.estimate()), master.work - work_before
        if is_raised:
            trial = master.run_exactly(SAMPLE).times(SAMPLE.stride)
        is_gain = aim.is_whole or hoped - proven > aim.still_needed(proven)
        gain = (hoped - proven) * (1 + is_raised)
        if not (is_gain or is_raised) or not _is_worth(master, gain, trial, budget):
            break
        trial = master.run_exactly(THOROUGH)
        trial = trial._replace(work=trial.work + preparing)
        best = max(best, master.certificate(), key=aim.bound_of)
        shortfall = hoped - aim.bound_of(best)
    return best


def drive_out_sketches(master: Master) -> None:
    while master.sketched > FEW_SKETCHES and not master.deadline.passed:
        master.charge(max(master.next_surcharge, 4 * FIRST_SURCHARGE * master.problem.cost_scale))
        master.run(ROUNDS_PER_CHECK)


def settle_without_sketches(master: Master, budget: Budget) -> None:
    """A dive that begins before the master has settled on legal duties loses much more."""
    if master.sketched > FEW_SKETCHES:
        with master.deadline.narrowed(budget.time_share / 2):
            drive_out_sketches(master)
            for _ in range(SKETCHING_CHECKS):
                if not (master.is_settled() or master.deadline.passed):
                    master.run(ROUNDS_PER_CHECK)


def _may_pass(master: Master, aim: Aim, proven: float) -> bool:
    """Whether the bound might reach another whole number."""
    return round_up(aim.bound_of(master.estimate()) - WHOLE_MARGIN, 1) > round_up(proven, 1)


def _is_worth(master: Master, gain: float, trial: Trial, budget: Budget) -> bool:
    share = abs(gain) / max(abs(master.cost), master.problem.cost_scale)
    if trial.work > share * budget.proof_is_worth * master.problem.size:
        return False
    is_in_time = trial.seconds < master.deadline.remaining_s
    master.deadline.has_hurried |= not is_in_time
    return is_in_time


def _is_at_known_bound(master: Master, aim: Aim) -> bool:
    """As where every duty is paid its guarantee. Labels could then gain nothing, and are at their
    slowest, since all duties tie."""
    covers_all = master.duals.max() < master.settings.highest_dual
    is_near = master.cost <= aim.known + aim.still_needed(aim.known)
    return bool(is_near and covers_all and master.sketched <= FEW_SKETCHES and master.is_settled())


def _climb(master: Master, aim: Aim, checks: int) -> Certificate:
    """Once sketches have a surcharge, the sweep's bound says little of progress, so an estimate is
    watched."""
    is_exact, usual = master.network.is_exact or not master.surcharge, master.settings
    best, watched = None, [-np.inf] * WATCHED
    for _ in range(checks):
        master.run(ROUNDS_PER_CHECK)
        latest = master.certificate()
        best = max(best or latest, latest, key=aim.bound_of)
        watched.append(max(watched[-1], aim.bound_of(latest if is_exact else master.estimate())))
        needed = aim.still_needed(watched[-1])
        # A few uncovered tasks at the peak can hide a whole duty.
        is_settled = master.is_settled(PEAK_TASKS if aim.is_whole else np.inf)
        is_done = needed <= 0 and (is_exact or is_settled)
        is_done |= not is_exact and _is_at_known_bound(master, aim)
        if aim.is_whole and is_exact and is_settled:  # no bound passes the master's cost
            is_done |= master.cost < np.ceil(watched[-1]) - WHOLE_MARGIN
        has_stalled = is_settled and watched[-1] - watched[-WATCHED] < needed
        if is_done or master.deadline.passed or (has_stalled and master.settings is not usual):
            break
        if has_stalled:  # long steps leave the duals swinging round the best
            master.settings = usual._replace(most_penalty=16 * usual.least_penalty)
            watched[:-1] = [-np.inf] * WATCHED
    master.settings = usual
    assert best is not None
    return best
