"""Every indicator: what it measures, its limits, and whether other years and countries may use its values."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

Kind = Literal["count", "rate", "share", "mean", "flag"]
Family = Literal["burden", "hiv", "population"]

BASES = ("reported", "nearest_year", "regional", "global", "default")
"""The ways in which a value can be obtained, from strongest to weakest."""


ACUTE_DISEASES = ("pneumonia", "malaria", "diarrhoea")
FURTHER_DISEASES = ("measles", "cervical_cancer")
"""They have the same indicators. A project that declares one of them itself supplies all its figures."""
MASS_TREATED_DISEASES = (
    "trachoma",
    "lymphatic_filariasis",
    "onchocerciasis",
    "schistosomiasis",
    "soil_transmitted_helminths",
)
WORMS = ("ascariasis", "trichuriasis", "hookworm")
"""The soil-transmitted helminths, each with a burden of its own."""
AGE_GROUPS = {"u5": "under five", "all": "of all ages"}

# A trend does not help to predict malaria or measles.
_FALLING_STEADILY = ("pneumonia", "diarrhoea")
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
    """It is borrowed only from countries where this disease is endemic."""
    local: bool = False
    """Whether it is never borrowed, though it is a share."""
    region_only: bool = False
    """Whether it is borrowed only within a country's region, and never from the world."""
    never_expires: bool = False
    """Whether a country's own value is used however old it is."""
    over_years: Literal["median", "mean"] | None = None
    """If set, a country's values of all years are replaced by their median or their mean."""
    only_from: tuple[str, ...] | None = None
    """The only sources that may supply it, if not all."""
    top: str | None = None
    """With `bottom`, for a ratio of two counts that must come from one source and year."""
    bottom: str | None = None
    trend_among: str | None = None
    """For a rate that can be carried forward on its trend: the people whom it is measured in."""
    revised_only: bool = False
    """Whether the table `indicators` lists it only under the revised approach."""
    disease: str | None = None
    measure: str | None = None
    """What it says about that disease: `cases`, `deaths`, `incidence`, `cfr`, `need`, `endemic` and so on."""
    ages: str = "all"
    """`u5`, `1_59m`, `adult`, `30_59` or `all`."""
    part_of: str | None = None
    """The group of diseases that is treated as one, for a disease that belongs to such a group."""

    @property
    def quantity(self) -> str:
        """Its name without the age group, which it shares with the same figure for the other age group."""
        return self.name.removesuffix(f"_{self.ages}") if self.ages in AGE_GROUPS else self.name

    @property
    def is_mortality(self) -> bool:
        """Whether it is deaths per person or per birth."""
        return self.per is not None and self.unit.startswith("deaths per")

    @property
    def maximum(self) -> float | None:
        return 1.0 if self.kind in ("share", "flag") else self.limit

    @property
    def borrowable(self) -> bool:
        return self.kind not in ("count", "flag") and not self.local


def how_to_add(what: str, folder: str, download: str) -> str:
    return f"{what} to inputs/{folder}/ (`averted fetch {download}` gets it)"


def health_estimates_of(disease: str) -> str:
    return f"WHO's Global Health Estimates for {disease.replace('_', ' ')}"


def _ghe(disease: str) -> str:
    return how_to_add(health_estimates_of(disease), "who", "ghe")


def _world_bank(code: str) -> str:
    return how_to_add(f"the World Bank's {code}", "worldbank", "worldbank")


_GBD = "a GBD export of {} to inputs/gbd/"
_CHILD_DEATHS = how_to_add("UN IGME's child deaths by cause", "unicef", "unicef")
_MALARIA_REPORT = how_to_add("the World Malaria Report's annex", "who", "malaria")
_WITHOUT_INCIDENCE = 'approach = "revised" under [method], with which the open sources are enough'
_CUSTOM = "{} to a file in inputs/custom/"
_OPEN_DEATHS = {("measles", "u5"): _CHILD_DEATHS, ("cervical_cancer", "all"): _ghe("cervical_cancer")}
_GBD_CAUSES = {
    "pneumonia": "lower respiratory infections",
    "malaria": "malaria",
    "diarrhoea": "diarrheal diseases",
}


def _of(
    disease: str, measure: str, kind: Kind, unit: str, meaning: str, supply: str, **more: Any
) -> Indicator:
    """An indicator that is named after its disease, its measure and, if they are given, its `ages`."""
    name = "_".join(filter(None, (disease, measure, more.get("ages"))))
    return Indicator(name, kind, unit, meaning, supply, disease=disease, measure=measure, **more)


def _share(name: str, meaning: str, supply: str, **more: Any) -> Indicator:
    return Indicator(name, "share", "0-1", meaning, supply, **more)


def _demography() -> Iterator[Indicator]:
    supply = how_to_add("UNPD's population by five-year age group", "unpd", "unpd")
    for name, ages, words in (
        ("population", "all", "of all ages"),
        ("population_u5", "u5", "under five"),
        ("population_adult", "adult", "aged 15-49"),
        ("population_30_59", "30_59", "aged 30-59"),
    ):
        meaning = f"People {words}."
        yield Indicator(
            name, "count", "people", meaning, supply, "population", measure="population", ages=ages
        )
    meaning = "Share of people who are under five."
    yield _share("population_share_u5", meaning, supply, family="population", ages="u5")
    supply = how_to_add("UNPD's household size workbook", "unpd", "unpd")
    yield Indicator("household_size", "mean", "people", "Mean household size.", supply, "population", 50.0)


def _acute(disease: str, group: str) -> Iterator[Indicator]:
    among = f"people {AGE_GROUPS[group]}"
    cases, deaths = f"{disease}_cases_{group}", f"{disease}_deaths_{group}"
    population = "population_u5" if group == "u5" else "population"

    def export(measures: str) -> str:
        """An open source first, where there is one."""
        gbd = _GBD.format(f"{_GBD_CAUSES.get(disease, disease)} ({measures}, {among})")
        if (disease, group) in _OPEN_DEATHS and "incidence" not in measures:
            return f"{_OPEN_DEATHS[disease, group]}; if [diseases] declares {disease}, {gbd}"
        if disease not in ACUTE_DISEASES:
            return gbd
        if (disease, group) == ("malaria", "all"):
            return f"{_MALARIA_REPORT}, or {gbd}"
        deaths_from = _CHILD_DEATHS if group == "u5" else _ghe(disease)
        return f"{_WITHOUT_INCIDENCE if 'incidence' in measures else deaths_from}, or {gbd}"

    indicator = partial(_of, disease, ages=group)
    yield indicator("cases", "count", "cases", f"Cases of {disease} in {among}.", export("incidence"))
    yield indicator("deaths", "count", "deaths", f"Deaths from {disease} in {among}.", export("deaths"))
    yield indicator(
        "incidence",
        "rate",
        "cases per person-year",
        f"Incidence of {disease} in {among}.",
        export("incidence as a rate"),
        limit=_MOST_EPISODES,
        count=cases,
        per=population,
    )
    yield indicator(
        "mortality",
        "rate",
        "deaths per person-year",
        f"Mortality from {disease} in {among}.",
        export("deaths as a rate"),
        limit=1.0,
        count=deaths,
        per=population,
        trend_among=population if group == "u5" and disease in _FALLING_STEADILY else None,
    )
    yield indicator(
        "cfr",
        "share",
        "deaths per case",
        f"Case fatality of {disease} in {among}.",
        export("deaths and incidence"),
        lent_if_endemic="malaria" if disease == "malaria" else None,
    )


def _malaria() -> Iterator[Indicator]:
    tests = how_to_add("WHO's malaria tests and positives", "who", "who")
    yield _share("malaria_fever_positivity", "Share of treated fevers that are malaria.", tests)
    yield _of("malaria", "at_risk", "count", "people", "People at risk of malaria.", _MALARIA_REPORT)
    for name, count, limit in (("mortality", "deaths", 1.0), ("incidence", "cases", _MOST_EPISODES)):
        yield Indicator(
            f"malaria_{name}_at_risk",
            "rate",
            f"{count} per person-year",
            f"Malaria {count} at all ages, per person at risk.",
            _MALARIA_REPORT,
            limit=limit,
            lent_if_endemic="malaria",
            region_only=True,
            top=f"malaria_{count}_all",
            bottom="malaria_at_risk",
            revised_only=True,
        )
    supply = f"{_MALARIA_REPORT}, or {_GBD.format('malaria (deaths or incidence)')}"
    yield _of("malaria", "endemic", "flag", "1 or 0", "Whether malaria is endemic.", supply)


def _hiv() -> Iterator[Indicator]:
    export = _GBD.format("HIV/AIDS")
    of_hiv, incidence = partial(_of, "hiv", family="hiv"), _world_bank("SH.HIV.INCD.ZS")
    yield of_hiv("infected", "count", "people", "People aged 15-49 with HIV.", export, ages="adult")
    supply = f"{_world_bank('SH.DYN.AIDS.DH')}, or {export}"
    yield of_hiv("deaths", "count", "deaths", "Deaths from HIV at all ages.", supply, ages="all")
    supply = f"{_world_bank('SH.DYN.AIDS.ZS')}, or UNAIDS's adult HIV prevalence to inputs/unaids/"
    of_adults: dict[str, Any] = {"ages": "adult", "count": "hiv_infected_adult", "per": "population_adult"}
    yield of_hiv("prevalence", "share", "0-1", "HIV prevalence at ages 15-49.", supply, **of_adults)
    yield Indicator(
        "hiv_incidence_adult",
        "share",
        "infections per person-year",
        "New HIV infections among uninfected people aged 15-49.",
        incidence,
        "hiv",
        local=True,
        trend_among="population_adult",
    )
    meaning = "The yearly rate at which HIV incidence falls, over the ten years around; 0 if it rises."
    yield Indicator(
        "hiv_incidence_decline", "share", "per year", meaning, incidence, "hiv", local=True, revised_only=True
    )
    meaning = "People of all ages with HIV."
    yield Indicator("people_with_hiv", "count", "people", meaning, _world_bank("SH.HIV.TOTL"), "hiv")
    meaning = "Share of people with HIV who are on antiretroviral treatment."
    yield _share("hiv_art_coverage", meaning, _world_bank("SH.HIV.ARTC.ZS"), family="hiv")
    for name, meaning in (
        ("hiv_prevalence_fsw", "HIV prevalence among female sex workers."),
        ("sti_prevalence_adult", "Share of adults with another sexually transmitted infection."),
        ("sti_prevalence_fsw", "Share of female sex workers with another sexually transmitted infection."),
        ("hiv_prevalence_pwid", "HIV prevalence among people who inject drugs."),
        ("male_circumcision", "Share of men aged 15-49 who are circumcised."),
    ):
        yield _share(name, meaning, _CUSTOM.format(name), family="hiv")


def _mass_treatment(disease: str) -> Iterator[Indicator]:
    label = disease.replace("_", " ")
    codes = "NTD_6, NTD_7 and NTD_8" if disease == "trachoma" else f"treatment figures for {label}"
    supply = how_to_add(
        f"WHO's {codes}", "who", "who" if disease in ("trachoma", "onchocerciasis") else "pct"
    )
    for name, people in (("need", "who need"), ("treated", "who were given")):
        meaning = f"People {people} mass treatment for {label}."
        yield _of(disease, name, "count", "people", meaning, supply, own_year_only=True)
    yield _of(
        disease,
        "coverage",
        "share",
        "0-1",
        f"People treated for {label} over people in need.",
        supply,
        own_year_only=True,
        pooled_by="mean",
    )
    yield _of(disease, "endemic", "flag", "1 or 0", f"Endemicity of {label}.", supply)


def _trachoma() -> Iterator[Indicator]:
    export = _GBD.format("trachoma (DALYs and prevalence as numbers, all ages)")
    yield _of(
        "trachoma",
        "dalys",
        "count",
        "DALYs",
        "DALYs lost to trachoma in a year.",
        f"{_ghe('trachoma')}, or {export}",
    )
    yield _of("trachoma", "cases", "count", "people", "People who have trachoma.", export)
    meaning = "Share of people who have trachoma."
    yield _of(
        "trachoma", "prevalence", "share", "0-1", meaning, export, count="trachoma_cases", per="population"
    )
    meaning = "Share of the people treated with azithromycin who are cured."
    yield _share("trachoma_efficacy", meaning, _CUSTOM.format("trachoma_efficacy"))


def _worms() -> Iterator[Indicator]:
    for name in ("lymphatic_filariasis", "onchocerciasis", "schistosomiasis", *WORMS):
        label = name.replace("_", " ")
        export = f"{_ghe(name)}, or {_GBD.format(f'{label} (DALYs as numbers, all ages)')}"
        group = "soil_transmitted_helminths" if name in WORMS else None
        yield _of(name, "dalys", "count", "DALYs", f"DALYs lost to {label} in a year.", export, part_of=group)
    meaning = "Share of school-age children with any soil-transmitted helminth."
    yield _share("helminth_prevalence", meaning, _CUSTOM.format("helminth_prevalence"), local=True)


def _tuberculosis() -> Iterator[Indicator]:
    supply = how_to_add("WHO's TB burden estimates", "who", "tb")
    meaning = "Incidence of tuberculosis."
    yield _of("tb", "incidence", "share", "cases per person-year", meaning, supply, trend_among="population")
    yield _share("tb_hiv_share", "Share of new tuberculosis cases who have HIV.", supply)
    yield _share("tb_case_detection", "Share of new tuberculosis cases who are treated.", supply)
    meaning = "Deaths from tuberculosis, with or without HIV."
    yield _of("tb", "deaths", "count", "deaths", meaning, supply, ages="all")


def _per_birth(name: str, meaning: str, supply: str, **more: Any) -> Indicator:
    unit = "deaths per live birth"
    return Indicator(name, "share", unit, meaning, supply, per="births", trend_among="births", **more)


def _births() -> Iterator[Indicator]:
    meaning, maternal = (
        "Maternal deaths over live births.",
        {"disease": "maternal", "measure": "deaths_per_birth"},
    )
    yield _per_birth("maternal_mortality_ratio", meaning, _world_bank("SH.STA.MMRT"), **maternal)
    dying = "The chance of dying"
    yield _per_birth("child_mortality", f"{dying} before the age of five.", _world_bank("SH.DYN.MORT"))
    yield _per_birth("neonatal_mortality", f"{dying} in the first four weeks.", _world_bank("SH.DYN.NMRT"))
    meaning = f"{dying} after those weeks and before the age of five."
    yield _per_birth(
        "child_mortality_1_59m", meaning, _world_bank("SH.DYN.MORT and SH.DYN.NMRT"), ages="1_59m"
    )

    supply = _world_bank("SP.DYN.CBRT.IN")
    yield Indicator("births", "count", "births", "Live births in a year.", supply)
    meaning = "Live births in a year, per head."
    yield Indicator(
        "birth_rate", "share", "per person-year", meaning, supply, count="births", per="population"
    )
    for name, women, code in (
        ("contraceptive_use", "use any method of contraception", "SP.DYN.CONU.ZS"),
        ("contraceptive_unmet_need", "want to avoid a pregnancy and use no method", "SP.UWT.TFRT"),
    ):
        meaning = f"Share of married women aged 15-49 who {women}."
        yield _share(name, meaning, _world_bank(code), region_only=True)
    for cause in ("sepsis", "tetanus"):
        deaths, meaning = f"newborn_{cause}_deaths", f"Deaths from {cause} in the first four weeks"
        yield Indicator(deaths, "count", "deaths", f"{meaning}.", _CHILD_DEATHS)
        both = f"{_CHILD_DEATHS}, and {supply}"
        yield _per_birth(f"newborn_{cause}_mortality", f"{meaning}, per birth.", both, count=deaths)


def _child_health() -> Iterator[Indicator]:
    meaning, after_newborns = "Deaths from pneumonia at 1-59 months", partial(_of, "pneumonia", ages="1_59m")
    yield after_newborns("deaths", "count", "deaths", f"{meaning}.", _CHILD_DEATHS)
    yield after_newborns(
        "mortality",
        "rate",
        "deaths per person-year",
        f"{meaning}, per child under five.",
        _CHILD_DEATHS,
        limit=1.0,
        count="pneumonia_deaths_1_59m",
        per="population_u5",
        trend_among="population_u5",
    )
    for disease in ACUTE_DISEASES:
        meaning = f"Share of the deaths from {disease} that are under five."
        share = _of(disease, "share_of_deaths", "share", "0-1", meaning, _ghe(disease), ages="u5", local=True)
        yield replace(share, top=f"{disease}_deaths_u5", bottom=f"{disease}_deaths_all", revised_only=True)
    supply = how_to_add("UNICEF's coverage surveys", "unicef", "unicef")
    for name, meaning in (
        ("net_use", "Share of children under five who sleep under an insecticidal net."),
        ("fever_care_seeking", "Share of children with fever for whom care is sought."),
        ("act_share", "Share of the children given an antimalarial who get a combination treatment."),
        ("ors_use", "Share of children with diarrhoea who are given rehydration salts."),
        ("pneumonia_care_seeking", "Share of children with signs of pneumonia who are taken to a provider."),
    ):
        yield _share(name, meaning, supply, region_only=True)
    for name, meaning, code in (
        ("measles_vaccination", "Share of one-year-olds who are vaccinated against measles.", "SH.IMM.MEAS"),
        ("severe_wasting", "Share of children under five who are severely wasted.", "SH.SVR.WAST.ZS"),
    ):
        yield _share(name, meaning, _world_bank(code), region_only=True)
    meaning = "The share vaccinated against measles in the years that its mortality under five comes from."
    supply = _world_bank("SH.IMM.MEAS")
    yield _share("measles_vaccination_paired", meaning, supply, local=True, revised_only=True)


def _further() -> Iterator[Indicator]:
    """Measles comes in outbreaks, so one year says little about the years in which a vaccine protects."""
    for disease in FURTHER_DISEASES:
        for each in acute_indicators(disease).values():
            yield replace(each, over_years="mean" if each.name == "measles_mortality_u5" else None)


def acute_indicators(disease: str) -> dict[str, Indicator]:
    """Cases, deaths, their rates and case fatality: every acute disease has these, shipped or declared."""
    return {indicator.name: indicator for group in AGE_GROUPS for indicator in _acute(disease, group)}


def indicators_with(diseases: Iterable[str]) -> dict[str, Indicator]:
    """The shipped indicators, and those of the diseases that a project declares."""
    return INDICATORS | {
        name: each for disease in diseases for name, each in acute_indicators(disease).items()
    }


INDICATORS: dict[str, Indicator] = {
    indicator.name: indicator
    for family in (
        _demography(),
        *(_acute(disease, group) for disease in ACUTE_DISEASES for group in AGE_GROUPS),
        _further(),
        _malaria(),
        _hiv(),
        _trachoma(),
        _worms(),
        _tuberculosis(),
        _births(),
        _child_health(),
        *map(_mass_treatment, MASS_TREATED_DISEASES),
    )
    for indicator in family
}
