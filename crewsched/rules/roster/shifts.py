"""Classes of duty by start time, such as early and late, and how they may follow each other."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from crewsched.errors import suggest
from crewsched.rules.roster.stretches import LONGEST_STRETCH, Stretch
from crewsched.rules.validation import Checked
from crewsched.rules.values import Minutes, TimeOfDay
from crewsched.text import seconds_of

DAY_OFF = "off"
MOST_SHIFTS, LONGEST_SEQUENCE = 6, 4


class Shift(Checked):
    """A class of duty. It has those that sign on from its time until the next one's."""

    name: Annotated[str, Field(min_length=1, max_length=40)]
    """One word, as `forbidden` has it."""
    starts_from: TimeOfDay
    """Duties that are earlier than every shift belong to the latest."""
    min_days_in_a_row: Stretch = 1
    """The fewest days of it in a row, for a full-time crew."""
    max_days_in_a_row: Stretch | None = None
    """The most."""


class Keys(Checked):
    max_start_range_minutes: Minutes | None = None
    """The most between the earliest and the latest time at which a week's duties sign on."""
    forbidden: list[str] = Field(default_factory=list)
    """Shifts that may not follow each other, day by day: ["late early", "night off early"]."""
    shift: Annotated[list[Shift], Field(max_length=MOST_SHIFTS)] = Field(default_factory=list)

    def shift_of(self, start_s: int) -> str:
        """Blank if there are no shifts."""
        times_s = {shift.name: seconds_of(shift.starts_from) for shift in self.shift}
        return max(times_s, key=lambda name: (times_s[name] <= start_s, times_s[name]), default="")

    @property
    def sequences(self) -> list[tuple[str, ...]]:
        return [tuple(text.split()) for text in self.forbidden]


def contradictions(keys: Keys) -> Iterator[str]:
    names = [DAY_OFF, *(shift.name for shift in keys.shift)]
    for shift in keys.shift:
        if names.count(shift.name) > 1 or shift.name.split() != [shift.name]:
            yield f"Shift {shift.name!r} needs a name of its own, in one word other than 'off'."
        if shift.min_days_in_a_row > (shift.max_days_in_a_row or LONGEST_STRETCH):
            yield f"Shift {shift.name!r}: min_days_in_a_row is above max_days_in_a_row. Lower it."
    if len({seconds_of(shift.starts_from) for shift in keys.shift}) < len(keys.shift):
        yield "Two shifts have the same starts_from. Change one."
    for text, sequence in zip(keys.forbidden, keys.sequences, strict=True):
        for name in (name for name in sequence if name not in names):
            yield f"forbidden has {text!r}, but no shift is called {name!r}. {suggest(name, names)}"
        if not 2 <= len(sequence) <= LONGEST_SEQUENCE:
            yield f"forbidden has {text!r}. Give two to four shifts, as in 'late early'."
