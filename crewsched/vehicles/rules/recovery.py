"""Layover that is kept so that a late trip does not delay the next."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Ints, inline
from crewsched.text import MINUTE
from crewsched.vehicles.rules.shared import Setting


class Limits(NamedTuple):
    layover: Ints
    """The least after each trip."""
    given_layover: Ints
    """The same, where its bus goes on as the source says."""
    preferred: int
    """A shorter layover is tight. It is 0 if that costs nothing."""


def limits(setting: Setting) -> Limits:
    trips, _, times = setting
    is_minded = bool(times.rules.preference.per_tight_layover)
    return Limits(
        np.array(list(map(times.layover_s, trips)), np.int64),
        np.array(list(map(times.recovery_s, trips)), np.int64),
        times.rules.recovery.preferred_minutes * MINUTE * is_minded,
    )


@inline
def is_kept(limits: Limits, trip: int, free: int, is_given: bool) -> bool:
    return bool(free >= (limits.given_layover[trip] if is_given else limits.layover[trip]))


@inline
def tightness(limits: Limits, free: int) -> float:
    """1 with no layover, falling with the square to 0 at the preferred one."""
    return (1 - free / limits.preferred) ** 2 if free < limits.preferred else 0.0
