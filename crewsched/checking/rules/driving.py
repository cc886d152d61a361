"""Driving in a duty, and at a stretch."""

from crewsched.checking.finding import Findings, at_most
from crewsched.checking.outline import Gap, Outline
from crewsched.messages import Message
from crewsched.model.schedule import DRIVING, Duty, Event
from crewsched.text import MINUTE

_DRIVING = Message("Driving")
_UNBROKEN_DRIVING = Message("Driving without a break")


def judge(duty: Duty, outline: Outline) -> Findings:
    driving_s, limit = duty.seconds_in(*DRIVING), outline.rules.duty.max_driving_minutes
    yield from at_most("max_driving", _DRIVING, driving_s, limit, "duty.max_driving_minutes")


def judge_pauses(outline: Outline) -> Findings:
    rule = outline.rules.break_
    if rule.max_continuous_driving_minutes is None:
        return
    patterns = rule.driving_patterns or [[rule.length_minutes]]
    findings = list(_too_long(outline, patterns))
    if findings and rule.driving_per_pause:
        pauses_s = (_pause_s(gap, outline) for gap in outline.gaps)
        least_s = rule.min_pause_minutes * MINUTE
        paused_s = sum(pause_s for pause_s in pauses_s if pause_s >= least_s)
        driving_s = sum(_stretches_s(outline, []))
        if paused_s * rule.driving_per_pause >= driving_s:
            findings = list(_too_long(outline, [[rule.min_pause_minutes]]))
    yield from findings


def _too_long(outline: Outline, patterns: list[list[int]]) -> Findings:
    for stretch_s in _stretches_s(outline, patterns):
        yield from at_most(
            "max_continuous_driving",
            _UNBROKEN_DRIVING,
            stretch_s,
            outline.rules.break_.max_continuous_driving_minutes,
            "break.max_continuous_driving_minutes",
        )


def _stretches_s(outline: Outline, patterns: list[list[int]]) -> list[int]:
    """A stretch ends as soon as its pauses make up any of the patterns."""
    stretches, lacking = [_driven_s(outline.opening.moves) + outline.trips[0].duration_s], patterns
    for gap in outline.gaps:
        stretches[-1] += _driven_s(gap.leaving)
        pause_s = _pause_s(gap, outline)
        lacking = [parts[1:] if pause_s >= parts[0] * MINUTE else parts for parts in lacking]
        if not all(lacking):
            stretches, lacking = [*stretches, 0], patterns
        stretches[-1] += _driven_s(gap.arriving) + gap.after.duration_s
    stretches[-1] += _driven_s(outline.closing.moves)
    return stretches


def _pause_s(gap: Gap, outline: Outline) -> int:
    counts = outline.rules.break_.travel_interrupts_driving
    return gap.pause.duration_s + counts * gap.seconds_in("travel")


def _driven_s(moves: tuple[Event, ...]) -> int:
    return sum(event.duration_s for event in moves if event.kind in DRIVING)
