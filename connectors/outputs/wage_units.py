"""What wages are counted in."""

import math
from collections.abc import Iterable

from connectors.inputs.days import plain_day_type
from crewsched import Rules
from crewsched.rules.agreement import day_premium

HOURS = "h"


def wage_unit(general: Rules, day_type: str, hourly_rate: float, currency: str) -> str:
    """Until the rules set a rate, wages are in hours, whatever currency they name. `hourly_rate`
    is the schedule's own, which has its day's premium in it."""
    unset_rate = 1 + day_premium(general, plain_day_type(day_type))
    return HOURS if math.isclose(hourly_rate, unset_rate) else currency


def shared_unit(units: Iterable[str]) -> str | None:
    """None if they differ, so that their sum would mean nothing."""
    distinct = set(units)
    return distinct.pop() if len(distinct) == 1 else None
