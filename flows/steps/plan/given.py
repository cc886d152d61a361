"""The blocks and the rosters that come with a table of duties, in terms of today's timetables."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from connectors.inputs.reading import LineDay, Reading
from connectors.inputs.tables.plans import BusRow, RosterRow
from crewsched import Block, Charge, DatedDuty, Roster, Rules, Trip
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.network.travel_times import TravelTimes
from crewsched.text import fold
from flows.steps.plan.matching import GivenDuty


def given_blocks(
    duties: Sequence[GivenDuty],
    buses: Sequence[BusRow],
    day: LineDay,
    reading: Reading,
    mode: str,
    rules: Rules,
) -> list[Block]:
    """The table of buses has every trip. A duty's own row holds where the two differ."""
    if mode == "free":
        return []
    trips = {trip.id: trip for trip in day.timetable.trips}

    def trip_of(line: str, trip_id: str) -> Trip | None:
        return trips.get(trip_id) or trips.get(f"{line}:{trip_id}")

    lines = {day.line, *(row.line for duty in duties for row in duty.rows)}
    buses = [row for row in buses if row.line in lines and fold(row.day_type) == fold(day.day_type)]
    listed = {trip.id: row for row in buses if (trip := trip_of(row.line, row.trip_id))}
    bus_ids = {(row.line, row.block_id): row.bus_id for row in buses}
    charges = defaultdict[tuple[str, str], list[Charge]](list)
    times = TravelTimes(day.timetable, rules)
    for row in buses:
        charges[row.line, row.block_id] += (
            [_at_its_charger(row.charge, times)] if row.charge else []
        )
    worked = {
        trip.id: BusRow(row.line * row.exported, "", trip.id, *row.bus)
        for duty in duties
        for found, row in zip(duty.trips, duty.rows, strict=True)
        if row.bus[0] and not (listed and row.is_tods)  # TODS has longer names
        if (trip := trip_of(found.trip.line, found.trip.id))
    }
    if differ := [t for t in worked if t in listed and worked[t].block_id != listed[t].block_id]:
        message = Message(
            "The duties and the buses give other blocks to {trips}. Those of the duties are taken.",
            trips=some(differ),
        )
        reading.warn("blocks_differ", message)
    of_blocks = defaultdict(list)
    for trip_id, row in (listed | worked).items():
        of_blocks[row.line, row.block_id].append(trip_id)
    uses, position = Counter(name for _, name in of_blocks), {t: at for at, t in enumerate(trips)}

    def commonest(field: str, trip_ids: list[str]) -> str | None:
        sources = ((rows[t] for t in trip_ids if t in rows) for rows in (worked, listed))
        counts = (Counter(filter(None, (getattr(row, field) for row in rows))) for rows in sources)
        return next((count.most_common(1)[0][0] for count in counts if count), None)

    return [
        Block(
            f"{line}:{name}" if uses[name] > 1 else name,
            tuple(sorted(trip_ids, key=position.__getitem__)),
            commonest("depot", trip_ids),
            commonest("vehicle_type", trip_ids),
            tuple(sorted(charges[line, name], key=lambda charge: charge.start_s)),
            f"{line}:{bus_ids[line, name]}" if bus_ids.get((line, name)) else None,
        )
        for (line, name), trip_ids in of_blocks.items()
    ]


def _at_its_charger(charge: Charge, times: TravelTimes) -> Charge:
    """A table may call the place by any of its names."""
    stops = [charger.stop for charger in times.chargers]
    named = (stop for stop in stops if times.place(stop).is_among([charge.place]))
    return charge if charge.place in stops else replace(charge, place=next(named, charge.place))


def given_rosters(
    rows: Iterable[RosterRow], duties: Iterable[DatedDuty]
) -> tuple[list[Roster], list[RosterRow]]:
    """For the week of these duties, from the rows of that week, or else of the rows' first. Also
    the rows that name no duty."""
    rows, by_name = list(rows), dict[tuple[int, str, str], DatedDuty]()
    for duty in duties:
        day, run_id = duty.date.weekday(), f"{duty.line}-{duty.day_type}-{duty.duty_id}"
        by_name[day, duty.line, duty.duty_id] = by_name[day, "", run_id] = duty
        by_name.setdefault((day, "", duty.duty_id), duty)
        plain_id = duty.duty_id.removeprefix(f"{duty.line}-{duty.day_type}-")  # as read from TODS
        by_name.setdefault((day, duty.line, plain_id), duty)
    weeks = {row.date.isocalendar()[:2] for row in rows}
    planned = {duty.date.isocalendar()[:2] for duty in by_name.values()}
    week, worked, unknown = min(weeks & planned or weeks, default=None), defaultdict(list), []
    for row in (row for row in rows if row.date.isocalendar()[:2] == week):
        day = row.date.weekday()
        if found := by_name.get((day, row.line, row.duty_id)) or by_name.get(
            (day, "", row.duty_id)
        ):
            worked[row.roster_id].append((found, row))
        else:
            unknown.append(row)
    rosters = [
        Roster(
            name,
            tuple(sorted(d for d, _ in days)),
            row.part_time,
            row.next_roster_id or None,
            row.kind or None,
        )
        for name, days in worked.items()
        for row in [days[0][1]]
    ]
    return rosters, unknown
