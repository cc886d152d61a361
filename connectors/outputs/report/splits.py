"""Which breaks the pages draw as splits. Both are stored alike, so the judge is asked."""

from crewsched import Duty, Rules
from crewsched.checking.judge import rules_of
from crewsched.checking.rules import splits


def split_positions(duty: Duty, rules: Rules) -> list[int]:
    """The positions among a duty's events of the breaks that split it, by the rules of its type."""
    in_splits = {event for gap in splits.among(duty, rules_of(duty, rules)) for event in gap}
    return [
        position
        for position, event in enumerate(duty.events)
        if event.kind == "break" and event in in_splits
    ]
