"""Rosters go by seniority: each driver gets the best bid that is left and that they may work."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from crewsched.errors import some
from crewsched.messages import Message
from crewsched.model.drivers import Award, Driver, Staff
from crewsched.model.rosters import DatedDuty, Rostering
from crewsched.text import natural_order


class Needs(NamedTuple):
    """What a driver must be allowed."""

    depots: frozenset[str]
    lines: frozenset[str]
    vehicle_types: frozenset[str]


def needs_of(duties: Iterable[DatedDuty]) -> Needs:
    listed = list(duties)
    return Needs(
        frozenset(duty.depot for duty in listed if duty.depot),
        frozenset(line for duty in listed for line in duty.lines or [duty.line]),
        frozenset(name for duty in listed for name in duty.vehicle_types),
    )


def lacks(driver: Driver, needs: Needs) -> list[str]:
    allowed = driver.depots, driver.lines, driver.vehicle_types
    pairs = zip(allowed, needs, strict=True)
    return [name for own, needed in pairs if own for name in needed.difference(own)]


def award_rosters(staff: Staff, rostering: Rostering, held: Mapping[str, str]) -> list[Award]:
    """In order of seniority. A driver with no bid left keeps the roster that they `held`, if it
    remains."""
    needs, awards, waiting = _needs_by_roster(rostering), dict[str, Award](), list[Driver]()
    drivers, free = sorted(staff.drivers, key=lambda driver: driver.seniority), dict.fromkeys(needs)
    for driver in drivers:
        awards[driver.id] = award = _by_bid(driver, staff.bids.get(driver.id, ()), needs, free)
        if award.roster_id:
            del free[award.roster_id]
        else:
            waiting.append(driver)
    given = dict[str, str]()
    for listed in (rostering.rosters, rostering.spares):  # the duties' rosters are filled first
        remaining = [roster.id for roster in listed if roster.id in free]
        given |= _matched([one for one in waiting if one.id not in given], remaining, needs, held)
    for driver in waiting:
        roster_id, has_bids = given.get(driver.id), bool(awards[driver.id].bids)
        cause = (
            Message("None of the bids could be met") if has_bids else Message("There was no bid")
        )
        if roster_id:
            reason = Message("{cause}, and this roster remained.", cause=cause)
        else:
            reason = Message("{cause}, and no suitable roster remained: spare.", cause=cause)
        awards[driver.id] = awards[driver.id]._replace(roster_id=roster_id, reason=reason)
    return list(awards.values())


def _by_bid(
    driver: Driver, bids: Sequence[str], needs: Mapping[str, Needs], free: Mapping[str, None]
) -> Award:
    fates = list[tuple[str, str]]()
    for rank, roster_id in enumerate(bids, 1):
        if roster_id not in needs:
            fates.append((roster_id, Message("It no longer exists.")))
        elif lacking := lacks(driver, needs[roster_id]):
            names = some(sorted(lacking, key=natural_order))
            fates.append((roster_id, Message("It needs a driver for {names}.", names=names)))
        elif roster_id not in free:
            fates.append((roster_id, Message("It went to a more senior driver.")))
        else:
            fates.append((roster_id, Message("Awarded.")))
            return Award(driver.id, roster_id, Message("Choice {rank}.", rank=rank), fates)
    return Award(driver.id, None, "", fates)


def _needs_by_roster(rostering: Rostering) -> dict[str, Needs]:
    """In a rotation, a driver will work every row."""
    by_id, needs = {roster.id: roster for roster in rostering.rosters}, dict[str, Needs]()
    for roster in (roster for roster in rostering.rosters if roster.id not in needs):
        ring = [roster]
        while (following := ring[-1].followed_by) and following != roster.id:
            ring.append(by_id[following])
        of_ring = needs_of(duty for row in ring for duty in row.duties)
        needs |= dict.fromkeys((row.id for row in ring), of_ring)
    nothing = frozenset[str]()
    return needs | {
        spare.id: Needs(frozenset(filter(None, [spare.depot])), nothing, nothing)
        for spare in rostering.spares
    }


def _matched(
    drivers: Sequence[Driver],
    rosters: list[str],
    needs: Mapping[str, Needs],
    held: Mapping[str, str],
) -> dict[str, str]:
    """As many rosters as can be get a driver, and no driver has one in place of a more senior."""
    holders, free = dict[str, Driver](), dict.fromkeys(rosters)
    # Whoever must take another's roster takes that of the most junior, so that few have to move.
    kept = {held.get(driver.id): place for place, driver in enumerate(reversed(drivers), 1)}

    @cache
    def suiting(allowed: Driver) -> list[str]:
        suitable = (roster_id for roster_id in rosters if not lacks(allowed, needs[roster_id]))
        return sorted(suitable, key=lambda roster_id: kept.get(roster_id, 0))

    def options(driver: Driver) -> list[str]:
        return suiting(driver._replace(id="", seniority=0, name=""))

    for driver in drivers:
        own = held.get(driver.id, "")
        if own in free and not lacks(driver, needs[own]):
            holders[own] = driver
            del free[own]
            continue
        # Breadth first: each roster reached, with who would move into it and what they would leave.
        moves = dict[str, tuple[Driver, str | None]]()
        waiting: list[tuple[Driver, str | None]] = [(driver, None)] if free else []
        for mover, leaving in waiting:
            if found := next((one for one in options(mover) if one in free), None):
                moves[found] = mover, leaving
                del free[found]
                while found:
                    holders[found], found = moves[found]
                break
            reached = [one for one in options(mover) if one not in moves]
            moves |= dict.fromkeys(reached, (mover, leaving))
            waiting += ((holders[one], one) for one in reached)
    return {driver.id: roster_id for roster_id, driver in holders.items()}
