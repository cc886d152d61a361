"""What each rule costs, found by solving the published schedules again with that rule changed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field

from connectors.inputs.days import days_in_first_week
from connectors.outputs.comparison.sides import Plan
from crewsched import Result, Rules
from crewsched.compiled.threads import usable_cores
from crewsched.deadline import stop_searches
from crewsched.duties.warm_up import warm_up
from crewsched.rules.easing import easings_of
from crewsched.solve import recut
from flows.explaining.trials import trials_of

FIGURES = ("unassigned", "duties", "paid_hours", "wage_cost")


@dataclass
class Effect:
    """Of one change, added up over the schedules that it applies to."""

    change: str
    keys: str
    by: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    """For each of FIGURES, after less before."""
    is_proven: bool = True
    """Whether both sides are the best there is in what the objective puts first."""
    was_cut_short: bool = False

    def add(self, before: Result, after: Result, rules: Rules, days: int) -> None:
        for name in FIGURES:
            self.by[name] += days * (getattr(after.kpis, name) - getattr(before.kpis, name))
        self.is_proven &= _is_proven(before, rules) and _is_proven(after, rules)
        self.was_cut_short |= after.stop_reason == "time_limit"


def explain(plans: Sequence[Plan], changes: Sequence[str], time_limit: float) -> list[Effect]:
    """Tries the given changes, or else the usual easings. One plan counts a day, several a week."""
    trials = [list(_trials(plan, changes)) for plan in plans]
    if not any(trials):
        return []
    warm_up()

    def solved(plan: Plan, rules: Rules) -> Result:
        return recut(plan.schedule, plan.timetable, rules, time_limit)

    effects: dict[str, Effect] = {}
    threads = ThreadPoolExecutor(usable_cores())
    # The rules as they are get the same search, so that its own gains count for no change.
    searches = [
        [threads.submit(solved, plan, rules) for rules in (plan.rules, *(t[2] for t in tried))]
        for plan, tried in zip(plans, trials, strict=True)
    ]
    try:
        counts = days_in_first_week([plan.dates for plan in plans]) if len(plans) > 1 else [1]
        for plan, days, of_plan, (before, *afters) in zip(
            plans, counts, trials, searches, strict=True
        ):
            for (change, keys, _), after in zip(of_plan, afters, strict=True):
                effect = effects.setdefault(change, Effect(change, keys))
                effect.add(before.result(), after.result(), plan.rules, days)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        while wait(
            [each for of_plan in searches for each in of_plan if each.running()], 0.05
        ).not_done:
            stop_searches()
    first = "wage_cost" if plans[0].rules.objective == "pay" else "duties"
    order = ("unassigned", first, "paid_hours")
    return sorted(
        effects.values(), key=lambda effect: [round(effect.by[name], 2) for name in order]
    )


def _trials(plan: Plan, changes: Sequence[str]) -> Iterator[tuple[str, str, Rules]]:
    if not changes:
        for easing, rules in easings_of(plan.rules, has_blocks=bool(plan.schedule.blocks)):
            yield easing.words, easing.keys.split()[0], rules
    yield from ((change, "", rules) for change, rules in trials_of(plan.rules, changes).of_crews)


def _is_proven(result: Result, rules: Rules) -> bool:
    enough = ("optimal", "fewest_duties") if rules.objective == "duties" else ("optimal",)
    return result.stop_reason in enough
