"""The relaxed pricing problem of a whole timetable, laid out for the sweep.

What a duty costs depends on where it began, so each first task has a lane of its own. In a large
problem, those that sign on within a few minutes share one, which takes the best case among them.
"""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Ints, inline, kernel
from crewsched.compiled.lanes import LANES, Singles, blank_rows, single_below
from crewsched.compiled.records import Records, from_columns
from crewsched.compiled.threads import in_parallel
from crewsched.duties import tuning
from crewsched.duties.columns.layers import Layering, layering_of
from crewsched.duties.columns.links import Links, build_links
from crewsched.duties.label import ends_as_cheaply, least_ending, may_end
from crewsched.duties.problem import ILLEGAL, NEVER, Problem
from crewsched.text import HOUR

NO_BOUND = -1e30
"""For when the time runs out before the network is built. Unlike -inf, inf can be added to it."""


class First(NamedTuple):
    """A task with which a duty may begin."""

    task: int
    lane: int
    offset: float
    """What its duties cost beyond the bounds of its lane, for signing on earlier."""


class Batch(NamedTuple):
    first: int
    end_first: int
    begin: int
    """The earliest of its first tasks."""
    end: int
    """The first task that is too late for all its duties."""
    row: int
    """Of task `begin` in `ending`."""


class Network(NamedTuple):
    links: Links
    layering: Layering
    firsts: Records
    batches: Records
    ending: Singles
    """Per batch and last task, layer and lane: the least cost of ending a duty there."""
    time_off: Singles
    """The same: the hours of it that this cost supposes. Empty if the rules know of none."""
    is_exact: bool
    """Whether the sweep's paths are legal at the cost that it gives. Only speed relies on this."""


def build_network(problem: Problem, alarm: Flags) -> Network:
    layering = layering_of(tuple(problem.duty_types), problem.resource_bounds)
    transfers = problem.transfers
    tasks, sign_on = np.flatnonzero(transfers.may_begin), problem.sign_on.max(axis=0)
    lanes, per_lane = np.arange(len(tasks)), _work_per_lane(problem)
    if per_lane * len(tasks) > tuning.QUICK_SWEEP:
        tasks = tasks[np.argsort(sign_on[tasks], kind="stable")]
        lanes = _shared_lanes(sign_on[tasks], _lanes_afforded(problem, per_lane))
    of_lane = np.flatnonzero(np.diff(lanes, prepend=-1))
    of_batch = of_lane[::LANES]
    earlier_by = np.maximum.reduceat(sign_on[tasks], of_lane)[lanes] - sign_on[tasks]
    offset = problem.resource_bounds.cost_per_spread * earlier_by
    begin = np.minimum.reduceat(tasks, of_batch)
    reach = np.maximum.reduceat(sign_on[tasks], of_batch) + problem.resource_bounds.longest_spread
    end = np.maximum(
        problem.start.searchsorted(reach, "right"), np.maximum.reduceat(tasks, of_batch) + 1
    )
    rows = np.append(0, np.cumsum(end - begin))
    ends = np.append(of_batch, len(tasks))[1:]
    firsts = from_columns(First, len(tasks), task=tasks, lane=lanes % LANES, offset=offset)
    batches = from_columns(
        Batch, len(end), first=of_batch, end_first=ends, begin=begin, end=end, row=rows[:-1]
    )
    states = layering.layers[:: layering.per_state].copy()
    ending = blank_rows(rows[-1], len(states))
    time_off = blank_rows(rows[-1] * (problem.resource_bounds.shortest_off < NEVER), len(states))
    ending.fill(ILLEGAL)
    time_off.fill(0)
    endings = ending, time_off, transfers.may_end
    in_parallel(
        lambda some: _price_endings(problem, states, firsts, some, endings, alarm),
        np.split(batches, len(batches)) if is_worth_threads(problem) and len(end) else [batches],
    )
    links = build_links(problem, layering.gaps)
    is_exact = problem.resource_bounds.sweep_is_exact and not earlier_by.any()
    return Network(links, layering, firsts, batches, ending, time_off, is_exact)


@inline
def changes_on(network: Network, link: int) -> int:
    """How far the link leads beyond a move's layer and arrival. The layer must allow the link."""
    return int(network.links.is_change[link] and network.layering.per_state > 1)


@inline
def elapsed_in(problem: Problem, batch: Batch, task: int) -> int:
    """The longest that any of the batch's paths can have taken to reach a task."""
    elapsed: int = problem.tasks[task].start - problem.tasks[batch.begin].start
    return elapsed


def can_sweep(problem: Problem) -> bool:
    """Whether a round of pricing would be quick enough, judged without building the network."""
    per_lane = _work_per_lane(problem)
    return per_lane * min(problem.size, _lanes_afforded(problem, per_lane)) <= tuning.LARGEST_SWEEP


def work_of_sweep(network: Network) -> int:
    """As the labels that could be expanded in its time."""
    rows = len(network.layering.layers) + len(network.layering.arrivals)
    links_per_task = np.diff(network.links.first).mean()
    return int(len(network.ending) * rows * (4 + links_per_task) / 440)


def is_worth_threads(problem: Problem) -> bool:
    return problem.size > tuning.MOST_TASKS_ON_ONE_THREAD[problem.resource_bounds.sweep_is_exact]


def _lanes_afforded(problem: Problem, per_lane: float) -> int:
    affordable = int(tuning.USUAL_SWEEP / per_lane)
    if problem.resource_bounds.sweep_is_exact:
        return max(tuning.SHARED_LANES, affordable)
    return tuning.SHARED_LANES if affordable >= tuning.SHARED_LANES else tuning.SHARED_LANES // 2


def _work_per_lane(problem: Problem) -> float:
    """Links followed in a round."""
    longest, tasks = problem.resource_bounds.longest_spread, problem.tasks
    window = problem.start.searchsorted(problem.sign_on.max(axis=0) + longest) - np.arange(
        len(tasks)
    )
    places = (problem.connections["time"][:, np.unique(tasks["entry"])] < longest).sum(axis=1)
    moves = len(layering_of(tuple(problem.duty_types), problem.resource_bounds).moves)
    return float(max(1, window.mean()) * (3 + places[tasks["exit"]].mean()) * moves / LANES)


def _shared_lanes(sign_on: Ints, most: int) -> Ints:
    """The narrowest slots of time that are few enough."""
    width = 1
    while len(np.unique(slots := (sign_on - sign_on[0]) // width)) > most:
        width += 30
    lanes: Ints = np.unique(slots, return_inverse=True)[1]
    return lanes


@kernel
def _price_endings(
    problem: Problem,
    layers: Records,
    firsts: Records,
    batches: Records,
    endings: tuple[Singles, Singles, Flags],
    alarm: Flags,
) -> None:
    ending, time_off, may_be_last = endings
    for batch in batches:
        before = firsts[batch.first]
        for first in firsts[batch.first : batch.end_first]:
            if first.lane == before.lane and ends_as_cheaply(problem, before.task, first.task):
                continue
            before = first
            if alarm[0]:
                ending[batch.row : batch.row + batch.end - batch.begin].fill(NO_BOUND)
                time_off[batch.row : batch.row + batch.end - batch.begin].fill(0)
                break
            for last in range(first.task, batch.end):
                row, duty_type, is_possible = batch.row + last - batch.begin, -1, False
                for index, layer in enumerate(layers):
                    if layer.duty_type != duty_type:
                        duty_type = layer.duty_type
                        is_possible = may_be_last[last] and may_end(
                            problem, duty_type, first.task, last
                        )
                    if not is_possible:
                        continue
                    least, off = least_ending(
                        problem, duty_type, first.task, last, layer.relaxed_state
                    )
                    at = row, index, first.lane
                    if len(time_off) and least < ILLEGAL:
                        hours = single_below(off / HOUR)
                        time_off[at] = min(time_off[at], hours) if ending[at] < ILLEGAL else hours
                    ending[at] = min(ending[at], single_below(least - first.offset))
