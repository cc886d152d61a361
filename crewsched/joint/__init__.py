"""Blocks and duties chosen together.

outline     what holds of each task under any blocks
relaxation  duties and buses in fractions, whose bounds hold whatever the blocks
starts      the blocks to begin from: the source's own, and ones that suit given duties
stock       the tasks of each trip, for every way in which it can lie in a block
moves       the changes to buses and crews that the annealing tries
ledger      what each row of tasks adds up to, before and after a change
annealing   local search that moves buses and crews at once
reblocking  the same, from blocks and back to them
attempts    how the schedules of different blocks compare
proofs      what holds for any blocks
stages      the order of the work
"""
