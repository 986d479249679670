"""Every product model. Each becomes one asset."""

from .chlorination import WATER
from .condoms import HIV
from .mass_treatment import TRACHOMA
from .treatments import MALARIA, MALARIA_TEST, PNEUMONIA

MODELS = {model.name: model for model in (PNEUMONIA, MALARIA, MALARIA_TEST, WATER, HIV, TRACHOMA)}
