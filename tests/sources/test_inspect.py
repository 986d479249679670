import openpyxl
from click.testing import CliRunner

from averted.pipelines.cli import averted
from averted.sources.volumes.template import write_template

HEADER = "programme,country,period,product,quantity"


def inspect(path, project):
    return CliRunner().invoke(
        averted, ["inspect", str(path), "--project", str(project)], catch_exceptions=False
    )


def test_outside_a_project_rows_come_sorted_and_notes_apart(tmp_path):
    path = tmp_path / "anything.txt"
    path.write_text(f"{HEADER}\nB,Mali,2024,water_pur,5\n=cmd(),Peru,Q1 2023,water_pur,2.5\nTotal,,,,7.5\n")
    result = inspect(path, tmp_path / "nowhere")
    assert result.stdout.splitlines() == [
        "programme,place,iso3,period,year,product,units,cost,is_return",
        "'=cmd(),Peru,PER,2023-Q1,2023,water_pur,2.5,,false",
        "B,Mali,MLI,2024,2024,water_pur,5,,false",
    ]
    assert "for inputs/distribution/; 2 of 3 rows kept" in result.stderr and "is a total" in result.stderr


def test_the_settings_of_the_project_that_holds_the_file_apply(inputs, tmp_path_factory):
    inputs.settings('[places]\nGao = "MLI"').put("distribution/a.csv", HEADER, "B,Gao,2024,water_pur,5")
    assert (
        "Gao,MLI"
        in inspect(inputs.root / "inputs/distribution/a.csv", tmp_path_factory.mktemp("other")).stdout
    )


def test_it_applies_the_checks_of_a_run(tmp_path):
    (tmp_path / "a.csv").write_text("indicator,country,year,value\nmale_circumcision,Mali,2020,47\n")
    result = inspect(tmp_path / "a.csv", tmp_path)
    assert result.exit_code == 1 and 'a.csv, row 2, value "47"' in result.stderr and not result.stdout


def test_a_publishers_file_that_lacks_a_column_is_not_taken_for_distribution_data(tmp_path):
    (tmp_path / "a.csv").write_text(
        "measure,location,sex,age,cause,metric,year\nDeaths,Mali,Both,<5,Malaria,Rate,2019\n"
    )
    assert 'no column "val"' in inspect(tmp_path / "a.csv", tmp_path).stderr


def test_the_template_has_drop_downs_and_is_read_once_filled_in(inputs):
    path = inputs.put("distribution/ours.xlsx", b"").root / "inputs/distribution/ours.xlsx"
    write_template(path, {"water_pur": "sachet", "malaria_act": "course"})
    book = openpyxl.load_workbook(path)
    sheet = book["Distribution"]
    lists = {
        str(rule.sqref)[0]: [cell.value for (cell,) in book["Averted lists"][rule.formula1.split("!")[1]]]
        for rule in sheet.data_validations.dataValidation
        if rule.type == "list"
    }
    assert (
        len(lists["B"]) == 237
        and lists["D"] == ["water_pur", "malaria_act"]
        and lists["F"] == ["course", "sachet"]
    )
    sheet.append([None, "Mali", "2024-03", "water_pur", 5, "sachet"])
    book.save(path)
    assert inputs.rows("iso3", "period", "units") == [("MLI", "2024-03", 5)]
    assert inputs.notes() == ""
