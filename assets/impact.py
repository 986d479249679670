"""Coefficients, their product with the volumes distributed, and the scenarios."""

from averted.scenarios import scenario_impact
from averted.steps import Built, Check, Step, sql_step
from averted.store import Store

_WITHIN_BURDEN = Check(
    "within_burden",
    "No programme claims more deaths averted than its country has from that cause.",
    blocking=False,
)
_UNITS_RECONCILE = Check(
    "units_reconcile", "Units read equal units modelled plus units unmodelled.", blocking=True
)


def _scenarios(store: Store) -> Built:
    convention = store.project.settings.method.convention
    return {
        "scenario_impact": [scenario_impact(each, convention) for each in store.project.scenarios.values()]
    }


COEFFICIENTS = (
    sql_step("coefficients"),
    sql_step("coefficient_strata", "coefficient_inputs", "missing_coefficients"),
)

IMPACT = (
    sql_step("annual_impact", checks=(_WITHIN_BURDEN,)),
    sql_step("unmodelled_distribution", checks=(_UNITS_RECONCILE,)),
    sql_step("totals"),
    sql_step("totals_by_year", "totals_by_product", "totals_by_country", "totals_by_region"),
    Step(("scenario_impact",), ("parameters",), _scenarios, "numpy"),
)
