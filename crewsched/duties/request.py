"""What a search for duties is asked for."""

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from crewsched.duties.evolution.parameters import AceParameters
from crewsched.model.result import Solver, Standing
from crewsched.model.schedule import Block, BlockMode, Duty, Schedule
from crewsched.network.tasks import TaskKey

Work = Sequence[Sequence[TaskKey]]
"""The tasks of each duty."""


class Request(NamedTuple):
    solver: Solver = "hybrid"
    seed: int = 0
    effort: float = 1.0
    ace: AceParameters = AceParameters()
    previous: Schedule | None = None
    blocks: BlockMode = "free"
    watch: Callable[[Standing], None] | None = None
    keep: Mapping[str, Sequence[TaskKey]] = MappingProxyType({})
    unfinished: Schedule | None = None
    """The best of an earlier search for the same request, which was stopped."""


class Start(NamedTuple):
    """A plan to go on from."""

    blocks: tuple[Block, ...]
    work: Work
    is_final: bool = False
    """If so, it lacks little but its bounds."""


def work_of(duties: Sequence[Duty]) -> Work:
    return [
        [(event.trip_id, event.start_s) for event in duty.events if event.trip_id]
        for duty in duties
    ]
