"""Every column that is stored or shown, declared once: one name has one type and one meaning."""

from typing import NamedTuple


class Column(NamedTuple):
    type: str
    meaning: str


def _text(meaning: str) -> Column:
    return Column("VARCHAR", meaning)


def _whole(meaning: str) -> Column:
    return Column("BIGINT", meaning)


def _real(meaning: str) -> Column:
    return Column("DOUBLE", meaning)


def _flag(meaning: str) -> Column:
    return Column("BOOLEAN", meaning)


COLUMNS = {
    # What a row is about
    "line": _text("The line, or the name of a pool of lines."),
    "day_type": _text(
        "weekday, a day's name, or a table's own name for the day. One that first comes "
        "after the planned week is followed by that date."
    ),
    "date": Column("DATE", "A date of the planned week, or of the period with --until."),
    "dates": Column("DATE[]", "The planned dates that have this day type."),
    "lines": Column("VARCHAR[]", "The lines whose trips are in the schedule."),
    "schedule_id": _text("Names a schedule by the content of its trips, rules, settings and code."),
    "settings_id": _text("Names the rules and solver settings by their content."),
    "alternative": _whole("1 for the published schedule, then the others that the search kept."),
    "duty_id": _text("The duty, unique within its schedule."),
    "trip_id": _text("The trip, as its source names it."),
    "trip_line": _text("The trip's own line, which differs from `line` in a pool."),
    "block_id": _text("One bus's trips, from the depot and back."),
    "bus_id": _text("The bus's short number, which it keeps through all the blocks that it runs."),
    "vehicle_type": _text("The type of bus, where the rules have types."),
    "headsign": _text("What the bus shows, where the source says."),
    "timepoints": _text("As JSON: names of stops, each with the seconds since the trip's start."),
    "line_name": _text("The route's long name where it has no short one, and else the line."),
    "km": _real("Length in kilometres: of every trip of a feed, and of a table that gives it."),
    "roster_id": _text("One crew's week."),
    "seq": _whole("Position in order of time, from 1."),
    # Times and places
    "start_s": _whole("Start, in seconds from the start of the service day. May pass 24:00."),
    "end_s": _whole("End, in seconds from the start of the service day. May pass 24:00."),
    "start_time": _text("The start as HH:MM."),
    "end_time": _text("The end as HH:MM."),
    "minutes": _real("Length in minutes."),
    **{
        name: column
        for end, verb in (("origin", "begins"), ("destination", "ends"))
        for name, column in {
            end: _text(f"Id of the stop where it {verb}."),
            f"{end}_name": _text(f"Name of the stop where it {verb}."),
            f"{end}_station": _text(f"Parent station of the stop where it {verb}."),
            f"{end}_latitude": _real(f"Latitude of the stop where it {verb}."),
            f"{end}_longitude": _real(f"Longitude of the stop where it {verb}."),
        }.items()
    },
    "place": _text("Id of the stop or depot."),
    "place_name": _text("Its name."),
    "latitude": _real("Its latitude."),
    "longitude": _real("Its longitude."),
    "depot": _text("Name of the depot, where the rules have depots."),
    "mode": _text("bus for empty running, crew for travel without a bus, or blank for both."),
    "from_s": _whole("The time of day from which it holds, in seconds."),
    "seconds": _whole("Length in seconds."),
    "is_given": _flag("True if the user gave it, and false for an estimate."),
    "uses": _whole("Events of the duties that rely on it."),
    # Duties
    "relieves": _text("The duty from which this one takes the bus over, as the event begins."),
    "relieved_by": _text("The duty that takes the bus over, once the event has ended."),
    "piece": _whole("The piece of work in its duty, from 1. NULL where the crew has no bus."),
    "mid_trip": _flag("Whether it is in the middle of a trip."),
    "kind": _text("sign_on, pull_out, trip, deadhead, travel, break, idle, pull_in or sign_off."),
    "paid": _flag("False for an unpaid break, and for the unpaid part of a split."),
    "split": _flag("Whether it is a split duty."),
    "pinned": _flag("Whether it was pinned in the editor, so that later runs keep it."),
    "duty_type": _text("The type of duty, where the rules have types."),
    "spread_minutes": _real("Sign-on to sign-off."),
    "signature": _text("The same for duties whose trips have the same times and places."),
    "reason": _text("Why, and what can be done about it."),
    # Figures
    "trips": _whole("Number of trips."),
    "unassigned": _whole("Trips that are in no duty."),
    "duties": _whole("Number of duties."),
    "duties_lower_bound": _whole("No legal schedule that covers as many trips has fewer duties."),
    "kept_duties": _whole("Duties that were given to keep. The bounds are for schedules that do."),
    "split_duties": _whole("Number of split duties."),
    "vehicles": _whole("Buses needed."),
    "vehicles_lower_bound": _whole("No fewer buses can run the trips that have a crew."),
    "objective": _text("What the rules minimise: duties or pay."),
    "cost": _real("What was minimised: the slack cost in minutes, or wages, plus preferences."),
    "cost_lower_bound": _real("The best possible schedule costs at least this."),
    "peak_cost": _real("The thesis's peak term, the same for every complete schedule."),
    "internal_slack_minutes": _real("Time between trips, less the break that the spread requires."),
    "external_slack_minutes": _real("Time by which the duties fall short of the longest spread."),
    "driving_minutes": _real("Time on trips."),
    "deadhead_minutes": _real("Time driving without passengers, pull-outs and pull-ins too."),
    "travel_minutes": _real("Time in which crews travel without a bus."),
    "bus_changes": _whole("Times that a crew changes to another bus."),
    "idle_minutes": _real("Time waiting between trips, breaks aside."),
    "paid_hours": _real("Hours paid per crew member, guarantee included and premiums aside."),
    "overtime_hours": _real("Hours of work beyond the overtime threshold."),
    "wage_cost": _real("Wages of the whole crew, premiums included."),
    "currency": _text("The currency of wage_cost."),
    "paid_to_driving": _real("Paid time over time on trips. 1 would be perfect."),
    "blocks": _text("How buses were assigned: free, build, joint or feed."),
    "bus_cost": _real("Of the buses and their running, where the rules give such costs."),
    "fresh_gap": _real("If it carries on from earlier ones: the first one's gap to its bound."),
    "component": _text(
        "platform (driving and waiting), signing, travel, paid_breaks, guarantee, "
        "overtime_premium, spread_premium, night_premium, day_premium or per_duty. It is wages for "
        "a schedule that an earlier release made."
    ),
    "hours": _real("Paid per crew member. A premium adds none."),
    "amount": _real("Of the whole crew's wages."),
    # Moved trips
    "shift_s": _whole("Seconds by which it runs later than its source says. Earlier is negative."),
    "move_group": _whole(
        "From 1: moves that save something together, once the groups before are made. 0 was given."
    ),
    "buses_saved": _whole("By its whole group."),
    "duties_saved": _whole("By its whole group, where that was moved for the crews."),
    "wages_saved": _real("The same, under the pay objective, with any preferences."),
    # Batteries
    "kwh": _real("What a battery gains in it, or with a minus, what it uses."),
    "battery_share": _real("Of its battery, what a battery bus has left at the end of it."),
    "chargers": _whole("How many the rules give that place."),
    "needs_charging": _flag("Whether it would fall below its reserve with no charge."),
    "lowest_share": _real("The least that its battery holds, if it charges wherever it can."),
    "lacks_kwh": _real("What it then lacks to keep its reserve."),
    # Late running
    "low_battery_days": _real("Share of days on which some bus falls below its reserve."),
    "running_times": _text("The spread, or the file of observations, that was simulated."),
    "late_starts": _real("Share of trips that start over five minutes late."),
    "lost_breaks": _real("Share of duties that had a break, and are left no pause that long."),
    "overruns": _real("Share of duties that pass their longest spread or their most work."),
    "after_trip_id": _text("The trip that mostly holds it up."),
    "waits_for": _text("bus or crew."),
    "late_share": _real("Share of days on which it starts over five minutes late."),
    # Rosters
    "crews": _whole("Crews that work the week, full-time and part-time."),
    "crews_lower_bound": _whole(
        "No legal rosters for these duties, with as many part-time crews, have fewer crews. Less "
        "part_time_crews, it is a bound on the full-time crews."
    ),
    "part_time": _flag("Whether a part-time crew works it."),
    "part_time_crews": _whole("Of the crews, those that are part-time. The bound assumes as many."),
    "roster_kind": _text("The name of its kind, where the rules have kinds of roster."),
    "weekly_wage": _real("A roster's wages for its week, with the weekly guarantee and overtime."),
    "wages_lower_bound": _real("No legal rosters for the week's duties have less in wages."),
    "spare_crews": _whole("Spare rosters. They count in no other figure."),
    "driver_id": _text("A named driver."),
    "name": _text("The driver's name, if it was given."),
    "seniority": _whole("The lowest chooses first."),
    "depots": Column("VARCHAR[]", "The only depots at which the driver works. Empty for all."),
    "vehicle_types": Column("VARCHAR[]", "The only types of bus that they drive. Empty for all."),
    "rank": _whole("A bid's place among the driver's, from 1."),
    "first_date": Column("DATE", "The first day of leave."),
    "last_date": Column("DATE", "The last, which is included."),
    "cause": _text("Why a duty needs cover: leave, vacant or rules. NULL if it does not."),
    "next_roster_id": _text("In a rotation, the roster that its crew works the week after."),
    "working_days": _whole("Days with a duty."),
    "earliest_start": _text("The week's earliest sign-on, as HH:MM."),
    "latest_start": _text("The week's latest sign-on, as HH:MM."),
    "least_paid_hours": _real("Of the crew with the shortest week."),
    "most_paid_hours": _real("Of the crew with the longest week."),
    "roster_run_id": _text("The run whose rosters held after this one, if any did."),
    # The search
    "solver": _text("hybrid or ace."),
    "seed": _whole("Seed of the search."),
    "solve_s": _real("Wall time of the search for blocks and duties, without compilation."),
    "stop_reason": _text(
        "optimal, fewest_duties, effort, time_limit, feasible, generations or edited."
    ),
    "stage": _text("The part of the solver that got here."),
    "iteration": _whole("Generation of the evolution, then a count of the schedules tried."),
    "current_cost": _real("Cost of the best schedule so far. In evolution it has the peak term."),
    "goal_cost": _real("Estimated cost of the trips that a partial schedule still lacks."),
    "total_cost": _real("Current cost plus goal cost."),
    "rules": _text("The rules, as JSON."),
    # Runs
    "run_id": _text("The run."),
    "request_id": _text("The same for runs of the same bytes, options, rules, week and code."),
    "run_number": _whole("Order of publication, from 1."),
    "solved_run_id": _text("The run that made this schedule current."),
    "checked_run_id": _text("The latest run that found the schedule up to date."),
    "started_at": Column("TIMESTAMP", "When the run began, in UTC."),
    "finished_at": Column("TIMESTAMP", "When the run was published, in UTC."),
    "status": _text("ok, or partial if some trips are unassigned or some lines failed."),
    "solved": _whole("Schedules that the run solved."),
    "reused": _whole("Schedules that were already stored."),
    "failed": _whole("Schedules that failed."),
    "sources": Column("VARCHAR[]", "Paths or URLs of the sources."),
    "source_hashes": Column(
        "VARCHAR[]", "SHA-256 of each source, which names its copy in sources/."
    ),
    "settings": _text("Every option of the run, as JSON."),
    "versions": _text("Versions of crewsched and its main libraries, as JSON."),
    "format_version": _whole("Version of the stored format."),
    "source": _text("Name of the feed or table."),
    "source_kind": _text("gtfs or table."),
    "source_hash": _text("SHA-256 of the source, which names its copy in sources/."),
    "location": _text("Path or URL of the source."),
    "unedited_id": _text("If it has edits or pins: the id that it would have had without them."),
    "location_id": _text("Tells apart URLs that differ only in their hidden parts."),
    "agencies": Column("VARCHAR[]", "The agencies that the feed names."),
    "timezone": _text("That which the feed names."),
    "stale": _flag("True if the latest attempt failed, so that this is an older schedule."),
    "error": _text("Why the schedule could not be made."),
    "severity": _text("info, or warning if it deserves a look."),
    "code": _text("A fixed name for the kind of note."),
    "message": _text("What was assumed or repaired."),
    "wording": _text("That text as JSON, with a code and arguments, by which it is translated."),
    # Changes
    "change": _text("new, changed, unchanged, stale or retired."),
    "previous_schedule_id": _text("The schedule that was current before."),
    "earlier_schedule_id": _text("The schedule whose place it takes for the crews."),
    "previous_line": _text("The line before."),
    "previous_duty_id": _text("The duty before."),
    "previous_start_s": _whole("The sign-on before, in seconds from the start of the service day."),
    "previous_end_s": _whole("The sign-off before, in seconds from the start of the service day."),
    "previous_start_time": _text("The sign-on before, as HH:MM."),
    "previous_end_time": _text("The sign-off before, as HH:MM."),
    "rosters": Column("VARCHAR[]", "The rosters that work it, or that last did."),
    "previous_trips": _whole("Trips before."),
    "previous_duties": _whole("Duties before."),
    "previous_cost": _real("Cost before."),
    "trips_added": _whole("Trips whose times and places are new."),
    "trips_removed": _whole("Trips whose times and places are gone."),
    "duties_kept": _whole("Duties whose trips have the same times and places as before."),
}
