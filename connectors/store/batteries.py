"""What the batteries of a schedule hold through the day, and its charges."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from connectors.store.tables import Record
from crewsched import Charge
from crewsched.checking.rules.batteries import levels
from crewsched.checking.rules.chargers import charger_for
from crewsched.network.battery_buses import battery_buses
from crewsched.network.vehicle_schedule import VehicleSchedule


def battery_records(vehicles: VehicleSchedule) -> Iterator[Record]:
    """One for each move and each charge of a battery bus."""
    for bus in battery_buses(vehicles):
        kind = vehicles.fleet_of(bus[0]).vehicle_type
        for block, what, kwh, gained_kwh in levels(bus, vehicles):
            charger = charger_for(what, kind, vehicles) if isinstance(what, Charge) else None
            yield {
                "block_id": block.id,
                "kind": "charge" if isinstance(what, Charge) else what.kind,
                "start_s": what.start_s,
                "end_s": what.end_s,
                "place": what.place if isinstance(what, Charge) else None,
                "kwh": round(gained_kwh, 3),
                "battery_share": round(kwh / (kind.battery_kwh or 1), 6),
                "chargers": charger.rules.count if charger else None,
            }


def charges_in(records: Iterable[Record]) -> dict[str, tuple[Charge, ...]]:
    """By block."""
    charges = defaultdict[str, tuple[Charge, ...]](tuple)
    for row in (row for row in records if row["kind"] == "charge"):
        charges[row["block_id"]] += (Charge(row["place"], row["start_s"], row["end_s"]),)
    return charges


def fit_records(vehicles: VehicleSchedule) -> Iterator[Record]:
    """How each type of battery bus would fare on each of the source's blocks."""
    from crewsched.vehicles.electric.fitting import Fitter  # only a run with batteries loads it

    fitter = Fitter(vehicles.travel_times)
    for block_id, trips in vehicles.travel_times.given_blocks.items():
        for fit in fitter.fits([trip.id for trip in trips]):
            yield {"block_id": block_id} | fit._asdict()
