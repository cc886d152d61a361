"""Column generation: a schedule is a choice of duties (columns) that covers each trip once.

Prices on the trips (duals) say which duties are worth adding, and give a lower bound.
"""
