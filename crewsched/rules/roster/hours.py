"""The days and the hours of a week, and what they are paid beyond their duties' wages."""

from typing import Annotated

from pydantic import Field

from crewsched.rules.validation import Checked

Days = Annotated[int, Field(ge=1, le=7)]
Hours = Annotated[float, Field(gt=0, le=168)]
Guarantee = Annotated[float, Field(ge=0, le=168)]


class Keys(Checked):
    min_working_days: Days = 1
    """The fewest days with a duty, in a full-time week."""
    max_working_days: Days = 6
    """The most days with a duty."""
    max_weekly_hours: Hours = 45
    """The most paid hours, the duties' guarantees included."""
    guaranteed_weekly_hours: Guarantee = 0
    """A shorter full-time week is paid this much. Rosters are then chosen for the least wages."""
    overtime_after_weekly_hours: Hours | None = None
    """Hours beyond this earn a premium, unless their duty pays one. It has the same effect."""
    weekly_overtime_premium: Annotated[float, Field(ge=0, le=10)] = 0.5
    """As a share of the hourly rate."""
