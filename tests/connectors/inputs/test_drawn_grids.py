"""Random timetables, written in the shapes that operators give them, come back whole or are
refused. They never come back as other trips."""

import csv
import datetime as dt
from itertools import accumulate
from random import Random

import pytest

from connectors.inputs.advice import RefusalError
from crewsched import InputError
from tests.workbooks import FORMATS, write_workbook

PLACES = [
    "Mill",
    "Market",
    "Quay",
    "School",
    "Bus Station",
    "St. Mary's Hospital",
    "5th & Main",
    "Praça XV",
    "An der Kirche",
    "Dom",
    "West End",
    "Gare",
    "Вокзал",
    "本町",
    "Terminal 2",
    "Airport",
    "Rua 24 de Maio",
    "Zoo",
]
DAYS = {
    "weekday": ("Mon-Fri", "Weekdays"),
    "saturday": ("Saturday", "Sábado"),
    "sunday": ("Sundays",),
}
EDGES = (("{} arr", "{} dep"), ("Llegada {}", "Salida {}"), ("{} (an)", "{} (ab)"), ("{}", "{}"))
CLOCKS = (
    lambda m: f"{m // 60:02}:{m % 60:02}",
    lambda m: f"{m // 60 % 24}:{m % 60:02}:00",
    lambda m: f"{(m // 60 - 1) % 12 + 1}:{m % 60:02} {'AP'[m // 720 % 2]}M",
    lambda m: f"{m // 60 % 24:02}{m % 60:02}",
    lambda m: f"{m // 60}h{m % 60:02}",
    lambda m: dt.timedelta(minutes=m),
)
SIDE_SHEETS = (
    [["First bus at Mill", "06:00"], ["Last bus at Mill", "18:00"]],
    [["Peak begins", "07:00"], ["Peak ends", "09:00"]],
    [["Period", "From", "To"], ["Morning", "07:00", "09:00"], ["Evening", "16:00", "18:00"]],
    [["Stop", "After"], ["Mill", "0:00"], ["Market", "0:10"], ["Quay", "0:25"]],
    [["Prepared by planning"]],
)


class Drawing:
    def __init__(self, seed):
        self.rng = rng = Random(seed)
        self.format = rng.choice(("csv", "csv", *FORMATS))
        self.clock = rng.choice(CLOCKS[: 5 + (self.format != "csv")])
        self.in_columns, self.edges = rng.random() < 0.5, rng.choice(EDGES)
        self.places = rng.sample(PLACES, rng.randint(2, 7))
        self.shape = rng.choice(("through", "both ways", "there and back", "loop", "spur"))
        self.extras = {
            x
            for x in ("length", "layover", "next", "notes", "km", "unserved")
            if rng.random() < 0.25
        }
        self.heads = rng.choice(("none", "numbers", "codes", "patterns", "words"))
        self.trips = set()

    def tables(self, day):
        """Each has a row per position: its label, then a cell per run."""
        out = self.places
        if self.shape == "there and back":
            return [self.table(day, [out, out[::-1]])]
        if self.shape == "loop" and len(out) > 2:
            return [self.table(day, [[*out, out[0]]])]
        if self.shape == "spur" and len(out) > 4:
            return [self.table(day, [[*out[:3], out[1], *out[3:]]])]
        ways = [out, out[::-1]][: 1 + (self.shape == "both ways")]
        return [self.table(day, [way]) for way in ways]

    def table(self, day, legs):
        rng, runs, headway = self.rng, self.rng.randint(1, 14), self.rng.choice((7, 15, 30, 60, 70))
        at = [
            begin + headway * run
            for begin in [rng.randint(270, 23 * 60 + 40 - headway * runs)]
            for run in range(runs)
        ]
        rows, first = [], None
        for leg in legs:
            hops = list(accumulate([0, *(rng.randint(2, 25) for _ in leg[1:])]))
            cells = [[self.clock(minute + hop) for minute in at] for hop in hops]
            for run, minute in enumerate(at):
                skipped = (
                    len(legs) == 1 and len({*leg}) == len(leg) > 2 and run and rng.random() < 0.15
                )
                cells[0][run] = rng.choice(("", "-", "…")) if skipped else cells[0][run]
                self.trips.add(
                    (day, minute + hops[skipped], minute + hops[-1], leg[skipped], leg[-1])
                )
            labels = [self.edges[1].format(leg[0]), *leg[1:-1], self.edges[0].format(leg[-1])]
            rows += [[label, *row] for label, row in zip(labels, cells, strict=True)]
            layover, first = rng.randint(3, 20), first or hops[-1]
            at = [minute + hops[-1] + layover for minute in at]
        return self.decorated(rows, at, first, layover)

    def decorated(self, rows, next_at, length, layover):
        rng, runs = self.rng, len(next_at)
        if "unserved" in self.extras and len(rows) > 3 and self.shape in ("through", "both ways"):
            rows.insert(2, ["Cemetery", *[rng.choice(("", "|"))] * runs])
        if (
            "next" in self.extras
            and self.shape in ("loop", "there and back")
            and len(self.places) > 2
        ):
            rows.append([self.edges[1].format(self.places[0]), *map(self.clock, next_at)])
        if "layover" in self.extras:
            rows.append(
                [
                    rng.choice(("Layover", "Wendezeit", "休憩")[: 2 + (runs > 1)]),
                    *[f"0:{layover:02}"] * runs,
                ]
            )
        if "length" in self.extras:
            label = rng.choice(("Journey length", "所要時分", "Körtid"))
            rows.insert(
                rng.choice((0, len(rows))), [label, *[f"{length // 60}:{length % 60:02}"] * runs]
            )
        if "km" in self.extras:
            rows.append(["km", *["12.40"] * runs])
        if "notes" in self.extras:
            rows.insert(0, ["Notes", *(rng.choice(("Sch", "NSch", "")) for _ in range(runs))])
        heads = {
            "numbers": ["Trip", *(str(101 + run) for run in range(runs))],
            "codes": ["", *(f"{101 + run}A" for run in range(runs))],
            "patterns": ["Pattern", *(f"P{rng.randint(1, 3)}" for _ in range(runs))],
            "words": ["", *(rng.choice(("Express", "Local", "Limited")) for _ in range(runs))],
        }
        rows = [heads[self.heads], *rows] if self.heads in heads else rows
        return rows if self.in_columns else [list(row) for row in zip(*rows, strict=True)]

    def write(self, folder):
        rng, sheets = self.rng, {}
        days = rng.sample(sorted(DAYS), rng.randint(1, 3))
        is_stacked = self.format == "csv" or rng.random() < 0.3
        for day in days:
            name = rng.choice(DAYS[day])
            rows = sheets.setdefault("Timetable" if is_stacked else name, [])
            rows += [[name]] * is_stacked
            for table in self.tables(day):
                rows += [*table, []]
        path = folder / f"t.{self.format}"
        if self.format == "csv":
            with path.open("w", newline="", encoding="utf-8") as file:
                csv.writer(file, delimiter=rng.choice(",;")).writerows(sheets["Timetable"])
            return path
        side = {rng.choice(("Settings", "Inställningar", "Sheet2")): rng.choice(SIDE_SHEETS)}
        return write_workbook(path, side | sheets if rng.random() < 0.5 else sheets)


def trips_of(found):
    return sorted(
        (day.day_type, trip.start_s // 60, trip.end_s // 60, trip.origin, trip.destination)
        for day in found.days
        for trip in day.timetable.trips
    )


def outcome(seed, folder, read):
    path = (drawing := Drawing(seed)).write(folder)
    try:
        return "same" if trips_of(read(path)) == sorted(drawing.trips) else "others"
    except InputError as refusal:
        way = "columns" if drawing.in_columns else "rows"
        advice = refusal.advice if isinstance(refusal, RefusalError) else ()
        if "either way round" in str(refusal) and any(
            ("trips-in", way) in a.options for a in advice
        ):
            return (
                "asked" if trips_of(read(path, trips_in=way)) == sorted(drawing.trips) else "others"
            )
        return "refused"


@pytest.mark.parametrize("first_seed", range(0, 400, 200))
def test_the_same_trips_or_a_refusal(first_seed, tmp_path, read):
    outcomes = {seed: outcome(seed, tmp_path, read) for seed in range(first_seed, first_seed + 200)}
    assert [seed for seed in outcomes if outcomes[seed] == "others"] == []
    assert list(outcomes.values()).count("same") > 180
