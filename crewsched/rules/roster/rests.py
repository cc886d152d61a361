"""Rest between duties, and once a week."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from crewsched.rules.validation import Checked


class Keys(Checked):
    min_rest_hours: Annotated[float, Field(ge=0, le=72)] = 11
    """The least rest between two duties."""
    weekly_rest_hours: Annotated[float, Field(ge=0, le=144)] = 35
    """One rest in the week is at least this long."""
    reduced_weekly_rest_hours: Annotated[float, Field(ge=0, le=144)] | None = None
    """It may be this short instead, but not in two weeks running. Only a rotation can use that."""


def contradictions(keys: Keys) -> Iterator[str]:
    if (keys.reduced_weekly_rest_hours or 0) > keys.weekly_rest_hours:
        yield "reduced_weekly_rest_hours is above weekly_rest_hours. Lower it."
