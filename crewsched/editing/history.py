"""Undo and redo, without limit."""

from typing import NamedTuple

from crewsched.editing.draft import Change, Draft
from crewsched.network.tasks import TaskKey


class Step(NamedTuple):
    what: str
    """In words."""
    change: Change
    wishes: tuple[TaskKey, ...] = ()
    """The work that the scheduler put somewhere by hand. Mending leaves it there if it can."""


class History(NamedTuple):
    """Each action gives a new one, so that nothing is lost if that cannot be stored."""

    draft: Draft
    done: tuple[tuple[Step, Change], ...] = ()
    """Each with the change that takes it back."""
    undone: tuple[Step, ...] = ()

    def do(self, step: Step) -> "History":
        draft = self.draft.after(step.change)
        return History(draft, (*self.done, (step, draft.change_to(self.draft))))

    def undo(self) -> "History":
        if not self.done:
            return self
        step, reverse = self.done[-1]
        return History(self.draft.after(reverse), self.done[:-1], (*self.undone, step))

    def redo(self) -> "History":
        return self.do(self.undone[-1])._replace(undone=self.undone[:-1]) if self.undone else self

    @property
    def wishes(self) -> set[TaskKey]:
        return {key for step, _ in self.done for key in step.wishes}
