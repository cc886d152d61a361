-- Each view's comment is the text above it. Its columns' comments come from the glossary, unless a
-- line here that begins with the column's name says otherwise.

CREATE OR REPLACE MACRO clock(s) AS
CASE WHEN s < 0 THEN '-' ELSE '' END || printf('%02d:%02d', abs(s) // 3600, abs(s) // 60 % 60);

CREATE OR REPLACE VIEW stored.planned_trips AS
SELECT t.* REPLACE (start_s + coalesce(shift_s, 0) AS start_s, end_s + coalesce(shift_s, 0) AS end_s)
FROM stored.trips t LEFT JOIN stored.shifts USING (schedule_id, trip_id);

-- The current schedule of each line and day type, and where it came from.
-- run_id: The run that made this schedule current.
CREATE OR REPLACE VIEW schedules AS
SELECT line, day_type, lines, source, source_kind, source_hash, stale, schedule_id,
    solved_run_id AS run_id, checked_run_id, coalesce(line_name, line) AS line_name
FROM stored.current
WHERE run_id = (SELECT run_id FROM stored.latest);

-- The planned dates on which each current schedule is worked: a week, or a period with --until.
CREATE OR REPLACE VIEW day_types AS
SELECT line, day_type, unnest(dates) AS date
FROM stored.current
WHERE run_id = (SELECT run_id FROM stored.latest);

-- Every trip that was scheduled, whether a duty holds it or not.
-- block_id: The block that the source gives the trip, if any.
CREATE OR REPLACE VIEW trips AS
SELECT s.line, s.day_type, trip_id, trip_line, start_s, end_s, origin, destination, block_id,
    clock(start_s) AS start_time, clock(end_s) AS end_time,
    coalesce(nullif(origin_name, ''), origin) AS origin_name,
    coalesce(nullif(destination_name, ''), destination) AS destination_name,
    nullif(headsign, '') AS headsign, km
FROM schedules s JOIN stored.planned_trips USING (schedule_id);

-- The trips that a schedule moves. Every other view has their new times.
-- start_time: The new start, as HH:MM.
-- timetabled_time: The start that its source gives it, as HH:MM.
CREATE OR REPLACE VIEW retimed_trips AS
SELECT line, day_type, trip_id, shift_s, trip_line, origin_name,
    clock(start_s - shift_s) AS timetabled_time, start_time, move_group, buses_saved,
    duties_saved, wages_saved
FROM schedules JOIN stored.shifts USING (schedule_id) JOIN trips USING (line, day_type, trip_id);

-- One row per crew's working day, from sign-on to sign-off.
CREATE OR REPLACE VIEW duties AS
SELECT line, day_type, duty_id, start_s, end_s, trips,
    clock(start_s) AS start_time, clock(end_s) AS end_time, (end_s - start_s) / 60 AS spread_minutes,
    driving_minutes, deadhead_minutes, idle_minutes, paid_hours, overtime_hours, wage_cost, split,
    duty_type, coalesce(travel_minutes, 0) AS travel_minutes, depot,
    coalesce(pinned, false) AS pinned
FROM schedules JOIN stored.duties USING (schedule_id);

-- What each duty does, in order. A duty's events fill its spread exactly.
-- trip_id: The trip. The event may be a part of it, where crews change on the way.
-- block_id: The block of which the crew drives a part in this event, if any.
CREATE OR REPLACE VIEW duty_events AS
SELECT line, day_type, duty_id, e.seq, kind, trip_id, start_s, end_s, origin, destination,
    clock(start_s) AS start_time, clock(end_s) AS end_time, (end_s - start_s) / 60 AS minutes, paid,
    coalesce(e.block_id, b.block_id) AS block_id, relieves, relieved_by,
    coalesce(v.bus_id, e.block_id, b.block_id) AS bus_id, piece
FROM schedules s JOIN stored.events e USING (schedule_id)
LEFT JOIN stored.blocks b USING (schedule_id, trip_id)
LEFT JOIN stored.blocks v
    ON (v.schedule_id, v.block_id, v.seq) = (s.schedule_id, coalesce(e.block_id, b.block_id), 1)
WHERE alternative = 1;

-- Each piece of work: from taking a bus until the crew leaves it, pulls it in, or begins a split.
-- piece: Its position in its duty, from 1. In an earlier release's schedule, each bus is one piece.
CREATE OR REPLACE VIEW pieces AS
SELECT line, day_type, duty_id,
    row_number() OVER (PARTITION BY line, day_type, duty_id ORDER BY min(seq)) AS piece,
    bus_id, block_id, min(start_s) AS start_s, max(end_s) AS end_s,
    arg_min(origin, seq) AS origin, arg_max(destination, seq) AS destination,
    clock(min(start_s)) AS start_time, clock(max(end_s)) AS end_time,
    (max(end_s) - min(start_s)) / 60 AS minutes, count(trip_id) AS trips
FROM duty_events e
WHERE block_id IS NOT NULL
GROUP BY line, day_type, duty_id, e.piece, bus_id, block_id;

-- Trips that are in no duty. With mid-trip reliefs, each part that has no crew is a row.
CREATE OR REPLACE VIEW unassigned_trips AS
SELECT s.line, s.day_type, trip_id, reason,
    clock(coalesce(u.start_s, t.start_s)) AS start_time, clock(coalesce(u.end_s, t.end_s)) AS end_time,
    coalesce(u.start_s, t.start_s) AS start_s, coalesce(u.end_s, t.end_s) AS end_s, wording
FROM schedules s
JOIN stored.unassigned u USING (schedule_id)
JOIN stored.planned_trips t USING (schedule_id, trip_id);

-- The stops and depots that each schedule knows.
-- depot: The depot that lies there, if any.
CREATE OR REPLACE VIEW places AS
SELECT line, day_type, place, place_name, latitude, longitude, depot
FROM schedules JOIN (
    FROM stored.places
    UNION
    SELECT schedule_id, unnest([origin, destination]), unnest([
            coalesce(nullif(origin_name, ''), origin), coalesce(nullif(destination_name, ''), destination)
        ]), unnest([origin_latitude, destination_latitude]),
        unnest([origin_longitude, destination_longitude]), NULL
    FROM stored.trips WHERE schedule_id NOT IN (SELECT schedule_id FROM stored.places)
) USING (schedule_id);

-- The travel times that were given, and the estimates that the duties rely on.
-- km: Its length, where that was given.
CREATE OR REPLACE VIEW travel_times AS
SELECT line, day_type, origin, destination, mode, from_s, seconds / 60 AS minutes, is_given, uses, km
FROM schedules JOIN stored.ways USING (schedule_id);

-- Input that could not be read as a trip, or was dropped on request.
CREATE OR REPLACE VIEW rejected_trips AS
SELECT DISTINCT source, trip_id, reason, wording
FROM stored.rejected own
WHERE EXISTS (FROM schedules s WHERE s.checked_run_id = own.run_id AND s.source = own.source)
    OR run_id = (SELECT run_id FROM stored.latest);

-- Each thing that was assumed or repaired in the sources of the current schedules.
CREATE OR REPLACE VIEW input_notes AS
SELECT DISTINCT source, severity, code, message, wording
FROM stored.notes own
WHERE EXISTS (FROM schedules s WHERE s.checked_run_id = own.run_id AND s.source = own.source)
    OR run_id = (SELECT run_id FROM stored.latest);

-- The figures of each schedule, with how far from optimal it can be.
-- run_id: The run that made this schedule current.
CREATE OR REPLACE VIEW kpis AS
SELECT line, day_type, trips, duties, duties_lower_bound, cost, cost_lower_bound, peak_cost,
    internal_slack_minutes, external_slack_minutes, vehicles, solver, seed, solve_s, stop_reason,
    run_id, unassigned, split_duties, driving_minutes, deadhead_minutes, idle_minutes, paid_hours,
    overtime_hours, wage_cost, currency, paid_to_driving, objective, blocks, stale,
    coalesce(travel_minutes, 0) AS travel_minutes, bus_changes, vehicles_lower_bound,
    coalesce(bus_cost, 0) AS bus_cost, line_name, coalesce(kept_duties, 0) AS kept_duties
FROM schedules JOIN stored.figures USING (schedule_id)
WHERE alternative = 1;

-- The legal schedules that each search kept. With joint blocks, they have a bus fewer or more.
CREATE OR REPLACE VIEW alternatives AS
SELECT line, day_type, alternative, iteration, duties, unassigned, cost, internal_slack_minutes,
    external_slack_minutes, deadhead_minutes, paid_hours, wage_cost, vehicles,
    coalesce(bus_cost, 0) AS bus_cost
FROM schedules JOIN stored.figures USING (schedule_id);

-- The events of every alternative's duties.
CREATE OR REPLACE VIEW alternative_events AS
SELECT line, day_type, alternative, duty_id, seq, kind, trip_id, start_s, end_s, origin,
    destination, clock(start_s) AS start_time, clock(end_s) AS end_time
FROM schedules JOIN stored.events USING (schedule_id);

-- How each search converged: a row whenever its best schedule changed.
CREATE OR REPLACE VIEW cost_history AS
SELECT line, day_type, iteration, stage, current_cost, goal_cost,
    current_cost + goal_cost AS total_cost, duties
FROM schedules JOIN stored.progress USING (schedule_id);

-- Which bus runs which trips. With free blocks, a bus passes from crew to crew where it can.
CREATE OR REPLACE VIEW block_trips AS
SELECT s.line, s.day_type, b.block_id, seq, trip_id, start_s, end_s, origin, destination,
    clock(start_s) AS start_time, clock(end_s) AS end_time,
    coalesce(bus_id, b.block_id) AS bus_id, vehicle_type
FROM schedules s
JOIN stored.blocks b USING (schedule_id)
JOIN stored.planned_trips USING (schedule_id, trip_id);

-- Every movement and charge of each bus, in order. With no depot, its garage runs are not planned, and not here.
-- kind: pull_out, trip, deadhead, charge or pull_in.
-- duty_id: The duty that drives it. NULL for an unassigned trip, and for a charge.
CREATE OR REPLACE VIEW block_events AS
WITH battery AS (
    SELECT line, day_type, b.* FROM schedules JOIN stored.battery b USING (schedule_id)
), moves AS (
    SELECT line, day_type, block_id, kind, trip_id, duty_id, start_s, end_s, origin, destination
    FROM duty_events WHERE block_id IS NOT NULL
    UNION ALL
    SELECT line, day_type, block_id, 'trip', trip_id, NULL, u.start_s, u.end_s, origin, destination
    FROM unassigned_trips u JOIN block_trips USING (line, day_type, trip_id)
    UNION ALL
    SELECT line, day_type, block_id, kind, NULL, NULL, start_s, end_s, place, place
    FROM battery WHERE kind = 'charge'
), depots AS (
    SELECT DISTINCT line, day_type, block_id, depot, coalesce(bus_id, block_id) AS bus_id, vehicle_type
    FROM schedules JOIN stored.blocks USING (schedule_id)
)
SELECT line, day_type, block_id,
    row_number() OVER (PARTITION BY line, day_type, block_id ORDER BY start_s, end_s) AS seq,
    kind, trip_id, duty_id, start_s, end_s, origin, destination,
    clock(start_s) AS start_time, clock(end_s) AS end_time, depot, bus_id, vehicle_type,
    battery_share
FROM moves JOIN depots USING (line, day_type, block_id)
LEFT JOIN (SELECT line, day_type, block_id, kind, end_s, battery_share FROM battery)
    USING (line, day_type, block_id, kind, end_s);

-- Each place's chargers through the day: a row for each moment at which a charge begins or ends there.
-- start_s: From when it holds, in seconds from the start of the service day. It holds until the next row.
-- buses: Those that are charging.
-- kw: What they draw, each at the mean power of its charge.
CREATE OR REPLACE VIEW charger_use AS
WITH changes AS (
    SELECT schedule_id, place, chargers, unnest([b.start_s, end_s]) AS start_s,
        unnest([1, -1]) AS step, 3600 * kwh / (end_s - b.start_s) AS kw
    FROM stored.battery b WHERE kind = 'charge'
)
SELECT line, day_type, place, place_name, c.start_s, clock(c.start_s) AS start_time,
    max(max(chargers)) OVER (PARTITION BY line, day_type, place) AS chargers,
    (sum(sum(step)) OVER so_far)::BIGINT AS buses,
    abs(round(sum(sum(step * kw)) OVER so_far, 1)) AS kw
FROM schedules JOIN changes c USING (schedule_id) JOIN stored.places USING (schedule_id, place)
GROUP BY line, day_type, place, place_name, c.start_s
WINDOW so_far AS (PARTITION BY line, day_type, place ORDER BY c.start_s);

-- Under --blocks feed: how each type of battery bus would fare on each block of the source that it may run.
-- can_run: Whether it keeps its reserve, if it starts full and has every charger to itself.
-- kwh: What it uses, from the depot and back.
-- is_planned: Whether the published plan gives the block to this type, among all the other buses.
CREATE OR REPLACE VIEW battery_blocks AS
SELECT line, day_type, block_id, vehicle_type, lacks_kwh = 0 AS can_run, needs_charging, kwh,
    lowest_share, lacks_kwh, b.schedule_id IS NOT NULL AS is_planned
FROM schedules JOIN stored.battery_blocks USING (schedule_id)
LEFT JOIN (SELECT DISTINCT schedule_id, block_id, vehicle_type FROM stored.blocks) b
    USING (schedule_id, block_id, vehicle_type);

-- Each time that one crew takes a bus over from another, away from the depot.
-- duty_id: The duty that takes it over.
-- start_s: When that crew drives off, in seconds from the start of the service day.
CREATE OR REPLACE VIEW reliefs AS
SELECT line, day_type, e.block_id, e.start_s, e.start_time, place, place_name, duty_id, relieves,
    coalesce(e.start_s > t.start_s, false) AS mid_trip, e.bus_id
FROM (SELECT *, origin AS place FROM duty_events WHERE relieves IS NOT NULL) e
JOIN places USING (line, day_type, place)
LEFT JOIN trips t USING (line, day_type, trip_id);

-- How each schedule stood up to late running, the last time that --delays simulated it.
CREATE OR REPLACE VIEW punctuality AS
SELECT line, day_type, running_times, late_starts, lost_breaks, overruns, p.run_id,
    low_battery_days
FROM schedules JOIN stored.punctuality p USING (schedule_id) JOIN stored.runs r ON r.run_id = p.run_id
QUALIFY row_number() OVER (PARTITION BY line, day_type ORDER BY run_number DESC) = 1;

-- Trips that started over five minutes late on a fifth of the simulated days or more.
CREATE OR REPLACE VIEW fragile_connections AS
SELECT s.line, s.day_type, trip_id, clock(start_s) AS start_time, duty_id, after_trip_id, waits_for,
    late_share
FROM schedules s JOIN punctuality p USING (line, day_type)
JOIN stored.fragile f ON f.run_id = p.run_id AND f.schedule_id = s.schedule_id
JOIN (SELECT line, day_type, trip_id, start_s FROM trips) USING (line, day_type, trip_id);

-- Which crew works which duty on each planned date.
CREATE OR REPLACE VIEW rosters AS
SELECT roster_id, date, line, day_type, duty_id, start_s, end_s, clock(start_s) AS start_time,
    clock(end_s) AS end_time, paid_hours, depot, coalesce(part_time, false) AS part_time,
    next_roster_id, roster_kind, weekly_wage
FROM stored.rosters JOIN stored.duties USING (schedule_id, duty_id)
WHERE run_id = (SELECT roster_run_id FROM stored.runs JOIN stored.latest USING (run_id));

-- Each crew's planned week in figures.
CREATE OR REPLACE VIEW roster_weeks AS
SELECT roster_id, count(*) AS working_days, sum(paid_hours) AS paid_hours,
    clock(min(start_s)) AS earliest_start, clock(max(start_s)) AS latest_start, part_time,
    next_roster_id, any_value(roster_kind) AS roster_kind, any_value(weekly_wage) AS weekly_wage
FROM rosters
WHERE date_trunc('week', date) = (SELECT date_trunc('week', min(date)) FROM rosters)
GROUP BY roster_id, part_time, next_roster_id;

-- The dates on which each spare roster stands by.
CREATE OR REPLACE VIEW spare_rosters AS
SELECT roster_id, date, depot FROM stored.spare_rosters
WHERE run_id = (SELECT roster_run_id FROM stored.runs JOIN stored.latest USING (run_id));

-- The planned week's headcount and wages with their bounds, in one row if there are rosters.
-- wage_cost: Of all the rosters, with the weekly guarantee and overtime.
CREATE OR REPLACE VIEW roster_kpis AS
SELECT count(*) AS crews, crews_lower_bound, sum(working_days)::BIGINT AS duties,
    min(paid_hours) AS least_paid_hours, max(paid_hours) AS most_paid_hours,
    count(*) FILTER (part_time) AS part_time_crews, sum(weekly_wage) AS wage_cost, wages_lower_bound,
    (SELECT count(DISTINCT roster_id) FROM spare_rosters) AS spare_crews
FROM roster_weeks, (
    SELECT arg_min(crews_lower_bound, date) AS crews_lower_bound,
        arg_min(wages_lower_bound, date) AS wages_lower_bound
    FROM stored.rosters
    WHERE run_id = (SELECT roster_run_id FROM stored.runs JOIN stored.latest USING (run_id))
)
GROUP BY crews_lower_bound, wages_lower_bound;

-- Each named driver, with the roster that they were awarded.
-- lines: The only lines that they drive. Empty for all.
-- roster_id: NULL for a driver who is spare on any day.
-- date: The Monday on which they held it. In a rotation they move on from there.
-- reason: Why they got it.
CREATE OR REPLACE VIEW drivers AS
SELECT * EXCLUDE (run_id) FROM stored.drivers
WHERE run_id = (SELECT roster_run_id FROM stored.runs JOIN stored.latest USING (run_id));

-- Each driver's bids for rosters.
-- reason: What came of it. NULL for a bid below the one that was awarded.
CREATE OR REPLACE VIEW bids AS
SELECT * EXCLUDE (run_id) FROM stored.bids
WHERE run_id = (SELECT roster_run_id FROM stored.runs JOIN stored.latest USING (run_id));

-- Every dated duty of the planned period, with its driver.
-- driver_id: NULL if it is open.
-- roster_id: The roster that has the duty, whoever drives it.
-- reason: Why it is open.
CREATE OR REPLACE VIEW assignments AS
SELECT date, driver_id, roster_id, line, day_type, duty_id, start_s, end_s,
    clock(start_s) AS start_time, clock(end_s) AS end_time, paid_hours, depot, cause, reason, wording
FROM stored.assignments JOIN stored.duties USING (schedule_id, duty_id)
WHERE run_id = (SELECT roster_run_id FROM stored.runs JOIN stored.latest USING (run_id));

-- The dated duties that nobody can drive.
-- reason: Why it is open.
CREATE OR REPLACE VIEW open_duties AS
SELECT * EXCLUDE (driver_id) FROM assignments WHERE driver_id IS NULL;

-- Every run that was published.
CREATE OR REPLACE VIEW runs AS
SELECT * FROM stored.runs;

-- The schedules that the latest run could not make.
CREATE OR REPLACE VIEW failures AS
SELECT line, day_type, trips, error, run_id, wording
FROM stored.failures
WHERE run_id = (SELECT run_id FROM stored.latest);

-- For each line and day type, what the latest run to look at it changed.
CREATE OR REPLACE VIEW changes AS
WITH latest AS (
    SELECT c.*
    FROM stored.changes c JOIN stored.runs r USING (run_id)
    QUALIFY row_number() OVER (PARTITION BY line, day_type ORDER BY r.finished_at DESC) = 1
        AND (change <> 'retired' OR c.run_id = (SELECT run_id FROM stored.latest))
),
sides AS (
    SELECT line, day_type, schedule_id, 1 AS now, 0 AS before FROM latest
    UNION ALL
    SELECT line, day_type, previous_schedule_id, 0, 1 FROM latest
),
same_trips AS (
    SELECT s.line, s.day_type, least(sum(now), sum(before)) AS number
    FROM sides s JOIN stored.trips t USING (schedule_id)
    GROUP BY s.line, s.day_type, start_s, end_s, origin, destination
),
same_duties AS (
    SELECT line, day_type, least(sum(now), sum(before)) AS number
    FROM sides JOIN stored.duties USING (schedule_id)
    GROUP BY line, day_type, signature
)
SELECT line, day_type, change, n.trips, b.trips AS previous_trips,
    (coalesce(n.trips, 0) - t.number)::BIGINT AS trips_added,
    (coalesce(b.trips, 0) - t.number)::BIGINT AS trips_removed,
    n.duties, b.duties AS previous_duties, coalesce(d.number, 0)::BIGINT AS duties_kept,
    n.cost, b.cost AS previous_cost, run_id
FROM latest l
LEFT JOIN stored.figures n ON n.schedule_id = l.schedule_id AND n.alternative = 1
LEFT JOIN stored.figures b ON b.schedule_id = l.previous_schedule_id AND b.alternative = 1
JOIN (SELECT line, day_type, sum(number) AS number FROM same_trips GROUP BY ALL) t USING (line, day_type)
LEFT JOIN (SELECT line, day_type, sum(number) AS number FROM same_duties GROUP BY ALL) d USING (line, day_type);

-- The figures of the schedules that were current after each run.
CREATE OR REPLACE VIEW kpis_by_run AS
SELECT run_id, run_number, started_at, line, day_type, f.trips, unassigned, duties,
    duties_lower_bound, vehicles, cost, cost_lower_bound, idle_minutes, paid_hours, wage_cost, stale
FROM stored.runs JOIN stored.current USING (run_id) JOIN stored.figures f USING (schedule_id)
WHERE alternative = 1;

-- The events of the duties that were current after each run.
CREATE OR REPLACE VIEW duty_events_by_run AS
SELECT run_id, line, day_type, duty_id, seq, kind, trip_id, start_s, end_s, origin, destination,
    clock(start_s) AS start_time, clock(end_s) AS end_time
FROM stored.current JOIN stored.events USING (schedule_id)
WHERE alternative = 1;

-- Each duty that the latest run changed. Duties go by their ids. A past holiday's are not gone.
-- change: new, gone, retimed if only its times moved, or else changed.
-- date: The first on which the change holds.
-- trips_added: Trips that it did not have, even at another time.
-- trips_removed: Trips that it no longer has, even at another time.
CREATE OR REPLACE VIEW duty_changes AS
WITH planned AS (
    SELECT line, unnest(dates) AS date FROM stored.current JOIN stored.latest USING (run_id)
), retired AS (
    SELECT line, schedule_id, unnest(dates) AS date FROM stored.current WHERE schedule_id IN (
        SELECT previous_schedule_id FROM stored.changes JOIN stored.latest USING (run_id)
        WHERE change = 'retired')
), past_holidays AS (
    SELECT schedule_id FROM retired r
    LEFT JOIN planned p ON p.line = r.line AND isodow(p.date) = isodow(r.date)
    GROUP BY schedule_id HAVING bool_and(coalesce(p.date > r.date, false))
), pairs AS (
    SELECT line, day_type, c.schedule_id, list_min(dates) AS date,
        coalesce(earlier_schedule_id, previous_schedule_id) AS earlier_id
    FROM stored.changes c JOIN stored.latest USING (run_id)
    LEFT JOIN stored.current USING (run_id, line, day_type)
    WHERE earlier_id <> c.schedule_id OR (change = 'retired' AND previous_schedule_id NOT IN (
        SELECT earlier_schedule_id FROM stored.changes JOIN stored.latest USING (run_id)
        WHERE earlier_schedule_id IS NOT NULL UNION FROM past_holidays))
), now AS (
    SELECT line, day_type, date, d.* FROM pairs JOIN stored.duties d USING (schedule_id)
), before AS (
    SELECT line, day_type, date, d.* FROM pairs JOIN stored.duties d ON d.schedule_id = earlier_id
), work AS (
    SELECT schedule_id, duty_id, start_s, end_s, origin, destination FROM stored.events
    WHERE alternative = 1 AND kind = 'trip'
        AND schedule_id IN (SELECT unnest([schedule_id, earlier_id]) FROM pairs)
), duties AS (
    SELECT line, day_type, duty_id, coalesce(n.date, b.date) AS date, n.start_s, n.end_s,
        b.start_s AS previous_start_s, b.end_s AS previous_end_s, n.schedule_id AS id,
        b.schedule_id AS earlier_id, n.depot IS DISTINCT FROM b.depot AS has_moved
    FROM now n FULL JOIN before b USING (line, day_type, duty_id)
    WHERE (n.signature, n.start_s, n.end_s, n.depot) IS DISTINCT FROM (b.signature, b.start_s, b.end_s, b.depot)
), counted AS (
    SELECT *,
        (SELECT count(*) FROM work n WHERE (n.schedule_id, n.duty_id) = (d.id, d.duty_id)) AS has,
        (SELECT count(*) FROM work b WHERE (b.schedule_id, b.duty_id) = (d.earlier_id, d.duty_id)) AS had,
        (SELECT least(count(DISTINCT n.start_s), count(DISTINCT b.start_s))
         FROM work n JOIN work b USING (duty_id, origin, destination)
         WHERE duty_id = d.duty_id AND n.schedule_id = d.id AND b.schedule_id = d.earlier_id
            AND abs(n.start_s - b.start_s) <= 900) AS shared
    FROM duties d
)
SELECT line, day_type, duty_id,
    CASE WHEN earlier_id IS NULL THEN 'new' WHEN id IS NULL THEN 'gone'
        WHEN has = shared AND had = shared AND NOT has_moved THEN 'retimed' ELSE 'changed' END AS change,
    date, start_s, end_s, previous_start_s, previous_end_s,
    clock(start_s) AS start_time, clock(end_s) AS end_time,
    clock(previous_start_s) AS previous_start_time, clock(previous_end_s) AS previous_end_time,
    has - shared AS trips_added, had - shared AS trips_removed,
    coalesce(
        (SELECT list_sort(list(DISTINCT roster_id)) FROM rosters r
         WHERE (r.line, r.day_type, r.duty_id) = (c.line, c.day_type, c.duty_id)),
        (SELECT list_sort(list(DISTINCT roster_id)) FROM stored.rosters r
         WHERE (r.schedule_id, r.duty_id) = (c.earlier_id, c.duty_id) AND c.id IS NULL),
        []) AS rosters
FROM counted c
ORDER BY line, day_type, duty_id;

-- Each day of a crew's roster that the latest run changed.
-- change: retimed, other_duty, now_off or now_working.
CREATE OR REPLACE VIEW roster_changes AS
SELECT roster_id, date, change, line, duty_id, start_s, end_s, previous_line, previous_duty_id,
    previous_start_s, previous_end_s, clock(start_s) AS start_time, clock(end_s) AS end_time,
    clock(previous_start_s) AS previous_start_time, clock(previous_end_s) AS previous_end_time
FROM stored.roster_changes JOIN stored.latest USING (run_id);

-- The schedules of every date that was ever planned. A run replaces those from its first date on.
-- date: A date that some run planned.
CREATE OR REPLACE VIEW daily_schedules AS
WITH held AS (
    SELECT run_id, run_number, line, day_type, schedule_id, lines, checked_run_id, unnest(dates) AS date
    FROM stored.current JOIN stored.runs USING (run_id)
), starts AS (
    SELECT run_number, min(date) AS first FROM held WHERE checked_run_id = run_id GROUP BY ALL
), standing AS (
    SELECT date, line, day_type, schedule_id, run_id, run_number, unnest(lines) AS member
    FROM held h
    WHERE NOT EXISTS (FROM starts s WHERE s.run_number > h.run_number AND s.first <= h.date)
)
SELECT DISTINCT date, line, day_type, schedule_id, run_id FROM (
    FROM standing QUALIFY rank() OVER (PARTITION BY date, member ORDER BY run_number DESC) = 1
);

-- The figures of every date that was ever planned, under the plan that held on it.
-- date: A date that some run planned.
-- vehicles: Buses needed, by all the date's schedules together.
-- km: Of all the trips, without empty running. NULL if none has a length.
CREATE OR REPLACE VIEW daily_kpis AS
SELECT date, sum(trips)::BIGINT AS trips, sum(duties)::BIGINT AS duties,
    sum(vehicles)::BIGINT AS vehicles, sum(km) AS km, sum(paid_hours) AS paid_hours,
    sum(wage_cost) AS wage_cost, sum(coalesce(bus_cost, 0)) AS bus_cost,
    sum(unassigned)::BIGINT AS unassigned, string_agg(DISTINCT currency, ', ') AS currency
FROM daily_schedules JOIN stored.figures USING (schedule_id)
LEFT JOIN (SELECT schedule_id, sum(km) AS km FROM stored.trips GROUP BY ALL) USING (schedule_id)
WHERE alternative = 1
GROUP BY date
ORDER BY date;

-- What each duty's wages are made of. Amounts add up to its wage_cost, and hours to its paid_hours.
CREATE OR REPLACE VIEW duty_pay AS
SELECT line, day_type, duty_id, coalesce(component, 'wages') AS component,
    coalesce(hours, paid_hours) AS hours, coalesce(amount, wage_cost) AS amount
FROM schedules JOIN stored.duties USING (schedule_id)
LEFT JOIN stored.pay USING (schedule_id, duty_id);
