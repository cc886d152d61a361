"""The least and the most time between two trips."""

from crewsched.checking.finding import Findings, at_least, at_most
from crewsched.checking.outline import Outline
from crewsched.messages import Message
from crewsched.model.schedule import Duty
from crewsched.text import MINUTE


def judge(duty: Duty, outline: Outline) -> Findings:
    least_s = outline.rules.duty.min_layover_minutes * MINUTE
    for gap in outline.gaps:
        if gap.has_way and 0 <= gap.free_s < least_s:
            what = Message("The layover at {stop} at {time}", **gap.at(outline.vehicles))
            yield from at_least("min_layover", what, gap.free_s, least_s, trip_id=gap.after.id)


def judge_pauses(outline: Outline) -> Findings:
    limit = outline.rules.duty.max_wait_minutes
    if limit is None:
        return
    break_s = outline.rules.break_.length_minutes * MINUTE
    for gap in outline.gaps:
        if not gap.is_split:
            wait_s = gap.free_s - break_s * (gap.pause.duration_s >= break_s)
            if wait_s > limit * MINUTE:
                what = Message("The wait at {stop} at {time}", **gap.at(outline.vehicles))
                yield from at_most("max_wait", what, wait_s, limit, trip_id=gap.after.id)
