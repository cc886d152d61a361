"""What every reader is told, and what it hands back."""

import datetime as dt
import os.path
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from connectors.inputs.encodings import known_encoding
from crewsched import Rules, Timetable, TravelTime
from crewsched.messages import Message
from crewsched.model.schedule import BlockMode
from crewsched.rules.validation import Checked
from crewsched.rules.values import TimeOfDay
from crewsched.text import fold, seconds_of


def _names(value: Any) -> Any:
    """One name stands for a list of it, and a number for its digits."""
    items = value if isinstance(value, list | tuple) else [value]
    return tuple(
        str(item) if type(item) is int or isinstance(item, Path) else item for item in items
    )


def _date(value: Any) -> Any:
    try:
        return dt.date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        raise ValueError(f"{value!r} is not a date. Write it as YYYY-MM-DD.") from None


Names = Annotated[tuple[str, ...], BeforeValidator(_names)]
Date = Annotated[
    dt.date, BeforeValidator(_date), Field(gt=dt.date(1900, 1, 1), lt=dt.date(9000, 1, 1))
]
PathName = Annotated[
    str,
    BeforeValidator(lambda value: str(value) if isinstance(value, Path) else value),
    AfterValidator(os.path.expanduser),  # no shell expands the ~ in --out=~/x
]


class ApiKey(Checked):
    """Where a feed's key is found, and how the server wants it. The key itself is never stored."""

    env: str
    """The environment variable that holds the key."""
    header: str = "X-API-Key"
    """The header that carries it."""
    query: str | None = None
    """A query parameter that carries it instead."""


class ReadOptions(Checked):
    lines: Names = ()
    day_types: Names = ()
    week: Date | None = None
    date: Date | None = None
    until: Date | None = None
    modes: Names = ("bus",)
    columns: dict[str, str] = Field(default_factory=dict)
    sheets: Names = ()
    trips_in: Literal["rows", "columns"] | None = None
    """Which way round a grid is."""
    day_start: TimeOfDay = "03:00"
    travel_times: PathName | None = None
    run_times: PathName | None = None
    encoding: Annotated[str, AfterValidator(known_encoding)] | None = None
    means: dict[str, str] = Field(default_factory=dict)
    """What a name in a table stands for: some days, a line, a direction or an activity."""
    drop_twins: bool = False
    blocks: BlockMode = "free"
    api_key: ApiKey | None = None
    named_stops: Names = ()
    """Those that the rules name, which are kept although no trip may begin or end there."""
    same_place_metres: float = 0
    """That of the rules, for finding the other platforms of those stops."""
    distances: bool = False
    """It has no effect, as every trip of a feed is measured. Older config files may set it."""

    @property
    def day_start_s(self) -> int:
        return seconds_of(self.day_start)

    def meaning_of(self, name: str) -> str:
        """The name itself, unless the user has said."""
        return next(
            (meaning for key, meaning in self.means.items() if fold(key) == fold(name)), name
        )


def places_named(rules: Rules) -> list[str]:
    names = [depot.place or depot.name for depot in rules.depot]
    names += (name for case in rules.recovery.cases for name in case.terminals)
    for type_rules in rules.by_type().values():
        names += (
            *type_rules.travel.garage_minutes,
            *type_rules.vehicle.relief_points,
            *type_rules.break_.places,
        )
        names += (*type_rules.duty.sign_on_minutes_at, *type_rules.duty.sign_off_minutes_at)
    return names


def needs_of(*agreements: Rules) -> dict[str, Any]:
    """The options under which a reader keeps the stops that these rules need."""
    every = [rules for agreement in agreements for rules in agreement.by_type().values()]
    names = {name for rules in every for name in places_with_platforms(rules)}
    depots = (depot for rules in every for depot in rules.depot)
    names.update(name for depot in depots for name in (depot.name, depot.place) if name)
    names.update(charger.place for rules in every for charger in rules.charger)
    metres = max(rules.travel.same_place_metres for rules in every)
    return {"named_stops": tuple(sorted(names)), "same_place_metres": metres}


def places_with_platforms(rules: Rules) -> list[str]:
    """Those whose name covers more than the stops that are called so."""
    breaks = (name for of_type in rules.by_type().values() for name in of_type.break_.places)
    return list(dict.fromkeys((*rules.vehicle.relief_points, *breaks)))


@dataclass(frozen=True)
class PlanBeside:
    """What the duties that are read with the sources mean for the reading of those."""

    headed_fields: frozenset[str] = frozenset()
    """Those whose heading, as the user gave it, is in the duties."""
    supplements: Mapping[str, bytes] = field(default_factory=dict)
    """TODS's changes to a feed, by the name of the table that each changes."""


NO_PLAN = PlanBeside()


@dataclass(frozen=True)
class Source:
    """A feed or a table, ready to open at `path`."""

    name: str
    location: str
    """Where it came from, with no secret in it."""
    path: Path
    sha256: str
    validators: dict[str, str] = field(default_factory=dict)
    """The headers by which a server can tell that this download is still current."""
    validated_by: str | None = None
    """A fingerprint of the request that they answered. To any other they mean nothing."""
    location_id: str | None = None
    """Tells apart the URLs that differ only in what `location` hides."""

    @property
    def origin(self) -> tuple[str, str | None]:
        return self.location, self.location_id


@dataclass(frozen=True)
class LineDay:
    """One line's trips on one day type."""

    line: str
    day_type: str
    dates: tuple[dt.date, ...]
    timetable: Timetable


@dataclass(frozen=True)
class Note:
    severity: Literal["info", "warning"]
    code: str
    message: Message


@dataclass
class Reading:
    """Everything that was found in one source. Each trip is in a line's day, or rejected."""

    source: Source
    kind: Literal["gtfs", "table"] = "table"
    agencies: tuple[str, ...] = ()
    timezone: str | None = None
    days: list[LineDay] = field(default_factory=list)
    rejected: list[tuple[str, Message]] = field(default_factory=list)
    """Trip ids with reasons."""
    notes: list[Note] = field(default_factory=list)
    lines: set[str] = field(default_factory=set)
    """Every line in the source, whether chosen and running or not."""
    services: set[str] = field(default_factory=set)
    services_on: dict[dt.date, frozenset[str]] = field(default_factory=dict)
    """Of a feed's services, those that run on each planned date."""
    stop_names: set[str] = field(default_factory=set)
    """The ids and names of every stop in the source."""
    travel_times: list[TravelTime] = field(default_factory=list)
    """The user's, by name. Pools need those between the stops of different lines."""
    named_stops: Sequence[str] = ()
    depots: list[str] = field(default_factory=list)
    """Where the source's own blocks pull out and in."""
    long_names: dict[str, str] = field(default_factory=dict)
    """Of the lines that go by an id."""
    modes: dict[str, str] = field(default_factory=dict)
    """Of each line, in a feed."""
    short_names: dict[str, str] = field(default_factory=dict)
    """Of the lines whose agency is added to it."""
    columns: list[tuple[str, dict[str, str]]] = field(default_factory=list)
    """Per sheet, the heading that was taken for each field."""

    def inform(self, code: str, message: Message) -> None:
        self.notes.append(Note("info", code, message))

    def warn(self, code: str, message: Message) -> None:
        self.notes.append(Note("warning", code, message))
