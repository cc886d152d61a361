"""How many rosters of each kind there are, and which shift each has on each day.

An integer flow through the kinds' patterns covers every day's duties. It keeps every rule about
days, and those about hours on average over like weeks, but knows no rest. So its optimum is a
bound, and its flow is an outline for the annealing to fill in.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.linear.programme import Programme, Reals, Solution
from crewsched.model.rosters import DatedDuty
from crewsched.rosters.patterns import Arc, Patterns
from crewsched.rosters.rules import kinds, shifts
from crewsched.rules.roster import RosterRules
from crewsched.text import HOUR

MOST_NODES = 300
SLIP = 1e-6
PART_TIME_WEIGHT = 1e-4
"""Of a part-time crew against a full-time one, so that it only breaks ties."""


class Outline(NamedTuple):
    kinds: list[int]
    symbols: list[list[int]]
    """Per row, and then per day. The rows of a kind are in the order of their rotation."""
    extra_pay: float
    """The least that these rows can have, in hours."""


class Outlines:
    def __init__(self, duties: Sequence[DatedDuty], rules: RosterRules, fewest: int) -> None:
        """`fewest` is a bound on the full-time crews that is known already."""
        self._rules, self._kinds, self._programme = rules, rules.kinds, Programme()
        self._programme.set_options(mip_rel_gap=0.0, mip_max_nodes=MOST_NODES)
        self._rows: dict[Hashable, int] = {}
        self._arcs: list[tuple[int, Arc]] = []
        groups = Counter(
            (duty.date.weekday(), symbol, duty.paid_s, duty.paid_s - duty.overtime_s, allowed)
            for duty, symbol in zip(duties, shifts.symbols_of(rules, duties), strict=True)
            for allowed in [tuple(kinds.may_have(kind, duty) for kind in self._kinds)]
        )
        self._add_arcs({group[:2] for group in groups})
        teams = list(dict.fromkeys((kind, arc.days) for kind, arc in self._arcs))
        for number, ((day, symbol, paid_s, plain_s, allowed), wanted) in enumerate(groups.items()):
            self._row(("duty", number), wanted, wanted)
            for team in (team for team in teams if allowed[team[0]]):
                hours = {("most", team): paid_s, ("short", team): -paid_s, ("over", team): plain_s}
                entries = {key: seconds / HOUR for key, seconds in hours.items()}
                self._column(entries | {("duty", number): 1, ("work", team, day, symbol): -1})
        premiums = {"short": 1.0, "over": rules.weekly_overtime_premium}
        self._pay = {self._column({(n, t): -1}): premiums[n] for t in teams for n in premiums}
        self._add_quotas(fewest, len(duties))
        self.is_impossible = False
        """Whether it is proven that no rosters keep the rules."""
        self._solved: tuple[Solution, float] | None = None

    def bounds(self) -> tuple[int, float]:
        """On the full-time crews, and on the extra pay in hours."""
        counted = self._solve(self._crews([not kind.part_time for kind in self._kinds]))
        self.is_impossible = counted.status == "infeasible"
        if self.is_impossible:
            return 0, 0.0
        fewest = math.ceil(max(0.0, counted.bound) - SLIP)
        if self._rules.weighs_wages:
            return fewest, max(0.0, self._solve(self._extra_pay()).bound - SLIP)
        if not any(self._kinds[kind].part_time for kind, _ in self._arcs):
            self._solved = counted, 0.0
        return fewest, 0.0

    def best(self, rng: Generator) -> Outline | None:
        """With the least extra pay, and then the fewest crews."""
        crews = self._crews([PART_TIME_WEIGHT if kind.part_time else 1 for kind in self._kinds])
        costs = self._extra_pay() + crews / 100 if self._rules.weighs_wages else crews
        values = (self._solved[0] if self._solved else self._solve(costs)).values
        self._solved = None
        if values is None:
            return None
        rows = [
            (kind, symbols)
            for kind in range(len(self._kinds))
            for symbols in _tours(self._flow(kind, values), rng)
        ]
        extra_pay = float(self._extra_pay() @ values)
        return Outline([kind for kind, _ in rows], [symbols for _, symbols in rows], extra_pay)

    def outgrow(self, outline: Outline, more: int, *, in_all: bool) -> None:
        """From now on, have so many more rows than this outline: of some kind, or else in all."""
        counts, programme = Counter(outline.kinds), self._programme
        if in_all or len({kind for kind, _ in self._arcs}) == 1:
            programme.limit_sum(-self._crews([1] * len(self._kinds)), -counts.total() - more)
            return
        choices = [self._column({}, most=1) for _ in self._kinds]
        programme.require_whole(np.array(choices))
        for kind, choice in enumerate(choices):
            factors = -self._crews([other == kind for other in range(len(choices))])
            factors[choice] = counts[kind] + more
            programme.limit_sum(factors, 0)
        programme.limit_sum(-np.isin(np.arange(programme.width), choices).astype(float), -1)

    def _add_arcs(self, needed: set[tuple[int, int]]) -> None:
        rules, after = self._rules, self._rules.overtime_after_weekly_hours or 14 * 24
        for number, kind in enumerate(self._kinds):
            if kind.keys.max_count == 0:
                continue
            rotates = rules.rotating and not kind.part_time
            for arc in Patterns(rules, kind).arcs(rotates=rotates, by_days=rules.weighs_wages):
                team: tuple[int, int | None] = number, arc.days
                entries: dict[Hashable, float] = {("at", number, arc.tail): -1}
                entries["at", number, arc.head] = 1
                if arc.symbol:
                    entries["work", team, arc.day, arc.symbol] = 1
                if arc.day == 0:
                    entries["most", team] = -kind.most_paid_s / HOUR
                    entries["short", team], entries["over", team] = kind.guaranteed_s / HOUR, -after
                if not arc.symbol or (arc.day, arc.symbol) in needed:
                    self._column(entries)
                    self._arcs.append((number, arc))
        self._programme.require_whole(np.arange(len(self._arcs)))

    def _add_quotas(self, fewest: int, duties: int) -> None:
        limit, every = self._programme.limit_sum, self._crews([1] * len(self._kinds))
        limit(every, duties)
        limit(-self._crews([not kind.part_time for kind in self._kinds]), -fewest)
        for kind in self._kinds:
            keys, own = kind.keys, self._crews([other is kind for other in self._kinds])
            limit(-own, -keys.min_count)
            limit(own, math.inf if keys.max_count is None else keys.max_count)
            limit(keys.min_share * every - own, 1e-9)
            limit(own - keys.max_share * every, 1e-9)

    def _row(self, key: Hashable, least: float, most: float) -> int:
        if key not in self._rows:
            self._rows[key] = int(self._programme.add_rows(1, least, most)[0])
        return self._rows[key]

    def _column(self, entries: dict[Hashable, float], most: float = math.inf) -> int:
        """A row about hours is a limit, and any other a balance."""
        rows = [
            self._row(key, -math.inf if isinstance(key, tuple) and key[0] in _OF_HOURS else 0, 0)
            for key in entries
        ]
        return int(self._programme.add_columns(0, [rows], list(entries.values()), most)[0])

    def _crews(self, weights: Sequence[float]) -> Reals:
        """Per column, with these weights for the kinds."""
        factors = np.zeros(self._programme.width)
        factors[: len(self._arcs)] = [weights[kind] * (arc.day == 0) for kind, arc in self._arcs]
        return factors

    def _extra_pay(self) -> Reals:
        costs = np.zeros(self._programme.width)
        costs[list(self._pay)] = list(self._pay.values())
        return costs

    def _solve(self, costs: Reals) -> Solution:
        if not self._arcs:
            return Solution("infeasible", math.inf, math.inf, None)
        self._programme.set_costs(costs)
        return self._programme.solve()

    def _flow(self, kind: int, values: Reals) -> list[Arc]:
        used = zip(self._arcs, values.round().astype(int).tolist(), strict=False)
        return [arc for (of_kind, arc), times in used if of_kind == kind for _ in range(times)]


_OF_HOURS = ("most", "short", "over")


def _tours(arcs: list[Arc], rng: Generator) -> Iterator[list[int]]:
    """The weeks of a flow, in as few closed tours as it has, by Hierholzer's method."""
    leaving = defaultdict(list)
    for at in rng.permutation(len(arcs)).tolist():
        leaving[arcs[at].tail].append(arcs[at])
    for monday in (arc.tail for arc in arcs if arc.day == 0):
        path, tour = list[Arc](), list[int]()
        while path or leaving[monday]:
            if onward := leaving[path[-1].head if path else monday]:
                path.append(onward.pop())
            else:
                tour.append(path.pop().symbol)
        tour.reverse()
        yield from (tour[first : first + 7] for first in range(0, len(tour), 7))
