"""What the planned week needs: on each of its days, and in all."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence

from connectors.inputs.day_names import DAY_NAMES, WEEKDAY
from connectors.inputs.days import first_week
from connectors.outputs.wage_units import shared_unit
from connectors.store.tables import Record

_SUMMED = "trips duties duties_lower_bound vehicles paid_hours driving_minutes wage_cost cost"


def needs_by_day(schedules: Sequence[Record]) -> list[Record]:
    """A day type will not do, as a line has a Friday only if that differs from its other days. So
    days go together if they have the same schedules. Each row has the names of its `days`."""
    week = first_week(date for row in schedules for date in row["dates"])
    alike: dict[tuple[int, ...], list[dt.date]] = defaultdict(list)
    for date in week:
        alike[tuple(at for at, row in enumerate(schedules) if date in row["dates"])].append(date)
    groups = {_names(dates): running for running, dates in alike.items() if running}
    for at, row in enumerate(schedules):
        if not row["dates"]:
            groups[row["day_type"],] = (*groups.get((row["day_type"],), ()), at)
    return [
        {"days": days, "lines": len(running)} | totals([schedules[at] for at in running])
        for days, running in groups.items()
    ]


def totals(schedules: Sequence[Record]) -> Record:
    sums = {name: sum(row[name] for row in schedules) for name in _SUMMED.split()}
    sums["optimal"] = sum(
        row["stop_reason"] == "optimal" and row["duties"] > 0 for row in schedules
    )
    return sums | {"wage_unit": shared_unit(row["wage_unit"] for row in schedules)}


def _names(dates: list[dt.date]) -> tuple[str, ...]:
    days = [date.weekday() for date in dates]
    return (WEEKDAY,) if days == [*range(5)] else tuple(DAY_NAMES[day] for day in days)
