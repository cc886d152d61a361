"""Rest that depends on the hours worked, and may be taken in parts."""

from collections.abc import Iterator

from crewsched.checking.finding import Finding, Findings, at_least
from crewsched.checking.outline import Outline, Pause, Placed
from crewsched.messages import Message
from crewsched.model.schedule import Duty
from crewsched.text import MINUTE, minutes

_ADVICE = Message("change {key}", key="rest.required"), Message("to have a rest between two trips")
_LONGEST = Message("The longest rest")


def place(outline: Outline) -> Iterator[Placed]:
    """Every pause that counts is shown as a rest."""
    if outline.rules.rest.apply:
        yield from _unpaid(outline)
        yield from (rest for rest in _rests(outline) if not outline.gaps[rest.gap].is_split)


def most_unpaid_s(outline: Outline) -> int:
    return sum(part.pause.duration_s for part in _unpaid(outline))


def judge(duty: Duty, outline: Outline) -> Findings:
    steps = outline.rules.rest.required
    needed = [step.minutes for step in steps if duty.work_s > step.above_work_minutes * MINUTE]
    if not needed:
        return
    rests = _rests(outline)
    total_s, least_s = sum(rest.pause.duration_s for rest in rests), max(needed) * MINUTE
    if total_s < least_s:
        what = Message("Rest in {length} of work", length=minutes(duty.work_s))
        yield from at_least("rest", what, total_s, least_s, *_ADVICE)
    else:
        yield from _unrested(outline, rests)


def _rests(outline: Outline) -> list[Placed]:
    rule = outline.rules.rest
    pauses = [
        Placed(position, gap.pause)
        for position, gap in enumerate(outline.gaps)
        if rule.splits_count or not gap.is_split
    ]
    margins = rule.after_sign_on_minutes, rule.before_sign_off_minutes
    return _inside(outline, pauses, margins, rule.min_part_minutes)


def _inside(
    outline: Outline, pauses: list[Placed], margins: tuple[int, int], least: int
) -> list[Placed]:
    """What lies these many minutes from sign-on and from sign-off, where that is long enough."""
    opens_s, closes_s = outline.start_s + margins[0] * MINUTE, outline.end_s - margins[1] * MINUTE
    parts = (
        Placed(gap, Pause(max(pause.start_s, opens_s), min(pause.end_s, closes_s)))
        for gap, pause in pauses
    )
    return [part for part in parts if part.pause.duration_s >= least * MINUTE]


def _unrested(outline: Outline, rests: list[Placed]) -> Findings:
    rule = outline.rules.rest
    longest_s = max((rest.pause.duration_s for rest in rests), default=0)
    least_s = MINUTE * (rule.long_part_minutes or rule.min_part_minutes)
    yield from at_least("rest", _LONGEST, longest_s, least_s, *_ADVICE)
    if rests and rule.first_within_minutes is not None:
        off_s = sum(gap.free_s for gap in outline.gaps[: rests[0].gap] if gap.is_split)
        worked_s = rests[0].pause.start_s - outline.start_s - off_s
        if (late_s := worked_s - rule.first_within_minutes * MINUTE) > 0:
            message = Message("The first rest begins {length} too late.", length=minutes(late_s))
            yield Finding("rest_window", late_s / MINUTE, message)


def _unpaid(outline: Outline) -> Iterator[Placed]:
    """The earliest rests go unpaid first."""
    rule = outline.rules.rest
    if rule.paid or any(_unrested(outline, rests := _rests(outline))):
        return
    rests = [rest for rest in rests if not outline.gaps[rest.gap].is_split]
    most, central = rule.max_unpaid_minutes, rule.central_margin_minutes or 0
    long_part = rule.long_part_minutes or rule.min_part_minutes
    if rule.central_max_unpaid_minutes and _inside(outline, rests, (central, central), long_part):
        most = rule.central_max_unpaid_minutes
    left_s = outline.spread_s if most is None else most * MINUTE
    margins = rule.unpaid_margin_minutes, rule.unpaid_margin_minutes
    for gap, part in _inside(outline, rests, margins, rule.min_part_minutes):
        taken_s = min(left_s, part.duration_s)
        left_s -= taken_s
        yield Placed(gap, Pause(part.start_s, part.start_s + taken_s, paid=False))
