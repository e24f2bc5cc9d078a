"""Satellite predictors: each household takes the nearest valid pixel, or the nearest point."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from povlib.arrays import Floats
from povlib.errors import InputError
from povlib.surveys.build.codebook import Coding
from povlib.surveys.build.questions import numbers_in
from povlib.surveys.build.raster import EARTH_KM, open_raster
from povlib.surveys.survey import Survey
from povlib.tables import limits
from povlib.tables.cells import counted, examples
from povlib.tables.table import Table


class Points:
    """A table with a latitude, a longitude and predictors in each row."""

    def __init__(
        self, table: Table, latitude: str, longitude: str, bands: Sequence[str] = ()
    ) -> None:
        self.table, self.name, self.place = table, table.name, (latitude, longitude)
        taken = {table.position(latitude), table.position(longitude)}
        self.bands = list(bands) or [n for at, n in enumerate(table.names) if at not in taken]

    def nearest(self, latitude: Floats, longitude: Floats, max_km: float) -> Floats:
        """Shape (places, bands); NaN where no complete point is near enough."""
        from scipy.spatial import KDTree

        places = _on_sphere(latitude, longitude)
        values = np.full((len(places), len(self.bands)), np.nan)
        best = np.full(len(places), max_km)
        names = [*self.place, *self.bands]
        for chunk in self.table.chunks(names):
            points = np.column_stack([numbers_in(chunk[name]) for name in names])
            points = points[~np.isnan(points).any(axis=1)]
            if len(points):
                distance, at = KDTree(_on_sphere(points[:, 0], points[:, 1])).query(places)
                nearer = distance < best
                best[nearer], values[nearer] = distance[nearer], points[at[nearer], 2:]
        return values


def _on_sphere(latitude: Floats, longitude: Floats) -> Floats:
    north, east = np.radians(latitude), np.radians(longitude)
    across = np.cos(north)
    return EARTH_KM * np.column_stack([across * np.cos(east), across * np.sin(east), np.sin(north)])


def with_remote(
    survey: Survey,
    source: str | Path | Points,
    *,
    latitude: ArrayLike,
    longitude: ArrayLike,
    bands: Sequence[str] = (),
    max_distance_km: float = 10.0,
) -> Survey:
    """The survey with a GeoTIFF's bands, or a table's columns, as predictors of the group `remote`.

    Coordinates are in degrees, one pair a household. A household with none takes the mean of the
    others. A raster's bands are named by their descriptions, or else band_1, band_2 and so on.
    """
    north, east = np.asarray(latitude, dtype=float), np.asarray(longitude, dtype=float)
    if north.shape != (len(survey),) or east.shape != north.shape:
        raise InputError(
            f"Give one latitude and one longitude for each of {len(survey):,} households."
        )
    # Devices with no fix write 0, 0, which is in the sea.
    located = ~np.isnan(north + east) & ((north != 0) | (east != 0))
    if not located.any():
        raise InputError(f"{survey.name}: no household has both a latitude and a longitude.")
    layer = source if isinstance(source, Points) else open_raster(source, bands)
    if clash := [
        name for name in layer.bands if name in survey.predictors or name in survey.extras
    ]:
        raise InputError(
            f"{layer.name} and {survey.name} both have {examples(clash)}. Choose the `bands`."
        )
    if len(layer.bands) + survey.predictors.shape[1] > limits.PREDICTORS:
        raise InputError(f"{layer.name} would pass the limit of {limits.PREDICTORS:,} predictors.")

    places, place_of = np.unique(np.c_[north, east][located], axis=0, return_inverse=True)

    def look_up(north: Floats, east: Floats) -> Floats:
        values = np.full((len(north), len(layer.bands)), np.nan)
        if (real := (np.abs(north) <= 90) & (np.abs(east) <= 180)).any():
            values[real] = layer.nearest(north[real], east[real], max_distance_km)
        return values

    found = look_up(*places.T)[place_of]
    if (outside := np.isnan(found[:, 0])).any():
        swapped = np.isnan(look_up(*places.T[::-1])[place_of, 0])
        fix = "Check that the coordinates are in degrees, and that it covers the whole country."
        if (outside & ~swapped).sum() > outside.sum() / 2:
            fix = "Their latitude and longitude look swapped: the other way round, they fit."
        raise InputError(
            f"{int(outside.sum()):,} of {counted(len(found), 'household')} lie outside "
            f"{layer.name}, or over {max_distance_km:g} km from its data (ids "
            f"{examples(survey.ids[located][outside])}). {fix}"
        )
    values = np.tile(found.mean(axis=0), (len(survey), 1))
    values[located] = found
    notes = survey.notes
    if lacking := int((~located).sum()):
        count = counted(lacking, "household")
        notes += (f"With no location, {count} took the others' mean of each band of {layer.name}.",)
    codings = {name: Coding(column=name, kind="quantity") for name in layer.bands}
    return replace(
        survey,
        predictors=pd.concat(
            [survey.predictors, pd.DataFrame(values, columns=layer.bands)], axis=1
        ),
        groups={**survey.groups, **dict.fromkeys(layer.bands, "remote")},
        codebook={**survey.codebook, **codings},
        notes=notes,
    )
