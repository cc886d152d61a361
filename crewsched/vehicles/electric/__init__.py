"""The search for blocks where some buses have a battery. Nothing else loads it.

A battery lasts through a bus's whole day, so the search works on days, and not on blocks.

ground      the network, with the batteries, the chargers and the prices
ways        how a bus can get from one trip to the next, by a charger too
charging    the cheapest ways through one day, and the least charges that it then needs
days        every bus's day as kernels hold it, and changing two of them
moves       the changes that the annealing tries
annealing   local search, in which a flat battery is fined
walker      one annealing's days, and what can be asked of them
recombining the best plan out of all the days that were met
stages      the order of the work
planner     from blocks to days, and back to blocks with their charges
fitting     charges for blocks that stay as they are
"""
