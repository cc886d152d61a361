"""Wages."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated

from pydantic import Field

from crewsched.rules.validation import Checked
from crewsched.rules.values import (
    OF_THE_SCHEDULE,
    Amount,
    Minutes,
    Premium,
    TimeOfDay,
    Values,
    needs,
)
from crewsched.text import DAY, seconds_of

MOST_OVERTIME_STEPS = 3


class OvertimeStep(Checked):
    after_minutes: Minutes
    premium: Premium


class PayRules(Checked):
    """What a duty costs in money."""

    currency: Annotated[str, OF_THE_SCHEDULE] = ""
    """Shown beside amounts."""
    hourly_rate: Annotated[float, Field(gt=0, le=10**9)] = 1.0
    """Pay per person and hour."""
    crew_size: Annotated[int, Field(ge=1, le=20)] = 1
    """People on a duty: 2 with a conductor."""
    guaranteed_minutes: Minutes = 450
    """A duty with less work is paid this long all the same."""
    overtime_after_minutes: Minutes | None = None
    """Work beyond this is overtime."""
    overtime_premium: Premium = 0.0
    """Added to the rate in overtime: 0.5 is +50%."""
    night_premium: Premium = 0.0
    """Added to the rate for the part of the spread, less unpaid splits, that lies in the night."""
    night_start: TimeOfDay = "22:00"
    """When the night begins."""
    night_end: TimeOfDay = "05:00"
    """When the night ends."""
    night_premium_on_unpaid_breaks: bool = True
    """If false, unpaid breaks and rests earn no night premium either."""
    overtime_steps: Annotated[list[OvertimeStep], Field(max_length=MOST_OVERTIME_STEPS)] = Field(
        default_factory=list
    )
    """Premiums that take over as overtime goes on: [{ after_minutes = 600, premium = 1.0 }]."""
    spread_premium_after_minutes: Minutes | None = None
    """The spread beyond this earns a premium."""
    spread_premium: Premium = 0.0
    """That premium, as a share of the rate."""
    per_duty: Amount = 0.0
    """A fixed cost for each duty, such as an allowance."""
    day_premiums: Annotated[dict[str, Premium], OF_THE_SCHEDULE] = Field(default_factory=dict)
    """Raises hourly_rate on these day types: { sunday = 1.0 } is double pay."""

    @property
    def night_s(self) -> tuple[int, int]:
        """When the night begins and how long it lasts."""
        start = seconds_of(self.night_start)
        return start, (seconds_of(self.night_end) - start) % DAY


def contradictions(values: Values) -> Iterator[str]:
    yield from needs(values, "pay.overtime_premium", "pay.overtime_after_minutes")
    yield from needs(values, "pay.overtime_steps", "pay.overtime_after_minutes")
    if "pay.spread_premium_after_minutes" not in values:
        yield from needs(values, "pay.spread_premium", "pay.spread_premium_after_minutes")
    steps = [step["after_minutes"] for step in values["pay.overtime_steps"]]
    thresholds = [values.get("pay.overtime_after_minutes", -1), *steps]
    if any(earlier >= later for earlier, later in pairwise(thresholds)):
        yield "pay.overtime_steps must ascend, from above pay.overtime_after_minutes. Reorder them."
