"""Every duty that can take some work, or swap any run of its own for it, and at what price."""

from collections.abc import Collection, Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Floats, Ints
from crewsched.duties.plan import cars_used, pack
from crewsched.duties.problem import ILLEGAL, NO_GROUP
from crewsched.editing.appraisal import Appraiser, Holder, Rows, appraiser_of
from crewsched.editing.crew_moves import NEW, source_of
from crewsched.editing.judged import fittest_forms
from crewsched.editing.offers import Offer, cheapest_first
from crewsched.editing.verdict import Verdict
from crewsched.network.tasks import TaskKey


class _Deal(NamedTuple):
    to: str
    back: Rows
    taker: Rows
    giver: Rows
    """What each of the two then has."""


class _Forms(NamedTuple):
    """Per deal and type of duty."""

    cost: Floats
    wage: Floats
    group: Ints


def crew_offers(verdict: Verdict, work: Collection[TaskKey]) -> list[Offer]:
    """Legal ones first. Pinned duties make no offer, and get none."""
    source, appraiser = source_of(verdict, work), appraiser_of(verdict.vehicles)
    if source and verdict.draft.duties[source].pinned:
        return []
    holders, picked = appraiser.holders(verdict), appraiser.rows(verdict.tasks(work))
    rest = tuple(row for row in holders.pop(source).rows if row not in picked) if source else None
    deals = [_Deal(NEW, (), picked, rest or ())] * (rest != ())
    deals += (deal for one in holders.values() for deal in _deals(appraiser, one, picked, rest))
    deals = _legal(appraiser, deals)
    return cheapest_first(_priced(verdict, appraiser, source, deals) if deals else ())


def _deals(
    appraiser: Appraiser, holder: Holder, picked: Rows, rest: Rows | None
) -> Iterator[_Deal]:
    """With no `rest` the work is from the tray, which takes nothing back."""
    rows, clashes = holder.rows, appraiser.overlapping(holder.rows, picked)
    slices = [(0, 0)] * (not clashes)
    if rest is not None:
        slices += (
            (a, b)
            for a, b in combinations(holder.cuts, 2)
            if not clashes or (a <= clashes[0] and clashes[-1] < b)
            if rest or b - a < len(rows)  # or they would only swap their ids
        )
    for a, b in slices:
        taker, giver = rows[:a] + picked + rows[b:], (rest or ()) + rows[a:b]
        if appraiser.is_short_enough(taker) and (a == b or appraiser.is_short_enough(giver)):
            yield _Deal(holder.name, rows[a:b], tuple(sorted(taker)), tuple(sorted(giver)))


def _legal(appraiser: Appraiser, deals: list[_Deal]) -> list[_Deal]:
    """For the taker, and in a swap for the giver too."""

    def are_legal(duties: list[Rows]) -> Flags:
        return np.asarray((appraiser.costs(duties)[0] < ILLEGAL).any(axis=1))

    deals = [deals[at] for at in np.flatnonzero(are_legal([deal.taker for deal in deals]))]
    givers = zip(deals, are_legal([deal.giver for deal in deals]), strict=True)
    return [deal for deal, is_legal in givers if is_legal or not deal.back]


def _priced(
    verdict: Verdict, appraiser: Appraiser, source: str | None, deals: list[_Deal]
) -> Iterator[Offer]:
    """The two duties get the types that `best_forms` would give them."""
    problem, each = appraiser.problem, np.arange(len(deals))
    takers = _forms(appraiser, [deal.taker for deal in deals])
    givers = _forms(appraiser, [deal.giver for deal in deals])
    is_legal = (givers.cost < ILLEGAL).any(axis=1)
    if source and not is_legal.all():
        left = verdict.tasks(appraiser.work(deals[int(is_legal.argmin())].giver))
        for form in fittest_forms(source, left, verdict.vehicles):
            at = ~is_legal, appraiser.types.index(form.duty.duty_type)
            givers.cost[at], givers.wage[at] = form.cost, form.wage
            givers.group[at] = appraiser.group(form)

    loads = problem.quotas["load"].T
    groups: dict[str | None, int] = {None: NO_GROUP, NEW: NO_GROUP}
    groups |= {name: appraiser.group(judged) for name, judged in verdict.duties.items()}
    load, count = loads[list(groups.values())].sum(axis=0), len(verdict.duties)
    others = load - loads[groups[source]] - loads[[groups[deal.to] for deal in deals]]
    added = np.array([(not deal.to) - bool(source and not deal.giver) for deal in deals])
    room = problem.allowances(count + added) - others
    pairs = list(product(range(len(appraiser.types)), repeat=2))
    costs = np.array([takers.cost[:, a] + givers.cost[:, b] for a, b in pairs])
    used = np.array([loads[takers.group[:, a]] + loads[givers.group[:, b]] for a, b in pairs])
    excesses = np.where(costs < ILLEGAL, (used - room).clip(0).sum(axis=2), np.inf)
    best = np.lexsort((costs.round(9), excesses), axis=0)[0]
    of_taker, of_giver = np.array(pairs)[best].T

    excess = excesses[best, each] + (count + added - problem.most_duties).clip(0)
    now = (load - problem.allowances(count)).clip(0).sum() + max(0, count - problem.most_duties)
    is_legal &= excess <= now
    if len(problem.cars.free):
        new_groups = takers.group[each, of_taker], givers.group[each, of_giver]
        is_legal &= _have_cars(verdict, appraiser, source, deals, new_groups, is_legal)
    wages = takers.wage[each, of_taker] + givers.wage[each, of_giver]
    priced = zip(
        deals,
        is_legal.tolist(),
        wages.tolist(),
        costs[best, each].tolist(),
        added.tolist(),
        strict=True,
    )
    for deal, legal, wage, cost, duties in priced:
        if legal or not deal.back:
            old = [verdict.duties[name] for name in (source, deal.to) if name]
            changes = wage - sum(one.wage for one in old), cost - sum(one.cost for one in old)
            yield Offer(deal.to, appraiser.work(deal.back), legal, *changes, duties)


def _forms(appraiser: Appraiser, duties: list[Rows]) -> _Forms:
    """A duty with no work is gone, and costs nothing."""
    (cost, group), wage = appraiser.costs(duties), appraiser.wages(duties)
    is_gone = [not rows for rows in duties]
    cost[is_gone] = wage[is_gone] = 0
    return _Forms(cost, wage, group)


def _have_cars(
    verdict: Verdict,
    appraiser: Appraiser,
    source: str | None,
    deals: list[_Deal],
    groups: tuple[Ints, Ints],
    is_legal: Flags,
) -> Flags:
    """Whether each deal leaves no minute shorter of relief cars than it is."""
    problem, legal = appraiser.problem, {n: j for n, j in verdict.duties.items() if not j.breaches}
    rows = pack([appraiser.rows(judged.tasks) for judged in legal.values()])
    used = cars_used(problem, rows, np.array(list(map(appraiser.group, legal.values())), np.int64))
    of_duty, free = dict(zip(legal, used, strict=True)), problem.cars.free - used.sum(axis=0)
    spare = free.clip(0) + of_duty.get(source or NEW, 0)
    room = np.array([spare + of_duty.get(deal.to, 0) for deal in deals])
    for side, of_side in zip(("taker", "giver"), groups, strict=True):
        held = np.flatnonzero(is_legal & (of_side != NO_GROUP))
        duties = pack([getattr(deals[at], side) for at in held])
        room[held] -= cars_used(problem, duties, of_side[held])
    return np.asarray((room >= 0).all(axis=1))
