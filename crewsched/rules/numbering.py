"""What duties are called."""

from typing import Annotated

from pydantic import Field

from crewsched.rules.validation import Checked

Number = Annotated[int, Field(ge=1, le=10**6)]


class NumberingRules(Checked):
    """Duties are numbered in order of their first trips. A type of duty may have its own series."""

    first: Number | None = None
    """The first number. Unset, the duties are D01, D02 and so on."""
    first_on: dict[str, Number] = Field(default_factory=dict)
    """In its place on some day types: { saturday = 601, sunday = 701 }."""
