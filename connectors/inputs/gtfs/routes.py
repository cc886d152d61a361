"""Which line each trip belongs to, and which modes of transport are scheduled."""

from collections import Counter

import pandas as pd

from connectors.inputs.advice import Advice, Option, RefusalError
from connectors.inputs.gtfs.text_tables import TextTables
from connectors.inputs.reading import Reading
from connectors.inputs.terms import mode_term
from crewsched import InputError
from crewsched.errors import some, suggest
from crewsched.messages import Message

# GTFS route types, then the extended ones.
MODES = {
    "bus": {3, 11, *range(200, 300), *range(700, 900)},
    "tram": {0, 5, *range(900, 1000)},
    "subway": {1, 12, *range(400, 700)},
    "rail": {2, *range(100, 200), *range(300, 400)},
    "ferry": {4, *range(1000, 1100), *range(1200, 1300)},
    "cable": {6, 7, *range(1300, 1500)},
}
_MODE_OF = {route_type: mode for mode, types in MODES.items() for route_type in types}


def assign_lines(
    trips: pd.DataFrame, tables: TextTables, modes: tuple[str, ...], reading: Reading
) -> pd.DataFrame:
    """The trips of the chosen modes, with a column `line`."""
    routes = tables.read(
        "routes.txt", "route_id", "agency_id route_short_name route_long_name route_type"
    )
    routes = tables.without_repeats("routes.txt", routes, "route_id").set_index("route_id")
    agencies = tables.read("agency.txt", "", "agency_id agency_name agency_timezone")
    reading.timezone = next(filter(None, agencies["agency_timezone"]), None)
    reading.agencies = tuple(sorted(set(agencies["agency_name"]) - {""}))

    used = trips["route_id"].unique()
    if unknown := [route for route in used if route not in routes.index]:
        message = Message(
            "routes.txt lacks {routes}. Each is taken as a bus line.",
            routes=some(map(repr, unknown)),
        )
        reading.warn("unknown_route", message)
    routes = routes.reindex(used, fill_value="")
    types = pd.to_numeric(routes["route_type"], errors="coerce")
    if untyped := [route for route in routes.index[types.isna()] if route not in unknown]:
        message = Message(
            "routes.txt has no readable route_type for {routes}. Taken as buses.",
            routes=some(untyped),
        )
        reading.warn("unknown_route_type", message)
    types = types.fillna(3)

    chosen = _is_chosen(types, modes)
    left_out = Counter(trips["route_id"].map(types[~chosen].map(_mode_name)).dropna())
    summary = [_trips_of(mode, number) for mode, number in sorted(left_out.items())]
    if not chosen.any():
        raise RefusalError(
            f"{reading.source.name} has no {' or '.join(modes)} trips, only {', '.join(summary)}.",
            Advice("Schedule those with", Option("modes", ",".join(sorted(left_out)))),
        )
    if left_out:
        message = Message("Left out {trips}. Add --modes all to schedule them too.", trips=summary)
        reading.inform("other_modes", message)
    lines = _line_names(routes.assign(mode=types.map(_mode_name))[chosen], agencies, reading)
    return trips.assign(line=trips["route_id"].map(lines)).dropna(subset="line")


def _trips_of(mode: str, number: int) -> Message:
    if number == 1:
        return Message("1 {mode} trip", mode=mode_term(mode))
    return Message("{number:,} {mode} trips", number=number, mode=mode_term(mode))


def _mode_name(route_type: float) -> str:
    return _MODE_OF.get(int(route_type), str(int(route_type)))


def _is_chosen(types: pd.Series, modes: tuple[str, ...]) -> pd.Series:
    wanted: set[int] = set()
    for mode in (part.strip().lower() for given in modes for part in given.split(",")):
        if mode not in (*MODES, "all") and not mode.isdecimal():
            choices = suggest(mode, [*MODES, "all", "or a route_type number"])
            raise InputError(f"There is no mode {mode!r}. {choices}")
        wanted |= set(types) if mode == "all" else MODES.get(mode) or {int(mode)}
    return types.isin(wanted)


def _line_names(routes: pd.DataFrame, agencies: pd.DataFrame, reading: Reading) -> dict[str, str]:
    """Routes that share a short name are one line, unless their agencies or their modes differ."""
    only_agency = agencies["agency_id"].iloc[0] if len(agencies) == 1 else ""
    short_names = set(routes["route_short_name"])
    modes_of = routes.groupby("route_short_name")["mode"].nunique()
    keys = {}
    for route_id, route in zip(routes.index, routes.itertuples(), strict=True):
        fallback = f"route {route_id}" if route_id in short_names or not route_id else route_id
        name = route.route_short_name
        if name and modes_of[name] > 1 and route.mode != "bus":
            name += f" ({route.mode})"
        keys[route_id] = (name or fallback, route.agency_id or only_agency)
    rivals = Counter(name for name, _ in set(keys.values()))
    lines = {
        route_id: f"{name} ({agency})" if rivals[name] > 1 else name
        for route_id, (name, agency) in keys.items()
    }
    for route_id, route in zip(routes.index, routes.itertuples(), strict=True):
        reading.modes[lines[route_id]], reading.short_names[lines[route_id]] = (
            route.mode,
            keys[route_id][0],
        )
        if route.route_long_name and not route.route_short_name:
            reading.long_names[lines[route_id]] = route.route_long_name
    if shared := sorted(
        line for line, routes_in in Counter(lines.values()).items() if routes_in > 1
    ):
        message = Message("Routes that share a name are one line: {lines}.", lines=some(shared))
        reading.inform("routes_merged", message)
    if split := sorted(name for name, agencies_with in rivals.items() if agencies_with > 1):
        message = Message(
            "Several agencies have a line {lines}, so the agency's id joins the name.",
            lines=some(split),
        )
        reading.inform("routes_apart", message)
    long_names = routes.loc[routes["route_short_name"] == "", "route_long_name"]
    if unnamed := [
        f"{route_id} ({name})" if name else route_id for route_id, name in long_names.items()
    ]:
        message = Message("Routes with no short name go by id: {routes}.", routes=some(unnamed))
        reading.inform("routes_unnamed", message)
    return lines
