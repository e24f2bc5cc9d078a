"""What a study file may say. The manual's page on study files describes every key."""

from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from povlib.surveys.survey import PredictorGroup
from povlib.tables.numbers import Mark
from povlib.tables.table import Layout

VERSION = 1
DAYS = {"day": 1.0, "week": 7.0, "month": 365 / 12, "year": 365.0}

Item = TypeVar("Item")
Period = Literal["day", "week", "month", "year"]
Positive = Annotated[float, Field(gt=0)]


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [] if value is None else [value]


def _short_for(key: str) -> BeforeValidator:
    """Lets `key: value` be written as the bare value."""
    return BeforeValidator(lambda got: got if isinstance(got, dict | Part) else {key: got})


def _named(value: Any) -> Any:
    """Lets a list of columns stand for a mapping of them with nothing to add."""
    if not isinstance(value, dict):
        entries = [one if isinstance(one, dict) else {str(one): None} for one in _listed(value)]
        value = {name: item for entry in entries for name, item in entry.items()}
    return {name: {} if item is None else item for name, item in value.items()}


Several = Annotated[tuple[Item, ...], BeforeValidator(_listed)]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def _require(self, holds: object, otherwise: str) -> Self:
        if not holds:
            raise ValueError(otherwise)
        return self


class _Figure(Part):
    value: Positive
    source: str = ""


Figure = Annotated[_Figure, _short_for("value")]


class Factor(Part):
    name: str = ""
    value: Positive | None = None
    column: str | None = None
    source: str = ""

    @model_validator(mode="after")
    def _one_of_two(self) -> Self:
        return self._require(
            (self.value is None) != (self.column is None), "give either `value` or `column`"
        )


class File(Part):
    path: str
    keys: Several[str] = ()
    unmatched: Literal["error", "keep", "drop"] = "error"
    encoding: str | None = None
    separator: str | None = None
    decimal: Mark | None = None
    sheet: str | None = None
    header_row: int | None = None

    @property
    def layout(self) -> Layout:
        return Layout(**self.model_dump(include=set(vars(Layout()))))


class Range(Part):
    min: float | None = None
    max: float | None = None
    any_of: Several[str] = ()


def _condition(value: Any) -> Any:
    return value if isinstance(value, dict | Range) else {"any_of": value}


Conditions = dict[str, Annotated[Range, BeforeValidator(_condition)]]


class Roster(File):
    members: Conditions = {}
    optional: bool = False


class Consumption(Part):
    column: str
    per: Literal["person", "household"]
    period: Period
    unit: Literal["local", "ppp"]
    logarithm: bool = False
    multiply_by: Several[Factor] = ()
    divide_by: Several[Factor] = ()


class Line(Part):
    value: Positive
    period: Period = "day"
    unit: Literal["local", "ppp"] | None = None
    source: str = ""


class PriceFactors(Part):
    currency: str | None = None
    ppp_year: int | None = None
    cpi: Figure | None = None
    ppp: Figure | None = None
    inflation_2017_to_2021: Figure | None = None
    usd_per_unit: Figure | None = None
    population: Figure | None = None

    @model_validator(mode="after")
    def _known_round(self) -> Self:
        return self._require(self.ppp_year in (None, 2017, 2021), "`ppp_year` is 2017 or 2021")


class Question(Part):
    """A predictor, or a column to report by."""

    label: str | None = None
    group: PredictorGroup = "household"
    column: str | None = None
    kind: Literal["quantity", "category"] | None = None
    categories: dict[str, Several[str]] | None = None
    missing: Several[str] = ()
    empty: str | None = None
    count: Conditions | None = None
    highest: str | None = None
    among: Conditions = {}
    accept: bool = False

    @property
    def from_roster(self) -> bool:
        return self.count is not None or self.highest is not None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        sources = [self.column, self.count, self.highest]
        self._require(sources.count(None) > 1, "give only one of `column`, `count` and `highest`")
        self._require(self.highest or not self.among, "`among` goes with `highest`")
        return self._require(
            self.kind != "quantity" or self.categories is None, "a quantity has no `categories`"
        )


Questions = Annotated[dict[str, Question], BeforeValidator(_named)]


class Remote(Part):
    latitude: str
    longitude: str
    raster: str | None = None
    points: Annotated[File, _short_for("path")] | None = None
    point_latitude: str = "latitude"
    point_longitude: str = "longitude"
    bands: Several[str] = ()
    max_distance_km: Positive = 10.0

    @model_validator(mode="after")
    def _one_of_two(self) -> Self:
        return self._require(
            (self.raster is None) != (self.points is None), "give either `raster` or `points`"
        )


class Study(Part):
    version: Annotated[int, Field(ge=1)] = VERSION
    name: str
    title: str = ""
    country: Annotated[str, Field(pattern="^[A-Za-z]{3}$"), AfterValidator(str.upper)] | None = None
    year: int | None = None
    source: str = ""
    notes: Several[str] = ()

    files: Several[Annotated[File, _short_for("path")]] = ()
    roster: Roster | None = None
    replication: str | None = None
    rdataset: Annotated[str, Field(pattern=r"^\w+/\w+$")] | None = None

    id: Several[str] = ()
    weight: str | None = None
    size: str | None = None
    cluster: Several[str] = ()
    strata: Several[str] = ()
    test_column: str | None = None
    missing: Several[str] = ()
    drop_missing: bool = False

    consumption: Consumption | None = None
    line: Annotated[Line, _short_for("value")] | None = None
    prices: PriceFactors = PriceFactors()

    predictors: Questions = {}
    extras: Questions = {}
    remote: Remote | None = None
    report_by: Several[str] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        sources = [self.files, self.replication, self.rdataset]
        self._require(sum(map(bool, sources)) == 1, "give `files`, or else `replication`")
        self._require(self.consumption or self.replication, "`consumption` is required")
        for file in (*self.files[1:], *filter(None, [self.roster])):
            self._require(file.keys or self.id, f"{file.path} needs `keys`, or the study an `id`")
        for name, question in (self.predictors | self.extras).items():
            self._require(self.roster or not question.from_roster, f"{name!r} needs a `roster`")
        return self
