"""How long each trip is: by its shape where the feed has one that fits, and else stop by stop."""

from contextlib import suppress

import numpy as np
import pandas as pd

from connectors.inputs.gtfs.calls import KM_PER_DEGREE, degrees_apart
from connectors.inputs.gtfs.text_tables import TextTables
from crewsched import InputError

SHAPE_OVER_STOPS = (0.75, 2.0)
"""Beyond these, a shape is not the trip's own, as when a short working has its line's."""


def lengths_km(shape_ids: pd.Series, by_stops: pd.Series, tables: TextTables) -> pd.Series:
    """Per trip. The plan hardly depends on it, so shapes that cannot be read refuse no feed."""
    if (shape_ids != "").any():
        with suppress(InputError):
            by_shape = shape_ids.map(_shape_lengths(tables)).astype(float)
            fits = (by_shape / by_stops).between(*SHAPE_OVER_STOPS)
            return by_shape.round(2).where(fits, by_stops)
    return by_stops


def _shape_lengths(tables: TextTables) -> pd.Series:
    points = tables.read("shapes.txt", "shape_id shape_pt_lat shape_pt_lon shape_pt_sequence")
    codes, ids = pd.factorize(points["shape_id"])
    north, east, sequence = (
        pd.to_numeric(points[f"shape_pt_{name}"], errors="coerce").to_numpy(float)
        for name in ("lat", "lon", "sequence")
    )
    order = np.lexsort((sequence, codes))
    codes, steps = codes[order], degrees_apart(north[order], east[order])[1:]
    within = codes[1:] == codes[:-1]
    return pd.Series(KM_PER_DEGREE * np.bincount(codes[1:][within], steps[within], len(ids)), ids)
