"""Curves of the error against the mesh."""

from typing import Any

import pandas as pd
from matplotlib.ticker import NullLocator

from ..orders import ROUND_OFF
from . import style

_NARROW_RANGE = 20  # of element sizes; one so narrow may hold just one power of ten to label
_LARGE_MARKER = 8  # points: twice the usual size


def curves(axes: Any, part: pd.DataFrame, against_h: bool) -> None:
    """Draw a curve for each method and state, with its fitted order in the legend.

    Rows with a `norm` are errors of wave functions. Softening hardly changes those, so the plain
    methods get larger markers, which the soft ones cannot hide.
    """
    symbol = "u" if "norm" in part else r"\lambda"
    states = sorted(set(part["state"]))
    for n, (label, method) in enumerate(part.groupby("label", sort=False)):
        is_plain = method["eta"].iloc[0] == 0
        for state, curve in method.groupby("state"):
            name = label + (f", ${symbol}_{{{state}}}$" if len(states) > 1 else "")
            place = states.index(state)
            axes.loglog(
                curve["h" if against_h else "elements"],
                style.drawn_errors(curve),
                label=f"{name}: {_fit_in_words(curve.iloc[0])}",
                linestyle=style.dashes(place),
                markersize=_LARGE_MARKER if "norm" in part and is_plain else None,
                markerfacecolor="white" if place > 0 else None,
                **style.series(n),
            )
    if (part["error"] < ROUND_OFF * part["scale"]).any():  # or chance would set the scale
        axes.set_ylim(bottom=style.LEAST_ERROR * part["scale"].min() / 2)
    style.shade_floor(axes, part)
    axes.set_xlabel("element size $h$" if against_h else "elements per axis")
    ticks = sorted(set(part["h" if against_h else "elements"]))
    if not against_h or ticks[-1] < _NARROW_RANGE * ticks[0]:
        labels = [f"{tick:.2g}" if against_h else f"{tick:g}" for tick in ticks]
        axes.set_xticks(ticks, labels, fontsize=8)
        axes.xaxis.set_minor_locator(NullLocator())
    style.legend_below(axes)


def _fit_in_words(row: pd.Series) -> str:
    """Put the fit of a row's curve in words. From 2p + 4 on it is a chance slope, and no order."""
    if pd.isna(row["order"]):
        return "no fit"
    if row["order"] < 2 * row["degree"] + 4:
        return f"order {row['order']:.1f}"
    return f"slope {row['order']:.1f}"
