"""Every step, by stage and in an order in which they can run. A stage is a group in the Dagster UI."""

from averted.assets import impact, indicators, inputs, models, scenarios, uncertainty
from averted.build.steps import Step

STAGES: dict[str, tuple[Step, ...]] = {
    "settings": inputs.SETTINGS,
    "sources": inputs.READERS,
    "observations": indicators.OBSERVATIONS,
    "indicators": indicators.INDICATORS,
    "model_inputs": models.INPUTS,
    "models": models.RESULTS,
    "coefficients": impact.COEFFICIENTS,
    "impact": impact.IMPACT,
    "sensitivity": uncertainty.SENSITIVITY,
    "scenarios": scenarios.SCENARIOS,
}

STEPS = tuple(step for steps in STAGES.values() for step in steps)
