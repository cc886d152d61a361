"""How much goes on at once."""

from collections.abc import Iterable
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crewsched.text import MINUTE

PEAK_SAMPLE_S = 5 * MINUTE


def peak_weights(starts: ArrayLike, ends: ArrayLike) -> NDArray[np.float64]:
    """For trips in order of start: 0 at the busiest moment of the day, rising to 1 (Acosta 2019,
    section 3.3.1.3)."""
    starts, ends = np.asarray(starts), np.sort(ends)
    if not len(starts):
        return np.zeros(0)
    samples = np.arange(starts[0], ends[-1] + PEAK_SAMPLE_S, PEAK_SAMPLE_S)
    under_way = np.searchsorted(starts, samples, "right") - np.searchsorted(ends, samples, "left")
    weights: NDArray[np.float64] = 1 - under_way[np.searchsorted(samples, starts)] / under_way.max()
    return weights


def most_at_once(spans: Iterable[tuple[int, int]]) -> int:
    """The most spans that overlap. One that ends as another starts does not overlap it."""
    return busiest(spans)[0]


def busiest(spans: Iterable[tuple[int, int]]) -> tuple[int, int]:
    """The same, with the first moment at which they do."""
    changes = sorted(change for start, end in spans for change in ((start, 1), (end, -1)))
    counts = list(accumulate(step for _, step in changes))
    return (max(counts), changes[counts.index(max(counts))][0]) if counts else (0, 0)
