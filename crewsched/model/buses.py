"""What the buses of a schedule do, move by move."""

from typing import NamedTuple

from crewsched.model.schedule import Block, Event


class Move(NamedTuple):
    """An event in which a crew drives."""

    duty_id: str
    seq: int
    event: Event


class DrivenBlock(NamedTuple):
    block: Block
    moves: list[Move]
    """In order of time. Those of unassigned trips are missing."""


Bus = list[DrivenBlock]
"""The blocks that one bus runs in its day, in order."""
