"""The families of rules, put together for Python. `label` does the same for kernels."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from crewsched.compiled.records import Records, from_columns
from crewsched.duties.rules import (
    breaks,
    depots,
    driving,
    pay,
    preferences,
    recovery,
    reliefs,
    rests,
    slack,
    splits,
    spread,
    travel,
    waits,
)
from crewsched.duties.rules.shared import NEVER, Connections, Envelope, Outlook, Outlooks, Setting

# In the order in which they narrow an envelope, each building on those before it.
_FAMILIES: dict[str, Any] = {
    family.__name__.rpartition(".")[2]: family
    for family in (
        splits,
        spread,
        waits,
        recovery,
        driving,
        breaks,
        rests,
        reliefs,
        depots,
        travel,
        pay,
        slack,
        preferences,
    )
}


class Terms(NamedTuple):
    """The limits and costs of one type of duty. The defaults limit and cost nothing."""

    splits: "splits.Limits" = splits.Limits()
    spread: "spread.Limits" = spread.Limits()
    waits: "waits.Limits" = waits.Limits()
    recovery: "recovery.Limits" = recovery.Limits()
    driving: "driving.Limits" = driving.Limits()
    breaks: "breaks.Limits" = breaks.Limits()
    rests: "rests.Limits" = rests.Limits()
    reliefs: "reliefs.Limits" = reliefs.Limits()
    depots: "depots.Limits" = depots.Limits()
    travel: "travel.Limits" = travel.Limits()
    pay: "pay.Limits" = pay.Limits()
    slack: "slack.Limits" = slack.Limits()
    preferences: "preferences.Limits" = preferences.Limits()


class Marks(NamedTuple):
    """What the families know of one trip."""

    spread: "spread.Marks"
    breaks: "breaks.Marks"
    reliefs: "reliefs.Marks"
    depots: "depots.Marks"
    recovery: "recovery.Marks"


def terms_of(setting: Setting) -> Terms:
    return Terms(**{name: family.limits(setting) for name, family in _FAMILIES.items()})


def marks_of(setting: Setting) -> Records:
    columns = {name: _FAMILIES[name].marks(setting) for name in Marks._fields}
    return from_columns(Marks, len(setting.tasks), **columns)


def connections_of(terms: Records, marks: Records, ways: Records) -> Connections:
    costs = preferences.least_costs(terms["preferences"], ways)
    least = marks["recovery"]["least"][0]
    return reliefs.connections(terms["reliefs"], marks["reliefs"][0], ways, least, *costs)


def at_flat_cost(terms: Terms, per_duty: float) -> Terms:
    """The same limits, with every duty at one cost."""
    return terms._replace(
        pay=pay.Limits(),
        slack=slack.Limits(per_duty),
        preferences=preferences.Limits(),
        recovery=recovery.Limits(),
    )


def loosened(terms: Terms) -> Iterator[Terms]:
    """Types of duty, one of which still holds any duty of this type once its empty running and its
    travel are cut to the least, and at no more cost."""
    own = terms._replace(
        **{
            name: family.loosened(getattr(terms, name))
            for name, family in _FAMILIES.items()
            if hasattr(family, "loosened")
        }
    )
    forms = splits.loosened_forms(terms.splits, bool(own.rests.max_unpaid))
    return (own._replace(splits=form) for form in forms)


def reweighted(terms: Terms, duty_weight: float, internal_weight: float) -> Terms:
    """With other weights in the thesis's cost."""
    own = slack.weighted(terms.slack.full_spread, duty_weight, internal_weight)
    return terms._replace(slack=own)


@lru_cache(maxsize=256)
def envelope_of(terms: Terms) -> Envelope:
    envelope = Envelope()
    for narrow, limits in _offered(terms, "narrow"):
        envelope = narrow(limits, envelope)
    return envelope


def outlooks_after(terms: Terms, outlook: Outlook, envelope: Envelope) -> Outlooks:
    """Where one more gap can lead. It may count for several families at once, or for none."""
    reached = {outlook: envelope.shortest_gap}
    for outlooks, limits in _offered(terms, "outlooks"):
        # A split is neither a break nor a rest.
        for so_far, least in [own for own in reached.items() if own[0].splits == outlook.splits]:
            for gap, better in outlooks(limits, so_far, envelope):
                better = rests.rounded(terms.rests, better, envelope)
                reached[better] = min(max(gap, least), reached.get(better, NEVER))
    return ((gap, better) for better, gap in reached.items())


def grain_of(duty_types: list[Terms], tick: int) -> float:
    """A number of which every cost is a multiple, if every time is one of `tick`; 0 if unknown."""
    tick = math.gcd(*(splits.finer_tick(terms.splits, tick) for terms in duty_types))
    steps = [
        step
        for terms in duty_types
        for cost_steps, limits in _offered(terms, "cost_steps")
        for step in cost_steps(limits, tick)
        if step
    ]
    ratios = [Fraction(step / steps[0]).limit_denominator(1000) for step in steps]
    if not steps or not all(
        math.isclose(ratio * steps[0], step, rel_tol=1e-12)
        for ratio, step in zip(ratios, steps, strict=True)
    ):
        return 0.0
    return float(steps[0]) / math.lcm(*(ratio.denominator for ratio in ratios))


def _offered(terms: Terms, name: str) -> Iterator[tuple[Any, Any]]:
    for field, family in _FAMILIES.items():
        if hasattr(family, name):
            yield getattr(family, name), getattr(terms, field)
