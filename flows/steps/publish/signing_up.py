"""Named drivers get their rosters, and every dated duty its driver."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

from connectors.inputs.tables.staff import Names, roster_named
from connectors.store.rosters import StoredDuties
from connectors.store.staff import (
    SignUp,
    sign_up_tables,
    sign_ups,
    stored_assignments,
    stored_sign_up,
)
from connectors.store.tables import Record
from crewsched import Rostering, Rules
from crewsched.errors import some
from crewsched.model.drivers import Assignment, Driver, Staff
from crewsched.rosters.bidding import award_rosters, needs_of
from crewsched.rosters.covering import Weeks, assign_drivers
from flows.steps.plan.planning import Run

DAYS_THAT_BEAR_ON_A_WEEK = 14
SIGN_UPS_RECALLED = 3


@dataclass
class Staffing:
    """Its counts and notices may be shown and logged. Its tables are personal."""

    drivers: int = 0
    bidders: int = 0
    first_choices: int = 0
    spare: int = 0
    covered: int = 0
    open: int = 0
    notices: list[str] = field(default_factory=list)
    tables: dict[str, list[Record]] = field(default_factory=dict, repr=False)


def last_sign_up(run: Run) -> SignUp | None:
    return next(map(stored_sign_up, sign_ups(run.store)), None)


def sign_up(
    run: Run,
    last: SignUp | None,
    weeks: Weeks,
    rules: Rules,
    timezone: dt.tzinfo | None,
    schedule_ids: Mapping[tuple[str, str], str],
) -> Staffing:
    first, staffing = next(iter(weeks.values())), Staffing()
    staff = _staff(run, last, first, staffing.notices)
    goes_on = last and not run.settings.fresh and last.since <= min(weeks)
    is_same_bid = last and all(
        staff.bids.get(d.id, []) == last.staff.bids.get(d.id, []) for d in staff.drivers
    )
    since = last.since if last and goes_on and is_same_bid else min(weeks)
    awards = award_rosters(staff, first, last.held if last and not run.settings.fresh else {})
    earlier = list(_earlier(run, weeks))
    assignments = assign_drivers(
        weeks, staff, awards, rules, since=since, timezone=timezone, earlier=earlier
    )
    working = {roster.id for roster in first.rosters}
    staffing.drivers, staffing.spare = (
        len(awards),
        sum(one.roster_id not in working for one in awards),
    )
    staffing.bidders = sum(bool(one.bids) for one in awards)
    staffing.first_choices = sum([bid for bid, _ in one.bids] == [one.roster_id] for one in awards)
    staffing.open = sum(not one.driver_id for one in assignments)
    staffing.covered = sum(bool(one.cause) for one in assignments) - staffing.open
    staffing.tables = sign_up_tables(staff, awards, since, assignments, schedule_ids)
    return staffing


def _staff(run: Run, last: SignUp | None, week: Rostering, notices: list[str]) -> Staff:
    """A bid for a roster that has gone since it was made is lost, and refuses no run."""
    given, (drivers, bids, leave) = run.staff, last.staff if last else Staff([], {}, {})
    if given.bids is not None:
        ids = [*(one.id for one in week.rosters), *(one.id for one in week.spares)]
        rosters = Names([*ids, *(roster_id for listed in bids.values() for roster_id in listed)])
        bids = {
            one: [roster_named(bid, rosters) for bid in listed]
            for one, listed in given.bids.items()
        }
    if given.unused:
        notices.append(
            f"These columns of the drivers were not used: {some(given.unused)}. To limit what a "
            "driver may work, head a column depots, lines or vehicle_types."
        )
    drivers = list(_as_the_plan_names_them(given.drivers or drivers, week, notices))
    leave, staying = leave if given.leave is None else given.leave, {one.id for one in drivers}
    return Staff(
        drivers,
        {one: listed for one, listed in bids.items() if one in staying},
        {one: spans for one, spans in leave.items() if one in staying},
    )


def _as_the_plan_names_them(
    drivers: Iterable[Driver], week: Rostering, notices: list[str]
) -> Iterator[Driver]:
    needs, unknown = (
        needs_of(duty for one in week.rosters for duty in one.duties),
        dict[str, None](),
    )
    known = [Names(names) for names in needs]

    def found(written: Collection[str], names: Names) -> Iterator[str]:
        """A cell may also list them with spaces between."""
        for text in written:
            parts = (
                [text]
                if names.find(text) or not any(map(names.find, text.split()))
                else text.split()
            )
            unknown.update({part: None for part in parts if names.names and not names.find(part)})
            yield from (names.find(part) or part for part in parts)

    for driver in drivers:
        depots, lines, types = (tuple(found(*pair)) for pair in zip(driver[3:], known, strict=True))
        yield driver._replace(depots=depots, lines=lines, vehicle_types=types)
    if unknown:
        notices.append(
            f"Drivers are listed for depots, lines or types with no duty: {some(unknown)}."
        )


def _earlier(run: Run, weeks: Weeks) -> Iterator[Assignment]:
    """For each date, those of the latest run that had it."""
    before = range(
        -DAYS_THAT_BEAR_ON_A_WEEK, 0 if run.settings.fresh else (max(weeks) - min(weeks)).days + 7
    )
    wanted, duties = {min(weeks) + dt.timedelta(day) for day in before}, StoredDuties(run.store)
    for folder in islice(sign_ups(run.store), SIGN_UPS_RECALLED):
        found = list(stored_assignments(folder, duties, wanted))
        wanted -= {one.duty.date for one in found}
        yield from found
