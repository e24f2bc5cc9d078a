import numpy as np
import pandas as pd
import pytest

import povlib
from povlib import InputError
from povlib.surveys.build.remote import Points, with_remote
from povlib.tables.opening import open_table

RNG = np.random.default_rng(0)
SURVEY = povlib.simulate(48)
PLACES = {"latitude": RNG.uniform(7.65, 7.95, 48), "longitude": RNG.uniform(0.65, 0.95, 48)}


def nearest_by_brute_force(latitude, longitude):
    north, east = np.radians(latitude), np.radians(longitude)
    ours = np.radians(PLACES["latitude"])[:, None], np.radians(PLACES["longitude"])[:, None]
    cosine = np.sin(ours[0]) * np.sin(north) + np.cos(ours[0]) * np.cos(north) * np.cos(
        east - ours[1]
    )
    return cosine.argmax(axis=1)


@pytest.mark.parametrize(
    ("crs", "corner", "step"),
    [("EPSG:4326", (0.6, 8.0), 0.002), ("EPSG:32631", (235e3, 885e3), 220)],
)
def test_each_household_takes_the_nearest_valid_pixel(tmp_path, write_raster, crs, corner, step):
    from rasterio.warp import transform

    values = np.arange(2 * 200 * 200.0).reshape(2, 200, 200)
    values[1, np.random.default_rng(1).random((200, 200)) < 0.6] = -1
    values[0, 60:100, 60:100] = np.nan
    path = write_raster(tmp_path / "a.tif", values, crs=crs, corner=corner, step=step)
    rows, columns = np.nonzero((values >= 0).all(axis=0))
    x, y = corner[0] + (columns + 0.5) * step, corner[1] - (rows + 0.5) * step
    longitude, latitude = transform(crs, "EPSG:4326", x, y)
    best = nearest_by_brute_force(latitude, longitude)
    survey = with_remote(SURVEY, path, **PLACES)
    found = survey.predictors[["band_1", "band_2"]].to_numpy()
    np.testing.assert_array_equal(found.T, values[:, rows[best], columns[best]])
    assert survey.groups["band_2"] == "remote"
    with pytest.raises(InputError, match=r"48 of 48 households.*swapped"):
        with_remote(SURVEY, path, latitude=PLACES["longitude"], longitude=PLACES["latitude"])
    far = np.r_[80.0, PLACES["longitude"][1:]]
    with pytest.raises(InputError, match=r"1 of 48 households lie outside.*'1'.*in degrees"):
        with_remote(SURVEY, path, latitude=PLACES["latitude"], longitude=far)
    with pytest.raises(InputError, match=r"over 0\.5 km"):
        with_remote(SURVEY, path, **PLACES, max_distance_km=0.5)


def test_points_and_households_with_no_location():
    rng = np.random.default_rng(2)
    table = pd.DataFrame({"y": rng.uniform(7.6, 8, 500), "x": rng.uniform(0.6, 1, 500)})
    points = Points(open_table(table.assign(light=np.arange(500.0))), "y", "x")
    expected = nearest_by_brute_force(table["y"].to_numpy(), table["x"].to_numpy())[2:]
    latitude, longitude = (
        np.r_[np.nan, 0, PLACES["latitude"][2:]],
        np.r_[1, 0, PLACES["longitude"][2:]],
    )
    survey = with_remote(SURVEY, points, latitude=latitude, longitude=longitude)
    np.testing.assert_allclose(survey.predictors["light"], [*[expected.mean()] * 2, *expected])
    assert "2 households took the others' mean" in survey.notes[0]


def test_points_as_a_key_of_a_study(folder):
    grid = [(y, x, y + x) for y in np.arange(6.4, 7.7, 0.05) for x in np.arange(0.5, 1.6, 0.05)]
    pd.DataFrame(grid, columns=["latitude", "longitude", "rain"]).to_csv(
        folder / "p.csv", index=False
    )
    (folder / "a.yml").write_text(
        "files: households.dta\nsize: hhsize\nline: 500\n"
        "consumption: {column: spending, per: household, period: year, unit: local}\n"
        "extras: [lat, lon]\nremote: {points: p.csv, latitude: lat, longitude: lon}"
    )
    survey = povlib.read_survey(folder / "a.yml")
    np.testing.assert_allclose(survey.predictors["rain"], survey.extras.sum(axis=1), atol=0.051)
    assert "p.csv" in survey.checksums


def test_only_a_geotiff_is_opened(tmp_path, write_raster):
    (tmp_path / "a.tif").write_text('<VRTDataset rasterXSize="1" rasterYSize="1"></VRTDataset>')
    with pytest.raises(InputError, match=r"Cannot read a\.tif"):
        with_remote(SURVEY, tmp_path / "a.tif", **PLACES)
    with pytest.raises(InputError, match="projection"):
        with_remote(
            SURVEY, write_raster(tmp_path / "b.tif", np.ones((1, 2, 2)), crs=None), **PLACES
        )
