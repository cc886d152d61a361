"""The integer master in HiGHS: the best schedule that a list of duties can make."""

import math
from typing import NamedTuple

import highspy
import numpy as np

from crewsched.search.deadline import Deadline
from crewsched.search.plan import pack, price_rows
from crewsched.search.problem import Duties, Problem

NODE_LIMIT = 200
"""Nodes rather than seconds, so that the answer does not depend on the machine's load."""


class Demands(NamedTuple):
    fewest_duties: int
    most_duties: int
    most_unassigned: int
    unassigned_price: float = 0.0


class Choice(NamedTuple):
    duties: Duties | None
    """None if no schedule was found."""
    bound: float
    """No choice among the duties costs less. It is infinite if none meets the demands."""


def choose(problem: Problem, duties: Duties, demands: Demands, deadline: Deadline) -> Choice:
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": 0.0,
        "mip_max_nodes": NODE_LIMIT,
        "time_limit": deadline.remaining_s,
    }
    for option, value in options.items():
        highs.setOptionValue(option, value)
    highs.passModel(_model(problem, duties, demands))
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return Choice(None, math.inf)
    finished = ("kOptimal", "kSolutionLimit", "kTimeLimit")
    bound = info.mip_dual_bound * problem.cost_scale if status.name in finished else -math.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Choice(None, bound)
    use = np.array(highs.getSolution().col_value[: len(duties)])
    return Choice([duties[column] for column in np.flatnonzero(use > 0.5)], bound)


def _model(problem: Problem, duties: Duties, demands: Demands) -> highspy.HighsLp:
    """A row per trip, then rows for the duties, the splits over their share and the unassigned
    trips. A column per duty, then one per trip that leaves it unassigned."""
    size, share = problem.size, problem.limits.max_split_share
    cost, split = price_rows(problem, pack(duties))
    entries = [
        *(
            dict.fromkeys((*duty, size), 1.0) | {size + 1: s - share}
            for duty, s in zip(duties, split.tolist(), strict=True)
        ),
        *({trip: 1.0, size + 2: 1.0} for trip in range(size)),
    ]
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = size + 3, len(entries)
    model.row_lower_ = [*[1.0] * size, demands.fewest_duties, -math.inf, 0]
    model.row_upper_ = [*[1.0] * size, demands.most_duties, 1e-9, demands.most_unassigned]
    model.col_cost_ = np.append(cost, np.full(size, demands.unassigned_price)) / problem.cost_scale
    model.col_lower_, model.col_upper_ = np.zeros(len(entries)), np.ones(len(entries))
    model.integrality_ = [highspy.HighsVarType.kInteger] * len(entries)
    model.a_matrix_.start_ = np.cumsum([0, *map(len, entries)])
    model.a_matrix_.index_ = [row for column in entries for row in column]
    model.a_matrix_.value_ = [value for column in entries for value in column.values()]
    return model
