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
from crewsched.duties.parameters import RuleParameters, relaxed_steps_after, takes_detour
from crewsched.duties.problem import NEVER, Problem, RelaxedState, ResourceBounds, group_of
from crewsched.duties.tuning import MOST_CHANGES_COUNTED


class Layer(NamedTuple):
    duty_type: int
    group: int
    relaxed_state: RelaxedState
    may_change: bool
    """If so, a link that counts as a change of bus leads to the layer after its move's."""
    earliest: int
    """No path is in it sooner after its first task, so the sweep passes over it until then."""
    ending: int
    """Its column of the costs of ending, which layers share if only their changes differ."""
    first_move: int
    end_move: int


class Move(NamedTuple):
    """A gap of its class, or any longer one, may lead to this layer."""

    gap_class: int
    layer: int
    arrival: int


class Arrival(NamedTuple):
    """What the moves of several layers have in common, so that the sweep works it out once."""

    gap_class: int
    layer: int
    earliest: int
    """Of the layers that it comes from."""


class GapClass(NamedTuple):
    shortest: int
    is_detour: bool
    """Whether the crew must take the longer way of the problem's transfers."""


class Layering(NamedTuple):
    layers: Records
    """By type of duty, then from the poorest relaxed state to the best, and then by changes."""
    moves: Records
    arrivals: Records
    """By class of gap, and then as the layers are."""
    first_layer: Ints
    """Of each type of duty, where its paths begin."""
    gaps: Records
    """The classes, ascending."""
    per_state: int
    """Layers for each relaxed state. With one, changes are not counted."""


State = tuple[int, RelaxedState]
"""With its type of duty."""
Exits = dict[State, list[tuple[GapClass, State]]]
"""Where each state leads, and the shortest gap that does."""


@lru_cache(maxsize=64)
def layering_of(
    duty_types: tuple[RuleParameters, ...], resource_bounds: ResourceBounds
) -> Layering:
    exits = {
        (duty_type, relaxed_state): [
            (GapClass(gap, takes_detour(parameters, relaxed_state, better)), (duty_type, better))
            for gap, better in relaxed_steps_after(parameters, relaxed_state, resource_bounds)
        ]
        for duty_type, parameters in enumerate(duty_types)
        for relaxed_state in _reachable(parameters, resource_bounds)
    }
    most_changes = resource_bounds.most_changes
    per_state = 1 + most_changes * (most_changes <= MOST_CHANGES_COUNTED)
    layer_of_state = {state: ending * per_state for ending, state in enumerate(exits)}
    earliest, earliest_arrival = _earliest(exits)
    gaps, arrived = sorted({gap for gap, _ in earliest_arrival}), sorted(earliest_arrival)
    arrivals = [
        Arrival(gaps.index(gap), layer_of_state[state] + changes, earliest_arrival[gap, state])
        for gap, state in arrived
        for changes in range(per_state)
    ]
    arrival_of = {step: index * per_state for index, step in enumerate(arrived)}
    layers, moves = list[Layer](), list[Move]()
    for ending, (state, steps) in enumerate(exits.items()):
        (duty_type, relaxed_state), in_order = state, sorted(steps, key=lambda step: step[::-1])
        kind = duty_type, group_of(duty_type, relaxed_state.splits > 0), relaxed_state
        for changes in range(per_state):
            span = len(moves), len(moves) + len(steps)
            layers.append(Layer(*kind, changes < most_changes, earliest[state], ending, *span))
            for arrival in (arrival_of[step] + changes for step in in_order):
                moves.append(Move(arrivals[arrival].gap_class, arrivals[arrival].layer, arrival))
    first = [layer_of_state[duty_type, RelaxedState()] for duty_type in range(len(duty_types))]
    tables = to_records(Layer, layers), to_records(Move, moves), to_records(Arrival, arrivals)
    return Layering(*tables, np.array(first), to_records(GapClass, gaps), per_state)


def _earliest(exits: Exits) -> tuple[dict[State, int], dict[tuple[GapClass, State], int]]:
    """The least sum of gaps before each state, and before each step into one. No step leads to a
    poorer state, so one pass in their order finds them."""
    of_state, of_step = dict[State, int](), dict[tuple[GapClass, State], int]()
    for state, steps in exits.items():
        so_far = of_state.setdefault(state, 0)
        for gap, better in steps:
            of_step[gap, better] = min(so_far, of_step.get((gap, better), NEVER))
            of_state[better] = min(so_far + gap.shortest, of_state.get(better, NEVER))
    return of_state, of_step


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
def layer_of(problem: Problem, layering: Layering, label: Label, likely: int, elapsed: int) -> int:
    """A layer whose completion bounds hold for the label: `likely`, or else the poorest that do.
    Only those that can be reached in the `elapsed` time have any."""
    layers, layer = layering.layers, likely - likely % layering.per_state
    if not is_within(problem, label, layers[layer].relaxed_state):
        layer = layering.first_layer[label.duty_type]
        while layers[layer].earliest > elapsed or not is_within(
            problem, label, layers[layer].relaxed_state
        ):
            layer += layering.per_state
    return layer + min(changes_of(label), layering.per_state - 1)
