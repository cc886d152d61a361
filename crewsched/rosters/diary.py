"""One driver's dated duties, and whether they may work one more.

These are the roster rules that limit work. Those that ask for a least of it cannot hold through
leave, or for a spare.
"""

import datetime as dt
from functools import lru_cache
from typing import NamedTuple

from crewsched.model.rosters import DatedDuty, dawn_s
from crewsched.rules.roster import Kind, RosterRules
from crewsched.rules.roster.shifts import DAY_OFF
from crewsched.text import HOUR, MINUTE

FOREVER_S = 1 << 40
DAYS_A_REST_REACHES = 5


class Entry(NamedTuple):
    """A duty, in days and seconds that count from one origin. Day 0 is a Monday."""

    day: int
    start_s: int
    end_s: int
    shift: str
    duty: DatedDuty


class Limits:
    def __init__(self, rules: RosterRules, timezone: dt.tzinfo | None) -> None:
        self.rules, self.rest_s = rules, round(rules.min_rest_hours * HOUR)
        reduced = rules.reduced_weekly_rest_hours
        self.full_s = round(rules.weekly_rest_hours * HOUR)
        self.reduced_s = self.full_s if reduced is None else round(reduced * HOUR)
        self.forbidden = [days for days in rules.sequences if DAY_OFF not in (days[0], days[-1])]
        self.longest_shifts = {one.name: one.max_days_in_a_row for one in rules.shift}
        self.dawn_s = lru_cache(None)(lambda day: dawn_s(dt.date.fromordinal(day + 1), timezone))
        self._shift_of = lru_cache(None)(rules.shift_of)

    def entry(self, duty: DatedDuty) -> Entry:
        day = duty.date.toordinal() - 1
        times_s = (self.dawn_s(day) + at_s for at_s in (duty.start_s, duty.end_s))
        return Entry(day, next(times_s), next(times_s), self._shift_of(duty.start_s), duty)


class Diary:
    def __init__(self, limits: Limits, kind: Kind) -> None:
        self._limits, self._kind, self.days = limits, kind, dict[int, Entry]()

    def week(self, day: int) -> list[Entry]:
        monday = day - day % 7
        return [self.days[one] for one in range(monday, monday + 7) if one in self.days]

    def may_work(self, entry: Entry) -> bool:
        day, limits, kind = entry.day, self._limits, self._kind
        if day in self.days or not self._is_rested(entry):
            return False
        week = [*self.week(day), entry]
        if len(week) > kind.working_days[-1] or sum(e.duty.paid_s for e in week) > kind.most_paid_s:
            return False
        if (widest := limits.rules.max_start_range_minutes) is not None:
            starts_s = [one.duty.start_s for one in week]
            if max(starts_s) - min(starts_s) > widest * MINUTE:
                return False
        self.days[day] = entry
        is_in_order = self._has_short_runs(entry) and self.is_in_order(day)
        short = self._weeks_short_of_rest(day) if is_in_order else set()
        del self.days[day]
        # A week that is past may have been worked under other rules.
        return is_in_order and (not short or short <= self._weeks_short_of_rest(day))

    def is_in_order(self, day: int) -> bool:
        """Whether this day is part of no forbidden sequence."""
        for sequence in self._limits.forbidden:
            for first in range(day - len(sequence) + 1, day + 1):
                entries = map(self.days.get, range(first, first + len(sequence)))
                if sequence == tuple(entry.shift if entry else DAY_OFF for entry in entries):
                    return False
        return True

    def _is_rested(self, entry: Entry) -> bool:
        rest_s, reach = self._limits.rest_s, DAYS_A_REST_REACHES
        for other in filter(
            None, map(self.days.get, range(entry.day - reach, entry.day + reach + 1))
        ):
            first, second = (other, entry) if other.day < entry.day else (entry, other)
            if second.start_s - first.end_s < rest_s:
                return False
        return True

    def _has_short_runs(self, entry: Entry) -> bool:
        def run(shift: str | None) -> int:
            length = 1
            for step in (-1, 1):
                day = entry.day + step
                while day in self.days and shift in (None, self.days[day].shift):
                    length, day = length + 1, day + step
            return length

        limits = (
            (None, self._kind.days_on[1]),
            (entry.shift, self._limits.longest_shifts.get(entry.shift)),
        )
        return all(not most or run(shift) <= most for shift, most in limits)

    def _weeks_short_of_rest(self, day: int) -> set[tuple[int, str]]:
        """Of those that a duty on this day bears on."""
        limits, monday, short = self._limits, day - day % 7, set[tuple[int, str]]()
        alternates = limits.reduced_s < limits.full_s
        for week in (monday - 7, monday, monday + 7):
            if (longest_s := self._longest_rest_s(week)) < limits.reduced_s:
                short.add((week, "rest"))
            if alternates and longest_s < limits.full_s:
                pairs = ((week - 7, week - 7), (week, week + 7))
                short.update(
                    (first, "both")
                    for first, other in pairs
                    if self._longest_rest_s(other) < limits.full_s
                )
            if (together := self._kind.days_off_together) and not any(
                self.days.keys().isdisjoint(range(first, first + together))
                for first in range(week, week + 7)
            ):
                short.add((week, "together"))
        return short

    def _longest_rest_s(self, monday: int) -> int:
        """Of those that begin in the week. One that is under way counts from the week's start."""
        sunday = self.days.get(monday - 1)
        since_s, longest_s = max(self._limits.dawn_s(monday), sunday.end_s if sunday else 0), 0
        for day in range(monday, monday + 14):
            if entry := self.days.get(day):
                since_s, longest_s = entry.end_s, max(longest_s, entry.start_s - since_s)
                if day >= monday + 7 or longest_s >= self._limits.full_s:
                    return longest_s
        return FOREVER_S
