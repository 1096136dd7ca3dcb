"""Figures 3 and 4: the error against eta, with the errors that the paper prints."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from softiga_studies import cases
from softiga_studies.config import Spec
from softiga_studies.methods import fraction
from softiga_studies.plots import style

MOST_STATES = 4  # more would hide each other; the table has them all
MOST_TICKS = 6  # more fractions would run into each other


def draw(data: pd.DataFrame, spec: Spec) -> Figure:
    """Draw a panel for each sweep. The dotted lines are the errors without softness."""
    data = data[data["state"] <= MOST_STATES]
    height = 3.35 + style.LEGEND_LINE * data["state"].nunique()
    figure, panels = style.panels(data["sweep"].nunique(), height)
    style.widen(figure, len(panels))
    for axes, (sweep, part) in zip(panels, data.groupby("sweep", sort=False), strict=True):
        for n, (state, curve) in enumerate(part.groupby("state")):
            look, errors = style.series(n), style.drawn_errors(curve)
            axes.semilogy(curve["eta"], errors, label=rf"$\lambda_{state}$", ms=3, **look)
            plain = rf"$\lambda_{state}$ at $\eta$ = 0"
            axes.axhline(errors.iloc[0], color=look["color"], linestyle=":", label=plain)
        guide(axes, part["automatic_eta"].iloc[0], part["eta"].max())
        mark(axes, [each for each in snakemake.params.printed if is_of(each, part)])
        style.shade_floor(axes, part)
        axes.set(xlabel=r"softness $\eta$", ylabel="eigenvalue error", title=sweep)
        style.legend_below(axes, 2)
    figure.suptitle(f"{cases.title(spec['cases'][spec['problem']])}; {spec['elements']} elements")
    style.write_remarks(figure, data)
    return figure


def guide(axes: Any, automatic: float, end: float) -> None:
    """Mark eta: auto, if a sweep reaches it, and put the ticks at its halves."""
    if not automatic <= end:
        return
    axes.axvline(automatic, **style.GUIDE)
    halves = int(2 * end / automatic)
    if halves <= MOST_TICKS:
        # The fractions of higher degrees are too long to stand at each half.
        step = 1 if len(fraction(automatic)) <= len("1/720") else 2
        ticks = automatic * np.arange(0, halves + 1, step) / 2
        axes.set_xticks(ticks, [fraction(tick) for tick in ticks])


def is_of(printed: Spec, part: pd.DataFrame) -> bool:
    """Tell whether an error of the paper is for the splines of these rows."""
    degree = printed["rows"]["degree"]
    return (part["degree"].iloc[0], part["continuity"].iloc[0]) == (degree, degree - 1)


def mark(axes: Any, printed: list[Spec]) -> None:
    """Mark the paper's errors, and write their values beside the marks."""
    if not printed:
        return
    etas = [each["rows"]["eta"] for each in printed]
    errors = [each["published"] for each in printed]
    axes.plot(etas, errors, "kx", markersize=6, label="the paper")
    lines = [rf"$\lambda_{each['rows']['state']}$: {each['published']:.2e}" for each in printed]
    text = "\n".join(lines).replace("e-0", "e−")
    place = {"xytext": (-9, -4), "textcoords": "offset points", "ha": "right", "va": "bottom"}
    axes.annotate(text, (etas[0], min(errors)), fontsize=8, **place)


style.plot(snakemake, draw)
