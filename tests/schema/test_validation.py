"""Each table's schema, through the check that a run uses and through pandera as a user calls it."""

import math

import polars as pl
import pytest
from pandera.config import config_context
from pandera.errors import SchemaErrors

import averted
from averted.schema.tables import PUBLISHED_TABLES, TABLES
from averted.schema.validation import validate

PUBLISHED = [table.name for table in PUBLISHED_TABLES]
ORDINARY = {"text": "a", "integer": 1, "number": 1.0, "boolean": False, "texts": ["a"]}
ABOVE = {"lower": 3.0, "upper": 2.0}
SHARE = {"indicator": "hiv_prevalence_adult"}
BREAKS = {
    "source.gbd": {
        "GBD's Percent is 1 or less": {"metric": "percent", "value": 47.0},
        "a prevalence is 100,000 or less per 100,000": {
            "measure": "prevalence",
            "metric": "rate",
            "value": 2e5,
        },
        "lower is not above upper": ABOVE,
    },
    "source.dhs": {
        "a percent is 100 or less": {"value": 101.0},
        "a household's size is plausible": {"code": "HC_MEMB_H_MNM", "value": 0.5},
        "lower is not above upper": ABOVE,
    },
    "source.who": {
        "a percent is 100 or less": {"code": "HIV_ARTCOVERAGE", "value": 101.0},
        "lower is not above upper": ABOVE,
    },
    "source.ghe": {
        "a rate is 100,000 or less per 100,000": {"code": "220/deaths/rate", "value": 2e5},
        "lower is not above upper": ABOVE,
    },
    "source.unicef": {
        "a percent is 100 or less": {"code": "MNCH_ORS", "value": 101.0},
        "lower is not above upper": ABOVE,
    },
    "source.unpd_population": {"a population is plausible": {"value": 3e9}},
    "source.unpd_households": {"a household's size is plausible": {"value": 0.5}},
    "source.unaids": {"a percent is 100 or less": {"value": 101.0}, "lower is not above upper": ABOVE},
    "source.worldbank": {
        "a percent is 100 or less": {"code": "SH.DYN.AIDS.ZS", "value": 101.0},
        "value is 0 or more, except for inflation": {"value": -1.0},
    },
    "source.custom": {
        "value is within its indicator's limit": SHARE | {"value": 47.0, "upper": 50.0},
        "upper is within its indicator's limit": SHARE | {"upper": 50.0},
        "a flag is 0 or 1": {"indicator": "malaria_endemic", "value": 0.5, "lower": 0.0},
        "both bounds are given, or neither": {"upper": None},
        "a household's size is plausible": {"indicator": "household_size", "value": 0.5, "lower": 0.0},
        "value lies between lower and upper": {"value": 2.0},
    },
    "source.coefficients": {
        "DALYs are given, or deaths and their age": {"dalys_per_unit": None, "age_at_death": None}
    },
    "source.areas": {
        "value is within its indicator's limit": SHARE | {"value": 47.0},
        "a population is above 0": {"indicator": "population", "value": 0.0},
    },
    "source.distribution": {
        "units is 0 or more, except in a return": {"units": -1.0},
        "cost is 0 or more, except in a return": {"cost": -1.0},
        "returns are within the units delivered": {"units": -1.0, "is_return": True},
        "returns are within the cost delivered": {"cost": -1.0, "is_return": True},
        "foreign_cost is 0 or more, except in a return": {"foreign_cost": -1.0},
        "returns are within the foreign_cost delivered": {"foreign_cost": -1.0, "is_return": True},
    },
}


def row_of(name, /, **changes):
    """A row that is within every column's limits, but for the changes."""
    table = TABLES[name]
    row = {c.name: c.allowed[0] if c.allowed else c.minimum or ORDINARY[c.type] for c in table.columns}
    return pl.DataFrame([row | changes], schema=table.schema)


def broken(name, rows):
    """The rules that a run names, which are those that the public schema names."""
    failures = validate(TABLES[name], rows)
    names = set(failures.rows["failed_check"]) if failures else set()
    if name in PUBLISHED and names:
        with pytest.raises(SchemaErrors) as caught:
            averted.table_schema(name).validate(rows, lazy=True)
        key = f"one row for each {', '.join(TABLES[name].key)}"
        cases = caught.value.failure_cases.select("column", "check").rows()
        words = {"not_nullable": "{} is given", "multiple_fields_uniqueness": key}
        assert {words.get(check, check).format(column) for column, check in cases} == names
    return names


@pytest.mark.parametrize("name", TABLES)
def test_a_row_that_breaks_the_limits_of_its_columns_is_refused_by_the_name_of_each(name):
    columns = TABLES[name].columns
    ways = {
        "{0.name} is given": {c: None for c in columns if not c.nullable},
        "{0.name} is finite": {c: math.inf for c in columns if c.type == "number" and c.maximum is None},
        "{0.name} is {0.minimum:g} or more": {c: c.minimum - 1 for c in columns if c.minimum is not None},
        "{0.name} is {0.maximum:g} or less": {c: c.maximum + 1 for c in columns if c.maximum is not None},
        "{0.name} is a known value": {c: "?" for c in columns if c.allowed},
    }
    assert any(ways.values())
    for rule, values in ways.items():
        if values:
            rows = row_of(name, **{column.name: value for column, value in values.items()})
            assert broken(name, rows) >= {rule.format(column) for column in values}


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_sound_row_passes_and_its_key_may_not_repeat(name):
    row, key = row_of(name), TABLES[name].key
    assert broken(name, row) == set()
    assert broken(name, pl.concat([row, row])) == ({f"one row for each {', '.join(key)}"} if key else set())


def test_only_four_published_tables_may_repeat_a_row():
    keyless = {table.name for table in PUBLISHED_TABLES if not table.key}
    assert keyless == {
        "source.distribution",
        "distribution_amounts",
        "lasting_units",
        "organisation_lasting_units",
    }


@pytest.mark.parametrize("name", [table.name for table in PUBLISHED_TABLES if table.rules])
def test_each_rule_across_columns_refuses_a_row(name):
    assert set(BREAKS[name]) == {rule.name for rule in TABLES[name].rules}
    for rule, changes in BREAKS[name].items():
        assert broken(name, row_of(name, **changes)) == {rule}


@pytest.mark.parametrize("name", ["annual_impact", "impact_parts"])
def test_nan_is_no_number_even_where_a_null_is_allowed(name):
    assert broken(name, row_of(name, cost=math.nan)) == {"cost is finite"}


def test_a_failure_gives_the_rule_beside_the_row_and_a_message_with_its_place():
    rows = pl.concat([row_of("source.unaids"), row_of("source.unaids", row=7, value=120.0, file="hiv.csv")])
    failures = validate(TABLES["source.unaids"], rows)
    assert failures.rows.select("failed_check", "row", "value").rows() == [
        ("a percent is 100 or less", 7, 120)
    ]
    assert 'hiv.csv, row 7, value "120": is a percent above 100.' in str(failures.error)


def test_an_empty_table_passes_only_where_it_can_be_right():
    assert broken("source.gbd", TABLES["source.gbd"].conform()) == set()
    for name in ("countries", "products", "release"):
        assert broken(name, TABLES[name].conform()) == {"the table has a row"}


def test_a_wrong_type_or_column_is_refused_even_with_no_rows():
    table = TABLES["unit_costs"]
    for rows in (row_of("unit_costs"), table.conform()):
        for wrong in (rows.cast({"year": pl.String}), rows.drop("source"), rows.with_columns(other=1)):
            with pytest.raises(SchemaErrors):
                validate(table, wrong)


def test_pandera_s_own_switch_does_not_turn_a_run_s_checks_off():
    with config_context(validation_enabled=False):
        assert validate(TABLES["unit_costs"], row_of("unit_costs", unit_cost=-1.0)).count == 1


def test_the_public_schema_describes_the_table():
    schema = averted.table_schema("annual_impact")
    assert schema.unique == ["programme", "product", "iso3", "year"]
    units = schema.columns["units"]
    assert (str(units.dtype), units.nullable) == ("Float64", False)
    assert [check.statistics for check in units.checks if check.statistics] == [{"min_value": 0}]
    with pytest.raises(averted.AvertedError, match='Did you mean "annual_impact"'):
        averted.table_schema("anual_impact")


def test_every_table_of_a_release_keeps_its_schema(demo):
    release = averted.open_release(demo.root)
    assert set(release.tables) == set(PUBLISHED)
    for name in release.tables:
        assert averted.table_schema(name).validate(release.table(name)).schema == TABLES[name].schema


def test_a_publisher_s_repeated_column_counts_once(folder):
    header = "Country Name,Country Code,Indicator Name,Indicator Code,2021,2021"
    folder.write("inputs/worldbank/API_hiv.csv", f"{header}\nMali,MLI,HIV,SH.DYN.AIDS.ZS,0.8,0.8")
    assert folder.rows("select iso3, year, value from source.worldbank") == [("MLI", 2021, 0.8)]
