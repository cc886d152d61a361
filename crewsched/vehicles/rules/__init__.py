"""Each family of bus rules, as the search applies it. A family offers:

    Limits, limits(setting)   its keys and facts, as arrays
    pooled(limits, fleets)    what holds for a bus that has the best of all these fleets

and compiled steps that say whether a trip, a connection or a block keeps it. `network.py` and
`chains.py` put them together. A rule that only forbids may be left out of the flow, whose bounds
then still hold.
"""
