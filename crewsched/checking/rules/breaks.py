"""The break that a long duty needs."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from crewsched.checking.finding import Finding, Findings, at_least, at_most
from crewsched.checking.outline import Gap, Outline, Pause, Placed
from crewsched.checking.rules import pay
from crewsched.messages import Message
from crewsched.model.schedule import Duty, Event
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import DAY, MINUTE, clock

_ADVICE = (
    Message("raise {key}", key="break.required_above_spread_minutes"),
    Message("to have a break between two trips"),
)
_LONGEST_GAP = Message("The longest gap for a break")
_UNBROKEN_WORK = Message("Work without a break")


def required_s(spread_s: int, rules: Rules) -> int:
    """The length of the break that a spread calls for, if any."""
    rule = rules.break_
    return rule.length_minutes * MINUTE * (spread_s > rule.required_above_spread_minutes * MINUTE)


def shortest_s(rules: Rules) -> int:
    """The least pause that serves as a duty's break, or as its main rest."""
    rest = rules.rest.long_part_minutes or rules.rest.min_part_minutes
    return MINUTE * (rules.break_.length_minutes or rest)


def mark(gap: Gap, vehicles: VehicleSchedule, rules: Rules) -> Gap:
    """A crew on a split is off duty, wherever it is."""
    places = rules.break_.places
    if gap.is_split or vehicles.travel_times.platforms.cover(places, gap.place):
        return gap
    return gap._replace(pause=Pause(gap.free.start_s, gap.free.start_s))


def place(outline: Outline) -> Iterator[Placed]:
    """The longest break that the window allows, where it saves the most night pay, and otherwise
    as near the middle of the duty as it can be."""
    if not (least_s := _lacking_s(outline)):
        return
    rules, (opens_s, closes_s) = outline.rules, _window(outline)
    options = []
    for position, gap in enumerate(outline.gaps):
        earliest_s = max(gap.pause.start_s, opens_s)
        length_s = min(gap.pause.end_s - earliest_s, max(least_s, _longest_unpaid_s(rules)))
        if earliest_s <= closes_s and length_s >= least_s:
            central_s = (outline.start_s + outline.end_s - length_s) // (2 * MINUTE) * MINUTE
            latest_s = min(closes_s, gap.pause.end_s - length_s)
            dusk_s = earliest_s + (rules.pay.night_s[0] - earliest_s) % DAY
            for wanted_s in (central_s, *[earliest_s, dusk_s, latest_s] * _saves_night_pay(rules)):
                begin_s = max(earliest_s, min(wanted_s, latest_s))
                pause = Pause(begin_s, begin_s + length_s, rules.break_.paid)
                saved_s = pay.night_s(*pause[:2], rules) if _saves_night_pay(rules) else 0
                off_centre_s = abs(begin_s - central_s)
                options.append((-length_s, -saved_s, off_centre_s, Placed(position, pause)))
    if options:
        yield min(options)[-1]


def most_unpaid_s(outline: Outline) -> int:
    return 0 if outline.splits else _longest_unpaid_s(outline.rules)


def judge(duty: Duty, outline: Outline) -> Findings:
    if not (least_s := _lacking_s(outline)):
        return
    opens_s, closes_s = _window(outline)
    if any(
        gap.pause.duration_s >= least_s and max(start_s, opens_s) <= min(end_s - least_s, closes_s)
        for gap, events in zip(outline.gaps, duty.between_trips(), strict=True)
        for start_s, end_s in _breaks_among(events)
    ):
        return
    pauses = [gap.pause for gap in outline.gaps]
    misses_s = [
        max(opens_s + least_s - pause.end_s, pause.start_s - closes_s)
        for pause in pauses
        if pause.duration_s >= least_s
    ]
    if not misses_s:
        longest_s = max([0, *(pause.duration_s for pause in pauses)])
        yield from at_least("break", _LONGEST_GAP, longest_s, least_s, *_ADVICE)
    elif min(misses_s) > 0:
        message = Message(
            "No break can start between {start} and {end}.",
            start=clock(opens_s),
            end=clock(closes_s),
        )
        yield Finding("break_window", min(misses_s) / MINUTE, message)
    else:
        yield Finding(
            "break", least_s / MINUTE, Message("The duty does not take the break it needs.")
        )


def _breaks_among(events: Sequence[Event]) -> Iterator[tuple[int, int]]:
    """One break may be several events, when a part of it is unpaid."""
    for kind, run in groupby(events, key=lambda event: event.kind):
        if kind == "break":
            parts = list(run)
            yield parts[0].start_s, parts[-1].end_s


def judge_pauses(outline: Outline) -> Findings:
    rule = outline.rules.break_
    if rule.max_continuous_work_minutes is None:
        return
    least_s = MINUTE * (rule.work_pause_minutes or rule.length_minutes)
    pauses = [gap.pause for gap in outline.gaps if gap.pause.duration_s >= least_s]
    starts = [outline.start_s, *(pause.end_s for pause in pauses)]
    ends = [*(pause.start_s for pause in pauses), outline.end_s]
    for start_s, end_s in zip(starts, ends, strict=True):
        yield from at_most(
            "max_continuous_work",
            _UNBROKEN_WORK,
            end_s - start_s,
            rule.max_continuous_work_minutes,
            "break.max_continuous_work_minutes",
        )


def _lacking_s(outline: Outline) -> int:
    return 0 if outline.splits else required_s(outline.spread_s, outline.rules)


def _window(outline: Outline) -> tuple[int, int]:
    """The earliest and the latest start of the break."""
    rule, start_s = outline.rules.break_, outline.start_s
    latest_s = outline.spread_s if rule.latest_minutes is None else rule.latest_minutes * MINUTE
    return start_s + (rule.earliest_minutes or 0) * MINUTE, start_s + latest_s


def _longest_unpaid_s(rules: Rules) -> int:
    rule = rules.break_
    return 0 if rule.paid else MINUTE * (rule.max_length_minutes or rule.length_minutes)


def _saves_night_pay(rules: Rules) -> bool:
    earns = rules.pay.night_premium_on_unpaid_breaks or rules.break_.paid
    return bool(rules.pay.night_premium) and not earns
