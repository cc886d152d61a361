"""The smallest exchange of work that mends one duty, or finds crews for some of the tray.

It lists the legal ways in which other duties could take a run of the culprit's tasks, or give it
one of theirs, and an integer programme chooses among the best of those.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from heapq import nsmallest
from itertools import chain, combinations, pairwise, product
from typing import NamedTuple

import numpy as np

from crewsched.deadline import Deadline
from crewsched.duties.problem import ILLEGAL, NO_GROUP
from crewsched.editing.appraisal import Holder, Rows, appraiser_of
from crewsched.editing.crew_moves import NEW, name_for
from crewsched.editing.draft import Change, DraftDuty
from crewsched.editing.judged import reliefs_among
from crewsched.editing.verdict import Verdict
from crewsched.linear.programme import Programme
from crewsched.network.tasks import Task, TaskKey

NEAREST_CUTS = 2
"""On each side of what is in the way, at which a duty might part with work."""
MOST_WAYS = 600
"""Of placing the culprit's runs, in all, and as many of mending it with one other duty."""
MOST_NODES = 100
STILL_A_BREACH, WISH_UNDONE, NEW_DUTY = 1e4, 100.0, 20.0
ALL_WORK_LOST, DUTY_CHANGED, COST_OF_A_DUTY = 3.0, 1.0, 0.05
"""What each of these weighs, so that the cost only breaks ties."""


class _Variant(NamedTuple):
    name: str
    rows: Rows
    taken: Rows = ()
    shed: Rows = ()


class _Way(NamedTuple):
    """Variants that go together."""

    weight: float
    variants: tuple[_Variant, ...]


def best_exchange(
    verdict: Verdict, culprit: str | Sequence[Task], wishes: Collection[TaskKey], deadline: Deadline
) -> Change:
    """The `culprit` is a duty's id, or tasks from the tray."""
    return _Exchange(verdict, culprit, wishes, deadline).best()


class _Exchange:
    def __init__(
        self,
        verdict: Verdict,
        culprit: str | Sequence[Task],
        wishes: Collection[TaskKey],
        deadline: Deadline,
    ) -> None:
        self._verdict, self._deadline = verdict, deadline
        self._appraiser = appraiser = appraiser_of(verdict.vehicles)
        self._holders = appraiser.holders(verdict)
        if isinstance(culprit, str):
            self._own = self._holders[culprit]
        else:
            cuts = [0, *reliefs_among(culprit, verdict.vehicles), len(culprit)]
            self._own = Holder(NEW, appraiser.rows(culprit), cuts, cuts)
        self._others = [holder for holder in self._holders.values() if holder is not self._own]
        wished = {appraiser.row_of[key] for key in wishes}
        self._wishes = {name: wished.intersection(h.rows) for name, h in self._holders.items()}

    def best(self) -> Change:
        own = self._own
        runs = [own.rows[a:b] for a, b in combinations(own.cuts, 2)]
        takers = self._legal(
            v for other in self._others for run in runs for v in self._taking(other, run)
        )
        alone = chain(
            (_variant(own, (), run) for run in ((), *runs)), (_Variant(NEW, run) for run in runs)
        )
        ways = [
            *self._placings(takers, max(4, MOST_WAYS // len(runs))),
            *nsmallest(MOST_WAYS, self._with_one_other(takers) if own.name else ()),
        ]
        return self._choose({*self._legal(alone), *(v for way in ways for v in way.variants)})

    def _placings(self, takers: dict[_Variant, float], most: int) -> Iterator[_Way]:
        """The best for each run. What its taker sheds goes to a duty with room, or to a new one."""
        of_runs, homes = defaultdict(list), defaultdict(list)
        shed = sorted({variant.shed for variant in takers} - {()})
        roomy = (_variant(one, run) for one in self._others for run in shed if self._fits(one, run))
        for home, weight in self._legal(chain((_Variant(NEW, r, r) for r in shed), roomy)).items():
            homes[home.taken].append(_Way(weight, (home,)))
        best_homes = {run: nsmallest(2, ways) for run, ways in homes.items()} | {(): [_Way(0, ())]}
        for taker, weight in takers.items():
            for way in best_homes.get(taker.shed, ()):
                if all(other.name != taker.name for other in way.variants):
                    of_runs[taker.taken].append(_Way(weight + way.weight, (taker, *way.variants)))
        return chain.from_iterable(nsmallest(most, ways) for ways in of_runs.values())

    def _with_one_other(self, takers: dict[_Variant, float]) -> Iterator[_Way]:
        """The culprit swaps with it, or takes the start or the end of one of its pieces."""
        givers = self._legal(
            _variant(other, (), other.rows[a:b])
            for other in self._others
            for a, b in combinations(other.cuts, 2)
            if a in other.piece_edges or b in other.piece_edges
            if self._fits(self._own, other.rows[a:b])
        )
        partners = takers | givers
        pairs = [(_variant(self._own, one.shed, one.taken), one) for one in partners if one.shed]
        mended = self._legal(own for own, _ in pairs)
        return (
            _Way(mended[own] + partners[one], (own, one)) for own, one in pairs if own in mended
        )

    def _taking(self, holder: Holder, run: Rows) -> Iterator[_Variant]:
        _, rows, cuts, edges = holder
        first, last = self._appraiser.in_the_way(rows, run)
        before, after = cuts[: bisect_right(cuts, first)], cuts[bisect_left(cuts, last) :]
        firsts = {0, edges[bisect_right(edges, first) - 1], *before[-NEAREST_CUTS:]}
        lasts = {len(rows), edges[bisect_left(edges, last)], *after[:NEAREST_CUTS]}
        elsewhere = pairwise(edges) if first == last else ()
        for a, b in sorted({*product(firsts, lasts), *elsewhere}):
            if self._appraiser.is_short_enough(held := rows[:a] + run + rows[b:]):
                yield _Variant(holder.name, tuple(sorted(held)), run, rows[a:b])

    def _fits(self, holder: Holder, run: Rows) -> bool:
        first, last = self._appraiser.in_the_way(holder.rows, run)
        return first == last and self._appraiser.is_short_enough(holder.rows + run)

    def _legal(self, variants: Iterable[_Variant]) -> dict[_Variant, float]:
        """With their weights. A duty that is left with nothing is dissolved, which is legal."""
        listed = [] if self._deadline.passed else list(dict.fromkeys(variants))
        costs = self._appraiser.costs([variant.rows for variant in listed])[0].min(axis=1)
        return {
            variant: self._weight(variant.name, variant.rows, cost if variant.rows else 0)
            for variant, cost in zip(listed, costs.tolist(), strict=True)
            if cost < ILLEGAL or not variant.rows
        }

    def _weight(self, name: str, rows: Rows, cost: float) -> float:
        """Of a duty's having these tasks, in place of those that it has."""
        unit = COST_OF_A_DUTY / self._appraiser.problem.cost_scale
        if not name:
            return DUTY_CHANGED + NEW_DUTY + unit * cost
        judged, had, wishes = (
            self._verdict.duties[name],
            self._holders[name].rows,
            self._wishes[name],
        )
        lost = set(had).difference(rows)
        # To keep the wishes and trade the rest is to undo them under another id.
        is_undone = bool(wishes) and (bool(lost & wishes) or 2 * len(lost) > len(had) - len(wishes))
        weight = DUTY_CHANGED + ALL_WORK_LOST * len(lost) / len(had) + WISH_UNDONE * is_undone
        weight += unit * (cost - judged.cost)
        return weight - STILL_A_BREACH * bool(judged.breaches)

    def _choose(self, variants: set[_Variant]) -> Change:
        verdict, appraiser, own = self._verdict, self._appraiser, self._own
        wanted = sorted({variant[:2] for variant in variants})
        names = sorted({own.name, *(name for name, _ in wanted)} - {NEW})
        loose = () if own.name else own.rows
        choice = _Choice(verdict, [self._holders[name] for name in names], loose)
        costs, groups = appraiser.costs([rows for _, rows in wanted])
        forms: dict[int, tuple[str, Rows, str | None]] = {
            choice.add(self._weight(name, (), 0), name, (), NO_GROUP): (name, (), None)
            for name in names
        }
        for at, kind in zip(*np.nonzero(costs < ILLEGAL), strict=True):
            name, rows = wanted[at]
            weight = self._weight(name, rows, costs[at, kind])
            forms[choice.add(weight, name, rows, groups[at, kind])] = (
                name,
                rows,
                appraiser.types[kind],
            )
        duties = dict[str, DraftDuty | None]()
        for name, rows, duty_type in filter(None, map(forms.get, choice.solve(self._deadline))):
            duty = DraftDuty(appraiser.work(rows), duty_type)
            heir, had = name_for(verdict, duty, duties), self._holders[name].rows if name else ()
            if name and (
                heir not in verdict.published.duties or 2 * len({*had} & {*rows}) >= len(rows)
            ):
                duties[name] = duty if rows else None
            else:  # it is new, or is more like a dissolved duty than like itself
                duties |= dict.fromkeys(filter(None, [name])) | {heir: duty}
        return Change(duties)


def _variant(holder: Holder, taken: Rows, shed: Rows = ()) -> _Variant:
    kept = [row for row in holder.rows if row not in shed] if shed else holder.rows
    return _Variant(holder.name, tuple(sorted((*kept, *taken))), taken, shed)


class _Choice:
    """Each of these duties takes one form, by default the one that it has. Their tasks keep a crew,
    and the loose ones should get one, within the quotas."""

    def __init__(self, verdict: Verdict, holders: list[Holder], loose: Rows) -> None:
        appraiser, names = appraiser_of(verdict.vehicles), [holder.name for holder in holders]
        problem, quotas = appraiser.problem, appraiser.problem.quotas
        self._loads = np.column_stack([quotas["load"].T - quotas["share"], np.ones(NO_GROUP + 1)])
        self._loads[NO_GROUP] = 0
        groups = {name: appraiser.group(judged) for name, judged in verdict.duties.items()}
        staying = self._loads[[group for name, group in groups.items() if name not in names]]
        room = np.append(quotas["spare"], problem.most_duties) - staying.sum(axis=0)
        self._programme = Programme(
            mip_abs_gap=COST_OF_A_DUTY / 1000, mip_rel_gap=0.0, mip_max_nodes=MOST_NODES
        )
        once = [*loose, *(row for holder in holders for row in holder.rows), *names]
        self._row_of = dict(zip(once, self._programme.add_rows(len(once), 1, 1), strict=True))
        self._limits = self._programme.add_rows(len(room), -math.inf, room + 1e-7)
        for name, rows, *_ in holders:
            self.add(0, name, rows, groups[name])
        for row in loose:
            self.add(STILL_A_BREACH, NEW, (row,), NO_GROUP)

    def add(self, weight: float, name: str, rows: Rows, group: int) -> int:
        once = [self._row_of[key] for key in (*rows, *[name] * bool(name))]
        factors = np.append(np.ones(len(once)), self._loads[group])
        return int(self._programme.add_columns(weight, [[*once, *self._limits]], factors)[0])

    def solve(self, deadline: Deadline) -> list[int]:
        programme, over = self._programme, np.full(len(self._limits), 3 * STILL_A_BREACH)
        programme.require_whole(np.arange(programme.width))
        programme.add_columns(over, self._limits[:, None], -1.0, most=math.inf)
        values = programme.solve(deadline).values
        return [] if values is None else np.flatnonzero(values > 0.5).tolist()
