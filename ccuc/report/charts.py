"""Charts of a frame: its index runs along x, and each column is a series, coloured by its name.

Each returns a matplotlib figure. To add to one, draw on ``figure.axes[0]`` and call ``legend``.
"""

from __future__ import annotations

import textwrap
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from ccuc.report import style
from ccuc.report.canvas import TEXT, blank, label, legend, name_rows, number_axis

__all__ = ["bars", "blank", "fan", "legend", "lines", "ranking", "stacked"]

Colours = Mapping[Any, str] | None
_DASHES = ("-", "--", ":", "-.")
_MARKERS = "osD^v"
_HATCHES = ("", "////", "....", "xxxx")
_BANDS = (
    (0, 1, "Whole range", 0.18),
    (0.025, 0.975, "Middle 95%", 0.3),
    (0.25, 0.75, "Middle 50%", 0.6),
)


def lines(
    frame: pd.DataFrame,
    *,
    title: str,
    x: str,
    y: str,
    percent: str = "",
    markers: bool = False,
    dashed: Collection[Hashable] = (),
    colours: Colours = None,
) -> Figure:
    """A line a column. Series of one colour differ by their dashes."""
    figure, axes = blank(title=title, x=x, y=y, percent=percent)
    numeric = pd.api.types.is_numeric_dtype(frame.index)
    at = frame.index.to_numpy() if numeric else _categories(axes, frame.index)
    if pd.api.types.is_integer_dtype(frame.index):
        axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    for name, values, hue, repeat in _series(frame, colours):
        axes.plot(
            at,
            values,
            color=hue,
            linestyle="--" if name in dashed else _DASHES[repeat % len(_DASHES)],
            marker=_MARKERS[repeat % len(_MARKERS)] if markers or len(frame) == 1 else "",
            markersize=4.5,
            linewidth=1.7,
            label=label(name),
        )
    return legend(figure)


def bars(
    frame: pd.DataFrame,
    *,
    title: str,
    x: str,
    y: str,
    percent: str = "",
    stacked: bool = False,
    errors: pd.DataFrame | None = None,
    colours: Colours = None,
) -> Figure:
    """A group or stack of bars a row. ``errors`` holds the half-widths of intervals."""
    figure, axes = blank(title=title, x=x, y=y, percent=percent)
    at, count = _categories(axes, frame.index), 1 if stacked else max(frame.shape[1], 1)
    bases = _bases(frame) if stacked else np.zeros(frame.shape[::-1])
    for i, (name, values, hue, repeat) in enumerate(_series(frame, colours)):
        axes.bar(
            at + (i % count - (count - 1) / 2) * 0.8 / count,
            values,
            0.8 / count,
            bottom=bases[i],
            yerr=errors[name] if errors is not None and name in errors else None,
            error_kw={"ecolor": style.INK, "elinewidth": 1},
            label=label(name),
            **_fill(hue, repeat),
        )
    return legend(figure) if frame.shape[1] > 1 else figure


def ranking(
    values: pd.Series, *, title: str, x: str, percent: str = "", colours: Colours = None
) -> Figure:
    """A horizontal bar for each of up to about 12 named values, from the top down."""
    figure, axes = blank(title=title, x=x, y="", percent=percent)
    hues = [(colours or {}).get(name, style.BLUE) for name in values.index]
    axes.barh(range(len(values)), values.to_numpy(float), 0.7, color=hues)
    name_rows(axes, list(values.index))
    number_axis(axes.xaxis, 5, percent="x" in percent)
    axes.grid(axis="x", color=style.GRID)
    return figure


def stacked(frame: pd.DataFrame, *, title: str, x: str, y: str, colours: Colours = None) -> Figure:
    """Steps that start at the index's evenly spaced values. Negative ones hang below zero."""
    figure, axes = blank(title=title, x=x, y=y)
    step = frame.index[1] - frame.index[0] if len(frame) > 1 else 1
    edges = np.append(frame.index, frame.index[-1] + step)
    stack(axes, edges, frame, colours)
    span(axes, edges)
    return legend(figure)


def fan(
    samples: ArrayLike, *, title: str, x: str, y: str, centre: ArrayLike | None = None
) -> Figure:
    """The spread of scenarios × periods, around a forecast ``centre``."""
    figure, axes = blank(title=title, x=x, y=y)
    values = np.asarray(samples, dtype=float)
    edges = np.arange(values.shape[1] + 1)
    spread(axes, edges, values, style.SKY)
    if centre is not None:
        steps(axes, edges, centre, "Forecast", color=style.INK)
    span(axes, edges)
    return legend(figure)


def write_values(figure: Figure, texts: Iterable[str]) -> None:
    """Write a text at the end of each bar of a ranking."""
    axes = figure.axes[0]
    for row, (bar, text) in enumerate(zip(axes.containers[0], texts, strict=True)):
        axes.text(max(bar.get_width(), 0), row, f"\xa0{text}", va="center", **TEXT)
    low, high = axes.dataLim.intervalx if axes.patches else (0, 0)
    axes.set_xlim(low, high + 0.32 * (high - low) or 0.01)


def span(axes: Axes, edges: np.ndarray) -> None:
    """Fit the x axis to a horizon, with ticks that suit a clock."""
    axes.set_xlim(edges[0], edges[-1])
    ticks = MaxNLocator(8, steps=[1, 2, 3, 6, 10], integer=bool(edges[-1] - edges[0] >= 1))
    axes.xaxis.set_major_locator(ticks)


def steps(axes: Axes, edges: np.ndarray, values: ArrayLike, name: str, **look: Any) -> None:
    """A line that holds each value from one edge to the next."""
    look.setdefault("linewidth", 1.6)
    axes.plot(edges, _held(values), drawstyle="steps-post", label=label(name), **look)


def band(axes: Axes, edges: np.ndarray, low: ArrayLike, high: ArrayLike, **look: Any) -> None:
    """The area between two such lines."""
    look.setdefault("linewidth", 0)
    axes.fill_between(edges, _held(low), _held(high), step="post", **look)


def stack(axes: Axes, edges: np.ndarray, frame: pd.DataFrame, colours: Colours = None) -> None:
    """Each column on top of those before it."""
    for base, (name, values, hue, repeat) in zip(
        _bases(frame), _series(frame, colours), strict=True
    ):
        band(axes, edges, base, base + values, label=label(name), **_fill(hue, repeat))


def spread(
    axes: Axes, edges: np.ndarray, samples: np.ndarray, hue: str, weights: np.ndarray | None = None
) -> None:
    """Nested bands of the quantiles of samples × steps."""
    levels = [level for low, high, _, _ in _BANDS for level in (low, high)]
    unequal = weights if weights is not None and np.ptp(weights) else None
    ends = np.quantile(samples, levels, axis=0, method="inverted_cdf", weights=unequal)
    for low, high, (_, _, name, alpha) in zip(ends[::2], ends[1::2], _BANDS, strict=True):
        band(axes, edges, low, high, color=hue, alpha=alpha, label=name)


def _series(frame: pd.DataFrame, given: Colours) -> list[tuple[Any, np.ndarray, str, int]]:
    """Each column's name, values and colour, and how many before it have that colour."""
    given = given or {}
    rest = [name for name in frame if name not in given]
    chosen = {**dict(zip(rest, style.colours(rest, taken=given.values()), strict=True)), **given}
    hues = [chosen[name] for name in frame]
    return [
        (name, column.to_numpy(float, na_value=np.nan), hues[i], hues[:i].count(hues[i]))
        for i, (name, column) in enumerate(frame.items())
    ]


def _bases(frame: pd.DataFrame) -> np.ndarray:
    """Where each column starts in a stack that grows both ways from zero, columns × rows."""
    values = np.nan_to_num(frame.to_numpy(float).T)
    above, below = np.maximum(values, 0).cumsum(axis=0), np.minimum(values, 0).cumsum(axis=0)
    return np.where(values < 0, below, above) - values


def _fill(hue: str, repeat: int) -> dict[str, Any]:
    hatch = _HATCHES[repeat % len(_HATCHES)] or None
    return {"facecolor": hue, "edgecolor": "white", "linewidth": 0, "hatch": hatch}


def _held(values: ArrayLike) -> np.ndarray:
    array = np.asarray(values, dtype=float)
    return np.append(array, array[-1])


def _categories(axes: Axes, names: Sequence[Hashable] | pd.Index) -> np.ndarray:
    """Evenly spaced positions, labelled with as many of the names as fit."""
    at, every = np.arange(len(names)), max(-(-len(names) // 12), 1)
    letters = max(62 // max(len(at[::every]), 1), 4)
    texts = [f"{name:g}" if isinstance(name, float) else label(name) for name in names[::every]]
    wrapped = [textwrap.fill(text, letters, max_lines=2, placeholder="…") for text in texts]
    axes.set_xticks(at[::every], wrapped, parse_math=False)
    if any("\n" in text for text in wrapped):
        axes.xaxis.set_label_coords(0.5, -0.16)
    return at
