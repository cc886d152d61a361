"""Pieces of work."""

from collections.abc import Iterator

from crewsched.rules.validation import Checked
from crewsched.rules.values import Minutes, SomeMinutes, Values, in_order


class PieceRules(Checked):
    """A piece runs from taking a bus until the crew leaves it, pulls it in, or begins a split."""

    min_minutes: Minutes = 0
    """The shortest piece. With --blocks, one that is a whole block may be shorter."""
    max_minutes: SomeMinutes | None = None
    """The longest, with the layovers and breaks in it."""
    preferred_minutes: SomeMinutes = 120
    """A shorter piece costs preference.per_short_piece, unless it is a whole block."""


def contradictions(values: Values) -> Iterator[str]:
    yield from in_order(values, "piece.min_minutes", "piece.max_minutes")
    yield from in_order(values, "piece.min_minutes", _longest_spread(values))


def _longest_spread(values: Values) -> str:
    of_splits = "split.max_spread_minutes"
    return of_splits if of_splits in values else "duty.max_spread_minutes"
