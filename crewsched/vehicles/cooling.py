"""The temperatures of an annealing that must end cold, however little time it has."""

import math
from collections.abc import Iterator

from crewsched.deadline import Deadline

FEWEST_STEPS, MOST_MOVES_IN_A_STEP = 20, 40_000
"""A step takes some hundredths of a second, and the clock is read between two."""


def temperatures(
    hot: float, cold: float, moves: int, deadline: Deadline, fewest_steps: int = FEWEST_STEPS
) -> Iterator[tuple[float, float, int]]:
    """For each step: how far the annealing has got, from 0 to 1, its temperature and its moves.
    Steps are skipped where the time runs out faster than the moves."""
    steps = max(fewest_steps, math.ceil(moves / MOST_MOVES_IN_A_STEP))
    step, whole_s = 0, deadline.remaining_s
    while step < steps and not deadline.passed:
        progress = step / (steps - 1)
        yield progress, hot * (cold / hot) ** progress, math.ceil(moves / steps)
        due = int(steps * (1 - deadline.remaining_s / whole_s)) if whole_s < math.inf else 0
        deadline.has_hurried |= due > step + 1
        step = max(step + 1, due)
