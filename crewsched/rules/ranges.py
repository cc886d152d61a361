"""How far a bus can go between two visits to its depot."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from crewsched.rules.validation import Checked
from crewsched.rules.values import Minutes, SomeMinutes


class TypeKeys(Checked):
    range_km: Annotated[float, Field(gt=0, le=10**4)] | None = None
    """The longest distance between two visits to the depot."""
    range_minutes: SomeMinutes | None = None
    """The longest time between them."""
    recharge_minutes: Minutes = 0
    """The shortest such visit."""

    @property
    def has_range(self) -> bool:
        return bool(self.range_km or self.range_minutes)


def contradictions(name: str, keys: TypeKeys, *, has_depot: bool) -> Iterator[str]:
    where = f"vehicle_type {name!r}"
    if keys.has_range and not has_depot:
        yield f"{where} has a range, but there is no [[depot]]. Add one."
    if keys.recharge_minutes and not keys.has_range:
        yield f"{where}: recharge_minutes has no effect without range_km or range_minutes."
