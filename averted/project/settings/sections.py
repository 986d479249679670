"""The tables of averted.toml, with their defaults and limits."""

import re
from collections.abc import Collection
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from averted.errors import did_you_mean
from averted.language.catalogue import ENGLISH, languages
from averted.models.core.daly import Convention, Discounting, convention_from
from averted.reference.approaches import ORIGINAL, ApproachName
from averted.reference.currencies import currency_code
from averted.reference.days import Days
from averted.reference.indicators import FURTHER_DISEASES, INDICATORS
from averted.reference.life_tables import life_tables
from averted.reference.places import find_country, suggest_countries
from averted.reference.sources import ORIGINS, default_order
from averted.reference.spelling import normalise

from .costs import CostSettings
from .operations import OperationSettings
from .periods import Periods
from .reading import ReadingSettings, may_cover
from .section import Section, one_of

Year = Annotated[int, Field(ge=1950, le=2100)]
SourceName = Annotated[str, one_of(ORIGINS)]


class ProjectSettings(Section):
    name: Annotated[str, Field(min_length=1)] = "Programme"
    first_year: Year | None = None
    last_year: Year | None = None
    language: Annotated[str, one_of(languages()), Field(exclude=True)] = ENGLISH
    """Of the documents alone. It is left out of stamps and releases, so that it can change no table."""
    currency: str = "USD"
    cost_per_daly_threshold: Annotated[float, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.first_year and self.last_year and self.first_year > self.last_year:
            raise ValueError(f"first_year ({self.first_year}) must not be after last_year ({self.last_year})")
        return self


class MethodSettings(Section):
    approach: ApproachName = ORIGINAL
    discount_rate: Annotated[float, Field(ge=0, le=0.2)] = Convention.discount_rate
    discounting: Discounting = Convention.discounting
    age_weighting: bool = Convention.age_weighting
    age_weight_constant: Annotated[float, Field(gt=0)] = Convention.age_weight_constant
    age_weight_beta: Annotated[float, Field(gt=0, le=1)] = Convention.age_weight_beta
    life_expectancy: float | str = 83.1

    @field_validator("life_expectancy", mode="before")
    @classmethod
    def _age_or_table(cls, given: Any) -> Any:
        if given in list(life_tables()) or (isinstance(given, int | float) and 20 <= given <= 125):
            return given
        tables = ", ".join(life_tables())
        raise ValueError(
            f"{did_you_mean(str(given), life_tables())}Give an age from 20 to 125, or one of {tables}"
        )

    @property
    def convention(self) -> Convention:
        return convention_from(self.model_dump())


class SourceOrder(Section):
    burden: list[SourceName] = Field(default=default_order("burden"))
    hiv: list[SourceName] = Field(default=default_order("hiv"))
    population: list[SourceName] = Field(default=default_order("population"))


class FallbackSettings(Section):
    max_year_gap: Annotated[int, Field(ge=0, le=100)] = 10
    min_countries: Annotated[int, Field(ge=1)] = 3
    min_cases: Annotated[float, Field(ge=0)] = 1000
    zero_coverage_is_missing: bool = False
    trend: bool = False
    order: SourceOrder = SourceOrder()


class UncertaintySettings(Section):
    draws: Annotated[int, Field(ge=0, le=100_000)] = 1000
    seed: Annotated[int, Field(ge=0)] = 1


class DiseaseSettings(Section):
    """A disease of the project's own. Without a GBD cause, its figures come from inputs/custom/."""

    gbd_cause: Annotated[int, Field(gt=0)] | Annotated[str, Field(min_length=1)] | None = None


class AreaSettings(Section):
    enabled: bool = False
    level: Annotated[int, Field(ge=1, le=3)] = 1
    """Which of the publishers' administrative levels is read."""
    names: dict[str, dict[str, str]] = Field(default={})
    """For each country: what the names in the files stand for."""

    @field_validator("names")
    @classmethod
    def _by_country(cls, names: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
        for country in names:
            if not find_country(country):
                raise ValueError(
                    f"{country} is not a country. {suggest_countries(country)}Give its ISO3 code"
                )
        return names


class BreakdownSettings(Section):
    columns: list[Annotated[str, Field(min_length=1)]] = Field(default=[])

    @field_validator("columns")
    @classmethod
    def _each_once(cls, columns: list[str]) -> list[str]:
        if len(set(map(normalise, columns))) < len(columns) or any("=" in name for name in columns):
            raise ValueError("Name each column once, and leave = out of its name")
        return columns


class Settings(ReadingSettings, OperationSettings):
    """The whole of averted.toml. Tables of parameters are checked against their models' own lists."""

    project: ProjectSettings = ProjectSettings()
    method: MethodSettings = MethodSettings()
    fallback: FallbackSettings = FallbackSettings()
    uncertainty: UncertaintySettings = UncertaintySettings()
    conversion: dict[str, Any] = Field(default={})
    products: dict[str, dict[str, Any]] = Field(default={})
    scenarios: dict[str, dict[str, Any]] = Field(default={})
    diseases: dict[str, DiseaseSettings] = Field(default={})
    areas: AreaSettings = AreaSettings()
    breakdowns: BreakdownSettings = BreakdownSettings()
    periods: Periods = Field(default={})
    costs: CostSettings = CostSettings()

    @field_validator("diseases")
    @classmethod
    def _usable_names(cls, diseases: dict[str, DiseaseSettings]) -> dict[str, DiseaseSettings]:
        for name in diseases:
            reserved = re.search("_(cases|deaths|incidence|mortality|cfr)(_|$)", name)
            shipped = f"{name}_deaths_all" in INDICATORS and name not in FURTHER_DISEASES
            if reserved or shipped or not re.fullmatch("[a-z][a-z0-9_]*", name):
                raise ValueError(
                    f"Rename {name}: use small letters, digits and underscores, and not a shipped name"
                )
        return diseases

    @field_validator("costs")
    @classmethod
    def _rates_of_other_currencies(cls, costs: CostSettings, info: ValidationInfo) -> CostSettings:
        if (
            costs.rates
            and "project" in info.data
            and (own := currency_code(info.data["project"].currency)) in costs.rates
        ):
            raise ValueError(
                f"{own} is the project's currency. Give the units of each other currency that made one {own}"
            )
        return costs

    @property
    def gbd_causes(self) -> dict[str, int | str | None]:
        return {name: disease.gbd_cause for name, disease in self.diseases.items()}

    @property
    def period_days(self) -> dict[str, Days]:
        return {name: period.days for name, period in self.periods.items()}

    def values_of(self, table: str) -> str:
        """One top-level table as text, which is the same however the file is spaced and commented."""
        # In [files], a key that is set to its default still overrides an earlier table.
        return repr(self.model_dump(include={table}, exclude_unset=table == "files"))

    def for_folders(self, folders: Collection[str]) -> Self:
        """A copy without the `[files]` tables that cannot concern a file in these input folders."""
        files = {key: table for key, table in self.files.items() if any(may_cover(key, f) for f in folders)}
        return self.model_copy(update={"files": files})

    def limited_to(self, tables: Collection[str]) -> Self:
        """A copy in which reading any other top-level table raises an AttributeError."""
        limited = self.model_copy()
        for table in Settings.model_fields.keys() - set(tables):
            del limited.__dict__[table]
        return limited
