"""The charges of the battery buses whose blocks an edit changes. They are planned anew."""

from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING

from crewsched.editing.verdict import Verdict
from crewsched.model.schedule import Block
from crewsched.network.battery_buses import by_bus
from crewsched.network.travel_times import TravelTimes

if TYPE_CHECKING:
    from crewsched.vehicles.electric.fitting import Fitter

Blocks = Mapping[str, Block | None]


def with_charges(verdict: Verdict, blocks: Blocks) -> Blocks:
    """These changes, and those to the other blocks of their buses. The rest keep their charges."""
    vehicles, before = verdict.vehicles, verdict.draft.blocks
    after = [block for block in {**before, **blocks}.values() if block]
    electric = [block for block in after if vehicles.fleet_of(block).vehicle_type.battery_kwh]
    left = {before[name].bus for name in blocks if name in before} - {None}
    buses = [
        bus
        for bus in by_bus(electric, vehicles)
        if any(block.id in blocks or block.bus in left for block in bus)
    ]
    if not buses:
        return blocks
    names = {block.id for bus in buses for block in bus}
    others = (block for block in electric if block.id not in names)
    fitted = fitter_of(vehicles.travel_times).refitted(buses, others)
    return {**blocks, **{block.id: block for block in fitted}}


@lru_cache(maxsize=2)
def fitter_of(times: TravelTimes) -> "Fitter":
    # Imported here so that a plan with no battery neither loads nor compiles it.
    from crewsched.vehicles.electric.fitting import Fitter

    return Fitter(times)
