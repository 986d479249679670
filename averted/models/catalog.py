"""Every model, by name."""

from collections.abc import Mapping
from typing import Any

from averted.models import (
    behaviour_change,
    circumcision,
    family_planning,
    hiv,
    hiv_care,
    imported,
    incidence,
    malaria,
    malaria_test,
    mass_treatment,
    naloxone,
    needles,
    package,
    per_person,
    pneumonia,
    prevention,
    promotion,
    scale_up,
    trachoma,
    treatment,
    tuberculosis,
    water,
)
from averted.models.core.model import Model

_PRODUCT_MODULES = (
    pneumonia,
    malaria,
    malaria_test,
    water,
    hiv,
    trachoma,
    prevention,
    treatment,
    circumcision,
    behaviour_change,
    needles,
    naloxone,
    family_planning,
    tuberculosis,
    mass_treatment,
    per_person,
    hiv_care,
    promotion,
    package,
)

MODELS: dict[str, Model] = {module.MODEL.name: module.MODEL for module in _PRODUCT_MODULES}
"""The models of products. Each is run by a step of its own.

A general model is listed for one example. Use `model_for` to get it in the form that a product has.
"""

IMPORTED = imported.MODEL
SCALE_UP = scale_up.MODEL
INCIDENCE = incidence.MODEL
SCENARIO_MODELS = {model.name: model for model in (SCALE_UP, INCIDENCE)}


def model_for(name: str, form: Mapping[str, Any]) -> Model:
    """The original. `form` is a product's table in its model's file, or its row of the table `products`."""
    disease, ages = form.get("disease", ""), form.get("ages", "")
    surveys, burdens, people = (_names(form.get(key)) for key in ("surveys", "burdens", "people"))
    match name:
        case "prevention":
            model = prevention.prevention_model(disease, ages, surveys)
            return prevention.after_newborns(model, *burdens) if burdens else model
        case "promotion":
            return promotion.promotion_model(model_for(form["service"], form))
        case "treatment":
            return treatment.treatment_model(disease, ages, surveys)
        case "mass_treatment":
            return mass_treatment.mass_treatment_model(disease)
        case "per_person":
            return per_person.per_person_model(disease, burdens, people, surveys)
        case "hiv_care":
            return hiv_care.hiv_care_model(form["service"])
    return MODELS[name]


def _names(given: str | list[str] | None) -> list[str]:
    return given.split() if isinstance(given, str) else given or []
