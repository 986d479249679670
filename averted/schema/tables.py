"""Every table by name."""

from dataclasses import replace

from averted.models.catalog import MODELS
from averted.reference.sources import OTHER_FILES, SOURCES

from .area_tables import AREA_TABLES
from .coefficient_tables import COEFFICIENT_TABLES, MODEL_INTERVALS, MODEL_RESULTS
from .cost_tables import CONVERTED_COSTS, COUNTRY_THRESHOLDS, PRICE_FACTORS
from .credit_tables import CREDIT_TABLES
from .gap_tables import GAP_TABLES
from .impact_tables import IMPACT_TABLES
from .indicator_tables import INDICATOR_TABLES
from .release_tables import RELEASE_TABLES
from .scenario_tables import SCENARIO_TABLES
from .setting_tables import SETTING_TABLES
from .source_tables import (
    COUNTRIES,
    DISTRIBUTION_AMOUNTS,
    DISTRIBUTION_PARTS,
    NOTES,
    SOURCE_FILES,
    SOURCE_TABLES,
)

MODEL_TABLES = tuple(f"model.{name}" for name in (*MODELS, "imported"))
INTERVAL_TABLES = tuple(f"intervals.{name}" for name in MODELS)

TABLES = {
    table.name: table
    for table in (
        COUNTRIES,
        *SETTING_TABLES,
        *SOURCE_TABLES,
        *(
            replace(SOURCE_FILES, name=f"files.{folder}", published=False)
            for folder in (*SOURCES, OTHER_FILES)
        ),
        *(replace(NOTES, name=f"notes.{folder}", published=False) for folder in (*SOURCES, OTHER_FILES)),
        SOURCE_FILES,
        DISTRIBUTION_PARTS,
        DISTRIBUTION_AMOUNTS,
        *INDICATOR_TABLES,
        NOTES,
        *(replace(MODEL_RESULTS, name=name) for name in MODEL_TABLES),
        *(replace(MODEL_INTERVALS, name=name) for name in INTERVAL_TABLES),
        *COEFFICIENT_TABLES,
        *AREA_TABLES,
        CONVERTED_COSTS,
        PRICE_FACTORS,
        COUNTRY_THRESHOLDS,
        *CREDIT_TABLES,
        *IMPACT_TABLES,
        *GAP_TABLES,
        *SCENARIO_TABLES,
        *RELEASE_TABLES,
    )
}

PUBLISHED_TABLES = tuple(table for table in TABLES.values() if table.published)

GROUPS = {
    "model_results": MODEL_TABLES,
    "model_intervals": INTERVAL_TABLES,
    "reader_notes": tuple(f"notes.{folder}" for folder in (*SOURCES, OTHER_FILES)),
    "reader_files": tuple(f"files.{folder}" for folder in (*SOURCES, OTHER_FILES)),
    "coded_sources": tuple(table.name for table in SOURCE_TABLES if {"code", "edition"} <= set(table.schema)),
}
"""Names that stand, in SQL, for several tables stacked. Rows from a source's table also get its `origin`."""
