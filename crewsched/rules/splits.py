"""Split duties."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from crewsched.rules.validation import Checked
from crewsched.rules.values import (
    OF_THE_SCHEDULE,
    Minutes,
    Share,
    SomeMinutes,
    Values,
    in_order,
    needs,
)


class SplitRules(Checked):
    """A split duty has a long gap, unpaid or partly paid, which also serves as its break."""

    min_gap_minutes: SomeMinutes | None = None
    """A gap this long, after any deadhead, splits a duty. Unset, no duty is split."""
    max_gap_minutes: SomeMinutes | None = None
    """The longest such gap."""
    max_spread_minutes: SomeMinutes | None = None
    """The longest spread of a split duty. Unset, it is that of any duty."""
    max_share: Annotated[Share, OF_THE_SCHEDULE] = 1.0
    """The largest share of a schedule's duties that may be split, from 0 to 1."""
    max_count: Annotated[int, Field(ge=0, le=10)] = 1
    """The most splits in a duty. With 0, no gap may be that long."""
    min_count: Annotated[int, Field(ge=0, le=2)] = 0
    """The fewest, for a type of duty that is always split."""
    paid_minutes: Minutes = 0
    """This much of each split is paid as work."""
    paid_share: Share = 0.0
    """Or this share of it, if that is more."""
    at_depot: bool = False
    """Whether a split is spent at the depot. The way there and back is work, and no part of it."""


def contradictions(values: Values) -> Iterator[str]:
    yield from in_order(values, "duty.max_spread_minutes", "split.max_spread_minutes")
    yield from in_order(values, "break.length_minutes", "split.min_gap_minutes")
    yield from in_order(values, "split.min_gap_minutes", "split.max_gap_minutes")
    yield from needs(values, "split.max_gap_minutes", "split.min_gap_minutes")
    yield from needs(values, "split.max_spread_minutes", "split.min_gap_minutes")
    yield from in_order(values, "split.min_count", "split.max_count")
    for key in ("min_count", "paid_minutes", "paid_share", "at_depot"):
        yield from needs(values, f"split.{key}", "split.min_gap_minutes")
    if values["split.min_count"] and not values["split.max_share"]:
        yield "split.min_count asks for a split, which split.max_share forbids. Change one of them."
