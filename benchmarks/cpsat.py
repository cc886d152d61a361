"""A CP-SAT model of the OR-Tools bus driver rules, to measure our solver against.

It links trips to their successors rather than to numbered drivers, so it has no symmetry to break,
and it is told the bound that counting gives.
"""

from typing import NamedTuple

from ortools.sat.python import cp_model

from crewsched import Rules, Timetable
from crewsched.model.peaks import most_at_once
from crewsched.text import MINUTE

SEARCH_WORKERS = 8
"""CP-SAT needs this many to run its whole portfolio, even on fewer cores."""


class Answer(NamedTuple):
    duties: int | None
    bound: int
    seconds: float


def fewest_duties(timetable: Timetable, rules: Rules, seconds: float) -> Answer:
    duty, rest = rules.duty, rules.break_
    assert duty.max_driving_minutes and rest.max_continuous_driving_minutes
    spans = [(trip.start_s // MINUTE, trip.end_s // MINUTE) for trip in timetable.trips]
    signing, model = duty.sign_on_minutes + duty.sign_off_minutes, cp_model.CpModel()
    longest, shortest = duty.max_spread_minutes - signing, duty.min_spread_minutes - signing
    began = [model.new_int_var(end - longest, start, "") for start, end in spans]
    driven = [model.new_int_var(end - start, duty.max_driving_minutes, "") for start, end in spans]
    stint = [
        model.new_int_var(end - start, rest.max_continuous_driving_minutes, "")
        for start, end in spans
    ]
    arcs, firsts = [], []
    for trip, (start, end) in enumerate(spans):
        first, last = model.new_bool_var(""), model.new_bool_var("")
        model.add(began[trip] == start).only_enforce_if(first)
        model.add(began[trip] <= end - shortest).only_enforce_if(last)
        arcs += [(0, trip + 1, first), (trip + 1, 0, last)]
        firsts.append(first)
        for before, (earlier_start, earlier_end) in enumerate(spans[:trip]):
            if start - earlier_end >= duty.min_layover_minutes and end - earlier_start <= longest:
                follows = model.new_bool_var("")
                arcs.append((before + 1, trip + 1, follows))
                model.add(began[trip] == began[before]).only_enforce_if(follows)
                model.add(driven[trip] >= driven[before] + end - start).only_enforce_if(follows)
                if start - earlier_end < rest.length_minutes:
                    model.add(stint[trip] >= stint[before] + end - start).only_enforce_if(follows)
    model.add_multiple_circuit(arcs)
    tied_up = ((start, end + duty.min_layover_minutes) for start, end in spans)
    model.add(sum(firsts) >= most_at_once(tied_up))
    model.minimize(sum(firsts))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, SEARCH_WORKERS
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    duties = round(solver.objective_value) if found else None
    return Answer(duties, round(solver.best_objective_bound), solver.wall_time)
