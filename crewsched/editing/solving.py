"""The search for duties, on a part of a draft. Its blocks and its other duties stay as they are."""

from collections.abc import Callable, Collection

import numpy as np

from crewsched.compiled.kernels import Ints
from crewsched.deadline import Deadline
from crewsched.duties.building import MergedTasks
from crewsched.duties.hybrid.kept import Remainder
from crewsched.duties.hybrid.mending import legal_worths, mend
from crewsched.duties.hybrid.stability import EarlierDuty, inherited_ids
from crewsched.duties.hybrid.stages import begin, bound_roughly, improve
from crewsched.duties.hybrid.state import Search
from crewsched.duties.plan import Plan, appraise_rows, beside, make_plan, pack
from crewsched.duties.problem import ILLEGAL, Duties, type_of
from crewsched.duties.request import Request
from crewsched.duties.search import as_rows, set_up
from crewsched.duties.tuning import COUNTING, REMAINDER_EFFORT, WHOLE
from crewsched.duties.warm_up import warm_up
from crewsched.editing.crew_moves import name_for
from crewsched.editing.draft import Change, DraftDuty, Work, work_in
from crewsched.editing.verdict import Verdict
from crewsched.model.result import Standing

Watch = Callable[[Standing], None]


def solve_part(
    verdict: Verdict,
    names: Collection[str],
    deadline: Deadline,
    watch: Watch | None = None,
    *,
    steadily: bool = False,
) -> Change:
    """Cut the tray and those of these duties that are not pinned anew. Nothing changes unless that
    is better. `steadily` keeps as many of them as they are as it can."""
    warm_up()
    drafts = verdict.draft.duties
    freed = {name: drafts[name].work for name in names if not drafts[name].pinned}
    part = _Part(verdict, freed, deadline, watch)
    search, earlier = part.search, part.earlier
    if deadline.passed:  # stopped while the solver was compiled
        return Change()
    intact = [duty.rows for duty in earlier if duty.worth]
    start = make_plan(search.problem, intact)
    if not search.problem.size:
        search.offer([], "start")
    elif steadily and (worth := legal_worths(search.problem, earlier)):
        mend(search, worth, len(earlier), 1.0, [])
    else:
        search.offer(_with_the_rest(start, search), "start")
        improve(search, 1.0)
    is_better = search.best.rank < start.rank or len(start.duties) < len(freed)
    return part.change_to(search.best) if is_better and search.keeps_quotas else Change()


def _with_the_rest(start: Plan, search: Search) -> Duties:
    """The first schedule changes no legal duty, so that an early stop spoils nothing."""
    rest = Remainder(search, start.duties, is_frugal=True)
    if not rest.tasks:
        return start.duties
    rest.search.watch = None
    begin(rest.search)
    improve(rest.search, REMAINDER_EFFORT)
    return rest.joined(rest.search.best).duties


def bounds_of(verdict: Verdict, deadline: Deadline) -> tuple[int, float]:
    """On the duties and on the cost, for a legal draft's own blocks."""
    warm_up()
    merged, search = set_up(verdict.vehicles, _request(verdict), deadline)
    search.offer(as_rows([duty.work for duty in verdict.draft.duties.values()], merged), "start")
    for budget in (COUNTING, WHOLE) if merged else ():  # the second may run out of time
        bound_roughly(search, budget)
    return search.fewest_duties, search.cost_bound


def _request(verdict: Verdict) -> Request:
    return Request(blocks="build" if verdict.draft.blocks else "free")


class _Part:
    """The search's view of the freed work."""

    def __init__(
        self, verdict: Verdict, freed: dict[str, Work], deadline: Deadline, watch: Watch | None
    ) -> None:
        self._verdict, self._freed = verdict, freed
        merged, whole = set_up(verdict.vehicles, _request(verdict), deadline)
        loose = {*work_in(verdict.tray), *(key for work in freed.values() for key in work)}
        rows = [row for row, tasks in enumerate(merged) if loose.issuperset(work_in(tasks))]
        self._merged = [merged[row] for row in rows]
        self._types = list(verdict.rules.by_type())
        staying = [duty for name, duty in verdict.draft.duties.items() if name not in freed]
        others = self._legal(staying, merged, whole)
        problem = beside(whole.problem, np.array(rows, np.int64), *others)
        self.search = Search(problem, whole.rng, deadline, watch=watch and self._whole(watch))
        row_of = {task[:2]: row for row, tasks in enumerate(self._merged) for task in tasks}
        self.earlier = []
        for name, work in freed.items():
            held = tuple(sorted({row_of[key] for key in work if key in row_of}))
            is_whole = sum(len(self._merged[row]) for row in held) == len(work)
            self.earlier.append(EarlierDuty(name, held, float(is_whole)))

    def change_to(self, plan: Plan) -> Change:
        verdict, ids = self._verdict, inherited_ids(self.earlier, plan.duties)
        duties = {n: duty for n, duty in verdict.draft.duties.items() if n not in self._freed}
        for rows, at in zip(plan.duties, type_of(np.array(plan.groups, np.int64)), strict=True):
            kind = self._types[at]
            tasks = verdict.tasks(task[:2] for row in rows for task in self._merged[row])
            duty = DraftDuty(work_in(tasks), kind)
            duties[ids.get(rows) or name_for(verdict, duty, duties)] = duty
        return verdict.draft.change_to(verdict.draft._replace(duties=duties))

    def _legal(
        self, duties: list[DraftDuty], merged: list[MergedTasks], whole: Search
    ) -> tuple[Duties, Ints]:
        """Their rows and their groups, for the quotas and the cars that they use."""
        rows, groups = Duties(), []
        for at, kind in enumerate(self._types):
            listed = as_rows([duty.work for duty in duties if duty.duty_type == kind], merged)
            costs, of_type = appraise_rows(whole.problem, pack(listed))
            for duty, cost, group in zip(listed, costs[:, at], of_type[:, at], strict=True):
                if cost < ILLEGAL:
                    rows.append(duty)
                    groups.append(group)
        return rows, np.array(groups, np.int64)

    def _whole(self, watch: Watch) -> Watch:
        staying = [one for name, one in self._verdict.duties.items() if name not in self._freed]
        cost = sum(judged.cost for judged in staying)

        def tell(part: Standing) -> None:
            watch(
                part._replace(
                    duties=part.duties + len(staying),
                    cost=part.cost + cost,
                    duties_lower_bound=part.duties_lower_bound + len(staying),
                    cost_lower_bound=part.cost_lower_bound + cost,
                )
            )

        return tell
