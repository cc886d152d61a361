"""The labour agreement. Every limit includes its end, and one that is not set does not apply."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from crewsched.errors import InputError, suggest
from crewsched.text import DAY, seconds_of
from crewsched.validation import Checked, merged, read_toml

PRESETS = {path.stem: path for path in sorted(Path(__file__).with_name("presets").glob("*.toml"))}

Minutes = Annotated[int, Field(ge=0, le=48 * 60)]
SomeMinutes = Annotated[int, Field(gt=0, le=48 * 60)]
Premium = Annotated[float, Field(ge=0, le=10)]
TimeOfDay = Annotated[str, Field(pattern=r"^([01]?[0-9]|2[0-3]):[0-5][0-9]$")]


class DutyRules(Checked):
    """One crew's working day. Its spread runs from sign-on to sign-off."""

    sign_on_minutes: Minutes = 30
    """Work before the first trip."""
    sign_off_minutes: Minutes = 30
    """Work after the last trip."""
    min_spread_minutes: Minutes = 0
    """The shortest spread. A duty is not padded to reach it."""
    max_spread_minutes: SomeMinutes = 450
    """The longest spread."""
    min_layover_minutes: Minutes = 0
    """The least time between two trips, on top of any deadhead."""
    max_driving_minutes: SomeMinutes | None = None
    """The most driving in a duty, trips and deadheads together."""
    max_work_minutes: SomeMinutes | None = None
    """The most work in a duty: its spread less unpaid time."""
    max_wait_minutes: Minutes | None = None
    """The longest a crew may wait between two trips, a break or a split aside."""
    max_duties: Annotated[int, Field(ge=1, le=10**6)] | None = None
    """The most duties in a schedule. Trips that do not fit are left unassigned."""


class BreakRules(Checked):
    """A break lies between two trips, after any deadhead."""

    length_minutes: Minutes = 30
    """The shortest break. 0 means that there are none."""
    required_above_spread_minutes: Minutes = 240
    """A duty with a longer spread needs a break."""
    earliest_minutes: Minutes | None = None
    """That break starts at least this long after sign-on."""
    latest_minutes: Minutes | None = None
    """That break starts at most this long after sign-on."""
    max_continuous_driving_minutes: SomeMinutes | None = None
    """The most driving without a gap of a break's length."""
    paid: bool = True
    """Whether that break counts as work."""
    max_length_minutes: SomeMinutes | None = None
    """An unpaid break grows to this length where its gap allows."""


class SplitRules(Checked):
    """A split duty has one long unpaid gap, which also serves as its break."""

    min_gap_minutes: SomeMinutes | None = None
    """A gap this long, after any deadhead, splits a duty. Unset, no duty is split."""
    max_gap_minutes: SomeMinutes | None = None
    """The longest such gap."""
    max_spread_minutes: SomeMinutes | None = None
    """The longest spread of a split duty. Unset, it is that of any duty."""
    max_share: Annotated[float, Field(ge=0, le=1)] = 1.0
    """The largest share of a schedule's duties that may be split, from 0 to 1."""


class TravelRules(Checked):
    """How a crew gets from the end of one trip to the start of the next."""

    deadheads: bool = True
    """Whether a crew may drive empty between places."""
    same_place_metres: Annotated[float, Field(ge=0)] = 400
    """Stops this close, or of one parent station, are one place."""
    speed_kmh: Annotated[float, Field(ge=1, le=300)] = 20
    """The speed of a deadhead."""
    detour: Annotated[float, Field(ge=1, le=10)] = 1.3
    """Road distance over great-circle distance."""
    garage_minutes: dict[str, Minutes] = Field(default_factory=dict)
    """Garage travel by terminal id or name, added to sign-on and sign-off: { Centro = 15 }."""


class PayRules(Checked):
    """What a duty costs in money."""

    currency: str = ""
    """Shown beside amounts."""
    hourly_rate: Annotated[float, Field(gt=0, le=10**9)] = 1.0
    """Pay per person and hour."""
    crew_size: Annotated[int, Field(ge=1, le=20)] = 1
    """People on a duty: 2 with a conductor."""
    guaranteed_minutes: Minutes = 450
    """A duty with less work is paid this long all the same."""
    overtime_after_minutes: Minutes | None = None
    """Work beyond this is overtime."""
    overtime_premium: Premium = 0.0
    """Added to the rate in overtime: 0.5 is +50%."""
    night_premium: Premium = 0.0
    """Added to the rate for the part of the spread, less any split, that lies in the night."""
    night_start: TimeOfDay = "22:00"
    """When the night begins."""
    night_end: TimeOfDay = "05:00"
    """When the night ends."""

    @property
    def night_s(self) -> tuple[int, int]:
        """When the night begins and how long it lasts."""
        start = seconds_of(self.night_start)
        return start, (seconds_of(self.night_end) - start) % DAY


class VehicleRules(Checked):
    """For duties that are cut from blocks, with --blocks build or feed."""

    relief_points: list[str] = Field(default_factory=list)
    """Terminals, by id or name, where a crew may take or leave a bus. Empty means all."""
    changeover_minutes: Minutes = 5
    """The least time between leaving one bus and taking another."""
    max_changes: Annotated[int, Field(ge=0, le=100)] = 2
    """The most changes of bus in a duty."""


class RosterRules(Checked):
    """One crew's week, with --rosters. It repeats, so rests count round the end of the week."""

    min_rest_hours: Annotated[float, Field(ge=0, le=72)] = 11
    """The least rest between two duties."""
    max_working_days: Annotated[int, Field(ge=1, le=7)] = 6
    """The most days with a duty."""
    weekly_rest_hours: Annotated[float, Field(ge=0, le=144)] = 35
    """One rest in the week is at least this long."""
    max_weekly_hours: Annotated[float, Field(gt=0, le=168)] = 45
    """The most paid hours, guarantees included."""


class Rules(Checked):
    """A labour agreement. `Rules()` is the preset `standard`; `load_rules` gives any other."""

    objective: Literal["duties", "pay"] = "duties"
    """After covering the most trips: "duties" (fewest, then least slack) or "pay" (least wages)."""
    duty: DutyRules = DutyRules()
    break_: BreakRules = Field(default=BreakRules(), alias="break")
    split: SplitRules = SplitRules()
    travel: TravelRules = TravelRules()
    pay: PayRules = PayRules()
    vehicle: VehicleRules = VehicleRules()
    roster: RosterRules = RosterRules()

    def changed(self, changes: Mapping[str, Any], where: str = "rules") -> "Rules":
        """These rules with some keys changed, as in `{"duty": {"max_spread_minutes": 480}}`."""
        return Rules.parse(merged(self.model_dump(), changes), where)

    @model_validator(mode="after")
    def _refuse_contradictions(self) -> Self:
        values = {
            f"{table}.{key}": value
            for table, keys in self.model_dump(exclude_none=True).items()
            if isinstance(keys, dict)
            for key, value in keys.items()
        }
        for low, high in _IN_ORDER:
            if low in values and high in values and values[low] > values[high]:
                raise ValueError(
                    f"{low} ({values[low]}) is above {high} ({values[high]}). Change one of them."
                )
        for key, needed in _NEEDS:
            if values.get(key) and not values.get(needed):
                raise ValueError(f"{key} has no effect without {needed}. Set both or neither.")
        self._refuse_duties_with_no_room(values)
        return self

    def _refuse_duties_with_no_room(self, values: Mapping[str, Any]) -> None:
        fixed = ["duty.sign_on_minutes", "duty.sign_off_minutes"]
        limits = {"duty.max_spread_minutes": fixed, "duty.max_work_minutes": fixed}
        if self.break_.required_above_spread_minutes <= sum(values[key] for key in fixed):
            limits["duty.max_spread_minutes"] = [*fixed, "break.length_minutes"]
        for limit, parts in limits.items():
            taken = sum(values[key] for key in parts)
            if limit in values and values[limit] <= taken:
                raise ValueError(
                    f"{limit} ({values[limit]}) leaves no time for a trip after "
                    f"{' + '.join(parts)} ({taken}). Raise it, or shorten those."
                )


_IN_ORDER = (
    ("duty.min_spread_minutes", "duty.max_spread_minutes"),
    ("duty.min_layover_minutes", "duty.max_wait_minutes"),
    ("duty.max_spread_minutes", "split.max_spread_minutes"),
    ("break.length_minutes", "duty.max_spread_minutes"),
    ("break.earliest_minutes", "break.latest_minutes"),
    ("break.earliest_minutes", "duty.max_spread_minutes"),
    ("break.length_minutes", "break.max_length_minutes"),
    ("break.length_minutes", "split.min_gap_minutes"),
    ("split.min_gap_minutes", "split.max_gap_minutes"),
)
_NEEDS = (
    ("break.max_continuous_driving_minutes", "break.length_minutes"),
    ("split.max_gap_minutes", "split.min_gap_minutes"),
    ("split.max_spread_minutes", "split.min_gap_minutes"),
    ("pay.overtime_premium", "pay.overtime_after_minutes"),
)


def load_rules(preset_or_file: str | os.PathLike[str] = "standard") -> Rules:
    """The rules of a named preset or a TOML file. Raises InputError naming what is wrong."""
    name = os.fspath(preset_or_file)
    return Rules.parse(_with_ancestors(name, Path(), ()), name)


def _with_ancestors(name: str, folder: Path, descendants: tuple[Path, ...]) -> dict[str, Any]:
    path = PRESETS.get(name, folder / name)
    if not path.is_file():
        where = f"{descendants[-1].name} extends {name!r}, which" if descendants else repr(name)
        raise InputError(f"{where} is neither a rules file nor a preset. {suggest(name, PRESETS)}")
    if path.resolve() in descendants:
        raise InputError(f"{path} extends itself. Point `extends` at a preset or another file.")
    values = read_toml(path)
    if "extends" not in values:
        return values
    parent = str(values.pop("extends"))
    return merged(_with_ancestors(parent, path.parent, (*descendants, path.resolve())), values)
