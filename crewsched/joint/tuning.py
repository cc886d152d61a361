"""Every tuned constant of the joint search, with the reason for its value."""

from typing import NamedTuple


class Cooling(NamedTuple):
    hot: float
    cold: float
    moves: int = 0
    recording_from: float = 0.5
    """The share of the moves after which it keeps the best that it meets."""


KEPT_CONNECTION_IS_WORTH = 0.004
"""For a bus to run the same two trips in a row. A duty has about five such connections."""
PLACES_NEAR_A_TRIP = 8
"""To which its bus may go on. Each adds two tasks a trip to the stock."""
STOCKING_TIME_SHARE = 0.25
"""Of a turn's time, for listing the stock's tasks. Their attributes take twice as long again."""
BUS_MOVE_CHANCE, TAILS_MOVE_CHANCE = 0.3, 0.3
"""Of moving buses alone, and of crews that swap tails where buses could. The rest are exchanges."""
LEAVING_CHANCE = 0.02
"""Of leaving a task with no crew, or of no longer doing so. It seldom pays."""
STAYING_CHANCE = 0.75
"""That a bus follows its crew to a new trip. Else the crew changes bus."""
FAR_COOLING, NEAR_COOLING = Cooling(0.02, 0.001), Cooling(0.008, 0.0008)
"""The first leaves its start far behind, and the second stays near it."""
TINY_COOLING, MOST_TINY_TRIPS = Cooling(3.0, 0.002, recording_from=0.0), 30
"""So few trips have few schedules, with whole duties between them."""
GENTLE_BUS, STRICT_BUS, STRICT_MINUTE = 1.5, 4.0, 2.0
"""In duties, where buses come first: a bus, and a minute of its running if that has a cost."""
MOVES_PER_TRIP, MOST_MOVES = 45_000, 30_000_000
"""A few long turns gain more than many short ones. A tiny timetable has a tenth as many."""
RECUTTING_EFFORT = 0.5
"""Another turn is a better use of time than another dive."""
CHARGING_EFFORT = 0.2
"""For fitting charges to the blocks of a turn, which knows no battery."""
MOST_TURNS, TRIPS_IN_ALL_TURNS = 5, 3300
"""A large timetable has fewer."""
LEAST_GAIN, TURNS_IN_VAIN = 3e-4, 2
"""The turns end once this many in a row have each gained less than this share of the cost."""
STAYING_WORTHS, MOST_GUIDINGS = (400, 40), 5
"""In minutes of waiting, for a crew to keep its bus where it could not change, and where it could.
They double for each duty that the blocks spoil, and the trips are chained again."""
EMPTY_HOUR_TIE_BREAK = 1e-5
"""Where empty running costs nothing."""
MOST_VARIANTS = 30_000
"""Of tasks, in the relaxation. More would take minutes, and gigabytes."""
MOST_VARIANTS_COUNTED, PRECISIONS = 400, (2e-6, 1e-3)
"""A relaxation of no more is solved closely, and for each likely number of duties."""
COUNTING_NEEDS = 4
"""Times as long as the quick relaxation took. Annealing makes better use of less."""
STAND_WEIGHT = 1.0
"""The penalty parameter of a stand's row, against that of an average task."""
ROUNDS_FOR_BUS_PRICES = 24
"""Before the usual ones. Many rows share a price, and so it moves slowly."""
PROVING_ROUNDS, PROOF_IS_WORTH = 5, 1e6
"""As in a `Budget`. Beyond this, an exact round takes half a minute and gains nothing."""
DIVED_CONNECTION_IS_WORTH = 400
"""In minutes of waiting, for blocks to have one that the relaxation's duties call for."""
