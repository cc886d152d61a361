"""A problem of duties alone that holds every duty of every blocking, at no more cost.

Blocks decide the empty running round a trip, and where its crew changes bus. Here a crew has the
least of that which any blocks could give it, and changes bus for nothing.
"""

from collections.abc import Callable

import numpy as np

from crewsched.compiled.kernels import Floats, Ints
from crewsched.compiled.records import Records, from_columns, to_records
from crewsched.duties.building import build_problem
from crewsched.duties.parameters import RuleParameters, granularity_of, without_blocks
from crewsched.duties.problem import GROUPS, NEVER, Problem, group_of, loosest
from crewsched.duties.rules import cars, depots, pieces, reliefs, slack
from crewsched.duties.rules.shared import CrewConnection
from crewsched.network.source_blocks import given_connections
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import DAY, MINUTE

_TRAVEL = ("travel_out", "travel_in")


def relax_blocks(vehicles: VehicleSchedule) -> Problem:
    """`vehicles` has no blocks."""
    base, least = build_problem(vehicles), _LeastWays(vehicles)
    connections = least.between(base)
    types, attributes, origins = list[RuleParameters](), list[Records](), list[int]()
    for number, rules in enumerate(vehicles.rules.by_type().values()):
        of_tasks, signing_range = least.attributes(base.attributes[number], rules)
        parameters = _of_any_bus(base.duty_types[number], signing_range)
        for form in (
            [parameters] if least.is_rigid and not signing_range else without_blocks(parameters)
        ):
            types.append(form)
            attributes.append(of_tasks)
            origins.append(number)
    quotas = base.quotas.copy()
    groups = [group_of(origin, is_split) for origin in origins for is_split in (False, True)]
    quotas["load"] = base.quotas["load"][:, groups + [GROUPS] * (GROUPS + 1 - len(groups))]
    times = (
        base.start,
        base.end,
        connections["time"],
        *(attributes[0]["depots"][way] for way in _TRAVEL),
    )
    tick = np.gcd.reduce(np.concatenate([[MINUTE], *(each[each < NEVER] for each in times)]))
    return base._replace(
        connections=connections,
        parameters=to_records(RuleParameters, types),
        attributes=np.stack(attributes),
        resource_bounds=loosest(types),
        quotas=quotas,
        cars=cars.Cars(),
        granularity=granularity_of(types, int(tick)) * least.is_rigid,
    )


def cost_of_work(relaxed: Problem, duties: int, unassigned: int) -> float:
    """A bound that needs no search: trips, signing and getting to and fro are all paid for."""
    trips_s = np.sort(relaxed.tasks["on_trip"])[: max(0, relaxed.size - unassigned)].sum()
    ends = (*relaxed.signing, *(relaxed.attributes["depots"][way] for way in _TRAVEL))
    work_s = trips_s + duties * sum(int(times.min()) for times in ends)
    rate = min(parameters.pay.per_paid for parameters in relaxed.duty_types)
    return float(max(rate * work_s, duties * relaxed.resource_bounds.least_cost))


def _of_any_bus(parameters: RuleParameters, signing_range: int) -> RuleParameters:
    return parameters._replace(
        reliefs=reliefs.Limits(),
        pieces=pieces.Limits(),
        depots=depots.Limits(),
        breaks=parameters.breaks._replace(has_places=False),
        preferences=parameters.preferences._replace(per_change=0.0, per_length=0.0),
        slack=slack.with_longer_signing(parameters.slack, signing_range),
    )


class _LeastWays:
    """Between any two places, at any time of day."""

    def __init__(self, vehicles: VehicleSchedule) -> None:
        self.tasks, self.travel_times, rule = (
            vehicles.tasks,
            vehicles.travel_times,
            vehicles.rules.travel,
        )
        travel_times = self.travel_times
        self.depots = [depot.stop for depot in travel_times.depots.values()]
        chargers = [charger.stop for charger in travel_times.chargers]
        stops = (stop for task in self.tasks for stop in (task.origin, task.destination))
        self.stops = {
            stop: at for at, stop in enumerate(dict.fromkeys((*self.depots, *stops, *chargers)))
        }
        by_road = self._table(
            lambda here, there, at_s: travel_times.seconds(here, there, "bus", at_s)
        )
        on_foot = by_road
        if rule.crew_travel or self.depots:
            on_foot = self._table(
                lambda here, there, at_s: travel_times.seconds(here, there, "crew", at_s)
            )
        same_place = np.where(by_road == 0, 0, np.inf)
        self.by_bus = by_road if rule.deadheads or self.depots else same_place
        self.on_foot, self.travels = on_foot, rule.crew_travel
        moves = np.concatenate([self.by_bus, on_foot] if self.travels else [self.by_bus])
        self.is_rigid = not self.depots and not moves[np.isfinite(moves)].any()
        """Whether no blocks can give a crew any empty running or travel."""
        self._allow_given()
        self.until_free = _in_turn(self.by_bus, on_foot if self.travels else same_place)
        if self.travels and not rule.crew_travels_first:
            self.until_free[np.isfinite(self.until_free)] = 0
        # A bus can go home, from where a crew can take another anywhere.
        home = self.until_free
        if any(of_type.split.at_depot for of_type in vehicles.rules.by_type().values()):
            home = np.minimum(home, _in_turn(self.by_bus, on_foot))
        self.until_free = self.until_free.clip(max=self._to_depot(home)[:, None])
        if chargers:
            self._allow_detours(chargers)

    def _allow_detours(self, chargers: list[str]) -> None:
        """A crew may be free as soon as it has reached a charger, and may begin or end at one."""
        sites = [self.stops[stop] for stop in chargers]
        for stop, at in self.stops.items():
            for site in (self.stops[c] for c in chargers if self.travel_times.is_at(c, stop)):
                self.by_bus[at, site] = self.by_bus[site, at] = 0
        to_site = self.by_bus[:, sites].min(axis=1)
        from_site = _in_turn(self.on_foot[:, sites], self.by_bus[sites])
        self.until_free = self.until_free.clip(max=to_site[:, None])
        if self.travels:  # to a bus that another crew has left at a charger
            self.until_free = self.until_free.clip(
                max=self.until_free[:, sites].min(axis=1)[:, None]
            )
        by_site = _in_turn(self.by_bus[:, sites], self.by_bus[sites])
        self.by_bus = np.minimum(self.by_bus, np.minimum(from_site, by_site))

    def between(self, base: Problem) -> Records:
        ends, starts = (
            [self.tasks[index] for index in np.unique(base.tasks[side], return_index=True)[1]]
            for side in ("exit", "entry")
        )
        here = [self.stops[task.destination] for task in ends]
        time = _whole(self.until_free[np.ix_(here, [self.stops[task.origin] for task in starts])])
        return from_columns(CrewConnection, time.shape, time=time, is_change=self.travels)

    def attributes(self, base: Records, rules: Rules) -> tuple[Records, int]:
        """Also by how much a duty's real signing can exceed that in the attributes."""
        attributes, duty, tasks = base.copy(), rules.duty, self.tasks
        bases = self.depots if self.depots and not duty.sign_on_at_reliefs else list(self.stops)
        on, off = (
            [
                MINUTE * self.travel_times.place(s).look_up(at, usual)
                + self.travel_times.garage_s(s)
                for s in bases
            ]
            for at, usual in (
                (duty.sign_on_minutes_at, duty.sign_on_minutes),
                (duty.sign_off_minutes_at, duty.sign_off_minutes),
            )
        )
        attributes["depots"] = from_columns(depots.Attributes, len(tasks))
        if self.depots and not duty.sign_on_at_reliefs:
            out = np.minimum(self.by_bus, self.on_foot)[: len(self.depots)].min(axis=0)
            back = self._to_depot(_in_turn(self.by_bus, self.on_foot))
            attributes["depots"]["travel_out"] = _whole(
                out[[self.stops[task.origin] for task in tasks]]
            )
            attributes["depots"]["travel_in"] = _whole(
                back[[self.stops[task.destination] for task in tasks]]
            )
        starts = np.array([task.start_s for task in tasks], np.int64)
        attributes["spread"]["sign_on"] = starts - attributes["depots"]["travel_out"] - min(on)
        attributes["spread"]["signing_on"], attributes["spread"]["signing_off"] = min(on), min(off)
        for name in ("may_sign_on", "may_sign_off", "may_change_to", "may_change_from"):
            attributes["reliefs"][name] = True
        for name in ("may_pause_before", "may_pause_after"):
            attributes["breaks"][name] = True
        return attributes, max(on) - min(on) + max(off) - min(off)

    def _allow_given(self) -> None:
        """A connection of the source is taken at its word, though it beats the travel time."""
        times, self.by_bus = self.travel_times, self.by_bus.copy()
        for pair in (*given_connections(times.timetable).items(), *times.timetable.through.items()):
            before, after = map(times.timetable.trip, pair)
            way = self.stops[before.destination], self.stops[after.origin]
            driving_s = times.connection(before, after, None).driving_s
            self.is_rigid &= self.by_bus[way] == driving_s == 0
            self.by_bus[way] = min(self.by_bus[way], driving_s)

    def _table(self, way_s: Callable[[str, str, int], int | None]) -> Floats:
        periods = {
            -DAY,
            *(self.travel_times.given.period_s(time.from_s) for time in self.travel_times.given),
        }
        times = [[[way_s(a, b, at_s) for b in self.stops] for a in self.stops] for at_s in periods]
        least: Floats = np.nan_to_num(np.array(times, float), nan=np.inf).min(axis=0)
        return least

    def _to_depot(self, connections: Floats) -> Floats:
        least: Floats = connections[:, : len(self.depots)].min(axis=1, initial=np.inf)
        return least


def _in_turn(first: Floats, second: Floats) -> Floats:
    """The least of one way and then the other, by any place."""
    return np.array([(row[:, None] + second).min(axis=0) for row in first])


def _whole(seconds: Floats) -> Ints:
    return np.minimum(seconds, NEVER).astype(np.int64)
