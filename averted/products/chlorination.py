"""Feeds the water chlorination model."""

from operator import itemgetter

import numpy as np

from averted.models.core.daly import Convention
from averted.models.core.model import Inputs, Model, Need, Outcome, Stratum
from averted.models.core.naming import group
from averted.models.water import protected_person_years

from .prevention import age_group_impact, older_rates


def _water(x: Inputs, convention: Convention) -> Outcome:
    protected = protected_person_years(
        litres_per_unit=x["litres_per_unit"],
        litres_per_person_day=x["litres_per_person_day"],
        effectiveness=x["effectiveness"],
        wastage=x["wastage"],
    )
    share_u5 = x["population_share_u5"]
    rates = {name: x[f"diarrhoea_{name}_u5"] for name in ("incidence", "mortality")}
    with group("under five"):
        children = age_group_impact(x, convention, protected * share_u5, rates)
    with group("five and over"):
        older = older_rates(x, "diarrhoea", rates)
        others = age_group_impact(x, convention, protected * (1 - share_u5), older, "five_and_over.")
    cases_known, deaths_known = (
        ~np.isnan(x["diarrhoea_incidence_all"]),
        ~np.isnan(x["diarrhoea_mortality_all"]),
    )
    reaches_older = cases_known | deaths_known
    return Outcome(
        [Stratum("under_five", children), Stratum("five_and_over", others, counted=reaches_older)],
        np.where(reaches_older, "all ages", "under five"),
        {
            "Over five, only deaths are counted: all-age incidence is unknown.": deaths_known & ~cases_known,
            "Over five, only cases are counted: all-age mortality is unknown.": cases_known & ~deaths_known,
        },
    )


WATER = Model(
    "water",
    "Household water chlorination against diarrhoea, under five and older.",
    "diarrhoea",
    (
        Need("diarrhoea_incidence_u5"),
        Need("diarrhoea_mortality_u5"),
        Need("population_share_u5", burden=False),
        Need("diarrhoea_incidence_all", required=False),
        Need("diarrhoea_mortality_all", required=False),
    ),
    _water,
    effect=itemgetter("effectiveness"),
)
