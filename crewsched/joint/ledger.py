"""What each row of tasks adds up to, before and after a change to buses and crews."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Flags, Floats, Ints, inline
from crewsched.compiled.records import Records, from_columns
from crewsched.duties.local.car_pool import CarPool, car_pool, rebook, take_back
from crewsched.duties.local.exchange import Board, adopt, drafted
from crewsched.duties.local.tallies import Tally, assess, set_side_duals, shift_loads, shifted
from crewsched.duties.problem import ILLEGAL, NO_GROUP, Problem


class Entry:
    """A row's tally, with its group."""

    unassigned: int
    duties: int
    cost: float
    fullness: float
    group: int


class Change:
    touched: int
    """How many rows it touches, and how many of those have been assessed."""
    assessed: int
    is_exchange: bool
    """Whether the first two of them exchange tasks, as the board has drafted."""


class Ledger(NamedTuple):
    problem: Problem
    """The tasks as the blocks now make them."""
    board: Board
    has_bus: Flags
    is_left: Flags
    """Per task. One that is left gets no duty to itself, which a cap on duties can call for."""
    entries: Records
    """Per row, and last for them all."""
    loads: Ints
    cars: CarPool
    change: Records
    rows: Ints
    drafts: Records
    """The latest change, the rows that it touches, and their new entries."""
    side_duals: Floats
    token_side_duals: Floats
    quota_scale: float
    """What a broken quota weighs when a duty takes its type, in the cost of duties."""


def blank_ledger(stock: Problem, board: Board, task_lost: float) -> Ledger:
    """With a change that touches every row, and is yet to be assessed."""
    tasks, rows = len(board.owner), len(board.rows.length)
    return Ledger(
        problem=stock.only(np.zeros(tasks, np.int64)),
        board=board,
        has_bus=np.zeros(tasks, np.bool_),
        is_left=np.zeros(tasks, np.bool_),
        entries=from_columns(Entry, rows + 1, group=NO_GROUP),
        loads=np.zeros(len(stock.quotas), np.int64),
        cars=car_pool(stock, board.rows),
        change=from_columns(Change, 1, touched=rows),
        rows=np.arange(rows),
        drafts=from_columns(Entry, rows),
        side_duals=stock.token_side_duals,
        token_side_duals=stock.token_side_duals,
        quota_scale=task_lost * stock.cost_scale,
    )


@inline
def touch(ledger: Ledger, row: int) -> None:
    change, position = ledger.change[0], 0
    while position < change.touched and ledger.rows[position] != row:
        position += 1
    ledger.rows[position], change.touched = row, max(change.touched, position + 1)


@inline
def total_of(ledger: Ledger) -> Tally:
    return _tally(ledger.entries[-1])


@inline
def reassess(ledger: Ledger, duties: int, is_start: bool) -> Tally:
    """The total after the latest change, in a schedule of about so many duties. It costs ILLEGAL if
    the change spoils a duty for good. `enter` must follow."""
    problem, board, change, total = ledger.problem, ledger.board, ledger.change[0], total_of(ledger)
    while change.assessed < change.touched and total.cost < ILLEGAL:
        at, row = change.assessed, ledger.rows[change.assessed]
        old, tasks = ledger.entries[row], board.rows.tasks[row, : board.rows.length[row]]
        tasks = drafted(board, at) if change.is_exchange and at < 2 else tasks
        duals = ledger.side_duals, ledger.token_side_duals
        set_side_duals(problem, *duals, ledger.loads, old.group, duties, ledger.quota_scale)
        tally, group = _assess(ledger, tasks, is_start or old.unassigned > 0)
        _write(ledger.drafts[at], tally, group)
        shift_loads(problem, ledger.loads, old.group, group)
        rebook(problem, ledger.cars, row, tasks, group)
        total, change.assessed = shifted(total, _tally(old), tally), at + 1
    return total


@inline
def enter(ledger: Ledger, total: Tally, keep: bool) -> None:
    """Keep the latest change, or take it back."""
    change = ledger.change[0]
    for at, row in enumerate(ledger.rows[: change.assessed]):
        if keep:
            ledger.entries[row] = ledger.drafts[at]
        else:
            groups = ledger.drafts[at].group, ledger.entries[row].group
            shift_loads(ledger.problem, ledger.loads, *groups)
            take_back(ledger.cars, row)
    if keep:
        _write(ledger.entries[-1], total, NO_GROUP)
        for side in range(2 * change.is_exchange):
            adopt(ledger.board, side, ledger.rows[side])
    change.touched, change.assessed, change.is_exchange = 0, 0, False


@inline
def _assess(ledger: Ledger, tasks: Ints, forgiving: bool) -> tuple[Tally, int]:
    is_alone, lacks_bus = len(tasks) == 1, False
    for task in tasks:
        lacks_bus |= not ledger.has_bus[task]
    if lacks_bus or (is_alone and ledger.is_left[tasks[0]]):
        return Tally(len(tasks), 0, 0.0 if is_alone or forgiving else ILLEGAL, 0.0), NO_GROUP
    return assess(ledger.problem, tasks, ledger.side_duals, forgiving)


@inline
def _tally(entry: Entry) -> Tally:
    return Tally(entry.unassigned, entry.duties, entry.cost, entry.fullness)


@inline
def _write(entry: Entry, tally: Tally, group: int) -> None:
    entry.unassigned, entry.duties, entry.cost, entry.fullness = tally
    entry.group = group
