"""Blocks and duties chosen together.

loosening   a problem of duties alone, whose bounds hold whatever the blocks
guiding     blocks that suit duties which were made without any
linking     every way in which a trip can lie in a block, as arrays
relinking   the moves on blocks
annealing   local search that moves buses and crews at once
reblocking  the same, from blocks and back to them
stages      the order of the work
"""
