"""Pictures of sensitivity and of a scenario's intervals."""

import io
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath
from matplotlib.ticker import FuncFormatter, MaxNLocator

from averted.language.messages import say

from .wording import between, rounded

Rows = Sequence[Mapping[str, Any]]
Format = Literal["png", "svg"]

_MOST_BARS = 12
_WIDTH, _LEAST_PLOT_WIDTH = 8, 4
_DARK, _LIGHT, _INK = "#1f5f8b", "#e08e45", "#333333"
# Names come from users, so a dollar sign in one must not start a formula.
_STYLE: Any = {"text.parse_math": False, "font.size": 9, "axes.spines.top": False, "axes.spines.right": False}


def tornado(rows: Rows, title: str, unit: str, file_format: Format = "png") -> bytes:
    """`rows` are one result's rows of a sensitivity table, in the order of their rank."""
    shown = list(reversed(rows[:_MOST_BARS]))
    result = shown[0]["result"]
    with mpl.rc_context(_STYLE):
        labels = [
            f"{row['input']}  ({between(rounded(row['low'], 3), rounded(row['high'], 3))})" for row in shown
        ]
        figure, axes = _figure(1.5 + 0.34 * len(shown), labels, bottom=0.8)
        for end, colour, words in (
            ("low", _LIGHT, say("input at its low value")),
            ("high", _DARK, say("input at its high value")),
        ):
            widths = [row[f"result_at_{end}"] - result for row in shown]
            axes.barh(range(len(shown)), widths, 0.62, left=result, color=colour, label=words)
        axes.set_yticks(range(len(shown)), labels)
        axes.axvline(result, color=_INK, linewidth=1)
        axes.use_sticky_edges = False
        axes.set_xlabel(say("{unit} (estimate: {result})", unit=unit, result=rounded(result)))
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: rounded(value, 3)))
        return _finished(figure, axes, title, file_format)


def fan(rows: Rows, title: str, unit: str) -> bytes:
    """`rows` are one measure's rows of `scenario_intervals`, in the order of their year."""
    years = [row["year"] for row in rows]
    with mpl.rc_context(_STYLE):
        figure, axes = _figure(
            3.6, [f"{rounded(max(row['upper_95'] for row in rows), 3)}      "], bottom=0.65
        )
        for level, shade in ((95, 0.15), (90, 0.2), (50, 0.45)):
            lower, upper = ([row[f"{end}_{level}"] for row in rows] for end in ("lower", "upper"))
            axes.fill_between(
                years, lower, upper, color=_DARK, alpha=shade, linewidth=0, label=f"{level}% interval"
            )
        axes.plot(years, [row["mean"] for row in rows], color=_INK, marker="o", label="mean")
        axes.set_ylabel(unit)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: rounded(value, 3)))
        return _finished(figure, axes, title, "png")


def _figure(height: float, left_labels: Sequence[str], bottom: float) -> tuple[Figure, Axes]:
    """Sizes are in inches. Matplotlib's own layout would draw everything twice to find these margins."""
    font = FontProperties(size=_STYLE["font.size"])
    points = max(TextToPath().get_text_width_height_descent(label, font, False)[0] for label in left_labels)
    left = 0.25 + points / 72
    width = max(_WIDTH, left + _LEAST_PLOT_WIDTH)
    figure = Figure(figsize=(width, height))
    box = (left / width, bottom / height, 1 - (left + 0.35) / width, 1 - (bottom + 0.4) / height)
    return figure, figure.add_axes(box)


def _finished(figure: Figure, axes: Axes, title: str, file_format: Format) -> bytes:
    figure.suptitle(
        title, x=0.01, y=1 - 0.1 / figure.get_figheight(), horizontalalignment="left", fontweight="bold"
    )
    figure.legend(*axes.get_legend_handles_labels(), loc="lower center", ncols=4, frameon=False)
    picture = io.BytesIO()
    figure.savefig(picture, format=file_format, dpi=110)
    return picture.getvalue()
