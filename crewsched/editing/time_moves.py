"""Moving trips to other times. Their buses and their crews go with them."""

from collections.abc import Iterable, Mapping

from crewsched.editing.bus_moves import journeys
from crewsched.editing.charges import with_charges
from crewsched.editing.crew_moves import refuse_pinned, rework
from crewsched.editing.draft import Change, differing
from crewsched.editing.verdict import Verdict
from crewsched.errors import InputError
from crewsched.messages import Message
from crewsched.model.matching import LONGEST_RETIMING_S
from crewsched.text import MINUTE


def delay_trips(verdict: Verdict, trip_ids: Iterable[str], minutes: int) -> Change:
    """With a minus, they run earlier. The judge says whether the rules allow it."""
    if not verdict.rules.retime.max_minutes:
        raise InputError(Message("These rules let no trip move. Run with retime.max_minutes."))
    now = verdict.draft.shifts
    moves = {t.id: now.get(t.id, 0) + minutes * MINUTE for t in journeys(verdict, trip_ids)}
    if any(abs(seconds) > LONGEST_RETIMING_S for seconds in moves.values()):
        most = LONGEST_RETIMING_S // MINUTE
        raise InputError(Message("No trip can move by over {minutes} minutes.", minutes=most))
    refuse_pinned(verdict, (name for key, name in verdict.holders.items() if key[0] in moves))
    return retimed(verdict, moves)


def retimed(verdict: Verdict, moves: Mapping[str, int]) -> Change:
    """These trips, each so many seconds from its time in the timetable."""
    draft = verdict.draft
    shifts = {trip_id: seconds for trip_id, seconds in {**draft.shifts, **moves}.items() if seconds}
    then = draft._replace(shifts=shifts)
    if not (moved := differing(draft.shifts, shifts)):
        return Change()
    duties = {
        name: duty._replace(work=tuple(draft.key_in(then, key) for key in duty.work))
        for name, duty in draft.duties.items()
        if any(trip_id in moved for trip_id, _ in duty.work)
    }
    after = verdict.after(Change(duties, shifts=moved))
    blocks = {b.id: b for b in draft.blocks.values() if not moved.keys().isdisjoint(b.trip_ids)}
    after = after.after(Change(blocks=differing(blocks, {**with_charges(after, blocks)})))
    retyped = rework(after, {name: duty.work for name, duty in duties.items()})
    return draft.change_to(after.draft.after(retyped))
