"""One seeded case: what the solver claims, against what is true."""

from collections.abc import Iterator
from itertools import islice
from random import Random
from typing import Any, NamedTuple

from benchmarks.soak.drawing import NO_TYPES, draw_rules, draw_timetable
from benchmarks.soak.exact import Case, Optimum
from crewsched import AceParameters, InputError, Result, Rules, Timetable, check, solve
from crewsched.model.schedule import BlockMode
from crewsched.vehicles.blocks import BlockRequest, make_blocks

MODES: tuple[BlockMode, ...] = ("free", "free", "free", "build", "feed")
OPTIONS: tuple[dict[str, Any], ...] = (
    {"solver": "ace", "ace": AceParameters(max_generations=50)},
    {"time_limit": 1e-3},
    {"effort": 0.01},
)
"""Other ways to solve, whose claims must hold as well. Each case tries one."""
IMPOSSIBLE = ("Too long for any duty", "none makes a legal duty")
"""How a reason says that no legal duty can hold the trip."""
DEPOT_FULL = "Raise depot.buses"
NO_SCHEDULE = "No schedule"
"""How a refusal says that the quotas are proven to be out of reach."""


class Verdict(NamedTuple):
    trips: int
    choices: int
    """Its legal duties, or its legal blockings."""
    false_claims: list[str]
    at_optimum: bool
    proven: bool


def draw_case(seed: int, sizes: range, most_chains: int) -> tuple[Case, BlockMode]:
    """Trips are thinned out, within `sizes`, until their chains are few enough to list."""
    rng = Random(seed)
    while True:
        timetable, mode = draw_timetable(rng, rng.choice(sizes)), rng.choice(MODES)
        rules = _workable_rules(rng, timetable)
        if mode == "free":
            rules = rules.changed(NO_TYPES)
        while len(timetable.trips) in sizes:
            try:
                case = Case(timetable, rules, make_blocks(timetable, rules, BlockRequest(mode)))
                if mode != "free" and len(case.vehicles.block_of) < len(timetable.trips):
                    break  # what is left for want of a bus has tests of its own
                if not any(islice(case.chains(), most_chains, None)):
                    return case, mode
            except InputError:  # its depots cannot run these trips
                break
            kept = rng.sample(timetable.trips, len(timetable.trips) * 5 // 6)
            timetable = timetable.with_trips(kept)


def _workable_rules(rng: Random, timetable: Timetable) -> Rules:
    """Rules under which some duties of several trips stay legal, so that there is a choice."""
    roomy = Rules().changed({"duty": {"max_spread_minutes": 600}})
    chains = islice(Case(timetable, roomy).chains(), 20_000)
    listed = [[task.id for task in chain] for chain in chains if 1 < len(chain) < 6]
    samples = rng.sample(listed, min(8, len(listed)))

    def is_workable(rules: Rules) -> bool:
        try:
            case = Case(timetable, rules)
            chains = (tuple(case.vehicles.tasks_in(sample)) for sample in samples)
            legal = (chain for chain in chains if not all(map(case.breaches, case.forms(chain))))
            return not samples or any(islice(legal, len(samples) // 4, None))
        except InputError:
            return False

    return draw_rules(rng, is_workable)


def run_trial(seed: int, sizes: range, most_chains: int) -> Verdict:
    case, mode = draw_case(seed, sizes, most_chains)
    best = case.optimum()
    result, other = (
        solved(case.timetable, case.rules, blocks=mode, seed=seed, **options)
        for options in ({}, OPTIONS[seed % len(OPTIONS)])
    )
    claims = [claim for answer in (result, other) for claim in false_claims(answer, case, best)]
    if isinstance(result, str) or best is None:
        is_full = DEPOT_FULL in str(result)
        is_sure = str(result).startswith(NO_SCHEDULE) or mode != "free"  # no proof is sought there
        reached, proven = is_full or best is None, is_full or is_sure
    else:
        reached, proven = _is_optimal(result, case, best), result.stop_reason == "optimal"
    return Verdict(len(case.timetable.trips), len(case.columns), claims, reached, proven)


def solved(timetable: Timetable, rules: Rules, **options: Any) -> Result | str:
    """The result, or why there is none."""
    try:
        return solve(timetable, rules, **options)
    except InputError as refusal:
        return str(refusal)


def false_claims(result: Result | str, case: Case, best: Optimum | None) -> Iterator[str]:
    if isinstance(result, str):
        is_expected = "min_count" in result or DEPOT_FULL in result
        if not is_expected or (best and result.startswith(NO_SCHEDULE)):
            yield f"The optimum is {best}, but it says: {result}"
        return
    if result.schedule.blocks != case.blocks:  # a hasty search makes others
        case = Case(case.timetable, case.rules, result.schedule.blocks)
        best = case.optimum()
    if best is None:
        yield "No schedule keeps the quotas, but it gives one."
        return
    kpis, left = result.kpis, len(result.schedule.unassigned)
    for alternative in result.alternatives:
        yield from map(str, check(alternative.schedule, case.timetable, case.rules))
    if result.duties_lower_bound > (fewest := case.fewest_duties(left)):
        yield f"The bound is {result.duties_lower_bound} duties, but {fewest} will do."
    if result.cost_lower_bound > best.cost + _tolerance(best):
        yield f"The bound on cost is {result.cost_lower_bound}, but the optimum is {best}."
    if result.stop_reason == "optimal" and not _is_optimal(result, case, best):
        yield f"{kpis} is called optimal, but the optimum is {best}."
    if result.stop_reason == "fewest_duties" and (left, kpis.duties) != best[:2]:
        yield f"{kpis} is said to have the fewest duties, but the optimum is {best}."
    possible = {task[:2] for column in case.columns for task in column.tasks}
    for entry in result.schedule.unassigned:
        start_s = entry.part[0] if entry.part else case.timetable.trip(entry.trip_id).start_s
        is_ruled_out = any(words in entry.reason for words in IMPOSSIBLE)
        if is_ruled_out and (entry.trip_id, start_s) in possible:
            yield f"A legal duty holds trip {entry.trip_id}, of which it says: {entry.reason}"


def _is_optimal(result: Result, case: Case, best: Optimum) -> bool:
    kpis = result.kpis
    return (
        len(result.schedule.unassigned) == best.unassigned
        and (kpis.duties == best.duties or case.rules.objective != "duties")
        and abs(kpis.cost - best.cost) <= _tolerance(best)
    )


def _tolerance(best: Optimum) -> float:
    return 1e-4 + 1e-6 * abs(best.cost)
