"""Kinds of roster, such as five days, four long days and part-time, and how many there may be."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from crewsched.rules.roster.hours import Days, Guarantee, Hours
from crewsched.rules.roster.stretches import Together
from crewsched.rules.validation import Checked
from crewsched.rules.values import Count, Share

MOST_KINDS = 6
DutyHours = Annotated[float, Field(gt=0, le=48)]


class RosterKind(Checked):
    """A kind of roster. With any, every roster is of one. A key that is unset is as in [roster]."""

    name: Annotated[str, Field(min_length=1, max_length=40)]
    """As the results show it."""
    part_time: bool = False
    """If so, it does not rotate, and takes no guarantee and no least of work from [roster]."""
    duty_types: list[str] = Field(default_factory=list)
    """The only types of duty that it may have. By default, all."""
    min_duty_hours: DutyHours | None = None
    """The fewest paid hours of each of its duties."""
    max_duty_hours: DutyHours | None = None
    """The most."""
    min_count: Count = 0
    """The fewest rosters of this kind at each depot."""
    max_count: Count | None = None
    """The most."""
    min_share: Share = 0.0
    """The least share of a depot's rosters that are of this kind, from 0 to 1."""
    max_share: Share = 1.0
    """The largest."""
    min_working_days: Days | None = None
    """The fewest days with a duty."""
    max_working_days: Days | None = None
    """The most."""
    max_weekly_hours: Hours | None = None
    """The most paid hours."""
    guaranteed_weekly_hours: Guarantee | None = None
    """What a shorter week is paid."""
    days_off_together: Together | None = None
    """The days off in a row that each week has."""


class Keys(Checked):
    part_time_crews: Annotated[int, Field(ge=0, le=10**5)] = 0
    """How many there are at each depot. They take work off the full-time crews."""
    part_time_weekly_hours: Hours = 24
    """Their most paid hours in a week."""
    part_time_daily_hours: DutyHours | None = None
    """The most paid hours of a duty that they may work."""
    kind: Annotated[list[RosterKind], Field(max_length=MOST_KINDS)] = Field(default_factory=list)


def contradictions(keys: Keys) -> Iterator[str]:
    names = [kind.name for kind in keys.kind]
    if names and keys.part_time_crews:
        yield "With [[roster.kind]], part-time crews are a kind too. Leave out part_time_crews."
    for kind in keys.kind:
        if names.count(kind.name) > 1:
            yield f"Two kinds of roster are called {kind.name!r}. Rename one."
        for name in ("count", "share", "duty_hours"):
            least, most = (getattr(kind, f"{end}_{name}") for end in ("min", "max"))
            if None not in (least, most) and least > most:
                yield f"Kind {kind.name!r}: min_{name} is above max_{name}. Lower it."
    if (
        names
        and not sum(k.min_share for k in keys.kind) - 1e-9
        <= 1
        <= sum(k.max_share for k in keys.kind) + 1e-9
    ):
        yield "The shares of the kinds of roster cannot add up to 1. Change one."
