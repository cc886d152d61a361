"""A timetable and its rules as the search sees them.

A task is the least work that one crew must drive. Tasks are numbered in order of departure, times
are seconds, and a duty is a sorted list of tasks.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, Ints
from crewsched.compiled.records import Records, dtype_of, from_record, to_records
from crewsched.duties.parameters import (
    RuleParameters,
    at_flat_cost,
    resource_bounds_of,
    transfers_of,
)
from crewsched.duties.rules.cars import Cars
from crewsched.duties.rules.shared import (
    ILLEGAL,
    NEVER,
    RelaxedState,
    ResourceBounds,
    Transfers,
    group_of,
    type_of,
)
from crewsched.rules.duty_types import MOST_TYPES

__all__ = ["ILLEGAL", "NEVER", "RelaxedState", "ResourceBounds", "group_of", "type_of"]

Duties = list[tuple[int, ...]]

GROUPS = 2 * MOST_TYPES
"""Split or not, for each type."""
NO_GROUP = GROUPS
"""That of a list of tasks which is no duty. No quota counts it."""
SHARE_SLIP = 1e-9
"""So that 0.29 of 100 duties allows 29."""


class QuotaRow(NamedTuple):
    """A schedule of K duties may have a `load` of at most `share` * K + `spare`."""

    load: Annotated[Ints, np.int64, GROUPS + 1]
    """What one duty of each group adds."""
    share: float
    spare: float


class Problem(NamedTuple):
    """Kernels take it whole, so it is a few arrays of records. Its properties are for Python."""

    tasks: Records
    connections: Records
    """From each task's exit to each place."""
    parameters: Records
    """Per type of duty."""
    attributes: Records
    """Per type of duty and task."""
    resource_bounds: ResourceBounds
    quotas: Records
    most_duties: int
    duties_first: bool
    """Whether fewer duties beat a lower cost."""
    granularity: float
    """Every cost is a multiple of this, so that a bound may be rounded up to one; 0 if unknown."""
    cars: Cars = Cars()

    @property
    def size(self) -> int:
        return len(self.tasks)

    @property
    def start(self) -> Ints:
        return self.tasks["start"]

    @property
    def end(self) -> Ints:
        return self.tasks["end"]

    @property
    def sign_on(self) -> Ints:
        """Per type of duty and first task."""
        return self.attributes["spread"]["sign_on"]

    @property
    def signing(self) -> tuple[Ints, Ints]:
        """Per type of duty and task: how long signing on and signing off can take."""
        return self.attributes["spread"]["signing_on"], self.attributes["spread"]["signing_off"]

    @property
    def duty_types(self) -> list[RuleParameters]:
        return list(_duty_types(self.parameters.tobytes()))

    @property
    def transfers(self) -> Transfers:
        return transfers_of(self.parameters, self.attributes, self.tasks, self.connections)

    @property
    def total_weight(self) -> int:
        return int(self.tasks["weight"].sum())

    @property
    def longest_duty(self) -> int:
        """No duty has more tasks than this."""
        # After each task, take the one that ends first.
        size, ends = self.size, np.append(self.end, NEVER)
        order = np.lexsort((np.arange(size + 1), ends)).argsort()
        first_to_end = order.argsort()[np.minimum.accumulate(order[::-1])[::-1]]
        free = np.maximum(self.start.searchsorted(self.end), np.arange(1, size + 1))
        following, last = first_to_end[np.append(free, size)], np.arange(size)
        until, count = self.start + self.resource_bounds.longest_spread, 1
        while (ends[last := following[last]] <= until).any():
            count += 1
        return count

    @property
    def cost_scale(self) -> float:
        """Roughly what one duty costs, as a unit for penalties, steps and tolerances."""
        return self.resource_bounds.usual_cost or 1.0

    @property
    def token_side_duals(self) -> Floats:
        """Per group, a tiny charge: of two types that cost the same, a duty takes the one that uses
        less of the quotas."""
        side_duals: Floats = 1e-9 * self.cost_scale * self.quotas["load"].sum(axis=0)
        return side_duals

    def allowances(self, duties: Ints | int) -> Floats:
        """Per quota, the most load for each of these numbers of duties."""
        shares = np.multiply.outer(duties, self.quotas["share"])
        allowed: Floats = np.floor(shares + self.quotas["spare"] + SHARE_SLIP)
        return allowed

    def only(self, tasks: Sequence[int] | Ints) -> "Problem":
        """The problem of these tasks alone, which must be in order."""
        chosen = np.asarray(tasks, np.int64)
        return self._replace(
            tasks=self.tasks[chosen], attributes=self.attributes.take(chosen, axis=1)
        )

    def under(self, duty_types: list[RuleParameters]) -> "Problem":
        return self._replace(
            parameters=to_records(RuleParameters, duty_types), resource_bounds=loosest(duty_types)
        )

    def at_flat_cost(self, per_duty: int) -> "Problem":
        flat = self.under([at_flat_cost(parameters, per_duty) for parameters in self.duty_types])
        return flat._replace(duties_first=bool(per_duty), granularity=1.0)


@lru_cache(maxsize=64)
def _duty_types(records: bytes) -> tuple[RuleParameters, ...]:
    """Cached, as every network asks, and a small line is solved in little more time than this."""
    return tuple(
        from_record(RuleParameters, record)
        for record in np.frombuffer(records, dtype_of(RuleParameters))
    )


def loosest(duty_types: list[RuleParameters]) -> ResourceBounds:
    """What holds for a duty of any of these types."""
    least = {"shortest_gap", "pause_above", "least_cost", "cost_per_slack", "sweep_is_exact"}
    least |= {"longest_plain_gap", "least_paid", "cost_per_work", "shortest_off"}
    of_types = list(map(resource_bounds_of, duty_types))
    columns = zip(ResourceBounds._fields, *of_types, strict=True)
    merged = ResourceBounds(*((min if name in least else max)(values) for name, *values in columns))
    # Tolerances scale with this, so one type that is priced out of use must not set it.
    cheapest = min(bounds.usual_cost for bounds in of_types)
    return merged._replace(usual_cost=min(merged.usual_cost, 4 * cheapest))
