"""Every indicator: what it measures, its limits, and how far it may travel in time and space."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

Kind = Literal["count", "rate", "share", "mean", "flag"]
Family = Literal["burden", "hiv", "population"]

ACUTE_DISEASES = ("pneumonia", "malaria", "diarrhoea")
MASS_TREATED_DISEASES = (
    "trachoma",
    "lymphatic_filariasis",
    "onchocerciasis",
    "schistosomiasis",
    "soil_transmitted_helminths",
)
AGE_GROUPS = {"u5": "under five", "all": "of all ages"}

# No population has had two dozen episodes of one disease a year each: more is a rate per 1,000 or 100,000.
_MOST_EPISODES = 24.0


@dataclass(frozen=True)
class Indicator:
    """One quantity that is known by country and year."""

    name: str
    kind: Kind
    unit: str
    meaning: str
    supply: str
    """The file that gives it, in words that finish "Add ..."."""
    family: Family = "burden"
    """Which order of sources applies."""
    limit: float | None = None
    count: str | None = None
    """For a rate or share: the indicator that is its numerator."""
    per: str | None = None
    """For a rate or share: the population that is its denominator."""
    own_year_only: bool = False
    pooled_by: Literal["median", "mean"] = "median"
    lent_if_endemic: str | None = None
    """Only countries where this disease is endemic lend their value."""

    @property
    def maximum(self) -> float | None:
        return 1.0 if self.kind in ("share", "flag") else self.limit

    @property
    def borrowable(self) -> bool:
        return self.kind not in ("count", "flag")


_GBD = "a GBD export of {} to inputs/gbd/"
_CUSTOM = "{} to a file in inputs/custom/"
_GBD_CAUSES = {
    "pneumonia": "lower respiratory infections",
    "malaria": "malaria",
    "diarrhoea": "diarrheal diseases",
}


def _demography() -> Iterator[Indicator]:
    supply = "UNPD's population by five-year age group to inputs/unpd/"
    for name, ages in (("population", "of all ages"), ("population_u5", "under five")):
        yield Indicator(name, "count", "people", f"People {ages}.", supply, "population")
    yield Indicator("population_adult", "count", "people", "People aged 15-49.", supply, "population")
    yield Indicator(
        "population_share_u5", "share", "0-1", "Share of people who are under five.", supply, "population"
    )
    supply = "UNPD's household size workbook to inputs/unpd/"
    yield Indicator("household_size", "mean", "people", "Mean household size.", supply, "population", 50.0)


def _acute(disease: str, group: str) -> Iterator[Indicator]:
    among = f"people {AGE_GROUPS[group]}"
    cases, deaths = f"{disease}_cases_{group}", f"{disease}_deaths_{group}"
    population = "population_u5" if group == "u5" else "population"
    export = _GBD.format(f"{_GBD_CAUSES[disease]} ({{}}, {among})")
    yield Indicator(cases, "count", "cases", f"Cases of {disease} in {among}.", export.format("incidence"))
    yield Indicator(deaths, "count", "deaths", f"Deaths from {disease} in {among}.", export.format("deaths"))
    yield Indicator(
        f"{disease}_incidence_{group}",
        "rate",
        "cases per person-year",
        f"Incidence of {disease} in {among}.",
        export.format("incidence as a rate"),
        limit=_MOST_EPISODES,
        count=cases,
        per=population,
    )
    yield Indicator(
        f"{disease}_mortality_{group}",
        "rate",
        "deaths per person-year",
        f"Mortality from {disease} in {among}.",
        export.format("deaths as a rate"),
        limit=1.0,
        count=deaths,
        per=population,
    )
    yield Indicator(
        f"{disease}_cfr_{group}",
        "share",
        "deaths per case",
        f"Case fatality of {disease} in {among}.",
        export.format("deaths and incidence"),
        lent_if_endemic="malaria" if disease == "malaria" else None,
    )


def _malaria() -> Iterator[Indicator]:
    yield Indicator(
        "malaria_fever_positivity",
        "share",
        "0-1",
        "Share of treated fevers that are malaria.",
        "WHO's malaria tests and positives to inputs/who/",
    )
    supply = _GBD.format("malaria (deaths or incidence)")
    yield Indicator("malaria_endemic", "flag", "1 or 0", "Whether malaria is endemic.", supply)


def _hiv() -> Iterator[Indicator]:
    export = _GBD.format("HIV/AIDS")
    yield Indicator("hiv_infected_adult", "count", "people", "People aged 15-49 with HIV.", export, "hiv")
    yield Indicator("hiv_deaths_all", "count", "deaths", "Deaths from HIV at all ages.", export, "hiv")
    yield Indicator(
        "hiv_prevalence_adult",
        "share",
        "0-1",
        "HIV prevalence at ages 15-49.",
        "UNAIDS's adult HIV prevalence to inputs/unaids/",
        "hiv",
        count="hiv_infected_adult",
        per="population_adult",
    )
    for name, meaning in (
        ("hiv_prevalence_fsw", "HIV prevalence among female sex workers."),
        ("sti_prevalence_adult", "Share of adults with another sexually transmitted infection."),
        ("sti_prevalence_fsw", "Share of female sex workers with another sexually transmitted infection."),
        ("male_circumcision", "Share of men aged 15-49 who are circumcised."),
    ):
        yield Indicator(name, "share", "0-1", meaning, _CUSTOM.format(name), "hiv")


def _mass_treatment(disease: str) -> Iterator[Indicator]:
    label = disease.replace("_", " ")
    codes = "NTD_6, NTD_7 and NTD_8" if disease == "trachoma" else f"treatment figures for {label}"
    supply = f"WHO's {codes} to inputs/who/"
    for name, people in (("need", "who need"), ("treated", "who were given")):
        meaning = f"People {people} mass treatment for {label}."
        yield Indicator(f"{disease}_{name}", "count", "people", meaning, supply, own_year_only=True)
    yield Indicator(
        f"{disease}_coverage",
        "share",
        "0-1",
        f"People treated for {label} over people in need.",
        supply,
        own_year_only=True,
        pooled_by="mean",
    )
    yield Indicator(f"{disease}_endemic", "flag", "1 or 0", f"Endemicity of {label}.", supply)


def _trachoma() -> Iterator[Indicator]:
    export = _GBD.format("trachoma (DALYs and prevalence as numbers, all ages)")
    yield Indicator("trachoma_dalys", "count", "DALYs", "DALYs lost to trachoma in a year.", export)
    yield Indicator("trachoma_cases", "count", "people", "People who have trachoma.", export)
    meaning = "Share of people who have trachoma."
    yield Indicator(
        "trachoma_prevalence", "share", "0-1", meaning, export, count="trachoma_cases", per="population"
    )
    meaning = "Share of the people treated with azithromycin who are cured."
    yield Indicator("trachoma_efficacy", "share", "0-1", meaning, _CUSTOM.format("trachoma_efficacy"))


INDICATORS: dict[str, Indicator] = {
    indicator.name: indicator
    for family in (
        _demography(),
        *(_acute(disease, group) for disease in ACUTE_DISEASES for group in AGE_GROUPS),
        _malaria(),
        _hiv(),
        _trachoma(),
        *map(_mass_treatment, MASS_TREATED_DISEASES),
    )
    for indicator in family
}
