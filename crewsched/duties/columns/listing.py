"""Listing every duty whose reduced cost is low.

Those under the gap leave a model that may be small enough to solve exactly (Baldacci, Christofides
and Mingozzi, Mathematical Programming 115, 2008). Where it is not, the lowest of them still hold
most duties of the best schedules.
"""

from crewsched.compiled.kernels import Flags, kernel
from crewsched.duties.columns.labelling import (
    EXPANDED,
    Context,
    blank_tree,
    decode_path,
    most_entries,
    settle_labels,
)
from crewsched.duties.columns.master import Master
from crewsched.duties.columns.network import Network
from crewsched.duties.columns.pricing import Pricer, new_pricer
from crewsched.duties.columns.sweeping import Prices, sweep
from crewsched.duties.plan import Rows, pack
from crewsched.duties.problem import Duties, Problem
from crewsched.duties.tuning import FIRST_REACH, LISTING_LABELS, MOST_LABELS, MOST_LISTED

REACH_GROWTH, LIST_GROWTH = 1.4, 4
"""A list has about so many times the duties for so many times the reach."""


def every_duty_under(
    problem: Problem, network: Network, prices: Prices, threshold: float, most: int, alarm: Flags
) -> Duties | None:
    """All legal duties with a reduced cost under `threshold`, or None if there are over `most`."""
    rows, pricer = pack([], most, problem.longest_duty), new_pricer(problem, network)
    is_whole = _enumerate(pricer, prices, threshold, rows, MOST_LABELS, alarm)
    return rows.unpack() if is_whole else None


def most_promising(master: Master, gap: float) -> Rows:
    """As many duties as it is quick to list, by reduced cost, and none that is over the gap."""
    problem, prices = master.problem, master.state.prices
    pricer, listed = new_pricer(problem, master.network), pack([])
    reach = FIRST_REACH * problem.cost_scale
    while len(listed.length) * LIST_GROWTH < MOST_LISTED and reach < gap * REACH_GROWTH:
        rows, threshold = pack([], MOST_LISTED, problem.longest_duty), master.threshold + reach
        if not _enumerate(pricer, prices, threshold, rows, LISTING_LABELS, master.deadline.alarm):
            break
        listed, reach = rows.only(rows.length > 0), reach * REACH_GROWTH
    return listed.only(master.reduced_costs(listed).argsort(kind="stable"))


@kernel
def _enumerate(
    pricer: Pricer, prices: Prices, threshold: float, rows: Rows, labels: int, alarm: Flags
) -> bool:
    """Write the duties into `rows`. False if it ran out of rows or time, or if it took over so many
    `labels` for the average first task."""
    problem, network, space, bounds = pricer
    found, tree = 0, blank_tree()
    tree.threshold, tree.every_duty, tree.most = threshold, True, most_entries(space)
    allowed = space.counts[EXPANDED]
    for batch in network.batches:
        sweep(problem, network, batch, prices, bounds, space.connections)
        allowed += labels * (batch.end_first - batch.first)
        for first in network.firsts[batch.first : batch.end_first]:
            settle_labels(Context(problem, network, prices, space, bounds, batch, first), tree)
            if tree.is_cut_short or alarm[0] or space.counts[EXPANDED] > allowed:
                return False
            for index in range(tree.count):
                if space.entries[index].ends_duty:
                    if found == len(rows.length):
                        return False
                    rows.length[found] = decode_path(space.entries, index, rows.tasks[found])
                    found += 1
    return True
