"""Every tuned constant of the joint search, with the reason for its value."""

from crewsched.duties.tuning import Cooling

KEPT_LINK_IS_WORTH = 0.004
"""For a bus to run the same two trips in a row. A duty has about five such links."""
PLACES_NEAR_A_TRIP = 8
"""To which its bus may go on. Each adds two tasks a trip to the stock."""
BUS_MOVE_CHANCE, TAILS_MOVE_CHANCE = 0.3, 0.3
"""Of moving buses alone, and of crews that swap tails where buses could. The rest are exchanges."""
CLOSING_CHANCE = 0.05
"""Of sending a bus home, which seldom pays."""
STAYING_CHANCE = 0.75
"""That a bus follows its crew to a new trip. Else the crew changes bus."""
PASSING_CHANCE = 0.75
"""Over each departure that a bus could take, so that it mostly takes one of the first few."""
LONGEST_RELINKING = 3
"""Buses that take each other's next trips in turn, before the last one goes home."""
JOINT_COOLINGS = Cooling(0.02, 0.001, squeeze=0.0), Cooling(0.008, 0.0008, squeeze=0.0)
"""The first leaves its start far behind, and the second stays near it."""
TINY_COOLING, MOST_TINY_TRIPS = Cooling(1.5, 0.002, squeeze=0.0), 30
"""So few trips have few schedules, with whole duties between them."""
JOINT_MOVES_PER_TRIP, MOST_JOINT_MOVES = 45_000, 30_000_000
"""A few long turns gain more than many short ones. A tiny timetable has a tenth as many."""
RECUTTING_EFFORT = 0.5
"""Another turn is a better use of time than another dive."""
MOST_JOINT_TURNS, TRIPS_IN_ALL_TURNS = 5, 3300
"""A large timetable has fewer."""
LEAST_JOINT_GAIN, TURNS_IN_VAIN = 3e-4, 2
"""The turns end once this many in a row have each gained less than this share of the cost."""
LINK_WORTHS, MOST_GUIDINGS = (400, 40), 5
"""In minutes of waiting, for a crew to keep its bus where it could not change, and where it could.
They double for each duty that the blocks spoil, and the trips are chained again."""
MOST_LOOSE_TASKS_SOLVED = 100
"""A larger loose problem is only bounded, unless its rules are simple."""
MOST_LOOSE_TASKS_AT_A_DEPOT = 400
"""With no pull-outs and no reliefs, a larger one takes minutes to prove no more than counting."""
EMPTY_HOUR_TIE_BREAK = 1e-5
"""Where empty running costs nothing."""
