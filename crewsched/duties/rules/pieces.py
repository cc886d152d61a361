"""Pieces of work: from taking a bus until the crew leaves it, pulls it in, or begins a split."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import inline
from crewsched.compiled.records import Records, from_columns
from crewsched.duties.rules.shared import (
    NEVER,
    Future,
    ResourceBounds,
    Setting,
    Shape,
    Step,
    TaskRow,
    Transfers,
    seconds,
)


class Limits(NamedTuple):
    shortest: int = 0
    longest: int = NEVER
    preferred: int = 0
    per_short: float = 0.0


class Attributes(NamedTuple):
    opens_block: bool
    closes_block: bool


class State:
    start: int
    opens_block: bool


def limits(setting: Setting) -> Limits:
    rule, weight = setting.rules.piece, setting.rules.preference.per_short_piece
    preferred = seconds(rule.preferred_minutes) if weight else 0
    return Limits(seconds(rule.min_minutes), seconds(rule.max_minutes), preferred, weight)


def attributes(setting: Setting) -> Records:
    opens = setting.each(lambda task: task.opens_block)
    closes = setting.each(lambda task: task.closes_block)
    return from_columns(Attributes, len(opens), opens_block=opens, closes_block=closes)


def narrow(limits: Limits, resource_bounds: ResourceBounds) -> ResourceBounds:
    return resource_bounds._replace(
        longest_task=min(resource_bounds.longest_task, limits.longest),
        sweep_is_exact=resource_bounds.sweep_is_exact and limits == Limits(),
    )


def cost_steps(limits: Limits, tick: int) -> list[float]:
    return [limits.per_short]


def narrow_transfers(
    transfers: Transfers, of_types: Records, of_tasks: Records, tasks: Records
) -> Transfers:
    """No piece begins too near the end of its block, or ends too near the start."""
    shortest, size = of_types["shortest"].min(), len(tasks)
    if not shortest or not of_tasks["opens_block"].any():  # without blocks, a crew keeps its bus
        return transfers
    following = np.where(of_tasks["closes_block"], size, transfers.successor).tolist()
    first, last = np.arange(size + 1), np.arange(size + 1)
    for task in range(size):
        first[following[task]] = first[task]
    for task in reversed(range(size)):
        last[task] = last[following[task]] if following[task] < size else task
    first, last = first[:size], last[:size]
    is_whole = of_tasks["opens_block"][first] & of_tasks["closes_block"][last]
    may_take = tasks["end"][last] - tasks["start"] >= shortest
    may_take |= is_whole & of_tasks["opens_block"]
    may_leave = tasks["end"] - tasks["start"][first] >= shortest
    may_leave |= is_whole & of_tasks["closes_block"]
    return transfers._replace(
        may_begin=transfers.may_begin & may_take,
        may_end=transfers.may_end & may_leave,
        may_board=transfers.may_board & may_take,
        may_leave=transfers.may_leave & may_leave,
    )


@inline
def begin(state: State, start: int, first: Attributes) -> None:
    state.start, state.opens_block = start, first.opens_block


@inline
def extend(
    limits: Limits, state: State, step: Step, end: int, left: Attributes, taken: Attributes
) -> bool:
    """`end` is that of the task before the gap."""
    legal = True
    if step.is_split or step.at_depot or step.leaves_bus or left.closes_block:
        legal, cost = _settle(limits, state, end + step.deadhead, left)
        step.cost += cost
        begin(state, step.arrival - step.span, taken)
    return legal and step.arrival - state.start <= limits.longest


@inline
def close(
    limits: Limits, state: State, shape: Shape, last: TaskRow, left: Attributes
) -> tuple[bool, float]:
    return _settle(limits, state, last.end + shape.pull_in, left)


@inline
def dominates(limits: Limits, one: State, other: State, future: Future) -> bool:
    length, enough = future.now - one.start, max(limits.shortest, limits.preferred)
    is_as_long = one.start <= other.start and one.opens_block >= other.opens_block
    is_as_short = one.start >= other.start or length + future.time_left <= limits.longest
    return (length >= enough or is_as_long) and is_as_short


@inline
def _settle(limits: Limits, state: State, end: int, last: Attributes) -> tuple[bool, float]:
    length = end - state.start
    if state.opens_block and last.closes_block:
        return length <= limits.longest, 0.0
    is_short = length < limits.preferred
    return limits.shortest <= length <= limits.longest, limits.per_short * is_short
