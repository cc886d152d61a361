"""Compile or load the joint search's kernels before a clock starts."""

from functools import cache

import numpy as np

from crewsched.duties.deadline import Deadline
from crewsched.duties.joint.loosening import loose_problem
from crewsched.duties.joint.reblocking import Reblocker
from crewsched.model.schedule import Block
from crewsched.model.timetable import Timetable, Trip
from crewsched.rules import Rules
from crewsched.vehicles.workings import Workings


@cache
def warm_up_joint() -> None:
    """Apart, so that no other first run waits for it."""
    timetable = Timetable([Trip("out", 0, 600, "A", "B")])
    workings = Workings(timetable, Rules(), (Block("bus", ("out",)),))
    reblocker = Reblocker(workings, loose_problem(Workings(timetable, Rules())), set())
    reblocker.anneal(workings.blocks, [], {}, 0, np.random.default_rng(0), Deadline())
