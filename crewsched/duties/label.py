"""The families of rules, put together for kernels. Every part of the search reads duties here.

A duty is a path with resources, in the sense of Irnich and Desaulniers, "Shortest path problems
with resource constraints", in Column Generation (Springer, 2005). A `Label` holds the resources of
a duty so far, and `extend` is its resource extension function.
"""

from typing import NamedTuple

from crewsched.compiled.kernels import Floats, Ints, inline, step
from crewsched.compiled.records import on_stack
from crewsched.duties.problem import ILLEGAL, NO_GROUP, Problem
from crewsched.duties.rules import (
    breaks,
    cars,
    depots,
    driving,
    pay,
    pieces,
    preferences,
    recovery,
    reliefs,
    rests,
    slack,
    splits,
    spread,
    travel,
    waits,
)
from crewsched.duties.rules.shared import Future, RelaxedState, Shape, Step, group_of


class Label:
    duty_type: int
    first: int
    last: int
    accrued: float
    """The cost of its tasks and of the gaps between them. `finish` adds the rest."""
    driving: "driving.State"
    breaks: "breaks.State"
    splits: "splits.State"
    reliefs: "reliefs.State"
    rests: "rests.State"
    pieces: "pieces.State"


class Appraisal(NamedTuple):
    """Of a list of tasks, as one type of duty."""

    cost: float
    """What it costs, or would if it were legal. ILLEGAL if more tasks cannot make it so."""
    group: int
    is_legal: bool
    driving: int


blank_label = on_stack(Label)
_blank_step, _blank_shape = on_stack(Step), on_stack(Shape)
_group_of = inline(group_of)


@inline
def free_time(problem: Problem, before: int, after: int) -> int:
    """The time between two tasks that is left once the crew has got from one to the other."""
    one, other = problem.tasks[before], problem.tasks[after]
    free: int = other.start - one.end - problem.connections[one.exit, other.entry].time
    return free


@inline
def waiting_time(problem: Problem, before: int, after: int) -> int:
    """Between two tasks, with any travel counted twice. None for the next task of the same bus."""
    one, other = problem.attributes[0, before], problem.attributes[0, after]
    gap: int = problem.tasks[after].start - problem.tasks[before].end
    stays_on_bus = reliefs.stays_on_bus(one.reliefs, other.reliefs)
    return 0 if stays_on_bus else 2 * gap - free_time(problem, before, after) + 1


@inline
def connects(problem: Problem, before: int, after: int) -> bool:
    """False if no duty can have these two tasks in a row."""
    return free_time(problem, before, after) >= problem.resource_bounds.shortest_gap


@inline
def ends(problem: Problem, duty_type: int, first: int, last: int) -> tuple[int, int]:
    """When a duty with these first and last tasks signs on and off."""
    shape = _blank_shape()
    _frame(problem, shape, duty_type, first, last)
    return shape.signed_on, shape.signed_off


@inline
def may_span(problem: Problem, first: int, last: int) -> bool:
    """False if a duty with these first and last tasks is too long, whatever its type."""
    for duty_type in range(len(problem.parameters)):
        signs_on, signs_off = ends(problem, duty_type, first, last)
        if signs_off - signs_on <= problem.resource_bounds.longest_spread:
            return True
    return False


@inline
def task_cost(problem: Problem, task: int) -> float:
    """What a task adds to the cost of any duty."""
    return slack.of_task(problem.parameters[0].slack, problem.tasks[task])


@inline
def pulls(problem: Problem, duty_type: int, task: int) -> tuple[int, int]:
    """The driving that a duty adds by beginning with this task, and by ending with it."""
    at_depot = problem.attributes[duty_type, task].depots
    return at_depot.pull_out, at_depot.pull_in


@inline
def used(problem: Problem, label: Label) -> tuple[int, int]:
    """Its driving, and the most that its time off can be worth."""
    parameters = problem.parameters[label.duty_type]
    time_off = label.splits.time + rests.time_off(parameters.rests, label.rests)
    time_off += label.breaks.length * parameters.breaks.unpaid
    return label.driving.total, time_off


@inline
def changes_of(label: Label) -> int:
    return label.reliefs.changes


@inline
def begin(problem: Problem, label: Label, duty_type: int, task: int) -> bool:
    """Make a blank label that of a duty's first task. False if no legal duty begins so."""
    parameters, row = problem.parameters[duty_type], problem.tasks[task]
    label.duty_type, label.first, label.last = duty_type, task, task
    label.accrued = task_cost(problem, task)
    pull_out, _ = pulls(problem, duty_type, task)
    pieces.begin(label.pieces, row.start - pull_out, problem.attributes[duty_type, task].pieces)
    return driving.drive(parameters.driving, label.driving, pull_out + row.driving) and (
        time_left(problem, label) >= 0
    )


@inline
def extend(problem: Problem, label: Label, task: int) -> bool:
    """Add a task. False if no further task can make the duty legal. The label is then unusable."""
    parameters, attributes = problem.parameters[label.duty_type], problem.attributes
    before, after = problem.tasks[label.last], problem.tasks[task]
    left, taken = attributes[label.duty_type, label.last], attributes[label.duty_type, task]
    gap = _blank_step()
    gap.signed_on = attributes[label.duty_type, label.first].spread.sign_on
    stays_on_bus = reliefs.stays_on_bus(left.reliefs, taken.reliefs)
    gap.continues = stays_on_bus and after.is_continuation
    _move(problem, gap, label.duty_type, label.last, task)
    legal = splits.extend(parameters.splits, label.splits, gap)
    breaks.allow(gap, left.breaks, taken.breaks)
    legal &= waits.extend(parameters.waits, gap)
    legal &= recovery.extend(parameters.recovery, gap, left.recovery, stays_on_bus)
    legal &= reliefs.extend(parameters.reliefs, label.reliefs, gap, left.reliefs, taken.reliefs)
    legal &= depots.extend(parameters.depots, gap, left.depots, taken.depots, stays_on_bus)
    legal &= pieces.extend(
        parameters.pieces, label.pieces, gap, before.end, left.pieces, taken.pieces
    )
    legal &= driving.extend(parameters.driving, label.driving, gap)
    legal &= breaks.extend(parameters.breaks, label.breaks, gap)
    if legal:
        rests.extend(parameters.rests, label.rests, gap)
    pay.extend(parameters.pay, gap)
    preferences.extend(parameters.preferences, gap, problem.connections[before.exit, after.entry])
    label.last = task
    label.accrued = label.accrued + task_cost(problem, task) + gap.cost
    return legal and after.end - gap.signed_on <= problem.resource_bounds.longest_spread


@inline
def finish(problem: Problem, label: Label) -> Appraisal:
    """The duty, if it ends here."""
    parameters, shape = problem.parameters[label.duty_type], _blank_shape()
    legal = _frame(problem, shape, label.duty_type, label.first, label.last)
    legal &= driving.close(parameters.driving, label.driving, shape)
    legal &= splits.close(parameters.splits, label.splits, shape)
    legal &= breaks.close(parameters.breaks, label.breaks, shape)
    legal &= rests.close(parameters.rests, label.rests, shape)
    legal &= spread.close(parameters.spread, shape)
    last = problem.tasks[label.last], problem.attributes[label.duty_type, label.last].pieces
    is_piece, of_piece = pieces.close(parameters.pieces, label.pieces, shape, *last)
    cost, legal = ILLEGAL, legal and is_piece
    if legal or spread.has_room(parameters.spread, shape):
        cost = label.accrued + (
            slack.close(parameters.slack, shape) + pay.close(parameters.pay, shape)
        )
        cost += preferences.close(parameters.preferences, shape) + of_piece
    group = _group_of(label.duty_type, shape.splits > 0)
    return Appraisal(cost, group, legal, label.driving.total)


@inline
def may_end(problem: Problem, duty_type: int, first: int, last: int) -> bool:
    """False if no duty of this type has these two ends, whatever lies between."""
    shape = _blank_shape()
    legal = _frame(problem, shape, duty_type, first, last)
    return legal and shape.spread <= problem.resource_bounds.longest_spread


@inline
def ends_as_cheaply(problem: Problem, one: int, other: int) -> bool:
    """Whether `least_ending` is no higher from the one first task than from the other."""
    row, rival = problem.tasks[one], problem.tasks[other]
    is_alike = row.start == rival.start and row.entry == rival.entry and row.end <= rival.end
    return bool(is_alike and one < other and not problem.attributes[0, one].depots.was_attended)


@inline
def least_ending(
    problem: Problem, duty_type: int, first: int, last: int, relaxed_state: RelaxedState
) -> tuple[float, int]:
    """A lower bound on what a legal duty with these ends and within this relaxed state costs,
    beyond the `task_cost` of its tasks and the connections between them. ILLEGAL if there is no
    such duty. With it comes the time off that this supposes."""
    parameters, shape = problem.parameters[duty_type], _blank_shape()
    legal = _frame(problem, shape, duty_type, first, last)
    legal &= splits.bound(parameters.splits, relaxed_state, shape)
    legal &= breaks.bound(parameters.breaks, relaxed_state, shape)
    legal &= rests.bound(parameters.rests, relaxed_state, shape)
    if legal and spread.bound(parameters.spread, shape):
        cost = slack.close(parameters.slack, shape) + pay.bound(parameters.pay, shape)
        return cost + preferences.close(parameters.preferences, shape), shape.time_off
    return ILLEGAL, 0


@inline
def is_within(problem: Problem, label: Label, relaxed_state: RelaxedState) -> bool:
    """Whether the relaxed state is at least as good as what the label has had."""
    parameters, resource_bounds = problem.parameters[label.duty_type], problem.resource_bounds
    return (
        splits.is_within(label.splits, relaxed_state)
        and breaks.is_within(parameters.breaks, label.breaks, relaxed_state, resource_bounds)
        and rests.is_within(parameters.rests, label.rests, relaxed_state, resource_bounds)
    )


@inline
def dominates(problem: Problem, one: Label, other: Label) -> bool:
    """Whether `one` can end in every way that `other` can, in the same group and for no more
    further cost. Both have the same type, and the same first and last tasks."""
    parameters, now = problem.parameters[one.duty_type], problem.tasks[one.last].end
    signed_on = problem.attributes[one.duty_type, one.first].spread.sign_on
    future = Future(signed_on, now, time_left(problem, one), one.splits.count > 0)
    return (
        splits.dominates(one.splits, other.splits)
        and reliefs.dominates(one.reliefs, other.reliefs)
        and pieces.dominates(parameters.pieces, one.pieces, other.pieces, future)
        and breaks.dominates(parameters.breaks, one.breaks, other.breaks, future)
        and driving.dominates(parameters.driving, one.driving, other.driving, future)
        and rests.dominates(parameters.rests, one.rests, other.rests, future)
    )


@inline
def time_left(problem: Problem, label: Label) -> int:
    """After its last task, before the duty is surely too long."""
    signed_on = problem.attributes[label.duty_type, label.first].spread.sign_on
    left: int = signed_on + problem.resource_bounds.longest_spread - problem.tasks[label.last].end
    return left


@step
def appraise_as(problem: Problem, duty_type: int, tasks: Ints) -> Appraisal:
    """A whole list of tasks, which may not be empty, as one type of duty."""
    label = blank_label()
    legal, position = begin(problem, label, duty_type, tasks[0]), 1
    while legal and position < len(tasks):
        legal, position = extend(problem, label, tasks[position]), position + 1
    return finish(problem, label) if legal else Appraisal(ILLEGAL, NO_GROUP, False, 0)


@step
def appraise(problem: Problem, tasks: Ints, side_duals: Floats) -> Appraisal:
    """As the type that is legal, if any is, and cheapest with its group's side dual."""
    best = appraise_as(problem, 0, tasks)
    for duty_type in range(1, len(problem.parameters)):
        rival = appraise_as(problem, duty_type, tasks)
        if rival.is_legal != best.is_legal:
            best = rival if rival.is_legal else best
        elif rival.cost + side_duals[rival.group] < best.cost + side_duals[best.group]:
            best = rival
    return best


@step
def rides_of(problem: Problem, duty_type: int, tasks: Ints, rides: Ints) -> int:
    """Write the minutes at which a legal duty takes a car and gives it back. Returns how often."""
    shape, first, last = _blank_shape(), problem.tasks[tasks[0]], problem.tasks[tasks[-1]]
    _frame(problem, shape, duty_type, tasks[0], tasks[-1])
    out, back = problem.attributes[duty_type, tasks[0]].depots.travel_out, last.end + shape.pull_in
    count = cars.book(problem.cars, rides, 0, first.start - out, first.start)
    for position in range(1, len(tasks)):
        gap, before, after = _blank_step(), tasks[position - 1], tasks[position]
        _move(problem, gap, duty_type, before, after)
        if gap.travel:
            end, start = problem.tasks[before].end, problem.tasks[after].start
            count = cars.book(problem.cars, rides, count, end, gap.free_from)
            count = cars.book(problem.cars, rides, count, gap.free_until, start)
    return cars.book(problem.cars, rides, count, back, back + shape.travel - out)


@inline
def relink(problem: Problem, task: int, successor: int, stood: int, stands: int) -> None:
    """Say which task its bus runs next, or -1, and how long that bus stands before and after it."""
    for duty_type in range(len(problem.parameters)):
        attributes = problem.attributes[duty_type, task]
        reliefs.relink(attributes.reliefs, task, successor)
        depots.stand(problem.parameters[duty_type].depots, attributes.depots, stood, stands)


@inline
def delay(problem: Problem, task: int, seconds: int) -> None:
    """Move a task, with its empty running, to a time that has the same travel times."""
    problem.tasks[task].start += seconds
    problem.tasks[task].end += seconds
    for duty_type in range(len(problem.parameters)):
        problem.attributes[duty_type, task].spread.sign_on += seconds


@inline
def legal_cost(appraisal: Appraisal) -> float:
    return appraisal.cost if appraisal.is_legal else ILLEGAL


@inline
def _move(problem: Problem, gap: Step, duty_type: int, left: int, taken: int) -> None:
    """Fill in how the crew gets from one task to the next, and when it is free."""
    parameters, before, after = (
        problem.parameters[duty_type],
        problem.tasks[left],
        problem.tasks[taken],
    )
    ways = problem.attributes[duty_type, left].depots, problem.attributes[duty_type, taken].depots
    connection = problem.connections[before.exit, after.entry]
    travel.extend(parameters.travel, gap, before, connection, after)
    depots.divert(parameters.depots, gap, before, after, *ways)


@inline
def _frame(problem: Problem, shape: Shape, duty_type: int, first: int, last: int) -> bool:
    """Fill in what follows from a duty's two ends, and say whether it may begin and end there."""
    opening, closing = problem.attributes[duty_type, first], problem.attributes[duty_type, last]
    one, other = problem.tasks[first], problem.tasks[last]
    spread.frame(opening.spread, closing.spread, other.end, shape)
    legal = depots.close(
        opening.depots, closing.depots, problem.connections[other.exit, one.entry], shape
    )
    shape.spread = shape.signed_off - shape.signed_on
    shape.first_arrival, shape.last_departure = one.end, other.start
    return legal and reliefs.close(
        problem.parameters[duty_type].reliefs, opening.reliefs, closing.reliefs
    )
