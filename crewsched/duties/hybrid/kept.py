"""A search round some duties that must stay as they are."""

import numpy as np

from crewsched.duties.hybrid.state import Search
from crewsched.duties.plan import Plan, beside, make_plan, uncovered
from crewsched.duties.problem import Duties
from crewsched.model.result import Standing


class Remainder:
    """The tasks that the kept duties leave, as a search of their own."""

    def __init__(self, whole: Search, kept: Duties, *, is_frugal: bool = False) -> None:
        """If `is_frugal`, the kept duties use no more of a quota than their own share, if they can.
        Otherwise each has its cheapest type."""
        problem, self._whole = whole.problem, whole
        quotas, held = problem.quotas.copy(), sum(map(len, kept))
        plan = None
        if held < problem.size:  # the others will bring their share of each quota
            quotas = quotas[quotas["load"].max(axis=1) > 0]
            plan = make_plan(problem._replace(quotas=quotas), kept) if is_frugal else None
            quotas["spare"] += quotas["share"] * problem.size
        if plan is None or len(plan.duties) < len(kept):
            plan = make_plan(problem._replace(quotas=quotas), kept)
        self.kept = plan
        """Those that are legal, each with its type."""
        self.tasks = uncovered(problem, self.kept.duties)
        rest = beside(problem, self.tasks, plan.duties, np.array(plan.groups, np.int64))
        self.search = Search(rest, whole.rng, whole.deadline, watch=whole.watch and self._tell)

    def put_back(self) -> None:
        """Give the whole search what this one has found and proven."""
        whole, rest, duties, cost = self._whole, self.search, len(self.kept.duties), self.kept.cost
        whole.found = [(self.joined(plan), iteration) for plan, iteration in rest.found]
        whole.history = [
            moment._replace(current_cost=moment.current_cost + cost, duties=moment.duties + duties)
            for moment in rest.history
        ]
        whole.fewest_unassigned = rest.fewest_unassigned
        whole.fewest_duties = rest.fewest_duties + duties
        whole.least_costs.fill(cost + (rest.cost_bound if self.tasks else 0))

    def joined(self, plan: Plan) -> Plan:
        problem, tasks = self._whole.problem, np.array(self.tasks, np.int64)
        others = [tuple(tasks[list(duty)].tolist()) for duty in plan.duties]
        typed = sorted(
            zip([*self.kept.duties, *others], [*self.kept.groups, *plan.groups], strict=True)
        )
        unassigned = (
            plan.unassigned
            if plan.unassigned <= self.search.problem.total_weight
            else problem.total_weight + 1
        )
        cost = plan.cost + self.kept.cost
        rank = unassigned, len(typed) * problem.duties_first, round(cost / problem.cost_scale, 8)
        duties, groups = [duty for duty, _ in typed], [group for _, group in typed]
        return Plan(duties, groups, unassigned, cost, rank)

    def _tell(self, standing: Standing) -> None:
        assert self._whole.watch
        duties, cost = len(self.kept.duties), self.kept.cost
        self._whole.watch(
            Standing(
                standing.seconds,
                standing.unassigned,
                standing.duties + duties,
                standing.cost + cost,
                standing.duties_lower_bound + duties,
                standing.cost_lower_bound + cost,
            )
        )
