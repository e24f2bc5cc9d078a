"""Read a GeoTIFF at households' places, by small windows, whatever its size and projection."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from povlib.arrays import Floats
from povlib.errors import InputError, suggestion
from povlib.tables.opening import existing_file
from povlib.tables.table import damage_reported

EARTH_KM = 6371.0

_DEGREES = "EPSG:4326"
_TILE = 128  # pixels: places in one tile share a window
_WIDEST = 2048  # pixels on each side of a place, in the search for a valid one


@contextmanager
def _dataset(path: Path) -> Iterator[Any]:
    try:
        import rasterio
    except ImportError:
        raise InputError(f"To read {path.name}, run: pip install rasterio.") from None
    # The driver is fixed, since other formats can point at other files and at the network.
    with (
        damage_reported(path.name),
        warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning),
        rasterio.Env(GDAL_CACHEMAX=128_000_000),
        rasterio.open(path.resolve(), driver="GTiff") as dataset,
    ):
        yield dataset


@dataclass(frozen=True)
class Raster:
    path: Path
    bands: list[str]
    indexes: list[int]

    @property
    def name(self) -> str:
        return self.path.name

    def nearest(self, latitude: Floats, longitude: Floats, max_km: float) -> Floats:
        """Shape (places, bands); NaN outside the raster, or with no valid pixel near enough."""
        values = np.full((len(latitude), len(self.bands)), np.nan)
        with _dataset(self.path) as dataset:
            pixel = _pixels(dataset, latitude, longitude)
            inside = np.flatnonzero(((pixel >= 0) & (pixel < dataset.shape)).all(axis=1))
            cells = pixel[inside].astype(int)
            tiles = pd.DataFrame(cells // _TILE).groupby([0, 1]).indices
            for members in tiles.values():
                low, high = cells[members].min(axis=0), cells[members].max(axis=0) + 1
                window = _read(dataset, self.indexes, low, high)
                values[inside[members]] = window[:, *(cells[members] - low).T].T
            for place in inside[np.isnan(values[inside]).any(axis=1)]:
                per_km = _pixels_per_km(dataset, latitude[place], longitude[place])
                values[place] = self._search(dataset, pixel[place], per_km, max_km)
            scales, offsets = np.array([dataset.scales, dataset.offsets])[
                :, np.add(self.indexes, -1)
            ]
        return values * scales + offsets

    def _search(self, dataset: Any, pixel: Floats, per_km: Floats, max_km: float) -> Floats:
        """Widen a window until it surely holds the nearest pixel that is valid in every band."""
        most_per_km, reach = np.linalg.norm(per_km, 2), 2
        while True:
            low = np.maximum(pixel.astype(int) - reach, 0)
            high = np.minimum(pixel.astype(int) + reach + 1, dataset.shape)
            valid = np.ones(high - low, dtype=bool)
            step = max(4_000_000 // valid.size, 1)
            for first in range(0, len(self.indexes), step):
                if valid.any():
                    bands = _read(dataset, self.indexes[first : first + step], low, high)
                    valid &= ~np.isnan(bands).any(axis=0)
            cells = np.argwhere(valid) + low
            km = np.linalg.norm((cells + 0.5 - pixel) @ np.linalg.inv(per_km), axis=1)
            best = km.min(initial=np.inf)
            if min(best, max_km) <= reach / most_per_km or reach >= _WIDEST:
                if best > max_km:
                    return np.full(len(self.bands), np.nan)
                cell = cells[km.argmin()]
                return _read(dataset, self.indexes, cell, cell + 1)[:, 0, 0]
            reach *= 2


def _read(dataset: Any, indexes: list[int], low: np.ndarray, high: np.ndarray) -> Floats:
    window = tuple(zip(low.tolist(), high.tolist(), strict=True))
    values = dataset.read(indexes, window=window, masked=True).astype(float).filled(np.nan)
    return np.where(np.isfinite(values), values, np.nan)


def _pixels(dataset: Any, latitude: Floats, longitude: Floats) -> Floats:
    """Each place's row and column, with their fractions; NaN where the projection has none."""
    from rasterio.warp import transform

    try:
        x, y = map(np.array, transform(_DEGREES, dataset.crs, longitude, latitude))
    except Exception:  # GDAL's errors have no public class, and one bad place fails them all
        if len(latitude) == 1:
            return np.full((1, 2), np.nan)
        halves = zip(np.array_split(latitude, 2), np.array_split(longitude, 2), strict=True)
        return np.vstack([_pixels(dataset, *half) for half in halves])
    if dataset.crs.is_geographic and dataset.bounds.right > 180:
        x = np.where(x < dataset.bounds.left, x + 360, x)
    a, b, c, d, e, f = (~dataset.transform)[:6]
    with np.errstate(invalid="ignore"):
        return np.column_stack([d * x + e * y + f, a * x + b * y + c])


def _pixels_per_km(dataset: Any, latitude: float, longitude: float) -> Floats:
    """The steps in row and column that one kilometre north, and one east, make here."""
    degree = np.degrees(1 / EARTH_KM)
    north = np.array([latitude, latitude + degree, latitude])
    east = np.array([longitude, longitude, longitude + degree / np.cos(np.radians(latitude))])
    here, *steps = _pixels(dataset, north, east)
    return np.array(steps) - here


def open_raster(source: str | Path, bands: Sequence[str] = ()) -> Raster:
    path = existing_file(source)
    with _dataset(path) as dataset:
        if dataset.crs is None:
            raise InputError(f"{path.name} does not record its projection. Export it with one.")
        names = list(dataset.descriptions)
    if not all(names) or len(set(names)) < len(names):
        names = [f"band_{number}" for number in range(1, len(names) + 1)]
    for band in bands:
        if band not in names:
            raise InputError(f"{path.name} has no band {band!r}.{suggestion(band, names)}")
    chosen = list(dict.fromkeys(bands)) or names
    return Raster(path, chosen, [names.index(band) + 1 for band in chosen])
