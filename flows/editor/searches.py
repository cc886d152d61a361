"""What needs the compiled solver. That takes seconds to load, so the page does not wait for it."""

import threading
from collections.abc import Sequence

from crewsched.editing.history import Step
from crewsched.editing.offers import Offer
from crewsched.editing.verdict import Verdict
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.network.tasks import TaskKey
from crewsched.rules.agreement import has_batteries
from flows.editor.desk import Desk
from flows.editor.jobs import Job

HEAD_START_S = 0.15
"""For the answer that is on its way to the page."""

_preparing = threading.Lock()


def prepare(verdict: Verdict) -> None:
    """Get ready to list the moves under these blocks, while the scheduler looks."""

    def get_ready() -> None:
        with _preparing:
            from crewsched.editing.appraisal import appraiser_of

            appraiser_of(verdict.vehicles)
            if has_batteries(verdict.rules):
                from crewsched.warm_up import warm_up_buses

                warm_up_buses(verdict.rules)

    timer = threading.Timer(HEAD_START_S, get_ready)
    timer.daemon = True
    timer.start()


def offers(verdict: Verdict, work: Sequence[TaskKey]) -> list[Offer]:
    with _preparing:
        from crewsched.editing.crew_offers import crew_offers

        return crew_offers(verdict, work)


def search(desk: Desk, names: Sequence[str], job: Job) -> tuple[Step, Message]:
    """The step that a job to solve or to mend finds, and what to say of it."""
    with _preparing:
        from crewsched.editing.mending import mend
        from crewsched.editing.solving import solve_part

    verdict = desk.verdict
    if job.kind == "mend":
        step = Step(Message("Mend"), mend(verdict, desk.history.wishes, job.deadline, job.watch))
    else:
        change = solve_part(verdict, names or verdict.duties, job.deadline, job.watch)
        step = Step(Message("Solve"), change)
    changed = some([*step.change.duties, *step.change.blocks, *step.change.shifts], 12)
    if job.kind == "mend" and verdict.after(step.change).breaches:
        return step, Message(
            "No way was found to make it legal. Unpin some duties, or undo. Changed: {names}.",
            names=changed if step.change else Message("none"),
        )
    if not step.change:
        return step, Message("Nothing better was found, so the draft is as it was.")
    return step, Message("Changed: {names}.", names=changed)
