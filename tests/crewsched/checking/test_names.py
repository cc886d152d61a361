"""The declared names of breaches are those that the source can give."""

import ast
import re
from pathlib import Path

from crewsched.checking.names import BREACHES, manual
from crewsched.checking.rosters import assignments
from crewsched.checking.rules import duty_types
from crewsched.model.schedule import MOVING
from tests.builders import rules

ROOT = Path(__file__).parents[3]
MAKERS = {"Breach", "Finding", "at_most", "at_least"}
QUOTAS = duty_types.allowed(rules(duty_type=[{"name": "any", "max_count": 1}]), 1)
COMPUTED = {
    "kind": MOVING,
    "event.kind": MOVING,
    "f'type_{key}'": [f"type_{key}" for _, key, _ in QUOTAS],
    "f'{side}_{end}'": ["earliest_start", "latest_start", "earliest_end", "latest_end"],
    "fault[0]": re.findall(r'yield "(\w+)", ', Path(assignments.__file__).read_text()),
    "finding.rule": [],
    "rule": [],
}
"""What each expression stands for. The last two only hand a name on."""


def names_in(node, assigned):
    match node:
        case ast.Constant(name):
            return [name]
        case ast.IfExp(_, one, other):
            return names_in(one, assigned) + names_in(other, assigned)
        case ast.Name(variable) if isinstance(assigned.get(variable), ast.IfExp):
            return names_in(assigned[variable], assigned)
    return COMPUTED[ast.unparse(node)]


def test_each_name_that_the_source_gives_is_declared_once():
    given = set()
    for path in (*ROOT.glob("crewsched/**/*.py"), *ROOT.glob("flows/**/*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        assigned = {ast.unparse(n.targets[0]): n.value for n in nodes if isinstance(n, ast.Assign)}
        for node in nodes:
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) in MAKERS:
                given.update(names_in(node.args[0], assigned))
    assert sorted(name for names in BREACHES.values() for name in names) == sorted(given)


def test_the_page_of_breaches_is_up_to_date():
    assert (ROOT / "docs/breaches.md").read_text() == manual(), "Run `make docs`."
