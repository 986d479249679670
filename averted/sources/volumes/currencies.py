"""Finds the currency of each cost, and keeps the costs in other currencies apart. They are converted later."""

import re
import unicodedata

import polars as pl

from averted.reference.currencies import NAMES_OF_MONEY, SIGNS, currency_code, is_name_of
from averted.reference.spelling import normalise
from averted.sources.extraction.extract import Extract, map_distinct

from .headings import CURRENCY_WORDS

BLANK = "(blank)"

_ALSO_WORDS = ("ALL", "BAD", "COP", "CUP", "GEL", "MAD", "PEN", "TOP", "TRY")
"""These codes count only at the end of a heading."""
_IS_FOREIGN = pl.col("currency").is_not_null()


def with_currencies(extract: Extract, rows: pl.DataFrame) -> pl.DataFrame:
    """Makes `currency` null where it is the project's. Otherwise it is a code, or the file's words if they are unclear.

    The account of the file, and all that judges a pack by its price, then see only the costs in the project's currency.
    """
    if not extract.has("cost"):
        return rows.with_columns(currency=pl.lit(None, pl.String))
    own = _spelt(extract.context.settings.project.currency)
    heading = _in_heading(extract.header.label("cost"), own)
    stated = extract.options.currency

    def of_cell(text: str) -> str:
        found = own if normalise(text) == normalise(own) != "" else _spelt(text)
        return found if stated or heading in (None, found) else f"{found} or {heading}"

    rows = rows.with_columns(map_distinct(rows["currency"], of_cell))
    # Among costs in other currencies, a blank may well mean the same as above.
    is_mixed = (rows.drop_nulls("cost")["currency"] != own).any()
    default = stated or heading or (BLANK if is_mixed else own)
    rows = rows.with_columns(pl.col("currency").fill_null(default).replace(own, None))
    foreign = pl.col("row").is_in(rows.filter(_IS_FOREIGN)["row"].implode())
    if default != own:
        foreign |= ~pl.col("row").is_in(rows["row"].implode())
    assert extract.figures is not None
    extract.figures = extract.figures.with_columns(
        pl.when(~foreign).then(name) for name in ("cost_text", "cost_amount")
    )
    return rows.with_columns(pl.when(~_IS_FOREIGN).then("cost_amount"))


def with_foreign_costs_apart(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(
        *(pl.when(~_IS_FOREIGN).then(name) for name in ("cost", "given_cost")),
        foreign_cost=pl.when(_IS_FOREIGN).then("cost"),
        currency=pl.when(pl.col("cost").is_not_null()).then("currency"),
    )


def without_currency_sign(cost: pl.Expr, currency: str) -> pl.Expr:
    sign = "|".join(filter(None, (pl.escape_regex(currency), SIGNS.get(currency.upper()))))
    return cost.str.replace(rf"^([-(]?)(?:{sign})\s*|\s*(?:{sign})$", "${1}")


def _spelt(text: str) -> str:
    return currency_code(text) or text.strip()


def _in_heading(label: str, own: str) -> str | None:
    """The currency that a heading names by a code, a sign or a word. One that could be the project's is."""
    named = re.findall(r"US\$", label) or [sign for sign in label if unicodedata.category(sign) == "Sc"]
    for word in re.findall(r"[^\W\d_]+", label):
        is_last = re.search(rf"(?:[(\[]|[a-z][ _,]+){word}\W*$", label)
        is_code = (
            re.fullmatch("[A-Z]{3}", word) and (is_last or word not in _ALSO_WORDS) and currency_code(word)
        )
        if is_code or re.fullmatch(CURRENCY_WORDS, word.lower()):
            named.append(word.upper())
        elif re.fullmatch(NAMES_OF_MONEY, normalise(word)):
            named.append(word)
    codes = list(filter(None, map(currency_code, named)))
    if own in codes or (not codes and any(is_name_of(word, own) for word in named)):
        return own
    return " or ".join(dict.fromkeys(codes or named)) or None
