"""Battery buses, and where they charge."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Annotated

from pydantic import Field

from crewsched.errors import suggest
from crewsched.rules.validation import Checked
from crewsched.rules.values import OF_THE_SCHEDULE, Minutes

MOST_CHARGERS, MOST_STEPS = 100, 20

Power = Annotated[float, Field(ge=1, le=10**4)]
Use = Annotated[float, Field(ge=0.01, le=100)]


class CurveStep(Checked):
    up_to_share: Annotated[float, Field(gt=0, le=1)]
    kw: Power


class TypeKeys(Checked):
    battery_kwh: Annotated[float, Field(ge=1, le=10**4)] | None = None
    """It makes this a battery bus, which leaves its depot full."""
    reserve_share: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The share of the battery that must always be left."""
    margin_share: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """What the plan leaves on top of that, for a late day to use."""
    kwh_per_km: Use | None = None
    """Its use, in service and empty."""
    kwh_per_km_on: dict[str, Use] = Field(default_factory=dict)
    """In its place on the trips of some lines: { 165 = 1.6 }."""
    charging_curve: Annotated[list[CurveStep], Field(max_length=MOST_STEPS)] = Field(
        default_factory=list
    )
    """The most power that it takes: [{ up_to_share = 0.8, kw = 300 }, ...]. Empty means any."""

    @property
    def least_share(self) -> float:
        return self.reserve_share + self.margin_share

    def use_on(self, line: str | None) -> float:
        """In kWh per km. None is empty running."""
        usual = self.kwh_per_km or 0.0
        return usual if line is None else self.kwh_per_km_on.get(line, usual)

    def steps_at(self, charger_kw: float) -> list[tuple[float, float]]:
        """Up to each number of kWh, the kW that flow. It charges no further than the last."""
        full = self.battery_kwh or 0.0
        steps = [
            (step.up_to_share * full, min(step.kw, charger_kw)) for step in self.charging_curve
        ]
        return steps or [(full, charger_kw)]


class VehicleKeys(Checked):
    plan_night: Annotated[bool, OF_THE_SCHEDULE] = False
    """Whether the depot's chargers must fill each battery bus before it leaves the next day."""


class ChargerRules(Checked):
    """The chargers of one place. A bus holds one of them for the whole of its charge."""

    place: Annotated[str, Field(min_length=1)]
    """A depot, or a stop by id or name, or a place that the travel times name."""
    count: Annotated[int, Field(ge=0, le=10**4)] = 1
    """How many buses can charge there at once."""
    kw: Power
    """The power of each."""
    min_minutes: Minutes = 0
    """The shortest charge."""
    connect_minutes: Minutes = 0
    """At the start of each charge, in which nothing flows."""
    vehicle_types: list[str] = Field(default_factory=list)
    """The types that may use them. Empty means all that have a battery."""

    def serves(self, type_name: str) -> bool:
        return not self.vehicle_types or type_name in self.vehicle_types


def contradictions_of_type(
    name: str, keys: TypeKeys, *, has_depot: bool, has_range: bool, plans_night: bool
) -> Iterator[str]:
    where, tops = f"vehicle_type {name!r}", [step.up_to_share for step in keys.charging_curve]
    if not keys.battery_kwh:
        for key in (key for key in TypeKeys.model_fields if getattr(keys, key)):
            yield f"{where}: {key} has no effect without battery_kwh."
        return
    if not keys.kwh_per_km:
        yield f"{where} has a battery, but no kwh_per_km. Add it."
    if keys.least_share >= 1:
        yield f"{where}: reserve_share and margin_share leave nothing to use. Lower them."
    if not has_depot:
        yield f"{where} has a battery, but there is no [[depot]]. Add one."
    if has_range:
        yield f"{where} has both a battery and a range. Keep one."
    if any(lower >= upper for lower, upper in pairwise(tops)):
        yield f"{where}: each up_to_share of charging_curve must be above the one before."
    if plans_night and tops and tops[-1] < 1:
        yield f"{where} can never be filled at night. End charging_curve with up_to_share = 1.0."


def contradictions(
    chargers: Sequence[ChargerRules], types: Mapping[str, TypeKeys], *, plans_night: bool
) -> Iterator[str]:
    electric = [name for name, keys in types.items() if keys.battery_kwh]
    if not electric and (chargers or plans_night):
        what = "[[charger]]" if chargers else "vehicle.plan_night"
        yield f"{what} has no effect without a [[vehicle_type]] that has battery_kwh."
    for charger in chargers:
        for name in (name for name in charger.vehicle_types if name not in electric):
            yield (
                f"The charger at {charger.place!r}: no type with a battery is called {name!r}. "
                f"{suggest(name, electric)}"
            )
    for name in (n for n in electric if plans_night and not any(c.serves(n) for c in chargers)):
        yield f"vehicle.plan_night is set, but type {name!r} has no [[charger]]. Add its depot's."
