"""Keeping an earlier schedule's duties, since crews dislike needless change."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, combinations, islice

import numpy as np

from crewsched.duties.columns.diving import dive
from crewsched.duties.hybrid.goals import relax_cost
from crewsched.duties.hybrid.state import Search
from crewsched.duties.plan import Plan, cheapest, make_plan, pack
from crewsched.duties.problem import ILLEGAL, Duties
from crewsched.duties.tuning import KEEPING, KEEPING_IS_WORTH, RETIMED_IS_WORTH
from crewsched.model.matching import match_slots
from crewsched.model.schedule import Event, Schedule
from crewsched.network.vehicle_schedule import Task, joined

Worth = dict[tuple[int, ...], float]


def match_duties(previous: Schedule, runs: Sequence[Sequence[Task]]) -> Worth:
    return {tasks: worth for _, tasks, worth in earlier_duties(previous, runs)}


def earlier_duties(
    previous: Schedule, runs: Sequence[Sequence[Task]]
) -> Iterator[tuple[str, tuple[int, ...], float]]:
    """The earlier duties that today's tasks can still make, matched by time and place. Each comes
    with its id, its rows among `runs`, and what keeping it is worth."""
    tasks = [task for run in runs for task in run]
    row_of = [row for row, run in enumerate(runs) for _ in run]
    slots = [
        [event.slot for event in duty.events if event.kind == "trip"] for duty in previous.duties
    ]
    today = ((event.slot, indices) for event, indices in _stretches(tasks))
    matches = iter(match_slots(list(chain.from_iterable(slots)), today))
    for duty, of_duty in zip(previous.duties, slots, strict=True):
        found = list(islice(matches, len(of_duty)))
        if (matched := list(filter(None, found))) and None not in found:
            held = list(chain.from_iterable(indices for _, indices in matched))
            rows = tuple(sorted({row_of[index] for index in held}))
            if sum(len(runs[row]) for row in rows) == len(held):
                is_retimed = any(shift for shift, _ in matched)
                yield duty.id, rows, RETIMED_IS_WORTH if is_retimed else 1.0


def _stretches(tasks: Sequence[Task]) -> Iterator[tuple[Event, tuple[int, ...]]]:
    """Every event that a crew could have: a whole trip, or any of its tasks in a row."""
    of_trip = defaultdict(list)
    for index, task in enumerate(tasks):
        of_trip[task.id].append(index)
    for indices in of_trip.values():
        for begin, end in combinations(range(len(indices) + 1), 2):
            if len(whole := joined(tasks[index] for index in indices[begin:end])) == 1:
                yield whole[0].event, tuple(indices[begin:end])


def keep_duties(search: Search, worth: Worth) -> Duties:
    """Trade the search's answer for one with as few duties that keeps more of the old ones.
    Returns the old duties that the answer now has."""
    problem, fresh, unit = search.problem, search.best, KEEPING_IS_WORTH * search.problem.cost_scale
    costs, _ = cheapest(problem, pack(list(worth)))
    old = [duty for duty, cost in zip(worth, costs, strict=True) if cost < ILLEGAL]

    def standing(plan: Plan) -> tuple[int, int, float]:
        return (*plan.rank[:2], plan.cost - unit * sum(worth.get(duty, 0) for duty in plan.duties))

    best = min(fresh, make_plan(problem, old), key=standing)
    if old and best.duties != sorted(old) and not search.deadline.passed:
        master = relax_cost(search, None, len(fresh.duties), KEEPING).master
        master.pin(old, unit * np.array([worth[duty] for duty in old]))
        master.run(100)
        for _ in range(KEEPING.dives):
            best = min(best, make_plan(problem, dive(master, search.rng)), key=standing)
    search.settle_on(best.duties, "keeping")
    return [duty for duty in best.duties if duty in worth]
