"""Moving trips by a few minutes, to save buses, duties or wages.

choices    the times that each trip may have, and the pairs of them that exclude each other
flow       a flow of buses that picks one time for each trip
buses      the fewest buses, the fewest moves for those, and what each group of moves buys
carrying   last week's moves
room       how far trips can move under given blocks
annealing  local search that moves trips and crews at once
crews      the same, from a plan and back to one
stages     the order of the work
"""
