"""Coefficients, and their product with the volumes distributed."""

from averted.build.steps import Check, sql_step

from .locks import LOCKED_YEARS
from .uncertainty import INTERVALS, OTHER_OUTCOMES, TOTAL_INTERVALS

_WITHIN_BURDEN = Check(
    "within_burden",
    "No programme claims more deaths averted than its country has from that cause.",
    blocking=False,
)
_UNITS_RECONCILE = Check(
    "units_reconcile", "Units read equal units modelled plus units unmodelled.", blocking=True
)

COEFFICIENTS = (
    LOCKED_YEARS,
    sql_step("point_coefficients"),
    sql_step("coefficient_inputs", "missing_coefficients"),
    *INTERVALS,
    OTHER_OUTCOMES,
    sql_step("coefficients", "coefficient_strata"),
)

IMPACT = (
    sql_step("unit_costs"),
    sql_step("annual_impact", checks=(_WITHIN_BURDEN,)),
    sql_step("unmodelled_distribution", checks=(_UNITS_RECONCILE,)),
    TOTAL_INTERVALS,
    sql_step("totals", "period_impact", "annual_other_outcomes"),
    sql_step("totals_by_year", "totals_by_product", "totals_by_country", "totals_by_region"),
)
