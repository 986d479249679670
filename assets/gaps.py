"""The publishers' files that the project lacks: the remedies that name them, and the results that they would change."""

import polars as pl

from averted.engine.step_inputs import StepInputs
from averted.engine.steps import PRODUCT_DEFINITIONS, Built, Step, sql_step
from averted.gaps.direction import directions, through_credit
from averted.gaps.lacking import lacking_tables
from averted.products.cells import cells_of
from averted.reference.indicators import indicators_with
from averted.schema.coefficient_tables import COMPACT_INPUTS
from averted.schema.result_columns import CELL

_MISSING, _DELIVERED, _CONCERNED = "missing_files", "delivered_cells", "inputs_without_files"
_LOCKED = "locked_missing_files"
_OF_RESULTS = (PRODUCT_DEFINITIONS, COMPACT_INPUTS, "point_coefficients", "products")


def _lacking(given: StepInputs) -> Built:
    figures = given.scan("in_standard_units").select("origin", "indicator", "edition").unique().collect()
    return lacking_tables(figures, given.read("rules.source_order"), indicators_with(given.settings.diseases))


def _missing(given: StepInputs) -> Built:
    concerned, delivered = given.read(_CONCERNED), given.scan(_DELIVERED)
    if concerned.is_empty():
        return {_MISSING: given.read(_LOCKED)}
    indicators, convention = indicators_with(given.settings.diseases), given.settings.method.convention
    inputs = given.scan(COMPACT_INPUTS).join(delivered, on=["product", "year"], how="semi").collect()
    parts = [concerned.filter(~pl.col("has_result")).with_columns(direction=pl.lit("no_result"))]
    for (name,), rows in concerned.filter("has_result").partition_by("product", as_dict=True).items():
        cells = cells_of(given.products[str(name)], inputs, rows)
        parts += [directions(cells, own, indicators, convention) for own in rows.partition_by("file")]
    found = pl.concat(parts, how="diagonal")
    valued = delivered.join(
        given.scan("point_coefficients").filter(pl.col("dalys_per_unit") > 0), CELL, "semi"
    )
    shared = through_credit(found, valued.collect(), given.read("products"))
    return {_MISSING: [found, shared, given.read(_LOCKED)]}


REMEDIES = Step(
    ("lacking_files", "remedies"),
    _lacking,
    reads=("in_standard_units", "rules.source_order"),
    settings=("diseases",),
    part_of="missing_coefficients",
)
STEPS = (
    sql_step(_DELIVERED, early=True, part_of=_MISSING),
    sql_step(_CONCERNED, part_of=_MISSING),
    Step(
        (_MISSING,),
        _missing,
        reads=(_CONCERNED, _DELIVERED, _LOCKED, *_OF_RESULTS),
        settings=("method", "diseases"),
    ),
)
