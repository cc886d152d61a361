"""How partial schedules grow: insertion, breaks, crossover, mutation and repair (3.1, 3.2)."""

from typing import NamedTuple

from numpy.random import Generator

from crewsched.evolution.cost import Costs, duty_cost
from crewsched.evolution.individuals import END, NO_BREAK, UNPLACED, Individuals, copy, move_duty
from crewsched.search.compiled import inline, step
from crewsched.search.duty import (
    ILLEGAL,
    Tally,
    begin,
    connects,
    extend,
    finish,
    free_time,
    has_room,
    longest_spread,
)
from crewsched.search.exchange import below
from crewsched.search.problem import NEVER, Problem


class Nursery(NamedTuple):
    """Everything that an operator works with."""

    problem: Problem
    costs: Costs
    individuals: Individuals
    p_break: float
    break_min_trips: int
    repair_share: float


@step
def insert(nursery: Nursery, slot: int, trip: int, rng: Generator) -> None:
    """Put an unplaced trip into the first duty that can take it, or else into a new one."""
    individuals = nursery.individuals
    duty = 0
    while duty < individuals.duties[slot] and not _try_duty(nursery, slot, duty, trip):
        duty += 1
    if duty == individuals.duties[slot]:
        individuals.duties[slot] += 1
        individuals.first[slot, duty] = individuals.last[slot, duty] = trip
        individuals.successor[slot, trip] = END
        individuals.break_start[slot, duty] = NO_BREAK
        individuals.current_cost[slot] += duty_cost(nursery.problem, begin(nursery.problem, trip))
    individuals.placed[slot] += 1
    individuals.current_cost[slot] += nursery.costs.peak[trip]
    if individuals.break_start[slot, duty] == NO_BREAK and rng.random() < nursery.p_break:
        individuals.break_start[slot, duty] = _choose_break(nursery, slot, duty)


@step
def cross(nursery: Nursery, base: int, donor: int, child: int, rng: Generator) -> bool:
    """Make `child` a copy of `base`, and insert the trips that only `donor` has, earliest first.
    Returns whether there were any."""
    individuals = nursery.individuals
    own, offered = individuals.successor[base], individuals.successor[donor]
    grown = False
    for trip in range(len(own)):
        if own[trip] == UNPLACED and offered[trip] != UNPLACED:
            if not grown:
                copy(individuals, base, child)
                grown = True
            insert(nursery, child, trip, rng)
    return grown


@step
def mutate(nursery: Nursery, slot: int, rng: Generator) -> None:
    """Insert one of the unplaced trips, if there is any."""
    if nursery.individuals.placed[slot] < len(nursery.problem.start):
        insert(nursery, slot, draw_trip(nursery.individuals, slot, rng), rng)


@step
def draw_trip(individuals: Individuals, slot: int, rng: Generator) -> int:
    """A random trip that the schedule lacks, or any trip if it lacks none."""
    successor = individuals.successor[slot]
    skip = below(len(successor) - individuals.placed[slot], rng)
    for trip in range(len(successor)):
        if successor[trip] == UNPLACED:
            if not skip:
                return trip
            skip -= 1
    return below(len(successor), rng)


@step
def is_feasible(nursery: Nursery, slot: int) -> bool:
    """Whether every duty of a complete schedule is legal."""
    duty, duties = 0, nursery.individuals.duties[slot]
    while duty < duties and finish(nursery.problem, _tally(nursery, slot, duty)) < ILLEGAL:
        duty += 1
    return bool(duty == duties)


@step
def repair(nursery: Nursery, slot: int, rng: Generator) -> None:
    """Remove the illegal duties and a share of the good ones, so that the schedule grows again."""
    problem, individuals = nursery.problem, nursery.individuals
    kept = 0
    for duty in range(individuals.duties[slot]):
        tally = _tally(nursery, slot, duty)
        if finish(problem, tally) < ILLEGAL and rng.random() >= nursery.repair_share:
            move_duty(individuals, slot, duty, slot, kept)
            kept += 1
            continue
        individuals.current_cost[slot] -= duty_cost(problem, tally)
        individuals.splits[slot] -= tally.split > 0
        trip = tally.first
        while trip != END:
            following = individuals.successor[slot, trip]
            individuals.successor[slot, trip] = UNPLACED
            individuals.placed[slot] -= 1
            individuals.current_cost[slot] -= nursery.costs.peak[trip]
            trip = following
    individuals.duties[slot] = kept


@inline
def _try_duty(nursery: Nursery, slot: int, duty: int, trip: int) -> bool:
    """Add the trip if it connects, keeps clear of the break and leaves the duty within limits."""
    problem, individuals = nursery.problem, nursery.individuals
    first, last = individuals.first[slot, duty], individuals.last[slot, duty]
    if problem.sign_off[max(last, trip)] - problem.sign_on[min(first, trip)] > longest_spread(
        problem
    ):
        return False
    break_start = individuals.break_start[slot, duty]
    if problem.start[trip] - problem.limits.break_length < break_start < problem.end[trip]:
        return False
    before, after = END, first
    while after != END and after < trip:
        before, after = after, individuals.successor[slot, after]
    if before != END and not connects(problem, before, trip):
        return False
    if after != END and not connects(problem, trip, after):
        return False

    old = _tally(nursery, slot, duty)
    _link(individuals, slot, duty, before, trip)
    individuals.successor[slot, trip] = after
    new = _tally(nursery, slot, duty)
    splits = individuals.splits[slot] + (new.split > 0) - (old.split > 0)
    if (
        has_room(problem, new)
        and splits <= problem.limits.max_split_share * individuals.duties[slot]
    ):
        individuals.last[slot, duty] = new.last
        individuals.splits[slot] = splits
        individuals.current_cost[slot] += duty_cost(problem, new) - duty_cost(problem, old)
        return True
    _link(individuals, slot, duty, before, after)
    individuals.successor[slot, trip] = UNPLACED
    return False


@inline
def _link(individuals: Individuals, slot: int, duty: int, before: int, after: int) -> None:
    if before == END:
        individuals.first[slot, duty] = after
    else:
        individuals.successor[slot, before] = after


@step
def _choose_break(nursery: Nursery, slot: int, duty: int) -> int:
    """At the middle if that is free, else in the gap nearest to it, else for now at either end."""
    problem, individuals = nursery.problem, nursery.individuals
    length, first, last = (
        problem.limits.break_length,
        individuals.first[slot, duty],
        individuals.last[slot, duty],
    )
    if problem.limits.break_above >= longest_spread(problem):
        return NO_BREAK
    middle = (problem.start[first] + problem.end[last] - length) // 2
    nearest, trips, trip = NEVER, 1, first
    while trip != last:
        following = individuals.successor[slot, trip]
        free, departure = free_time(problem, trip, following), problem.start[following]
        start = min(max(middle, departure - free), departure - length)
        if free >= length and abs(start - middle) < abs(nearest - middle):
            nearest = start
        trips, trip = trips + 1, following
    if trips < nursery.break_min_trips:
        return NO_BREAK
    if nearest != NEVER:
        return nearest
    # The side that faces the middle of the day is the likelier to get trips beyond it.
    is_late = 2 * problem.start[first] > problem.start[0] + problem.end[-1]
    return int(problem.start[first] - length if is_late else problem.end[last])


@step
def _tally(nursery: Nursery, slot: int, duty: int) -> Tally:
    successor = nursery.individuals.successor[slot]
    tally = begin(nursery.problem, nursery.individuals.first[slot, duty])
    while successor[tally.last] != END:
        tally = extend(nursery.problem, tally, successor[tally.last])
    return tally
