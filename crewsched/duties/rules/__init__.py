"""Each family of rules, as the search applies it. A family offers those of these that it needs:

    Limits, limits(setting)        its keys, in seconds. The defaults limit and cost nothing
    Marks, marks(setting)          what it knows of each trip beforehand
    narrow(limits, envelope)       what it makes true of every legal duty
    quotas(rules)                  its limits on a schedule as a whole
    cost_steps(limits, tick)       amounts of which its costs are multiples
    loosened(limits)               what still holds of a duty that signs on later and off sooner,
                                   drives less, and has longer pauses. A rule that such a duty can
                                   break, or that makes it dearer, must have one
    outlooks(limits, outlook, …)   the gaps that the sweep of the pricing should tell apart

and, compiled:

    State                          what it remembers of a duty so far. It starts as zeros
    extend(limits, state, step)    one more trip. False if no further trip can make the duty legal
    close(limits, state, shape)    the duty ends here. False if it is not legal
    bound(limits, outlook, shape)  `close` at its most optimistic, for any duty with that outlook
    is_within(limits, state, …)    whether an outlook is at least as good as a state
    dominates(limits, one, other)  whether `one` can end in every way that `other` can, as cheaply

A rule that only forbids needs no `bound`: the sweep then ignores it, which is safe. One that can
make a duty cheaper, or excuse it from another rule, must have one.
"""
