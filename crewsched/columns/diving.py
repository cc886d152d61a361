"""From fractions to whole duties: fix the duty most in use, solve what is left, and repeat."""

import numpy as np
from numpy.random import Generator

from crewsched.columns.master import Master
from crewsched.search.problem import Duties

SURE = 0.9
"""A duty in this much use is fixed at once."""
HESITATION = 0.3
"""Noise on the ranking, so that no two dives are alike."""


def dive(master: Master, rng: Generator, rounds: int = 8, steps: int = 60) -> Duties:
    """Duties that share no trip, fixed in about `steps` steps with `rounds` of pricing between.
    Once the time is up, all the rest are fixed in one step."""
    if master.dives and not master.deadline.passed:
        master.shake(rng)
    master.dives += 1
    master, fixed = master.fork(), []
    pool, duals = master.pool, master.prices.duals
    hurried = False
    while (duals > -np.inf).any() and not hurried:
        if not (hurried := master.deadline.passed):
            master.run(rounds)
        use = pool.use[: pool.size[0]]
        if not (use > 1e-3).any():
            break
        quota = len(use) if hurried else max(1, round(use.sum() / steps * 2))
        ranking = np.argsort(-use * (1 + HESITATION * rng.random(len(use))), kind="stable")
        for column in ranking.tolist():
            if use[column] < (SURE if quota <= 0 else 1e-3):
                break
            duty = master.column(column)
            if (duals[list(duty)] > -np.inf).all():
                master.fix(duty, bool(pool.split[column]))
                fixed.append(duty)
                quota -= 1
    return fixed
