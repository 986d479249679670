"""Lays the steps of an explanation out as a flow from units to DALYs."""

import textwrap
from dataclasses import dataclass

from averted.explanation.explain import CalculationStep, Explanation
from averted.language.messages import say

from .wording import group, plural, round_to_digits, rounded, step_label

BOX_WIDTH, BOX_HEIGHT = 116, 70
_COLUMN, _LANE = 144, 82
_LETTERS = 18
_LEAST_COLUMNS = 6  # So that a short chain is not drawn larger.
# Groups cannot simply be added, since each may take only a share of the units. These have a published total.
_TOTALS = {
    "Deaths averted": "deaths_per_unit",
    "Cases averted": "cases_averted_per_unit",
    "Infections averted": "cases_averted_per_unit",
}


@dataclass(frozen=True)
class Box:
    figure: str
    lines: tuple[str, ...]
    x: float
    y: float


@dataclass(frozen=True)
class Chain:
    boxes: list[Box]
    arrows: list[tuple[Box, Box]]
    width: float
    height: float
    box_width: int = BOX_WIDTH
    box_height: int = BOX_HEIGHT


def chain(explanation: Explanation, unit: str = "") -> Chain:
    """One box for the units and for each quantity in proportion to them, after the boxes that it is made from."""
    alike: dict[str, list[CalculationStep]] = {}
    for step in explanation.steps:
        if step.per_units:
            alike.setdefault(step.label, []).append(step)

    columns, inputs_of = {"": 0}, {}
    texts = {"": (rounded(explanation.units), plural(unit or explanation.coefficient["unit"]))}
    for label, steps in alike.items():
        inputs_of[label] = [other for other in columns if any(_uses(step, other) for step in steps)]
        columns[label] = 1 + max((columns[other] for other in inputs_of[label]), default=0)
        texts[label] = _text(steps, explanation)

    stacks = [[label for label in columns if columns[label] == at] for at in range(max(columns.values()) + 1)]
    lanes = max(map(len, stacks))
    boxes = {
        label: Box(
            texts[label][0],
            tuple(textwrap.wrap(texts[label][1], _LETTERS, max_lines=3, placeholder="…")),
            at * _COLUMN,
            (lane + (lanes - len(stack)) / 2) * _LANE,
        )
        for at, stack in enumerate(stacks)
        for lane, label in enumerate(stack)
    }
    arrows = [(boxes[start], boxes[end]) for end, starts in inputs_of.items() for start in starts]
    width = (max(len(stacks), _LEAST_COLUMNS) - 1) * _COLUMN + BOX_WIDTH
    return Chain(list(boxes.values()), arrows, width, (lanes - 1) * _LANE + BOX_HEIGHT)


def _uses(step: CalculationStep, label: str) -> bool:
    """A formula names an earlier step in brackets, perhaps with its group. An empty label means the units."""
    if not label:
        return step.formula.startswith("units ")
    return f"[{label}]" in step.formula or f"[{label}, " in step.formula


def _text(steps: list[CalculationStep], explanation: Explanation) -> tuple[str, str]:
    first = steps[0]
    words = step_label(first.label)
    if len(steps) == 1:
        return round_to_digits(first.value), f"{words}, {group(first.group)}" if first.group else words
    total = explanation.coefficient.get(_TOTALS.get(first.label, ""))
    return say("by group") if total is None else round_to_digits(total * explanation.units), words
