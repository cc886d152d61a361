"""Column generation on the set partitioning model: a duty is a column, and a task is a row.

    master, relaxation    the restricted master problem and its LP
    converging            how long it is solved for
    pricing               the pricing problem: columns of negative reduced cost
    links, layers         the arcs and the states of its relaxation
    network, sweeping     that relaxation, and the completion bounds that it gives
    tracing               the duty that those bounds point to
    labelling             its heuristic and its exact form, under every rule
    listing               every duty whose reduced cost is low
    bounds                the Lagrangian bound that any duals give
    placeable             the tasks that no duty can hold
    diving, integer       from fractions to whole duties

The scheme is that of Desrochers and Soumis, "A column generation approach to the urban transit crew
scheduling problem", Transportation Science 23 (1989).
"""
