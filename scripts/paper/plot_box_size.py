"""Figure 8: the error against the size of the box, with our fitted lines and the paper's."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from softiga_studies import cases, claims
from softiga_studies.config import Spec
from softiga_studies.plots import style

OURS: Spec = {"color": "k", "linestyle": "--", "linewidth": 0.9}
PAPER: Spec = {"color": "k", "linestyle": ":", "linewidth": 1.4}
RATIOS = (0.8, 1.3)  # the lower panels' range, which holds both lines
OVERHANG = 30  # a line ends this far below the least error, or it would set the scale


def draw(data: pd.DataFrame, spec: Spec) -> Figure:
    """Draw a column for each method.

    Our line and the paper's can be told apart only by their ratio. So if the paper has a line, a
    second row shows everything divided by ours.
    """
    columns = len(spec["methods"])
    if snakemake.params.printed:
        figure, panels = style.panels(
            columns, 5.4, 2, sharex=True, sharey="row", height_ratios=[5, 2]
        )
        panels[columns].set_ylabel("divided by our line")
    else:
        figure, panels = style.panels(columns, 4.0, sharey=True)
    style.widen(figure, columns)
    for column, (label, part) in enumerate(data.groupby("label", sort=False)):
        upper, *lower = panels[column::columns]
        draw_errors(upper, part)
        upper.set_title(label)
        for axes in lower:
            draw_ratios(axes, part)
        lowest = lower[0] if lower else upper
        lowest.set_xlabel(r"half-width of the box, $x_\epsilon$")
        style.legend_below(lowest, 2 if lower else 1, curves_of=upper)
    panels[0].set_ylabel(r"error of $\lambda_1$")
    figure.suptitle(cases.title(spec["cases"][spec["problem"]]))
    style.write_remarks(figure, data)
    return figure


def draw_errors(axes: Any, part: pd.DataFrame) -> None:
    """Draw the errors of one method for each element size, and the lines."""
    for n, (h, curve) in enumerate(part.groupby("h", sort=False)):
        errors = style.drawn_errors(curve)
        axes.semilogy(curve["half_width"], errors, label=f"$h$ = {h:.3g}", **style.series(n))
    x = np.linspace(part["half_width"].min(), part["half_width"].max())
    for name, fit, look in lines(part):
        formula = rf"$10^{{{slope_in_digits(fit['slope'])}\,x_\epsilon {fit['intercept']:+.2f}}}$"
        errors = line(x, **fit)
        is_shown = errors > style.drawn_errors(part).min() / OVERHANG
        axes.semilogy(x[is_shown], errors[is_shown], label=f"{name}: {formula}", **look)
    style.shade_floor(axes, part)


def draw_ratios(axes: Any, part: pd.DataFrame) -> None:
    """Draw the errors of one method, and the lines, divided by our line."""
    ours = our_line(part)
    for n, (_, curve) in enumerate(part.groupby("h", sort=False)):
        widths = curve["half_width"]
        axes.plot(widths, curve["error"] / line(widths, **ours), **style.series(n))
    x = np.linspace(part["half_width"].min(), part["half_width"].max())
    for _, fit, look in lines(part):
        axes.plot(x, line(x, **fit) / line(x, **ours), **look)
    axes.set_ylim(RATIOS)


def lines(part: pd.DataFrame) -> list[tuple[str, dict[str, float], Spec]]:
    """List the name, the slope and intercept, and the look of each line that a method has."""
    found = []
    if part["slope"].notna().all():
        found.append(("ours" if snakemake.params.printed else "fit", our_line(part), OURS))
    if paper := printed_line(part):
        found.append(("the paper", paper, PAPER))
    return found


def slope_in_digits(slope: float) -> str:
    """Write a slope with the paper's two decimals, unless the unit of length is far from 1."""
    if 0.1 <= abs(slope) < 100:
        return f"{slope:.2f}"
    mantissa, exponent = f"{slope:.2e}".split("e")
    return rf"{mantissa} \cdot 10^{{{int(exponent)}}}"


def our_line(part: pd.DataFrame) -> dict[str, float]:
    """Return the slope and intercept that were fitted for the method of these rows."""
    return part[["slope", "intercept"]].iloc[0].to_dict()


def line(half_width: np.ndarray, slope: float, intercept: float) -> np.ndarray:
    """Return the error that a fitted line gives."""
    return 10 ** (slope * half_width + intercept)


def printed_line(part: pd.DataFrame) -> dict[str, float]:
    """Return the paper's slope and intercept for the method of these rows, if it has them."""
    return {
        each["column"]: each["published"]
        for each in snakemake.params.printed
        if len(claims.selected(part, each["rows"]))
    }


style.plot(snakemake, draw)
