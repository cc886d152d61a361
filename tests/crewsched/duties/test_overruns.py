"""Inputs on which a kernel would leave its arrays, were it not guarded."""

import numpy as np
import pytest

from connectors import read_timetable
from crewsched import Rules, load_rules
from crewsched.deadline import Deadline
from crewsched.duties.building import build_problem
from crewsched.duties.columns import master, pricing
from crewsched.duties.columns.labelling import ENTRY
from crewsched.duties.columns.pricing import workspace
from crewsched.duties.columns.sweeping import prices_of
from crewsched.duties.local.exchange import set_up
from crewsched.duties.plan import make_plan
from crewsched.duties.tuning import THOROUGH
from crewsched.network.vehicle_schedule import VehicleSchedule
from tests.builders import LINE_165, timetable


@pytest.fixture
def problem():
    return build_problem(VehicleSchedule(timetable("06:00 07:00 A B", "07:00 08:00 B A"), Rules()))


def test_an_empty_list_of_tasks_is_no_duty(problem):
    assert make_plan(problem, [(), (1,)]).duties == [(1,)]
    assert make_plan(problem.only([]), [()]).duties == []


def test_a_board_keeps_an_empty_row_though_a_task_is_given_twice(problem):
    board = set_up(problem, [(0,), (0,), (1,)])
    assert board.rows.length.tolist() == [1, 1, 1, 0]


def test_labelling_stays_in_its_workspace_whatever_the_effort_allows(monkeypatch):
    room, memory = 20, np.zeros(THOROUGH.labels + 2, ENTRY)
    monkeypatch.setattr(
        pricing, "workspace", lambda *of: workspace(*of)._replace(entries=memory[:room])
    )
    line = read_timetable(LINE_165)
    problem = build_problem(VehicleSchedule(line.with_trips(line.trips[::5]), load_rules("clt")))
    prices = prices_of(np.full(problem.size, problem.cost_scale))
    pricer = master.Master(problem, prices, [], Deadline())
    pricer.price_at(prices, 0.0, THOROUGH._replace(width=1))
    assert np.flatnonzero(memory["label"]["last"]).max() == room - 2
