"""Which tasks no legal duty can hold."""

import numpy as np

from crewsched.compiled.kernels import Flags, Ints
from crewsched.deadline import Deadline
from crewsched.duties.columns.master import Master
from crewsched.duties.columns.network import can_sweep
from crewsched.duties.columns.sweeping import prices_of
from crewsched.duties.plan import cheapest, pack
from crewsched.duties.problem import ILLEGAL, Problem
from crewsched.duties.tuning import QUICK, THOROUGH


def is_too_long(problem: Problem) -> Flags:
    """Per task, for any duty."""
    resource_bounds = problem.resource_bounds
    longest = min(resource_bounds.longest_task, resource_bounds.most_work)
    too_long: Flags = problem.tasks["driving"] > longest
    return too_long


def placeable(problem: Problem, deadline: Deadline, kinds: Ints | None = None) -> Flags:
    """False for each task that is proven to be in no legal duty. With `kinds`, it may be True
    wherever a task of its kind is in one."""
    if not problem.size:
        return np.zeros(0, np.bool_)
    free, too_long = problem.at_flat_cost(0), is_too_long(problem)
    kinds = np.arange(problem.size) if kinds is None else kinds
    alone = pack([(task,) for task in range(problem.size)])
    wanted: Flags = ~too_long & ~np.isin(kinds, kinds[cheapest(free, alone)[0] < ILLEGAL])
    if not wanted.any() or not can_sweep(free):
        return ~too_long
    master = Master(free, prices_of(np.zeros(free.size)), [], deadline)
    for effort in (QUICK, THOROUGH):
        while wanted.any():
            # Pay for the tasks not yet seen in a duty, until no duty holds any of them.
            prices = prices_of(np.where(too_long, -np.inf, wanted))
            priced = master.price_at(prices, -0.5, effort)
            if priced.least_reduced_cost.min() >= -0.5:
                return ~wanted & ~too_long
            seen = [task for duty in priced.rows.unpack() for task in duty]
            if not seen:
                break
            wanted &= ~np.isin(kinds, kinds[seen])
    return ~too_long
