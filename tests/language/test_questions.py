"""A workbook of questions gives the same answers in every language, whatever the project's language is by then."""

import openpyxl
import pytest

from averted.errors import AvertedError
from averted.language.catalogue import languages, speaking
from averted.products.portfolio import products_of
from averted.reference.places import country_rows
from averted.reference.spelling import plural
from averted.sources.amounts.items import items_of
from averted.sources.extraction.questions import Question
from averted.sources.names.workbook import write_figures_workbook, write_names_workbook

# The units of these are the user's own words: one is a French message, and the other an English one.
OWN = """
[products.pills]
like = "ors"
unit = "comprimé"
[products.boxed]
like = "ors"
unit = "box"
"""
COLUMNS = ("kind", "name", "meaning", "pack", "number", "product", "iso3")


def question(kind, name, **fields):
    return Question(kind, name, "a.csv", 2, 1, 10, "", "", **fields)


def in_language(folder, language):
    return folder.settings(f'[project]\nlanguage = "{language}"\n{OWN}')


def saved(folder, path):
    path.rename(folder.root / "inputs" / "names" / path.name)


def answers(folder):
    return set(folder.read_source("names")["source.names"].select(COLUMNS).rows())


@pytest.mark.parametrize("language", languages())
def test_every_sheet_measure_and_country_is_read_back(folder, language):
    units = {
        name: each.unit for name, each in products_of(in_language(folder, language).project.settings).items()
    }
    measures = {(name, each) for name in units for item in items_of(name, units) for each in item.counts}
    asked = [
        question("movement", "Issued", pack="Type", proposal="yes"),
        question("movement", "no", pack="Counts", proposal="no"),
        question("product", "Country", proposal="art", product="art", number=30, measure="tablet"),
        question("area", "Nord", proposal="Chad", iso3="MLI"),
        question("place", "Depot", proposal="exclude"),
        *(question("place", f"In {row['iso3']}", proposal=row["name"]) for row in country_rows()),
        *(question("pack", f"{p} {m}", pack="box", product=p, number=1.234, measure=m) for p, m in measures),
        *(question("dose", f"{p} {m}", product=p, number=1500, measure=m) for p, m in measures),
    ]
    saved(folder, write_names_workbook(folder.project, asked, units))
    figure = {"product": "hiv_test", "figure": "test_yield"} | dict.fromkeys(
        ("question", "assumed", "at_stake"), "?"
    )
    with speaking(language):
        book = openpyxl.load_workbook(path := write_figures_workbook(folder.project, [figure]))
    book.worksheets[0]["C5"] = "2,5\u00a0%"
    book.save(path)
    saved(folder, path)

    assert answers(in_language(folder, "fr" if language == "en" else "en")) == {
        ("movement", "Issued", "yes", "Type", None, None, None),
        ("movement", "no", "no", "Counts", None, None, None),
        ("product", "Country", "art", None, None, None, None),
        ("amount", "Country", "tablets", None, 30, "art", None),
        ("area", "Nord", "Chad", None, None, None, "MLI"),
        ("place", "Depot", "exclude", None, None, None, None),
        ("figure", "test_yield", "%", None, 0.025, "hiv_test", None),
        *(("place", f"In {row['iso3']}", row["iso3"], None, None, None, None) for row in country_rows()),
        *(("amount", f"{p} {m}", plural(m), "box", 1.234, p, None) for p, m in measures),
        *(("dose", f"{p} {m}", None, plural(m), 1500, p, None) for p, m in measures),
    }


def test_a_french_project_is_asked_in_french_and_the_terminal_stays_english(folder):
    in_language(folder, "fr").distribution(
        "Tchadd,2024,Coartem 6x4 tablets box of 30 blisters,2", "Mali,2024,TLD 90 tablets,73"
    )
    assert 'Did you mean "Chad"?' in folder.command("run").stderr
    book = openpyxl.load_workbook(path := folder.root / "output" / "names-1.xlsx")
    assert [cell.value for cell in book["Produits"][5]][:6] == [
        *("TLD 90 tablets", "art", 90, "comprimés"),
        "Quelle quantité, en comprimés, y a-t-il par paquet\u00a0?",
        "73 paquets x 90 comprimés / 365 par an = 18 patients-années",
    ]
    assert book["Lieux"]["B5"].value == "Tchad"
    saved(folder, path)
    rows = folder.table("source.distribution")["iso3", "product", "units"].rows()
    assert rows == [("TCD", "malaria_act", 60), ("MLI", "art", pytest.approx(73 * 90 / 365))]


def packs(folder, number):
    """With the headings of the first French workbooks, which must keep their meaning."""
    book = openpyxl.Workbook()
    book.active.append(["Nom dans votre fichier", "Conditionnement", "Combien", "De quoi", "Demandé pour"])
    book.active.append(["TLD", "flacon", number, "Comprimes", "art"])
    (folder.root / "inputs" / "names").mkdir(parents=True)
    book.save(folder.root / "inputs" / "names" / "a.xlsx")
    return answers(folder)


@pytest.mark.parametrize(("text", "number"), [("1,5", 1.5), ("1\u202f500", 1500), ("0,125", 0.125)])
def test_a_number_that_was_typed_as_text_is_read_the_french_way(folder, text, number):
    assert packs(folder, text) == {("amount", "TLD", "tablets", "flacon", number, "art", None)}


def test_a_comma_is_never_taken_for_thousands(folder):
    with pytest.raises(AvertedError, match='"1,500"'):
        packs(folder, "1,500")
