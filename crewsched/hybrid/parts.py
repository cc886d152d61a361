"""Re-solving a few duties at a time, which also reaches problems too large to relax whole."""

from collections.abc import Callable

import numpy as np

from crewsched.hybrid.state import Search
from crewsched.search.compiled import Floats
from crewsched.search.plan import make_plan, uncovered
from crewsched.search.problem import Duties, Problem


def improve_part(search: Search, size: int, solve: Callable[[Search], None]) -> None:
    """Free about `size` trips in duties that could trade with each other, and solve those anew."""
    problem, best, rng = search.problem, search.best, search.rng
    if not best.duties:
        return
    distance = _distances(search) * rng.uniform(1, 2, len(best.duties))
    order = np.argsort(distance, kind="stable").tolist()
    count = int(np.searchsorted(np.cumsum([len(best.duties[d]) for d in order]), size)) + 1
    freed, kept = ([best.duties[d] for d in side] for side in (order[:count], order[count:]))
    loose = rng.permutation(uncovered(problem, best.duties))[: size // 4].tolist()
    trips = sorted([*loose, *(trip for duty in freed for trip in duty)])

    part = Search(_part_of(problem, trips, freed, kept), rng, search.deadline)
    position = {trip: index for index, trip in enumerate(trips)}
    part.offer([tuple(position[trip] for trip in duty) for duty in freed], "start")
    solve(part)
    search.offer(
        [*kept, *(tuple(trips[index] for index in duty) for duty in part.best.duties)], "parts"
    )


def _distances(search: Search) -> Floats:
    """How unlike each duty is to one picked at random, in seconds of time and of travel."""
    problem, duties, rng = search.problem, search.best.duties, search.rng
    longest = problem.limits.max_spread
    driving = np.array([(problem.end[list(d)] - problem.start[list(d)]).sum() for d in duties])
    # Light duties have room for others' trips, and are the ones that can disappear.
    room = (1.05 - driving / driving.max()) ** 2 if search.count_matters else np.ones(len(duties))
    centre = duties[rng.choice(len(duties), p=room / room.sum())]
    travel = np.minimum(problem.travel[problem.destination[list(centre)]].min(axis=0), longest)
    away = np.array([travel[problem.origin[list(duty)]].min() for duty in duties])
    middles = np.array([problem.start[duty[0]] + problem.end[duty[-1]] for duty in duties]) / 2
    moment = (problem.start[centre[0]] + problem.end[centre[-1]]) / 2
    apart = np.abs(middles - moment) * rng.choice([0.0, 0.3, 1.0])
    distances: Floats = apart + 10 * away + longest / 8
    return distances


def _part_of(problem: Problem, trips: list[int], freed: Duties, kept: Duties) -> Problem:
    """The problem of these trips, with what the kept duties leave of each cap."""
    limits = problem.limits
    share = limits.max_split_share
    if share < 1:
        uncapped = problem._replace(limits=limits._replace(max_split_share=1.0))
        own, others = (make_plan(uncapped, duties).splits for duties in (freed, kept))
        allowed = int(share * (len(freed) + len(kept) - 1) + 1e-9) - others
        share = min(1.0, max(own / len(freed), allowed / max(1, len(freed) - 1)))
    caps = limits._replace(max_duties=limits.max_duties - len(kept), max_split_share=share)
    return problem.only(trips)._replace(limits=caps)
