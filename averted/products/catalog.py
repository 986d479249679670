"""Every product model. Each becomes one asset."""

from collections.abc import Callable

from averted.models.core.model import Model, Outcome

from .chlorination import WATER
from .condoms import HIV
from .family_planning import FAMILY_PLANNING
from .harm_reduction import NALOXONE, NEEDLES
from .hiv_services import BEHAVIOUR_CHANGE, CIRCUMCISION
from .mass_treatment import TRACHOMA, mass_treatment_model
from .packages import package_model
from .prevention import prevention_model
from .treatments import MALARIA, MALARIA_TEST, PNEUMONIA, treatment_model
from .tuberculosis import TUBERCULOSIS

_FOR_ANY_DISEASE: dict[str, Callable[[str, str], Model]] = {
    "prevention": prevention_model,
    "treatment": treatment_model,
    "mass_treatment": lambda disease, ages: mass_treatment_model(disease),
}

MODELS = {
    model.name: model
    for model in (
        PNEUMONIA,
        MALARIA,
        MALARIA_TEST,
        WATER,
        HIV,
        TRACHOMA,
        prevention_model("malaria", "two_strata"),
        treatment_model("diarrhoea", "under_five"),
        CIRCUMCISION,
        BEHAVIOUR_CHANGE,
        NEEDLES,
        NALOXONE,
        FAMILY_PLANNING,
        TUBERCULOSIS,
        mass_treatment_model("onchocerciasis"),
        package_model({}),
    )
}
"""By name. One that serves any disease stands here for one of them: `model_for` gives a product's own."""

IMPORTED = Model(
    "imported", "Coefficients from elsewhere.", "other", (), lambda x, convention: Outcome([], "")
)
"""For a product that has no coefficients but those in inputs/coefficients/."""


def model_for(name: str, disease: str, ages: str) -> Model:
    return _FOR_ANY_DISEASE[name](disease, ages) if name in _FOR_ANY_DISEASE else MODELS[name]
