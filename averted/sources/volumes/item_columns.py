"""Columns that finish an item's name, as "Female" under "Type" does for "Condoms"."""

from collections.abc import Sequence

import polars as pl

from averted.language.messages import stored
from averted.reference.vocabulary import most_specific, words
from averted.sources.amounts.recognition import has_no_model, is_changed_by, recognise
from averted.sources.extraction.extract import Extract
from averted.sources.names.meanings import Names

from .headings import has_word

_DESCRIBING = (
    "type|tipo|brand|marque|marca|strength|dosage|concentration|concentracion|concentracao|disease|maladie|"
    "enfermedad|doenca|method|methode|metodo|formulation|regimen"
)
_OF_ITEMS = f"{_DESCRIBING}|product|produit|producto|produto|item|commodity|test|name|of|de|du|del|do"
_DESCRIPTION = "description|descripcion|descricao"
_MOST_PAIRS = 2000


def with_whole_names(
    extract: Extract, names: Names, rows: pl.DataFrame, cells: Sequence[str]
) -> pl.DataFrame:
    """Adds a cell to its row's name where it makes that another item.

    A description is often free text, so it only finishes a name that has no model, such as "Artesunate".
    """
    for cell in cells:
        heading = words(extract.header.others[cell])
        is_describing = has_word(heading, _DESCRIBING) and all(
            has_word([word], _OF_ITEMS) for word in heading
        )
        if not (is_describing or _is_description(heading)):
            continue
        pairs = rows.select("product", cell).drop_nulls().unique(maintain_order=True).head(_MOST_PAIRS).rows()
        for name, text in pairs:
            is_open = name not in names.units and (is_describing or has_no_model(name, names.units))
            if not (is_open and is_changed_by(name, text, names.units)):
                continue
            is_meant, whole = (pl.col("product") == name) & (pl.col(cell) == text), f"{name}, {text}"
            if _keeps_its_meaning(names, name, whole) or (
                extract.was_read_before and not names.given_product(whole)
            ):
                remedy = stored(
                    'To count those apart, say what "{name}" is under [product_names].', name=whole
                )
                doubt = stored(
                    '"{name}" was read as before, although some rows say "{text}".', name=name, text=text
                )
                extract.doubts.append(f"{doubt} {remedy}")
            else:
                rows = rows.with_columns(product=pl.when(is_meant).then(pl.lit(whole)).otherwise("product"))
    return rows


def _is_description(heading: list[str]) -> bool:
    return has_word(heading, _DESCRIPTION) and all(
        has_word([word], f"{_DESCRIPTION}|{_OF_ITEMS}") for word in heading
    )


def _keeps_its_meaning(names: Names, name: str, whole: str) -> bool:
    """The short name may have got its meaning before Averted had a product for the whole one."""
    meaning, found = names.recognised_product(name), recognise(whole, names.units)
    if not (meaning and found) or names.recognised_product(whole):
        return False
    return has_no_model(name, names.units) or meaning.product not in most_specific(
        [meaning.product, found.item.product]
    )
