"""What is left of the gross impact if clients would otherwise have been served at the national rate."""

from pytest import approx

SETTINGS = """
[products.malaria_act]
national_coverage = 0.25
substitution = 0.5
[products.ors]
national_coverage = 0.0
[products.kit]
model = "package"
unit = "kit"
contents = { llin = 1, ors = 2 }
[products.mixed_kit]
model = "package"
unit = "kit"
contents = { llin = 1, vitamin_a = 1 }
"""


def test_it_follows_the_coverage_or_the_projects_own_answer_and_is_otherwise_unknown(folder, mali):
    """In this Mali 40% use a net, and nothing says how many get vitamin A."""
    loose = [("Loose", "", 2021, product, 1000) for product in ("llin", "malaria_act", "ors", "vitamin_a")]
    kits = [("Kits", "", 2021, "kit", 1000), ("Mixed", "", 2021, "mixed_kit", 1000)]
    mali(folder, *loose, *kits, settings=SETTINGS, areas=None)
    gross = dict(folder.rows("select product, dalys_averted from annual_impact"))
    left = {"llin": 0.6 * gross["llin"], "malaria_act": gross["malaria_act"], "ors": gross["ors"]}
    assert dict(folder.rows("select product, dalys_additional from annual_impact")) == approx(
        left | {"vitamin_a": None, "mixed_kit": None, "kit": left["llin"] + 2 * left["ors"]}
    )
    assert folder.value(
        "select deaths_additional / deaths_averted from annual_impact where product = 'llin'"
    ) == approx(0.6)
    assert folder.row(
        "select dalys_additional, dalys_with_additional from totals_by_year where programme = 'Loose'"
    ) == approx((sum(left.values()), sum(gross[name] for name in left)))
