"""The cost function (3.3): what a partial schedule costs now, and what finishing it will."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats
from crewsched.duties.evolution.parameters import AceParameters
from crewsched.duties.parameters import reweighted
from crewsched.duties.problem import Problem
from crewsched.model.peaks import peak_weights
from crewsched.text import MINUTE


class Costs(NamedTuple):
    """What a schedule is charged beside its duties' cost, in minutes."""

    peak: Floats
    """Current cost of each task once it is placed."""
    goal: float
    """Goal cost of any task until it is placed."""
    per_unit: float
    """What one unit of a duty's own cost counts as, where that is money."""
    side_duals: Floats


def weigh(problem: Problem, parameters: AceParameters) -> tuple[Problem, Costs]:
    """The problem with the parameters' weights in its cost, and the charges beside that."""
    spread = problem.resource_bounds.usual_spread
    durations = problem.end - problem.start
    signing = np.mean(sum(problem.signing))
    least_slack = float(signing + problem.resource_bounds.pause) / MINUTE
    # The text says 450 here, but its table 3 only comes out with the 360 that are left to drive.
    room = max(1.0, spread / MINUTE - least_slack)
    tasks_per_duty = room / (float(durations.mean()) / MINUTE)
    ideal_duty = parameters.alpha * spread / MINUTE + least_slack

    peak = parameters.delta * room * peak_weights(problem.start, problem.end)
    goal = parameters.gamma * ideal_duty / tasks_per_duty
    if not problem.duties_first:
        return problem, Costs(peak, goal, ideal_duty / problem.cost_scale, problem.token_side_duals)
    weighed = [
        reweighted(of_type, parameters.alpha, parameters.tau) for of_type in problem.duty_types
    ]
    return problem.under(weighed), Costs(peak, goal, 1.0, problem.token_side_duals)
