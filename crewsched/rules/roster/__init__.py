"""A crew's week. Each family is judged in `checking/rosters/`, and searched in `rosters/rules/`."""

from typing import NamedTuple, Self

from pydantic import model_validator

from crewsched.rules.roster import hours, kinds, rests, shifts, spares, stretches
from crewsched.rules.roster.kinds import RosterKind
from crewsched.text import HOUR


class Kind(NamedTuple):
    """A kind of roster, with all that it takes from [roster] filled in."""

    name: str | None
    """None where the rules list no kinds."""
    keys: RosterKind
    """Its duties and its quota."""
    working_days: range
    most_paid_s: int
    guaranteed_s: int
    days_on: tuple[int, int | None]
    days_off: tuple[int, int | None]
    """The fewest and the most in a row."""
    days_off_together: int

    @property
    def part_time(self) -> bool:
        return self.keys.part_time


class RosterRules(kinds.Keys, shifts.Keys, spares.Keys, stretches.Keys, hours.Keys, rests.Keys):
    """One crew's week, with --rosters. Rests count into its next week, too."""

    rotating: bool = False
    """Whether each full-time crew moves down one row a week. If not, its week repeats."""
    same_depot: bool = True
    """Whether a crew works only the duties of one depot."""

    @property
    def kinds(self) -> list[Kind]:
        """If the rules list none: full-time, and then part-time."""
        part_time = RosterKind(
            name="part-time",
            part_time=True,
            max_count=self.part_time_crews,
            max_weekly_hours=self.part_time_weekly_hours,
            max_duty_hours=self.part_time_daily_hours,
        )
        return list(map(self._filled_in, self.kind or (RosterKind(name="full-time"), part_time)))

    @property
    def usual_kind(self) -> Kind:
        """The first that is full-time, whose limits spare crews have."""
        return min(self.kinds, key=lambda kind: kind.part_time)

    @property
    def weighs_wages(self) -> bool:
        guarantees = any(kind.guaranteed_s for kind in self.kinds)
        return guarantees or self.overtime_after_weekly_hours is not None

    def _filled_in(self, keys: RosterKind) -> Kind:
        demands = _NO_DEMANDS if keys.part_time else self
        most_days = keys.max_working_days or self.max_working_days
        guaranteed, together = keys.guaranteed_weekly_hours, keys.days_off_together
        return Kind(
            keys.name if self.kind else None,
            keys,
            range(keys.min_working_days or demands.min_working_days, most_days + 1),
            round((keys.max_weekly_hours or self.max_weekly_hours) * HOUR),
            round((demands.guaranteed_weekly_hours if guaranteed is None else guaranteed) * HOUR),
            (demands.min_days_in_a_row, self.max_days_in_a_row or most_days % 7 or None),
            (self.min_days_off_in_a_row, demands.max_days_off_in_a_row),
            self.days_off_together if together is None else together,
        )

    @model_validator(mode="after")
    def _refuse_contradictions(self) -> Self:
        for family in (rests, stretches, shifts, kinds):
            for contradiction in family.contradictions(self):
                raise ValueError(contradiction)
        if self.part_time_crews and self.part_time_weekly_hours > self.max_weekly_hours:
            raise ValueError("part_time_weekly_hours is above max_weekly_hours. Lower it.")
        for kind in (kind for kind in self.kinds if not kind.working_days):
            where = f"Kind {kind.name!r}: " * bool(kind.name)
            raise ValueError(f"{where}min_working_days is above max_working_days. Lower it.")
        return self


_NO_DEMANDS = RosterRules.model_construct()
"""The defaults ask for no least of work."""
