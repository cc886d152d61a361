"""Many days of a schedule, in which delays pass along both buses and crews.

Nothing sets off before its time, or before both its bus and its crew are there. Waits and breaks
give way, and empty running and travel take as long as planned.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crewsched.checking.allotting import vehicle_schedule_of
from crewsched.checking.judge import rules_of
from crewsched.checking.rules import breaks, ranges, spread
from crewsched.delays.batteries import low_battery_days
from crewsched.delays.running_times import RunningTimes
from crewsched.errors import InputError
from crewsched.model.schedule import Duty, Event, Schedule
from crewsched.model.timetable import Timetable
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import MINUTE
from crewsched.vehicles.buses import buses_of

LATE_S = 5 * MINUTE
FRAGILE_SHARE = 0.2

Days = NDArray[np.float64]


class FragileConnection(NamedTuple):
    """A trip that starts over five minutes late on a fifth of days or more."""

    trip_id: str
    duty_id: str
    after_trip_id: str
    """The trip that mostly holds it up."""
    waits_for: Literal["bus", "crew"]
    """Where they come together, the bus."""
    late_share: float


@dataclass(frozen=True)
class Punctuality:
    """Shares of all trips, or all duties, over all the days."""

    late_starts: float
    """Over five minutes late."""
    lost_breaks: float
    """It had a break, and is left no pause as long as the shortest that the rules allow."""
    overruns: float
    """It passes its longest spread or its most work."""
    fragile: tuple[FragileConnection, ...]
    low_battery_days: float | None = None
    """Of the days: those on which some bus falls below its reserve. None with no battery."""


class _Ready(NamedTuple):
    """When a bus or a crew is free on each day, and from which trip."""

    at_s: Days
    trip_id: str = ""


def simulate(
    schedule: Schedule,
    timetable: Timetable,
    rules: Rules,
    running_times: RunningTimes | None = None,
    *,
    seed: int = 0,
    days: int = 500,
) -> Punctuality:
    """With one seed, every schedule of a timetable meets the same days."""
    if days < 1 or seed < 0:
        raise InputError(f"days is {days} and seed {seed}. Give 1 or more, and 0 or more.")
    drawn = (running_times or RunningTimes()).draw(timetable, days, np.random.default_rng(seed))
    ratios = {trip.id: ratio for trip, ratio in zip(timetable.trips, drawn, strict=True)}
    vehicles = vehicle_schedule_of(timetable.retimed(schedule.shifts), rules, schedule.blocks)
    day = _Days(schedule, vehicles, ratios, days)
    events = ((e, duty.id, seq) for duty in schedule.duties for seq, e in enumerate(duty.events, 1))
    for event, duty_id, seq in sorted(events, key=lambda numbered: numbered[0].slot[:2]):
        if event.kind not in ("idle", "break"):
            day.run(event, duty_id, seq)
    typed = [(duty, rules_of(duty, rules)) for duty in schedule.duties]
    return Punctuality(
        late_starts=_mean(day.late_shares),
        lost_breaks=_mean([_loses_break(*pair, day.pauses[pair[0].id]) for pair in typed]),
        overruns=_mean([_overruns(*pair, day.crews[pair[0].id].at_s) for pair in typed]),
        fragile=tuple(day.fragile),
        low_battery_days=low_battery_days(vehicles, day.arrivals, days),
    )


class _Days:
    def __init__(
        self, schedule: Schedule, vehicles: VehicleSchedule, ratios: dict[str, Days], days: int
    ) -> None:
        self.timetable, self.ratios = vehicles.timetable, ratios
        self.bus_of = {
            move[:2]: (bus[0].block.id, block.id, ranges.recharge_s(vehicles.fleet_of(block)))
            for bus in buses_of(schedule.duties, vehicles)
            for block, moves in bus
            for move in moves
        }
        dawn = _Ready(np.full(days, -np.inf))
        self.crews: dict[str, _Ready] = defaultdict(lambda: dawn)
        self.buses: dict[str | None, _Ready] = defaultdict(lambda: dawn)
        self.pauses: dict[str, list[Days]] = defaultdict(list)
        self.arrivals: dict[tuple[str, int], Days] = {}
        self.late_shares: list[float] = []
        self.fragile: list[FragileConnection] = []

    def run(self, event: Event, duty_id: str, seq: int) -> None:
        bus_id, block_id, recharge_s = self.bus_of.get((duty_id, seq), (None, "", 0))
        crew, bus = self.crews[duty_id], self.buses[bus_id]
        start_s = np.maximum(event.start_s, np.maximum(crew.at_s, bus.at_s))
        if event.kind != "sign_on":
            self.pauses[duty_id].append(start_s - crew.at_s)
        end_s = start_s + event.duration_s * self.ratios.get(event.trip_id or "", 1.0)
        self.crews[duty_id] = _Ready(end_s, event.trip_id or crew.trip_id)
        if bus_id:
            self.arrivals[block_id, event.end_s] = end_s
            charged_s = end_s + recharge_s * (event.kind == "pull_in")
            self.buses[bus_id] = _Ready(charged_s, event.trip_id or bus.trip_id)
        if event.trip_id and event.start_s == self.timetable.trip(event.trip_id).start_s:
            is_late = start_s > event.start_s + LATE_S
            self.late_shares.append(share := float(is_late.mean()))
            if share >= FRAGILE_SHARE:
                for_crew = (crew.at_s > bus.at_s)[is_late].mean() > 0.5
                cause = (crew if for_crew else bus).trip_id
                waits_for: Literal["bus", "crew"] = "crew" if for_crew else "bus"
                self.fragile.append(
                    FragileConnection(event.trip_id, duty_id, cause, waits_for, share)
                )


def _loses_break(duty: Duty, rules: Rules, pauses: list[Days]) -> float:
    least_s = breaks.shortest_s(rules)
    breaks_s = (sum(e.duration_s for e in gap if e.kind == "break") for gap in duty.between_trips())
    if max(breaks_s, default=0) < least_s:
        return 0.0
    return float((np.max(pauses, axis=0) < least_s).mean())


def _overruns(duty: Duty, rules: Rules, signs_off_s: Days) -> float:
    return float((signs_off_s > duty.end_s + spread.room_s(duty, rules) + 1e-6).mean())


def _mean(shares: list[float]) -> float:
    return sum(shares) / max(1, len(shares))
