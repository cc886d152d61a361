import time

from crewsched.deadline import Deadline, stop_searches


def test_a_stage_that_spends_its_share_leaves_the_rest_of_the_time():
    with Deadline(1000) as deadline:
        with deadline.narrowed(1e-5):
            while not deadline.alarm[0]:
                time.sleep(0.005)
            assert deadline.passed
        assert (deadline.passed, deadline.has_hurried) == (False, True)
        assert deadline.remaining_s > 900


def test_without_a_limit_no_stage_is_hurried():
    with Deadline() as deadline:
        with deadline.narrowed(0):
            assert not deadline.passed
        assert not deadline.has_hurried


def test_a_stop_outlasts_the_stage_that_it_came_in_and_spares_later_searches():
    with Deadline(1000) as deadline:
        with deadline.narrowed(0.5), deadline.share(0.5) as part:
            stop_searches()
            assert part.alarm[0]
        assert deadline.alarm[0]
        assert 0 < deadline.extended(500).remaining_s <= 500
    with Deadline(1000) as later:
        assert not later.passed
