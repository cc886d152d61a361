"""The editor's draft of one schedule, as a file to which each step adds a line.

The first line names the schedule. Each other is a step, "undo" or "redo". A line that a crash cut
short was never confirmed to the scheduler, so it is dropped.
"""

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from typing import Any, Literal

from connectors.files import remove, write_file
from crewsched import Block, Charge, InputError
from crewsched.editing.draft import Change, Draft, DraftDuty
from crewsched.editing.history import History, Step
from crewsched.messages import Message, as_data, from_data

Action = Step | Literal["undo", "redo"]


class Journal:
    def __init__(self, out: Path, key: tuple[str, str], schedule_id: str) -> None:
        """`key` is the schedule's line and day type."""
        self.key, self.schedule_id = key, schedule_id
        self._file = out / "edits" / f"{schedule_id}.jsonl"
        self._size = 0
        """Of the lines that are whole."""

    def replay(self, published: Draft) -> History:
        history = History(published)
        data = self._file.read_bytes() if self._file.exists() else b""
        self._size = data.rfind(b"\n") + 1
        for number, line in enumerate(data[: self._size].splitlines()[1:], 2):
            try:
                history = acted_on(history, _decoded(json.loads(line)))
            except (ValueError, TypeError, KeyError):
                message = Message(
                    "Line {line} of the draft {file} is damaged. Delete it and the lines after it.",
                    line=number,
                    file=str(self._file),
                )
                raise InputError(message) from None
        return history

    def add(self, action: Action) -> None:
        if not self._size:
            write_file(self._file, heading := _line(self.key))
            self._size = len(heading)
        with self._file.open("r+b") as file:
            file.truncate(self._size)
            file.seek(self._size)
            file.write(line := _line(_encoded(action)))
            file.flush()
            os.fsync(file.fileno())
        self._size += len(line)

    def close(self) -> None:
        """Once it is published, or holds nothing."""
        remove(self._file)

    def shelve(self) -> Path:
        """Out of the editor's sight, but not lost."""
        return self._file.replace(self._file.with_suffix(".old"))


def journals_in(out: Path) -> Iterator[Journal]:
    for file in sorted((out / "edits").glob("[!.]*.jsonl")):
        with suppress(ValueError, TypeError, OSError), file.open("rb") as lines:
            line, day_type = json.loads(lines.readline())
            yield Journal(out, (line, day_type), file.stem)


def acted_on(history: History, action: Action) -> History:
    if isinstance(action, Step):
        return history.do(action)
    return {"undo": history.undo, "redo": history.redo}[action]()


def _line(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode() + b"\n"


def _encoded(action: Action) -> object:
    if not isinstance(action, Step):
        return action
    blocks = {name: block and astuple(block)[1:] for name, block in action.change.blocks.items()}
    duties = dict(action.change.duties)
    return {
        "what": as_data(action.what),
        "duties": duties,
        "blocks": blocks,
        "shifts": dict(action.change.shifts),
        "wishes": action.wishes,
    }


def _decoded(data: Any) -> Any:
    if isinstance(data, str):
        return data
    duties = {
        name: duty and DraftDuty(tuple(map(tuple, duty[0])), *duty[1:])
        for name, duty in data["duties"].items()
    }
    blocks = {name: block and _block(name, *block) for name, block in data["blocks"].items()}
    change = Change(duties, blocks, data.get("shifts", {}))
    return Step(from_data(data["what"]), change, tuple(map(tuple, data["wishes"])))


def _block(
    name: str, trip_ids: list[str], depot: str, kind: str, charges: Any = (), bus: str | None = None
) -> Block:
    return Block(name, tuple(trip_ids), depot, kind, tuple(Charge(*one) for one in charges), bus)
