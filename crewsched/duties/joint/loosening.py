"""A problem of duties alone that holds every duty of every blocking, at no more cost.

Blocks decide the empty running round a trip, and where its crew changes bus. Here a crew has the
least of that which any blocks could give it, and changes bus for nothing.
"""

from collections.abc import Callable

import numpy as np

from crewsched.compiled.kernels import Floats, Ints
from crewsched.compiled.records import Records, from_columns, to_records
from crewsched.duties.building import build_problem
from crewsched.duties.problem import GROUPS, NEVER, Problem, group_of, loosest
from crewsched.duties.rules import depots, reliefs, slack
from crewsched.duties.rules.shared import Way
from crewsched.duties.terms import Terms, grain_of, loosened
from crewsched.rules import Rules
from crewsched.text import DAY, MINUTE
from crewsched.vehicles.workings import Workings

_TRAVEL = ("travel_out", "travel_in")


def loose_problem(workings: Workings) -> Problem:
    """`workings` has no blocks. Its legs are the tasks."""
    base, least = build_problem(workings), _LeastWays(workings)
    ways = least.between(base)
    types, marks, origins = list[Terms](), list[Records](), list[int]()
    for number, rules in enumerate(workings.rules.by_type().values()):
        own_marks, signing_range = least.marks(base.marks[number], rules)
        terms = _of_any_bus(base.duty_types[number], signing_range)
        for form in [terms] if least.is_rigid and not signing_range else loosened(terms):
            types.append(form)
            marks.append(own_marks)
            origins.append(number)
    quotas = base.quotas.copy()
    groups = [group_of(origin, is_split) for origin in origins for is_split in (False, True)]
    quotas["load"] = base.quotas["load"][:, groups + [GROUPS] * (GROUPS + 1 - len(groups))]
    times = (base.start, base.end, ways["time"], *(marks[0]["depots"][way] for way in _TRAVEL))
    tick = np.gcd.reduce(np.concatenate([[MINUTE], *(own[own < NEVER] for own in times)]))
    return base._replace(
        ways=ways,
        terms=to_records(Terms, types),
        marks=np.stack(marks),
        envelope=loosest(types),
        quotas=quotas,
        grain=grain_of(types, int(tick)) * least.is_rigid,
    )


def cost_of_work(loose: Problem, duties: int, unassigned: int) -> float:
    """A bound that needs no search: trips, signing and getting to and fro are all paid for."""
    trips_s = np.sort(loose.tasks["on_trip"])[: max(0, loose.size - unassigned)].sum()
    ends = (*loose.signing, *(loose.marks["depots"][way] for way in _TRAVEL))
    work_s = trips_s + duties * sum(int(own.min()) for own in ends)
    rate = min(terms.pay.per_paid for terms in loose.duty_types)
    return float(max(rate * work_s, duties * loose.envelope.least_cost))


def _of_any_bus(terms: Terms, signing_range: int) -> Terms:
    return terms._replace(
        reliefs=reliefs.Limits(),
        depots=depots.Limits(),
        breaks=terms.breaks._replace(has_places=False),
        preferences=terms.preferences._replace(per_change=0.0, per_length=0.0),
        slack=slack.with_longer_signing(terms.slack, signing_range),
    )


class _LeastWays:
    """Between any two places, at any time of day."""

    def __init__(self, workings: Workings) -> None:
        self.legs, self.roads, rule = workings.legs, workings.roads, workings.rules.travel
        roads = self.roads
        self.depots = [yard.stop for yard in roads.yards.values()]
        stops = (stop for leg in self.legs for stop in (leg.origin, leg.destination))
        self.stops = {stop: at for at, stop in enumerate(dict.fromkeys((*self.depots, *stops)))}
        by_road = self._table(lambda here, there, at_s: roads.way_s(here, there, "bus", at_s))
        on_foot = by_road
        if rule.crew_travel or self.depots:
            on_foot = self._table(lambda here, there, at_s: roads.way_s(here, there, "crew", at_s))
        same_place = np.where(by_road == 0, 0, np.inf)
        self.by_bus = by_road if rule.deadheads or self.depots else same_place
        self.on_foot, self.travels = on_foot, rule.crew_travel
        self.until_free = _in_turn(self.by_bus, on_foot if self.travels else same_place)
        if self.travels and not rule.crew_travels_first:
            self.until_free[np.isfinite(self.until_free)] = 0
        # A bus can go home, from where a crew can take another anywhere.
        self.until_free = self.until_free.clip(max=self._to_depot(self.until_free)[:, None])
        ways = np.concatenate([self.by_bus, on_foot] if self.travels else [self.by_bus])
        self.is_rigid = not self.depots and not ways[np.isfinite(ways)].any()
        """Whether no blocks can give a crew any empty running or travel."""

    def between(self, base: Problem) -> Records:
        ends, starts = (
            [self.legs[index] for index in np.unique(base.tasks[side], return_index=True)[1]]
            for side in ("exit", "entry")
        )
        here = [self.stops[leg.destination] for leg in ends]
        time = _whole(self.until_free[np.ix_(here, [self.stops[leg.origin] for leg in starts])])
        return from_columns(Way, time.shape, time=time, is_change=self.travels)

    def marks(self, base: Records, rules: Rules) -> tuple[Records, int]:
        """Also by how much a duty's real signing can exceed that in the marks."""
        marks, duty, legs = base.copy(), rules.duty, self.legs
        bases = self.depots if self.depots and not duty.sign_on_at_reliefs else list(self.stops)
        on, off = (
            [
                MINUTE * self.roads.place(s).look_up(at, usual) + self.roads.garage_s(s)
                for s in bases
            ]
            for at, usual in (
                (duty.sign_on_minutes_at, duty.sign_on_minutes),
                (duty.sign_off_minutes_at, duty.sign_off_minutes),
            )
        )
        marks["depots"] = from_columns(depots.Marks, len(legs))
        if self.depots and not duty.sign_on_at_reliefs:
            out = np.minimum(self.by_bus, self.on_foot)[: len(self.depots)].min(axis=0)
            back = self._to_depot(_in_turn(self.by_bus, self.on_foot))
            marks["depots"]["travel_out"] = _whole(out[[self.stops[leg.origin] for leg in legs]])
            marks["depots"]["travel_in"] = _whole(
                back[[self.stops[own.destination] for own in legs]]
            )
        starts = np.array([leg.start_s for leg in legs], np.int64)
        marks["spread"]["sign_on"] = starts - marks["depots"]["travel_out"] - min(on)
        marks["spread"]["signing_on"], marks["spread"]["signing_off"] = min(on), min(off)
        for name in ("may_sign_on", "may_sign_off", "may_change_to", "may_change_from"):
            marks["reliefs"][name] = True
        for name in ("may_pause_before", "may_pause_after"):
            marks["breaks"][name] = True
        return marks, max(on) - min(on) + max(off) - min(off)

    def _table(self, way_s: Callable[[str, str, int], int | None]) -> Floats:
        periods = {-DAY, *(self.roads.given.period_s(own.from_s) for own in self.roads.given)}
        times = [[[way_s(a, b, at_s) for b in self.stops] for a in self.stops] for at_s in periods]
        least: Floats = np.nan_to_num(np.array(times, float), nan=np.inf).min(axis=0)
        return least

    def _to_depot(self, ways: Floats) -> Floats:
        least: Floats = ways[:, : len(self.depots)].min(axis=1, initial=np.inf)
        return least


def _in_turn(first: Floats, second: Floats) -> Floats:
    """The least of one way and then the other, by any place."""
    return np.array([(row[:, None] + second).min(axis=0) for row in first])


def _whole(seconds: Floats) -> Ints:
    return np.minimum(seconds, NEVER).astype(np.int64)
