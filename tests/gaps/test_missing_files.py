"""What a project makes of a publisher that is down. The figures are those of tests/fixtures/small_sources.py."""

import polars as pl
import pytest
from small_sources import YEAR

from averted.project.database import database_of
from averted.report.missing_files import missing_files

PRODUCTS = ("llin", "malaria_act", "ors", "male_condom", "oral_pill")
GBD = "measure,location,sex,age,cause,metric,year,val,upper,lower"
STAND_INS = (
    "worldbank/SP.POP",
    "worldbank/SH.MLR",
    "worldbank/SH.STA.O",
    "worldbank/SH.STA.A",
    "who/MDG_0000000026",
)


@pytest.fixture(scope="module")
def without(new_folder, with_small_sources, tables_of):
    """`without(files, *tables)` gives Ghana's rows. One folder serves all, so that unchanged tables are kept."""
    folder = new_folder()

    def rows(files, *tables, settings="", products=PRODUCTS):
        for path in folder.project.input_files():
            path.unlink()
        with_small_sources(folder, *files).settings(f'[method]\napproach = "revised"\n{settings}')
        folder.distribution(*(f"GHA,{YEAR},{name},1000" for name in products))
        return [each.filter(iso3="GHA") for each in tables_of(folder, *tables)]

    return rows


def words(missing):
    with database_of({"missing_files": missing}) as database:
        return missing_files(database)


def values(indicators):
    return dict(indicators["indicator", "value"].rows())


def test_coverage_that_is_taken_as_zero_is_announced_with_the_products_that_it_lowers(without):
    [missing] = without(("unicef/MNCH", *STAND_INS), "missing_files")
    assert words(missing) == [
        "The project lacks UNICEF's coverage surveys (MNCH). Taken as 0: act_share, fever_care_seeking, net_use, "
        "ors_use. That lowers the DALYs per unit of llin, malaria_act, ors in GHA. "
        "Add it to inputs/unicef/ (`averted fetch unicef` gets it)."
    ]


def test_a_product_that_is_credited_after_a_changed_one_can_go_either_way(without):
    [missing] = without(("unicef/MNCH", *STAND_INS), "missing_files", products=["llin", "indoor_spraying"])
    said = missing.filter(product="indoor_spraying")["input", "instead", "direction"].rows()
    assert said == [("llin", "credit", "either")]


def test_a_coverage_that_the_settings_give_needs_no_file(without):
    settings = "[products.ors]\nnational_coverage = 0.4"
    [missing] = without(("unicef/MNCH", *STAND_INS), "missing_files", settings=settings, products=["ors"])
    assert missing["direction"].to_list() == ["same"]


def test_a_second_publisher_stands_in_for_each_that_is_down(without):
    tables = ("gap_filled", "point_coefficients", "missing_files")
    indicators, coefficients, missing = without(("unpd", "unicef", "worldbank/SH.STA.MMRT"), *tables)
    expected = {
        "population": 20_000_000,
        "population_u5": 1_500_000 + 1_600_000,
        "diarrhoea_mortality_u5": (2500 + 3110) / 3_100_000,
        "net_use": 0.45,
        "ors_use": 0.35,
        "maternal_mortality_ratio": 520 / 100_000,
    }
    assert {name: values(indicators)[name] for name in expected} == pytest.approx(expected)
    assert set(PRODUCTS) <= set(coefficients.filter(pl.col("dalys_per_unit") > 0)["product"])
    said = missing.filter(product="ors", input="ors_use")["file", "instead", "direction"].rows()
    assert said == [("UNICEF's coverage surveys (MNCH)", "another_source", "either")]


def test_no_result_needs_the_world_bank(without):
    [coefficients] = without(("worldbank",), "point_coefficients")
    assert set(PRODUCTS) <= set(coefficients.filter(pl.col("dalys_per_unit") > 0)["product"])


def test_without_any_population_the_remedy_asks_for_that_and_the_update_is_not_used(without):
    tables = ("missing_coefficients", "missing_files", "gap_filled")
    gaps, missing, indicators = without(("unpd/WPP2024_Population.csv", *STAND_INS), *tables)
    assert "diarrhoea_mortality_u5" not in values(indicators)
    remedy = "Add UNPD's population by five-year age group to inputs/unpd/ (`averted fetch unpd` gets it)."
    assert set(gaps.filter(pl.col("product").is_in(["llin", "ors"]))["remedy"]) == {remedy}
    assert "The totals leave out llin, ors in GHA, for which there is no result." in words(missing)[0]


def test_a_stand_in_fills_no_gap_of_a_source_that_is_there(folder):
    header = "Country Name,Country Code,Indicator Code,Year,Value"
    folder.settings("[project]\nfirst_year = 2022\nlast_year = 2022")
    folder.write("inputs/worldbank/a.csv", f"{header}\nMali,MLI,SP.POP.TOTL,2022,5000")
    folder.write("inputs/unpd/a.csv", "ISO3_code,Variant,Time,PopTotal\nGHA,Medium,2022,7")
    assert folder.table("newest_edition")["iso3", "value"].rows() == [("GHA", 7000)]
    assert folder.rows("select file, reason from notes") == [
        ("inputs/worldbank/a.csv", "It stands in for another source, which the project has.")
    ]
    folder.settings('[fallback.order]\npopulation = ["worldbank"]')
    assert ("MLI", 5000) in folder.table("newest_edition")["iso3", "value"].rows()


def test_a_remedy_does_not_ask_for_a_file_that_is_there(new_folder, with_small_sources, tables_of):
    [remedies] = tables_of(with_small_sources(new_folder(), "worldbank/SH.DYN.NMRT"), "remedies")
    remedy = dict(remedies.rows())
    assert remedy["child_mortality_1_59m"].startswith("Add the World Bank's SH.DYN.NMRT to")
    assert remedy["births"].endswith("near this year. Add births to a file in inputs/custom/.")


def test_a_zero_that_makes_malaria_not_endemic_does_not_hide_the_missing_annex(folder, tables_of):
    folder.settings('[method]\napproach = "revised"').distribution(f"GHA,{YEAR},malaria_act,1000")
    folder.write("inputs/gbd/own.csv", f"{GBD}\nDeaths,Ghana,Both,All ages,Malaria,Number,{YEAR},0,0,0")
    [missing] = tables_of(folder, "missing_files")
    of_annex = missing.filter(file="the World Malaria Report's annex", input="malaria_endemic")
    assert of_annex["direction"].is_in(["lower", "either"]).to_list() == [True]


def test_a_locked_year_keeps_the_notices_of_its_release(folder, with_small_sources):
    with_small_sources(folder, "unicef/MNCH", *STAND_INS).distribution(f"GHA,{YEAR},ors,1000")
    settings = '[method]\napproach = "revised"\n[uncertainty]\ndraws = 0'
    before = folder.settings(settings).build().table("missing_files")
    assert "lower" in before["direction"]
    assert folder.settings(f"{settings}\n[locked_years]\n{YEAR} = 1").table("missing_files").equals(before)
