"""Naloxone against deaths from heroin overdose."""

from averted.models.core.daly import Convention
from averted.models.core.impact import Impact
from averted.models.core.model import Inputs, Model, ModelResult, Stratum, years_lost
from averted.models.core.naming import per_unit


def _naloxone(x: Inputs, convention: Convention) -> ModelResult:
    deaths = per_unit("Deaths averted", (1 - x["wastage"]) / x["kits_per_death"])
    return ModelResult(
        [Stratum("all", Impact(deaths=deaths, yll=deaths * years_lost(x, convention)))],
        "people who use heroin",
    )


MODEL = Model(
    "naloxone",
    "Naloxone against overdose deaths.",
    "overdose",
    (),
    _naloxone,
    burden_parameters=("kits_per_death",),
)
