"""A sign-up as it is stored, and back. It lies with the rosters that it was made for."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from connectors.store.folder import Store
from connectors.store.rosters import StoredDuties
from connectors.store.tables import Record, read_records
from connectors.store.wording import wording_of
from crewsched.model.drivers import Assignment, Award, Driver, Leave, Staff

_ALLOWED = ("depots", "lines", "vehicle_types")


class SignUp(NamedTuple):
    staff: Staff
    held: Mapping[str, str]
    """The roster that each driver was awarded."""
    since: dt.date
    """The Monday on which they held that."""


def sign_ups(store: Store) -> Iterator[Path]:
    """The folders of the runs that have one, the latest first."""
    return (run for run in reversed(store.runs()) if (run / "drivers.parquet").exists())


def stored_sign_up(run: Path) -> SignUp:
    rows = read_records(run / "drivers.parquet")
    drivers = [
        Driver(row["driver_id"], row["seniority"], row["name"], *(tuple(row[n]) for n in _ALLOWED))
        for row in rows
    ]
    bids, leave = defaultdict(list), defaultdict(list)
    for row in read_records(run / "bids.parquet"):
        bids[row["driver_id"]].append(row["roster_id"])
    for row in read_records(run / "driver_leave.parquet"):
        leave[row["driver_id"]].append(Leave(row["first_date"], row["last_date"]))
    held = {row["driver_id"]: row["roster_id"] for row in rows if row["roster_id"]}
    return SignUp(Staff(drivers, dict(bids), dict(leave)), held, rows[0]["date"])


def stored_assignments(
    run: Path, duties: StoredDuties, wanted: set[dt.date]
) -> Iterator[Assignment]:
    for row in read_records(run / "assignments.parquet"):
        if row["date"] in wanted:
            yield Assignment(duties.of_row(row), row["roster_id"], row["driver_id"], row["cause"])


def sign_up_tables(
    staff: Staff,
    awards: Sequence[Award],
    since: dt.date,
    assignments: Sequence[Assignment],
    schedule_ids: Mapping[tuple[str, str], str],
) -> dict[str, list[Record]]:
    people, fates = (
        {one.id: one for one in staff.drivers},
        {one.driver_id: one.bids for one in awards},
    )
    return {
        "drivers": [
            people[award.driver_id]._asdict()
            | award._asdict()
            | {"date": since}
            | _said(award.reason)
            for award in awards
        ],
        "bids": [
            {"driver_id": driver_id, "rank": rank, "roster_id": roster_id}
            | _said(fates[driver_id][rank - 1][1] if rank <= len(fates[driver_id]) else None)
            for driver_id, bids in staff.bids.items()
            for rank, roster_id in enumerate(bids, 1)
        ],
        "driver_leave": [
            {"driver_id": driver_id, "first_date": first, "last_date": last}
            for driver_id, spans in staff.leave.items()
            for first, last in spans
        ],
        "assignments": [
            {
                "date": duty.date,
                "driver_id": driver_id,
                "roster_id": roster_id,
                "line": duty.line,
                "day_type": duty.day_type,
                "duty_id": duty.duty_id,
                "schedule_id": schedule_ids[duty.line, duty.day_type],
                "cause": cause,
            }
            | _said(reason)
            for duty, roster_id, driver_id, cause, reason in assignments
        ],
    }


def _said(reason: str | None) -> Record:
    return {"reason": reason, "wording": reason and wording_of(reason)}
