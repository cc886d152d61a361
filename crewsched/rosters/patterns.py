"""Every legal order of shifts and days off, as a network in which a week is a path of seven arcs.

A node is a day of the week, with what the rules remember of the days before it.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from crewsched.rosters.rules import shifts, stretches
from crewsched.rules.roster import Kind, RosterRules

State = tuple[stretches.State, shifts.State]


class Arc(NamedTuple):
    tail: Hashable
    head: Hashable
    day: int
    symbol: int
    days: int | None
    """Worked in its week, where weeks are told apart by that."""


class Patterns:
    """Those of one kind of roster."""

    def __init__(self, rules: RosterRules, kind: Kind) -> None:
        self._kind, self._forbidden = kind, shifts.sequences_of(rules)
        self._stretches = shifts.stretches_of(rules, kind)
        self._next = cache(self._steps)

    def arcs(self, *, rotates: bool, by_days: bool) -> Iterator[Arc]:
        """A week that does not rotate ends in the state in which it begins."""
        mondays, allowed = self._mondays(), self._kind.working_days
        for days in allowed if by_days else [None]:
            wanted = allowed if days is None else range(days, days + 1)
            for number, origins in enumerate([mondays] if rotates else [[one] for one in mondays]):
                for day, tail, symbol, head in self._paths(origins, wanted):
                    ends = (
                        (rotates or days, state)
                        if at % 7 == 0
                        else (number, days, at, state, count)
                        for at, (state, count) in ((day, tail), (day + 1, head))
                    )
                    yield Arc(next(ends), next(ends), day, symbol, days)

    def _paths(
        self, origins: Sequence[State], days: range
    ) -> Iterator[tuple[int, tuple[State, int], int, tuple[State, int]]]:
        """The arcs between two Mondays in these states. Days are counted only if that matters."""
        counts = days != range(1, 8)
        nodes, layers = [(state, 0) for state in origins], []
        for day in range(7):
            layers.append(
                [
                    ((state, count), symbol, (after, count + (counts and symbol > 0)))
                    for state, count in nodes
                    for symbol, after in self._next(state, day)
                ]
            )
            nodes = list(dict.fromkeys(head for *_, head in layers[-1] if head[1] <= days[-1]))
        ends = set(origins)
        alive = {node for node in nodes if node[0] in ends and (not counts or node[1] in days)}
        for day in range(6, -1, -1):
            useful = [arc for arc in layers[day] if arc[2] in alive]
            alive = {tail for tail, *_ in useful}
            yield from ((day, *arc) for arc in useful)

    def _mondays(self) -> list[State]:
        """The states in which a week can begin, found from the first day of any stretch."""
        symbols = range(len(self._stretches))
        waiting = [
            (day, (stretches.State(s > 0), shifts.State(s))) for day in range(7) for s in symbols
        ]
        seen = dict.fromkeys(waiting)
        while waiting:
            day, state = waiting.pop()
            for _, after in self._next(state, day):
                if (node := ((day + 1) % 7, after)) not in seen:
                    seen[node] = None
                    waiting.append(node)
        return [state for day, state in seen if day == 0]

    def _steps(self, state: State, day: int) -> list[tuple[int, State]]:
        found = (
            (
                symbol,
                stretches.advance(self._kind, state[0], symbol > 0, day),
                shifts.advance(self._stretches, self._forbidden, state[1], symbol),
            )
            for symbol in range(len(self._stretches))
        )
        return [(symbol, (one, other)) for symbol, one, other in found if one and other]
