"""The notes that a model can attach to a result. Programs use the code, and people read the sentence."""

NOTES = {
    "net_impact": "The impact is net of substitution and attribution.",
    "not_endemic": "{disease} is not endemic.",
    "no_years_lost": "Some deaths lose no years of life: they come after life_expectancy.",
    "very_high_per_treatment": (
        "This is very high for one treatment: the formula lays the country's whole burden on few people."
    ),
    "older_deaths_only": "Over five, only deaths are counted: all-age incidence is unknown.",
    "older_cases_only": "Over five, only cases are counted: all-age mortality is unknown.",
    "all_ages_incidence": "Under-five incidence is unknown: that of all ages stands in.",
    "deaths_only": "Only deaths are counted: the country's incidence is unknown.",
    "family_planning_added": "Family planning is added to the HIV impact.",
    "test_gain_floored": "So many fevers are malaria that a test adds nothing: its gain is floored at 0.",
    "test_gain_capped": "The test's gain is capped at the share of fevers that are malaria.",
}

DOUBTFUL = ("very_high_per_treatment", "no_years_lost", "not_endemic")
"""The notes that often point to a mistake in the user's inputs. The summary of a run shows them."""


def note_text(code: str, disease: str) -> str:
    return NOTES[code].format(disease=disease.replace("_", " ").capitalize())
