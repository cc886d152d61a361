"""The Austrian benchmark. DATA is the folder that docs/benchmarks.md describes, and JUDGE an
independent script with the benchmark's rules, which is not part of this project.

python -m benchmarks.austria --help
"""

import csv
import runpy
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.tools import run_cases, show
from connectors import read_timetable
from connectors.inputs.reading import ReadOptions
from connectors.inputs.tables.duties import read_duties
from crewsched import Timetable, Trip, check, lay_out_all, load_rules, measure, solve
from crewsched.checking.costs import duty_cost
from crewsched.checking.judge import check_duty
from crewsched.checking.layout import forms
from crewsched.duties.warm_up import warm_up
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import MINUTE
from crewsched.vehicles.blocks import BlockRequest, make_blocks

RULES = load_rules(Path(__file__).with_name("austria.toml"))


def published(data: Path) -> None:
    """Our checker on each published schedule."""
    agreed = 0
    for known in (instances := _instances(data)):
        timetable, duties = _timetable(data, known), dict[str, list[str]]()
        for row in read_duties(
            data / f"austria/{known['instance']}_duties.csv", ReadOptions()
        ).assignments:
            duties.setdefault(row.duty_id, []).append(row.trip_id)
        schedule = lay_out_all(
            duties, timetable, RULES, make_blocks(timetable, RULES, BlockRequest("feed"))
        )
        found = check(schedule, timetable, RULES), measure(schedule, timetable, RULES).cost
        if found == ([], int(known["sample_cost"])):
            agreed += 1
        else:
            print(known, found)
    show("Schedules|Legal, at the published cost", [(len(instances), agreed)])


def random_duties(data: Path, judge: Path, duties: int = 100_000) -> None:
    """Our checker beside the judge, on the legality and the cost of random duties."""
    theirs, rng = runpy.run_path(str(judge)), Random(0)
    instances, legal, differ = _instances(data)[:20], 0, 0
    for known in instances:
        timetable = _timetable(data, known)
        vehicles = VehicleSchedule(
            timetable, RULES, make_blocks(timetable, RULES, BlockRequest("feed"))
        )
        travel = {frozenset(way): seconds // MINUTE for way, seconds in timetable.travel_times}
        for _ in range(duties // len(instances)):
            trips = _random_duty(timetable, rng)
            [duty] = forms("d", [trip.id for trip in trips], vehicles)
            findings = list(check_duty(duty, vehicles))
            cost, faults = theirs["judge"]([theirs["Leg"](*_task(t)) for t in trips], travel)
            legal += not faults
            is_dearer = abs(duty_cost(duty, vehicles) - cost) > 1e-6
            if bool(findings) != bool(faults) or (is_dearer and not faults):
                differ += 1
                print(known["instance"], duty.trip_ids, findings, faults, cost)
    show("Duties|Legal|Disagreements", [(duties, legal, differ)])


def records(data: Path, judge: Path, sizes: list[int] | None = None) -> None:
    """The first instance of each size, solved with the default effort and scored by the judge."""
    score = runpy.run_path(str(judge))["score"]
    firsts = {int(row["instance"].split("_")[0]): row for row in reversed(_instances(data))}

    def rows() -> Iterator[tuple[object, ...]]:
        for known in (firsts[size] for size in sizes or sorted(firsts)):
            name, began = f"{data}/austria/{known['instance']}", time.perf_counter()
            result = solve(_timetable(data, known), RULES, blocks="feed")
            seconds, record = time.perf_counter() - began, int(known["best_known"])
            duties = [duty.trip_ids for duty in result.schedule.duties]
            cost, faults = score(f"{name}.csv", f"{name}_travel.csv", duties)
            bound = result.cost_lower_bound
            gaps = 100 * (cost / record - 1), round(bound), 100 * (cost / bound - 1)
            yield (
                known["instance"],
                result.kpis.trips,
                len(faults),
                record,
                cost,
                *gaps,
                round(seconds),
            )

    warm_up()
    show("Instance|Trips|Faults|Record|Ours|Over it (%)|Bound|Over that (%)|Seconds", rows())


def _instances(data: Path) -> list[dict[str, str]]:
    return list(csv.DictReader((data / "austria/best_known.csv").read_text().splitlines()))


def _timetable(data: Path, known: dict[str, str]) -> Timetable:
    name = f"{data}/austria/{known['instance']}"
    with warnings.catch_warnings(action="ignore"):  # of twin trips, which are meant
        return read_timetable(f"{name}.csv", travel_times=f"{name}_travel.csv")


def _task(trip: Trip) -> tuple[Any, ...]:
    return trip.start_s // MINUTE, trip.end_s // MINUTE, *trip.slot[2:], trip.block_id


def _random_duty(timetable: Timetable, rng: Random) -> list[Trip]:
    """Mostly on one bus, with gaps of every kind, so that each rule decides some of them."""
    trips, loyalty = [rng.choice(timetable.trips)], rng.choice([0.5, 0.8, 0.9])
    until_s = trips[0].start_s + MINUTE * rng.uniform(100, 850)
    while True:
        stays = rng.random() < loyalty
        wait_s = MINUTE * rng.choice([0, 0, 0, 0, 0, 1, 30] if stays else [0, 15, 30, 45, 90, 180])
        options = (
            trip
            for trip in timetable.trips
            if trip.start_s >= trips[-1].end_s + wait_s
            and (trip.block_id == trips[-1].block_id or not stays)
            and (stays or trip.origin == trips[-1].destination or rng.random() < 0.05)
        )
        if (following := next(options, None)) is None or following.end_s > until_s:
            return trips
        trips.append(following)


if __name__ == "__main__":
    run_cases(published, random_duties, records)
