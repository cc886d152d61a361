"""The two statements of each rule agree: the compiled one and the judge's."""

from functools import cache

import numpy as np
import pytest

from benchmarks.soak.trial import draw_case
from crewsched.deadline import Deadline
from crewsched.duties.building import build_problem
from crewsched.duties.columns.listing import every_duty_under, most_promising
from crewsched.duties.columns.master import Master
from crewsched.duties.columns.sweeping import Prices, prices_of
from crewsched.duties.columns.tolls import TOLLS, highest_tolls
from crewsched.duties.plan import appraise_rows, pack
from crewsched.duties.problem import GROUPS, ILLEGAL
from crewsched.duties.tuning import DEEP, QUICK, THOROUGH

QUIET = np.zeros(1, np.bool_)


@cache
def drawn(seed):
    case, _ = draw_case(10_000 + seed, range(6, 16), most_chains=300)
    position = {task[:2]: index for index, task in enumerate(case.vehicles.tasks)}
    chains = {tuple(position[task[:2]] for task in chain): chain for chain in case.chains()}
    return case, build_problem(case.vehicles), chains


@pytest.mark.parametrize("seed", range(50))
def test_every_chain_has_the_judges_verdict_and_cost(seed):
    case, problem, chains = drawn(seed)
    costs, _ = appraise_rows(problem, pack(list(chains)))
    for chain, by_type in zip(chains.values(), costs, strict=True):
        judged = [ILLEGAL if case.breaches(duty) else case.cost(duty) for duty in case.forms(chain)]
        assert list(by_type) == pytest.approx(judged, abs=1e-5, rel=1e-9), chain


@pytest.mark.parametrize("seed", range(150))
def test_pricing_bounds_and_lists_the_duties_under_any_prices(seed, monkeypatch):
    if seed % 2:  # as in a large problem, first tasks share their lanes
        for name, value in (("QUICK_SWEEP", 0), ("SHARED_LANES", 3)):
            monkeypatch.setattr(f"crewsched.duties.tuning.{name}", value)
    _, problem, chains = drawn(seed)
    rng, scale = np.random.default_rng(seed), problem.cost_scale
    master = Master(problem, prices_of(np.zeros(problem.size)), [], Deadline())
    tolls = np.minimum(highest_tolls(problem), 0.3 * scale * rng.random((problem.size, TOLLS)))
    duals = scale * rng.uniform(-0.1, 0.8, problem.size)
    prices = Prices(duals, scale * rng.random(GROUPS + 1), tolls * (seed % 3 > 0))
    costs, groups = appraise_rows(problem, pack(list(chains)))
    charged = (costs + prices.side_duals[groups]).min(axis=1)
    reduced = {
        chain: cost - prices.duals[list(chain)].sum()
        for chain, cost in zip(chains, charged, strict=True)
    }
    for effort in (DEEP, QUICK, THOROUGH):
        priced = master.price_at(prices, scale, effort)
        for chain, cost in reduced.items():
            assert priced.least_reduced_cost[chain[0]] <= cost + 1e-7 * scale
    listed = every_duty_under(problem, master.network, prices, 0.7 * scale, 10_000, QUIET)
    assert set(listed) == {chain for chain, cost in reduced.items() if cost < 0.7 * scale}


@pytest.mark.parametrize("seed", range(20))
def test_the_most_promising_duties_are_the_first_by_reduced_cost(seed):
    _, problem, chains = drawn(seed)
    master = Master(problem, prices_of(np.zeros(problem.size)), [], Deadline())
    master.run(12)
    once_for_each_type = most_promising(master, problem.cost_scale).unpack()
    listed = pack(list(dict.fromkeys(once_for_each_type)))
    every = np.sort(master.reduced_costs(pack(list(chains))))
    within_gap = (every < master.threshold + problem.cost_scale / 2).sum()
    assert len(listed.length) >= within_gap
    assert master.reduced_costs(listed) == pytest.approx(every[: len(listed.length)])
