"""The cost function (3.3): what a partial schedule costs now, and what finishing it will."""

from typing import NamedTuple

import numpy as np

from crewsched.evolution.parameters import AceParameters
from crewsched.kpis import peak_weights
from crewsched.search.compiled import Floats, inline
from crewsched.search.duty import Tally, frame_price
from crewsched.search.problem import Problem, slack_tariff
from crewsched.text import MINUTE


class Costs(NamedTuple):
    """The terms that count trips, in minutes."""

    peak: Floats
    """Current cost of each trip once it is placed."""
    goal: float
    """Goal cost of any trip until it is placed."""


def weigh(problem: Problem, parameters: AceParameters) -> tuple[Problem, Costs]:
    """The problem with the parameters' weights in its tariff, and the terms beside it."""
    spread = problem.limits.max_spread
    durations = problem.end - problem.start
    signing = np.mean(problem.sign_off - problem.sign_on - durations)
    least_slack = float(signing + problem.limits.break_length) / MINUTE
    # The text says 450 here, but its table 3 only comes out with the 360 that are left to drive.
    room = max(1.0, spread / MINUTE - least_slack)
    trips_per_duty = room / (float(durations.mean()) / MINUTE)
    ideal_duty = parameters.alpha * spread / MINUTE + least_slack

    tariff = slack_tariff(spread, parameters.alpha, parameters.tau)
    if not problem.tariff.duties_first:  # money, scaled to the minutes that the goal cost is in
        rates = {name: getattr(problem.tariff, name) for name in tariff._fields if "per_" in name}
        factor = ideal_duty / problem.cost_scale
        tariff = problem.tariff._replace(**{name: rate * factor for name, rate in rates.items()})
    peak = parameters.delta * room * peak_weights(problem.start, problem.end)
    goal = parameters.gamma * ideal_duty / trips_per_duty
    return problem._replace(tariff=tariff), Costs(peak, goal)


@inline
def duty_cost(problem: Problem, tally: Tally) -> float:
    """External slack + tau * internal slack + alpha * 450, whether or not the duty is legal yet."""
    return tally.accrued + frame_price(problem, tally.first, tally.last, tally.rest, tally.split)
