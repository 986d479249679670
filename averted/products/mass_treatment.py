"""Feeds Global Health Impact's formula for mass drug administration."""

from functools import partial

import numpy as np

from ..models.coverage import national_impact
from ..models.daly import Convention, Values
from ..models.impact import Impact
from .model import Inputs, Model, Need, Outcome, Stratum, given_or

BORROWED_INPUT = "dalys_per_person_treated"
"""Stands in for the burden inputs where a country has no treatment report of its own."""


def national_dalys(disease: str, x: Inputs) -> Values:
    """DALYs averted by all of a country's treatment in a year."""
    return national_impact(
        dalys=x[f"{disease}_dalys"],
        efficacy=x[f"{disease}_efficacy"],
        coverage=x[f"{disease}_coverage"],
        prevalence=np.where(x["multiply_by_prevalence"], x[f"{disease}_prevalence"], 1.0),
    )


def _per_person(disease: str, x: Inputs, convention: Convention) -> Outcome:
    treated = x[f"{disease}_treated"]
    own = national_dalys(disease, x) / np.where(treated > 0, treated, np.nan)
    # The burden comes already valued, so the project's convention does not apply. It is all disability.
    return Outcome([Stratum("all", Impact(yld=given_or(x[BORROWED_INPUT], own)))], "all ages")


TRACHOMA = Model(
    "trachoma",
    "Mass treatment of trachoma with azithromycin, per person treated.",
    "trachoma",
    (
        Need("trachoma_endemic", burden=False),
        Need("trachoma_dalys"),
        Need("trachoma_coverage"),
        Need("trachoma_treated", burden=False),
        Need("trachoma_efficacy", burden=False),
        Need("trachoma_prevalence", required=False, burden=False),
    ),
    partial(_per_person, "trachoma"),
    endemic="trachoma_endemic",
    carried=True,
)
