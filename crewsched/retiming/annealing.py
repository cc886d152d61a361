"""Simulated annealing that moves trips and crews at once. Its energy is in duties."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from crewsched.compiled.kernels import Flags, Ints, below, inline, kernel
from crewsched.compiled.records import Records, from_columns
from crewsched.deadline import Deadline
from crewsched.duties.label import delay
from crewsched.duties.local.exchange import drafted, propose, set_up
from crewsched.duties.local.tallies import Tally, lost_tasks
from crewsched.duties.problem import ILLEGAL, Duties, Problem
from crewsched.duties.tuning import UNASSIGNED_PENALTY, Cooling
from crewsched.joint.ledger import Ledger, blank_ledger, enter, reassess, total_of, touch
from crewsched.model.matching import LONGEST_RETIMING_S
from crewsched.retiming.room import Room
from crewsched.retiming.tuning import ALONE_CHANCE, AT_AN_END_CHANCE, BOTH_CHANCE, LEAVING_CHANCE
from crewsched.text import MINUTE
from crewsched.vehicles.cooling import temperatures

NONE = -1


class Ground(NamedTuple):
    """What no move changes."""

    room: Room
    hopeful: Problem
    """Each task at its latest start and its earliest end, for telling which could be in a row."""
    trip_of: Ints
    next_part: Ints
    """Per task."""
    first_part: Ints
    """Per trip."""
    has_bus: Flags
    is_fixed: Flags
    """Per task: whether its duty must stay as it is."""
    per_trip: float
    per_second: float
    """What a move weighs."""
    per_cost: float
    """0 where only fewer duties are worth a move."""


class Annealed(NamedTuple):
    shifts: Ints
    """Per trip, from the timetable."""
    duties: Duties


class _Best:
    lost: float
    energy: float


class _State(NamedTuple):
    ledger: Ledger
    shifts: Ints
    was: Ints
    """The shifts before the latest move."""
    moved: Ints
    """The trips that it has moved, and last their number."""
    waiting: Ints
    """Those that have yet to push the others."""
    best: Records
    best_shifts: Ints
    best_owner: Ints


def anneal_moves(
    problem: Problem,
    ground: Ground,
    start: Annealed,
    coolings: list[Cooling],
    moves: int,
    rng: Generator,
    deadline: Deadline,
) -> Annealed:
    """The best that it meets in these coolings, each of so many moves. `problem` has the start's
    times."""
    # A row needs room for the tasks that only moves bring within one spread.
    bounds, trips = problem.resource_bounds, len(start.shifts)
    wider = bounds._replace(longest_spread=bounds.longest_spread + 2 * LONGEST_RETIMING_S)
    board = set_up(problem._replace(resource_bounds=wider), start.duties)
    ledger = blank_ledger(problem, board, UNASSIGNED_PENALTY)
    ledger = ledger._replace(problem=problem.only(range(problem.size)), has_bus=ground.has_bus)
    ledger.is_left[:] = board.owner >= len(start.duties)
    state = _State(
        ledger,
        start.shifts.copy(),
        start.shifts.copy(),
        np.zeros(trips + 1, np.int64),
        np.zeros(trips + 1, np.int64),
        from_columns(_Best, 1, lost=np.inf),
        start.shifts.copy(),
        np.where(ledger.is_left, NONE, board.owner),
    )
    for number, cooling in enumerate(coolings):
        with deadline.share(1 / (len(coolings) - number)) as turn:
            for _, temperature, some in temperatures(cooling.hot, cooling.cold, moves, turn):
                _anneal(ground, state, temperature, cooling.squeeze, some, rng)
    owner = state.best_owner
    rows = (np.flatnonzero(owner == row).tolist() for row in np.unique(owner[owner != NONE]))
    return Annealed(state.best_shifts, list(map(tuple, rows)))


@kernel
def _anneal(
    ground: Ground, state: _State, temperature: float, squeeze: float, moves: int, rng: Generator
) -> None:
    ledger, price = state.ledger, 0.0
    if ledger.change[0].touched:  # as a blank ledger has every row
        duties = int(np.count_nonzero(ledger.board.rows.length))
        enter(ledger, reassess(ledger, duties, True), True)
    for shift in state.shifts:
        price += _price(ground, shift)
    total = total_of(ledger)
    heat = _record(ground, state, total, price) - squeeze * total.fullness
    for _ in range(moves):
        left, is_kept, tried = NONE, False, price
        if rng.random() < LEAVING_CHANCE:
            left = below(len(ledger.is_left), rng)
            ledger.is_left[left] = not ledger.is_left[left]
            touch(ledger, ledger.board.owner[left])
        is_made = left != NONE or _make_move(ground, state, rng)
        for trip in state.moved[: state.moved[-1]]:
            tried += _price(ground, state.shifts[trip]) - _price(ground, state.was[trip])
        if is_made and _touches_nothing_fixed(ground, ledger):
            total = reassess(ledger, ledger.entries[-1].duties, False)
            rise = _weigh(ground, ledger, total, tried)[1] - squeeze * total.fullness - heat
            is_kept = total.cost < ILLEGAL and rise <= -temperature * np.log(rng.random())
        enter(ledger, total, is_kept)
        _settle(ground, state, is_kept)
        if is_kept:
            price, heat = tried, _record(ground, state, total, tried) - squeeze * total.fullness
        elif left != NONE:
            ledger.is_left[left] = not ledger.is_left[left]


@inline
def _make_move(ground: Ground, state: _State, rng: Generator) -> bool:
    """Move a trip, draft an exchange between two duties, or both. False if that cannot be done."""
    ledger, board = state.ledger, state.ledger.board
    if rng.random() < ALONE_CHANCE:
        row = board.owner[below(len(board.owner), rng)]
        return _move_one_of(ground, state, board.rows.tasks[row, : board.rows.length[row]], rng)
    giver, taker = propose(ground.hopeful, board, rng)
    if taker < 0:
        return False
    touch(ledger, giver)
    touch(ledger, taker)
    ledger.change[0].is_exchange, is_made = True, True
    while is_made and rng.random() < BOTH_CHANCE:
        side = below(2, rng) if board.draft.length[0] else 1
        is_made = _move_one_of(ground, state, drafted(board, side), rng)
    return is_made


@inline
def _move_one_of(ground: Ground, state: _State, tasks: Ints, rng: Generator) -> bool:
    """To any time in its range. It pushes the trips that are tied to it, as far as it must."""
    position = below(len(tasks), rng)
    if rng.random() < AT_AN_END_CHANCE:
        position = below(2, rng) * (len(tasks) - 1)
    trip, room, shifts = ground.trip_of[tasks[position]], ground.room, state.shifts
    least, most = room.ranges[trip].least, room.ranges[trip].most
    shift = least + MINUTE * below((most - least) // MINUTE + 1, rng)
    if shift == shifts[trip]:
        return False
    direction, waiting = 1 if shift > shifts[trip] else -1, 1
    _shift(ground, state, trip, shift)
    state.waiting[0] = trip
    while waiting:
        waiting -= 1
        trip = state.waiting[waiting]
        for push in room.pushes[room.first_push[trip] : room.first_push[trip + 1]]:
            shift, allowed = shifts[trip] - direction * push.slack, room.ranges[push.other]
            if push.direction == direction and direction * (shift - shifts[push.other]) > 0:
                if not allowed.least <= shift <= allowed.most or waiting == len(state.waiting):
                    return False
                _shift(ground, state, push.other, shift)
                state.waiting[waiting], waiting = push.other, waiting + 1
    return True


@inline
def _shift(ground: Ground, state: _State, trip: int, shift: int) -> None:
    moved, position = state.moved, 0
    while position < moved[-1] and moved[position] != trip:
        position += 1
    moved[position], moved[-1] = trip, max(moved[-1], position + 1)
    _delay_parts(ground, state, trip, shift)
    task = ground.first_part[trip]
    while task != NONE:
        touch(state.ledger, state.ledger.board.owner[task])
        task = ground.next_part[task]


@inline
def _delay_parts(ground: Ground, state: _State, trip: int, shift: int) -> None:
    task = ground.first_part[trip]
    while task != NONE:
        delay(state.ledger.problem, task, shift - state.shifts[trip])
        task = ground.next_part[task]
    state.shifts[trip] = shift


@inline
def _settle(ground: Ground, state: _State, keep: bool) -> None:
    """Keep the latest moves of trips, or take them back."""
    for trip in state.moved[: state.moved[-1]]:
        if keep:
            state.was[trip] = state.shifts[trip]
        else:
            _delay_parts(ground, state, trip, state.was[trip])
    state.moved[-1] = 0


@inline
def _touches_nothing_fixed(ground: Ground, ledger: Ledger) -> bool:
    is_free, (tasks, length) = True, ledger.board.rows
    for row in ledger.rows[: ledger.change[0].touched]:
        is_free &= not (length[row] and ground.is_fixed[tasks[row, 0]])
    return is_free


@inline
def _price(ground: Ground, shift: int) -> float:
    return ground.per_trip * (shift != 0) + ground.per_second * abs(shift)


@inline
def _weigh(ground: Ground, ledger: Ledger, total: Tally, price: float) -> tuple[float, float]:
    """The lost tasks, and the energy."""
    lost = lost_tasks(ledger.problem, total, ledger.loads, ledger.cars.lacking[0])
    duties = ledger.problem.duties_first * total.duties
    return lost, UNASSIGNED_PENALTY * lost + duties + ground.per_cost * total.cost + price


@inline
def _record(ground: Ground, state: _State, total: Tally, price: float) -> float:
    """Keep it if it is the best so far. Returns its energy."""
    best, ledger = state.best[0], state.ledger
    lost, energy = _weigh(ground, ledger, total, price)
    if (lost, energy + 1e-9) < (best.lost, best.energy):
        best.lost, best.energy = lost, energy
        for trip, shift in enumerate(state.shifts):
            state.best_shifts[trip] = shift
        for task, row in enumerate(ledger.board.owner):
            state.best_owner[task] = NONE if ledger.entries[row].unassigned else row
    return energy
