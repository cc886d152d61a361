"""The smallest exchange of work that mends one duty, or finds crews for some of the tray.

It lists the legal ways in which each duty could take or give one run of tasks, and an integer
programme chooses among them.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, combinations, pairwise, product
from typing import NamedTuple

import numpy as np

from crewsched.deadline import Deadline
from crewsched.duties.problem import ILLEGAL, NO_GROUP
from crewsched.editing.appraisal import Holder, Rows, appraiser_of
from crewsched.editing.crew_moves import NEW, next_name
from crewsched.editing.draft import Change, DraftDuty
from crewsched.editing.judged import reliefs_among
from crewsched.editing.verdict import Verdict
from crewsched.linear.programme import Programme
from crewsched.network.tasks import Task, TaskKey

NEAREST_CUTS = 3
"""On each side of what is in the way, at which a duty might part with work."""
STILL_A_BREACH, WISH_UNDONE, NEW_DUTY, DUTY_CHANGED, COST_OF_A_DUTY = 1e4, 100.0, 10.0, 1.0, 0.05
"""What each of these weighs, so that the cost only breaks ties."""


class _Variant(NamedTuple):
    name: str
    rows: Rows
    taken: Rows = ()
    shed: Rows = ()


def best_exchange(
    verdict: Verdict, culprit: str | Sequence[Task], wishes: Collection[TaskKey], deadline: Deadline
) -> Change:
    """The `culprit` is a duty's id, or tasks from the tray."""
    appraiser = appraiser_of(verdict.vehicles)
    holders = appraiser.holders(verdict)
    if isinstance(culprit, str):
        own = holders[culprit]
    else:
        cuts = [0, *reliefs_among(culprit, verdict.vehicles), len(culprit)]
        own = Holder(NEW, appraiser.rows(culprit), cuts, cuts)
    others = [holder for holder in holders.values() if holder is not own]
    variants = _Listing(verdict, deadline).variants(own, others)
    names = dict.fromkeys(filter(None, (own.name, *(variant.name for variant in variants))))
    choice = _Choice(verdict, [holders[name] for name in names], own.rows * (not own.name), wishes)
    return choice.among(variants, deadline)


class _Listing:
    def __init__(self, verdict: Verdict, deadline: Deadline) -> None:
        self._appraiser, self._deadline = appraiser_of(verdict.vehicles), deadline

    def variants(self, own: Holder, others: list[Holder]) -> list[_Variant]:
        runs = [own.rows[a:b] for a, b in combinations(own.cuts, 2)]
        takers = self._legal(
            variant for other in others for run in runs for variant in self._taking(other, run)
        )
        # What a taker sheds must find a crew: the culprit's, a new one, or one that has room.
        shed = sorted({variant.shed for variant in takers} - {()})
        homes = self._legal(
            chain(
                (_variant(own, v.shed, v.taken) for v in takers if v.shed and own.name),
                (_Variant(NEW, run, run) for run in shed),
                (_variant(one, run) for one in others for run in shed if self._fits(one, run)),
            )
        )
        housed = {(), *(variant.taken for variant in homes)}
        givers = self._legal(
            _variant(other, (), other.rows[a:b])
            for other in others * bool(own.name)
            for a, b in combinations(other.cuts, 2)
            if a in other.piece_edges or b in other.piece_edges
            if self._fits(own, other.rows[a:b])
        )
        alone = chain(
            (_variant(own, (), run) for run in ((), *runs)),
            (_Variant(NEW, run) for run in runs),
            (_variant(own, variant.shed) for variant in givers),
        )
        return [*(v for v in takers if v.shed in housed), *homes, *givers, *self._legal(alone)]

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

    def _legal(self, variants: Iterable[_Variant]) -> list[_Variant]:
        """A duty that is left with nothing is dissolved, which is legal."""
        listed = [] if self._deadline.passed else list(dict.fromkeys(variants))
        costs = self._appraiser.costs([variant.rows for variant in listed])[0].min(axis=1)
        return [v for v, cost in zip(listed, costs, strict=True) if cost < ILLEGAL or not v.rows]


def _variant(holder: Holder, taken: Rows, shed: Rows = ()) -> _Variant:
    kept = (row for row in holder.rows if row not in shed)
    return _Variant(holder.name, tuple(sorted((*kept, *taken))), taken, shed)


class _Choice:
    """Each of these duties takes one form, and their tasks and the loose ones each get a crew."""

    def __init__(
        self, verdict: Verdict, holders: list[Holder], loose: Rows, wishes: Collection[TaskKey]
    ) -> None:
        self._verdict, self._appraiser = verdict, appraiser_of(verdict.vehicles)
        self._holders = {holder.name: holder for holder in holders}
        self._wishes = {self._appraiser.row_of[key] for key in wishes}
        problem, group = self._appraiser.problem, self._appraiser.group
        quotas, self._unit = problem.quotas, COST_OF_A_DUTY / problem.cost_scale
        self._loads = np.column_stack([quotas["load"].T - quotas["share"], np.ones(NO_GROUP + 1)])
        self._loads[NO_GROUP] = 0
        staying = [group(one) for name, one in verdict.duties.items() if name not in self._holders]
        room = np.append(quotas["spare"], problem.most_duties) - self._loads[staying].sum(axis=0)

        self._programme = Programme(mip_abs_gap=COST_OF_A_DUTY / 1000, mip_rel_gap=0.0)
        once = [*loose, *(row for holder in holders for row in holder.rows), *self._holders]
        self._row_of = dict(zip(once, self._programme.add_rows(len(once), 1, 1), strict=True))
        self._limits = self._programme.add_rows(len(room), -math.inf, room + 1e-7)
        for name, rows, *_ in holders:
            judged = verdict.duties[name]
            as_it_is = self._unit * judged.cost + STILL_A_BREACH * bool(judged.breaches)
            self._add(as_it_is, name, rows, group(judged))
        for row in loose:
            self._add(STILL_A_BREACH, NEW, (row,), NO_GROUP)

    def among(self, variants: list[_Variant], deadline: Deadline) -> Change:
        programme, appraiser = self._programme, self._appraiser
        wanted = sorted({variant[:2] for variant in variants if variant.rows})
        costs, groups = appraiser.costs([rows for _, rows in wanted])
        forms: dict[int, tuple[str, DraftDuty | None]] = {
            self._add(self._weight(name, ()), name, (), NO_GROUP): (name, None)
            for name in self._holders
        }
        for at, kind in zip(*np.nonzero(costs < ILLEGAL), strict=True):
            name, rows = wanted[at]
            weight = self._weight(name, rows) + self._unit * costs[at, kind]
            duty = DraftDuty(appraiser.work(rows), appraiser.types[kind])
            forms[self._add(weight, name, rows, groups[at, kind])] = name, duty
        programme.require_whole(np.arange(programme.width))
        over = np.full(len(self._limits), STILL_A_BREACH)
        programme.add_columns(over, self._limits[:, None], -1.0, most=math.inf)
        values, duties = programme.solve(deadline).values, dict[str, DraftDuty | None]()
        for column, (name, form) in forms.items():
            if values is not None and values[column] > 0.5:
                kind = form.duty_type if form else None
                duties[name or next_name(self._verdict, kind, duties)] = form
        return Change(duties)

    def _weight(self, name: str, rows: Rows) -> float:
        had = self._holders[name].rows if name else ()
        is_undone = not self._wishes.intersection(had).issubset(rows)
        return DUTY_CHANGED + WISH_UNDONE * is_undone + NEW_DUTY * (not name)

    def _add(self, weight: float, name: str, rows: Rows, group: int) -> int:
        once = [self._row_of[key] for key in (*rows, *[name] * bool(name))]
        factors = np.append(np.ones(len(once)), self._loads[group])
        return int(self._programme.add_columns(weight, [[*once, *self._limits]], factors)[0])
