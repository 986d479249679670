"""Sentences with values in them, as tables hold them, and figures."""

import pytest

from averted.language.catalogue import speaking
from averted.language.stored import local_chain, local_text
from averted.report import wording


@pytest.fixture(autouse=True)
def _in_french():
    with speaking("fr"):
        yield


def spaced(text):
    return text.replace("\u00a0", " ").replace("\u202f", " ")


@pytest.mark.parametrize(
    ("english", "french"),
    [
        (
            "DALYs per unit are 3.25 times those of the year before.",
            "Les AVCI par unité valent 3,25 fois celles de l’année précédente.",
        ),
        (
            "Add UNAIDS's estimates to inputs/unaids/ (`averted fetch unaids` gets it), and WHO's NTD_6 to inputs/who/ "
            "(`averted fetch who` gets it).",
            "Ajoutez les estimations de l’ONUSIDA dans inputs/unaids/ (téléchargement : `averted fetch unaids`), et "
            "l’indicateur NTD_6 de l’OMS dans inputs/who/ (téléchargement : `averted fetch who`).",
        ),
        ("How many tablets are in one box?", "Quelle quantité, en comprimés, y a-t-il par boîte ?"),
        ("It is a copy of inputs/v1.2,3.csv.", "Cette donnée est une copie de inputs/v1.2,3.csv."),
        ('Did you mean "Yes or No" or "Deaths"?', "S’agit-il de « Yes or No » ou « Deaths » ?"),
        (
            "It is listed as Deaths averted. Averted has no model for it.",
            "Désignation dans votre liste : Deaths averted. Averted n’a pas de modèle pour cet article.",
        ),
        (
            'It is in the column "Cost", which is not read. To read it, put columns.cost = "Cost" under [files."a.csv"] '
            "in averted.toml.",
            'Cette donnée figure dans la colonne « Cost », qui n’est pas lue. Pour la lire, ajoutez columns.cost = "Cost" '
            'sous [files."a.csv"] dans averted.toml.',
        ),
        (
            "It was said in 1.5 other ways. Malaria is not endemic.",
            "It was said in 1.5 other ways. Le paludisme n’est pas endémique.",
        ),
    ],
)
def test_a_known_sentence_is_translated_and_the_users_words_and_other_sentences_stay(english, french):
    assert spaced(local_text(english)) == french


def test_a_chain_has_french_numbers_and_plurals():
    chain = "1,200 bottles x 30 tablets / 365 a year = 98.6 patient-years"
    assert spaced(local_chain(chain)) == "1 200 flacons x 30 comprimés / 365 par an = 98,6 patients-années"
    assert (
        spaced(local_chain("3 widgets / 2 per course = 1.5 courses")) == "3 widgets / 2 par cure = 1,5 cure"
    )


def test_figures_and_dates():
    figures = [
        wording.in_words(1_234_567),
        wording.rounded(1234.56, 6),
        wording.share(1, 8000),
        wording.share(2, 5),
    ]
    assert figures == ["1\u202f230\u202f000", "1\u202f234,56", "<1\u00a0%", "40\u00a0%"]
    assert wording.span("2022-08", "2025-02-14") == "août 2022 à 14 février 2025"
    assert spaced(wording.formula("min(1,000, 0.5)")) == "min(1 000 ; 0,5)"
