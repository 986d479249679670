"""Male circumcision: a man's risk of HIV before it, less his risk after it."""

from operator import itemgetter

from averted.models.core.daly import Convention
from averted.models.core.model import Inputs, Model, ModelResult
from averted.models.transmission import population
from averted.models.transmission.lasting_change import infections_averted


def _circumcision(x: Inputs, convention: Convention) -> ModelResult:
    before, after = (population.partner_types(x, circumcised=state, male_share=1.0) for state in (0.0, 1.0))
    changes = {
        name: (population.contacts_of(x, name, before), population.contacts_of(x, name, after))
        for name in population.RISK_GROUPS
    }
    return infections_averted(x, convention, changes, "men without HIV")


MODEL = Model(
    "circumcision",
    "Circumcision of a man without HIV, against his own risk over the years that follow.",
    "hiv",
    population.NEEDS,
    _circumcision,
    effect=itemgetter("circumcision_efficacy"),
)
