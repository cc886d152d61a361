"""What the page may ask for, and the step that each edit stands for."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

from crewsched import InputError
from crewsched.editing import crew_moves
from crewsched.editing.bus_moves import move_trips
from crewsched.editing.history import Step
from crewsched.editing.time_moves import delay_trips
from crewsched.editing.verdict import Verdict
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.network.tasks import TaskKey
from crewsched.text import clock
from flows.editor.views import View

Edit = Literal["hand_over", "move_trips", "earlier", "later", "dissolve", "pin", "unpin", "discard"]
Question = Literal["state", "crew_offers", "bus_offers", "changes"]
Order = Literal["undo", "redo", "solve", "mend", "publish", "stop", "carry_over", "abandon"]


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    action: Edit | Question | Order
    key: tuple[str, str] | None = None
    """The line and the day type. By default, the first that has a draft, or else the first."""
    revision: str | None = None
    """Of the draft that the page shows."""
    work: list[int] = []
    to: str | None = None
    back: list[int] = []
    duties: list[str] = []


def step_for(request: Request, verdict: Verdict, view: View) -> Step:
    work, back, names = view.keys(request.work), view.keys(request.back), named(request, verdict)
    match request.action:
        case "hand_over":
            change = crew_moves.hand_over(verdict, work, request.to, back)
            wishes = (*work, *back) if request.to is not None else ()
            return Step(_handing(work, request.to, back), change, wishes)
        case "move_trips":
            trips, others = ([trip_id for trip_id, _ in keys] for keys in (work, back))
            change = move_trips(verdict, trips, request.to or crew_moves.NEW, others)
            what = Message("Move the trips from {time} to another bus", time=_start(work))
            return Step(what, change, (*work, *back))
        case "earlier" | "later":
            return _retiming(work, verdict, is_later=request.action == "later")
        case "dissolve":
            what = Message("Dissolve {duties}", duties=some(names))
            return Step(what, crew_moves.dissolve(verdict, names))
        case "pin":
            what = Message("Pin {duties}", duties=some(names))
            return Step(what, crew_moves.pin(verdict, names, pinned=True))
        case "unpin":
            what = Message("Unpin {duties}", duties=some(names))
            return Step(what, crew_moves.pin(verdict, names, pinned=False))
        case _:
            what = Message("Go back to the published plan")
            return Step(what, verdict.draft.change_to(verdict.published.draft))


def named(request: Request, verdict: Verdict) -> list[str]:
    for name in (name for name in request.duties if name not in verdict.duties):
        raise InputError(Message("There is no duty {duty}.", duty=name))
    return request.duties


def _handing(work: list[TaskKey], to: str | None, back: list[TaskKey]) -> Message:
    if to is None:
        return Message("Put the work from {time} in the tray", time=_start(work))
    if not to:
        return Message("Make a duty of the work from {time}", time=_start(work))
    if back:
        return Message("Swap the work from {time} with {duty}", time=_start(work), duty=to)
    return Message("Give the work from {time} to {duty}", time=_start(work), duty=to)


def _retiming(work: list[TaskKey], verdict: Verdict, *, is_later: bool) -> Step:
    if not work:
        raise InputError(Message("Pick the trips to move."))
    change = delay_trips(verdict, (trip_id for trip_id, _ in work), 1 if is_later else -1)
    if is_later:
        return Step(Message("Run the trips from {time} a minute later", time=_start(work)), change)
    return Step(Message("Run the trips from {time} a minute earlier", time=_start(work)), change)


def _start(work: list[TaskKey]) -> str:
    return clock(min(start_s for _, start_s in work))
