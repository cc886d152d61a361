"""Local search over the buses' days. It passes through ones on which a battery runs flat."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import below, inline, kernel
from crewsched.vehicles.electric.days import (
    Days,
    Drafts,
    Tally,
    Terms,
    change_of,
    copy_into,
    drop,
    keep,
    weigh,
    weigh_roughly,
)
from crewsched.vehicles.electric.ground import Ground
from crewsched.vehicles.electric.moves import propose

PER_BUS = 3000.0
KM_OF_A_DEARER_BUS = 30.0
"""However much a day saves on a cheaper bus, it may not run shorter there than this."""
FOCUS = 4
"""So many trips are drawn for a move, and the first on a day that needs help is taken."""
SLIP = 1e-7


class Heat(NamedTuple):
    """For one call of the kernel."""

    terms: Terms
    temperature: float = 0.0
    moves: int = 0
    may_leave: bool = False
    until_sound: bool = False
    """Whether it stops once no bus is short."""
    keeps_drafts: bool = False


@kernel
def anneal(
    ground: Ground, days: Days, drafts: Drafts, best: Days, heat: Heat, rng: Generator
) -> int:
    """Returns after how many of its moves no bus was short. `best` has the best such days.

    With no moves, it tries the drafts as they are, and returns whether they can be run. That is
    here because a kernel of its own would take as long again to compile."""
    if not heat.moves:
        return _try(ground, days, drafts, heat, rng)
    terms, total, sound = heat.terms, days.total[0], 0
    _record(ground, days, best)
    for _ in range(heat.moves):
        if heat.until_sound and not total.short_km:
            return heat.moves
        sound += not total.short_km
        if not propose(ground, days, drafts, _drawn(days, heat, rng), heat.may_leave, rng):
            continue
        room = -heat.temperature * np.log(rng.random()) - weigh_roughly(ground, days, drafts, terms)
        change = change_of(drafts)
        is_futile = change.buses > 0 and change.left >= 0 and not ground.per_money
        room -= _for_buses(ground, change, terms)
        if room < 0 or is_futile:
            continue
        if weigh(ground, days, drafts, terms, room, rng) and _may_change_buses(change_of(drafts)):
            keep(ground, days, drafts)
            _record(ground, days, best)
        else:
            drop(ground, days, drafts)
    return sound


@inline
def _try(ground: Ground, days: Days, drafts: Drafts, heat: Heat, rng: Generator) -> int:
    if weigh_roughly(ground, days, drafts, heat.terms) == np.inf:
        return 0
    weigh(ground, days, drafts, heat.terms, np.inf, rng)
    change_of(drafts)
    if heat.keeps_drafts:
        keep(ground, days, drafts)
    else:
        drop(ground, days, drafts)
    return 1


@inline
def _drawn(days: Days, heat: Heat, rng: Generator) -> int:
    total, trip = days.total[0], below(len(days.links), rng)
    for _ in range(FOCUS - 1 if total.short_km or (total.left and heat.may_leave) else 0):
        tally = days.tallies[days.links[trip].first]
        if tally.short_km or (tally.left and heat.may_leave):
            break
        trip = below(len(days.links), rng)
    return trip


@inline
def _for_buses(ground: Ground, change: Tally, terms: Terms) -> float:
    most = KM_OF_A_DEARER_BUS * terms.fine
    return max(-most, min(most, PER_BUS * change.buses + ground.per_money * change.daily))


@inline
def _may_change_buses(change: Tally) -> bool:
    """No fine adds a bus, or takes one away: the stages decide how many there are. A move may save
    one, or add one that pays for itself."""
    if change.buses > 0:
        return change.left < 0 or change.money < -SLIP
    return change.buses == 0 or change.short_km <= SLIP or change.left > 0


@inline
def _record(ground: Ground, days: Days, best: Days) -> None:
    total = days.total[0]
    if not total.short_km and _rank(total, ground.per_money) < _rank(
        best.total[0], ground.per_money
    ):
        copy_into(ground, days, best)


@inline
def _rank(total: Tally, per_money: float) -> tuple[int, float, int, float]:
    """Rounded, so that sums taken in another order compare as equal."""
    return total.left, np.rint(10 * per_money * total.money), total.buses, np.rint(100 * total.cost)
