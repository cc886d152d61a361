"""The main loop (3.4, 3.5) over populations A (general), B (best), C (children), F (feasible)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Flags, Floats, Ints, inline, kernel, step, view
from crewsched.deadline import Deadline
from crewsched.duties.evolution.cost import weigh
from crewsched.duties.evolution.individuals import allocate, clear, copy, duties_of, same_schedule
from crewsched.duties.evolution.operators import (
    Nursery,
    cross,
    draw_task,
    insert,
    is_feasible,
    mutate,
    repair,
)
from crewsched.duties.evolution.parameters import AceParameters
from crewsched.duties.evolution.selection import pick_best, pick_by_roulette
from crewsched.duties.problem import Duties, Problem

A, B, C, F = range(4)
SINGLE_TASK = 0
"""The slot of the one-task schedule that stands for a task in a crossover."""


class Populations(NamedTuple):
    """Population `p` is the first `size[p]` slots of `slots[p]`; the rest of that row is spare."""

    slots: Ints
    size: Ints
    fitness: Floats
    found_in: Ints
    """The generation in which each member of F appeared."""


class Breeding(NamedTuple):
    capacity_a: int
    capacity_b: int
    n_feasible: int
    breeders: int
    n_cross: int
    f_a: float
    f_b: float
    p_m: float
    mutation_trips: int
    p_roulette: float


@dataclass(frozen=True)
class Evolved:
    feasible: list[tuple[int, Duties]]
    """Population F, each schedule with the generation that found it."""
    fittest: Duties
    """The best of A and B at the end. It may be partial, and its duties illegal."""
    history: Floats
    """Per generation, the fittest schedule's current cost, goal cost and duties."""


def evolve(
    problem: Problem,
    parameters: AceParameters,
    rng: Generator,
    deadline: Deadline,
    in_order: bool = False,
) -> Evolved:
    """Run until F is full, or the generations or the time run out. `problem` must have a task."""
    breeding = Breeding(
        capacity_a=parameters.population_a,
        capacity_b=parameters.population_b,
        n_feasible=parameters.n_feasible,
        breeders=max(1, round(parameters.f_c * parameters.population_a)),
        n_cross=parameters.n_cross,
        f_a=float(parameters.f_a),
        f_b=float(parameters.f_b),
        p_m=float(parameters.p_m),
        mutation_trips=parameters.mutation_trips,
        p_roulette=float(parameters.p_roulette),
    )
    children = breeding.breeders * breeding.n_cross * 3 * 2
    room = children + max(breeding.capacity_a, breeding.capacity_b, breeding.n_feasible)
    individuals = allocate(1 + 4 * room, problem)
    nursery = Nursery(
        *weigh(problem, parameters),
        individuals,
        np.empty(problem.size, np.int64),
        float(parameters.p_break),
        parameters.break_min_trips,
        float(parameters.repair_share),
        in_order,
        np.empty(problem.size, np.int64),
    )
    populations = Populations(
        slots=np.arange(1, 1 + 4 * room).reshape(4, room),
        size=np.zeros(4, np.int64),
        fitness=np.zeros(1 + 4 * room),
        found_in=np.zeros(room, np.int64),
    )
    founders = (np.arange if in_order else rng.permutation)(problem.size)[: breeding.capacity_a]
    history = np.empty((parameters.max_generations, 3))
    generations, fittest = _run(
        nursery, populations, breeding, founders, history, rng, deadline.alarm
    )
    feasible = [
        (int(populations.found_in[index]), duties_of(individuals, populations.slots[F, index]))
        for index in range(populations.size[F])
    ]
    return Evolved(feasible, duties_of(individuals, fittest), history[:generations])


@kernel
def _run(
    nursery: Nursery,
    populations: Populations,
    breeding: Breeding,
    founders: Ints,
    history: Floats,
    rng: Generator,
    alarm: Flags,
) -> tuple[int, int]:
    """Returns the number of generations and the fittest slot."""
    individuals, fitness = nursery.individuals, populations.fitness
    for task in founders:
        slot = _grow(populations, A)
        insert(nursery, slot, task, rng)
        _judge(nursery, populations, breeding, slot, 0, rng)
    generation, fittest = 0, populations.slots[A, 0]
    while generation < len(history) and populations.size[F] < breeding.n_feasible and not alarm[0]:
        generation += 1
        _breed(nursery, populations, breeding, rng)
        for child in _members(populations, C):
            if rng.random() < breeding.p_m:
                for _ in range(breeding.mutation_trips):
                    if not alarm[0]:
                        mutate(nursery, child, rng)
            _judge(nursery, populations, breeding, child, generation, rng)
        _survive(nursery, populations, breeding, rng)

        pick_best(_members(populations, A), fitness, 1)
        pick_best(_members(populations, B), fitness, 1)
        best_a, best_b = populations.slots[A, 0], populations.slots[B, 0]
        fittest = best_b if populations.size[B] and fitness[best_b] < fitness[best_a] else best_a
        history[generation - 1, 0] = individuals.current_cost[fittest]
        history[generation - 1, 1] = fitness[fittest] - individuals.current_cost[fittest]
        history[generation - 1, 2] = individuals.duties[fittest]
    return generation, fittest


@step
def _breed(nursery: Nursery, populations: Populations, breeding: Breeding, rng: Generator) -> None:
    """Fill C by crossing the best of A with picks from A, picks from B, and single tasks."""
    general = _members(populations, A)
    populations.size[C] = 0
    for rank in range(min(breeding.breeders, len(general))):
        pick_best(general, populations.fitness, rank + 1)
        breeder = general[rank]
        for partners in (general, _members(populations, B)):
            pick_by_roulette(
                partners, populations.fitness, breeding.n_cross, breeding.p_roulette, rng
            )
            for partner in partners[: breeding.n_cross]:
                _mate(nursery, populations, breeder, partner, rng)
        for _ in range(breeding.n_cross):
            clear(nursery.individuals, SINGLE_TASK)
            insert(nursery, SINGLE_TASK, draw_task(nursery, breeder, rng), rng)
            _mate(nursery, populations, breeder, SINGLE_TASK, rng)


@step
def _mate(nursery: Nursery, populations: Populations, one: int, other: int, rng: Generator) -> None:
    """A child that would only repeat its parent is not born."""
    for base, donor in ((one, other), (other, one)):
        if cross(nursery, base, donor, populations.slots[C, populations.size[C]], rng):
            populations.size[C] += 1


@step
def _judge(
    nursery: Nursery,
    populations: Populations,
    breeding: Breeding,
    slot: int,
    generation: int,
    rng: Generator,
) -> None:
    """Keep a complete schedule in F if it is feasible and new, repair it if not, and rate it."""
    individuals, tasks = nursery.individuals, len(nursery.problem.tasks)
    if individuals.placed[slot] == tasks:
        if is_feasible(nursery, slot):
            is_new = not _holds(nursery, populations, F, slot)
            if is_new and populations.size[F] < breeding.n_feasible:
                populations.found_in[populations.size[F]] = generation
                copy(individuals, slot, _grow(populations, F))
        else:
            repair(nursery, slot, rng)
    goal_cost = nursery.costs.goal * (tasks - individuals.placed[slot])
    populations.fitness[slot] = individuals.current_cost[slot] + goal_cost


@step
def _survive(
    nursery: Nursery, populations: Populations, breeding: Breeding, rng: Generator
) -> None:
    """Move C's best to B and roulette's picks to A, then trim both by roulette."""
    children, fitness = _members(populations, C), populations.fitness
    for target, share, capacity in (
        (B, breeding.f_b, breeding.capacity_b),
        (A, breeding.f_a, breeding.capacity_a),
    ):
        picks = max(1, round(share * len(children)))
        if target == B:
            pick_best(children, fitness, picks)
        else:
            pick_by_roulette(children, fitness, picks, breeding.p_roulette, rng)
        for child in children[:picks]:
            slot = _grow(populations, target)
            copy(nursery.individuals, child, slot)
            fitness[slot] = fitness[child]
        pick_by_roulette(_members(populations, target), fitness, capacity, breeding.p_roulette, rng)
        populations.size[target] = min(populations.size[target], capacity)


@step
def _holds(nursery: Nursery, populations: Populations, population: int, slot: int) -> bool:
    """Whether the population has a schedule with the same duties as that in `slot`."""
    twins = 0
    for member in _members(populations, population):
        twins += same_schedule(nursery.individuals, slot, member)
    return twins > 0


@view
def _members(populations: Populations, population: int) -> Ints:
    return populations.slots[population, : populations.size[population]]


@inline
def _grow(populations: Populations, population: int) -> int:
    """The slot of one more member."""
    populations.size[population] += 1
    return int(populations.slots[population, populations.size[population] - 1])
