"""The few things that most limit trust in a report's total, for its first page."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from averted.language.formats import local_number
from averted.language.messages import message, say, translated
from averted.reference.approaches import ApproachName, other_approach
from averted.schema.row import Row

from .wording import in_words, named, share

_SHOWN = 3
_ALWAYS = (
    (
        message("The figures are modelled."),
        message("They are the units times what studies say that one does. Nobody counted these lives."),
    ),
    (
        message("The quantities are the programme's own."),
        message("They are taken as reported, and have not been audited."),
    ),
    (
        message("The interval does not hold every doubt."),
        message("It allows for uncertain inputs, but not for a model being wrong."),
    ),
)
# An assumption, which only sets the order: the share by which each kind of input could be wrong.
_ERROR = {
    "borrowed": 0.5,
    "assumed": 0.5,
    "imported": 0.5,
    "adapted": 0.25,
    "unknown_need": 0.25,
    "a_year": 0.05,
}
_WORTH_A_PLACE = 0.02


@dataclass(frozen=True)
class Caveat:
    heading: str
    words: str
    at_stake: float = 0
    """Roughly the DALYs by which it could move the total."""
    is_warning: bool = False


def caveats(rows: Mapping[str, Sequence[Row]], approach: ApproachName) -> list[Caveat]:
    """`rows` are those of the report's tables and findings. Shares are of the sum of the programmes."""
    total = _sum(rows["years"], "dalys_averted")
    found = (
        [*_of_credit(rows, total), *_of_choices(rows, approach), *_of_inputs(rows, total)] if total else []
    )
    chosen = [each for each in found if each.is_warning or each.at_stake > _WORTH_A_PLACE * total]
    chosen.sort(key=lambda each: (not each.is_warning, -each.at_stake))
    return [*chosen, *(Caveat(translated(heading), translated(words)) for heading, words in _ALWAYS)][:_SHOWN]


def _sum(rows: Sequence[Row], name: str) -> float:
    return float(sum(row[name] or 0 for row in rows))


def _of_credit(rows: Mapping[str, Sequence[Row]], total: float) -> Iterator[Caveat]:
    if dalys := _sum(rows["too_high"], "dalys"):
        words = say(
            "{share} of the DALYs come from claims of more deaths than the country has from that cause.",
            share=share(dalys, total),
        )
        yield Caveat(say("The total is probably too high."), words, dalys, is_warning=True)
    above = [row for row in rows["above_surveys"] if row["deaths"]]
    dalys = sum(row["dalys"] * (1 - row["surveyed"] / row["deaths"]) for row in above)
    words = say(
        "At the coverage that surveys show, the total would be about {share} lower.",
        share=share(dalys, total),
    )
    yield Caveat(say("The units imply more coverage than surveys show."), words, dalys)
    dalys = _sum(rows["unknown_need"], "dalys")
    words = say(
        "For {share} of the DALYs, it is not known how many people could use the product.",
        share=share(dalys, total),
    )
    yield Caveat(say("Some needs are not known."), words, dalys * _ERROR["unknown_need"])
    gross, left = (_sum(rows["years"], name) for name in ("dalys_with_additional", "dalys_additional"))
    words = say(
        "At the national rate of coverage, that would take {share} off the total.",
        share=share(gross - left, total),
    )
    yield Caveat(say("Many clients may have been served anyway."), words, gross - left)


def _of_choices(rows: Mapping[str, Sequence[Row]], approach: ApproachName) -> Iterator[Caveat]:
    other = other_approach(approach)
    ours, theirs = (_sum(rows["approaches"], f"dalys_{name}") for name in (approach, other))
    words = say(
        "For the part that both can model, the {other} approach gives {theirs} DALYs, and this one {ours}.",
        other=translated(other),
        theirs=in_words(theirs),
        ours=in_words(ours),
    )
    yield Caveat(say("Another method gives another figure."), words, abs(theirs - ours))
    swings: dict[str, float] = defaultdict(float)
    for row in rows["open_figures"]:
        swings[named(row["title"], row["question"])] += abs(
            (row["dalys_at_high"] or 0) - (row["dalys_at_low"] or 0)
        )
    if swings:
        question = max(swings, key=swings.__getitem__)
        apart = say("A low and a high answer are {dalys} DALYs apart.", dalys=in_words(swings[question]))
        yield Caveat(
            say("A figure that only the programme knows is assumed."), f"{question} {apart}", swings[question]
        )


def _of_inputs(rows: Mapping[str, Sequence[Row]], total: float) -> Iterator[Caveat]:
    graded = {
        grade: _sum([row for row in rows["evidence"] if row["evidence"] == grade], "dalys_averted")
        for grade in ("assumed", "adapted", "imported")
    }
    dalys = graded | {"borrowed": _sum(rows["bases"], "dalys_borrowed")}
    for kind, heading, basis in (
        (
            "borrowed",
            say("Some burden data are not the country's own."),
            say("other countries' data, or a default"),
        ),
        ("assumed", say("Some effects are assumed."), say("an effect that no study has measured")),
        (
            "adapted",
            say("Some effects are adapted."),
            say("an effect from another product, outcome or setting"),
        ),
        (
            "imported",
            say("Some coefficients are imported."),
            say("figures from elsewhere, which have no interval"),
        ),
    ):
        yield Caveat(
            heading,
            say("{share} of the DALYs rest on {basis}.", share=share(dalys[kind], total), basis=basis),
            dalys[kind] * _ERROR[kind],
        )
    if aged := _sum(rows["ages"], "dalys_averted"):
        age = sum(row["mean_age"] * row["dalys_averted"] for row in rows["ages"]) / aged
        words = say(
            "On average, they were measured {age} years from the year that they are used for.",
            age=local_number(f"{age:.1f}"),
        )
        yield Caveat(
            say("The burden data are from other years."), words, aged * min(age * _ERROR["a_year"], 1)
        )
