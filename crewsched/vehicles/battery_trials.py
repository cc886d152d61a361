"""Whether batteries or chargers keep trips from their buses. Each is tried only when asked."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from crewsched.deadline import Deadline
from crewsched.model.schedule import BlockMode
from crewsched.model.timetable import Trip
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.vehicles.blocks import BlockRequest, make_blocks
from crewsched.vehicles.warm_start import keeping

if TYPE_CHECKING:
    from crewsched.vehicles.electric.fitting import Fitter

TRIAL_EFFORT = 0.1


class BatteryTrials:
    def __init__(self, vehicles: VehicleSchedule, mode: BlockMode, deadline: Deadline) -> None:
        self._vehicles, self._mode, self._deadline = vehicles, mode, deadline
        self._lacks = dict[tuple[str, ...], float]()

    def lacks_kwh(self, trips: Sequence[Trip]) -> float:
        if (trip_ids := tuple(trip.id for trip in trips)) not in self._lacks:
            lacks = (fit.lacks_kwh for fit in self._fitter.fits(trip_ids))
            self._lacks[trip_ids] = min(lacks, default=0.0)
        return self._lacks[trip_ids]

    @cached_property
    def more_chargers_help(self) -> bool:
        vehicles, rules = self._vehicles, self._vehicles.rules
        if not rules.charger:
            return False
        buses = min(len(vehicles.timetable.trips), 10**4)
        plenty = rules.changed(
            {"charger": [c.model_dump() | {"count": buses} for c in rules.charger]}
        )
        wanted = BlockRequest(self._mode, effort=TRIAL_EFFORT, guidance=keeping(vehicles.blocks))
        with self._deadline.share(0.5) as turn:
            blocks = make_blocks(vehicles.timetable, plenty, wanted, turn)
        return sum(len(block.trip_ids) for block in blocks) > len(vehicles.block_of)

    @cached_property
    def _fitter(self) -> "Fitter":
        # Imported here so that a run with no battery neither loads nor compiles it.
        from crewsched.vehicles.electric.fitting import Fitter

        return Fitter(self._vehicles.travel_times)
