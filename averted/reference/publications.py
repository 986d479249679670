"""Which of the publishers' open files brings which series, in the words by which a user would look for it."""

from dataclasses import dataclass

from .indicators import INDICATORS, health_estimates_of, how_to_add
from .series import MALARIA_AT_RISK, SERIES, TB_COLUMNS, Series
from .sources import FOLDER_OF_DOWNLOAD

_IN_THE_ANNEX = ("MALARIA_EST_CASES", "MALARIA_EST_DEATHS", MALARIA_AT_RISK)
_IN_THE_DATABANK = ("lymphatic_filariasis", "schistosomiasis", "soil_transmitted_helminths")


@dataclass(frozen=True, order=True)
class Publication:
    """One file that `averted fetch` gets."""

    title: str
    download: str

    @property
    def supply(self) -> str:
        """In words that finish "Add ..."."""
        return how_to_add(self.title, FOLDER_OF_DOWNLOAD[self.download], self.download)


@dataclass(frozen=True)
class Update:
    """A file that revises some countries of one edition."""

    publication: Publication
    origin: str
    edition: str
    countries: tuple[str, ...]


UPDATES = (Update(Publication("UNPD's update to its population of 2024", "unpd"), "unpd", "2024", ("TGO",)),)


def publications() -> dict[tuple[str, str], Publication]:
    """By origin and indicator. A series that only stands in for another is never asked for."""
    found = {(each.source, each.indicator): _of(each) for each in SERIES if not each.stands_in}
    for disease in _IN_THE_DATABANK:
        databank = Publication(f"WHO's treatment figures for {disease.replace('_', ' ')}", "pct")
        found |= {("who", f"{disease}_{people}"): databank for people in ("need", "treated")}
    return {key: publication for key, publication in found.items() if publication}


def _of(series: Series) -> Publication | None:
    """None for a series that no download has."""
    code = series.code
    match series.source:
        case "unpd" if code == "population":
            return Publication("UNPD's population by five-year age group", "unpd")
        case "unpd":
            return Publication("UNPD's household size workbook", "unpd")
        case "unicef" if code.startswith("MNCH"):
            return Publication("UNICEF's coverage surveys (MNCH)", "unicef")
        case "unicef" if "/" in code:
            return Publication("UN IGME's child deaths by cause (CME_CAUSE_OF_DEATH)", "unicef")
        case "unaids" if code in ("HIV_PREVALENCE", "ART_COVERAGE"):
            return Publication("UNAIDS's estimates", "unaids")
        case "unaids":
            return Publication("UNAIDS's Global AIDS Monitoring (GAM)", "unaids")
        case "ghe" if code.endswith("/number"):
            return Publication(health_estimates_of(str(INDICATORS[series.indicator].disease)), "ghe")
        case "who" if code in _IN_THE_ANNEX:
            return Publication("the World Malaria Report's annex", "malaria")
        case "who" if code in TB_COLUMNS:
            return Publication("WHO's TB burden estimates", "tb")
        case "who":
            return Publication(f"WHO's {code}", "who")
        case "dhs":
            return Publication(f"DHS's {code}", "dhs")
        case "worldbank":
            return Publication(f"the World Bank's {code}", "worldbank")
    return None
