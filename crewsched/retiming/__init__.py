"""Moving trips by a few minutes, so that fewer buses run them.

choices  the times that each trip may have, and the pairs of them that exclude each other
flow     a flow of buses that picks one time for each trip
stages   the fewest buses, the fewest moves for those, and what each group of moves buys
"""
