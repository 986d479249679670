"""`[costs]`: what they cover, the year of their prices, and the project's own rates and thresholds."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from averted.reference.currencies import currency_code
from averted.reference.places import find_country, suggest_countries

from .section import Section

COMMODITY, DELIVERED = "commodity", "delivered"


def _year(text: str) -> str:
    if not re.fullmatch(r"(19|20)[0-9]{2}", text):
        raise ValueError("Name a year, as in rates.UGX.2024 = 3757 or inflation.2024 = 0.03")
    return text


def _code(text: str) -> str:
    if currency_code(text) != text:
        raise ValueError("Name a currency by its code of three capital letters, such as UGX")
    return text


def _country(text: str) -> str:
    if not (iso3 := find_country(text)):
        raise ValueError(f"{text} is not a country. {suggest_countries(text)}Give its ISO3 code")
    return iso3


_Country = Annotated[str, AfterValidator(_country)]
_Year = Annotated[str, AfterValidator(_year)]
CurrencyCode = Annotated[str, AfterValidator(_code)]


class CostSettings(Section):
    basis: Literal["commodity", "delivered"] | None = None
    """Unless it is set, costs are taken for those of the goods, but still get their `chance_within_threshold`."""
    price_year: Annotated[int, Field(ge=1960, le=2100)] | None = None
    rates: dict[CurrencyCode, dict[_Year, Annotated[float, Field(gt=0)]]] = Field(default={})
    """How many units of each currency made one of the project's."""
    inflation: dict[_Year, Annotated[float, Field(gt=-1, le=1)]] = Field(default={})
    """The rise of prices in the project's currency from the year before, as a share."""
    thresholds: dict[_Country, Annotated[float, Field(gt=0)]] = Field(default={})
