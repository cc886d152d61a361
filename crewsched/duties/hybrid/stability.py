"""An earlier schedule's duties, in terms of today's tasks."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, combinations, islice
from typing import NamedTuple

from crewsched.duties.problem import Duties
from crewsched.duties.tuning import RETIMED_IS_WORTH
from crewsched.model.matching import match_slots, one_to_one
from crewsched.model.schedule import Event, Schedule
from crewsched.network.tasks import Task, joined

Worth = dict[tuple[int, ...], float]
Merged = Sequence[Sequence[Task]]


class EarlierDuty(NamedTuple):
    id: str
    rows: tuple[int, ...]
    """What is left of it today."""
    worth: float
    """Of keeping it: 1 if its trips are as they were, less if they moved, 0 if some are gone."""


def worths_of(earlier: Sequence[EarlierDuty]) -> Worth:
    return {duty.rows: duty.worth for duty in earlier if duty.worth}


def earlier_duties(previous: Schedule, merged: Merged) -> list[EarlierDuty]:
    """They are matched by time and place, since a new feed may rename its trips."""
    tasks = [task for in_a_row in merged for task in in_a_row]
    row_of = [row for row, in_a_row in enumerate(merged) for _ in in_a_row]
    slots = [[e.slot for e in duty.events if e.kind == "trip"] for duty in previous.duties]
    today = ((event.slot, indices) for event, indices in _stretches(tasks))
    matches, earlier = iter(match_slots(list(chain.from_iterable(slots)), today)), []
    for duty, of_duty in zip(previous.duties, slots, strict=True):
        matched = list(filter(None, islice(matches, len(of_duty))))
        held = list(chain.from_iterable(indices for _, indices in matched))
        rows = tuple(sorted({row_of[index] for index in held}))
        is_whole = len(matched) == len(of_duty) and sum(len(merged[r]) for r in rows) == len(held)
        worth = RETIMED_IS_WORTH if any(shift for shift, _ in matched) else 1.0
        earlier.append(EarlierDuty(duty.id, rows, worth * (is_whole and bool(rows))))
    return earlier


def inherited_ids(earlier: Sequence[EarlierDuty], duties: Duties) -> dict[tuple[int, ...], str]:
    """Each takes the id of the earlier duty that had the most of it, and at least a third."""
    was_in = {row: duty.id for duty in earlier for row in duty.rows}
    shared = Counter((duty, was_in[row]) for duty in duties for row in duty if row in was_in)
    return one_to_one(pair for pair, rows in shared.most_common() if 3 * rows >= len(pair[0]))


def _stretches(tasks: Sequence[Task]) -> Iterator[tuple[Event, tuple[int, ...]]]:
    """Every event that a crew could have: a whole trip, or any of its tasks in a row."""
    of_trip = defaultdict(list)
    for index, task in enumerate(tasks):
        of_trip[task.id].append(index)
    for indices in of_trip.values():
        for begin, end in combinations(range(len(indices) + 1), 2):
            if len(whole := joined(tasks[index] for index in indices[begin:end])) == 1:
                yield whole[0].event, tuple(indices[begin:end])
