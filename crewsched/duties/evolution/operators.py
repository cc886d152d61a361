"""How partial schedules grow: insertion, breaks, crossover, mutation and repair (3.1, 3.2)."""

from typing import NamedTuple

from numpy.random import Generator

from crewsched.compiled.kernels import Ints, below, inline, step
from crewsched.duties.evolution.cost import Costs
from crewsched.duties.evolution.individuals import (
    END,
    NO_BREAK,
    UNPLACED,
    Individuals,
    copy,
    move_duty,
)
from crewsched.duties.label import Appraisal, appraise, connects, free_time, may_span, waiting_time
from crewsched.duties.problem import ILLEGAL, NEVER, Problem


class Nursery(NamedTuple):
    """Everything that an operator works with."""

    problem: Problem
    costs: Costs
    individuals: Individuals
    scratch: Ints
    """Room for the tasks of one duty."""
    p_break: float
    break_min_tasks: int
    repair_share: float
    in_order: bool
    """Unlike the thesis, grow from the earliest task on, put each where it waits least, and
    keep a legal duty legal."""
    waits: Ints
    """Room for a number per duty."""


@step
def insert(nursery: Nursery, slot: int, task: int, rng: Generator) -> None:
    """Put an unplaced task into the first duty that can take it, or else into a new one."""
    individuals = nursery.individuals
    duty = _next_duty(nursery, slot, task, END)
    while duty < individuals.duties[slot] and not _try_duty(nursery, slot, duty, task):
        duty = _next_duty(nursery, slot, task, duty)
    if duty == individuals.duties[slot]:
        individuals.duties[slot] += 1
        individuals.first[slot, duty] = individuals.last[slot, duty] = task
        individuals.successor[slot, task] = END
        individuals.break_start[slot, duty] = NO_BREAK
        _account(nursery, slot, _appraise(nursery, slot, duty), 1)
    individuals.placed[slot] += 1
    individuals.current_cost[slot] += nursery.costs.peak[task]
    if individuals.break_start[slot, duty] == NO_BREAK and rng.random() < nursery.p_break:
        individuals.break_start[slot, duty] = _choose_break(nursery, slot, duty)


@step
def cross(nursery: Nursery, base: int, donor: int, child: int, rng: Generator) -> bool:
    """Make `child` a copy of `base`, and insert the tasks that only `donor` has, earliest first.
    Returns whether there were any."""
    individuals = nursery.individuals
    held, offered = individuals.successor[base], individuals.successor[donor]
    grown = False
    for task in range(len(held)):
        if held[task] == UNPLACED and offered[task] != UNPLACED:
            if not grown:
                copy(individuals, base, child)
                grown = True
            insert(nursery, child, task, rng)
    return grown


@step
def mutate(nursery: Nursery, slot: int, rng: Generator) -> None:
    """Insert one of the unplaced tasks, if there is any."""
    if nursery.individuals.placed[slot] < len(nursery.problem.tasks):
        insert(nursery, slot, draw_task(nursery, slot, rng), rng)


@step
def draw_task(nursery: Nursery, slot: int, rng: Generator) -> int:
    """A random task that the schedule lacks, or any task if it lacks none."""
    successor = nursery.individuals.successor[slot]
    skip = below(len(successor) - nursery.individuals.placed[slot], rng) * (not nursery.in_order)
    for task in range(len(successor)):
        if successor[task] == UNPLACED:
            if not skip:
                return task
            skip -= 1
    return below(len(successor), rng)


@step
def is_feasible(nursery: Nursery, slot: int) -> bool:
    """Whether every duty of a complete schedule is legal."""
    duty, duties = 0, nursery.individuals.duties[slot]
    while duty < duties and _appraise(nursery, slot, duty).is_legal:
        duty += 1
    return bool(duty == duties)


@step
def repair(nursery: Nursery, slot: int, rng: Generator) -> None:
    """Remove the illegal duties and a share of the good ones, so that the schedule grows again."""
    individuals, kept = nursery.individuals, 0
    for duty in range(individuals.duties[slot]):
        appraisal = _appraise(nursery, slot, duty)
        if appraisal.is_legal and rng.random() >= nursery.repair_share:
            move_duty(individuals, slot, duty, slot, kept)
            kept += 1
            continue
        _account(nursery, slot, appraisal, -1)
        task = individuals.first[slot, duty]
        while task != END:
            following = individuals.successor[slot, task]
            individuals.successor[slot, task] = UNPLACED
            individuals.placed[slot] -= 1
            individuals.current_cost[slot] -= nursery.costs.peak[task]
            task = following
    individuals.duties[slot] = kept


@step
def _next_duty(nursery: Nursery, slot: int, task: int, tried: int) -> int:
    """The one to try after this, or first if that is END. The number of duties stands for none."""
    problem, individuals, waits = nursery.problem, nursery.individuals, nursery.waits
    if not nursery.in_order:
        return tried + 1
    nearest, least = individuals.duties[slot], NEVER
    for duty in range(individuals.duties[slot]):
        if tried == END:
            first, last = individuals.first[slot, duty], individuals.last[slot, duty]
            may_follow = (
                last < task and connects(problem, last, task) and may_span(problem, first, task)
            )
            waits[duty] = waiting_time(problem, last, task) if may_follow else NEVER
        elif duty == tried:
            waits[duty] = NEVER
        if waits[duty] < least:
            nearest, least = duty, waits[duty]
    return int(nearest)


@inline
def _try_duty(nursery: Nursery, slot: int, duty: int, task: int) -> bool:
    """Add the task if it connects, keeps clear of the break and leaves the duty within limits."""
    problem, individuals = nursery.problem, nursery.individuals
    first, last = individuals.first[slot, duty], individuals.last[slot, duty]
    if not may_span(problem, min(first, task), max(last, task)):
        return False
    row = problem.tasks[task]
    if row.start - problem.resource_bounds.pause < individuals.break_start[slot, duty] < row.end:
        return False
    before, after = END, first
    while after != END and after < task:
        before, after = after, individuals.successor[slot, after]
    if before != END and not connects(problem, before, task):
        return False
    if after != END and not connects(problem, task, after):
        return False

    old = _appraise(nursery, slot, duty)
    _link(individuals, slot, duty, before, task)
    individuals.successor[slot, task] = after
    new = _appraise(nursery, slot, duty)
    stays_legal = new.is_legal or not (old.is_legal and nursery.in_order)
    if new.cost < ILLEGAL and stays_legal and _keeps_quotas(nursery, slot, old.group, new.group):
        individuals.last[slot, duty] = max(last, task)
        _account(nursery, slot, old, -1)
        _account(nursery, slot, new, 1)
        return True
    _link(individuals, slot, duty, before, after)
    individuals.successor[slot, task] = UNPLACED
    return False


@inline
def _keeps_quotas(nursery: Nursery, slot: int, old_group: int, new_group: int) -> bool:
    """Whether a duty may change its group. It may always use less of a quota."""
    individuals, keeps = nursery.individuals, True
    for index, quota in enumerate(nursery.problem.quotas):
        more = quota.load[new_group] - quota.load[old_group]
        allowed = quota.share * individuals.duties[slot] + quota.spare
        keeps &= more <= 0 or individuals.loads[slot, index] + more <= allowed
    return keeps


@inline
def _account(nursery: Nursery, slot: int, duty: Appraisal, sign: int) -> None:
    """Count a duty in or out of its schedule. A lone task that is beyond every limit is dear."""
    cost = duty.cost if duty.cost < ILLEGAL else nursery.problem.resource_bounds.usual_cost
    nursery.individuals.current_cost[slot] += sign * nursery.costs.per_unit * cost
    for index, quota in enumerate(nursery.problem.quotas):
        nursery.individuals.loads[slot, index] += sign * quota.load[duty.group]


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
    tasks, length = problem.tasks, problem.resource_bounds.pause
    first, last = individuals.first[slot, duty], individuals.last[slot, duty]
    if problem.resource_bounds.pause_above >= problem.resource_bounds.longest_spread:
        return NO_BREAK
    middle = (tasks[first].start + tasks[last].end - length) // 2
    nearest, held, task = NEVER, 1, first
    while task != last:
        following = individuals.successor[slot, task]
        free, departure = free_time(problem, task, following), tasks[following].start
        start = min(max(middle, departure - free), departure - length)
        if free >= length and abs(start - middle) < abs(nearest - middle):
            nearest = start
        held, task = held + 1, following
    is_early = (
        nursery.in_order
        and 3 * (tasks[last].end - tasks[first].start) < problem.resource_bounds.usual_spread
    )
    if held < nursery.break_min_tasks or is_early:
        return NO_BREAK
    if nearest != NEVER:
        return nearest
    # The side that faces the middle of the day is the likelier to get tasks beyond it.
    is_late = 2 * tasks[first].start > tasks[0].start + tasks[-1].end and not nursery.in_order
    return int(tasks[first].start - length if is_late else tasks[last].end)


@step
def _appraise(nursery: Nursery, slot: int, duty: int) -> Appraisal:
    task, length = nursery.individuals.first[slot, duty], 0
    while task != END:
        nursery.scratch[length] = task
        task, length = nursery.individuals.successor[slot, task], length + 1
    return appraise(nursery.problem, nursery.scratch[:length], nursery.costs.side_duals)
