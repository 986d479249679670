"""One record for each source of data.

Its input folder, readers, assets, place in the fallback order, freshness limit and downloads all follow from
the record. The series that it supplies are in series.py.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .indicators import Family


@dataclass(frozen=True)
class Download:
    """Something that `averted fetch` can get."""

    name: str
    addresses: Mapping[str, str]
    """Its keys in `[downloads.addresses]`, with their defaults."""
    gives: str
    """What its files are needed for, in words that finish "It gives ..."."""


@dataclass(frozen=True)
class Origin:
    """A body of estimates that has one place in the fallback order."""

    name: str
    title: str
    rank: Mapping[Family, int]


@dataclass(frozen=True)
class Source:
    name: str
    """Also the name of its folder, in inputs/ and in downloads/."""
    title: str
    """What the column `source` calls it."""
    description: str
    readers: tuple[str, ...]
    """The modules below averted/sources/ whose `LAYOUTS` read its files."""
    tables: tuple[str, ...]
    publisher: str = "The analyst"
    licence: str = "Your own"
    rank: Mapping[Family, int] = field(default_factory=dict)
    """Its default place in `[fallback.order]`, for each family of indicators that it supplies. 1 is first."""
    fresh_days: int = 0
    """The default of `[freshness]`: how long it may go without a new file. 0 means no limit."""
    downloads: tuple[Download, ...] = ()
    settings: tuple[str, ...] = ()
    """The tables of averted.toml that its readers use, apart from `[files]`."""
    own: bool = False
    """Whether the files are the user's own, or may be. A faulty row in them stops the run."""
    further_origins: tuple[Origin, ...] = ()
    """Estimates in its folder that must not be mixed with its others. Each has a table of the same name."""


_PCT = "https://apps.who.int/neglected_diseases/ntddata/data/{}_data.xlsx?ua=1"
_WPP = "https://population.un.org/wpp/assets/Excel%20Files/1_Indicator%20(Standard)"
_WMR = "https://cdn.who.int/media/docs/default-source/malaria/world-malaria-reports"
_XMART = "https://xmart-api-public.who.int"
_UNAIDS = "https://aidsinfo.unaids.org/public/documents"
NAMES = "names"
"""The folder whose files the readers of the user's other files need."""
AREAS = "areas"
"""The folder whose files say which areas the volumes can name."""
_NAME_SETTINGS = ("places", "product_names", "packs")

_SOURCES = (
    Source(
        "gbd",
        "GBD",
        "Deaths, incidence, prevalence and DALYs from the Global Burden of Disease study.",
        readers=("publishers.gbd",),
        tables=("source.gbd",),
        publisher="Institute for Health Metrics and Evaluation",
        licence="IHME's agreement for non-commercial use; not to be redistributed",
        rank={"burden": 1, "hiv": 3, "population": 2},
        fresh_days=1100,
        settings=("diseases",),
    ),
    Source(
        "dhs",
        "DHS",
        "Survey estimates of childhood illness, household size, circumcision and HIV.",
        readers=("publishers.dhs",),
        tables=("source.dhs",),
        publisher="The DHS Program, ICF",
        licence="Citation required; the copies on HDX are CC BY-ND 4.0",
        rank={"burden": 7, "hiv": 7, "population": 5},
        fresh_days=730,
        downloads=(
            Download(
                "dhs",
                {"dhs": "https://api.dhsprogram.com/rest/dhs"},
                "surveys of diarrhoea, circumcision and HIV",
            ),
        ),
    ),
    Source(
        "who",
        "WHO",
        "Malaria, HIV, tuberculosis, mass treatment, and the Global Health Estimates of deaths and DALYs.",
        readers=(
            "publishers.ghe",
            "publishers.malaria_report",
            "publishers.pct",
            "publishers.tuberculosis",
            "publishers.who",
        ),
        tables=("source.who", "source.pct", "source.ghe"),
        publisher="World Health Organization",
        licence="WHO's terms for its data; the PCT databank is CC BY-NC-SA 3.0 IGO",
        rank={"burden": 2, "hiv": 2},
        fresh_days=450,
        downloads=(
            Download(
                "who",
                {"gho": "https://ghoapi.azureedge.net/api", "xmart": _XMART},
                "malaria tests, and treatment for trachoma and onchocerciasis",
            ),
            Download(
                "pct",
                {f"pct_{code.lower()}": _PCT.format(code) for code in ("LF", "SCH", "STH")},
                "mass treatment for worms",
            ),
            Download(
                "malaria",
                {"malaria_report": f"{_WMR}/wmr2025_annex_4h.xlsx"},
                "malaria cases, deaths and people at risk, for nets and malaria treatment",
            ),
            Download(
                "tb",
                {"tb": "https://extranet.who.int/tme/generateCSV.asp?ds=estimates"},
                "the burden of tuberculosis",
            ),
            Download(
                "ghe",
                {"ghe": f"{_XMART}/DEX_CMS"},
                "deaths at all ages, and the DALYs that mass treatment averts",
            ),
        ),
        further_origins=(Origin("ghe", "WHO GHE", {"burden": 4, "hiv": 5}),),
    ),
    Source(
        "unicef",
        "UNICEF",
        "Child deaths by cause from UN IGME, and surveys of the coverage of nets and treatments.",
        readers=("publishers.unicef",),
        tables=("source.unicef",),
        publisher="UNICEF and the UN Inter-agency Group for Child Mortality Estimation",
        licence="UNICEF's terms of use; ask before you redistribute",
        rank={"burden": 3},
        fresh_days=730,
        downloads=(
            Download(
                "unicef",
                {"unicef": "https://sdmx.data.unicef.org/ws/public/sdmxapi/rest"},
                "child deaths and coverage, for pneumonia treatment, rehydration salts and water",
            ),
        ),
    ),
    Source(
        "unpd",
        "UNPD",
        "Population by age, and household size.",
        readers=("publishers.unpd",),
        tables=("source.unpd_population", "source.unpd_households"),
        publisher="United Nations Population Division",
        licence="CC BY 3.0 IGO for World Population Prospects",
        rank={"population": 1},
        fresh_days=1100,
        downloads=(
            Download(
                "unpd",
                {
                    "wpp": f"{_WPP}/CSV_FILES/WPP2024_PopulationByAge5GroupSex_Medium.csv.gz",
                    "wpp_update": f"{_WPP}/WPP2024_CSV_files_update.zip",
                    "households": "https://population.un.org/household/assets/UNDESA_PD_2026_hh-size-composition.xlsx",
                },
                "the population, which turns deaths into rates",
            ),
        ),
    ),
    Source(
        "unaids",
        "UNAIDS",
        "HIV prevalence among adults and sex workers, male circumcision and treatment coverage.",
        readers=("publishers.unaids",),
        tables=("source.unaids",),
        publisher="UNAIDS",
        licence="UNAIDS's terms of use",
        rank={"hiv": 1},
        fresh_days=450,
        downloads=(
            Download(
                "unaids",
                {
                    "unaids_estimates": f"{_UNAIDS}/Estimates_2026_en.zip",
                    "unaids_gam": f"{_UNAIDS}/GAM_2025_en.zip",
                },
                "HIV prevalence with its bounds, and among sex workers",
            ),
        ),
    ),
    Source(
        "worldbank",
        "World Bank",
        "Births, maternal and child mortality, vaccination, wasting, HIV (from UNAIDS), exchange rates and inflation.",
        readers=("publishers.worldbank",),
        tables=("source.worldbank",),
        settings=("costs",),
        publisher="The World Bank",
        licence="CC BY 4.0",
        rank={"burden": 5, "hiv": 4},
        fresh_days=730,
        downloads=(
            Download(
                "worldbank",
                {"worldbank": "https://api.worldbank.org/v2"},
                "HIV, births and maternal mortality, for HIV products, contraception and care at birth",
            ),
        ),
    ),
    Source(
        NAMES,
        "names",
        "What the analyst's own names for products, packs, places and areas stand for.",
        readers=("names.answers",),
        tables=("source.names",),
        own=True,
    ),
    Source(
        "custom",
        "custom",
        "The analyst's own values for indicators.",
        readers=("custom",),
        tables=("source.custom",),
        rank={"burden": 6, "hiv": 6, "population": 4},
        settings=(*_NAME_SETTINGS, "diseases"),
        own=True,
    ),
    Source(
        "coefficients",
        "imported",
        "Coefficients from elsewhere.",
        readers=("custom",),
        tables=("source.coefficients",),
        settings=_NAME_SETTINGS,
        own=True,
    ),
    Source(
        AREAS,
        "areas",
        "Burden, population and boundaries for parts of countries.",
        readers=("areas.publishers", "areas.own", "areas.boundaries"),
        tables=("source.areas", "source.area_boundaries"),
        publisher="The analyst, or a publisher of figures for areas",
        licence="That of each publisher",
        settings=(*_NAME_SETTINGS, "diseases", "areas"),
        own=True,
    ),
    Source(
        "distribution",
        "distribution",
        "What the programmes distributed.",
        readers=("volumes.layouts",),
        tables=("source.distribution",),
        settings=(*_NAME_SETTINGS, "project", "areas", "breakdowns", "periods"),
        own=True,
    ),
)

SOURCES = {source.name: source for source in _SOURCES}
ORIGINS = {
    origin.name: origin
    for source in _SOURCES
    for origin in (Origin(source.name, source.title, source.rank), *source.further_origins)
    if origin.rank
}
OWN_FOLDERS = tuple(source.name for source in _SOURCES if source.own)
OTHER_FILES = "other"
"""Stands in the place of a folder's name for the input files that lie in no source's folder."""
DOWNLOADS = {download.name: download for source in _SOURCES for download in source.downloads}
FOLDER_OF_DOWNLOAD = {download.name: source.name for source in _SOURCES for download in source.downloads}


def default_order(family: Family) -> list[str]:
    ranked = sorted((origin.rank[family], name) for name, origin in ORIGINS.items() if family in origin.rank)
    return [name for _, name in ranked]
