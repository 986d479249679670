"""From source rows to one value per indicator, country and year."""

from averted.build.steps import sql_step

OBSERVATIONS = tuple(
    map(
        sql_step,
        (
            "pct_totals",
            "readings",
            "contributions",
            "years",
            "measurements",
            "rates",
            "ratios",
            "observations",
            "notes",
        ),
    )
)

INDICATORS = (
    sql_step("own_values"),
    sql_step("endemic_flags"),
    sql_step("filled_values"),
    sql_step("indicators", "case_fatality", "endemicity", "treatment_packages"),
)
