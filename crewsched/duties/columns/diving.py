"""From fractions to whole duties: fix the column of highest value, solve the rest, and repeat.

This is the pure dive of Sadykov, Vanderbeck, Pessoa, Tahiri and Uchoa, "Primal heuristics for
branch and price: the assets of diving methods", INFORMS Journal on Computing 31 (2019).
"""

import numpy as np
from numpy.random import Generator

from crewsched.duties.columns.converging import drive_out_sketches
from crewsched.duties.columns.master import Master
from crewsched.duties.problem import Duties
from crewsched.duties.tuning import (
    DIVE_NOISE,
    DIVE_STEP,
    LEAST_DIVING_PENALTY,
    ROUNDS_PER_CHECK,
    ROUNDS_PER_DIVE_STEP,
    SURE_COUNT,
    SURE_VALUE,
)

NEGLIGIBLE = 1e-3


def dive(master: Master, rng: Generator, time_share: float = 1.0) -> Duties:
    """Duties that share no task, in the order fixed. Its steps grow so as to end within this share
    of the time that is left, and once the time is up, all the rest are fixed at once."""
    deadline = master.deadline
    until_s = deadline.elapsed_s + time_share * deadline.remaining_s
    if master.dives and not deadline.passed:
        master.shake(rng)
    master.dives += 1
    master, fixed, is_late = master.fork(), Duties(), False
    least_penalty = LEAST_DIVING_PENALTY * master.problem.cost_scale
    master.settings = master.settings._replace(least_penalty=least_penalty)
    drive_out_sketches(master)
    master.settle()
    counted = _keep_quotas_whole(master, 0, 0)
    numbers = np.arange(master.problem.size)
    while (master.duals > -np.inf).any() and not is_late:
        share = 1.0
        if not (is_late := deadline.passed):
            if master.is_worth_rebuilding:
                master, kept = master.of_open_tasks()
                numbers = numbers[kept]
            began_s = deadline.elapsed_s
            master.run(ROUNDS_PER_DIVE_STEP)
            step_s = deadline.elapsed_s - began_s
            drive_out_sketches(master)
            left_s = until_s - deadline.elapsed_s
            # Steps get quicker as the problem shrinks, so the rest take about 1.5 / share of these.
            share = max(DIVE_STEP, 1.5 * step_s / max(step_s, left_s, 1e-9))
            deadline.has_hurried |= share > DIVE_STEP
        master.settle()
        counted = _keep_quotas_whole(master, len(fixed), counted)
        if not (new := _fix_columns(master, share, rng) or _fix_any(master, rng)):
            break
        fixed += (tuple(numbers[list(duty)].tolist()) for duty in new)
    return fixed


def _keep_quotas_whole(master: Master, fixed: int, counted: int) -> int:
    """Round the quotas for as many duties as there now seem to be, and return that number. Under
    shares, the last duties of a dive would use a fraction that rounding denies."""
    if not master.problem.quotas["share"].any():
        return 0
    fewest, most = master.state.side_rows[["lower", "upper"]][0]
    left = int(min(most, max(fewest, master.values.sum() + 1 - SURE_COUNT)))
    if not counted:
        master.require(left, most)
        master.round_quotas(left)
    elif fixed + left > counted:
        before, after = master.problem.allowances(np.array([counted, fixed + left]))
        master.state.side_rows["upper"][1:] += np.minimum(0, after - before)
    return max(counted, fixed + left)


def _fix_any(master: Master, rng: Generator) -> Duties:
    """For when no column can be fixed, though tasks are open. Their duals may not yet pay for a
    duty that the quotas allow, and each that is left over would become a duty of its own."""
    if master.deadline.passed:
        return []
    master.run(3 * ROUNDS_PER_CHECK)
    drive_out_sketches(master)
    return _fix_columns(master, DIVE_STEP, rng)


def _fix_columns(master: Master, share: float, rng: Generator) -> Duties:
    """The columns that are sure, and this share of the duties, or at least one."""
    values, fixed = master.values * master.is_duty, Duties()
    wanted = len(values) if share >= 1 else max(1, round(values.sum() * share))
    ranking = np.argsort(-values * (1 + DIVE_NOISE * rng.random(len(values))), kind="stable")
    for column in ranking.tolist():
        if values[column] < (SURE_VALUE if len(fixed) >= wanted else NEGLIGIBLE):
            break
        duty, group = master.column(column), master.pool.columns["group"][column]
        if (master.duals[list(duty)] > -np.inf).all() and master.has_room_for(group):
            master.fix(duty, group)
            fixed.append(duty)
    return fixed
