"""Settings that say how to read the input files."""

import json
from datetime import date
from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, field_validator

from averted.language.messages import stored
from averted.reference.sources import OTHER_FILES

from .costs import CurrencyCode
from .section import Section

EXCLUDE = "exclude"
"""A place whose units are counted, but not modelled."""
IGNORE = "ignore"
"""A place, product or column whose figures are not read at all."""
UNMODELLED = "unmodelled"
"""A product whose units are counted, but not modelled."""
NATIONAL = "national"
"""An area that takes its country's figures."""

Merged = Literal["each", "together"]
Movement = Literal["dispensed", "issued", "delivered", "received", "shipped"]
MOVEMENTS = get_args(Movement)
"""The movements of goods that can count, the nearest to their users first."""
Multiple = Annotated[float, Field(gt=0)]


class FileSettings(Section):
    """What one file does not say about itself: `[files."gbd/export.csv"]`."""

    edition: Annotated[int, Field(ge=1990, le=2100)] | date | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    sheets: list[str] | None = None
    columns: dict[str, str] = Field(default={})
    ignore_columns: list[str] = Field(default=[])
    series: str | None = None
    max_faulty_share: Annotated[float, Field(ge=0, le=1)] = 0.1
    all_years: bool = False

    programme: str | None = None
    country: str | None = None
    product: str | None = None
    period: str | int | None = None
    unit: str | None = None
    currency: CurrencyCode | None = None
    area: str | None = None
    breakdowns: dict[str, str] = Field(default={})
    dates: Literal["day_first", "month_first"] | None = None
    financial_year_start: Annotated[int, Field(ge=1, le=12)] | None = None
    financial_year_named_by: Literal["start", "end"] | None = None
    calendar: Literal["gregorian", "ethiopian"] | None = None
    fill_down: bool = False
    merged_quantities: Merged | None = None
    merged_costs: Merged | None = None
    skip_blank_quantities: bool = False
    ignore_totals: bool = False
    returns: bool = False
    additive: bool = False
    movement: Movement | None = None
    strict: bool | None = None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError('Name a text encoding, such as "windows-1251" or "mac-roman"') from None
        return name


class ProductName(Section):
    """What a name in the user's files stands for: a product, and how many of its units or what amount of it."""

    product: str
    units: Multiple = 1
    amount: str | None = None


class ReadingSettings(Section):
    """The top-level tables of averted.toml that the readers use."""

    places: dict[str, str] = Field(default={})
    product_names: dict[str, ProductName] = Field(default={})
    packs: dict[str, dict[str, Multiple | str]] = Field(default={})
    files: dict[str, FileSettings] = Field(default={})

    @field_validator("product_names", mode="before")
    @classmethod
    def _bare_product_is_one_unit(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {name: {"product": to} if isinstance(to, str) else to for name, to in given.items()}

    def for_file(self, file: str) -> FileSettings:
        """The settings of every `[files]` table that covers a file. A later table wins."""
        merged: dict[str, Any] = {}
        for key, table in self.files.items():
            if covers(key, file):
                merged |= table.model_dump(exclude_unset=True)
        return FileSettings(**merged)


def files_key(file: str) -> str:
    """A file's key in `[files]`: its path below inputs/ or downloads/."""
    return file.replace("\\", "/").removeprefix("inputs/").removeprefix("downloads/")


def covers(key: str, file: str) -> bool:
    """Whether a key of `[files]` names a file, or the folder, archive or workbook that holds it."""
    pattern = files_key(key).casefold().rstrip("/").replace("[", "[[]")
    name = files_key(file).casefold()
    return fnmatchcase(name, pattern) or fnmatchcase(name, pattern + "/*")


def quoted(text: str) -> str:
    """Text as a TOML string."""
    return json.dumps(text, ensure_ascii=False)


def file_setting(file: str, line: str) -> str:
    """The part of a remedy that tells the user to add a line to a file's settings."""
    return stored("put {line} under [files.{file}] in averted.toml", line=line, file=quoted(files_key(file)))


def may_cover(key: str, folder: str) -> bool:
    """Whether a key of `[files]` could name any file in an input folder."""
    first = files_key(key).casefold().split("/")[0]
    return folder in (first, OTHER_FILES) or "*" in first or "?" in first
