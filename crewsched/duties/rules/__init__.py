"""Each family of rules, as the search applies it. A family offers those of these that it needs:

    Limits, limits(setting)          its keys, in seconds. The defaults limit and cost nothing
    Attributes, attributes(setting)  what it knows of each task beforehand
    narrow(limits, resource_bounds)  what it makes true of every legal duty
    quotas(rules)                    its limits on a schedule as a whole
    cost_steps(limits, tick)         amounts of which its costs are multiples
    relaxed_steps(limits, …)         the gaps that the sweep of the pricing should tell apart

and, compiled:

    State                            what it remembers of a duty so far. It starts as zeros
    extend(limits, state, step)      one more task. False if no further task can make the duty legal
    close(limits, state, shape)      the duty ends here. False if it is not legal
    bound(limits, relaxed_state, …)  `close` at its most optimistic, for any duty in that state
    is_within(limits, state, …)      whether a relaxed state is at least as good as a state
    dominates(limits, one, other)    whether `one` can end wherever `other` can, and as cheaply

A rule that only forbids needs no `bound`: the sweep then ignores it, which is safe. One that can
make a duty cheaper, or excuse it from another rule, must have one.
"""
