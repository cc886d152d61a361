"""Compile or load the joint search's kernels before a clock starts."""

from functools import cache

import numpy as np

from crewsched.deadline import Deadline
from crewsched.joint.outline import outline_of
from crewsched.joint.reblocking import Reblocker
from crewsched.joint.relaxation.proving import Incumbent, Relaxation
from crewsched.joint.relaxation.variants import variants_of
from crewsched.model.schedule import Block
from crewsched.model.timetable import Timetable, Trip
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.vehicles.builder import Builder


@cache
def warm_up_joint() -> None:
    """Apart, so that no other first run waits for it."""
    bare = VehicleSchedule(Timetable([Trip("out", 0, 600, "A", "B")]), Rules())
    builder = Builder(bare.timetable.trips, bare.travel_times)
    start = (Block("bus", ("out",)),), ()
    Reblocker(builder, bare, outline_of(bare), ()).anneal(
        start, 0, np.random.default_rng(0), Deadline()
    )
    variants = variants_of(bare, Deadline())
    assert variants
    Relaxation(variants, bare, 0).prove(Incumbent(0, 1, 0.0, 1, 1), Deadline())
