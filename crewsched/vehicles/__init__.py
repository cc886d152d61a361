"""The search for blocks: which bus, of which depot and type, runs which trips.

rules/      each family of bus rules, as the search applies it
network     the families put together: every connection that each fleet may make
prices      what the search minimises
flow        the exact minimum-cost flow, which knows no range
chains      blocks as kernels hold them, and whether a change to them is legal
moves       the changes that an annealing tries
cooling     the temperatures of an annealing, under a time limit too
annealing   local search under every rule
chaining    the order of the work
bounds      what no blocks can beat
energy      the same, for what batteries hold
electric/   the search where some buses have a battery
builder     from trips to a network, and from its chains to named blocks
blocks      the blocks of each mode
warm_start  the blocks of an earlier schedule
buses       which blocks each bus runs
"""
