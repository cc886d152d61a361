"""The families of rules, put together as the tables of a rules file."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import Field, model_validator

from crewsched.errors import suggest
from crewsched.rules import (
    batteries,
    breaks,
    connections,
    crews,
    depots,
    driving,
    duty_types,
    fleets,
    pay,
    pieces,
    ranges,
    reliefs,
    rests,
    retiming,
    splits,
    spread,
    waits,
)
from crewsched.rules.batteries import MOST_CHARGERS, ChargerRules
from crewsched.rules.depots import MOST_DEPOTS, DepotRules
from crewsched.rules.duty_types import MOST_TYPES, DutyType
from crewsched.rules.fleets import MOST_VEHICLE_TYPES
from crewsched.rules.numbering import NumberingRules
from crewsched.rules.pay import PayRules
from crewsched.rules.pieces import PieceRules
from crewsched.rules.preferences import PreferenceRules
from crewsched.rules.recovery import RecoveryRules
from crewsched.rules.rests import RestRules
from crewsched.rules.retiming import RetimeRules
from crewsched.rules.roster import RosterRules
from crewsched.rules.splits import SplitRules
from crewsched.rules.travel import TravelRules
from crewsched.rules.validation import Checked, merged
from crewsched.text import fold

_CAN_CONTRADICT = (spread, waits, breaks, driving, rests, splits, pieces, pay, retiming)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday")

Value = TypeVar("Value")


# A table lists the keys of its last base first.
class DutyRules(depots.DutyKeys, crews.DutyKeys, waits.DutyKeys, driving.DutyKeys, spread.DutyKeys):
    """One crew's working day. Its spread runs from sign-on to sign-off."""


class BreakRules(driving.BreakKeys, breaks.BreakKeys):
    """A break lies between two trips, after any deadhead."""


class VehicleRules(
    batteries.VehicleKeys, fleets.VehicleKeys, connections.VehicleKeys, reliefs.VehicleKeys
):
    """What buses cost, and crews that take one over: with --blocks, or in the middle of a trip."""


class VehicleType(batteries.TypeKeys, ranges.TypeKeys, fleets.TypeKeys):
    """A kind of bus. With any, every bus is of one. They need --blocks build, feed or joint."""


class Rules(Checked):
    """A labour agreement. `Rules()` is the preset `standard`; `load_rules` gives any other."""

    objective: Literal["duties", "pay"] = "duties"
    """After covering the most trips: "duties" (fewest, then least slack) or "pay" (least wages)."""
    duty: DutyRules = DutyRules()
    break_: BreakRules = Field(default=BreakRules(), alias="break")
    rest: RestRules = RestRules()
    split: SplitRules = SplitRules()
    piece: PieceRules = PieceRules()
    travel: TravelRules = TravelRules()
    pay: PayRules = PayRules()
    preference: PreferenceRules = PreferenceRules()
    vehicle: VehicleRules = VehicleRules()
    recovery: RecoveryRules = RecoveryRules()
    retime: RetimeRules = RetimeRules()
    numbering: NumberingRules = NumberingRules()
    roster: RosterRules = RosterRules()
    depot: Annotated[list[DepotRules], Field(max_length=MOST_DEPOTS)] = Field(default_factory=list)
    duty_type: Annotated[list[DutyType], Field(max_length=MOST_TYPES)] = Field(default_factory=list)
    vehicle_type: Annotated[list[VehicleType], Field(max_length=MOST_VEHICLE_TYPES)] = Field(
        default_factory=list
    )
    charger: Annotated[list[ChargerRules], Field(max_length=MOST_CHARGERS)] = Field(
        default_factory=list
    )

    def changed(self, changes: Mapping[str, Any], where: str = "rules") -> "Rules":
        """These rules with some keys changed, as in `{"duty": {"max_spread_minutes": 480}}`."""
        return Rules.parse(merged(self.model_dump(), changes), where)

    def on(self, day_type: str) -> "Rules":
        """These rules at the rates of pay, and with the numbers, of one day type."""
        by_day = (of_type.numbering.first_on for of_type in (self, *self.by_type().values()))
        if not self.pay.day_premiums and not any(by_day):
            return self
        values = self.model_dump()
        for table in (values["pay"], *(changes["pay"] for changes in values["duty_type"])):
            if "hourly_rate" in table:
                table["hourly_rate"] *= 1 + day_premium(self, day_type)
        values["pay"]["day_premiums"] = {}
        for keys, of_type in zip(values["duty_type"], self.by_type().values(), strict=False):
            keys["numbering"] = keys["numbering"] and _numbering_on(of_type, day_type)
        values["numbering"] = _numbering_on(self, day_type)
        return Rules.parse(values, f"The rules on {day_type}")

    def by_type(self) -> Mapping[str | None, "Rules"]:
        """The rules of each type of duty, by its name. If there are no types, that is None."""
        return _by_type(_Identity(self)) if self.duty_type else {None: self}

    def _as(self, duty_type: DutyType) -> "Rules":
        return self.changed(duty_type.changes | {"duty_type": []}, f"duty_type {duty_type.name!r}")

    @model_validator(mode="after")
    def _refuse_contradictions(self) -> Self:
        values = {
            f"{table}.{key}": value
            for table, keys in self.model_dump(exclude_none=True).items()
            if isinstance(keys, dict)
            for key, value in keys.items()
        }
        for family in _CAN_CONTRADICT:
            for contradiction in family.contradictions(values):
                raise ValueError(contradiction)
        tables = {
            field.alias or name: field.annotation for name, field in Rules.model_fields.items()
        }
        of_types = duty_types.contradictions(self.duty_type, tables, self.duty.max_duties)
        of_buses = list(fleets.contradictions(self.vehicle_type, self.depot))
        has_depot, plans_night = bool(self.depot), self.vehicle.plan_night
        for keys in self.vehicle_type:
            of_buses += ranges.contradictions(keys.name, keys, has_depot=has_depot)
            of_buses += batteries.contradictions_of_type(
                keys.name,
                keys,
                has_depot=has_depot,
                has_range=keys.has_range,
                plans_night=plans_night,
            )
        kinds = {keys.name: keys for keys in self.vehicle_type}
        of_buses += batteries.contradictions(self.charger, kinds, plans_night=plans_night)
        if self.split.at_depot and not self.depot:
            of_buses.append("split.at_depot needs a [[depot]]. Add one, or leave that key out.")
        names = [listed.name for listed in self.duty_type]
        for name in (
            n for kind in self.roster.kind for n in kind.duty_types if names and n not in names
        ):
            raise ValueError(
                f"A roster.kind has the unknown duty type {name!r}. {suggest(name, names)}"
            )
        for contradiction in (*of_types, *depots.contradictions(self.depot), *of_buses):
            raise ValueError(contradiction)
        self.by_type()
        return self


def has_batteries(rules: Rules) -> bool:
    return any(kind.battery_kwh for kind in rules.vehicle_type)


def day_premium(rules: Rules, day_type: str) -> float:
    return _on_day(rules.pay.day_premiums, day_type, 0.0)


def _numbering_on(rules: Rules, day_type: str) -> dict[str, int | None]:
    return {"first": _on_day(rules.numbering.first_on, day_type, rules.numbering.first)}


def _on_day(by_day: Mapping[str, Value], day_type: str, usual: Value) -> Value:
    """That of `weekday` also holds for a named weekday that has none."""
    values = {fold(name): value for name, value in by_day.items()}
    usual = values.get("weekday", usual) if fold(day_type) in _WEEKDAYS else usual
    return values.get(fold(day_type), usual)


@dataclass(frozen=True, eq=False)
class _Identity:
    """Rules hold lists, and so cannot be a key themselves."""

    rules: Rules

    def __hash__(self) -> int:
        return id(self.rules)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other.rules is self.rules


@lru_cache(maxsize=64)
def _by_type(key: _Identity) -> Mapping[str | None, Rules]:
    return {listed.name: key.rules._as(listed) for listed in key.rules.duty_type}
