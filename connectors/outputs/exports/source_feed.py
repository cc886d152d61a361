"""The feed that a schedule was made from, as the folder has kept it."""

import datetime as dt
from pathlib import Path

from connectors.inputs.days import week_of
from connectors.inputs.gtfs.calendar import Calendar
from connectors.inputs.gtfs.files import FeedFiles
from connectors.inputs.gtfs.text_tables import TextTables
from connectors.inputs.reading import Reading, Source
from connectors.outputs.exports.selection import Exported
from connectors.store.folder import Store
from crewsched import InputError


class SourceFeed:
    def __init__(self, schedule: Exported, store: Store) -> None:
        if not (path := store.source_copy(schedule.kpis["source_hash"])):
            source = schedule.kpis["source"]
            raise InputError(f"The copy of {source} is gone from sources/. Run it again.")
        self.path: Path = path
        with FeedFiles(path, path.name) as files:
            tables = TextTables(files, Reading(Source(path.name, "", path, "")))
            self.calendar = Calendar(tables)
            self.trips = (
                tables.read("trips.txt", "trip_id route_id service_id", "block_id")
                .set_index("trip_id")
                .to_dict("index")
            )
            stops = tables.read("stops.txt", "stop_id", "location_type")
            self.stops = set(stops["stop_id"])
            self.stations = set(stops.loc[~stops["location_type"].isin(["", "0"]), "stop_id"])
            self.agency = next(iter(tables.read("agency.txt", "", "agency_id")["agency_id"]), "")

    def service_for(self, trip_ids: set[str], dates: list[dt.date]) -> str | None:
        """The feed's own service, if it has all these trips and runs on just these days."""
        services = {
            self.trips[trip_id]["service_id"] if trip_id in self.trips else None
            for trip_id in trip_ids
        }
        running = [day for day in week_of(dates[0]) if services <= self.calendar.services_on(day)]
        return services.pop() if len(services) == 1 and running == dates else None
