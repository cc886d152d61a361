"""Spell a list of trips out as a duty: sign-on, deadheads, breaks, waits and sign-off.

The rules' own judges say where the breaks go.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from crewsched.checking.allotting import vehicle_schedule_of
from crewsched.checking.choosing import choose_types, fittest
from crewsched.checking.judge import judge_pauses, outline_of, placed_breaks
from crewsched.checking.outline import Gap, Outline, Pause
from crewsched.model.schedule import Block, Duty, Event, EventKind, Schedule, Shift
from crewsched.model.timetable import Timetable
from crewsched.network.tasks import Part, Task, joined
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import MINUTE


def lay_out(
    duty_id: str,
    trip_ids: Iterable[str],
    timetable: Timetable,
    rules: Rules,
    next_in_block: Mapping[str, str] | None = None,
) -> Duty:
    """The duty that works these trips, legal if any arrangement of them is. Where a trip has one
    `next_in_block`, its crew drives the bus on to that trip's origin."""
    vehicles = vehicle_schedule_of(timetable, rules, _blocks(next_in_block or {}))
    return min(fittest(forms(duty_id, trip_ids, vehicles), vehicles), key=lambda rated: rated[0])[1]


def lay_out_all(
    work: Mapping[str, Iterable[str | Part]],
    timetable: Timetable,
    rules: Rules,
    blocks: Sequence[Block] = (),
    shifts: Sequence[Shift] = (),
) -> Schedule:
    """A schedule from the work of each duty, by its id: trip ids, or `(trip_id, start_s, end_s)`
    for a part between relief points. Types of duty are chosen together."""
    vehicles = vehicle_schedule_of(timetable.retimed(shifts), rules, blocks)
    options = [forms(*duty, vehicles) for duty in work.items()]
    return Schedule(tuple(choose_types(options, vehicles)), (), vehicles.blocks, tuple(shifts))


def forms(duty_id: str, work: Iterable[str | Part], vehicles: VehicleSchedule) -> list[Duty]:
    """The duty as each type in turn."""
    tasks = vehicles.tasks_in(work)
    return [lay_out_tasks(duty_id, name, tasks, vehicles) for name in vehicles.rules.by_type()]


def lay_out_tasks(
    duty_id: str, duty_type: str | None, tasks: Iterable[Task], vehicles: VehicleSchedule
) -> Duty:
    outline = outline_of(joined(tasks), vehicles, vehicles.rules.by_type()[duty_type])
    opening, closing = outline.opening, outline.closing
    work = [*opening.moves, outline.trips[0].event]
    for gap, breaks in zip(outline.gaps, _breaks(outline), strict=True):
        work += (*gap.leaving, *_fill(gap, breaks), *gap.arriving, gap.after.event)
    work += closing.moves
    done_s = closing.moves[-1].end_s if closing.moves else max(task.end_s for task in outline.trips)
    sign_on = Event("sign_on", outline.start_s, work[0].start_s, opening.place, opening.place)
    sign_off = Event("sign_off", done_s, outline.end_s, closing.place, closing.place)
    return Duty(duty_id, (sign_on, *work, sign_off), bool(outline.splits), duty_type)


def _blocks(next_in_block: Mapping[str, str]) -> tuple[Block, ...]:
    chains = [[first] for first in next_in_block.keys() - next_in_block.values()]
    for chain in chains:
        while chain[-1] in next_in_block:
            chain.append(next_in_block[chain[-1]])
    return tuple(Block(chain[0], tuple(chain)) for chain in chains)


def _fill(gap: Gap, breaks: list[Pause]) -> Iterator[Event]:
    """Breaks may overlap. The unpaid claim their time first, and then each in turn."""
    if gap.free_s <= 0:
        return
    breaks = sorted(breaks, key=lambda pause: pause.paid)
    edges = sorted({edge for pause in (gap.free, *breaks) for edge in pause[:2]})
    claims = [
        (
            next((rest for rest in breaks if rest.start_s <= start_s < rest.end_s), None),
            start_s,
            end_s,
        )
        for start_s, end_s in pairwise(edges)
    ]
    for pause, claimed in groupby(claims, key=lambda claim: claim[0]):
        spans = list(claimed)
        kind: EventKind = "break" if pause else "idle"
        paid = not pause or pause.paid
        yield Event(kind, spans[0][1], spans[-1][2], gap.place, gap.place, paid=paid)


def _breaks(outline: Outline) -> list[list[Pause]]:
    """Per gap: the breaks that the rules place, and as short a paid one as the judges accept.
    Earlier gaps give theirs up first, so that a crew rests as late as it may."""
    breaks: list[list[Pause]] = [[] for _ in outline.gaps]
    for position, pause in placed_breaks(outline):
        breaks[position].append(pause)
    trimmed = replace(outline, gaps=list(outline.gaps))
    at_best = list(judge_pauses(outline))
    for position, gap in enumerate(outline.gaps):
        if gap.pause.duration_s > 0:
            for pause in _shortest_first(gap.pause, breaks[position], outline.rules):
                trimmed.gaps[position] = gap._replace(pause=pause)
                if list(judge_pauses(trimmed)) == at_best:
                    breaks[position].append(pause)
                    break
    return breaks


def _shortest_first(whole: Pause, placed: list[Pause], rules: Rules) -> Iterator[Pause]:
    if placed:
        yield Pause(min(rest.start_s for rest in placed), max(rest.end_s for rest in placed))
    for length_s in () if placed else (0, rules.break_.length_minutes * MINUTE):
        if length_s < whole.duration_s:
            yield Pause(whole.start_s, whole.start_s + length_s)
    yield whole
