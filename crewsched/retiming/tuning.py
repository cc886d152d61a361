"""Every tuned constant of the search for moves, with the reason for its value."""

from crewsched.duties.tuning import Cooling

BUS_MOVES_TIME_SHARE, PLAN_TIME_SHARE, CREW_MOVES_TIME_SHARE = 0.4, 0.75, 0.3
"""Each of what is then left of a time limit. The rest is for the bounds at the final times."""
MOST_TRIPS_PLANNED = 200
"""In one round of trying each move with a plan of its own, which then takes about a second."""

# For buses

PER_MINUTE, AS_LAST_WEEK = 0.1, 0.01
"""Beside a trip that moves: each of its minutes, and a move that it has made before."""
PRICES_FIRST = 100
"""The dearer of the rules' two prices weighs as much as so many trips that move."""
HURRIED_MINUTES = 2
"""The longest move that is tried once longer ones have run out of time."""
TRIAL_EFFORT = 0.2
"""For the blocks that tell what a group of moves saves."""

# For crews, in duties

ALONE_CHANCE, BOTH_CHANCE = 0.3, 0.4
"""Of moving a trip with no exchange, and of moving one more to make an exchange legal."""
AT_AN_END_CHANCE = 0.4
"""Of moving a duty's first or last trip, which is what shortens it."""
LEAVING_CHANCE = 0.02
"""Of leaving a task with no crew, or of no longer doing so."""
MOVED_TRIP_WEIGHS = (2e-4, 0.01)
"""Under pay it is some seconds of wages, and only breaks ties. Where duties come first, it keeps
trips from drifting while a duty is being emptied."""
COOLINGS = (
    (Cooling(hot=0.002, cold=0.0003, squeeze=0.0), Cooling(hot=3e-4, cold=5e-6, squeeze=0.0)),
    (Cooling(hot=0.05, cold=0.005, squeeze=2.0), Cooling(hot=0.005, cold=2e-4, squeeze=0.0)),
)
"""For pay, and for the number of duties. The second of each takes back the idle moves."""
TINY_COOLING = Cooling(hot=3.0, cold=0.005, squeeze=0.0)
"""Comes first where there are so few trips that whole duties lie between their schedules."""
MOVES_PER_TASK, MOST_MOVES = 10_000, 12_000_000
"""Of each cooling."""
