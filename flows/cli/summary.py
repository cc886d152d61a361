"""What a run shows at its end: its results and where they are."""

from connectors.inputs.reading import Reading
from connectors.outputs.report.needs import needs_by_day
from connectors.outputs.report.site import index_of
from connectors.outputs.wage_units import shared_unit
from connectors.store.tables import Record
from connectors.warehouse.publish import FILE_NAME
from crewsched import Rostering
from crewsched.errors import some
from crewsched.model.result import WIDEST_GAP_SHOWN, gap_between
from crewsched.text import count
from flows.cli.terminal import Figure, say, show_table
from flows.steps.publish.delays import Delays
from flows.steps.publish.publishing import Outcome
from flows.steps.publish.signing_up import Staffing
from flows.steps.solve import cost_gap

MOST_ROWS = 12
MOST_FAILURES = 5


def show_outcome(outcome: Outcome) -> None:
    for reading in outcome.readings:
        show_notes(reading)
    rows = outcome.schedules
    if rows:
        say("")
        _show_schedules(rows)
        say("")
        proven = sum(0 < row["duties"] == row["duties_lower_bound"] for row in rows)
        say(
            f"{count(len(rows), 'schedule')}: {outcome.solved:,} solved, "
            + f"{outcome.copied:,} like another day, " * bool(outcome.copied)
            + f"{len(rows) - outcome.solved - outcome.copied:,} unchanged, "
            f"{proven:,} at their bound on duties."
        )
    if kept := sum(row.get("kept_duties") or 0 for row in rows):
        say(f"Kept {count(kept, 'duty', 'duties')} as given. The bounds assume that.")
    trips, left = (sum(row[name] for row in rows) for name in ("trips", "unassigned"))
    rejected = sum(len(reading.rejected) for reading in outcome.readings)
    say(f"Trips: {trips - left:,} in duties, {left:,} unassigned, {rejected:,} rejected.")
    if outcome.moved:
        _show_moves(outcome.moved)
    for line in outcome.batteries:
        say(line)
    if outcome.rostering:
        _show_rosters(outcome.rostering)
        _show_weekly_wages(outcome.rostering, shared_unit(row["wage_unit"] for row in rows))
        if spares := outcome.rostering.spares:
            say(f"Spare rosters: {len(spares):,} more.")
    if outcome.staffing:
        _show_staffing(outcome.staffing)
    if any(outcome.changed.values()):
        duties, rosters = outcome.changed["duties"], outcome.changed["rosters"]
        changed = count(duties, "duty", "duties") + f" and {count(rosters, 'roster')}" * bool(
            rosters
        )
        say(f"Changed: {changed}. The report has the notices.")
    if outcome.delays.punctuality:
        _show_delays(outcome.delays)
    if left:
        names = some(f"{row['line']} {row['day_type']}" for row in rows if row["unassigned"])
        say(
            f"No crew for {count(left, 'trip')} in {names}. The view unassigned_trips says why.",
            "red",
        )
    if any(row["unassigned"] and row["blocks"] == "build" for row in rows):
        say("Built blocks take no heed of crews. --blocks joint may find them one.", "yellow")
    for row in outcome.failures[:MOST_FAILURES]:
        say(f"Failed: {row['line']} {row['day_type']}. {row['error']}", "red")
    if outcome.failures:
        failed = count(len(outcome.failures), "schedule")
        say(f"{failed} failed; any earlier one stays current, marked stale.", "red")
    for notice in outcome.notices:
        say(notice, "yellow")
    say(f"Warehouse: {outcome.out / FILE_NAME}")
    say(f"Report:    {index_of(outcome.out)}")


def savings(buses: int, duties: int | None, wages: float | None) -> str:
    """Those of moved trips, in words."""
    named = (
        (buses, count(buses, "bus", "buses")),
        (duties, count(duties or 0, "duty", "duties")),
        (wages, f"{wages or 0:,.2f} in wages"),
    )
    return " and ".join(words for amount, words in named if amount and amount > 0)


def _show_moves(moved: Record) -> None:
    done = "No trip was moved."
    if moved["trips"]:
        saved = savings(moved["buses"], moved["duties"], moved["wages"])
        saving = f", which saves {saved}" * bool(saved)
        done = f"Moved {count(moved['trips'], 'trip')}{saving}. The view retimed_trips has them."
    say(f"{done} The bounds on duties and cost are for these times.")


def _show_rosters(rostering: Rostering) -> None:
    """With part-time crews, only the full-time ones are bounded. Without them, fewer might do."""
    crews, bound = len(rostering.rosters), rostering.crews_lower_bound
    part_time = sum(roster.part_time for roster in rostering.rosters)
    headcount = f"Rosters: {count(crews, 'crew')} for the week"
    if not part_time:
        say(f"{headcount}; no fewer than {bound:,} can work it.")
        return
    headcount += f", {crews - part_time:,} full-time and {part_time:,} part-time"
    if bound > part_time:
        fewest = count(bound - part_time, "full-time crew")
        say(f"{headcount}. With {part_time:,} part-time, it needs at least {fewest}.")
    else:
        say(f"{headcount}.")


def _show_weekly_wages(rostering: Rostering, unit: str | None) -> None:
    """Only where the weeks are paid more than their duties."""
    wages = sum(roster.wage for roster in rostering.rosters)
    extra = wages - sum(duty.wage for roster in rostering.rosters for duty in roster.duties)
    if extra >= 0.005:
        gap = gap_between(wages, rostering.wages_lower_bound)
        say(
            f"Their wages: {wages:,.2f} {unit or ''}".rstrip()
            + f", of which {extra:,.2f} is weekly guarantee and overtime; "
            + (f"within {gap:.2%} of the least." if gap > 1e-9 else "proven the least.")
        )


def _show_staffing(staffing: Staffing) -> None:
    say(
        f"Drivers: {staffing.drivers:,}, with {staffing.spare:,} spare. "
        f"Spares cover {count(staffing.covered, 'duty', 'duties')}."
    )
    if staffing.bidders:
        say(f"Of {staffing.bidders:,} who bid, {staffing.first_choices:,} got their first choice.")
    if staffing.open:
        left = count(staffing.open, "dated duty", "dated duties")
        say(f"No driver for {left}. The view open_duties says why.", "red")


def _show_delays(delays: Delays) -> None:
    def share(name: str, of: str) -> str:
        rows = delays.punctuality
        return (
            f"{sum(row[name] * row[of] for row in rows) / max(1, sum(row[of] for row in rows)):.1%}"
        )

    say(
        f"Late running: {share('late_starts', 'trips')} of trips start over 5 minutes late; "
        f"{share('lost_breaks', 'duties')} of duties lose their break and "
        f"{share('overruns', 'duties')} overrun. "
        f"Fragile connections: {len(delays.fragile):,}."
    )
    shares = [row["low_battery_days"] for row in delays.punctuality]
    if known := [share for share in shares if share is not None]:
        where = ", in the worst schedule" * (len(known) > 1)
        say(f"Some bus falls below its battery's reserve on {max(known):.1%} of days{where}.")


def show_notes(reading: Reading) -> None:
    for note in reading.notes:
        named = note.message.startswith(reading.source.name)
        text = note.message if named else f"{reading.source.name}: {note.message}"
        say(*((f"warning: {text}", "yellow") if note.severity == "warning" else (text, "dim")))
    if reading.rejected:
        trip_id, reason = reading.rejected[0]
        found = f"{count(len(reading.rejected), 'trip')} rejected (see the view rejected_trips)"
        say(f"warning: {reading.source.name}: {found}. The first is {trip_id}: {reason}", "yellow")


def _verdict(row: Record) -> str:
    if not row["duties"]:
        return "no trip has a crew"
    if row["stop_reason"] == "optimal":
        return "optimal"
    share = cost_gap(row)
    gap = (
        f"cost within {share:.2%} of the best"
        if share <= WIDEST_GAP_SHOWN
        else "no close bound on the cost"
    )
    if row["objective"] == "duties":
        extra = row["duties"] - row["duties_lower_bound"]
        gap = (
            f"at most {count(extra, 'duty', 'duties')} too many"
            if extra
            else f"fewest duties; {gap}"
        )
    return gap + {"time_limit": " (time limit)", "edited": " (edited)"}.get(row["stop_reason"], "")


def _show_schedules(rows: list[Record]) -> None:
    """Every schedule if there are few, else all that each day needs."""
    if len(rows) > MOST_ROWS:
        needs = needs_by_day(rows)
        leads = [(f"{count(day['lines'], 'line')}", _days(day["days"])) for day in needs]
        results = [f"{day['optimal']:,} optimal" for day in needs]
    else:
        needs, results = rows, list(map(_verdict, rows))
        names = (" ".join(filter(None, (row["line"], row["line_name"]))) for row in rows)
        leads = [(name, row["day_type"]) for name, row in zip(names, rows, strict=True)]

    def figures(row: Record) -> list[Figure]:
        counts = (row[name] for name in ("trips", "duties", "duties_lower_bound", "vehicles"))
        wages = f"{row['wage_cost']:,.0f} {row['wage_unit']}" * (row["wage_unit"] is not None)
        return [*map(Figure.of, counts), Figure(wages.strip()), Figure.of(row["cost"])]

    headings = ("Line", "Day type", "Trips", "Duties", "Bound", "Buses", "Wages", "Cost", "Result")
    table = zip(leads, map(figures, needs), results, strict=True)
    show_table(headings, ([*lead, *numbers, result] for lead, numbers, result in table))


def _days(names: tuple[str, ...]) -> str:
    return names[0] if len(names) == 1 else " ".join(name[:3] for name in names)
