import numpy as np
import pandas as pd
import pytest

import povlib


@pytest.fixture
def table():
    """A simulated survey as one flat table."""
    survey = povlib.simulate(600, seed=3)
    frame = survey.predictors.astype(dict.fromkeys(["region", "area", "roof"], "str"))
    return frame.assign(
        television=(frame["television"] == "yes") * 1,
        id=np.arange(1, 601),
        consumption=survey.consumption.round(4),
        weight=survey.weight.round(1),
        cluster=survey.cluster,
    )


@pytest.fixture
def read():
    def read(source, also=(), **options):
        columns = {name: name for name in ("consumption", "weight", "id", "cluster")}
        predictors = ["region", "roof", "head_age", "rooms", "television", "members", *also]
        defaults = {**columns, "size": "members", "predictors": predictors}
        return povlib.read_survey(source, **defaults | options)

    return read


@pytest.fixture
def folder(tmp_path, table):
    """The same households as a statistics office gives them: three files, in francs a year."""
    rng = np.random.default_rng(0)
    size, deflator = table["members"].astype(int), 1 + table["cluster"] % 3 / 100
    households = pd.DataFrame(
        {
            "hhid": table["id"].astype("float32"),
            "village": table["cluster"],
            "hhweight": table["weight"],
            "hhsize": size.astype("int8"),
            "region": table["region"].astype("category"),
            "spending": table["consumption"] * size * 365 * deflator * 1.01 * 246.596481,
            "deflator": deflator,
            "language": rng.choice(["Ewe", "Kabiye"], 600),
            "lat": rng.uniform(6.5, 7.5, 600),
            "lon": rng.uniform(0.6, 1.4, 600),
        }
    )
    labels = {"spending": "Dépenses annuelles du ménage", "village": "Numéro de grappe"}
    households.to_stata(
        tmp_path / "households.dta", write_index=False, version=118, variable_labels=labels
    )
    roof = table["roof"].map({"thatch": 1, "tin": 2, "tile": 3})
    goats = np.resize([np.nan, 2, 5, -99, 1, 0], 600)
    dwellings = pd.DataFrame({"hhid": table["id"], "roof": roof, "goats": goats})
    dwellings[::-1].to_csv(tmp_path / "dwellings.csv", index=False)
    people = int(size.sum())
    members = pd.DataFrame(
        {
            "hhid": table["id"].repeat(size),
            "age": rng.integers(0, 70, people),
            "sex": rng.choice(["Homme", "Femme"], people),
            "schooling": rng.integers(0, 13, people),
            "resident": rng.choice(["oui", "non"], people, p=[0.9, 0.1]),
        }
    )
    members.to_csv(tmp_path / "members.csv", index=False, sep=";")
    return tmp_path


@pytest.fixture
def replication(tmp_path, table):
    """The paper's layout, in the folder `togo`."""
    folder = tmp_path / "togo"
    folder.mkdir()
    frame = table[["region", "rooms"]].assign(
        hhid=table["id"],
        hh_size=table["members"],
        roof=pd.factorize(table["roof"])[0],
        consumption_per_capita_per_day=table["consumption"],
        headcount_adjusted_hh_wgt=table["weight"] * table["members"],
    )
    frame[:360].to_parquet(folder / "train.parquet")
    frame[360:].to_parquet(folder / "test.parquet")
    summary = pd.DataFrame({"variable_name": list(frame), "data_type": "numeric"})
    summary.loc[summary["variable_name"].isin(["region", "roof"]), "data_type"] = "categorical"
    summary["geographic_indicator"] = False
    summary["geographic_indicator_coarser"] = summary["variable_name"] == "region"
    summary.to_parquet(folder / "summary.parquet")
    return folder


@pytest.fixture
def write_raster():
    rasterio = pytest.importorskip("rasterio")

    def write(path, values, *, crs="EPSG:4326", corner=(0.0, 8.0), step=0.01, **profile):
        bands, height, width = values.shape
        transform = rasterio.Affine(step, 0, corner[0], 0, -step, corner[1])
        profile = {"dtype": "float32", "nodata": -1, "transform": transform} | profile
        with rasterio.open(path, "w", "GTiff", width, height, bands, crs, **profile) as raster:
            raster.write(values.astype(profile["dtype"]))
        return path

    return write
