"""What the relaxation proves of each goal, and the duties that it points to."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Floats
from crewsched.deadline import Deadline
from crewsched.duties.columns.bounds import SLIP, Certificate, round_up
from crewsched.duties.columns.converging import Aim, converge, settle_without_sketches, towards
from crewsched.duties.columns.diving import dive
from crewsched.duties.columns.placeable import placeable
from crewsched.duties.problem import Problem
from crewsched.duties.tuning import UNASSIGNED_PRICE, WHOLE
from crewsched.joint.relaxation.master import JointMaster
from crewsched.joint.relaxation.stands import stands_of
from crewsched.joint.relaxation.variants import Variant, Variants
from crewsched.joint.tuning import (
    MOST_VARIANTS_COUNTED,
    PRECISIONS,
    PROOF_IS_WORTH,
    PROVING_ROUNDS,
    ROUNDS_FOR_BUS_PRICES,
)
from crewsched.network.vehicle_schedule import VehicleSchedule


class Incumbent(NamedTuple):
    """The best plan so far."""

    unassigned: int
    duties: int
    cost: float
    most_duties: int
    most_buses: float
    """Of any plan that is as good."""
    is_hoped_for: bool = False
    """If so, its cost is a guess."""


class _Proof(NamedTuple):
    certificate: Certificate
    per_bus: float
    has_stands: bool
    """If so, it holds only where every task has a crew. Others' buses would move unseen."""


class Relaxation:
    def __init__(self, variants: Variants, bare: VehicleSchedule, effort: float) -> None:
        self._variants, self._bare, self._problem = variants, bare, variants.problem
        self._tasks = len(bare.tasks)
        worth = PROOF_IS_WORTH * effort * self._tasks / self._problem.size
        self._budget = WHOLE._replace(proving=PROVING_ROUNDS, proof_is_worth=worth, time_share=1.0)
        self.fewest_unassigned, self._impossible = 0, list[int]()
        self._fewest_duties = dict[bool, int]()
        """By whether every task has a crew."""
        self._proofs, self._master = list[_Proof](), list[JointMaster]()
        self._priced = set[tuple[bool, float]]()

    def prove(self, best: Incumbent, deadline: Deadline) -> None:
        """It does nothing that it has done for a plan with as many buses."""
        is_whole = not best.unassigned
        if is_whole not in self._fewest_duties:
            self._fewest_duties[is_whole] = 0
            with deadline.share(0.3) as turn:
                self._cover(best, turn)
            with deadline.share(0.5) as turn:
                self._count(best, turn)
        if (is_whole, best.most_buses) not in self._priced and not deadline.passed:
            self._priced.add((is_whole, best.most_buses))
            self._cost(best, deadline)

    def impossible(self, deadline: Deadline) -> int:
        """How many tasks are in no duty."""
        if not self._impossible:
            task_of = self._variants.task_of
            hopeful = task_of[placeable(self._problem, deadline, task_of)]
            self._impossible.append(self._tasks - len(np.unique(hopeful)))
        return self._impossible[0]

    def fewest_duties(self, best: Incumbent) -> int:
        counts = self._fewest_duties
        return max(counts.get(False, 0), counts.get(not best.unassigned, 0))

    def least_costs(self, best: Incumbent) -> Floats:
        """Per number of duties."""
        least = np.zeros(self._tasks + 1)
        for certificate, per_bus, has_stands in self._proofs:
            if not (has_stands and best.unassigned):
                rebate = per_bus and per_bus * best.most_buses
                costs = replace(certificate, rebate=rebate).least_costs(best.unassigned)
                least = np.maximum(least, costs)
        return least

    def suited_duties(self, rng: Generator, deadline: Deadline) -> list[list[Variant]]:
        """Those of a dive from the latest proof, if that was for every task."""
        if not self._master or not self._proofs[-1].has_stands:
            return []
        master = self._master[0].fork()
        master.deadline = deadline
        settle_without_sketches(master, self._budget._replace(time_share=0.5))
        return [[self._variants.listed[at] for at in duty] for duty in dive(master, rng)]

    def _cover(self, best: Incumbent, deadline: Deadline) -> None:
        problem, self.fewest_unassigned = (
            self._problem,
            best.unassigned and self.impossible(deadline),
        )
        if best.unassigned > self.fewest_unassigned and not deadline.passed:
            most, free = min(self._tasks, problem.most_duties), problem.at_flat_cost(0)
            master = self._new_master(free, np.zeros(self._tasks), best, deadline, 1.0)
            # Here a duty more, or one over a quota, is worth as many tasks as it holds.
            master.state.side_rows["highest_dual"] = 2.0 * problem.longest_duty
            aim = Aim(lambda proof: proof.least_unassigned(most), towards(best.unassigned))
            least = aim.bound_of(converge(master, aim, self._budget.unproven()))
            self.fewest_unassigned = max(self.fewest_unassigned, round(round_up(least, 1)))

    def _count(self, best: Incumbent, deadline: Deadline) -> None:
        """With any number of buses."""
        if not self._problem.duties_first or deadline.passed:
            return
        duals = 0.9 * max(1, best.duties) * self._shares
        master = self._new_master(self._problem.at_flat_cost(1), duals, best, deadline)
        aim = Aim(
            lambda proof: proof.least_duties(best.unassigned), towards(best.duties), is_whole=True
        )
        least = aim.bound_of(converge(master, aim, self._budget))
        self._fewest_duties[not best.unassigned] = round(round_up(least, 1))

    def _cost(self, best: Incumbent, deadline: Deadline) -> None:
        problem, fewest = self._problem, self.fewest_duties(best)
        if not self._master or self._proofs[-1].has_stands != (not best.unassigned):
            # A task is worth its share of a duty, less the slack that it fills.
            filled = -problem.resource_bounds.cost_per_driving * self._durations
            duals = self._shares * (best.cost + filled.sum()) - filled
            self._master[:] = [self._new_master(problem, duals, best, deadline)]
        master, most = self._master[0], max(fewest, min(best.most_duties, problem.most_duties))
        master.deadline = deadline
        master.limit_buses(best.most_buses)
        master.require(fewest, most)
        master.run(ROUNDS_FOR_BUS_PRICES * (problem.size > MOST_VARIANTS_COUNTED))
        self._converge(master, (fewest, most), best)
        # A relaxation can spend a fraction of a duty, which in a small one makes most of the gap.
        for _ in range(WHOLE.counts * (fewest < most and problem.size <= MOST_VARIANTS_COUNTED)):
            least = self.least_costs(best)
            duties = fewest + int(least[fewest : most + 1].argmin())
            if deadline.passed or self._is_met(least[duties], best):
                return
            self._converge(master.fork(), (duties, duties), best)

    def _converge(self, master: JointMaster, counts: tuple[int, int], best: Incumbent) -> None:
        problem = self._problem
        precision = PRECISIONS[problem.size > MOST_VARIANTS_COUNTED]
        enough = max(problem.granularity / 5, precision * best.duties * problem.cost_scale)
        master.require(*counts)
        aim = Aim(
            lambda proof: proof.least_cost(*counts, best.unassigned),
            lambda bound: enough * (not self._is_met(bound, best)),
            known=counts[0] * problem.resource_bounds.least_cost,
        )
        certificate = converge(master, aim, self._budget)
        per_bus = certificate.rebate and certificate.rebate / master.stands.buses
        self._proofs.append(_Proof(certificate, per_bus, not best.unassigned))

    def _is_met(self, bound: float, best: Incumbent) -> bool:
        is_met = round_up(bound, self._problem.granularity) >= best.cost - SLIP
        return is_met and not best.is_hoped_for

    def _new_master(
        self,
        problem: Problem,
        duals: Floats,
        best: Incumbent,
        deadline: Deadline,
        unassigned_price: float = UNASSIGNED_PRICE,
    ) -> JointMaster:
        stands = stands_of(self._variants, self._bare, has_buses=not best.unassigned)
        return JointMaster(problem, stands, duals, deadline, unassigned_price)

    @cached_property
    def _durations(self) -> Floats:
        return np.array([task.duration_s for task in self._bare.tasks], float)

    @property
    def _shares(self) -> Floats:
        shares: Floats = self._durations / max(1.0, self._durations.sum())
        return shares
