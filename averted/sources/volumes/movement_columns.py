"""Columns that say which rows are deliveries: a status, a type of transaction, or a kind of figure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from averted.language.messages import message, stored
from averted.project.settings.reading import MOVEMENTS, file_setting, quoted
from averted.reference.spelling import normalise
from averted.reference.vocabulary import words
from averted.schema.row import Row
from averted.sources.amounts.movements import DONE, PLANNED, can_count, movement_of_label, nearest_to_users
from averted.sources.amounts.tokens import split, word_set
from averted.sources.extraction.extract import Extract
from averted.sources.names.answers import NO, YES, YES_OR_NO
from averted.sources.names.matching import question_about, volumes_by
from averted.sources.names.meanings import Names

from .headings import NOT_ABOUT_PACKS, has_word
from .movements import OTHER_MOVEMENT

_BLANK = "(blank)"
_LEDGER = "transaction|transaccion|transacao|movement|mouvement|movimiento|movimento"
_STATUS = (
    "statu|statut|etat|estado|situacao|situacion|stage|etape|etapa|operation|operacion|operacao|flow|flux|"
    "reason|motif|motivo"
)
_TYPE = "type|tipo|kind|nature"
_OF_ROWS = f"{_TYPE}|of|de|d|record|entry|document|data|order|delivery|stock|activity"
_ABOUT_PAPERS = "invoice|facture|factura|fatura|payment|paiement|pago|pagamento|report|rapport|hiv|marital"
_MOST_KINDS = 12
_NEEDED = ("row", "product", "place", "amount", "cost_amount")


@dataclass(frozen=True)
class _Marks:
    """What one column says of its rows."""

    cell: str
    heading: str
    labels: list[Row]
    """The results of `volumes_by` for the labels that need a decision."""
    movements: Mapping[str, str]
    """By label, where it is known."""
    is_mixed: bool
    """Whether not all of its rows may count."""

    @property
    def kinds(self) -> set[str]:
        return set(self.movements.values())


def with_one_movement(
    extract: Extract, names: Names, rows: pl.DataFrame, details: Sequence[str]
) -> tuple[pl.DataFrame, list[str]]:
    """Sets aside the rows that a column marks as another movement, and gives those of `details` that mark any.

    Adds each row's `movement` and `movement_doubt`.
    """
    rows = rows.with_columns(movement=pl.lit(None, pl.String), movement_doubt=pl.lit(None, pl.String))
    marking = []
    for cell in details:
        heading, label = extract.header.others.get(cell, cell), pl.col(cell).fill_null(_BLANK)
        if has_word(words(heading), _ABOUT_PAPERS):
            continue
        signed = _signed_labels(rows, cell)
        # Where the settings allow returns, any other negative quantity is one, whatever its label.
        is_return = (pl.col("amount") < 0) & pl.lit(extract.options.returns) & ~label.is_in(signed)
        moving = rows.select(cell, *_NEEDED).filter(pl.col("amount") != 0, ~is_return).with_columns(label)
        if marks := _marks(heading, moving, cell):
            left_out, doubtful = _decided(extract, names, marks, moving)
            rows = _marked(extract, rows, marks, doubtful)
            rows = extract.set_aside(
                rows, label.is_in(left_out) & ~is_return.fill_null(False), OTHER_MOVEMENT, cell
            )
            what = "is negative, as a stock card writes what goes out. Averted would take it for a return."
            with extract.sparing_earlier_files():
                extract.refuse(rows, label.is_in(signed), "quantity", what, "Remove the minus signs.")
            marking.append(cell)
    return rows, marking


def _signed_labels(rows: pl.DataFrame, cell: str) -> list[str]:
    """The movements towards the users whose quantities are all negative."""
    if not (rows["amount"] < 0).any():
        return []
    negative = rows.group_by(cell).agg(pl.col("amount").max()).filter(pl.col("amount") < 0)[cell].drop_nulls()
    return [text for text in negative if movement_of_label(text, whole=False) in ("issued", "dispensed")]


def _marks(heading: str, rows: pl.DataFrame, cell: str) -> _Marks | None:
    given = words(heading)
    is_type = has_word(given, _TYPE) and all(has_word([word], _OF_ROWS) for word in given)
    is_about = is_type or has_word(given, f"{_LEDGER}|{_STATUS}")
    texts = rows[cell].filter(rows[cell].str.contains(r"^\D{1,60}$")).unique(maintain_order=True).to_list()
    are_few = 1 < len(texts) <= _MOST_KINDS and not has_word(given, NOT_ABOUT_PACKS)
    if movements := _by_yes_or_no(heading, texts):
        is_about = True
    else:
        movements = {text: kind for text in texts if (kind := movement_of_label(text, whole=not is_about))}
    is_unclear = are_few and (
        any(split(text).words & word_set("other_figures") for text in texts)
        or (has_word(given, _LEDGER) and not movements)
    )
    if not movements and not is_unclear:
        return None
    labels = [each for each in volumes_by(rows, cell) if is_about or is_unclear or each[cell] in movements]
    # "Issued to district" and "Issued to patient" may be the same goods.
    unknown = [each[cell] for each in labels if not _is_plain(each[cell])]
    kinds = list(movements.values())
    movements = {
        text: kind
        for text, kind in movements.items()
        if text not in unknown or kinds.count(kind) == 1 or not can_count(kind)
    }
    is_mixed = is_unclear or len(set(kinds)) > 1 or not all(map(can_count, kinds))
    return _Marks(cell, heading, labels, movements, is_mixed or bool(unknown and len(labels) > 1))


def _is_plain(label: str) -> bool:
    """It names a movement or a channel, such as "Campaign", and nothing else."""
    rest = " ".join(split(label).words - word_set("general", "neutral"))
    return not rest or normalise(label) in YES_OR_NO or movement_of_label(rest, whole=True) is not None


def _by_yes_or_no(heading: str, texts: Sequence[str]) -> dict[str, str]:
    """For a column such as "Delivered" or "Cancelled"."""
    movement = movement_of_label(heading, whole=True)
    if movement is None or not all(normalise(text) in YES_OR_NO for text in texts if text != _BLANK):
        return {}
    meanings = {YES: movement, NO: PLANNED if can_count(movement) else DONE}
    return {text: meanings[YES_OR_NO[normalise(text)]] for text in texts if text != _BLANK}


def _decided(
    extract: Extract, names: Names, marks: _Marks, rows: pl.DataFrame
) -> tuple[list[str], list[str]]:
    """The labels that are left out, and those that count although they may be no deliveries."""
    chosen, left_out, doubtful = extract.options.movement, [], []
    if chosen and marks.is_mixed and nearest_to_users(marks.kinds) and not marks.kinds & {chosen, DONE}:
        what = f'has no row that was {chosen}, under "{marks.heading}", so nothing would count.'
        raise extract.error(what, f"To choose another movement, {_choice(extract, marks)}.")
    for found in marks.labels:
        text = found[marks.cell]
        movement = marks.movements.get(text)
        # An answer is for the files that leave a choice. It does not empty one that has a single movement.
        answer = names.answer("movement", text, marks.heading) if marks.is_mixed else None
        if chosen and movement:
            answer = YES if movement in (chosen, DONE) else NO
        if answer is None and marks.is_mixed:
            proposal, comment = _proposal(marks, text, rows)
            if extract.was_read_before or extract.options.additive:
                doubtful += [text] if proposal != YES else []
                continue
            what = f'stands under "{marks.heading}", where not all rows may count'
            remedy = (
                f"To count one movement, {_choice(extract, marks)}."
                if marks.kinds
                else "Answer in the workbook."
            )
            question = question_about(extract, "movement", text, found, what, remedy)
            extract.questions.append(
                replace(question, pack=marks.heading, proposal=proposal, comment=comment, group=marks.heading)
            )
            answer = proposal
        left_out += [text] if answer == NO else []
    return left_out, doubtful


def _proposal(marks: _Marks, label: str, rows: pl.DataFrame) -> tuple[str | None, str]:
    """With its comment. Of the movements of the same goods, the one that is nearest to the users counts."""
    movement, best = marks.movements.get(label), nearest_to_users(marks.kinds)
    if movement is None:
        return None, message("Averted does not know whether these rows are deliveries.")
    comment = stored("It marks what was {words}.", words=movement)
    if not can_count(movement) or (movement == "shipped" and DONE in marks.kinds):
        return NO, comment
    if movement in (best, DONE):
        return YES, comment
    nearer = [
        text for text, kind in marks.movements.items() if kind in MOVEMENTS[: MOVEMENTS.index(movement)]
    ]
    own, counted = (
        set(rows.filter(pl.col(marks.cell).is_in(texts)).select("product", "place").unique().rows())
        for texts in ([label], nearer)
    )
    if own.isdisjoint(counted):
        return YES, comment + " " + message("No other movement has these products and places.")
    if not own <= counted:
        risk = message("Some products or places have no other movement, and would be left out.")
        return None, f"{comment} {risk}"
    # As statuses, "delivered" and "received" may mean the same.
    return None if (movement, best) == ("received", "delivered") else NO, comment


def _marked(extract: Extract, rows: pl.DataFrame, marks: _Marks, doubtful: Sequence[str]) -> pl.DataFrame:
    label = pl.col(marks.cell).fill_null(_BLANK)
    remedy = (
        stored("To leave them out, {words}.", words=_choice(extract, marks))
        if marks.kinds
        else stored("To be asked, {words}.", words=file_setting(extract.file, "strict = true"))
    )
    doubts = {
        text: stored(
            'Rows with "{label}" under "{heading}" were counted, but may be no deliveries.',
            label=text,
            heading=marks.heading,
        )
        + f" {remedy}"
        for text in doubtful
    }
    known = {text: movement for text, movement in marks.movements.items() if movement in MOVEMENTS}
    own = (
        label.replace_strict(known, default=None, return_dtype=pl.String)
        if known
        else pl.lit(None, pl.String)
    )
    is_settled = pl.col("movement") != "delivered"
    return rows.with_columns(
        movement=pl.when(is_settled).then("movement").otherwise(pl.coalesce(own, "movement")),
        movement_doubt=pl.coalesce(
            "movement_doubt", label.replace_strict(doubts, default=None, return_dtype=pl.String)
        ),
    )


def _choice(extract: Extract, marks: _Marks) -> str:
    return file_setting(extract.file, f"movement = {quoted(nearest_to_users(marks.kinds) or MOVEMENTS[0])}")
