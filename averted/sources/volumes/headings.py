"""The headings of a table of volumes: the usual ones, and others that can stand in for them."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from averted.project.settings.reading import file_setting, quoted
from averted.reference.currencies import NAMES_OF_MONEY
from averted.reference.spelling import normalise
from averted.reference.vocabulary import word_list, words
from averted.sources.amounts.movements import movement_of_label, nearest_to_users
from averted.sources.extraction.extract import Extract
from averted.sources.extraction.layout import Header, label_key, public_name

COUNTRY_LABELS = (
    "country|iso3|country code|country name|country/area|country or area|pays|país|place|location"
)
PRODUCT_LABELS = "product|produit|producto|produto|product name|commodity|item"
AREA_LABELS = "area|area name"
YEAR_LABELS = "year|année|año|ano"

COLUMNS = {
    "programme": "programme|program|programa|programme name|program name",
    "place": f"{COUNTRY_LABELS}|organisationunitname|ouname",
    "place_id": "organisationunitid|orgunit|organisation unit|ou",
    "top_level": "orgunitlevel1",
    "product": f"{PRODUCT_LABELS}|dataname|dxname",
    "product_id": "dataelement|dataid|dx",
    "period": "period|periodid|période|periodo|pe|reporting period|date|fecha|data",
    "year": YEAR_LABELS,
    "month": "month|mois|mes",
    "quarter": "quarter|trimestre",
    "quantity": "quantity|quantité|cantidad|quantidade|qty|quantity distributed|units distributed|packs"
    "|number of packs|units",
    "unit": "unit|unité|unidad|unidade|units|unit of measure|uom",
    "pack_size": "pack size|units per pack",
    "cost": "cost|total cost|costs|coût|costo|coste|custo",
    "currency": "currency|devise|moneda|moeda",
}
FIGURE = r"^\d[\d\s.,]*$"
STANDS_FOR = {
    "place": ("place", "place_id"),
    "product": ("product", "product_id"),
    "period": ("period", "year", "month", "quarter"),
    "quantity": ("quantity",),
}
"""What every row needs, and the columns that can give it."""

# Patterns over single words, as `words` gives them: without accents or a plural's s.
_SMALL = "of|or|to|the|in|en|em|de|du|da|do|del|des|d|la|l"
_GIVEN_OUT = (
    "distribu(ted|ee?|id[oa])|delivered|dispens(ed|ee?|ad[oa])|issued|sold|shipped"
    "|livree?|vendue?|entregad[oa]|entregue|vendid[oa]"
)
_QUANTITY = "qty|qte|quantity|quantitie|quantite|cantidad|cantidade|quantidade"
_COUNT = "number|no|nb|nbre|nombre|numero|unit|unite|unidad|unidade|volume"
_DATE = "date|fecha|data|period|periode|periodo|month|year"
_DELIVERY = f"delivery|livraison|entrega|distribution|distribucion|distribuicao|{_GIVEN_OUT}"
_ITEM = "product|produit|producto|produto|commodity|item|article|articulo|artigo|medicine|drug|medicament|medicamento"
_DESCRIPTION = "description|descripcion|descricao|designation|libelle|name|nom|nombre|nome"
_INDICATOR = "indicator|indicateur|indicador|method|methode|metodo|service|servicio|servico|intervention"
_MEASURE = "tablet|dose|sachet|bottle|vial|comprime|comprimido|flacon|frasco"
_MOVED = "received|recue?|recibid[oa]|recebid[oa]"
_RESULT = "result|resultat|resultado|achieved|achievement|actual|realise|value|valeur|valor|treat|treated|traite|tratado"
_COST = "cost|cout|costo|coste|custo"
_VALUE = "value|valeur|valor|amount|montant|monto|importe"
PER = "per|par|por|size|taille|tamano|tamanho"
CURRENCY_WORDS = (
    "usd|eur|gbp|chf|cad|aud|jpy|cny|inr|ngn|kes|ugx|tzs|zar|xof|xaf|fcfa|etb|ghs|zmw|mwk|mzn|brl|mxn|pkr|bdt"
)
_PARTICIPLE = re.compile(r"(?i)(ed|ée?s?|ue?s?|[ai]d[oa]s?|sold|lost|sent)\b")
_ADDRESS = "addres|addresse|adresse|direccion|endereco"
NOT_ABOUT_PACKS = f"{_COST}|{_VALUE}|{CURRENCY_WORDS}|{_ADDRESS}|price|prix|precio|preco|weight|poid|peso|id"


@dataclass(frozen=True)
class _Rule:
    """A heading fits if it has a word of each of `needs`."""

    needs: tuple[str, ...]
    allows: str | None = None
    """If set, it may have no other words than these, and is then used without asking."""
    forbids: str = ""

    def fits(self, label: str) -> bool:
        given = words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label))
        permitted = "|".join((*self.needs, self.allows or ".*", _SMALL))
        return (
            all(has_word(given, pattern) for pattern in self.needs)
            and all(re.fullmatch(permitted, word) for word in given)
            and not has_word(given, self.forbids)
        )


def _rules() -> dict[str, tuple[_Rule, ...]]:
    """For each column, the best kind of heading first."""
    packs, country = "|".join(sorted(word_list("packs"))), "country|pay|pai"
    return {
        "place": (
            _Rule(
                (country,),
                f"territory|teritorry|territoire|area|code|iso|3|recipient|destination|{_DESCRIPTION}",
            ),
            _Rule(("admin|adm", "0", "iso"), "3"),
            _Rule((country,), forbids=r"origin\w*|orige[mn]|manufactur\w+|supplier"),
        ),
        "product": (
            _Rule((_ITEM, _DESCRIPTION), "line"),
            _Rule((_ITEM,), "line|code|codigo|id"),
            _Rule((f"{_ITEM}|sku|description|designation",), forbids=f"{_QUANTITY}|{NOT_ABOUT_PACKS}"),
            _Rule((_INDICATOR,), forbids=f"{_QUANTITY}|{NOT_ABOUT_PACKS}|code|type"),
        ),
        "period": (
            _Rule((_DATE, _DELIVERY), "actual|client|reelle|effective|real"),
            _Rule((_DATE,), forbids=r"expir\w+|peremption|vencimiento|validade|manufactur\w+"),
        ),
        "quantity": (
            _Rule((_GIVEN_OUT,), f"{_QUANTITY}|{_COUNT}|{packs}|{_MEASURE}|stock|total|actual"),
            _Rule((_QUANTITY,), f"{packs}|{_MEASURE}|{_COUNT}|line|item|total|actual"),
            _Rule((_COUNT, packs), "total", forbids="in|unit|unite|unidad|unidade"),
            _Rule((f"{_QUANTITY}|consumption|consommation|consumo",), forbids=f"{PER}|average"),
            _Rule((f"{_MEASURE}|{_MOVED}",), forbids=f"{PER}|{_DATE}|by|{NOT_ABOUT_PACKS}"),
            _Rule((_RESULT,), forbids=f"{PER}|{CURRENCY_WORDS}"),
        ),
        "cost": (
            _Rule((_COST,), f"{CURRENCY_WORDS}|{NAMES_OF_MONEY}|local|us|total|{_ITEM}|line"),
            _Rule((_VALUE, f"{CURRENCY_WORDS}|total|line"), f"us|{_ITEM}"),
        ),
    }


def candidates(header: Header, column: str) -> tuple[list[str], bool]:
    """The unread columns whose headings suggest that they are this one, and whether the first can be relied on."""
    for rule in _rules()[column]:
        if found := [cell for cell, label in header.others.items() if rule.fits(label)]:
            return found, rule.allows is not None and len(found) == 1
    return [], False


def can_be_guessed(header: Header) -> bool:
    """Whether this is a long table of volumes under other headings than the usual ones."""
    given = {name for name, columns in STANDS_FOR.items() if set(columns) & set(header.positions)}
    found = given | {name for name in STANDS_FOR if candidates(header, name)[0]}
    return "quantity" not in given and {"quantity", "product"} < found and not _is_weak_guess(header, given)


def _is_weak_guess(header: Header, given: set[str]) -> bool:
    """Without a column of products, a heading such as "Nets received" may as well be a product's."""
    rules = _rules()
    weak = {"product": rules["product"][-1:], "quantity": rules["quantity"][-2:]}
    return "product" not in given and any(
        not any(
            rule.fits(label)
            for rule in rules[name]
            if rule not in weak[name]
            for label in header.others.values()
        )
        for name in weak
    )


def guess_columns(extract: Extract, needed: tuple[str, ...]) -> None:
    """Finds the needed columns that neither a usual heading nor the settings give, and then looks for a cost too."""
    options = extract.options
    defaults = {"place": options.country, "product": options.product, "period": options.period}
    missing = [n for n in needed if not defaults.get(n) and not any(map(extract.has, STANDS_FOR[n]))]
    for name in (*missing, *(["cost"] if missing and not extract.has("cost") else [])):
        cells, certain = candidates(extract.header, name)
        cells = [cell for cell in cells if cell in unignored(extract)]
        if not cells or (name == "cost" and not certain):
            continue
        labels = [extract.header.others[cell] for cell in cells]
        use_column(extract, name, cells[0])
        if certain:
            extract.note(
                "adjusted", f'has the column "{labels[0]}", which was read as the {public_name(name)}'
            )
        else:
            what = f'has no column "{public_name(name)}". It could be {" or ".join(map(quoted, labels))}.'
            remedy = f"To say which, {columns_setting(extract, name, labels[0])}."
            extract.errors.append(extract.error(what, remedy, extract.header.row))


def other_movements(extract: Extract) -> dict[str, str]:
    """The unread columns that count another movement of a long table's goods, such as "Qty received"."""
    return {cell: movement for cell, label in unignored(extract).items() if (movement := _movement(label))}


def refuse_farther_movement(extract: Extract, others: Mapping[str, str]) -> None:
    """`others` are the `other_movements` that hold figures. "Quantity" does not count beside "Quantity delivered"."""
    label, options = extract.header.label("quantity"), extract.options
    best = nearest_to_users([_movement(label), *others.values()])
    if best in (None, _movement(label)) or "quantity" in options.columns or options.movement:
        return
    other = next(extract.header.others[cell] for cell, movement in others.items() if movement == best)
    what = f'has the quantities "{label}" and "{other}", and only one can count.'
    with extract.going_on(), extract.sparing_earlier_files():
        remedy = f"To say which, {columns_setting(extract, 'quantity', other)}."
        raise extract.error(what, remedy, extract.header.row)


def _movement(heading: str) -> str | None:
    """A heading such as "Number ordered" counts one, and "Order number" does not."""
    counting = _COUNT if _PARTICIPLE.search(heading) else "unit|unite|unidad|unidade|volume"
    about = f"{_QUANTITY}|{counting}|{_MEASURE}|{'|'.join(word_list('packs'))}|total"
    bare = " ".join(word for word in words(heading) if not re.fullmatch(about, word))
    return (
        None if has_word(bare.split(), _COUNT) else movement_of_label(bare, whole=bare not in ("in", "out"))
    )


def use_column(extract: Extract, name: str, cell: str) -> None:
    extract.header = replace(extract.header, positions={**extract.header.positions, name: int(cell[1:])})


def columns_setting(extract: Extract, name: str, label: str) -> str:
    return file_setting(extract.file, f"columns.{public_name(name)} = {quoted(label)}")


def unignored(extract: Extract) -> dict[str, str]:
    """The labels of the unread columns, apart from those that the settings say to leave alone."""
    ignored = set(map(normalise, extract.options.ignore_columns))
    return {cell: label for cell, label in extract.header.others.items() if normalise(label) not in ignored}


def report_other_columns(extract: Extract, labels: list[str]) -> None:
    """Lists the columns that are not read, and stops on one that looks like a mistake for a column that is."""
    absent = {
        spellings[0]: name for name, spellings in extract.layout.spellings.items() if not extract.has(name)
    }
    for label in labels:
        if near := difflib.get_close_matches(label_key(label), absent, n=1, cutoff=0.85):
            remedy = f'Did you mean "{extract.layout.label(absent[near[0]])}"? If not, give it a less similar name.'
            raise extract.error("is not a column that Averted knows.", remedy, extract.header.row, label)
    if labels:
        extract.note("warning", "has columns that are not read", examples=labels)


def has_word(given: list[str], pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in given)
