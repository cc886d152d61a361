"""How each crew's week differs from what it had."""

import datetime as dt
from collections.abc import Iterator, Sequence

from connectors.store.tables import Record
from crewsched import DatedDuty, Roster

_FIELDS = ("line", "duty_id", "start_s", "end_s")


def roster_changes(
    before: Sequence[Roster], after: Sequence[Roster], monday: dt.date
) -> Iterator[Record]:
    """Day by day of the week that begins on this Monday. `before` may be of another week."""
    had, has = (
        {(roster.id, duty.date.weekday()): duty for roster in side for duty in roster.duties}
        for side in (before, after)
    )
    for roster_id, day in sorted(had.keys() | has.keys()):
        old, new = had.get((roster_id, day)), has.get((roster_id, day))
        if change := _change(old, new):
            yield {
                "roster_id": roster_id,
                "date": monday + dt.timedelta(day),
                "change": change,
                **{name: getattr(new, name, None) for name in _FIELDS},
                **{f"previous_{name}": getattr(old, name, None) for name in _FIELDS},
            }


def _change(old: DatedDuty | None, new: DatedDuty | None) -> str | None:
    if not (old and new):
        return "now_off" if old else "now_working"
    if (old.line, old.duty_id) != (new.line, new.duty_id):
        return "other_duty"
    return "retimed" if (old.start_s, old.end_s) != (new.start_s, new.end_s) else None
