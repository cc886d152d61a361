"""The drivers, bids and leave of a run: from its files, and otherwise as they were last given."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from connectors.inputs.tables.staff import Bid, read_bids, read_drivers, read_leave
from connectors.store.folder import Store
from connectors.store.staff import sign_ups, stored_sign_up
from crewsched import InputError
from crewsched.model.drivers import Driver, Leave
from flows.settings import Settings


class GivenStaff(NamedTuple):
    """None where the run was given no such file."""

    drivers: list[Driver] | None = None
    bids: dict[str, list[Bid]] | None = None
    leave: dict[str, list[Leave]] | None = None
    unused: Sequence[str] = ()
    """Headings in the table of drivers."""


def read_staff(settings: Settings, store: Store) -> GivenStaff:
    if not settings.has_staff:
        return GivenStaff()
    drivers, unused = None, list[str]()
    if settings.drivers:
        drivers, unused = read_drivers(Path(settings.drivers), settings.encoding)
    if not (
        known := drivers or next((stored_sign_up(r).staff.drivers for r in sign_ups(store)), ())
    ):
        raise InputError("--bids and --leave are of named drivers. Add --drivers.")
    ids = {driver.id for driver in known}
    return GivenStaff(
        drivers,
        read_bids(Path(settings.bids), ids, settings.encoding) if settings.bids else None,
        read_leave(Path(settings.leave), ids, settings.encoding) if settings.leave else None,
        unused,
    )
