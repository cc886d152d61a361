"""The states of the relaxed pricing problem.

In place of a label, the sweep remembers only a layer: a type of duty, a relaxed state and
its changes of bus. This is a state-space relaxation (Christofides, Mingozzi and Toth, Networks 11,
1981). The rules say which relaxed states there are and which gap leads from one to another, so
nothing here knows what a gap is for.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Ints, inline
from crewsched.compiled.records import Records, to_records
from crewsched.duties.label import Label, changes_of, is_within
from crewsched.duties.parameters import RuleParameters, relaxed_steps_after
from crewsched.duties.problem import Problem, RelaxedState, ResourceBounds, group_of
from crewsched.duties.tuning import MOST_CHANGES_COUNTED


class Layer(NamedTuple):
    duty_type: int
    group: int
    relaxed_state: RelaxedState
    may_change: bool
    """If so, a link that counts as a change of bus leads to the layer after its move's."""
    ending: int
    """Its column of the costs of ending, which layers share if only their changes differ."""
    first_move: int
    end_move: int


class Move(NamedTuple):
    """A gap of its class, or any longer one, may lead to this layer."""

    gap_class: int
    layer: int


class Layering(NamedTuple):
    layers: Records
    """By type of duty, then from the poorest relaxed state to the best, and then by changes."""
    moves: Records
    first_layer: Ints
    """Of each type of duty, where its paths begin."""
    shortest_gap: Ints
    """Of each class, ascending."""
    per_state: int
    """Layers for each relaxed state. With one, changes are not counted."""


@lru_cache(maxsize=64)
def layering_of(
    duty_types: tuple[RuleParameters, ...], resource_bounds: ResourceBounds
) -> Layering:
    exits = {
        (duty_type, relaxed_state): list(
            relaxed_steps_after(parameters, relaxed_state, resource_bounds)
        )
        for duty_type, parameters in enumerate(duty_types)
        for relaxed_state in _reachable(parameters, resource_bounds)
    }
    most_changes = resource_bounds.most_changes
    per_state = 1 + most_changes * (most_changes <= MOST_CHANGES_COUNTED)
    number = {state: ending * per_state for ending, state in enumerate(exits)}
    gaps = sorted({gap for steps in exits.values() for gap, _ in steps})
    layers, moves = [], list[Move]()
    for ending, ((duty_type, relaxed_state), steps) in enumerate(exits.items()):
        group = group_of(duty_type, relaxed_state.splits > 0)
        reached = sorted((number[duty_type, better], gaps.index(gap)) for gap, better in steps)
        for changes in range(per_state):
            span = len(moves), len(moves) + len(steps)
            layers.append(
                Layer(duty_type, group, relaxed_state, changes < most_changes, ending, *span)
            )
            moves += (Move(gap_class, layer + changes) for layer, gap_class in reached)
    first = [number[duty_type, RelaxedState()] for duty_type in range(len(duty_types))]
    tables = to_records(Layer, layers), to_records(Move, moves)
    return Layering(*tables, np.array(first), np.array(gaps), per_state)


def _reachable(parameters: RuleParameters, resource_bounds: ResourceBounds) -> list[RelaxedState]:
    found, waiting = {RelaxedState()}, [RelaxedState()]
    while waiting:
        new = {
            better for _, better in relaxed_steps_after(parameters, waiting.pop(), resource_bounds)
        } - found
        found |= new
        waiting += new
    return sorted(found)


@inline
def layer_of(problem: Problem, layering: Layering, label: Label, likely: int) -> int:
    """A layer whose completion bounds hold for the label: `likely`, or else the poorest that do."""
    layer = likely - likely % layering.per_state
    if not is_within(problem, label, layering.layers[layer].relaxed_state):
        layer = layering.first_layer[label.duty_type]
        while not is_within(problem, label, layering.layers[layer].relaxed_state):
            layer += layering.per_state
    return layer + min(changes_of(label), layering.per_state - 1)
