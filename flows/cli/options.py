"""The flags of the commands that read a timetable."""

import tomllib
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from cyclopts import Group, Parameter

from connectors.outputs.report.words import Language
from crewsched import InputError
from crewsched.model.result import Solver
from crewsched.model.schedule import BlockMode
from flows.cli.paths import UserPath
from flows.settings import Settings, load_settings

_WHAT, _HOW, _INPUT, _WHERE = (
    Parameter(group=Group(name, sort_key=position))
    for position, name in enumerate(("What to schedule", "Solving", "Reading", "Running"))
)


@Parameter(name="*")
@dataclass(kw_only=True)
class Problem:
    config: Annotated[UserPath | None, _WHAT] = None
    """A TOML file that can hold every option. Flags win over it."""
    rules: Annotated[str | None, _WHAT] = None
    """A preset or a rules file. Default: standard."""
    line: Annotated[list[str] | None, _WHAT] = None
    """Only this line; repeat for more. Names the line of a table that has no line column."""
    day_type: Annotated[list[str] | None, _WHAT] = None
    """Only this day type; repeat for more. Names that of a table that has no such column."""
    week: Annotated[str | None, _WHAT] = None
    """Plan the week that holds this date (YYYY-MM-DD). Default: next week, else a typical one."""
    date: Annotated[str | None, _WHAT] = None
    """Plan this date alone."""
    pool: Annotated[list[str] | None, _WHAT] = None
    """Schedule lines together: NAME=L1,L2, all, or auto for those that belong together."""

    solver: Annotated[Solver | None, _HOW] = None
    """Default: hybrid. ace is the thesis's algorithm alone."""
    seed: Annotated[int | None, _HOW] = None
    """The same input and seed give the same schedule. Default: 0."""
    effort: Annotated[float | None, _HOW] = None
    """Scales the hybrid solver's budget of work. Default: 1."""
    time_limit: Annotated[float | None, _HOW] = None
    """Seconds for each schedule, after which the best so far is taken."""
    ace: Annotated[list[str] | None, _HOW] = None
    """A parameter of the ace solver, as NAME=VALUE; repeat for more."""

    modes: Annotated[list[str] | None, _INPUT] = None
    """Of a feed: bus, tram, subway, rail, ferry, cable, route types, or all. Default: bus."""
    column: Annotated[list[str] | None, _INPUT] = None
    """A table's heading for a field, as in start=NAME; repeat for more."""
    sheet: Annotated[list[str] | None, _INPUT] = None
    """Only this sheet of a workbook; repeat for more."""
    trips_in: Annotated[Literal["rows", "columns"] | None, _INPUT] = None
    """Which way round a grid is, if a message asks."""
    day_start: Annotated[str | None, _INPUT] = None
    """A table's earlier departures belong to the end of the day. Default: 03:00."""
    travel_times: Annotated[str | None, _INPUT] = None
    """A table of origin, destination and minutes between terminals."""
    run_times: Annotated[str | None, _INPUT] = None
    """A table of line, origin, destination and minutes, for a list of departures."""
    encoding: Annotated[str | None, _INPUT] = None
    """Of text that is not Unicode, such as cp1251 or shift_jis. Default: a guess."""
    means: Annotated[list[str] | None, _INPUT] = None
    """What a name in a table stands for, as in Férias=Mon-Fri or Ida=direction; repeat for more."""
    drop_twins: Annotated[bool | None, _INPUT] = None
    """Drop trips that have the line, times and stops of another."""

    def settings(self, sources: list[str], **more: Any) -> Settings:
        given: dict[str, Any] = vars(self) | more | {"sources": sources or None}
        given["column"] = _pairs("--column", self.column)
        given["means"] = _pairs("--means", self.means)
        if ace := _pairs("--ace", self.ace):
            given["ace"] = {name: _number(value) for name, value in ace.items()}
        return load_settings(**given)


@Parameter(name="*")
@dataclass(kw_only=True)
class Running:
    out: Annotated[str | None, _WHERE] = None
    """The folder for results. Default: out."""
    blocks: Annotated[BlockMode | None, _WHAT] = None
    """free: each crew takes a bus. build: buses first. joint: both at once. feed: the source's."""
    until: Annotated[str | None, _WHAT] = None
    """Plan every date from the planned week to this one (YYYY-MM-DD)."""
    delays: Annotated[str | None, _WHAT] = None
    """Simulate late running: a spread of running times, such as 10%, or a table of real ones."""
    keep: Annotated[str | None, _WHAT] = None
    """A table of duties, or an export, to publish as it is. The rest is solved."""
    rosters: Annotated[bool | None, _WHAT] = None
    """Give the week's duties to the fewest full-time crews."""
    drivers: Annotated[str | None, _WHAT] = None
    """A table of driver_id and seniority. They get rosters, and each dated duty a driver."""
    bids: Annotated[str | None, _WHAT] = None
    """A table of driver_id, rank and roster_id."""
    leave: Annotated[str | None, _WHAT] = None
    """A table of driver_id, from and to, both days included."""
    lang: Annotated[Language | None, _WHERE] = None
    """Of the report. Default: en."""
    workers: Annotated[int | None, _WHERE] = None
    """Schedules solved at once. Default: one per core."""
    direct: Annotated[bool | None, _WHERE] = None
    """Run the same steps without Prefect, which saves its start-up."""
    dask: Annotated[str | None, _WHERE] = None
    """Solve on the Dask cluster at this address."""
    dask_wait: Annotated[float | None, _WHERE] = None
    """Seconds to wait while that cluster has no workers. Default: 60."""
    fresh: Annotated[bool | None, _WHERE] = None
    """Start anew, and not from the current duties and rosters."""
    accept_loss: Annotated[bool | None, _WHERE] = None
    """Publish a pulled or scheduled source even if it has lost most of its trips."""


def _pairs(flag: str, given: list[str] | None) -> dict[str, str] | None:
    for text in given or ():
        if not all(text.partition("=")):
            raise InputError(f"{flag} {text} cannot be read. Write it as NAME=VALUE.")
    return {
        name.strip(): value.strip()
        for name, _, value in (text.partition("=") for text in given or ())
    } or None


def _number(text: str) -> object:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return text
