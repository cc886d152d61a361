"""The smallest change that makes a draft legal: its times, then its buses, then its duties."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from crewsched.checking.buses import judge_block
from crewsched.checking.choosing import choose_types
from crewsched.checking.layout import lay_out_tasks
from crewsched.deadline import Deadline
from crewsched.editing.bus_moves import move_trips, overlap, reblock
from crewsched.editing.bus_offers import bus_offers
from crewsched.editing.draft import Change, differing
from crewsched.editing.exchanges import best_exchange
from crewsched.editing.judged import excess
from crewsched.editing.solving import Watch, solve_part
from crewsched.editing.time_moves import retimed
from crewsched.editing.verdict import Verdict
from crewsched.model.schedule import Block
from crewsched.network.tasks import Task, TaskKey


def mend(
    verdict: Verdict, wishes: Collection[TaskKey], deadline: Deadline, watch: Watch | None = None
) -> Change:
    """It leaves pinned duties alone. As far as it can it leaves the `wishes` where they are, then
    adds no duty, then changes few, and then costs little. What it cannot mend stays as it is."""
    drafted, verdict = verdict.draft, _with_legal_times(verdict)
    wishes = [key for key in wishes if key in verdict.holders]
    mended = _by_exchanges(verdict, wishes, deadline)
    if mended.breaches and wishes and mended.draft.blocks != verdict.draft.blocks:
        heedless = _by_exchanges(verdict, (), deadline)
        mended = mended if heedless.breaches else heedless
    if mended.breaches and not deadline.passed:
        mended = _better(mended, solve_part(mended, mended.duties, deadline, watch, steadily=True))
    if mended.breaches and mended.draft.shifts != mended.published.draft.shifts:
        unmoved = _at_published_times(verdict, verdict.vehicles.block_of)
        mended = min(
            mended, _by_exchanges(unmoved, wishes, deadline), key=lambda v: len(v.breaches)
        )
    return drafted.change_to(mended.draft)


def _with_legal_times(verdict: Verdict) -> Verdict:
    """The trips that may not be where they are go back, and if that is not enough, all do."""
    verdict = _at_published_times(
        verdict, filter(None, (b.trip_id for b in verdict.shift_breaches))
    )
    every = {*verdict.draft.shifts, *verdict.published.draft.shifts}
    return _at_published_times(verdict, every) if verdict.shift_breaches else verdict


def _at_published_times(verdict: Verdict, trip_ids: Iterable[str]) -> Verdict:
    drafts, published = verdict.draft.duties.values(), verdict.published.draft.shifts
    pinned = {trip_id for duty in drafts if duty.pinned for trip_id, _ in duty.work}
    change = retimed(verdict, {t: published.get(t, 0) for t in trip_ids if t not in pinned})
    return verdict.after(change) if change else verdict


def _by_exchanges(verdict: Verdict, wishes: Collection[TaskKey], deadline: Deadline) -> Verdict:
    mended = _with_sound_buses(verdict, wishes, deadline)
    mended, before = _better(mended, _retyped(mended)), None
    while mended is not before:
        before = mended
        for culprit in _culprits(before):
            is_done = (
                isinstance(culprit, str)
                and mended.duties.get(culprit) is not before.duties[culprit]
            )
            if mended.breaches and not is_done and not deadline.passed:
                mended = _better(mended, best_exchange(mended, culprit, wishes, deadline))
    return mended


def _better(verdict: Verdict, change: Change) -> Verdict:
    return min(verdict, verdict.after(change), key=_trouble) if change else verdict


def _trouble(verdict: Verdict) -> tuple[int, float]:
    """The tasks that have no legal crew, and the excess over the quotas."""
    illegal = sum(len(judged.tasks) for judged in verdict.duties.values() if judged.breaches)
    missed = len(verdict.tray) - len(verdict.excused)
    return illegal + missed, excess(verdict.schedule.duties, verdict.rules)


def _culprits(verdict: Verdict) -> list[str | Sequence[Task]]:
    """Where only a quota is broken, any duty that was edited may be the cause."""
    drafts, published = verdict.draft.duties, verdict.published
    loose, excused = defaultdict(list), {task[:2] for task in verdict.excused}
    for task in (task for task in verdict.tray if task[:2] not in excused):
        loose[published.holders.get(verdict.as_published(task[:2]))].append(task)
    illegal = [name for name, judged in verdict.duties.items() if judged.breaches]
    edited = [name for name, one in verdict.duties.items() if one is not published.duties.get(name)]
    names = illegal if illegal or loose else edited
    return [*(name for name in names if not drafts[name].pinned), *loose.values()]


def _retyped(verdict: Verdict) -> Change:
    """The types of all the duties, chosen together as `check` does."""
    drafts, vehicles, types = verdict.draft.duties, verdict.vehicles, verdict.rules.by_type()
    if len(types) == 1 or not _trouble(verdict)[1]:
        return Change()
    forms = [
        [judged.duty]
        + [
            lay_out_tasks(name, kind, judged.tasks, vehicles)
            for kind in types
            if kind != judged.duty.duty_type and not drafts[name].pinned
        ]
        for name, judged in verdict.duties.items()
    ]
    typed = {
        d.id: drafts[d.id]._replace(duty_type=d.duty_type) for d in choose_types(forms, vehicles)
    }
    return Change(differing(drafts, typed))


def _with_sound_buses(verdict: Verdict, wishes: Collection[TaskKey], deadline: Deadline) -> Verdict:
    """Each block that cannot be run gives some trips away. Failing that, all are as published."""
    wished = {trip_id for trip_id, _ in wishes}
    for name in [block.id for block in verdict.vehicles.blocks if _is_faulty(block, verdict)]:
        ranked = [
            ((bool(wished & {*trip_ids}), not offer.is_legal, offer.vehicles), trip_ids, offer)
            for trip_ids in _spared(verdict.draft.blocks.get(name), verdict)
            if not deadline.passed
            for offer in bus_offers(verdict, trip_ids)
        ]
        if ranked:
            _, trip_ids, offer = min(ranked, key=lambda r: (r[0], len(r[1]), r[2].wage_cost))
            back = (trip_id for trip_id, _ in offer.back)
            verdict = verdict.after(move_trips(verdict, trip_ids, offer.to, back))
    is_faulty = any(_is_faulty(block, verdict) for block in verdict.vehicles.blocks)
    if (is_faulty or verdict.bus_breaches) and not deadline.passed:
        published = differing(verdict.draft.blocks, verdict.published.draft.blocks)
        busless = {*verdict.vehicles.block_of} - {*verdict.published.vehicles.block_of}
        return verdict if busless else verdict.after(reblock(verdict, published, {}))
    return verdict


def _spared(block: Block | None, verdict: Verdict) -> Iterator[tuple[str, ...]]:
    """The shortest runs of its trips without which a block is sound, and its ends from there."""
    if not block or not _is_faulty(block, verdict):
        return
    trip_ids, found = block.trip_ids, list[tuple[int, int]]()
    for length in range(1, len(trip_ids)):
        for first in range(len(trip_ids) - length + 1):
            last = first + length
            if any(first <= a and b <= last for a, b in found):
                continue
            rest = replace(block, trip_ids=trip_ids[:first] + trip_ids[last:])
            if not _is_faulty(rest, verdict):
                found.append((first, last))
    spans = (span for a, b in found for span in ((a, b), (0, b), (a, len(trip_ids))))
    yield from (trip_ids[a:b] for a, b in dict.fromkeys(spans) if b - a < len(trip_ids))


def _is_faulty(block: Block, verdict: Verdict) -> bool:
    return overlap(verdict.vehicles.trips_of(block)) or any(judge_block(block, verdict.vehicles))
