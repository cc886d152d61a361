"""Kinds of duty, each with its own limits and pay, and how many of each a schedule may have."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

from pydantic import Field

from crewsched.rules.validation import Checked
from crewsched.rules.values import OF_THE_SCHEDULE, Count, Share, in_order

MOST_TYPES = 12

Changes = Annotated[dict[str, Any], Field(default_factory=dict)]


class DutyType(Checked):
    """A kind of duty. It may change other tables' keys, as in duty.max_spread_minutes = 600."""

    name: Annotated[str, Field(min_length=1, max_length=40)]
    """As the results show it."""
    min_count: Count = 0
    """The fewest duties of this type in a schedule."""
    max_count: Count | None = None
    """The most."""
    min_share: Share = 0.0
    """The least share of a schedule's duties that are of this type, from 0 to 1."""
    max_share: Share = 1.0
    """The largest."""
    duty: Changes
    break_: Changes = Field(alias="break", default_factory=dict)
    rest: Changes
    split: Changes
    piece: Changes
    vehicle: Changes
    pay: Changes
    preference: Changes
    numbering: Changes

    @property
    def changes(self) -> dict[str, dict[str, Any]]:
        tables = {name: keys for name, keys in self.model_dump().items() if isinstance(keys, dict)}
        if "max_spread_minutes" in self.duty:  # it holds for its split duties too
            tables["split"] = {"max_spread_minutes": None} | tables["split"]
        return tables


def contradictions(
    types: Sequence[DutyType], tables: Mapping[str, Any], max_duties: int | None
) -> Iterator[str]:
    """`tables` has the class of each table that a type may change."""
    names = [kind.name for kind in types]
    for kind in types:
        where, values = f"duty_type {kind.name!r}", kind.model_dump(exclude_none=True)
        if names.count(kind.name) > 1:
            yield f"Two duty types are called {kind.name!r}. Rename one."
        for least, most in (("min_count", "max_count"), ("min_share", "max_share")):
            yield from (f"{where}: {found}" for found in in_order(values, least, most))
        if (kind.min_count and not kind.max_share) or (kind.min_share and kind.max_count == 0):
            yield f"{where} is both required and forbidden. Change its counts or its shares."
        for table, changes in kind.changes.items():
            for key in (key for key in changes if key in tables[table].model_fields):
                if OF_THE_SCHEDULE in tables[table].model_fields[key].metadata:
                    yield f"{where} sets {table}.{key}, which {OF_THE_SCHEDULE}. Move it out."
    if (least_share := sum(kind.min_share for kind in types)) > 1 + 1e-9:
        yield f"The duty types' min_share add up to {least_share:g}, which is over 1. Lower one."
    room = sum(kind.max_share for kind in types if kind.max_count != 0)
    if types and room < 1 - 1e-9:
        yield (
            f"The duty types' max_share and max_count allow only {room:.0%} of the duties. Raise "
            "one, or add a type for the rest."
        )
    if max_duties and (fewest := sum(kind.min_count for kind in types)) > max_duties:
        yield (
            f"The duty types' min_count add up to {fewest}, which is over duty.max_duties "
            f"({max_duties}). Change one of them."
        )
