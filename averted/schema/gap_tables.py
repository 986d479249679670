"""The publishers' files that a project lacks, and the results that they would change."""

from .columns import INDICATOR, ISO3, PRODUCT, YEAR
from .result_columns import REMEDY
from .setting_tables import ORIGIN
from .table import Table, flag, text

_FILE = text("file", "The publisher's file that the project lacks, in whole or in part.")
_INPUT = text(
    "input",
    "The indicator that the file would change. Where `instead` is credit, the other product.",
)
_INSTEAD = text(
    "instead",
    "What was used in its place. Credit means that the file changes a product with which this one shares its credit.",
    allowed=("nothing", "zero", "borrowed", "default", "another_source", "credit"),
)
_CONCERNED = (_FILE, PRODUCT, ISO3, YEAR, _INPUT, _INSTEAD)

LACKING_FILES = Table(
    "lacking_files",
    "One row per missing file, indicator, and source of that indicator that would give way to the file.",
    (
        _FILE,
        INDICATOR,
        ORIGIN.optional("for a value that is not the country's own"),
        ISO3.optional("unless the file revises only some countries"),
        REMEDY,
    ),
    published=False,
)
REMEDIES = Table(
    "remedies",
    "One row per indicator: what to do where it has no value.",
    (INDICATOR, REMEDY),
    key=("indicator",),
    published=False,
)

MISSING_FILES = Table(
    "missing_files",
    "One row per open file that the project lacks, and input that it would change for a distributed product.",
    (
        *_CONCERNED,
        text(
            "direction",
            "The DALYs per unit, against those with the file. Either means that they, or the units credited, "
            "could be higher or lower. Same means that only other outcomes could differ.",
            allowed=("no_result", "lower", "higher", "either", "same"),
        ),
        REMEDY,
    ),
    key=("file", "product", "iso3", "year", "input"),
)

GAP_TABLES = (
    LACKING_FILES,
    REMEDIES,
    Table(
        "delivered_cells",
        "One row per product, country and year that has volumes, whether or not it has a result.",
        (PRODUCT, ISO3, YEAR),
        key=("product", "iso3", "year"),
        published=False,
    ),
    Table(
        "inputs_without_files",
        "One row per missing file and input that it would change, for a product, country and year with volumes.",
        (*_CONCERNED, flag("has_result", "Whether there is a coefficient."), REMEDY),
        published=False,
    ),
    MISSING_FILES,
)
