"""Moving work between duties and the tray, and pinning duties. A move need not be legal."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import pairwise

from crewsched.editing.draft import Change, DraftDuty, work_in
from crewsched.editing.judged import JudgedDuty, best_forms, fittest_forms
from crewsched.editing.verdict import Verdict
from crewsched.errors import InputError
from crewsched.messages import Message
from crewsched.network.tasks import Task, TaskKey
from crewsched.rules.numbering import names_from

NEW = ""
"""In place of an id: a duty or a block that the move makes."""


def hand_over(
    verdict: Verdict, work: Collection[TaskKey], to: str | None, back: Collection[TaskKey] = ()
) -> Change:
    """Give work to a duty, or with None to the tray. What that duty gives `back` goes to where the
    work came from, and whatever else is in the way to the tray. A duty that is left with nothing is
    dissolved."""
    holders = verdict.holders
    source = source_of(verdict, work)
    if to and to not in verdict.duties:
        raise InputError(Message("There is no duty {duty}.", duty=to))
    if source == to:
        return Change()
    if any(holders.get(key) != to for key in back):
        raise InputError(Message("What is swapped must be the work of the duty that gives it."))
    refuse_pinned(verdict, filter(None, (source, to)))
    held = {name: set(verdict.draft.duties[name].work) for name in (source, to) if name}
    wanted = {source: held[source].difference(work).union(back)} if source else {}
    if to is not None:
        gone = {*back, *_in_the_way(verdict.duties[to], verdict.tasks(work), back)} if to else ()
        wanted[to] = held.get(to, set()).difference(gone).union(work)
    return rework(verdict, wanted)


def _in_the_way(
    judged: JudgedDuty, taken: list[Task], back: Collection[TaskKey]
) -> Iterator[TaskKey]:
    """From relief to relief, what would run at the same time."""
    for first, last in pairwise(judged.cuts):
        tasks = [task for task in judged.tasks[first:last] if task[:2] not in back]
        if any(a.start_s < b.end_s and b.start_s < a.end_s for a in tasks for b in taken):
            yield from work_in(tasks)


def dissolve(verdict: Verdict, names: Collection[str]) -> Change:
    """Their work goes to the tray."""
    refuse_pinned(verdict, names)
    return Change(dict.fromkeys(names))


def pin(verdict: Verdict, names: Iterable[str], *, pinned: bool) -> Change:
    duties = {name: verdict.draft.duties[name] for name in names}
    return Change(
        {name: d._replace(pinned=pinned) for name, d in duties.items() if d.pinned != pinned}
    )


def rework(verdict: Verdict, work: Mapping[str, Collection[TaskKey]]) -> Change:
    """Give these duties just this work, and the types that suit them."""
    forms = {
        name: fittest_forms(name, verdict.tasks(keys), verdict.vehicles)
        for name, keys in work.items()
        if keys
    }
    chosen, _ = best_forms(forms, verdict.others(work), verdict.rules)
    return as_change(verdict, {name: chosen.get(name) for name in work})


def as_change(verdict: Verdict, duties: Mapping[str, JudgedDuty | None]) -> Change:
    """The one under the id NEW is numbered here."""
    changed = dict[str, DraftDuty | None]()
    for name, judged in duties.items():
        old = verdict.draft.duties.get(name)
        if judged is None:
            changed[name] = None
            continue
        new = DraftDuty(work_in(judged.tasks), judged.duty.duty_type, bool(old and old.pinned))
        if new != old:
            changed[name or name_for(verdict, new)] = new
    return Change(changed)


def name_for(verdict: Verdict, duty: DraftDuty, taken: Collection[str] = ()) -> str:
    """That of a dissolved duty which had most of its work, as crews know it. Otherwise the next in
    its type's series."""
    shared = Counter(map(verdict.published.holders.get, map(verdict.as_published, duty.work)))
    for name, tasks in shared.most_common(1):
        if name and 2 * tasks > len(duty.work) and not (name in verdict.duties or name in taken):
            return name
    used = {*verdict.duties, *verdict.published.duties, *taken}
    first = verdict.rules.by_type().get(duty.duty_type, verdict.rules).numbering.first
    return next(name for name in names_from(first, len(used)) if name not in used)


def source_of(verdict: Verdict, work: Collection[TaskKey]) -> str | None:
    """The duty that has this work, or None for the tray."""
    if len(sources := {verdict.holders.get(key) for key in work}) != 1:
        raise InputError(Message("Pick the work of one duty, or work from the tray."))
    return sources.pop()


def refuse_pinned(verdict: Verdict, names: Iterable[str]) -> None:
    for name in (name for name in names if verdict.draft.duties[name].pinned):
        raise InputError(Message("Duty {duty} is pinned. Unpin it first.", duty=name))
