"""The sources: one for each input folder. Importing this module loads no reader."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from averted.project.folder import Project

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class Source:
    tables: tuple[str, ...]
    description: str
    publisher: str
    licence: str


@dataclass(frozen=True)
class Reading:
    """What came of some files: their rows by table, a row for each file, and what was set aside."""

    tables: "dict[str, pl.DataFrame]"
    files: "pl.DataFrame"
    notes: "pl.DataFrame"


OWN_FOLDERS = ("custom", "coefficients", "distribution")
"""Those that hold the analyst's files, not a publisher's."""

_YOURS = ("The analyst", "Your own")

SOURCES = {
    "gbd": Source(
        ("source.gbd",),
        "Deaths, incidence, prevalence and DALYs from the Global Burden of Disease study.",
        "Institute for Health Metrics and Evaluation",
        "IHME's agreement for non-commercial use; not to be redistributed",
    ),
    "dhs": Source(
        ("source.dhs",),
        "Survey estimates of childhood illness, household size, circumcision and HIV.",
        "The DHS Program, ICF",
        "Citation required; the copies on HDX are CC BY-ND 4.0",
    ),
    "who": Source(
        ("source.who", "source.pct"),
        "Malaria, HIV, tuberculosis and mass treatment.",
        "World Health Organization",
        "WHO's terms for its data; the PCT databank is CC BY-NC-SA 3.0 IGO",
    ),
    "unpd": Source(
        ("source.unpd_population", "source.unpd_households"),
        "Population by age, and household size.",
        "United Nations Population Division",
        "CC BY 3.0 IGO for World Population Prospects",
    ),
    "unaids": Source(
        ("source.unaids",),
        "HIV prevalence among adults and sex workers, male circumcision and treatment coverage.",
        "UNAIDS",
        "UNAIDS's terms of use",
    ),
    "worldbank": Source(
        ("source.worldbank",),
        "Maternal and child mortality.",
        "The World Bank",
        "The World Bank's terms for its data",
    ),
    "custom": Source(("source.custom",), "The analyst's own values for indicators.", *_YOURS),
    "coefficients": Source(("source.coefficients",), "Coefficients from elsewhere.", *_YOURS),
    "distribution": Source(("source.distribution",), "What the programmes distributed.", *_YOURS),
}


def read_source(project: Project, folder: str) -> Reading:
    """Every table of one source, from the files in its folder. The registry checks the values' limits."""
    from .reading import read_folder

    return read_folder(project, folder)


def read_strays(project: Project) -> Reading:
    """Accounts for the files that lie in no source's folder, and stops on any that holds data."""
    from .reading import read_outside_folders

    return read_outside_folders(project)
