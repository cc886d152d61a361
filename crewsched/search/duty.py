"""The rules and the cost of one duty, as every part of the search applies them.

A duty is read trip by trip into a `Tally`. A rule that more trips cannot mend belongs in `extend`,
one that only a finished duty can meet belongs in `finish`, and whatever a rule needs to remember
goes in the tally and in `dominates`.
"""

from typing import NamedTuple

import numpy as np

from crewsched.search.compiled import Ints, inline, step
from crewsched.search.problem import (
    MAY_CHANGE_FROM,
    MAY_CHANGE_TO,
    MAY_SIGN_OFF,
    MAY_SIGN_ON,
    NEVER,
    Problem,
)
from crewsched.text import DAY

ILLEGAL = np.inf


class Tally(NamedTuple):
    """What the rules need to know of a duty's trips so far."""

    first: int
    last: int
    driving: int
    stint: int
    """Driving since the last gap of a break's length."""
    rest: int
    """The longest break inside its window, as far as length matters; 0 if there is none."""
    split: int
    """The length of the gap that splits the duty; 0 if there is none."""
    changes: int
    """Of bus."""
    accrued: float
    """The part of the cost that depends on more than the first and last trips."""
    legal: bool


@inline
def free_time(problem: Problem, before: int, after: int) -> int:
    """The time between two trips that is left once the deadhead is driven."""
    deadhead = problem.travel[problem.destination[before], problem.origin[after]]
    free: int = problem.start[after] - problem.end[before] - deadhead
    return free


@inline
def connects(problem: Problem, before: int, after: int) -> bool:
    return free_time(problem, before, after) >= problem.limits.min_layover


@inline
def longest_spread(problem: Problem) -> int:
    return max(problem.limits.max_spread, problem.limits.max_split_spread)


@inline
def trip_cost(problem: Problem, trip: int) -> float:
    """Time on a trip is time that is not slack."""
    on_trip = problem.end[trip] - problem.handovers.deadhead[trip] - problem.start[trip]
    cost: float = -problem.tariff.per_internal_slack * on_trip
    return cost


@inline
def begin(problem: Problem, trip: int) -> Tally:
    limits = problem.limits
    driving = problem.end[trip] - problem.start[trip]
    legal = driving <= min(limits.max_driving, limits.max_stint)
    legal &= problem.end[trip] - problem.sign_on[trip] <= longest_spread(problem)
    return Tally(trip, trip, driving, driving, 0, 0, 0, trip_cost(problem, trip), legal)


@inline
def extend(problem: Problem, tally: Tally, trip: int) -> Tally:
    """The tally after one more trip. Once illegal, no further trip makes it legal."""
    limits, tariff = problem.limits, problem.tariff
    here, there = problem.destination[tally.last], problem.origin[trip]
    deadhead, departure = problem.travel[here, there], problem.start[trip]
    duration, signed_on = problem.end[trip] - departure, problem.sign_on[tally.first]
    free_from = problem.end[tally.last] + deadhead
    free = departure - free_from
    rested = free >= limits.break_length
    legal = tally.legal and free >= limits.min_layover
    legal &= problem.end[trip] - signed_on <= longest_spread(problem)

    driving = tally.driving + deadhead + duration
    stint = duration if rested else tally.stint + deadhead + duration
    legal &= driving <= limits.max_driving
    legal &= max(tally.stint + deadhead, stint) <= limits.max_stint

    changes, (turn, _, relief) = tally.changes, problem.handovers
    if limits.max_changes < NEVER and turn[trip] != turn[tally.last] + 1:
        changes += 1
        legal &= changes <= limits.max_changes and free >= limits.changeover
        legal &= relief[tally.last] & MAY_CHANGE_FROM > 0 and relief[trip] & MAY_CHANGE_TO > 0

    rest, split = tally.rest, tally.split
    accrued = tally.accrued + trip_cost(problem, trip)
    accrued += tariff.per_connection_cost * problem.connection_cost[here, there]
    if free >= limits.split_gap:
        legal &= split == 0 and free <= limits.max_split_gap
        split = free
        accrued -= _night_cost(problem, free_from, departure)
    else:
        legal &= free - rested * limits.break_length <= limits.max_wait
        opens = max(free_from, signed_on + limits.break_earliest)
        if departure - opens >= limits.break_length and opens <= signed_on + limits.break_latest:
            rest = max(rest, min(departure - opens, longest_break(problem)))
    return Tally(tally.first, trip, driving, stint, rest, split, changes, accrued, legal)


@inline
def finish(problem: Problem, tally: Tally) -> float:
    """The cost of the duty if it ends here, or ILLEGAL."""
    if not tally.legal:
        return ILLEGAL
    return tally.accrued + frame_cost(problem, tally.first, tally.last, tally.rest, tally.split)


@inline
def has_room(problem: Problem, tally: Tally) -> bool:
    """Whether an unfinished duty is within every upper limit, supposing it finds its break."""
    rest = tally.rest or longest_break(problem)
    return tally.legal and _frame_fits(problem, tally.first, tally.last, rest, tally.split)


@inline
def frame_cost(problem: Problem, first: int, last: int, rest: int, split: int) -> float:
    """The cost that follows from a duty's ends, or ILLEGAL. It never rises with `rest`, nor with
    the length of a split, which is what lets the pricing bound it from below."""
    spread = problem.sign_off[last] - problem.sign_on[first]
    lacks_break = spread > problem.limits.break_above and not rest and not split
    if lacks_break or spread < problem.limits.min_spread:
        return ILLEGAL
    relief = problem.handovers.relief
    if not (relief[first] & MAY_SIGN_ON and relief[last] & MAY_SIGN_OFF):
        return ILLEGAL
    if not _frame_fits(problem, first, last, rest, split):
        return ILLEGAL
    return frame_price(problem, first, last, rest, split)


@inline
def frame_price(problem: Problem, first: int, last: int, rest: int, split: int) -> float:
    """What `frame_cost` would be if the duty were legal."""
    limits, tariff = problem.limits, problem.tariff
    spread = problem.sign_off[last] - problem.sign_on[first]
    needs_break, work = spread > limits.break_above, _work(problem, spread, rest, split)
    span = problem.end[last] - problem.start[first]
    cost: float = (
        tariff.per_duty
        + tariff.per_external_slack * max(0, limits.max_spread - spread)
        + tariff.per_internal_slack * (span - needs_break * limits.break_length)
        + tariff.per_paid * max(work, tariff.guaranteed)
        + tariff.per_overtime * max(0, work - tariff.overtime_after)
        + _night_cost(problem, problem.sign_on[first], problem.sign_off[last])
    )
    return cost


@inline
def least_frame_cost(problem: Problem, first: int, last: int, gap: int, split: bool) -> float:
    """A lower bound on what a duty with these ends costs beyond its trips and connections, if its
    break or its split is at most `gap` long."""
    if not split:
        return frame_cost(problem, first, last, gap, 0)
    night = _night_cost(problem, problem.end[first], problem.start[last])
    return frame_cost(problem, first, last, 0, gap) - min(night, problem.tariff.per_night * gap)


@inline
def dominates(problem: Problem, one: Tally, other: Tally) -> bool:
    """Whether `one` can end in every way that `other` can, for no more than its further cost.
    Both have the same first and last trips."""
    limits, slack = problem.limits, longest_spread(problem)
    return (
        (one.driving <= other.driving or limits.max_driving >= slack)
        and (one.stint <= other.stint or limits.max_stint >= slack)
        and one.changes <= other.changes
        and (one.split > 0) == (other.split > 0)
        and (one.split >= other.split if one.split else one.rest >= other.rest)
    )


@inline
def longest_break(problem: Problem) -> int:
    return max(problem.limits.break_length, problem.limits.max_unpaid_break)


@step
def read(problem: Problem, trips: Ints) -> Tally:
    """The tally of a whole list of trips, which may not be empty."""
    tally = begin(problem, trips[0])
    for position in range(1, len(trips)):
        tally = extend(problem, tally, trips[position])
        if not tally.legal:
            break
    return tally


@inline
def _frame_fits(problem: Problem, first: int, last: int, rest: int, split: int) -> bool:
    limits = problem.limits
    spread: int = problem.sign_off[last] - problem.sign_on[first]
    longest = limits.max_split_spread if split else limits.max_spread
    return spread <= longest and _work(problem, spread, rest, split) <= limits.max_work


@inline
def _work(problem: Problem, spread: int, rest: int, split: int) -> int:
    needs_break = spread > problem.limits.break_above
    return spread - (split or needs_break * min(rest, problem.limits.max_unpaid_break))


@inline
def _night_cost(problem: Problem, start: int, end: int) -> float:
    tariff = problem.tariff
    if tariff.per_night == 0:
        return 0.0
    since, until = start - tariff.night_start, end - tariff.night_start
    whole_nights = (until // DAY - since // DAY) * tariff.night_length
    parts = min(until % DAY, tariff.night_length) - min(since % DAY, tariff.night_length)
    return tariff.per_night * (whole_nights + parts)
