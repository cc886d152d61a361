"""Beasley and Cao's crew scheduling problems, solved by the hybrid solver's own core.

python -m benchmarks.orlib FILE K     one problem, as JSON
python -m benchmarks.orlib FOLDER     every row of the folder's optimal.csv
"""

import csv
import json
import sys
from pathlib import Path

import numpy as np

from benchmarks.tools import show
from crewsched.compiled.records import from_columns, to_records
from crewsched.deadline import Deadline
from crewsched.duties.hybrid.stages import begin, improve
from crewsched.duties.hybrid.state import Search
from crewsched.duties.parameters import Attributes, RuleParameters
from crewsched.duties.problem import NEVER, Problem, QuotaRow, loosest
from crewsched.duties.rules import preferences, spread
from crewsched.duties.rules.shared import CrewConnection, TaskRow
from crewsched.duties.warm_up import warm_up


def read_problem(path: Path, most_duties: int) -> tuple[Problem, list[int]]:
    """The problem, in which each task is its own place, and the tasks' numbers in its order."""
    size, limit, *numbers = map(int, path.read_text().split())
    start, end = np.array(numbers[: 2 * size]).reshape(-1, 2).T
    tails, heads, costs = np.array(numbers[2 * size :], np.int64).reshape(-1, 3).T
    connections = from_columns(CrewConnection, (size, size), time=NEVER)
    connections["time"][tails - 1, heads - 1], connections["length"][tails - 1, heads - 1] = (
        0,
        costs,
    )
    order = np.lexsort((end, start))
    start, end = start[order], end[order]
    parameters = [
        RuleParameters(spread=spread.Limits(limit), preferences=preferences.Limits(per_length=1.0))
    ]
    signing = from_columns(spread.Attributes, size, sign_on=start)
    problem = Problem(
        tasks=from_columns(
            TaskRow,
            size,
            start=start,
            end=end,
            entry=order,
            exit=order,
            driving=end - start,
            weight=1,
        ),
        connections=connections,
        parameters=to_records(RuleParameters, parameters),
        attributes=from_columns(Attributes, (1, size), spread=signing),
        resource_bounds=loosest(parameters)._replace(usual_cost=float(costs.max())),
        quotas=to_records(QuotaRow, []),
        most_duties=most_duties,
        duties_first=False,
        granularity=1.0,
    )
    return problem, (order + 1).tolist()


def solve(problem: Problem) -> Search:
    warm_up()
    search = Search(problem, np.random.default_rng(0), Deadline())
    begin(search)
    improve(search, effort=1.0)
    return search


def solve_one(path: Path, crews: int) -> None:
    problem, tasks = read_problem(path, crews)
    best = solve(problem).best
    if best.unassigned:
        sys.exit(f"Found no way for {crews} crews to cover {path.name}.")
    duties = [[tasks[index] for index in duty] for duty in best.duties]
    print(json.dumps({"cost": round(best.cost), "duties": duties}))


def solve_all(folder: Path) -> None:
    rows = []
    for known in csv.DictReader((folder / "optimal.csv").read_text().splitlines()):
        search = solve(read_problem(folder / f"{known['instance']}.txt", int(known["duties"]))[0])
        found = (
            search.best.cost,
            search.best.unassigned,
            search.optimal,
            search.deadline.elapsed_s,
        )
        rows.append((*known.values(), *found))
    show("Problem|Crews|Optimum|Found|Uncovered|Proven|Seconds", rows)


if __name__ == "__main__":
    match sys.argv[1:]:
        case [file, crews]:
            solve_one(Path(file), int(crews))
        case [folder]:
            solve_all(Path(folder))
        case _:
            sys.exit(__doc__)
