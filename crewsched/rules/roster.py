"""A crew's week. Its judge and its search are in `crewsched/rosters/`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from crewsched.rules.validation import Checked


class RosterRules(Checked):
    """One crew's week, with --rosters. Rests count into its next week, too."""

    min_rest_hours: Annotated[float, Field(ge=0, le=72)] = 11
    """The least rest between two duties."""
    max_working_days: Annotated[int, Field(ge=1, le=7)] = 6
    """The most days with a duty."""
    weekly_rest_hours: Annotated[float, Field(ge=0, le=144)] = 35
    """One rest in the week is at least this long."""
    max_weekly_hours: Annotated[float, Field(gt=0, le=168)] = 45
    """The most paid hours, guarantees included."""
    rotating: bool = False
    """Whether each full-time crew moves down one row a week. If not, its week repeats."""
    max_days_in_a_row: Annotated[int, Field(ge=1, le=12)] | None = None
    """The most working days without a day off, across two weeks. Unset, it is max_working_days."""
    same_depot: bool = True
    """Whether a crew works only the duties of one depot."""
    part_time_crews: Annotated[int, Field(ge=0, le=10**5)] = 0
    """How many there are at each depot. They take work off the full-time crews."""
    part_time_weekly_hours: Annotated[float, Field(gt=0, le=168)] = 24
    """Their most paid hours in a week."""
    part_time_daily_hours: Annotated[float, Field(gt=0, le=48)] | None = None
    """The most paid hours of a duty that they may work."""

    @property
    def longest_run(self) -> int | None:
        """In working days. There is none if a crew may work every day."""
        return self.max_days_in_a_row or (self.max_working_days % 7 or None)

    @model_validator(mode="after")
    def _refuse_contradictions(self) -> Self:
        if self.max_days_in_a_row and self.max_working_days == 7:
            raise ValueError("max_days_in_a_row needs a day off each week. Lower max_working_days.")
        if self.part_time_crews and self.part_time_weekly_hours > self.max_weekly_hours:
            raise ValueError("part_time_weekly_hours is above max_weekly_hours. Lower it.")
        return self
