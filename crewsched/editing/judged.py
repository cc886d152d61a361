"""One duty of a draft, laid out, judged and priced."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, pairwise

from crewsched.checking.check import duty_breaches
from crewsched.checking.costs import duty_cost
from crewsched.checking.judge import judge_schedule, outline_of, rules_of
from crewsched.checking.layout import lay_out_tasks
from crewsched.checking.rules import pay, pieces, reliefs
from crewsched.model.breach import Breach
from crewsched.model.schedule import Duty
from crewsched.network.tasks import Task, joined
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules


@dataclass(frozen=True, eq=False)
class JudgedDuty:
    """Each answer is worked out when it is first asked for."""

    duty: Duty
    tasks: Sequence[Task]
    vehicles: VehicleSchedule

    @cached_property
    def breaches(self) -> list[Breach]:
        return duty_breaches(self.duty, self.vehicles)

    @cached_property
    def cost(self) -> float:
        return duty_cost(self.duty, self.vehicles)

    @cached_property
    def wage(self) -> float:
        return pay.wage(self.duty, self._rules)

    @cached_property
    def paid_s(self) -> int:
        return pay.paid_s(self.duty, self._rules)

    @cached_property
    def piece_edges(self) -> list[int]:
        """The positions among its tasks at which a piece begins, and then their number."""
        gaps = outline_of(joined(self.tasks), self.vehicles, self._rules).gaps
        firsts = {gap.after[:2] for gap in gaps if pieces.ends_piece(gap)}
        inner = (at for at, task in enumerate(self.tasks) if task[:2] in firsts)
        return [0, *inner, len(self.tasks)]

    @cached_property
    def cuts(self) -> list[int]:
        """The same for every position at which another crew could take over."""
        return sorted({*self.piece_edges, *reliefs_among(self.tasks, self.vehicles)})

    @property
    def _rules(self) -> Rules:
        return rules_of(self.duty, self.vehicles.rules)


def reliefs_among(tasks: Sequence[Task], vehicles: VehicleSchedule) -> Iterator[int]:
    for at, (before, after) in enumerate(pairwise(tasks), 1):
        stops = (before.left_at, after.taken_at) * (not before.keeps_bus)
        if any(
            all(reliefs.is_relief_point(stop, rules, vehicles.travel_times) for stop in stops)
            for rules in vehicles.rules.by_type().values()
        ):
            yield at


def judged_as(
    name: str, duty_type: str | None, tasks: Sequence[Task], vehicles: VehicleSchedule
) -> JudgedDuty:
    return JudgedDuty(lay_out_tasks(name, duty_type, tasks, vehicles), tasks, vehicles)


def fittest_forms(name: str, tasks: Sequence[Task], vehicles: VehicleSchedule) -> list[JudgedDuty]:
    """The duty as each of the types under which it has the fewest breaches."""
    forms = [judged_as(name, kind, tasks, vehicles) for kind in vehicles.rules.by_type()]
    fewest = min(len(form.breaches) for form in forms)
    return [form for form in forms if len(form.breaches) == fewest]


def best_forms(
    forms: Mapping[str, Sequence[JudgedDuty]], others: Sequence[Duty], rules: Rules
) -> tuple[dict[str, JudgedDuty], float]:
    """A form of each duty, and the `excess` that they have beside the others, whose types stay.
    Each is its cheapest, unless another brings the plan nearer to its quotas."""

    def rated(chosen: dict[str, JudgedDuty]) -> tuple[float, float, dict[str, JudgedDuty]]:
        duties = [*others, *(form.duty for form in chosen.values())]
        return excess(duties, rules), sum(form.cost for form in chosen.values()), chosen

    best = rated({name: min(listed, key=lambda f: f.cost) for name, listed in forms.items()})
    while best[0]:
        choices = [{name: form} for name, listed in forms.items() if listed[1:] for form in listed]
        pairs = combinations_with_replacement(choices, 2)
        retyped = (rated(best[2] | one | other) for one, other in pairs)
        if (nearer := min(retyped, key=lambda one: one[:2], default=best))[0] >= best[0]:
            break
        best = nearer
    return best[2], best[0]


def excess(duties: Sequence[Duty], rules: Rules) -> float:
    """How far these duties are, in all, from the limits on a whole schedule."""
    return sum(finding.size for finding in judge_schedule(duties, rules))
