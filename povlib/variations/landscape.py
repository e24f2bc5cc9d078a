"""A simulated country with a satellite image, written as the files that a user would bring."""

import tempfile
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from povlib.arrays import Floats
from povlib.errors import InputError
from povlib.surveys.build.simulated import simulate
from povlib.surveys.reading import read_survey
from povlib.surveys.survey import Survey

BANDS = 64
_PIXELS, _METRES = 128, 1000  # a side of the image, and of a pixel
_PROJECTION, _WEST, _NORTH = "EPSG:32726", 400_000, 7_800_000  # open sea, so as to be nowhere
_NO_DATA = -9999.0
_UNLOCATED = 16  # households
_PROSPERITY = 0.25  # the spread of log consumption that the land adds, and no question reveals
_HAZE = 0.7  # the image's error in seeing it, relative to that spread


def simulated_with_image(households: int = 6000, *, seed: int = 0, **reading: Any) -> Survey:
    """Write the files of `write_landscape`, and read them as any study is read."""
    with tempfile.TemporaryDirectory() as folder:
        study = write_landscape(Path(folder), households, seed=seed)
        return replace(read_survey(study, **reading), evidence="simulated")


def write_landscape(folder: Path, households: int = 6000, *, seed: int = 0) -> Path:
    """A household file with coordinates, a GeoTIFF, and the study file, whose path is returned."""
    if find_spec("rasterio") is None:
        raise InputError("To simulate a satellite image, run: pip install rasterio.")
    from rasterio.warp import transform

    survey, rng = simulate(households, seed=seed), np.random.default_rng([seed, BANDS])
    prosperity, built_up, haze, *scenery = _smooth_fields(8, rng)
    regions = survey.predictors["region"].cat
    strip = np.arange(_PIXELS) * len(regions.categories) // _PIXELS  # each row's region
    place = _places(survey, strip, built_up > 0.5, rng)
    rows, columns = place.astype(int).T

    seen = [prosperity + _HAZE * haze, built_up, *scenery]
    seen += [np.outer(strip == region, np.ones(_PIXELS)) for region in np.unique(strip)]
    bands = np.tensordot(rng.normal(size=(BANDS, len(seen))), np.array(seen), axes=1)
    bands += rng.normal(size=bands.shape)
    bands[:, rng.random((_PIXELS, _PIXELS)) < 0.02] = _NO_DATA  # clouds
    _write_image(bands, folder / "image.tif")

    east, north = _WEST + place[:, 1] * _METRES, _NORTH - place[:, 0] * _METRES
    longitude, latitude = transform(_PROJECTION, "EPSG:4326", east, north)
    table = survey.predictors.assign(
        consumption=survey.consumption * np.exp(_PROSPERITY * prosperity[rows, columns]),
        weight=survey.weight,
        cluster=survey.cluster,
        latitude=latitude,
        longitude=longitude,
    )
    table.loc[rng.permutation(households)[:_UNLOCATED], ["latitude", "longitude"]] = np.nan
    table.to_csv(folder / "households.csv", index=False, float_format="%.6f")
    study = folder / "simulated.yml"
    study.write_text(yaml.safe_dump(_study(survey), sort_keys=False), encoding="utf-8")
    return study


def _smooth_fields(count: int, rng: np.random.Generator) -> list[Floats]:
    from scipy.ndimage import gaussian_filter

    fields = gaussian_filter(rng.normal(size=(count, _PIXELS, _PIXELS)), (0, 2, 2), mode="wrap")
    return [(field - field.mean()) / field.std() for field in fields]


def _places(
    survey: Survey, strip: np.ndarray, town: np.ndarray, rng: np.random.Generator
) -> Floats:
    """Each household's row and column: its cluster has one pixel, of its own region and kind."""
    design = pd.DataFrame(
        {
            "region": survey.predictors["region"].cat.codes,
            "urban": survey.predictors["area"] == "urban",
            "cluster": survey.cluster,
        }
    ).drop_duplicates()
    pixel = np.empty((len(design), 2))
    for _, clusters in design.groupby(["region", "urban"]):
        region, urban, _ = clusters.iloc[0]
        suitable = np.argwhere((strip == region)[:, None] & (town == urban))
        pixel[clusters["cluster"]] = rng.choice(suitable, len(clusters))
    return pixel[survey.cluster] + rng.uniform(0.05, 0.95, (len(survey), 2))


def _write_image(bands: Floats, path: Path) -> None:
    import rasterio

    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        width=_PIXELS,
        height=_PIXELS,
        count=BANDS,
        dtype="float32",
        crs=_PROJECTION,
        transform=rasterio.Affine(_METRES, 0, _WEST, 0, -_METRES, _NORTH),
        nodata=_NO_DATA,
    ) as image:
        image.write(bands.astype("float32"))


def _study(survey: Survey) -> dict[str, Any]:
    population = round(survey.people.sum())
    return {
        "version": 1,
        "title": survey.title,
        "files": ["households.csv"],
        "weight": "weight",
        "size": "members",
        "cluster": "cluster",
        "strata": ["region", "area"],
        "consumption": {"column": "consumption", "per": "person", "period": "day", "unit": "ppp"},
        "prices": {"ppp_year": 2017, "population": population, "usd_per_unit": 0.5},
        "predictors": {
            name: {"label": survey.labels[name], "group": survey.groups[name]}
            for name in survey.predictors
        },
        "remote": {"latitude": "latitude", "longitude": "longitude", "raster": "image.tif"},
    }
