"""The tuned constants of the stages. Heat and fines are in minutes of empty running."""

FINE = 3.0
"""For a km that a bus is short. With less, a tight fleet is seldom sound while it cools."""
STRICT_TRIP, STRICT_FINE = 1e4, 1e3
"""A trip with no bus is worse than any running, and a km short is worse than so many such trips."""
URGING, CALMING, MOST_URGENT = 1.2, 0.02, 1000.0
"""After each step, the trips of a short day grow so much more urgent, and all ease a little."""
MOVES_IN_A_STEP, MOVES_IN_A_STEP_PER_TRIP = 2000, 10
MENDING_HEAT, POLISHING_HEAT = (8.0, 2.0), (10.0, 0.3)
TIDYING_HEAT = (2.0, 0.2)
"""In minutes of waiting, which money leaves far behind."""
TRIP_LEFT_IN_TRIPS_SHORT = 0.7
"""Where buses are too few. Any dearer, and no trip would be given up."""
QUICK_MOVES, LONG_MOVES, POLISHING_MOVES = 5_000, 100_000, 100_000
"""For each bus. A move takes longer on a longer day, and so the time grows with the trips."""
IN_VAIN = 3
"""Times that as many buses may be too few, before no more are added."""
MOST_BUSES = 150
"""A larger fleet has no more moves."""
FEW_JOURNEYS, LEAST_SHARE = 50, 0.04
"""With fewer, there are fewer plans to try, and the moves fall with the square, to this share."""
LONGEST_RECOMBINED, MOST_RECOMBINED, MOST_NODES = 15, 3000, 50
"""Trips in a day, days, and nodes of branching. Longer days seldom fit together in a new way."""
MARGINS = (0.03, 0.06, 0.1, 0.15, 0.25, 0.5)
"""Shares of the battery over its reserve, which spare time at the chargers goes to in turn."""
ENOUGH_MARGIN = 0.15
"""A bus that has so much with no charge on the road is not sent to one for more."""
