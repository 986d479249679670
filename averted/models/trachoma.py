"""Azithromycin against trachoma (Global Health Impact's sheet). The formula is in mass_treatment.py."""

from averted.models.core.model import Need

from .mass_treatment import per_person_model

MODEL = per_person_model(
    "trachoma",
    "Mass treatment of trachoma with azithromycin, per person treated.",
    "trachoma",
    Need("trachoma_efficacy", burden=False),
    Need("trachoma_prevalence", required=False, burden=False),
)
