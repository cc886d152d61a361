"""A timetable as passengers see it, with a column or a row per stop.

`panels` cuts a sheet up both ways round, `positions` tells the stops from the rest, `legs` finds
where a bus turns, `journeys` makes the trips, and `weighing` takes the reading that clearly wins.
"""
