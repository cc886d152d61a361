"""A relaxation of blocks and duties together, whose bounds hold whatever the blocks.

    variants   the tasks that each trip can give a crew, under any blocks
    stands     the buses that stand with no crew, at each place and time
    descent    the LP of the duties and those buses
    master     column generation on it, and what its duals prove
    proving    the same for each goal, and a dive
    guiding    the connections of buses that the dive calls for

A duty here is one of real tasks, under the rules as they are. Duties meet only where one leaves a
bus and another takes it, so a bus has a price at each such place and time, which both duties pay.
"""
