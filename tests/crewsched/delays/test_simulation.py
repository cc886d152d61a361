import numpy as np
import pytest

from crewsched import Block, Observation, RunningTimes, lay_out_all, simulate
from tests.builders import rules, timetable

TABLE = timetable(
    "06:00 07:00 A B 1",
    "07:04 08:00 B A 2",  # on t1's bus
    "07:10 08:00 B A 2",  # with t1's crew
    "08:30 10:00 A A 2",
)
BLOCKS = (Block("x", ("t1", "t2")), Block("y", ("t3", "t4")))
AGREEMENT = rules(duty={"max_spread_minutes": 300})
PLAN = lay_out_all({"a": ["t1", "t3", "t4"], "b": ["t2"]}, TABLE, AGREEMENT, BLOCKS)


def when_t1_takes(minutes):
    times = RunningTimes(0, [Observation(60 * minutes, "t1")])
    return simulate(PLAN, TABLE, AGREEMENT, times, days=3)


@pytest.mark.parametrize(
    ("minutes", "late", "lost_breaks", "overruns"),
    [
        (69, [], 0, 0),  # t2 leaves five minutes late, which is not over five
        (70, [("t2", "t1", "bus")], 0, 0),
        # t3 leaves at 07:16 and arrives at 08:06, which leaves 24 minutes of a's break
        (76, [("t2", "t1", "bus"), ("t3", "t1", "crew")], 0.5, 0),
        # t3 arrives at 08:40, so t4 ends at 10:10 and a's spread is 310 minutes
        (110, [("t2", "t1", "bus"), ("t3", "t1", "crew"), ("t4", "t3", "bus")], 0.5, 0.5),
    ],
)
def test_a_delay_passes_along_the_bus_and_along_the_crew(minutes, late, lost_breaks, overruns):
    found = when_t1_takes(minutes)
    assert [(own.trip_id, own.after_trip_id, own.waits_for) for own in found.fragile] == late
    assert (found.late_starts, found.lost_breaks, found.overruns) == (
        len(late) / 4,
        lost_breaks,
        overruns,
    )


def test_a_stated_spread_is_the_standard_deviation_round_the_plan():
    ratios = RunningTimes(0.2).draw(TABLE, 20_000, np.random.default_rng(0))
    assert (ratios.mean(), ratios.std()) == pytest.approx((1, 0.2), abs=0.005)


def test_a_seed_gives_its_own_days_again():
    one, again, other = (simulate(PLAN, TABLE, AGREEMENT, seed=seed) for seed in (1, 1, 2))
    assert one == again != other
