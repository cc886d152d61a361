"""A feed as the supplement files of TODS change it."""

from collections.abc import Mapping
from typing import cast

import pandas as pd

from connectors.inputs.gtfs.files import FeedFiles
from connectors.inputs.gtfs.text_tables import TextTables
from connectors.inputs.reading import Reading
from connectors.inputs.vocabulary import words_for, words_in
from crewsched.errors import some
from crewsched.messages import Message

KEYS = {
    "trips.txt": ["trip_id"],
    "stop_times.txt": ["trip_id", "stop_sequence"],
    "stops.txt": ["stop_id"],
    "routes.txt": ["route_id"],
    "calendar.txt": ["service_id"],
    "calendar_dates.txt": ["service_id", "date"],
}
DELETE, TRIP_TYPE = "tods_delete", "tods_trip_type"


class _Files(dict[str, bytes]):
    name = "TODS supplement"
    read = dict.get


class SupplementedTables(TextTables):
    """A row that refers to a deleted one goes too. So does a trip that is not in service."""

    def __init__(
        self,
        files: FeedFiles,
        reading: Reading,
        encoding: str | None,
        supplements: Mapping[str, bytes],
    ) -> None:
        super().__init__(files, reading, encoding)
        self._supplements = TextTables(cast(FeedFiles, _Files(supplements)), reading, encoding)
        self._gone = {
            "route_id": self._deleted("routes.txt"),
            "service_id": self._deleted("calendar.txt"),
            "stop_id": self._deleted("stops.txt"),
        }
        ours, merged = (
            super().read("trips.txt", "trip_id"),
            self._merged("trips.txt", "route_id service_id", TRIP_TYPE),
        )
        is_listed = merged["trip_id"].isin(ours["trip_id"])
        is_empty = merged[TRIP_TYPE].map(lambda kind: "".join(words_in(kind)) in words_for("empty"))
        is_revenue = merged[TRIP_TYPE].map(
            lambda kind: "".join(words_in(kind)) in {"", *words_for("trip")}
        )
        stays = (is_revenue | (is_listed & ~is_empty)) & ~self._refers_to_gone(merged)
        self._gone["trip_id"] = {*ours["trip_id"], *merged["trip_id"]} - {
            *merged.loc[stays, "trip_id"]
        }
        if taken := sorted(self._gone["trip_id"].intersection(ours["trip_id"])):
            message = Message("The TODS supplements take out the trips {trips}.", trips=some(taken))
            reading.inform("tods_deleted", message)

    def read(
        self, table: str, required: str, optional: str = "", needed: bool = False
    ) -> pd.DataFrame:
        if table not in KEYS:
            return super().read(table, required, optional, needed)
        frame = self._merged(table, required, optional, needed)
        return (
            frame[~self._refers_to_gone(frame)]
            if table in ("trips.txt", "stop_times.txt")
            else frame
        )

    def _deleted(self, table: str) -> set[str]:
        [key] = KEYS[table]
        changes = self._supplements.read(table, key, DELETE)
        return set(changes.loc[changes[DELETE] == "1", key])

    def _refers_to_gone(self, frame: pd.DataFrame) -> pd.Series:
        found = {key: frame[key].isin(ids) for key, ids in self._gone.items() if key in frame}
        return pd.DataFrame(found, frame.index).any(axis="columns")

    def _merged(
        self, table: str, required: str, optional: str, needed: bool = False
    ) -> pd.DataFrame:
        """A row with a known key deletes, or sets the fields that it fills. Others are added."""
        keys = KEYS[table]
        others = [name for name in f"{required} {optional}".split() if name not in keys]
        frame = super().read(
            table, required, " ".join({*keys, *optional.split()} - {*required.split()}), needed
        )
        changes = self._supplements.read(table, " ".join(keys), " ".join([*others, DELETE]))
        if changes.empty:
            return frame
        changes = changes.drop_duplicates(keys, keep="last").reset_index(drop=True)
        at = pd.MultiIndex.from_frame(changes[keys]).get_indexer(
            pd.MultiIndex.from_frame(frame[keys])
        )
        new = changes.reindex(at).fillna("").set_index(frame.index)
        frame = frame.assign(
            **{name: new[name].where(new[name] != "", frame[name]) for name in others}
        )
        added = changes[~changes.index.isin(at) & (changes[DELETE] != "1")]
        added.index += 1 + max(frame.index, default=1)
        return pd.concat([frame[new[DELETE] != "1"], added[frame.columns]]).rename_axis("row")
