"""What a search returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from crewsched.model.buses import Bus
from crewsched.model.schedule import Schedule
from crewsched.text import count

Solver = Literal["hybrid", "ace"]

StopReason = Literal[
    "optimal", "fewest_duties", "effort", "time_limit", "feasible", "generations", "edited"
]
"""`optimal`: the bounds prove the whole objective. `fewest_duties`: they prove the number of
duties, and the effort ran out on the cost. `effort`, `time_limit`: that ran out first. `feasible`,
`generations`: `ace` found its n_feasible schedules, or reached max_generations. `edited`: it was
published from the editor."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Kpis:
    """Figures of one schedule. `cost` is what the rules' objective minimises last: the thesis's
    slack cost in minutes for "duties", or the wage bill for "pay", plus any preferences."""

    trips: int
    unassigned: int
    duties: int
    split_duties: int
    vehicles: int
    cost: float
    peak_cost: float
    internal_slack_minutes: float
    external_slack_minutes: float
    driving_minutes: float
    deadhead_minutes: float
    idle_minutes: float
    paid_hours: float
    overtime_hours: float
    wage_cost: float
    paid_to_driving: float | None
    travel_minutes: float = 0.0
    bus_changes: int = 0
    bus_cost: float = 0.0
    """Of the buses and their running, where the rules give such costs. It is no part of `cost`."""


class Progress(NamedTuple):
    """The best schedule at one moment of the search. It may be partial while it has a goal cost."""

    stage: str
    iteration: int
    current_cost: float
    goal_cost: float
    duties: int


WIDEST_GAP_SHOWN = 0.25
"""A bound further off than this is a mere count, and says nothing of the schedule."""


def gap_between(cost: float, bound: float) -> float:
    """The share of the cost that lies above its bound."""
    return float(1 - bound / cost) if cost else 0.0


class Standing(NamedTuple):
    """The best schedule of a search that is still running, and its bounds so far."""

    seconds: float
    unassigned: int
    duties: int
    cost: float
    duties_lower_bound: int
    cost_lower_bound: float

    def __str__(self) -> str:
        words = f"{count(self.duties, 'duty', 'duties')}, cost {self.cost:,.2f}"
        if self.unassigned:
            return f"{words}, {count(self.unassigned, 'trip')} still without a crew"
        if (gap := gap_between(self.cost, self.cost_lower_bound)) > WIDEST_GAP_SHOWN:
            return words
        return f"{words}, bound {self.cost_lower_bound:,.2f}, gap {gap:.2%}"


@dataclass(frozen=True)
class Alternative:
    """A checked schedule that the search met, and the iteration in which it did."""

    schedule: Schedule
    kpis: Kpis
    iteration: int
    buses: Sequence[Bus] = ()
    """Those that `kpis.vehicles` counts."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked schedule, with how far from optimal it can be.

    No legal schedule that covers as many trips has fewer duties than `duties_lower_bound`, and the
    best one under the rules' objective costs at least `cost_lower_bound`.
    """

    schedule: Schedule
    kpis: Kpis
    duties_lower_bound: int
    cost_lower_bound: float
    stop_reason: StopReason
    alternatives: tuple[Alternative, ...]
    """Best first, beginning with `schedule` itself."""
    history: tuple[Progress, ...]
    solver: Solver
    seed: int
    solve_s: float
    """Wall time from the first block to the last check, without compilation."""
    vehicles_lower_bound: int = 0
    """No fewer buses can run the trips that the schedule covers."""
    kept_duties: int = 0
    """Those that were given to keep. The bounds are then for the schedules that keep them too."""
