"""The id of each duty. Crews know their duties by it, so it stays from week to week."""

import numpy as np

from crewsched.duties.hybrid.stability import earlier_duties, inherited_ids
from crewsched.duties.plan import Plan
from crewsched.duties.problem import type_of
from crewsched.duties.request import Request
from crewsched.duties.search import Searched, as_rows
from crewsched.rules.numbering import names_from


def duty_ids(searched: Searched, plan: Plan, request: Request) -> list[str]:
    """Kept duties have their own, and earlier ones theirs, even if they have changed a little."""
    first_of = {
        name: one.numbering.first for name, one in searched.vehicles.rules.by_type().items()
    }
    firsts = np.array(list(first_of.values()), object)[type_of(np.array(plan.groups, np.int64))]
    series = dict(zip(plan.duties, firsts.tolist(), strict=True))
    earlier = {duty.id: duty for duty in request.previous.duties} if request.previous else {}
    matched = earlier_duties(request.previous, searched.merged) if request.previous else []
    inherited = inherited_ids(
        [duty for duty in matched if duty.id not in request.keep], plan.duties
    )
    ids = {
        duty: name
        for duty, name in inherited.items()
        if _is_of(name, series[duty]) and first_of.get(earlier[name].duty_type) == series[duty]
    }
    ids |= zip(as_rows(list(request.keep.values()), searched.merged), request.keep, strict=True)
    taken = {*request.keep, *earlier}
    # A series that runs into the next goes on after it.
    for first in sorted({*series.values()}, key=lambda first: -(first or 0)):
        fresh = (name for name in names_from(first, len(plan.duties)) if name not in taken)
        ids |= {
            duty: next(fresh) for duty in plan.duties if series[duty] == first and duty not in ids
        }
        taken.update(ids.values())
    return [ids[duty] for duty in plan.duties]


def _is_of(name: str, first: int | None) -> bool:
    return first is None or (name.isdecimal() and int(name) >= first)
