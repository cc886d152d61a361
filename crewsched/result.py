"""What a search returns."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from crewsched.kpis import Kpis
from crewsched.schedule import Schedule

Solver = Literal["hybrid", "ace"]

StopReason = Literal["optimal", "fewest_duties", "effort", "time_limit", "feasible", "generations"]
"""`optimal`: the bounds prove the whole objective. `fewest_duties`: they prove the number of
duties, and the effort ran out on the cost. `effort`, `time_limit`: that ran out first. `feasible`,
`generations`: `ace` found its n_feasible schedules, or reached max_generations."""


class Progress(NamedTuple):
    """The best schedule at one moment of the search. It may be partial while it has a goal cost."""

    stage: str
    iteration: int
    current_cost: float
    goal_cost: float
    duties: int


@dataclass(frozen=True)
class Alternative:
    """A checked schedule that the search met, and the iteration in which it did."""

    schedule: Schedule
    kpis: Kpis
    iteration: int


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
    """Wall time of the search, without compilation."""
