"""A driver for every dated duty: its roster's own, or else a spare."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from crewsched.checking.rosters.assignments import check_assignments
from crewsched.errors import IllegalScheduleError
from crewsched.messages import Message
from crewsched.model.drivers import Assignment, Award, Cause, Staff
from crewsched.model.rosters import Rostering, Spare
from crewsched.rosters.bidding import lacks, needs_of
from crewsched.rosters.diary import Diary, Entry, Limits
from crewsched.rules import Rules

Weeks = Mapping[dt.date, Rostering]
"""By their Mondays, in order."""

_CAUSES: dict[Cause, Message] = {
    "leave": Message("Its driver is away"),
    "vacant": Message("Its roster has no driver"),
    "rules": Message("Its driver may not work it"),
}


def assign_drivers(
    weeks: Weeks,
    staff: Staff,
    awards: Sequence[Award],
    rules: Rules,
    *,
    since: dt.date,
    timezone: dt.tzinfo | None = None,
    earlier: Sequence[Assignment] = (),
) -> list[Assignment]:
    """The awards hold in the week of `since`, and rotations move on from there. Of the `earlier`
    assignments, those before the first week have been worked, and the others stay if they can."""
    past = [one for one in earlier if one.duty.date < min(weeks) and one.driver_id]
    period = _Period(weeks, staff, awards, rules, since, timezone)
    period.begin(past, {_key(one): one for one in earlier})
    period.cover()
    assignments = period.assignments()
    for breach in check_assignments(assignments, past, weeks, staff, awards, rules, timezone):
        raise IllegalScheduleError(f"The checker rejected the assignments: {breach.rule}")
    return assignments


class _Period:
    def __init__(
        self,
        weeks: Weeks,
        staff: Staff,
        awards: Sequence[Award],
        rules: Rules,
        since: dt.date,
        timezone: dt.tzinfo | None,
    ) -> None:
        self._limits, self._drivers = (
            Limits(rules.roster, timezone),
            {d.id: d for d in staff.drivers},
        )
        first, named = next(iter(weeks.values())), rules.roster.kinds
        kinds = {
            roster.id: next(
                k for k in named if (k.name, k.part_time) == (roster.kind, roster.part_time)
            )
            for roster in first.rosters
        }
        self._diaries = {
            award.driver_id: Diary(
                self._limits, kinds.get(award.roster_id or "", rules.roster.usual_kind)
            )
            for award in awards
        }
        self._leave = staff.leave
        self._rostered: dict[Entry, tuple[str, str | None]] = {}
        """Each duty's roster, and that roster's driver."""
        self._spares: dict[int, dict[str, Spare | None]] = {}
        """By week: the drivers who have no duties of their own, with any spare roster."""
        held = {award.driver_id: award.roster_id for award in awards}
        last = since, first
        for monday, week in weeks.items():
            following = {roster.id: roster.followed_by for roster in last[1].rosters}
            for _ in range((monday - last[0]).days // 7):
                held = {
                    driver: following.get(roster or "") or roster for driver, roster in held.items()
                }
            last = monday, week
            self._add_week(monday, week, held)
        self._driver_of: dict[Entry, str] = {}
        self._causes: dict[Entry, Cause] = {}

    def begin(self, past: Sequence[Assignment], earlier: Mapping[object, Assignment]) -> None:
        """Drivers get their own duties, and spares the cover that they had."""
        for one in (one for one in past if one.driver_id in self._diaries):
            entry = self._limits.entry(one.duty)
            self._diaries[one.driver_id or ""].days[entry.day] = entry
        for entry in sorted(self._rostered):
            roster_id, holder = self._rostered[entry]
            had = earlier.get(_key(Assignment(entry.duty, roster_id, None)))
            spare = had.driver_id if had and had.cause else None
            may_stay = (
                spare is not None and self._is_free(spare, entry) and self._may_work(spare, entry)
            )
            is_settled = may_stay and had and had.cause == "rules"
            if holder and not self._is_away(holder, entry):
                if not is_settled and self._may_work(holder, entry):
                    self._give(entry, holder)
                    continue
                self._causes[entry] = "rules"
            else:
                self._causes[entry] = "leave" if holder else "vacant"
            if spare and may_stay:
                self._give(entry, spare)

    def cover(self) -> None:
        """First with spares who are free, and only then by moving other cover."""
        for _, entries in groupby(self._open(), lambda entry: entry.day):
            wanted, stuck = list(entries), set[str]()
            for movable in (set(wanted), None):
                for entry in (entry for entry in wanted if entry not in self._driver_of):
                    if self._match(entry, movable, stuck):
                        stuck.clear()
                stuck.clear()
        fixed = set[Entry]()
        for entry in self._open():
            self._make_room(entry, fixed)

    def assignments(self) -> list[Assignment]:
        return [
            Assignment(
                entry.duty, self._rostered[entry][0], driver, self._causes.get(entry)
            )._replace(reason=None if driver else self._why_open(entry))
            for entry in sorted(self._rostered)
            for driver in [self._driver_of.get(entry)]
        ]

    def _add_week(self, monday: dt.date, week: Rostering, held: Mapping[str, str | None]) -> None:
        holders = {roster_id: driver for driver, roster_id in held.items()}
        for roster in week.rosters:
            entries = map(self._limits.entry, roster.duties)
            self._rostered |= dict.fromkeys(entries, (roster.id, holders.get(roster.id)))
        working, spares = (
            {roster.id for roster in week.rosters},
            {one.id: one for one in week.spares},
        )
        self._spares[monday.toordinal() // 7] = {
            driver: spares.get(roster_id or "")
            for driver, roster_id in held.items()
            if roster_id not in working
        }

    def _match(self, entry: Entry, movable: set[Entry] | None, seen: set[str]) -> bool:
        """Along a chain of spares who each hand that day's cover on to the next, if it is among the
        `movable`. None allows any. Those `seen` are known to lead nowhere."""
        queue, asking, free = [entry], dict[str, Entry](), self._free_on(entry)
        for wanted in queue:
            for driver in (one for one in free if one not in seen and self._is_free(one, wanted)):
                diary = self._diaries[driver]
                held = diary.days.get(entry.day)
                if held and not (movable is None or held in movable):
                    continue
                diary.days.pop(entry.day, None)
                may_work = self._may_work(driver, wanted)
                if held:
                    diary.days[entry.day] = held
                if may_work:
                    seen.add(driver)
                    asking[driver] = wanted
                    if not held:
                        return self._hand_on(driver, asking)
                    queue.append(held)
        return False

    def _hand_on(self, driver: str | None, asking: Mapping[str, Entry]) -> bool:
        while driver:
            relieved = self._driver_of.get(asking[driver])
            self._give(asking[driver], driver)
            driver = relieved
        return True

    def _make_room(self, entry: Entry, fixed: set[Entry]) -> None:
        """A spare hands on the cover of a day nearby, and takes this. `fixed` has no taker."""
        for driver in self._free_on(entry):
            diary = self._diaries[driver]
            if entry.day in diary.days or not self._is_free(driver, entry):
                continue
            nearby = filter(None, map(diary.days.get, range(entry.day - 6, entry.day + 7)))
            for other in [one for one in nearby if one in self._causes and one not in fixed]:
                if not (taker := next(self._takers(other), None)):
                    fixed.add(other)
                    continue
                del diary.days[other.day]
                if diary.is_in_order(other.day) and self._may_work(driver, entry):
                    self._give(other, taker)
                    self._give(entry, driver)
                    return
                diary.days[other.day] = other

    def _takers(self, entry: Entry) -> Iterator[str]:
        spares = self._spares[entry.day // 7]
        idle = (one for one in spares if entry.day not in self._diaries[one].days)
        return (one for one in idle if self._is_free(one, entry) and self._may_work(one, entry))

    def _free_on(self, entry: Entry) -> list[str]:
        """The week's spares: first the idle, then one who had this roster yesterday, then those who
        stand by for it, and then those with the least work."""
        spares, roster_id = self._spares[entry.day // 7], self._rostered[entry][0]

        def rank(driver: str) -> tuple[bool, bool, bool, int]:
            diary = self._diaries[driver]
            yesterday = diary.days.get(entry.day - 1)
            goes_on = yesterday and self._rostered.get(yesterday, ("",))[0] == roster_id
            return (
                entry.day in diary.days,
                not goes_on,
                not spares[driver],
                len(diary.week(entry.day)),
            )

        return sorted(spares, key=rank)

    def _is_free(self, driver: str, entry: Entry) -> bool:
        """Whether they are a spare who may be called on that day, at that depot."""
        spares = self._spares[entry.day // 7]
        if driver not in spares or self._is_away(driver, entry):
            return False
        roster = spares[driver]
        return not roster or (
            entry.day % 7 in roster.weekdays and roster.depot in ("", entry.duty.depot)
        )

    def _is_away(self, driver: str, entry: Entry) -> bool:
        return any(first <= entry.duty.date <= last for first, last in self._leave.get(driver, ()))

    def _is_qualified(self, driver: str, entry: Entry) -> bool:
        person = self._drivers[driver]
        is_limited = person.depots or person.lines or person.vehicle_types
        return not (is_limited and lacks(person, needs_of([entry.duty])))

    def _may_work(self, driver: str, entry: Entry) -> bool:
        return self._is_qualified(driver, entry) and self._diaries[driver].may_work(entry)

    def _give(self, entry: Entry, driver: str) -> None:
        self._driver_of[entry], self._diaries[driver].days[entry.day] = driver, entry

    def _open(self) -> list[Entry]:
        return sorted(entry for entry in self._causes if entry not in self._driver_of)

    def _why_open(self, entry: Entry) -> Message:
        def obstacle(driver: str) -> str:
            if entry.day in self._diaries[driver].days:
                return "busy"
            if not self._is_free(driver, entry):
                return "off"
            return "tired" if self._is_qualified(driver, entry) else "unqualified"

        cause, found = (
            _CAUSES[self._causes[entry]],
            Counter(map(obstacle, self._spares[entry.day // 7])),
        )
        if not found:
            return Message("{cause}, and there is no spare driver.", cause=cause)
        parts = {
            "busy": Message("working: {number}", number=found["busy"]),
            "off": Message("off, away or elsewhere: {number}", number=found["off"]),
            "unqualified": Message("not qualified: {number}", number=found["unqualified"]),
            "tired": Message("short of rest or out of hours: {number}", number=found["tired"]),
        }
        spares = [part for name, part in parts.items() if found[name]]
        return Message(
            "{cause}, and no spare driver can take it ({spares}).", cause=cause, spares=spares
        )


def _key(assignment: Assignment) -> object:
    return assignment.duty.date, assignment.duty.line, assignment.duty.duty_id
