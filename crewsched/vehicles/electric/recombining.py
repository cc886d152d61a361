"""The best plan that can be put together from the days that the annealings have met.

Where days are short, a good plan is often many changes away from the next, each of which alone
would leave a bus flat. It takes no heed of how many chargers there are.
"""

from collections.abc import Mapping

import numpy as np

from crewsched.compiled.kernels import Ints
from crewsched.deadline import Deadline
from crewsched.linear.programme import NO_ROW, Programme
from crewsched.vehicles.electric import tuning
from crewsched.vehicles.electric.annealing import PER_BUS
from crewsched.vehicles.electric.ground import Ground
from crewsched.vehicles.electric.walker import Day, Walker


def recombined(
    ground: Ground, met: Mapping[tuple[int, ...], float], best: Walker, deadline: Deadline
) -> list[Day]:
    """Nothing, unless they are cheaper than the best's."""
    own = {
        (day.fleet, *day.trips): best.days.tallies["cost"][day.trips[0]] for day in best.listed()
    }
    if best.left or max(map(len, own)) > tuning.LONGEST_RECOMBINED + 1:
        return []
    met = {**own, **met}
    days, size = list(met), len(ground.network.trips)
    rows = np.full((len(days), tuning.LONGEST_RECOMBINED + 1), NO_ROW)
    for at, (fleet, *trips) in enumerate(days):
        rows[at, : len(trips) + 1] = size + fleet, *trips
    daily = PER_BUS + ground.per_money * ground.prices.rates["per_day"][rows[:, 0] - size]
    costs = np.fromiter(met.values(), float) + daily
    costs /= ground.empty_minute

    def programme(columns: Ints, **options: object) -> Programme:
        made = Programme(**options)
        made.add_rows(size, 1, 1)
        made.add_rows(ground.network.fleet_count, 0, ground.network.fleets.sizes)
        made.add_columns(costs[columns], rows[columns], most=np.inf)
        return made

    relaxed = programme(np.arange(len(days)), presolve="off")
    if (bound := relaxed.solve(deadline)).status != "optimal":
        return []
    cost, extra = costs[: len(own)].sum(), relaxed.reduced_costs
    extra[: len(own)] = -1
    hopeful = np.argsort(extra, kind="stable")[
        : min(tuning.MOST_RECOMBINED, (extra < cost - bound.cost).sum())
    ]
    whole = programme(hopeful, mip_max_nodes=tuning.MOST_NODES, mip_rel_gap=0, mip_abs_gap=0.5)
    whole.set_options(mip_pscost_minreliable=0, mip_allow_restart=False)  # each is slow in vain
    whole.require_whole(np.arange(len(hopeful)))
    found = whole.solve(deadline, (hopeful < len(own)).astype(float))
    if found.values is None or found.cost >= cost - 1e-6:
        return []
    return [Day(days[at][0], list(days[at][1:])) for at in hopeful[found.values > 0.5].tolist()]
