"""`[periods]`: grants, financial years and the like."""

import re
from datetime import date
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from averted.reference.days import ALL, Days, days_of

from .section import Section


def _as_text(given: Any) -> Any:
    """TOML has numbers and dates of its own."""
    return str(given) if type(given) in (int, date) else given


def _readable(label: str) -> str:
    try:
        days_of(label)
    except ValueError:
        raise ValueError(
            'Write a year, a month or a day, such as "2022", "2022-07" or "2022-07-15"'
        ) from None
    return label


_End = Annotated[str, BeforeValidator(_as_text), AfterValidator(_readable)]


class PeriodSettings(Section):
    """Both ends are included."""

    model_config = ConfigDict(serialize_by_alias=True)

    start: _End = Field(alias="from")
    to: _End

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.days.count:
            raise ValueError(f"from ({self.start}) must not be after to ({self.to})")
        return self

    @property
    def days(self) -> Days:
        return Days(days_of(self.start).first, days_of(self.to).last)


def _usable_names(periods: dict[str, PeriodSettings]) -> dict[str, PeriodSettings]:
    for name in periods:
        if re.fullmatch(rf"(?i)\s*({ALL}|\d{{4}})?\s*", name):
            raise ValueError(
                f'Rename "{name}", as in FY2024. Each year and "{ALL}" have their totals already'
            )
    return periods


Periods = Annotated[dict[str, PeriodSettings], AfterValidator(_usable_names)]
