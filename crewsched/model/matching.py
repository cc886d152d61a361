"""Which of today's work stands for which of an earlier day's."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeVar

from crewsched.text import MINUTE

LONGEST_RETIMING_S = 15 * MINUTE
"""A trip that moves further is another trip to its crew."""

Slot = tuple[int, int, str, str]
"""A start, an end, an origin and a destination."""
Key = TypeVar("Key", int, str)
One = TypeVar("One")
Other = TypeVar("Other")


def match_slots(
    earlier: Sequence[Slot], today: Iterable[tuple[Slot, tuple[Key, ...]]]
) -> list[tuple[int, tuple[Key, ...]] | None]:
    """For each earlier slot, how far its match has moved, and that match's keys. No key is matched
    twice, and those that have not moved come first."""
    unclaimed: dict[tuple[str, str], list[tuple[int, int, tuple[Key, ...]]]] = defaultdict(list)
    for (start_s, end_s, origin, destination), keys in today:
        insort(unclaimed[origin, destination], (start_s, end_s, keys))
    matches: list[tuple[int, tuple[Key, ...]] | None] = [None] * len(earlier)
    claimed = set[Key]()
    for tolerance_s in (0, LONGEST_RETIMING_S):
        for position, slot in enumerate(earlier):
            rivals = unclaimed[slot[2:]]
            at = bisect_left(rivals, slot[:2])
            shifts = [
                (max(abs(rival[0] - slot[0]), abs(rival[1] - slot[1])), rival)
                for rival in rivals[max(0, at - 2) : at + 2]
                if claimed.isdisjoint(rival[2])
            ]
            if shifts and min(shifts)[0] <= tolerance_s and not matches[position]:
                shift_s, nearest = min(shifts)
                matches[position] = shift_s, nearest[2]
                claimed.update(nearest[2])
                rivals.remove(nearest)
    return matches


def one_to_one(best_first: Iterable[tuple[One, Other]]) -> dict[One, Other]:
    """Each pair holds, unless one before it has taken either of its two."""
    partners, taken = dict[One, Other](), set[Other]()
    for one, other in best_first:
        if one not in partners and other not in taken:
            partners[one] = other
            taken.add(other)
    return partners
