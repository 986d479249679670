"""Which of the publishers' series feed which indicator. A reader keeps these and sets the others aside."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from .indicators import acute_indicators

OLDEST_AGE = 125.0
"""Where an open age band such as 95+ ends."""


Ages = tuple[float, float]
UNDER_FIVE: Ages = (0.0, 5.0)
FOUR_WEEKS = 28 / 365
AFTER_NEWBORN: Ages = (FOUR_WEEKS, 5.0)
ADULTS: Ages = (15.0, 50.0)
ALL_AGES: Ages = (0.0, OLDEST_AGE)

GBD_CAUSES: dict[int, tuple[str, ...]] = {
    298: ("HIV/AIDS",),
    302: ("Diarrheal diseases", "Diarrhoeal diseases"),
    322: ("Lower respiratory infections",),
    345: ("Malaria",),
    351: ("Schistosomiasis",),
    354: ("Lymphatic filariasis",),
    355: ("Onchocerciasis",),
    356: ("Trachoma",),
    361: ("Ascariasis",),
    362: ("Trichuriasis",),
    363: ("Hookworm disease",),
}
"""The causes that the shipped models use, by id, with their names."""

_WORM_CAUSES = {
    351: "schistosomiasis",
    354: "lymphatic_filariasis",
    355: "onchocerciasis",
    361: "ascariasis",
    362: "trichuriasis",
    363: "hookworm",
}

GHE_CAUSES = {
    100: "HIV/AIDS",
    110: "Diarrhoeal diseases",
    220: "Malaria",
    250: "Schistosomiasis",
    270: "Lymphatic filariasis",
    280: "Onchocerciasis",
    310: "Trachoma",
    340: "Ascariasis",
    350: "Trichuriasis",
    360: "Hookworm disease",
    390: "Lower respiratory infections",
    710: "Cervix uteri cancer",
}
"""The same in WHO's Global Health Estimates, by their codes in the 2021 edition."""

MALARIA_AT_RISK = "MALARIA_AT_RISK"
"""Our code for a series that only the World Malaria Report's annex has."""
MATERNAL_MORTALITY = "MDG_0000000026"

_PERCENT = 0.01
_PER_1000 = 1e-3
_PER_100_000 = 1e-5

EXCHANGE_RATE, DEFLATOR, GDP_PER_HEAD = "PA.NUS.FCRF", "NY.GDP.DEFL.KD.ZG", "NY.GDP.PCAP.CD"
MONEY_CODES = (EXCHANGE_RATE, DEFLATOR, GDP_PER_HEAD)
"""The World Bank's series that serve costs. They feed no indicator, and are never borrowed or carried."""

TB_COLUMNS = {
    "e_inc_100k": ("tb_incidence", _PER_100_000),
    "e_tbhiv_prct": ("tb_hiv_share", _PERCENT),
    "c_cdr": ("tb_case_detection", _PERCENT),
    "e_mort_num": ("tb_deaths_all", 1.0),
}
"""The columns of WHO's TB burden file that are used, each with its indicator and scale."""


@dataclass(frozen=True)
class Series:
    """A publisher's series and the indicator that it becomes.

    A code of GBD or of WHO's Global Health Estimates is `cause/measure/metric`, with cause 0 for population.
    One of UN IGME is `cause/ages`. Sources that give no age bands are filed under all ages.
    """

    source: str
    code: str
    indicator: str
    scale: float = 1.0
    """Turns the publisher's unit into the indicator's."""
    ages: Ages = ALL_AGES
    additive: bool = False
    """Whether sexes and age bands may be summed to make it."""
    last_resort: bool = False
    """Whether every other form of the indicator comes first."""
    level: float = 0.95
    """The probability of the publisher's intervals. Narrower ones are widened to 95%."""
    stands_in: bool = False
    """Whether it is used only in a project where no other series gives the indicator, for any country."""
    by_sex: bool = False
    """Whether the publisher has it only as two series, whose codes end in `.FE` and `.MA`."""


def _gbd(cause: int, measure: str, ages: Ages, count: str, rate: str | None = None) -> Iterator[Series]:
    yield Series("gbd", f"{cause}/{measure}/number", count, ages=ages, additive=True)
    if rate:
        yield Series("gbd", f"{cause}/{measure}/rate", rate, _PER_100_000, ages)
    if rate and measure == "prevalence":
        # GBD's Percent is a share of all prevalent disease, which only comes close to the population.
        yield Series("gbd", f"{cause}/{measure}/percent", rate, ages=ages, last_resort=True)


def _acute(cause: int, disease: str) -> Iterator[Series]:
    for group, ages in (("u5", UNDER_FIVE), ("all", ALL_AGES)):
        yield from _gbd(cause, "incidence", ages, f"{disease}_cases_{group}", f"{disease}_incidence_{group}")
        yield from _gbd(cause, "deaths", ages, f"{disease}_deaths_{group}", f"{disease}_mortality_{group}")


def _global_health_estimates() -> Iterator[Series]:
    def both_forms(cause: int, disease: str, group: str, ages: Ages) -> Iterator[Series]:
        yield Series("ghe", f"{cause}/deaths/number", f"{disease}_deaths_{group}", ages=ages, additive=True)
        yield Series("ghe", f"{cause}/deaths/rate", f"{disease}_mortality_{group}", _PER_100_000, ages)

    for cause, disease in ((390, "pneumonia"), (220, "malaria"), (110, "diarrhoea")):
        yield from both_forms(cause, disease, "u5", UNDER_FIVE)
        yield from both_forms(cause, disease, "all", ALL_AGES)
    yield from both_forms(710, "cervical_cancer", "all", ALL_AGES)
    yield Series("ghe", "390/deaths/number", "pneumonia_deaths_1_59m", ages=AFTER_NEWBORN, additive=True)
    yield Series("ghe", "100/deaths/number", "hiv_deaths_all", additive=True)
    code_of = {title: code for code, title in GHE_CAUSES.items()}
    for cause, disease in (_WORM_CAUSES | {356: "trachoma"}).items():
        code = code_of[GBD_CAUSES[cause][0]]
        yield Series("ghe", f"{code}/dalys/number", f"{disease}_dalys", additive=True)


def _unicef() -> Iterator[Series]:
    for code, indicator in (
        ("LRI/Y0T4", "pneumonia_deaths_u5"),
        ("LRI/M1T59", "pneumonia_deaths_1_59m"),
        ("DIARRHOEAL/Y0T4", "diarrhoea_deaths_u5"),
        ("MALARIA/Y0T4", "malaria_deaths_u5"),
        ("MEASLES/Y0T4", "measles_deaths_u5"),
        ("SEPSIS/M0", "newborn_sepsis_deaths"),
        ("TETANUS/M0", "newborn_tetanus_deaths"),
    ):
        yield Series("unicef", code, indicator, level=0.9)
    yield Series("unicef", "CME_MRY0T4", "child_mortality", _PER_1000, level=0.9)
    for code, indicator in (
        ("MNCH_ITN", "net_use"),
        ("MNCH_MLRCARE", "fever_care_seeking"),
        ("MNCH_MLRACT", "act_share"),
        ("MNCH_ORS", "ors_use"),
        ("MNCH_PNEUCARE", "pneumonia_care_seeking"),
    ):
        yield Series("unicef", code, indicator, _PERCENT)


def _stand_ins() -> Iterator[Series]:
    """A second publisher's copy of the same estimates or surveys."""
    yield Series("worldbank", "SP.POP.TOTL", "population", stands_in=True)
    yield Series("worldbank", "SP.POP.0004", "population_u5", additive=True, stands_in=True, by_sex=True)
    for code, indicator in (
        ("SH.MLR.NETS.ZS", "net_use"),
        ("SH.STA.ORTH", "ors_use"),
        ("SH.STA.ARIC.ZS", "pneumonia_care_seeking"),
    ):
        yield Series("worldbank", code, indicator, _PERCENT, stands_in=True)
    yield Series(
        "who", MATERNAL_MORTALITY, "maternal_mortality_ratio", _PER_100_000, level=0.8, stands_in=True
    )


def _all_series() -> Iterator[Series]:
    yield from _global_health_estimates()
    yield from _unicef()
    for name, ages in (("population", ALL_AGES), ("population_u5", UNDER_FIVE), ("population_adult", ADULTS)):
        yield Series("unpd", "population", name, ages=ages, additive=True)
        yield from _gbd(0, "population", ages, name)
    yield Series("unpd", "population", "population_30_59", ages=(30.0, 60.0), additive=True)
    yield Series("unpd", "household_size", "household_size")

    for cause, disease in ((322, "pneumonia"), (345, "malaria"), (302, "diarrhoea")):
        yield from _acute(cause, disease)
    for cause, disease in _WORM_CAUSES.items():
        yield from _gbd(cause, "dalys", ALL_AGES, f"{disease}_dalys")
    yield from _gbd(298, "prevalence", ADULTS, "hiv_infected_adult", "hiv_prevalence_adult")
    yield from _gbd(298, "deaths", ALL_AGES, "hiv_deaths_all")
    yield from _gbd(356, "dalys", ALL_AGES, "trachoma_dalys")
    yield from _gbd(356, "prevalence", ALL_AGES, "trachoma_cases", "trachoma_prevalence")

    # The two-week prevalences become yearly incidence in sql/indicators/counts_and_rates.sql.
    yield Series("dhs", "CH_DIAR_C_DIA", "diarrhoea_two_week_prevalence", _PERCENT)
    yield Series("dhs", "CH_ARIS_C_ARI", "respiratory_two_week_prevalence", _PERCENT)
    yield Series("dhs", "CM_ECMR_C_U5M", "child_mortality", _PER_1000)
    yield Series("dhs", "HC_MEMB_H_MNM", "household_size")
    yield Series("dhs", "HA_MCRC_M_MCC", "male_circumcision", _PERCENT)
    yield Series("dhs", "HA_HIVP_B_HIV", "hiv_prevalence_adult", _PERCENT)

    for code, indicator in (
        ("MALARIA_EST_CASES", "malaria_cases_all"),
        ("MALARIA_EST_DEATHS", "malaria_deaths_all"),
        (MALARIA_AT_RISK, "malaria_at_risk"),
        # These four become malaria_fever_positivity in sql/indicators/ratios.sql.
        ("MALARIA_MICR_TEST", "malaria_microscopy_tests"),
        ("MALARIA_MICR_POS", "malaria_microscopy_positives"),
        ("MALARIA_RDT_TEST", "malaria_rapid_tests"),
        ("MALARIA_RDT_POS", "malaria_rapid_positives"),
        ("NTD_6", "trachoma_endemic"),
        ("NTD_7", "trachoma_need"),
        ("NTD_8", "trachoma_treated"),
        ("NTD_ONCHSTATUS", "onchocerciasis_endemic"),
        ("NTD_ONCHEMO", "onchocerciasis_need"),
        ("NTD_ONCTREAT", "onchocerciasis_treated"),
    ):
        yield Series("who", code, indicator)
    yield Series("who", "MDG_0000000029", "hiv_prevalence_adult", _PERCENT)
    yield Series("who", "HIV_ARTCOVERAGE", "hiv_art_coverage", _PERCENT)
    yield from (Series("who", code, *use) for code, use in TB_COLUMNS.items())

    yield Series("worldbank", "SH.STA.MMRT", "maternal_mortality_ratio", _PER_100_000)
    yield Series("worldbank", "SH.DYN.MORT", "child_mortality", _PER_1000)
    yield Series("worldbank", "SH.DYN.AIDS.ZS", "hiv_prevalence_adult", _PERCENT)
    yield Series("worldbank", "SH.HIV.INCD.ZS", "hiv_incidence_adult", _PER_1000)
    yield Series("worldbank", "SH.HIV.ARTC.ZS", "hiv_art_coverage", _PERCENT)
    yield Series("worldbank", "SH.DYN.AIDS.DH", "hiv_deaths_all")
    yield Series("worldbank", "SH.HIV.TOTL", "people_with_hiv")
    yield Series("worldbank", "SH.DYN.NMRT", "neonatal_mortality", _PER_1000)
    yield Series("worldbank", "SP.DYN.CBRT.IN", "birth_rate", _PER_1000)
    yield Series("worldbank", "SH.IMM.MEAS", "measles_vaccination", _PERCENT)
    yield Series("worldbank", "SH.SVR.WAST.ZS", "severe_wasting", _PERCENT)
    yield Series("worldbank", "SP.DYN.CONU.ZS", "contraceptive_use", _PERCENT)
    yield Series("worldbank", "SP.UWT.TFRT", "contraceptive_unmet_need", _PERCENT)

    yield Series("unaids", "ART_COVERAGE", "hiv_art_coverage", _PERCENT)
    yield Series("unaids", "HIV_PREVALENCE", "hiv_prevalence_adult", _PERCENT)
    yield Series("unaids", "SEX_WORKERS_HIV_PREVALENCE", "hiv_prevalence_fsw", _PERCENT)
    yield Series("unaids", "PREVALENCE_MALE_CIRCUMCISION", "male_circumcision", _PERCENT)


SERIES = (*_all_series(), *_stand_ins())
UNRANKED_STAND_INS = {"population": ("worldbank",)}
"""For a family of indicators: the origins that only stand in, and so come last with no place in `[fallback.order]`."""

FORMER_WHO_CODES = {"MALARIA002": "MALARIA_EST_CASES", "MALARIA003": "MALARIA_EST_DEATHS"}


def used_codes(source: str) -> tuple[str, ...]:
    """The codes under which one source serves the series that are used."""
    codes = (
        series.code + ending
        for series in SERIES
        if series.source == source and series.code not in (*TB_COLUMNS, MALARIA_AT_RISK)
        for ending in ((".FE", ".MA") if series.by_sex else ("",))
    )
    return *dict.fromkeys(codes), *(MONEY_CODES if source == "worldbank" else ())


def causes_and_series(
    declared: Mapping[str, int | str | None],
) -> tuple[dict[int, tuple[str, ...]], tuple[Series, ...]]:
    """GBD's causes and all the series, with those of a project's own diseases, each given by id or by name.

    A cause that is known by its name alone gets a negative id. No shipped series feeds a declared disease.
    """
    own = {name for disease in declared for name in acute_indicators(disease)}
    causes, series = dict(GBD_CAUSES), [each for each in SERIES if each.indicator not in own]
    for disease, given in declared.items():
        if isinstance(given, str):
            known = (id for id, names in causes.items() if given.casefold() in map(str.casefold, names))
            cause = next(known, -len(causes))
            causes.setdefault(cause, (given,))
        elif given is not None:
            cause = given
            causes.setdefault(cause, ())
        else:
            continue
        series += _acute(cause, disease)
    return causes, tuple(series)
