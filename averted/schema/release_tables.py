"""What a release records about itself, and what it takes from earlier ones."""

from dataclasses import replace

from .area_tables import AREA_FACTORS, AREA_RULES
from .coefficient_tables import COEFFICIENT_TABLES
from .columns import APPROACH, EDITION, FILE, PRODUCT, YEAR
from .credit_tables import CREDIT_TERMS, LOCKED_LASTING
from .gap_tables import MISSING_FILES
from .table import Table, integer, text

LOCKED_COPIES = {
    "locked_coefficients": "coefficients",
    "locked_strata": "coefficient_strata",
    "locked_notes": "coefficient_notes",
    "locked_inputs": "coefficient_inputs",
    "locked_gaps": "missing_coefficients",
    "locked_area_factors": "area_factors",
    "locked_terms": "credit_terms",
    "locked_missing_files": "missing_files",
}
"""Each table of locked rows, and the published table that they are copied from."""
LOCKED_TABLES = (*LOCKED_COPIES, LOCKED_LASTING.name)

OTHER_APPROACH = {
    "other_approach": CREDIT_TERMS,
    "other_area_factors": AREA_FACTORS,
    "rules.other_areas": AREA_RULES,
}
"""The terms of credit under the approach that the project has not chosen, and the tables that they are like."""
LOCKED_OTHER_APPROACH = {
    "locked_other_approach": CREDIT_TERMS,
    "locked_other_area_factors": AREA_FACTORS,
    "locked_other_lasting": LOCKED_LASTING,
}
"""The same for the locked years, from their releases' own inputs and settings."""

_RESULTS = {table.name: table for table in (*COEFFICIENT_TABLES, AREA_FACTORS, CREDIT_TERMS, MISSING_FILES)}


def _locked(name: str, original: Table) -> Table:
    """The intervals of results are not copied: they are drawn again from the locked inputs."""
    columns = tuple(column for column in original.columns if not column.name.endswith(("_lower", "_upper")))
    # The first releases named no needs, so a year that is locked to one takes today's.
    columns = tuple(column.optional() if column.name == "need" else column for column in columns)
    return replace(original, name=name, columns=columns, published=False, view_of=())


RELEASE_TABLES = (
    *(_locked(name, _RESULTS[original]) for name, original in LOCKED_COPIES.items()),
    *(_locked(name, like) for name, like in (OTHER_APPROACH | LOCKED_OTHER_APPROACH).items()),
    Table(
        "locked_years",
        "One row per locked year and product, whose coefficients and their inputs are an earlier release's.",
        (YEAR, PRODUCT, integer("locked_to", "The number of that release.")),
        key=("year", "product"),
    ),
    Table(
        "release",
        "One row: what made this database.",
        (
            integer("release", "The release's number, which is its folder in output/releases/."),
            text("project", "The project's name."),
            text("published_at", "When it was published, in UTC, as ISO 8601."),
            integer("format_version", "The version of this database's layout."),
            text("averted_version", "The version of Averted."),
            text("code", "A checksum of Averted's code and of the parameters that ship with it."),
            text("library_versions", "The versions of Python and the main libraries."),
            text("fingerprint", "A checksum of the code, libraries, settings and input files."),
            text("settings", "Every setting in force, defaults included, as JSON."),
            APPROACH,
        ),
        key=("release",),
        never_empty=True,
    ),
    Table(
        "release_inputs",
        "One row per file in inputs/ and downloads/. An archive is one file here; `source_files` lists its members.",
        (
            FILE,
            text("sha256", "The checksum of the file, which is its name in output/archive/."),
            replace(EDITION, meaning="The editions of what it holds. Null if unknown."),
            text("publisher", "Who publishes it. Null if it lies in no source's folder.").optional(),
            text("licence", "The terms of its use, as far as they are known.").optional(),
        ),
        key=("file",),
    ),
)
