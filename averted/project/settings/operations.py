"""Settings for running a project unattended."""

import re
from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, Field, field_validator

from .section import Section

OpenSource = Literal["dhs", "who", "pct", "unpd", "unaids"]
OPEN_SOURCES: tuple[OpenSource, ...] = get_args(OpenSource)

_PCT = "https://apps.who.int/neglected_diseases/ntddata/data/{}_data.xlsx?ua=1"
_WPP = "https://population.un.org/wpp/assets/Excel%20Files/1_Indicator%20(Standard)"
_UNAIDS = "https://aidsinfo.unaids.org/public/documents"


def _web_address(text: str) -> str:
    if text and not re.fullmatch(r"https?://[^\s/@]+(/.*)?", text):
        raise ValueError(
            'Give an address that starts with https:// and holds no password, or "" to leave it out'
        )
    return text


Address = Annotated[str, AfterValidator(_web_address)]
Days = Annotated[int, Field(ge=0)]


class Addresses(Section):
    dhs: Address = "https://api.dhsprogram.com/rest/dhs"
    gho: Address = "https://ghoapi.azureedge.net/api"
    xmart: Address = "https://xmart-api-public.who.int"
    pct_lf: Address = _PCT.format("LF")
    pct_sch: Address = _PCT.format("SCH")
    pct_sth: Address = _PCT.format("STH")
    wpp: Address = f"{_WPP}/CSV_FILES/WPP2024_PopulationByAge5GroupSex_Medium.csv.gz"
    wpp_update: Address = f"{_WPP}/WPP2024_CSV_files_update.zip"
    households: Address = "https://population.un.org/household/assets/UNDESA_PD_2026_hh-size-composition.xlsx"
    unaids_estimates: Address = f"{_UNAIDS}/Estimates_2026_en.zip"
    unaids_gam: Address = f"{_UNAIDS}/GAM_2025_en.zip"


class DownloadSettings(Section):
    enabled: bool = False
    sources: list[OpenSource] = Field(default=list(OPEN_SOURCES))
    every_days: Annotated[int, Field(ge=1, le=3650)] = 7
    timeout_seconds: Annotated[float, Field(gt=0, le=3600)] = 60
    attempts: Annotated[int, Field(ge=1, le=10)] = 4
    addresses: Addresses = Addresses()


class FreshnessSettings(Section):
    """For each input folder, the days that it may go without a new file. 0 means no limit."""

    gbd: Days = 1100
    dhs: Days = 730
    who: Days = 450
    unpd: Days = 1100
    unaids: Days = 450
    worldbank: Days = 730
    custom: Days = 0
    coefficients: Days = 0
    distribution: Days = 0


class WatchSettings(Section):
    settle_seconds: Annotated[float, Field(ge=0, le=86400)] = 30


class OperationSettings(Section):
    """The top-level tables of averted.toml that concern refreshes and releases."""

    downloads: DownloadSettings = DownloadSettings()
    freshness: FreshnessSettings = FreshnessSettings()
    watch: WatchSettings = WatchSettings()
    locked_years: dict[str, Annotated[int, Field(ge=1)]] = Field(default={})

    @field_validator("locked_years")
    @classmethod
    def _keys_are_years(cls, given: dict[str, int]) -> dict[str, int]:
        for year in given:
            if not re.fullmatch(r"(19|20)[0-9]{2}", year):
                raise ValueError(f'"{year}" is not a year. Write a year and a release, such as 2023 = 4')
        return given
