"""The report's charts, as SVG."""

import io
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtri

from ..common import metrics
from ..common.arrays import FloatArray
from .scores import Scores

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")
_LINES = ("solid", "dashed", "dotted")
GENUINE, IMPOSTOR = "#009e73", "#8a94a3"
_INK, _GRID = "#4a5565", "#e6e9ee"
_DET_TICKS = np.array([0.01, 0.1, 1, 5, 20, 50, 80]) / 100
_MAX_CURVE_POINTS = 4000


def line_style(position: int) -> tuple[str, str]:
    """The colour and the dashes of a method, valid in Matplotlib and in CSS."""
    cycle, colour = divmod(position, len(_COLOURS))
    return _COLOURS[colour], _LINES[cycle % len(_LINES)]


def det_chart(
    curves: Sequence[tuple[FloatArray, FloatArray, float]], names: Sequence[str] = ()
) -> str:
    """Each curve is its genuine scores, its impostor scores and its threshold."""
    axes = _axes("False accepts (%)", "False rejects (%)", height=3.9)
    ticks = ndtri(_DET_TICKS)
    limits = ticks[0] - 0.15, ticks[-1]
    axes.plot(limits, limits, color="#c3c9d2", linewidth=0.8)
    for position, (genuine, impostor, threshold) in enumerate(curves):
        colour, dashes = line_style(position)
        _, far, frr = metrics.det_curve(genuine, impostor)
        axes.plot(*_deviates(_corners(far, frr)), color=colour, linestyle=dashes, linewidth=1.7)
        point = np.array(metrics.error_rates(genuine, impostor, threshold))
        axes.plot(*_deviates(point), "o", color=colour, markeredgecolor="white", markersize=8)
    if names:
        axes.legend(axes.lines[1::2], names, fontsize=8, loc="upper right")
    labels = ["≤0.01", *(f"{100 * tick:g}" for tick in _DET_TICKS[1:])]
    axes.set_xticks(ticks, labels)
    axes.set_yticks(ticks, labels)
    axes.set(xlim=limits, ylim=limits)
    return _svg(axes)


def cmc_chart(methods: Sequence[Scores]) -> str:
    axes = _axes("Rank", "Probes whose person is found (%)", height=3.9)
    for position, scores in enumerate(methods):
        colour, dashes = line_style(position)
        found = 100 * scores.cmc()[:20]
        ranks = np.arange(1, found.size + 1)
        axes.plot(ranks, found, color=colour, linestyle=dashes, linewidth=1.7, marker=".")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5]))
    low = min(axes.get_ylim()[0], 95.0)
    axes.set_ylim(low, 100 + (100 - low) / 30)
    return _svg(axes)


def histogram_chart(scores: Scores, threshold: float) -> str:
    axes = _axes("Score", "Share of its kind (%)", height=2.8)
    kinds = {IMPOSTOR: scores.impostor, GENUINE: scores.genuine}
    # A few far-out scores would squeeze the rest into one bar, so they join the outermost bars.
    ends = np.concatenate([np.percentile(values, [0.5, 99.5]) for values in kinds.values()])
    edges = np.histogram_bin_edges([*ends, threshold], 50)
    for colour, values in kinds.items():
        counts = np.histogram(np.clip(values, edges[0], edges[-1]), edges)[0]
        axes.stairs(100 * counts / values.size, edges, fill=True, color=colour, alpha=0.65)
    axes.axvline(threshold, color="#111827", linewidth=1.2, linestyle="dashed")
    return _svg(axes)


def _corners(far: FloatArray, frr: FloatArray) -> FloatArray:
    """The points at which the staircase turns, thinned if they are many."""
    rises = np.diff(frr) > 0
    points = np.stack([far, frr])[:, np.r_[True, rises] | np.r_[rises, True]]
    return points[:, :: 1 + points.shape[1] // _MAX_CURVE_POINTS]


def _deviates(rates: FloatArray) -> FloatArray:
    return ndtri(np.clip(rates, _DET_TICKS[0], 1 - _DET_TICKS[0]))


def _axes(x_label: str, y_label: str, height: float) -> Axes:
    axes = Figure(figsize=(4.8, height), layout="constrained").subplots()
    axes.set_xlabel(x_label, color=_INK)
    axes.set_ylabel(y_label, color=_INK)
    axes.tick_params(colors=_INK, length=0, labelsize=9)
    axes.grid(color=_GRID)
    axes.set_axisbelow(True)
    axes.spines[:].set_visible(False)
    return axes


def _svg(axes: Axes) -> str:
    text = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": "eegauth"}):  # the same bytes on every run
        axes.figure.canvas.print_figure(text, format="svg", metadata={"Date": None})
    return text.getvalue()
