"""The page, the workbook and the brief in French."""

import html
import re

import openpyxl
import pytest

from averted.engine.versions import fingerprint
from averted.project.checksums import input_checksums
from averted.releases.catalog import release_made_from
from averted.releases.outputs import has_current_reports

ENGLISH_WORDS = r"\b(the|of|and|is|are|to|with|for|that|DALYs)\b"
SHOWN = ".view:not([hidden])"


def spaced(text):
    return text.replace("\u00a0", " ").replace("\u202f", " ")


def words_of(path, without):
    page = re.sub(rf"(?s)<(style|script|desc)\b.*?</\1>|{without}", "", path.read_text("utf-8"))
    return spaced(html.unescape(re.sub("<[^>]*>", "\n", page)))


@pytest.fixture(scope="module")
def french(small, new_folder):
    folder = new_folder().copy_from(small)
    assert folder.command("report", "--language", "fr").exit_code == 0
    return folder


def test_the_page_has_no_english_but_its_citations(french):
    text = words_of(french.root / "output/report.html", '<ol id="references">.*?</ol>')
    assert [line for line in text.splitlines() if re.search(ENGLISH_WORDS, line)] == []
    assert text.count("DALY") == text.count("DALY en anglais") > 0
    assert "traduit de l’anglais par un modèle" in text and "Les réglages excluent ce lieu." in text


def test_the_workbook_has_the_same_numbers_under_french_headings(small, french):
    english, book = (openpyxl.load_workbook(each.root / "output/report.xlsx") for each in (small, french))

    def numbers(sheet):
        """Rows are in the order of their French names."""
        return sorted([cell.value for cell in row if cell.data_type in "nb" and cell.value] for row in sheet)

    assert list(map(numbers, book.worksheets[1:])) == list(map(numbers, english.worksheets[1:]))
    assert book.sheetnames[0] == "À propos" and sum(map(len, numbers(book["Détail"]))) > 50
    assert "AVCI évitées, borne sup. à 95\u00a0%" in [cell.value for cell in book["Totaux"][1]]
    prose = (
        cell.value for name in ("À propos", "Colonnes") for row in book[name] for cell in row if cell.value
    )
    assert [text for text in prose if re.search(ENGLISH_WORDS, text)] == []


def test_the_calculator_reads_and_writes_french_numbers(french, by_hand, visit):
    page = visit(french.root / "output/report.html")
    page.locator("#remark:not(:empty)").wait_for()
    for name, value in (("product", "pneumonia_ppt"), ("iso3", "KEN"), ("year", "2022")):
        page.select_option(f"[name={name}]", value)
    for typed in ("1500", "1 500", "1\u202f500"):
        page.fill("[name=quantity]", typed)
        assert page.text_content("#dalys") == f"{1500 * by_hand.dalys['KEN']:.4g}".replace(".", ",")
        assert spaced(page.text_content("#remark")).startswith(
            "Pour 1 500 cures (Kenya, 2022). Population : moins de"
        )
    for typed in ("1,500", "1,5"):
        page.fill("[name=quantity]", typed)
        assert page.is_hidden("#answer") and "sans virgule" in page.text_content("#remark")


def test_the_brief_has_no_english_but_its_citations(french, by_hand):
    assert french.command("brief", "pneumonia_ppt", "Mali", "2022", "--language", "fr").exit_code == 0
    text = words_of(french.root / "output/briefs/pneumonia_ppt-MLI-2022.html", "<ol>.*?</ol>")
    assert f"– Mali : environ {1000 * by_hand.dalys['MLI']:.0f} AVCI évitées pour 1 000 cures" in text
    assert [line for line in text.splitlines() if re.search(ENGLISH_WORDS, line)] == []
    assert "traduit de l’anglais par un modèle" in text


def test_the_language_changes_no_table_and_none_of_the_users_words(folder):
    own = '[products.own]\nlike = "pneumonia_ppt"\ntitle = "Malaria treatment"\nunit = "course"\n'
    folder.settings(own).custom("pneumonia_cfr_u5,TCD,,0.02").distribution(
        "Deaths averted,Chad,2022,own,1000",
        "Deaths averted,Chad,2022,pneumonia_ppt,2000",
        header="programme,country,period,product,quantity",
    ).build()
    assert folder.command("report").exit_code == 0
    project = folder.settings(f'[project]\nlanguage = "fr"\n{own}').project
    assert all(map(folder.store.is_built, folder.store.steps))
    release = release_made_from(project, fingerprint(project, input_checksums(project)))
    assert not has_current_reports(project, release)
    assert folder.command("report").exit_code == 0
    assert has_current_reports(project, release)
    rows = openpyxl.load_workbook(folder.root / "output/report.xlsx")["Produits"].iter_rows(
        min_row=2, values_only=True
    )
    assert [(row[0], row[2], row[5]) for row in rows] == [
        ("Deaths averted", "Traitement de la pneumonie", "cure"),
        ("Deaths averted", "Malaria treatment", "course"),
    ]
    text = words_of(folder.root / "output/report.html", "<select.*?</select>")
    assert all(words in text for words in ("Deaths averted, 2022 :", "1 000 courses", "2 000 cures", "Tchad"))
    assert folder.command("report", "--programme", "Deaths averted").exit_code == 0
    assert '<html lang="fr">' in (folder.root / "output/reports/report_Deaths-averted.html").read_text(
        "utf-8"
    )


def test_an_old_release_is_reported_in_french(folder):
    assert folder.unpack("first_format").command("report", "--language", "fr").exit_code == 0
    assert "AVCI évitées" in (folder.root / "output/report.html").read_text("utf-8")


def test_a_language_without_a_catalogue_is_refused(folder):
    assert "Use one of: en, " in folder.settings('[project]\nlanguage = "french"').command("run").stderr
