"""Where one trip of a run ends and the next begins. There and back is two trips; a spur is not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import median

from connectors.inputs.tables.grids.positions import Position
from connectors.inputs.vocabulary import words_in
from crewsched.text import DAY, HOUR, MINUTE, fold

LAYOVER_S, LAYOVER_ON_THE_WAY_S = 5 * MINUTE, 15 * MINUTE
"""A bus that usually stands this long ends a trip there: on a round, and on a way through."""
TABLES_APART_S = 3 * HOUR

Leg = list[Position]


@dataclass(frozen=True)
class Route:
    times: Sequence[dict[int, int]]
    """Of each run, by position."""
    after_blanks: frozenset[int]
    """The positions that a blank, or something other than a stop, sets off from the one before."""

    def legs(self, stops: Leg) -> Iterator[Leg]:
        """Two may share the stop at which the bus turns."""
        for _, section in groupby(stops, lambda stop: stop.section):
            yield from self._cut(list(section))

    def _cut(self, stops: Leg) -> Iterator[Leg]:
        if len(stops) > 2 and is_stand(*stops[:2]):
            yield from self._cut(stops[1:])
        elif len(stops) > 2 and is_stand(*stops[-2:]):  # the next trip's departure
            yield from self._cut(stops[:-1])
        elif cut := self._next_table(stops) or self._turn(stops) or self._layover(stops):
            yield from self._cut(stops[: cut[0] + 1])
            yield from self._cut(stops[cut[1] :])
        else:
            yield stops

    def _hops_s(self, one: Position, other: Position) -> list[int]:
        both = (times for times in self.times if one.at in times and other.at in times)
        return [(times[other.at] - times[one.at]) % DAY for times in both]

    def _next_table(self, stops: Leg) -> tuple[int, int] | None:
        names = [fold(stop.stop) for stop in stops]
        set_off = [at for at in range(1, len(stops)) if stops[at].at in self.after_blanks]
        for at in range(2, len(stops) - 1):
            is_set_off = at in set_off and 2 * len(set_off) < len(stops) - 1
            is_apart = max(self._hops_s(*stops[at - 1 : at + 1]), default=0) > TABLES_APART_S
            is_again = not {*names[:at]}.isdisjoint(names[at:])
            if (is_set_off and (is_again or is_apart)) or (is_apart and names[at] in names[:at]):
                return at - 1, at
        return None

    def _turn(self, stops: Leg) -> tuple[int, int] | None:
        """The middle of the longest stretch that is run back the way it came."""
        visits = [
            [at for at, _ in group]
            for _, group in groupby(enumerate(stops), lambda x: fold(x[1].stop))
        ]
        names, last, turns = [fold(stops[visit[0]].stop) for visit in visits], len(visits) - 1, []
        for at, width in ((at, width) for at in range(1, last) for width in (0, 1)):
            if width and not _are_bays(stops[visits[at][-1]], stops[visits[at + 1][0]]):
                continue
            back, on = names[at - 1 :: -1], names[at + width + 1 :]
            same = [one == other for one, other in zip(back, on, strict=False)]
            depth = (*same, False).index(False)
            is_whole = (
                depth == len(on) or (depth == at and 2 * depth > len(on)) or names[0] == names[-1]
            )
            if depth and is_whole:
                turns.append((depth, -abs(last - 2 * at), visits[at][0], visits[at + width][-1]))
        return max(turns)[2:] if turns else None

    def _layover(self, stops: Leg) -> tuple[int, int] | None:
        is_round = fold(stops[0].stop) == fold(stops[-1].stop)
        stands = [
            (median(hops_s), at)
            for at, pair in enumerate(pairwise(stops))
            if is_stand(*pair) and 0 < at < len(stops) - 2 and (hops_s := self._hops_s(*pair))
        ]
        longest_s, at = max(stands, default=(0, 0))
        return (
            (at, at + 1) if longest_s >= (LAYOVER_S if is_round else LAYOVER_ON_THE_WAY_S) else None
        )


def _are_bays(one: Position, other: Position) -> bool:
    """Of one terminal, at which a bus arrives and from which it goes back."""
    is_marked = (one.edge, other.edge) == ("arrives", "departs")
    return is_marked or words_in(one.stop)[:1] == words_in(other.stop)[:1]


def is_stand(one: Position, other: Position) -> bool:
    """Not where a bus leaves a place and is next seen arriving there."""
    return fold(one.stop) == fold(other.stop) and (one.edge, other.edge) != ("departs", "arrives")
