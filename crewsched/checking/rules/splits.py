"""Split duties."""

from collections.abc import Iterator, Sequence

from crewsched.checking.finding import Finding, Findings, at_most, lowering, raising
from crewsched.checking.outline import Gap, Outline, Pause, Placed
from crewsched.checking.rules import cars, travel
from crewsched.messages import Message
from crewsched.model.schedule import Duty, Event
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import MINUTE, count


def mark(gap: Gap, vehicles: VehicleSchedule, rules: Rules) -> Gap:
    least = rules.split.min_gap_minutes
    off = travel.gap_at_depot(gap.before, gap.after, vehicles) if rules.split.at_depot else gap
    if off and off is not gap and cars.are_lacking((*off.leaving, *off.arriving), rules):
        return gap
    if least is not None and off and off.free_s >= least * MINUTE:
        return off._replace(is_split=True)
    return gap


def place(outline: Outline) -> Iterator[Placed]:
    """What is paid of a split comes first."""
    for position, gap in enumerate(outline.gaps):
        if gap.is_split:
            paid_until_s = gap.free.start_s + _paid_s(gap, outline.rules)
            yield Placed(position, Pause(gap.free.start_s, paid_until_s))
            yield Placed(position, Pause(paid_until_s, gap.free.end_s, paid=False))


def most_unpaid_s(outline: Outline) -> int:
    return sum(gap.free_s - _paid_s(gap, outline.rules) for gap in outline.splits)


def among(duty: Duty, rules: Rules) -> list[tuple[Event, ...]]:
    """The events of each gap that splits a duty."""
    least_s = MINUTE * (rules.split.min_gap_minutes or 0)
    return [
        events
        for events in (duty.between_trips() if duty.split else ())
        if sum(event.duration_s for event in events if event.kind in ("break", "idle")) >= least_s
    ]


def _paid_s(gap: Gap, rules: Rules) -> int:
    by_share_s = round(rules.split.paid_share * gap.free_s)
    return min(gap.free_s, max(rules.split.paid_minutes * MINUTE, by_share_s))


def judge(duty: Duty, outline: Outline) -> Findings:
    splits, rule = outline.splits, outline.rules.split
    if (excess := len(splits) - rule.max_count) > 0:
        message = Message(
            "The duty has {splits}; the most is {most}.",
            splits=count(len(splits), "split"),
            most=rule.max_count,
        )
        yield Finding("split_count", excess, message)
    if (lack := rule.min_count - len(splits)) > 0:
        message = Message(
            "The duty has {splits}; the fewest is {least}.",
            splits=count(len(splits), "split"),
            least=rule.min_count,
        )
        mend, need = lowering("split.min_count"), Message("to be split")
        yield Finding("split_count", lack, message, mend=mend, need=need)
    if duty.split != bool(splits):
        yield Finding("events", 1, Message("The duty is wrongly marked as split or not split."))
    limit = rule.max_gap_minutes
    for gap in splits:
        if limit is not None and gap.free_s > limit * MINUTE:
            what = Message("The split at {stop} at {time}", **gap.at(outline.vehicles))
            yield from at_most("split_gap", what, gap.free_s, limit, trip_id=gap.after.id)


def allowed(rules: Rules, duties: int) -> int:
    return int(rules.split.max_share * duties + 1e-9)


def judge_schedule(duties: Sequence[Duty], rules: Rules) -> Findings:
    splits, most = sum(duty.split for duty in duties), allowed(rules, len(duties))
    if splits > most:
        message = Message(
            "{number} of {duties} duties are split; {most} may be.",
            number=splits,
            duties=len(duties),
            most=most,
        )
        yield Finding("split_share", splits - most, message, mend=raising("split.max_share"))
