"""The times that each trip may have, and the pairs of them that exclude each other."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from crewsched.model.timetable import Timetable
from crewsched.network.departures import departures
from crewsched.rules.retiming import RetimeRules
from crewsched.text import MINUTE

Choices = Mapping[str, tuple[int, ...]]
"""By trip, the seconds by which it may move."""
Moves = Mapping[str, int]
"""The same, for the trips that do."""
Choice = tuple[str, int]


class Tie(NamedTuple):
    """One trip may move later than the other by so much at most."""

    one: str
    other: str
    most_s: int


def choices_of(timetable: Timetable, rule: RetimeRules, fixed: Moves) -> Choices:
    """`fixed` has those that a scheduler has decided, with 0 if they stay."""
    every = tuple(range(-rule.max_minutes * MINUTE, rule.max_minutes * MINUTE + 1, MINUTE))
    tied, choices = {*timetable.through, *timetable.through.values()}, dict[str, tuple[int, ...]]()
    for trips in departures(timetable):
        ends_s = () if rule.first_and_last else (trips[0].start_s, trips[-1].start_s)
        for trip in trips:
            is_held = trip.id in tied or trip.has_timed_transfer > rule.timed_transfers
            may_move = rule.covers(trip) and not is_held and trip.start_s not in ends_s
            choices[trip.id] = (
                (fixed[trip.id],) if trip.id in fixed else every if may_move else (0,)
            )
    return choices


def headway_ties(timetable: Timetable, rule: RetimeRules) -> Iterator[Tie]:
    """They keep the departures of a line from a stop in order, and their headways."""
    most_minutes = rule.max_headway_change_minutes
    for trips in departures(timetable):
        for at, one in enumerate(trips):
            next_s = next((t.start_s for t in trips[at:] if t.start_s > one.start_s), None)
            for other in (trip for trip in trips[at:] if trip.start_s == next_s):
                yield Tie(one.id, other.id, other.start_s - one.start_s)
        for one, other in pairwise(trips):
            if most_minutes is not None:
                yield Tie(one.id, other.id, most_minutes * MINUTE)
                yield Tie(other.id, one.id, most_minutes * MINUTE)


def exclusions(timetable: Timetable, rule: RetimeRules, choices: Choices) -> Iterator[list[Choice]]:
    """Sets of which at most one may be chosen: a trip's later times with another's earlier ones."""
    for one, other, most_s in headway_ties(timetable, rule):
        for least_s in choices[one]:
            if early := [(other, s) for s in choices[other] if least_s - s > most_s]:
                yield [*((one, s) for s in choices[one] if s >= least_s), *early]
