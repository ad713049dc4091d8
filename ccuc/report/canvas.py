"""The frame that every chart shares: its size, axes and legend.

Margins are fixed rather than measured, because a layout pass costs as much as the drawing.
"""

from __future__ import annotations

import io
import warnings
from collections.abc import Hashable, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ccuc.report import style

WIDTH = 5.8
"""Inches. The text stays legible when a phone shrinks a figure of this width."""
_PLOT_HEIGHT, _TOP, _BOTTOM, _LEFT, _RIGHT = 2.35, 0.38, 0.52, 0.8, 0.25
_LEGEND_ROW, _LEGEND_LETTERS, _LETTER = 0.21, 70, 0.078
TEXT: dict[str, Any] = {"color": style.INK, "fontsize": 10, "parse_math": False}


class Chart(Figure):
    """A figure that shows itself in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()


def blank(*, title: str, x: str, y: str, percent: str = "") -> tuple[Figure, Axes]:
    """Empty axes. ``x`` and ``y`` give quantity and unit; ``percent`` names axes of fractions."""
    figure = Chart(figsize=(WIDTH, _TOP + _PLOT_HEIGHT + _BOTTOM))
    figure.set_layout_engine("none")
    axes = figure.add_axes((_LEFT / WIDTH, 0, 1 - (_LEFT + _RIGHT) / WIDTH, 1))
    _leave_below(figure, _BOTTOM)
    figure.suptitle(label(title, 62), x=0.012, y=0.985, ha="left", weight="bold", **TEXT)
    axes.set_title("", y=1)  # A fixed height spares the search for one.
    axes.set_xlabel(x, **TEXT)
    axes.set_ylabel(y, **TEXT)
    axes.xaxis.set_label_coords(0.5, -0.29 / _PLOT_HEIGHT)
    axes.yaxis.set_label_coords(-0.6 / (WIDTH - _LEFT - _RIGHT), 0.5)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(style.SILVER)
    axes.tick_params(color=style.SILVER, labelcolor=style.GREY, labelsize=9.5, left=False, pad=2)
    axes.grid(axis="y", color=style.GRID)
    axes.set_axisbelow(True)
    number_axis(axes.xaxis, 7, percent="x" in percent)
    number_axis(axes.yaxis, 6, percent="y" in percent)
    return figure, axes


def number_axis(axis: Axis, ticks: int, *, percent: bool = False) -> None:
    """Give an axis about so many round ticks, written in full."""
    axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value, axis, percent)))


def legend(figure: Figure) -> Figure:
    """List whatever has a label below the axes, in place of any earlier legend."""
    axes = figure.axes[0]
    handles, names = axes.get_legend_handles_labels()
    listed = dict(zip(names, handles, strict=True))
    handles, names = list(listed.values()), list(listed)
    figure.legends.clear()
    if not handles:
        return figure
    names = [label(name, 60) for name in names]
    columns = _legend_columns(names)
    _leave_below(figure, _BOTTOM + 0.06 + _LEGEND_ROW * -(-len(names) // columns))
    box = figure.legend(
        handles,
        names,
        loc="lower left",
        ncols=columns,
        frameon=False,
        fontsize=9.5,
        handlelength=1.5,
        handletextpad=0.5,
        columnspacing=1.2,
        borderaxespad=0.2,
    )
    for text in box.get_texts():
        text.set(parse_math=False, color=style.INK)
    return figure


def name_rows(axes: Axes, names: Sequence[Hashable]) -> None:
    """Name the rows 0, 1, ... from the top down, and widen the margin to hold the names."""
    labels, spare = [label(name, 30) for name in names], max(5 - len(names), 0) / 2
    axes.set_yticks(range(len(names)), labels, parse_math=False)
    axes.set_ylim(len(names) - 0.5 + spare, -0.5 - spare)
    left = max(max(map(len, labels), default=0) * _LETTER + 0.15, _LEFT) / WIDTH
    box = axes.get_position()
    axes.set_position((left, box.y0, box.x1 - left, box.height))
    axes.grid(False, axis="y")


def label(name: Hashable, length: int = 40) -> str:
    """A name as one short line that matplotlib will show, whatever it begins with."""
    text = ", ".join(map(str, name)) if isinstance(name, tuple) else str(name)
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    text = text if len(text) <= length else f"{text[: length - 1]}…"
    return f" {text}" if text.startswith("_") else text


def svg(figure: Figure) -> str:
    """The figure with its text left as text, for the browser's fonts to draw."""
    image = io.StringIO()
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "ccuc", "svg.image_inline": True}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(image, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return image.getvalue()


def _legend_columns(names: Sequence[str]) -> int:
    """As many as fit, judged by counting letters, and no more than that many rows need."""
    widths = np.array([len(name) + 6 for name in names])
    for rows in range(1, len(names)):
        columns = -(-len(names) // rows)
        if sum(column.max() for column in np.array_split(widths, columns)) <= _LEGEND_LETTERS:
            return columns
    return 1


def _leave_below(figure: Figure, inches: float) -> None:
    height = _TOP + _PLOT_HEIGHT + inches
    figure.set_figheight(height)
    for axes in figure.axes:
        box = axes.get_position()
        axes.set_position((box.x0, inches / height, box.width, _PLOT_HEIGHT / height))


def _tick(value: float, axis: Axis, percent: bool) -> str:
    """All of an axis's ticks are in one unit, which its largest value sets."""
    reach = np.abs(axis.get_view_interval()).max()
    scale, unit = (1e6, "M") if reach >= 2e6 else (1e3, "k") if reach >= 1e5 else (1, "")
    if percent:
        scale, unit = 0.01, "%"
    text = f"{round(value / scale, 9) + 0.0:,.6g}".replace("-", "−")
    return text + unit if percent or text != "0" else text
