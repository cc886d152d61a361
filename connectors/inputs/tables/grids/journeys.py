"""The trips that one reading of a grid gives, and what is wrong with them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from statistics import median
from typing import NamedTuple

from connectors.inputs.advice import Advice, Option, RefusalError, means
from connectors.inputs.day_names import days_named
from connectors.inputs.reading import ReadOptions
from connectors.inputs.tables.grids.clocks import Clocks
from connectors.inputs.tables.grids.labels import NAME, field_in, has_word, likeness, ways_named
from connectors.inputs.tables.grids.legs import Leg, Route, is_stand
from connectors.inputs.tables.grids.panels import Cutter, Panel, Run, Way
from connectors.inputs.tables.grids.positions import (
    LENGTHS,
    TRIP_FIELDS,
    Position,
    is_wordy,
    positions_of,
)
from connectors.inputs.tables.sheets import Row, Sheet
from crewsched.messages import Message
from crewsched.text import DAY, HOUR, MINUTE, clock, fold

LONGEST_HOP_S, LONGEST_TRIP_S = 6 * HOUR, 12 * HOUR
SLOWEST_RATIO, SLOWEST_EXTRA_S = 3, 45 * MINUTE
"""Against the usual time between the same two stops."""
_BOTCHED = {"stop": r"\d", "": r"^\W*(0?[4-9]|[12]\d):\d\S*$"}
"""What was meant for a time, at a stop and at a position that has no other times."""
STANDS_FOR_MANY = "stands for many trips. Write each out."


class Journey(NamedTuple):
    run: Run
    calls: list[tuple[Position, int]]
    """Only one if it is from a list of departures."""
    ends: tuple[str, str]
    fields: dict[str, str]

    @property
    def hops(self) -> Iterator[tuple[Position, Position, int]]:
        pairs = pairwise(self.calls)
        return ((a, b, b_s - a_s) for (a, a_s), (b, b_s) in pairs if not is_stand(a, b))

    @property
    def length_s(self) -> int:
        return self.calls[-1][1] - self.calls[0][1]

    @property
    def summary(self) -> Message:
        (_, start_s), (_, end_s), (origin, destination) = self.calls[0], self.calls[-1], self.ends
        return Message(
            "{origin} {start} to {destination} {end}",
            origin=origin,
            start=clock(start_s),
            destination=destination,
            end=clock(end_s),
        )

    def __str__(self) -> str:
        return self.summary


class Grid:
    """A sheet, read with a trip in each row, or in each column."""

    def __init__(self, sheet: Sheet, clocks: Clocks, way: Way, options: ReadOptions) -> None:
        self.sheet, self.clocks, self.way, self._options = sheet, clocks, way, options
        self.items: list[Row | Journey] = []
        """In the sheet's order, with the titles between them."""
        self.faults, self.remarks, self.skipped = (
            list[RefusalError](),
            list[str](),
            dict[str, None](),
        )
        self.stops, self.is_list = list[Position](), False
        """A list has a row per trip under unknown headings, with places beside its times."""
        self.panels = Cutter(sheet, clocks.seconds, options).panels(way)
        for panel in self.panels:
            self.items += panel.titles
            if panel.names:
                self._read(panel)
            else:
                self._refuse(panel.runs[0], "no stops head these times.")
        self.journeys = [item for item in self.items if isinstance(item, Journey)]
        if not options.trips_in:
            self._judge_pace()

    def _refuse(self, run: Run, cause: str, *advice: Advice) -> None:
        place = re.sub(r"(\d+)col", r"\1, column ", run.name).replace("row", "row ")
        self.faults.append(RefusalError(f"{self.sheet.where}, {place}: {cause}", *advice))

    def _read(self, panel: Panel) -> None:
        if not (runs := [run for run in panel.runs if not self._is_of_lengths(run)]):
            return
        positions = positions_of(panel._replace(runs=runs), self.clocks, self._options)
        stops, seconds = [p for p in positions if p.role == "stop"], self.clocks.seconds
        times = [
            {p.at: seconds[c] for p in stops if (c := run.cells[p.at]) in seconds} for run in runs
        ]
        self.stops += stops
        self.is_list |= self._looks_like_a_list(positions, runs, panel)
        self.skipped |= {p.label: None for p in positions if p.role in (*LENGTHS, "skip")}
        for stop in (stop for stop in stops if not stop.stop):
            run = next(run for run in runs if run.cells[stop.at] in seconds)
            self._refuse(run, f"no stop heads the time {run.cells[stop.at]}.")
        for doubtful in (position for position in positions if position.role == "doubtful"):
            run = next(run for run in runs if run.cells[doubtful.at] in seconds)
            cause = f"{doubtful.label} {run.cells[doubtful.at]} may be a time or a length of time."
            choices = ("If it is a stop, add", "stop"), ("If not, add", "skip")
            self._refuse(
                run, cause, *(Advice(lead, means(doubtful.label, m)) for lead, m in choices)
            )
        others = (p.at + 1 for p in positions if p.role != "stop" and (p.role or not p.label))
        route = Route(times, panel.after_blanks.union(others))
        ways = {} if self._options.trips_in else dict(_lists_of_departures(stops))
        legs = list(route.legs([stop for stop in stops if stop not in ways]))
        labels = self._labels(positions, runs)
        for at, run in enumerate(runs):
            self._judge_cells(run, positions, times[max(0, at - 1) : at + 2])
            found = [([(p, times[at][p.at])], ways[p]) for p in ways if p.at in times[at]]
            found += (
                (calls, (calls[0][0].stop, calls[-1][0].stop))
                for leg in legs
                if (calls := self._calls(run, leg, legs, times[at]))
            )
            for number, (calls, ends) in enumerate(found, 1):
                given = _fields(calls[0][0], labels[at])
                name = given.get("trip_id") or run.name
                given["trip_id"] = name + f"-{number}" * (len(found) > 1)
                self.items.append(Journey(run, calls, ends, given))

    def _is_of_lengths(self, run: Run) -> bool:
        return any(
            field_in(cell) in LENGTHS for cell in run.cells if cell not in self.clocks.seconds
        )

    def _looks_like_a_list(self, positions: list[Position], runs: list[Run], panel: Panel) -> bool:
        stops = [position for position in positions if position.role == "stop"]
        spare = [[run.cells[p.at] for run in runs] for p in positions if not p.role]
        if self.way == "columns":
            names = [(panel.names or [])[p.at] for p in stops]
            layers = ([layer[p.at] for p in stops] for layer in panel.layers)
            heads = (cell for run in runs for cell in run.cells)
            has_ends = any(layer != names and {*layer} & {*names} - {""} for layer in layers)
            return has_ends or any(field_in(cell) in ("start", "end") for cell in heads)
        places = sum(
            all(map(is_wordy, cells)) and max(map(likeness, cells)) == NAME for cells in spare
        )
        return places > (len(stops) > 2 or all(stop.edge for stop in stops))

    def _labels(
        self, positions: list[Position], runs: list[Run]
    ) -> list[list[tuple[Position, str]]]:
        """Of each run. Days that head several trips, as in a merged cell, hold for each, and a
        remark that names days gives them."""
        labels: list[list[tuple[Position, str]]] = [[] for _ in runs]
        for position in positions:
            above, cells = "", {run.cells[position.at] for run in runs}
            are_numbers = len(cells) == len(runs) and all(re.search(r"\d", cell) for cell in cells)
            for run, found in zip(runs, labels, strict=True):
                cell = run.cells[position.at]
                if position.role in TRIP_FIELDS:
                    above = cell or above * (position.role in ("line", "day_type"))
                    found.append((position, above))
                elif position.role in ("", "remarks", "stop") and len(cell) > 1 and is_wordy(cell):
                    if len(cell) > 2 and days_named(self._options.meaning_of(cell)):
                        found.append((position._replace(role="day_type"), cell))
                    elif not are_numbers and cell not in self.clocks.seconds:
                        self.remarks.append(f"{run.name} ({cell[:30]})")
        return labels

    def _judge_cells(self, run: Run, positions: list[Position], near: list[dict[int, int]]) -> None:
        """`near` are the times of the run and of its neighbours."""
        for position in (position for position in positions if run.cells[position.at]):
            cell = run.cells[position.at]
            is_time = cell in self.clocks.seconds
            if has_word(cell, "repeats") or has_word(position.label, "repeats"):
                self._refuse(run, f"it {STANDS_FOR_MANY}")
            elif position.role == "headway" and not self._is_a_gap(cell, near):
                advice = Advice("If each is there already, add", means(position.label, "skip"))
                self._refuse(run, f"with {position.label} {cell}, it {STANDS_FOR_MANY}", advice)
            elif not is_time and re.search(_BOTCHED.get(position.role, "$^"), cell):
                self._refuse(run, f"{cell!r} is not a time such as 05:30.")

    def _is_a_gap(self, cell: str, near: list[dict[int, int]]) -> bool:
        minutes = re.match(r"\d+", cell)
        gap_s = (
            self.clocks.seconds.get(cell) if ":" in cell else minutes and int(minutes[0]) * MINUTE
        )
        gaps_s = {(b[at] - a[at]) % DAY for a, b in pairwise(near) for at in a.keys() & b.keys()}
        return not gap_s or gap_s in gaps_s

    def _calls(
        self, run: Run, leg: Leg, legs: list[Leg], times: dict[int, int]
    ) -> list[tuple[Position, int]]:
        """Times go back only at midnight."""
        calls: list[tuple[Position, int]] = []
        for stop in (stop for stop in leg if stop.at in times):
            at_s, before_s = times[stop.at], calls[-1][1] if calls else 0
            at_s += DAY * (before_s - at_s > 12 * HOUR)
            if at_s < before_s:
                found = f"{stop.stop} at {clock(at_s)} comes after {clock(before_s)}."
                self._refuse(
                    run, f"{found} Write afternoons as 13:00, and put each direction apart."
                )
            calls.append((stop, at_s))
        while len(calls) > 1 and is_stand(calls[0][0], calls[1][0]):
            del calls[0]
        while len(calls) > 1 and is_stand(calls[-2][0], calls[-1][0]):
            del calls[-1]
        if len(calls) == 1 and not _is_at_a_turn(calls[0][0], leg, legs, times):
            self._refuse(run, f"a trip has only one time, at {calls[0][0].stop}.")
        if len(calls) > 2 and calls[0][1] == calls[-1][1]:
            self._refuse(run, f"all the times of a trip are {clock(calls[0][1])}.")
        return calls * (len(calls) > 1)

    def _judge_pace(self) -> None:
        usual = defaultdict(list)
        for journey in self.journeys:
            for one, other, hop_s in journey.hops:
                usual[one.stop, other.stop].append(hop_s)
        slowest_s = {
            way: min(LONGEST_HOP_S, SLOWEST_RATIO * median(hops_s) + SLOWEST_EXTRA_S)
            for way, hops_s in usual.items()
        }
        anyway = Advice("If a bus does, add", Option("trips-in", self.way))
        for journey in self.journeys:
            for one, other, hop_s in journey.hops:
                if hop_s > slowest_s[one.stop, other.stop]:
                    cause = f"a bus would take {clock(hop_s)} from {one.stop} to {other.stop}."
                    last, is_odd = (
                        other is journey.calls[-1][0],
                        min(usual[one.stop, other.stop]) > LONGEST_HOP_S,
                    )
                    skip = [Advice(f"If {other.label} is no stop, add", means(other.label, "skip"))]
                    self._refuse(
                        journey.run,
                        cause,
                        anyway,
                        *skip * (last and is_odd and len(journey.calls) > 2),
                    )
            if journey.length_s > LONGEST_TRIP_S:
                self._refuse(journey.run, f"a bus would take from {journey}.", anyway)


def _fields(first: Position, labels: list[tuple[Position, str]]) -> dict[str, str]:
    """Of several labels of a kind, a trip takes the nearest before its first stop."""
    _, title = first.section
    nearest_last = sorted(
        labels, key=lambda label: (label[0].at < first.at, -abs(label[0].at - first.at))
    )
    given = {position.role: cell for position, cell in nearest_last if cell}
    return {"line": title.line, "day_type": title.day} | given


def _is_at_a_turn(stop: Position, leg: Leg, legs: list[Leg], times: dict[int, int]) -> bool:
    """A run that ends or begins there has a time in the leg that it does not drive."""
    return any(
        other is not leg and stop in other and sum(p.at in times for p in other) > 1
        for other in legs
    )


def _lists_of_departures(stops: list[Position]) -> Iterator[tuple[Position, tuple[str, str]]]:
    """The positions that list departures from the two ends of a line, with their ways."""
    for _, group in groupby(stops, lambda stop: stop.section):
        section = list(group)
        ends = list({fold(stop.stop): stop.stop for stop in section}.values())
        if len(ends) == 2 and all(stop.edge == "departs" for stop in section):
            yield from ((p, (p.stop, ends[fold(p.stop) == fold(ends[0])])) for p in section)
        elif ways := ways_named([stop.stop for stop in section]):
            yield from zip(section, ways, strict=True)
