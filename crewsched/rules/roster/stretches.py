"""Days on and days off in a row. They count from each week into the crew's next."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from crewsched.rules.validation import Checked

LONGEST_STRETCH = 12
Stretch = Annotated[int, Field(ge=1, le=LONGEST_STRETCH)]
Together = Annotated[int, Field(ge=0, le=5)]


class Keys(Checked):
    min_days_in_a_row: Stretch = 1
    """The fewest working days between two days off, for a full-time crew."""
    max_days_in_a_row: Stretch | None = None
    """The most working days without a day off. Unset, it is max_working_days."""
    min_days_off_in_a_row: Stretch = 1
    """The fewest days off between two working days."""
    max_days_off_in_a_row: Stretch | None = None
    """The most, for a full-time crew."""
    days_off_together: Together = 0
    """Each week has this many days off in a row. Sunday and the next Monday count for its week."""


def contradictions(keys: Keys) -> Iterator[str]:
    for name in ("days_in_a_row", "days_off_in_a_row"):
        if getattr(keys, f"min_{name}") > (getattr(keys, f"max_{name}") or LONGEST_STRETCH):
            yield f"min_{name} is above max_{name}. Lower it."
    if keys.days_off_together > (keys.max_days_off_in_a_row or LONGEST_STRETCH):
        yield "days_off_together is above max_days_off_in_a_row. Lower it."
