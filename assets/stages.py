"""Every step, by stage. A stage is a group in the Dagster UI, and a line in the progress of a run."""

from averted.assets import coefficients, gaps, impact, indicators, models, scenarios, settings, sources
from averted.engine.steps import Step, in_build_order

from .comparison import comparison_steps

STAGES: dict[str, tuple[Step, ...]] = {
    "inputs": settings.STEPS,
    "sources": sources.STEPS,
    "indicators": indicators.STEPS,
    "models": (*settings.PARAMETERS, *models.STEPS),
    "coefficients": (*coefficients.STEPS, gaps.REMEDIES),
}
STAGES["impact"] = (*impact.STEPS, *gaps.STEPS, *comparison_steps(in_build_order(sum(STAGES.values(), ()))))
STAGES["scenarios"] = scenarios.STEPS

STEPS = tuple(in_build_order(sum(STAGES.values(), ())))
"""In an order in which they can run."""
