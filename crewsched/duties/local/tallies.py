"""What an annealing knows of each duty, and of a whole schedule that may not be legal yet."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, Ints, inline, step
from crewsched.duties.label import appraise
from crewsched.duties.problem import ILLEGAL, NO_GROUP, SHARE_SLIP, Problem
from crewsched.duties.tuning import (
    CAR_MINUTES_PER_DUTY,
    OVER_CAP_PENALTY,
    UNASSIGNED_PENALTY,
    Cooling,
)


class Tally(NamedTuple):
    """What a row, or the whole board, adds up to."""

    unassigned: int
    duties: int
    cost: float
    fullness: float


@step
def assess(problem: Problem, tasks: Ints, side_duals: Floats, forgiving: bool) -> tuple[Tally, int]:
    """A row's tally and group. One that is no legal duty yet counts as unassigned tasks. One
    that can never become a duty costs ILLEGAL, unless `forgiving`."""
    if not len(tasks):
        return Tally(0, 0, 0.0, 0.0), NO_GROUP
    duty = appraise(problem, tasks, side_duals)
    fullness = (duty.driving / problem.resource_bounds.usual_spread) ** 2
    if duty.is_legal:
        return Tally(0, 1, duty.cost, fullness), duty.group
    waiting = forgiving or len(tasks) == 1 or duty.cost < ILLEGAL
    return Tally(len(tasks), 0, 0.0 if waiting else ILLEGAL, fullness), NO_GROUP


@inline
def shifted(total: Tally, old: Tally, new: Tally) -> Tally:
    return Tally(
        total.unassigned - old.unassigned + new.unassigned,
        total.duties - old.duties + new.duties,
        total.cost - old.cost + new.cost,
        total.fullness - old.fullness + new.fullness,
    )


@inline
def shift_loads(problem: Problem, loads: Ints, old_group: int, new_group: int) -> None:
    for index in range(len(loads)):
        load = problem.quotas[index].load
        loads[index] += load[new_group] - load[old_group]


@inline
def set_side_duals(
    problem: Problem,
    side_duals: Floats,
    token_side_duals: Floats,
    loads: Ints,
    leaving: int,
    duties: int,
    scale: float,
) -> None:
    """So that a duty which replaces one of group `leaving` takes a type that suits the quotas."""
    if len(problem.parameters) == 1:
        return
    for group in range(2 * len(problem.parameters)):
        side_duals[group] = token_side_duals[group]
        for index, quota in enumerate(problem.quotas):
            load = loads[index] - quota.load[leaving] + quota.load[group]
            excess = load - np.floor(quota.share * duties + quota.spare + SHARE_SLIP)
            side_duals[group] += OVER_CAP_PENALTY * scale * max(0.0, excess)


@inline
def lost_tasks(problem: Problem, total: Tally, loads: Ints, car_minutes: int) -> float:
    """The unassigned tasks, and about how many more there would be without the duties that are over
    a cap, or that lack so many `car_minutes`."""
    excess = max(0.0, total.duties - problem.most_duties) + car_minutes / CAR_MINUTES_PER_DUTY
    for index in range(len(loads)):
        quota = problem.quotas[index]
        allowed = np.floor(quota.share * total.duties + quota.spare + SHARE_SLIP)
        excess += max(0.0, loads[index] - allowed)
    placed = len(problem.tasks) - total.unassigned
    return total.unassigned + excess * OVER_CAP_PENALTY * max(1, placed) / max(1, total.duties)


@inline
def energy_of(problem: Problem, total: Tally, lost: float, cooling: Cooling, scale: float) -> float:
    return (
        UNASSIGNED_PENALTY * lost
        + problem.duties_first * total.duties
        + total.cost / scale
        - cooling.squeeze * total.fullness
    )
