"""A timetable and its rules as the search sees them: tasks, connections with costs, and limits.

Trips are numbered in order of departure, times are seconds, and a duty is a sorted list of trips.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crewsched.kpis import DUTY_WEIGHT, INTERNAL_SLACK_WEIGHT
from crewsched.search.compiled import Floats, Ints
from crewsched.text import MINUTE

NEVER = 10**9
"""Longer than any duty: the travel time where there is no way, and a limit that is not set."""

Duties = list[tuple[int, ...]]


class Limits(NamedTuple):
    """The rules in seconds. The defaults limit nothing."""

    max_spread: int = NEVER
    min_spread: int = 0
    min_layover: int = 0
    max_driving: int = NEVER
    max_work: int = NEVER
    max_wait: int = NEVER
    break_length: int = 0
    break_above: int = NEVER
    break_earliest: int = 0
    break_latest: int = NEVER
    max_stint: int = NEVER
    max_unpaid_break: int = 0
    split_gap: int = NEVER
    max_split_gap: int = NEVER
    max_split_spread: int = 0
    max_split_share: float = 1.0
    max_duties: int = NEVER
    changeover: int = 0
    max_changes: int = NEVER
    """Set only where duties are cut from blocks."""


class Tariff(NamedTuple):
    """What a duty costs: a sum for the duty, and rates per second. The defaults cost nothing."""

    duties_first: bool = False
    """Whether fewer duties beat a lower cost."""
    per_duty: float = 0.0
    per_connection_cost: float = 0.0
    per_external_slack: float = 0.0
    per_internal_slack: float = 0.0
    per_paid: float = 0.0
    per_overtime: float = 0.0
    per_night: float = 0.0
    guaranteed: int = 0
    overtime_after: int = NEVER
    night_start: int = 0
    night_length: int = 0
    grain: float = 0.0
    """Every cost is a multiple of this, so that a bound may be rounded up to one; 0 if unknown."""


class Handovers(NamedTuple):
    """Per trip, how it lies in its block."""

    turn: Ints
    """One more than that of the trip before it on the same bus."""
    deadhead: Ints
    """After the trip, to the bus's next. It counts in the trip's end and destination."""
    relief: Ints
    """Which of the bits below hold."""


MAY_SIGN_ON, MAY_SIGN_OFF, MAY_CHANGE_TO, MAY_CHANGE_FROM = (1 << bit for bit in range(4))


def no_handovers(size: int) -> Handovers:
    return Handovers(np.zeros(size, np.int64), np.zeros(size, np.int64), np.full(size, ~0))


class Problem(NamedTuple):
    start: Ints
    end: Ints
    sign_on: Ints
    """When a duty begins if this is its first trip."""
    sign_off: Ints
    """When a duty ends if this is its last trip."""
    origin: Ints
    destination: Ints
    travel: Ints
    """Deadhead from place to place."""
    connection_cost: Floats
    """Cost from place to place."""
    handovers: Handovers
    limits: Limits
    tariff: Tariff

    @property
    def size(self) -> int:
        return len(self.start)

    @property
    def longest_duty(self) -> int:
        """No duty has more trips than this."""
        longest_s = max(self.limits.max_spread, self.limits.max_split_spread)
        shortest_first = np.cumsum(np.sort(self.end - self.start))
        return max(1, int(np.searchsorted(shortest_first, longest_s, "right")))

    @property
    def cost_scale(self) -> float:
        """Roughly what one duty costs, as a unit for penalties, steps and tolerances."""
        tariff = self.tariff
        paid = tariff.per_paid * max(self.limits.max_spread, tariff.guaranteed)
        connection = tariff.per_connection_cost * self.connection_cost.max(initial=0)
        return float(tariff.per_duty + paid + connection) or 1.0

    def only(self, trips: Sequence[int] | Ints) -> "Problem":
        """The problem of these trips alone, which must be in order."""
        per_trip = ("start", "end", "sign_on", "sign_off", "origin", "destination")
        chosen = np.asarray(trips, np.int64)
        part = self._replace(**{name: getattr(self, name)[chosen] for name in per_trip})
        return part._replace(handovers=Handovers(*(own[chosen] for own in self.handovers)))


def slack_tariff(
    max_spread: int,
    duty_weight: float = DUTY_WEIGHT,
    internal_weight: float = INTERNAL_SLACK_WEIGHT,
) -> Tariff:
    """The thesis's cost, in minutes and without its peak term."""
    return Tariff(
        duties_first=True,
        per_duty=duty_weight * max_spread / MINUTE,
        per_external_slack=1 / MINUTE,
        per_internal_slack=internal_weight / MINUTE,
    )
